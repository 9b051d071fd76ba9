//! Helpers that read what a file says about an entity, in the entity itself or in others that refer to it.

use std::borrow::Cow;

use foldhash::HashMap;

use super::{Entity, Mapper};
use crate::model::draft::is_unstated;

pub type Text<'f> = Cow<'f, str>;

/// The attributes that ISO 10303-41 adds to some entities by means of a separate entity.
///
/// Each row has the attribute, the type of that separate entity, and its reference to the entity that it describes.
pub const DERIVED_ATTRIBUTES: &[(&str, &str, &str)] = &[
    ("name", "name_attribute", "named_item"),
    ("description", "description_attribute", "described_item"),
    ("id", "id_attribute", "identified_item"),
];

/// Returns the text unless it is blank: empty, or a filler that exporters write, such as `/NULL`.
#[inline]
pub fn non_blank(text: Option<Text>) -> Option<Text> {
    text.filter(|text| !is_unstated(text))
}

/// Brings a name into the form in which it is compared: `ID_Owner` becomes `id owner`.
pub fn normalize_name(text: Option<impl AsRef<str>>) -> String {
    let label = text.map_or_else(String::new, |text| text.as_ref().trim().to_lowercase());
    if label.contains('_') { label.replace('_', " ") } else { label }
}

/// Whether the entity's normalized name is `name`.
pub fn is_named(entity: Entity, name: &str) -> bool {
    normalize_name(entity.text("name")) == name
}

/// Returns the normalized name of a `product_definition`'s context, such as `part definition`.
pub fn context_name_of(definition: Entity) -> String {
    normalize_name(definition.get("frame_of_reference").get("name").text())
}

/// A cache of one value for each context, computed from its name. Thousands of definitions may share a context.
pub struct ContextCache<'f, T> {
    classify: fn(&str) -> T,
    cache: HashMap<Option<Entity<'f>>, T>,
}

impl<'f, T: Copy> ContextCache<'f, T> {
    /// Makes an empty cache. `classify` is called with the result of [`context_name_of`].
    pub fn new(classify: fn(&str) -> T) -> Self {
        Self { classify, cache: HashMap::default() }
    }

    pub fn get(&mut self, definition: Entity<'f>) -> T {
        let context = definition.entity("frame_of_reference");
        *self.cache.entry(context).or_insert_with(|| (self.classify)(&context_name_of(definition)))
    }
}

impl<'f> Mapper<'f> {
    /// Returns the text of an attribute, whether it is in the entity or one of the [`DERIVED_ATTRIBUTES`].
    #[inline]
    pub fn text(&mut self, entity: Entity<'f>, attribute: &str) -> Option<Text<'f>> {
        entity.text(attribute).or_else(|| self.derived_text(entity, attribute))
    }

    #[inline(never)]
    fn derived_text(&mut self, entity: Entity<'f>, attribute: &str) -> Option<Text<'f>> {
        let &(_, carrier, reference) = DERIVED_ATTRIBUTES.iter().find(|row| row.0 == attribute)?;
        self.use_referrer(entity, carrier, reference)?.text("attribute_value")
    }

    /// Returns the first entity of type `ty` whose `attribute` refers to `target`, and marks it as mapped.
    #[inline]
    pub fn use_referrer(
        &mut self,
        target: Entity<'f>,
        ty: &'static str,
        attribute: &'static str,
    ) -> Option<Entity<'f>> {
        self.referrers(target, ty, attribute).first().copied().inspect(|&referrer| self.mark_mapped(referrer))
    }

    /// Returns the entities that an attribute lists, and marks them as used.
    pub fn use_entities(&mut self, entity: Entity<'f>, attribute: &str) -> Vec<Entity<'f>> {
        entity.entities(attribute).inspect(|&target| self.mark_used(target)).collect()
    }

    /// Returns the `product_definition_relationship`s with this name that end at `related`.
    pub fn relationships_to(&mut self, related: Entity<'f>, name: &str) -> Vec<Entity<'f>> {
        let mut all =
            self.referrers(related, "product_definition_relationship", "related_product_definition");
        all.retain(|&relationship| is_named(relationship, name));
        all
    }

    /// Finds the item with this name in the properties of `subject`, and counts its property as mapped.
    pub fn use_property_item(&mut self, subject: Entity<'f>, name: &str) -> Option<Entity<'f>> {
        for (property, link, representation) in self.property_representations(subject) {
            if let Some(item) = representation.entities("items").find(|&item| is_named(item, name)) {
                self.mark_property(property, link, representation);
                return Some(item);
            }
        }
        None
    }

    /// Counts a property, its representation and the link between them as mapped.
    pub fn mark_property(&mut self, property: Entity<'f>, link: Entity<'f>, representation: Entity<'f>) {
        self.use_entity(representation, "context_of_items");
        self.mark_used(property);
        self.mark_used(representation);
        self.mark_mapped(link);
    }

    /// Returns the properties of a definition, action or resource, each as (property, link, representation).
    pub fn property_representations(
        &mut self,
        subject: Entity<'f>,
    ) -> Vec<(Entity<'f>, Entity<'f>, Entity<'f>)> {
        let mut all = Vec::new();
        for pattern in PROPERTY_PATTERNS {
            for property in self.referrers(subject, pattern.property, pattern.subject) {
                let links = self.referrers(property, pattern.link, pattern.link_to_property).into_iter();
                all.extend(
                    links.filter_map(|link| Some((property, link, link.entity(pattern.representation)?))),
                );
            }
        }
        all
    }
}

/// The names of the entity types and attributes by which STEP gives a property to one kind of subject.
///
/// A `property` entity refers to its `subject`. A `link` entity refers to the property and to a `representation`, whose
/// items are the values.
pub struct PropertyPattern {
    pub property: &'static str,
    pub subject: &'static str,
    pub link: &'static str,
    pub link_to_property: &'static str,
    pub representation: &'static str,
}

pub const PROPERTY_PATTERNS: &[PropertyPattern] = &[
    PropertyPattern {
        property: "property_definition",
        subject: "definition",
        link: "property_definition_representation",
        link_to_property: "definition",
        representation: "used_representation",
    },
    PropertyPattern {
        property: "action_property",
        subject: "definition",
        link: "action_property_representation",
        link_to_property: "property",
        representation: "representation",
    },
    PropertyPattern {
        property: "resource_property",
        subject: "resource",
        link: "resource_property_representation",
        link_to_property: "property",
        representation: "representation",
    },
];
