//! The kinds of entity in a file, and the positions of their attributes.

use super::NameHash;
use super::schema::{self, Declaration};

/// What all entities with the same keywords share: their types, and the position of each attribute.
///
/// A simple instance has one keyword, as in `PRODUCT(...)`. A complex one has several parts with a keyword each, as in
/// `(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(...))`.
pub struct EntityKind {
    name: String,
    /// Every known type of the instances, supertypes first.
    types: Vec<NameHash>,
    slots: Vec<AttributeSlot>,
}

/// The position of one attribute in the entities of one kind.
pub struct AttributeSlot {
    name: NameHash,
    /// The name with the type that declares it, such as `group.name`.
    qualified_name: NameHash,
    /// Which part of a complex instance has it.
    pub(super) part: usize,
    pub(super) position: usize,
}

impl EntityKind {
    /// Makes a kind from the keyword of a simple instance, or from those of a complex one, each preceded by `+`.
    pub(super) fn new(keywords: &str) -> Self {
        let name = keywords.trim_start_matches('+').to_ascii_uppercase();
        let parts = name.to_ascii_lowercase();
        let is_complex_mapping = parts.contains('+');
        let (mut types, mut slots) = (Vec::new(), Vec::new());
        for (part, keyword) in parts.split('+').enumerate() {
            let Some(declaration) = Declaration::named(keyword) else { continue };
            declaration.add_with_supertypes(&mut types);
            // ISO 10303-21: a part lists only its own attributes, a simple instance the inherited ones too.
            let owners = if is_complex_mapping { std::slice::from_ref(&declaration) } else { &types };
            let attributes =
                owners.iter().flat_map(|owner| owner.attributes().map(|name| (owner.name, name)));
            for (position, (declared_by, name)) in attributes.enumerate() {
                let qualified_name = NameHash::of(&format!("{declared_by}.{name}"));
                slots.push(AttributeSlot { name: NameHash::of(name), qualified_name, part, position });
            }
        }
        Self { name, types: types.iter().map(|ty| NameHash::of(ty.name)).collect(), slots }
    }

    /// Returns the keywords in upper case, such as `PRODUCT` or `LENGTH_UNIT+NAMED_UNIT+SI_UNIT`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether the instances are of this type, which is in lower case, or of a subtype.
    #[inline]
    pub fn is_a(&self, ty: &str) -> bool {
        self.has_type(NameHash::of_entity(ty))
    }

    #[inline]
    pub(super) fn has_type(&self, ty: NameHash) -> bool {
        self.types.contains(&ty)
    }

    pub(super) fn types(&self) -> impl Iterator<Item = NameHash> {
        self.types.iter().copied()
    }

    pub fn is_any(&self, types: &[&str]) -> bool {
        types.iter().any(|ty| self.is_a(ty))
    }

    #[inline]
    pub fn slot(&self, attribute: &str) -> Option<&AttributeSlot> {
        let name = NameHash::of(attribute);
        let slot = self.slots.iter().find(|slot| slot.name == name || slot.qualified_name == name);
        debug_assert!(
            slot.is_some() || attribute.rsplit('.').next().is_some_and(schema::is_attribute),
            "entities.txt has no attribute {attribute}"
        );
        slot
    }
}
