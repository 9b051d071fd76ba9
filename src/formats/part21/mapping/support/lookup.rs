//! Reads what a file says about an entity, in the entity itself or in others that point to it.

use std::borrow::Cow;

use foldhash::HashMap;

use super::{Entity, Mapper};
use crate::model::draft::is_unstated;

pub type Text<'f> = Cow<'f, str>;

/// ISO 10303-41 gave these attributes to entities that lacked them: attribute, carrier, its reference.
pub const DERIVED: &[(&str, &str, &str)] = &[
    ("name", "name_attribute", "named_item"),
    ("description", "description_attribute", "described_item"),
    ("id", "id_attribute", "identified_item"),
];

/// The text, unless it is one of the ways in which exporters say nothing.
#[inline]
pub fn stated(text: Option<Text>) -> Option<Text> {
    text.filter(|text| !is_unstated(text))
}

/// A name as the mapping compares it: `ID_Owner` is `id owner`.
pub fn label(text: Option<impl AsRef<str>>) -> String {
    let label = text.map_or_else(String::new, |text| text.as_ref().trim().to_lowercase());
    if label.contains('_') { label.replace('_', " ") } else { label }
}

pub fn is_named(entity: Entity, name: &str) -> bool {
    label(entity.text("name")) == name
}

/// The label that tells what a `product_definition` defines, such as `part definition`.
pub fn context_of(definition: Entity) -> String {
    label(definition.get("frame_of_reference").get("name").text())
}

/// Remembers a verdict on each context, since thousands of definitions share one.
pub struct ByContext<'f, T> {
    judge: fn(&str) -> T,
    known: HashMap<Option<Entity<'f>>, T>,
}

impl<'f, T: Copy> ByContext<'f, T> {
    /// `judge` gets what [`context_of`] gives.
    pub fn new(judge: fn(&str) -> T) -> Self {
        Self { judge, known: HashMap::default() }
    }

    pub fn of(&mut self, definition: Entity<'f>) -> T {
        let context = definition.entity("frame_of_reference");
        *self.known.entry(context).or_insert_with(|| (self.judge)(&context_of(definition)))
    }
}

impl<'f> Mapper<'f> {
    /// The text of an attribute, explicit or derived.
    pub fn text(&mut self, entity: Entity<'f>, attribute: &str) -> Option<Text<'f>> {
        entity.text(attribute).or_else(|| self.derived_text(entity, attribute))
    }

    #[inline(never)]
    fn derived_text(&mut self, entity: Entity<'f>, attribute: &str) -> Option<Text<'f>> {
        let &(_, carrier, reference) = DERIVED.iter().find(|row| row.0 == attribute)?;
        self.take_referrer(entity, carrier, reference)?.text("attribute_value")
    }

    /// The first instance of `ty` that refers to `target`, which is thereby mapped.
    pub fn take_referrer(
        &mut self,
        target: Entity<'f>,
        ty: &'static str,
        attribute: &'static str,
    ) -> Option<Entity<'f>> {
        self.referrers(target, ty, attribute).first().copied().inspect(|&referrer| self.mark(referrer))
    }

    /// The entities that an attribute lists, which are thereby used.
    pub fn take_all(&mut self, entity: Entity<'f>, attribute: &str) -> Vec<Entity<'f>> {
        entity.entities(attribute).inspect(|&target| self.count_as_used(target)).collect()
    }

    /// The `product_definition_relationship`s of this name that end at `related`.
    pub fn relationships_to(&mut self, related: Entity<'f>, name: &str) -> Vec<Entity<'f>> {
        let mut all =
            self.referrers(related, "product_definition_relationship", "related_product_definition");
        all.retain(|&relationship| is_named(relationship, name));
        all
    }

    /// The item with this name in a property of `subject`. What leads to it is thereby mapped.
    pub fn take_item(&mut self, subject: Entity<'f>, name: &str) -> Option<Entity<'f>> {
        for (property, link, representation) in self.representations(subject) {
            if let Some(item) = representation.entities("items").find(|&item| is_named(item, name)) {
                self.mark_property(property, link, representation);
                return Some(item);
            }
        }
        None
    }

    pub fn mark_property(&mut self, property: Entity<'f>, link: Entity<'f>, representation: Entity<'f>) {
        self.take(representation, "context_of_items");
        self.count_as_used(property);
        self.count_as_used(representation);
        self.mark(link);
    }

    /// Each property of a definition or action, with a representation and the entity that links the two.
    pub fn representations(&mut self, subject: Entity<'f>) -> Vec<(Entity<'f>, Entity<'f>, Entity<'f>)> {
        let mut all = Vec::new();
        for form in PROPERTY_FORMS {
            for property in self.referrers(subject, form.property, form.subject) {
                let links = self.referrers(property, form.link, form.link_to_property).into_iter();
                all.extend(
                    links.filter_map(|link| Some((property, link, link.entity(form.representation)?))),
                );
            }
        }
        all
    }
}

/// The entities and attributes with which one kind of subject is given a property.
pub struct PropertyForm {
    pub property: &'static str,
    pub subject: &'static str,
    pub link: &'static str,
    pub link_to_property: &'static str,
    pub representation: &'static str,
}

pub const PROPERTY_FORMS: &[PropertyForm] = &[
    PropertyForm {
        property: "property_definition",
        subject: "definition",
        link: "property_definition_representation",
        link_to_property: "definition",
        representation: "used_representation",
    },
    PropertyForm {
        property: "action_property",
        subject: "definition",
        link: "action_property_representation",
        link_to_property: "property",
        representation: "representation",
    },
    PropertyForm {
        property: "resource_property",
        subject: "resource",
        link: "resource_property_representation",
        link_to_property: "property",
        representation: "representation",
    },
];
