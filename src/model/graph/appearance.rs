//! Reads colour and visibility out of the properties of definitions and instances.

use super::product::Product;
use super::{ObjectId, Objects};
use crate::model::names::*;

/// The `Value_name`s of the properties.
pub const COLOUR: &str = "colour";
pub const TRANSPARENCY: &str = "transparency";
pub const VISIBILITY: &str = "visibility";

/// The one value of [`VISIBILITY`]. What has none is visible.
pub const INVISIBLE: &str = "invisible";

/// A property value, and the definition or instance that has it.
#[derive(Clone, Copy)]
pub struct Stated<'a> {
    pub element: ObjectId,
    pub value: ObjectId,
    text: &'a str,
}

/// How one occurrence looks, given the path from the top of the assembly to it.
#[derive(Default)]
pub struct Appearance<'a> {
    /// The outermost reason.
    hidden_by: Option<Stated<'a>>,
    level: usize,
    /// The instances that mean just this occurrence, each with the level of the assembly that says so.
    instances: Vec<(usize, ObjectId)>,
    /// What an instance on the path states, with that level. The outermost assembly has the last word.
    overriding: Option<(usize, Stated<'a>)>,
    /// That of the definition, or else of the nearest one above it.
    inherited: Option<Stated<'a>>,
}

impl<'a> Appearance<'a> {
    /// One level further down, through `instance` of `definition`. The top has no instance.
    pub fn below(&self, objects: &'a impl Objects, instance: Option<ObjectId>, definition: ObjectId) -> Self {
        let property = |element, name| {
            let value = objects.property_values(element, name).next()?;
            Some(Stated { element, value, text: objects.text(value, String_value::Value_specification)? })
        };
        let specified =
            instance.into_iter().flat_map(|id| objects.incoming(id, Specified_instance::Related_instance));
        let on_path = specified.filter_map(|id| {
            let upper = objects.target(id, Specified_instance::Upper_usage)?;
            self.instances.iter().find(|(_, known)| *known == upper).map(|&(level, _)| (level, id))
        });
        let instances: Vec<_> = on_path.chain(instance.map(|id| (self.level, id))).collect();
        let stated = instances.iter().filter_map(|&(level, id)| Some((level, property(id, COLOUR)?)));
        let elements = instances.iter().map(|&(_, id)| id).chain([definition]);
        let mut visibilities = elements.filter_map(|element| property(element, VISIBILITY));
        let hidden_by = self.hidden_by.or_else(|| visibilities.find(|stated| stated.text == INVISIBLE));
        Self {
            hidden_by,
            level: self.level + 1,
            overriding: stated.chain(self.overriding).min_by_key(|&(level, _)| level),
            inherited: property(definition, COLOUR).or(self.inherited),
            instances,
        }
    }

    /// As `#rrggbb`.
    pub fn colour(&self) -> Option<&'a str> {
        self.stated_colour().map(|stated| stated.text)
    }

    pub fn is_hidden(&self) -> bool {
        self.hidden_by.is_some()
    }

    /// The values that decide the colour and the visibility.
    pub fn in_effect(&self) -> impl Iterator<Item = Stated<'a>> {
        self.stated_colour().into_iter().chain(self.hidden_by)
    }

    fn stated_colour(&self) -> Option<Stated<'a>> {
        self.overriding.map(|(_, colour)| colour).or(self.inherited)
    }
}
