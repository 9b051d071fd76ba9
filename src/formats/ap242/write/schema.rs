//! The part of the AP242 schema that the export needs: each entity's attributes in order, read from `schema.txt`.

use std::sync::LazyLock;

use foldhash::HashMap;

/// The [`Attribute::member`] of an attribute whose type is `Id`.
pub const ID: &str = "@id";

/// An entity type, with its inherited and its own attributes in the schema's order.
pub struct EntityType {
    /// The type, then its supertypes.
    pub ancestry: Vec<&'static str>,
    pub attributes: Vec<Attribute>,
}

/// One attribute of an [`EntityType`].
#[derive(Clone, Copy)]
pub struct Attribute {
    pub name: &'static str,
    /// The name of the element around each value, if the attribute is only a wrapper. For example, `Name` wraps a
    /// `CharacterString`.
    pub member: Option<&'static str>,
    pub requirement: Requirement,
}

/// Whether an attribute is required, and what happens if it has no value.
#[derive(Clone, Copy, PartialEq)]
pub enum Requirement {
    Optional,
    /// Required, but a placeholder text will do.
    RequiredText,
    /// Required: without it, the entity is not written.
    Required,
}

static ENTITY_TYPES: LazyLock<HashMap<&str, EntityType>> = LazyLock::new(|| {
    let mut kinds: HashMap<&str, EntityType> = HashMap::default();
    let lines = include_str!("schema.txt").lines().filter(|line| !line.starts_with('#'));
    for (head, own) in lines.filter_map(|line| line.split_once(':')) {
        let (name, supertype) = head.split_once(" < ").unwrap_or((head, ""));
        let mut kind = EntityType { ancestry: vec![name], attributes: Vec::new() };
        if let Some(supertype) = kinds.get(supertype) {
            kind.ancestry.extend(&supertype.ancestry);
            kind.attributes.extend(&supertype.attributes);
        }
        kind.attributes.extend(own.split_whitespace().map(parse_attribute));
        kinds.insert(name, kind);
    }
    kinds
});

/// Parses one attribute of `schema.txt`, such as `Role~/ClassString`.
fn parse_attribute(word: &'static str) -> Attribute {
    let (marked, member) = word.split_once('/').map_or((word, None), |(name, member)| (name, Some(member)));
    let need = match marked.chars().last() {
        Some('!') => Requirement::Required,
        Some('~') => Requirement::RequiredText,
        _ => Requirement::Optional,
    };
    Attribute { name: marked.trim_end_matches(['!', '~']), member, requirement: need }
}

pub fn entity_type(name: &str) -> &'static EntityType {
    static UNLISTED: EntityType = EntityType { ancestry: Vec::new(), attributes: Vec::new() };
    debug_assert!(ENTITY_TYPES.contains_key(name), "{name} is not in schema.txt");
    ENTITY_TYPES.get(name).unwrap_or(&UNLISTED)
}

impl EntityType {
    pub fn attribute(&self, name: &str) -> Option<&Attribute> {
        self.attributes.iter().find(|attribute| attribute.name == name)
    }

    /// The name of the attribute in which this type holds entities of the type `other`.
    pub fn attribute_holding(&self, other: &str) -> Option<&'static str> {
        let ancestry = &entity_type(other).ancestry;
        let holds = |attribute: &&Attribute| ancestry.contains(&attribute.member.unwrap_or(attribute.name));
        self.attributes.iter().find(holds).map(|attribute| attribute.name)
    }
}
