//! The properties that store the styles of a definition or an instance. `graph::appearance` reads them back.

use std::cmp::Reverse;

use super::style::{Appearance, Setting};
use super::summary::{AppearanceCounts, StyleSummary};
use crate::model::draft::Draft;
use crate::model::graph::ObjectId;
use crate::model::graph::appearance::{COLOUR, INVISIBLE, TRANSPARENCY, VISIBILITY};
use crate::model::names::*;

/// Adds the main colour, the transparency, the visibility and the lists of styles to a definition or an instance.
pub fn add_style_properties(draft: &mut Draft, element: ObjectId, summary: &StyleSummary) {
    let all = [
        ("surface styles", "faces", &summary.surfaces),
        ("curve styles", "items", &summary.curves),
        ("point styles", "items", &summary.points),
    ];
    let main = all.iter().find_map(|(.., uses)| main_appearance(uses));
    for name in [COLOUR, TRANSPARENCY] {
        if let Some(setting) = main.and_then(|appearance| appearance.get(name)) {
            let value = value(draft, name, setting);
            add_property(draft, element, name, value);
        }
    }
    if summary.is_hidden {
        let value = invisibility(draft);
        add_property(draft, element, VISIBILITY, value);
    }
    for (name, counted, uses) in all {
        let entries = uses.iter().map(|((appearance, is_hidden), uses)| {
            let settings = appearance.iter().map(|(name, setting)| value(draft, name, setting)).collect();
            add_list_entry(draft, "style", settings, (counted, uses.count), *is_hidden)
        });
        let entries = entries.collect();
        add_list_property(draft, element, name, entries);
    }
}

/// Adds one entry for a list of styles, layers or groups: its values, a named count, and whether it is hidden.
pub fn add_list_entry(
    draft: &mut Draft,
    name: &str,
    mut values: Vec<ObjectId>,
    (counted, count): (&str, usize),
    is_hidden: bool,
) -> ObjectId {
    values.push(draft.numerical_value(counted, count as f64, None));
    values.extend(is_hidden.then(|| invisibility(draft)));
    list(draft, name, values)
}

pub fn add_list_property(draft: &mut Draft, element: ObjectId, name: &str, entries: Vec<ObjectId>) {
    if !entries.is_empty() {
        let list = list(draft, name, entries);
        add_property(draft, element, name, list);
    }
}

/// Picks the appearance that gives a part its colour. That of a body wins over those of single faces, as long as any
/// visible face has it.
fn main_appearance(uses: &AppearanceCounts) -> Option<&Appearance> {
    let coloured = uses.iter().filter(|((appearance, _), _)| appearance.contains_key(COLOUR));
    let best = coloured.min_by_key(|((_, is_hidden), uses)| {
        (uses.count == 0, *is_hidden, Reverse((uses.inherited, uses.count)))
    });
    best.map(|((appearance, _), _)| appearance)
}

fn add_property(draft: &mut Draft, element: ObjectId, name: &str, value: ObjectId) {
    let property = draft.general_property(name);
    draft.assign_property(element, property, value);
}

fn list(draft: &mut Draft, name: &str, values: Vec<ObjectId>) -> ObjectId {
    draft.root(Value_list).set(Value_list::Value_name, name).set_all(Value_list::Values, values).id()
}

fn invisibility(draft: &mut Draft) -> ObjectId {
    value(draft, VISIBILITY, &Setting::Text(INVISIBLE.to_owned()))
}

fn value(draft: &mut Draft, name: &str, setting: &Setting) -> ObjectId {
    match setting {
        Setting::Number(number) => draft.numerical_value(name, *number, None),
        Setting::Text(text) => {
            let mut value = draft.root(String_value);
            value.set(String_value::Value_name, name).set(String_value::Value_specification, text).id()
        }
    }
}
