//! The colour and visibility of occurrences, read from the properties of definitions and instances.
//!
//! Start from `Appearance::default()`, and call [`Appearance::descend`] for the top and for each level below it.

use super::product::ProductStructure;
use super::{ObjectId, Objects};
use crate::model::names::*;

/// The `Value_name`s of the properties.
pub const COLOUR: &str = "colour";
pub const TRANSPARENCY: &str = "transparency";
pub const VISIBILITY: &str = "visibility";

/// The only value of [`VISIBILITY`]. An object without that property is visible.
pub const INVISIBLE: &str = "invisible";

/// A colour or visibility value, and the definition or instance (`element`) that has it.
#[derive(Clone, Copy)]
pub struct AppearanceValue<'a> {
    pub element: ObjectId,
    pub value: ObjectId,
    text: &'a str,
}

/// The colour and visibility of one occurrence. They depend on its path from the top of the assembly.
#[derive(Default)]
pub struct Appearance<'a> {
    /// The value nearest to the top that makes this occurrence invisible.
    hidden_by: Option<AppearanceValue<'a>>,
    level: usize,
    /// The instance of this occurrence, and the specified instances that name it. Each comes with the level of the
    /// assembly that it belongs to.
    instances: Vec<(usize, ObjectId)>,
    /// The colour of an instance on the path, with its level. The one nearest to the top wins.
    overriding: Option<(usize, AppearanceValue<'a>)>,
    /// The colour of the definition, or else of the nearest definition above it.
    inherited: Option<AppearanceValue<'a>>,
}

impl<'a> Appearance<'a> {
    /// Returns the appearance one level further down, at `instance` of `definition`. The top has no instance.
    pub fn descend(
        &self,
        objects: &'a impl Objects,
        instance: Option<ObjectId>,
        definition: ObjectId,
    ) -> Self {
        let property = |element, name| {
            let value = objects.property_values(element, name).next()?;
            Some(AppearanceValue {
                element,
                value,
                text: objects.text(value, String_value::Value_specification)?,
            })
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

    /// The colour, as `#rrggbb`.
    pub fn colour(&self) -> Option<&'a str> {
        self.stated_colour().map(|stated| stated.text)
    }

    pub fn is_hidden(&self) -> bool {
        self.hidden_by.is_some()
    }

    /// The values that decide the colour and the visibility.
    pub fn effective_values(&self) -> impl Iterator<Item = AppearanceValue<'a>> {
        self.stated_colour().into_iter().chain(self.hidden_by)
    }

    fn stated_colour(&self) -> Option<AppearanceValue<'a>> {
        self.overriding.map(|(_, colour)| colour).or(self.inherited)
    }
}
