//! The output of `plm diff`: the differences between two structures, as lines of text or as JSON.

use std::io::{self, Write};

use super::write_json;
use crate::base::text::{pluralize, printable};
use crate::model::geometry::Placement;
use crate::query::compare::{Difference, Kind, Position, ShapeOutline};

pub fn write(differences: &[Difference], json: bool, out: &mut dyn Write) -> io::Result<()> {
    if json {
        return write_json(&serde_json::json!({ "differences": differences }), out);
    }
    for difference in differences {
        let Some((subject, detail)) = describe(difference) else { continue };
        let (kind, id) = (<&str>::from(difference.kind), &subject.id);
        let is_whole_move = difference.kind == Kind::Moved && subject.instance.is_none();
        let place = if is_whole_move { String::new() } else { format!("  {}", place(subject)) };
        writeln!(out, "{}", printable(&format!("{kind:16}  {id}  {detail}{place}")))?;
    }
    writeln!(out, "{}", pluralize(differences.len(), "difference", "differences"))
}

/// Returns the part that a difference is about, and how it differs in words.
pub fn describe(difference: &Difference) -> Option<(&Position, String)> {
    let subject = difference.new.as_ref().or(difference.old.as_ref())?;
    let both = |show: fn(&Position) -> String| {
        Vec::from_iter(difference.old.iter().chain(&difference.new).map(show)).join(" → ")
    };
    let what = match (difference.kind, &subject.instance) {
        (Kind::Moved, None) => both(place),
        (Kind::Moved, Some(instance)) => {
            let placement = |position: &Option<Position>| position.as_ref()?.placement;
            let is_turned = placement(&difference.old)
                .zip(placement(&difference.new))
                .is_some_and(|(old, new)| !new.is_near(&Placement { origin: new.origin, ..old }));
            let name = if instance.is_empty() { String::new() } else { format!("{instance:?} ") };
            match difference.old.as_ref().map(origin) == Some(origin(subject)) && is_turned {
                true => format!("{name}turned in place at {}", origin(subject)),
                false => format!("{name}{}{}", both(origin), if is_turned { ", turned" } else { "" }),
            }
        }
        (Kind::Added | Kind::Removed, _) if subject.version.is_empty() => both(quantity),
        (Kind::Added | Kind::Removed, _) => format!("{}  {}", both(version), both(quantity)),
        (Kind::QuantityChanged, _) => both(quantity),
        (Kind::VersionChanged, _) => both(version),
        (Kind::NameChanged, _) => both(|position| format!("{:?}", position.name)),
        (Kind::ShapeChanged, _) => {
            let [old, new] = [&difference.old, &difference.new].map(|side| side.as_ref()?.shape.as_deref());
            describe_shapes(old?, new?)
        }
    };
    Some((subject, what))
}

/// Says in words how one shape has become another.
pub fn describe_shapes(old: &ShapeOutline, new: &ShapeOutline) -> String {
    let (old, new) = (old.to_string(), new.to_string());
    if old == new { format!("other geometry of the same size, {new}") } else { format!("{old} → {new}") }
}

fn place(position: &Position) -> String {
    position.parent.as_ref().map_or("at the top".to_owned(), |parent| format!("in {parent}"))
}

fn version(position: &Position) -> String {
    if position.version.is_empty() { "no version".to_owned() } else { format!("[{}]", position.version) }
}

fn quantity(position: &Position) -> String {
    format!("× {} {}", position.quantity, position.unit.as_deref().unwrap_or_default()).trim_end().to_owned()
}

fn origin(position: &Position) -> String {
    // Adding zero turns -0 into 0.
    let [x, y, z] =
        position.placement.map_or([0.0; 3], |placed| placed.origin).map(|n| (n * 1e3).round() / 1e3 + 0.0);
    format!("({x}, {y}, {z})")
}
