//! The properties that store the styles of a definition or an instance. `graph::appearance` reads them back.

use std::cmp::Reverse;

use super::style::{Look, Setting};
use super::summary::{Summary, Uses};
use crate::model::draft::Draft;
use crate::model::graph::ObjectId;
use crate::model::graph::appearance::{COLOUR, INVISIBLE, TRANSPARENCY, VISIBILITY};
use crate::model::names::*;

/// Adds the main colour, the transparency, the visibility and the lists of styles to a definition or an instance.
pub fn describe(draft: &mut Draft, element: ObjectId, summary: &Summary) {
    let all = [
        ("surface styles", "faces", &summary.surfaces),
        ("curve styles", "items", &summary.curves),
        ("point styles", "items", &summary.points),
    ];
    let main = all.iter().find_map(|(.., uses)| main_look(uses));
    for name in [COLOUR, TRANSPARENCY] {
        if let Some(setting) = main.and_then(|look| look.get(name)) {
            let value = value(draft, name, setting);
            state(draft, element, name, value);
        }
    }
    if summary.is_hidden {
        let value = invisibility(draft);
        state(draft, element, VISIBILITY, value);
    }
    for (name, counted, uses) in all {
        let entries = uses.iter().map(|((look, is_hidden), uses)| {
            let settings = look.iter().map(|(name, setting)| value(draft, name, setting)).collect();
            entry(draft, "style", settings, (counted, uses.count), *is_hidden)
        });
        let entries = entries.collect();
        state_list(draft, element, name, entries);
    }
}

/// Adds one entry for a list of styles, layers or groups: its values, a named count, and whether it is hidden.
pub fn entry(
    draft: &mut Draft,
    name: &str,
    mut values: Vec<ObjectId>,
    (counted, count): (&str, usize),
    is_hidden: bool,
) -> ObjectId {
    values.push(draft.number(counted, count as f64, None));
    values.extend(is_hidden.then(|| invisibility(draft)));
    list(draft, name, values)
}

pub fn state_list(draft: &mut Draft, element: ObjectId, name: &str, entries: Vec<ObjectId>) {
    if !entries.is_empty() {
        let list = list(draft, name, entries);
        state(draft, element, name, list);
    }
}

/// Picks the appearance that gives a part its colour. That of a body wins over those of single faces, as long as any
/// visible face has it.
fn main_look(uses: &Uses) -> Option<&Look> {
    let coloured = uses.iter().filter(|((look, _), _)| look.contains_key(COLOUR));
    let best = coloured.min_by_key(|((_, is_hidden), uses)| {
        (uses.count == 0, *is_hidden, Reverse((uses.inherited, uses.count)))
    });
    best.map(|((look, _), _)| look)
}

fn state(draft: &mut Draft, element: ObjectId, name: &str, value: ObjectId) {
    let property = draft.general_property(name);
    draft.describe(element, property, value);
}

fn list(draft: &mut Draft, name: &str, values: Vec<ObjectId>) -> ObjectId {
    draft.root(Value_list).set(Value_list::Value_name, name).set_all(Value_list::Values, values).id()
}

fn invisibility(draft: &mut Draft) -> ObjectId {
    value(draft, VISIBILITY, &Setting::Text(INVISIBLE.to_owned()))
}

fn value(draft: &mut Draft, name: &str, setting: &Setting) -> ObjectId {
    match setting {
        Setting::Number(number) => draft.number(name, *number, None),
        Setting::Text(text) => {
            let mut value = draft.root(String_value);
            value.set(String_value::Value_name, name).set(String_value::Value_specification, text).id()
        }
    }
}
