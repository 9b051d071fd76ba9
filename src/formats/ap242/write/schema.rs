//! The attributes that each written entity may hold, in the order of the schema. `schema.txt` lists them.

use std::sync::LazyLock;

use foldhash::HashMap;

/// The member of an attribute whose type is `Id`.
pub const ID: &str = "@id";

pub struct Kind {
    /// The type, then its supertypes.
    pub ancestry: Vec<&'static str>,
    pub attributes: Vec<Attribute>,
}

#[derive(Clone, Copy)]
pub struct Attribute {
    pub name: &'static str,
    /// The element that each value stands in, if the attribute only wraps its values.
    pub member: Option<&'static str>,
    pub need: Need,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Need {
    Optional,
    /// A text, which may say that it is not known.
    Text,
    /// Without it there is no entity.
    Essential,
}

static KINDS: LazyLock<HashMap<&str, Kind>> = LazyLock::new(|| {
    let mut kinds: HashMap<&str, Kind> = HashMap::default();
    let lines = include_str!("schema.txt").lines().filter(|line| !line.starts_with('#'));
    for (head, own) in lines.filter_map(|line| line.split_once(':')) {
        let (name, supertype) = head.split_once(" < ").unwrap_or((head, ""));
        let mut kind = Kind { ancestry: vec![name], attributes: Vec::new() };
        if let Some(supertype) = kinds.get(supertype) {
            kind.ancestry.extend(&supertype.ancestry);
            kind.attributes.extend(&supertype.attributes);
        }
        kind.attributes.extend(own.split_whitespace().map(attribute));
        kinds.insert(name, kind);
    }
    kinds
});

fn attribute(word: &'static str) -> Attribute {
    let (marked, member) = word.split_once('/').map_or((word, None), |(name, member)| (name, Some(member)));
    let need = match marked.chars().last() {
        Some('!') => Need::Essential,
        Some('~') => Need::Text,
        _ => Need::Optional,
    };
    Attribute { name: marked.trim_end_matches(['!', '~']), member, need }
}

pub fn kind(name: &str) -> &'static Kind {
    static UNLISTED: Kind = Kind { ancestry: Vec::new(), attributes: Vec::new() };
    debug_assert!(KINDS.contains_key(name), "{name} is not in schema.txt");
    KINDS.get(name).unwrap_or(&UNLISTED)
}

impl Kind {
    pub fn attribute(&self, name: &str) -> Option<&Attribute> {
        self.attributes.iter().find(|attribute| attribute.name == name)
    }

    /// The attribute that holds entities of another kind.
    pub fn place_for(&self, other: &str) -> Option<&'static str> {
        let ancestry = &kind(other).ancestry;
        let holds = |attribute: &&Attribute| ancestry.contains(&attribute.member.unwrap_or(attribute.name));
        self.attributes.iter().find(holds).map(|attribute| attribute.name)
    }
}
