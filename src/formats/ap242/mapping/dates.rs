//! The import rules for dates, durations and events.

use crate::formats::ap242::entity::Entity;
use crate::formats::ap242::mapper::Mapper;
use crate::model::graph::ObjectId;
use crate::model::names::*;

/// The placeholder for an unknown date where the schema requires one.
pub const NO_DATE: &str = "0001-01-01T00:00:00";

/// The unit of a duration that is kept as it is written.
pub const ISO_DURATION: &str = "ISO 8601 duration";

/// The prefix, suffix and name of each unit in an `xs:duration`. For example, `PT3H` is 3 hours.
pub const DURATION_UNITS: [(&str, char, &str); 6] = [
    ("P", 'Y', "year"),
    ("P", 'M', "month"),
    ("P", 'D', "day"),
    ("PT", 'H', "hour"),
    ("PT", 'M', "minute"),
    ("PT", 'S', "second"),
];

pub fn map(mapper: &mut Mapper) {
    mapper.map_each("Event", event);
}

/// Maps an event. The model's event has no roles for dates, so they become assignments.
fn event<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    let event = mapper.add_root(entity, Event_reference, &[])?;
    for (attribute, role) in [("ActualStartDate", "actual"), ("PlannedStartDate", "planned")] {
        if let Some(date) = entity.get(attribute).and_then(|value| date(mapper, value)) {
            let mut assignment = mapper.draft.child(date, Date_time_assignment);
            assignment.set(Date_time_assignment::Role, role).set(Date_time_assignment::Is_applied_to, event);
        }
    }
    Some(event)
}

/// Maps an `xs:dateTime`, or a date without a time. The time keeps its zone.
pub fn date(mapper: &mut Mapper, value: Entity) -> Option<ObjectId> {
    let text = value.as_text().filter(|text| !text.is_empty())?;
    if text == NO_DATE {
        return mapper.draft.placeholder(Date_time);
    }
    let (date, time) = text.split_once(['T', ' ']).map_or((text, None), |(date, time)| (date, Some(time)));
    Some(mapper.draft.shared(None, Date_time, &[(Date_time::Date, &date), (Date_time::Time, &time)]))
}

/// Maps an `xs:duration`. `P3D` becomes 3 with the unit `day`. One with several units is kept as it is written.
pub fn duration(mapper: &mut Mapper, value: Entity) -> Option<ObjectId> {
    let text = value.as_text()?;
    let simple = DURATION_UNITS.into_iter().find_map(|(start, letter, unit)| {
        let amount = text.strip_prefix(start)?.strip_suffix(letter)?;
        amount.parse::<f64>().is_ok().then_some((amount, unit))
    });
    let (time, unit) = simple.unwrap_or((text, ISO_DURATION));
    Some(mapper.draft.shared(None, Duration, &[(Duration::Time, &time), (Duration::Time_unit, &unit)]))
}
