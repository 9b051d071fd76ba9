//! The output of `plm diff`: the differences between two structures, as lines of text or as JSON.

use std::io::{self, Write};

use super::write_json;
use crate::base::text::{pluralize, printable};
use crate::model::geometry::Placement;
use crate::query::compare::{Difference, Kind, Position};

pub fn write(differences: &[Difference], json: bool, out: &mut dyn Write) -> io::Result<()> {
    if json {
        return write_json(&serde_json::json!({ "differences": differences }), out);
    }
    for difference in differences {
        let Some(subject) = difference.new.as_ref().or(difference.old.as_ref()) else { continue };
        let (kind, id) = (<&str>::from(difference.kind), &subject.id);
        let line = format!("{kind:16}  {id}  {}", detail(difference, subject));
        writeln!(out, "{}", printable(&line))?;
    }
    writeln!(out, "{}", pluralize(differences.len(), "difference", "differences"))
}

fn detail(difference: &Difference, subject: &Position) -> String {
    let both = |show: fn(&Position) -> String| {
        Vec::from_iter(difference.old.iter().chain(&difference.new).map(show)).join(" → ")
    };
    let what = match (difference.kind, &subject.instance) {
        (Kind::Moved, None) => return both(place),
        (Kind::Moved, Some(instance)) => {
            let placement = |position: &Option<Position>| position.as_ref()?.placement;
            let is_turned = placement(&difference.old)
                .zip(placement(&difference.new))
                .is_some_and(|(old, new)| !new.is_near(&Placement { origin: new.origin, ..old }));
            format!("{instance:?} {}{}", both(origin), if is_turned { ", turned" } else { "" })
        }
        (Kind::Added | Kind::Removed, _) => format!("{}  {}", both(version), both(quantity)),
        (Kind::QuantityChanged, _) => both(quantity),
        (Kind::VersionChanged, _) => both(version),
        (Kind::NameChanged, _) => both(|position| format!("{:?}", position.name)),
    };
    format!("{what}  {}", place(subject))
}

fn place(position: &Position) -> String {
    position.parent.as_ref().map_or("at the top".to_owned(), |parent| format!("in {parent}"))
}

fn version(position: &Position) -> String {
    format!("[{}]", position.version)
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
