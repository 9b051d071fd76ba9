//! The table of entity types in `entities.txt`, with their supertypes and attribute names.

use std::sync::LazyLock;

use foldhash::{HashMap, HashSet};

/// One entity type of AP203, AP214, AP242 or the PDM Schema: a row of `entities.txt`.
#[derive(Clone, Copy)]
pub struct Declaration {
    pub name: &'static str,
    supertypes: &'static str,
    attributes: &'static str,
}

static DECLARATIONS: LazyLock<HashMap<&'static str, Declaration>> = LazyLock::new(|| {
    let declaration = |row: &'static str| {
        let (name, rest) = row.split_once(':')?;
        let (supertypes, attributes) = rest.split_once(':')?;
        Some((name, Declaration { name, supertypes, attributes }))
    };
    include_str!("entities.txt").lines().filter(|row| !row.starts_with('#')).filter_map(declaration).collect()
});

static ATTRIBUTES: LazyLock<HashSet<&'static str>> =
    LazyLock::new(|| DECLARATIONS.values().flat_map(|declaration| declaration.attributes()).collect());

impl Declaration {
    pub fn named(name: &str) -> Option<Self> {
        DECLARATIONS.get(name).copied()
    }

    /// Returns the type's own attributes, without the inherited ones.
    pub fn attributes(self) -> impl Iterator<Item = &'static str> {
        self.attributes.split_ascii_whitespace()
    }

    /// Appends the supertypes and then this type, each once. A simple instance lists its attributes in that order.
    pub fn add_with_supertypes(self, lineage: &mut Vec<Self>) {
        if lineage.iter().all(|known| known.name != self.name) {
            for supertype in self.supertypes.split_ascii_whitespace().filter_map(Self::named) {
                supertype.add_with_supertypes(lineage);
            }
            lineage.push(self);
        }
    }
}

/// Whether any entity has an attribute of this name.
pub fn is_attribute(name: &str) -> bool {
    ATTRIBUTES.contains(name)
}

#[cfg(test)]
mod tests {
    use super::super::NameHash;
    use super::*;

    #[test]
    fn no_two_names_have_the_same_number() {
        let qualified = DECLARATIONS
            .values()
            .flat_map(|entity| entity.attributes().map(|attribute| format!("{}.{attribute}", entity.name)));
        let plain = DECLARATIONS.keys().chain(&*ATTRIBUTES).map(|&name| name.to_owned());
        let mut seen = HashMap::default();
        for name in qualified.chain(plain) {
            assert_eq!(*seen.entry(NameHash::of(&name)).or_insert_with(|| name.clone()), name);
        }
        assert!(seen.len() > 1000);
    }
}
