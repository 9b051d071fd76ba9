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

/// How one occurrence looks, given the path from the top of the assembly to it.
#[derive(Default)]
pub struct Appearance<'a> {
    pub is_hidden: bool,
    level: usize,
    /// The instances that mean just this occurrence, each with the level of the assembly that says so.
    instances: Vec<(usize, ObjectId)>,
    /// What an instance on the path states, with that level. The outermost assembly has the last word.
    overriding: Option<(usize, &'a str)>,
    /// That of the definition, or else of the nearest one above it.
    inherited: Option<&'a str>,
}

impl<'a> Appearance<'a> {
    /// One level further down, through `instance` of `definition`. The top has no instance.
    pub fn below(&self, objects: &'a impl Objects, instance: Option<ObjectId>, definition: ObjectId) -> Self {
        let text = |element, name| {
            objects.text(objects.property_values(element, name).next()?, String_value::Value_specification)
        };
        let specified =
            instance.into_iter().flat_map(|id| objects.incoming(id, Specified_instance::Related_instance));
        let on_path = specified.filter_map(|id| {
            let upper = objects.target(id, Specified_instance::Upper_usage)?;
            self.instances.iter().find(|(_, known)| *known == upper).map(|&(level, _)| (level, id))
        });
        let instances: Vec<_> = on_path.chain(instance.map(|id| (self.level, id))).collect();
        let stated = instances.iter().filter_map(|&(level, id)| Some((level, text(id, COLOUR)?)));
        let mut elements = instances.iter().map(|&(_, id)| id).chain([definition]);
        Self {
            is_hidden: self.is_hidden || elements.any(|element| text(element, VISIBILITY) == Some(INVISIBLE)),
            level: self.level + 1,
            overriding: stated.chain(self.overriding).min_by_key(|&(level, _)| level),
            inherited: text(definition, COLOUR).or(self.inherited),
            instances,
        }
    }

    /// As `#rrggbb`.
    pub fn colour(&self) -> Option<&'a str> {
        self.overriding.map(|(_, colour)| colour).or(self.inherited)
    }
}
