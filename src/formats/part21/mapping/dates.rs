//! Dates, times and events (PLM Services 2.4.8.2, 2.4.8.6 and 2.4.9.15, usage guide 13.3).

use jiff::civil::{Date, ISOWeekDate, Weekday};

use super::support::*;
use super::values;
use crate::model::names::*;

/// The entity types that assign a date, each with the attribute that holds the date.
const ASSIGNMENTS: [(&str, &str); 2] =
    [("date_and_time_assignment", "assigned_date_and_time"), ("date_assignment", "assigned_date")];

const ROLE_FIELDS: &[RoleField] = &[
    ("actual start", Activity::Actual_start_date),
    ("actual end", Activity::Actual_end_date),
    ("planned start", Activity::Planned_start_date),
    ("planned end", Activity::Planned_end_date),
    ("actual start", Project::Actual_start_date),
    ("actual end", Project::Actual_end_date),
    ("planned start", Project::Planned_start_date),
    ("planned end", Project::Planned_end_date),
    ("actual", Date_and_person_organization::Actual_date),
    ("sign off", Date_and_person_organization::Actual_date),
    ("sign off date", Date_and_person_organization::Actual_date),
];

pub fn map(mapper: &mut Mapper) {
    mapper.map_each("date_and_time", date_time);
    // This skips the dates that are part of a `date_and_time`. `date_or_event` makes their objects on demand.
    mapper.map_each("date", date_time);
    mapper.map_each("event_occurrence", event);
}

pub fn assign(mapper: &mut Mapper) {
    for (ty, attribute) in ASSIGNMENTS {
        mapper.apply_each(ty, |mapper, entity| assignment(mapper, entity, attribute));
    }
    mapper.apply_each("event_occurrence_assignment", event_assignment);
}

/// Returns the object of the date or event that an attribute refers to.
pub fn date_or_event<'f>(mapper: &mut Mapper<'f>, entity: Entity<'f>, attribute: &str) -> Option<ObjectId> {
    let moment = entity.entity(attribute)?;
    mapper.object(moment).or_else(|| date_time(mapper, moment.filter_type("date")?))
}

/// Returns the date that is assigned to an entity in one of these roles.
pub fn assigned_date<'f>(mapper: &mut Mapper<'f>, item: Entity<'f>, roles: &[&str]) -> Option<ObjectId> {
    ASSIGNMENTS.into_iter().find_map(|(ty, attribute)| {
        let assignment = *mapper.assignments(item, ty, roles).first()?;
        date_or_event(mapper, assignment, attribute)
    })
}

/// Returns the calendar day of a `Date_time`, if it is known.
pub fn day(mapper: &Mapper, date: ObjectId) -> Option<Date> {
    mapper.draft.value(date, Date_time::Date)?.as_text()?.parse().ok()
}

/// Formats a date or event for a text field: `2024-02-29T09:30:00Z`, a day alone, or the name of the event.
pub fn as_text(mapper: &Mapper, moment: ObjectId) -> Option<String> {
    let roles = [Date_time::Date, Date_time::Time, Event_reference::Event_type];
    let parts: Vec<_> =
        roles.into_iter().filter_map(|role| mapper.draft.value(moment, role)?.as_text()).collect();
    (!parts.is_empty()).then(|| parts.join("T"))
}

fn date_time<'f>(mapper: &mut Mapper<'f>, entity: Entity<'f>) -> Option<ObjectId> {
    let date = entity.entity("date_component").and_then(|date| date.filter_type("date")).unwrap_or(entity);
    mapper.mark_mapped(date);
    let time = mapper.use_entity(entity, "time_component").and_then(|time| time_text(mapper, time));
    let Some(day) = date_text(date) else {
        // Year 0 is how exporters say that they have no date.
        if date.get("year_component").number().is_some_and(|year| year != 0.0) {
            mapper.warn(date, "is no day of the calendar, so the date is unknown");
        }
        return mapper.draft.placeholder(Date_time);
    };
    Some(mapper.draft.shared(None, Date_time, &[(Date_time::Date, &day), (Date_time::Time, &time)]))
}

/// Formats a date as `2024-02-29`, or as `2024-02` or `2024` if the entity gives no more.
fn date_text(date: Entity) -> Option<String> {
    let part = |attribute| date.get(attribute).number().map(|number| number as i16);
    let small = |attribute| i8::try_from(part(attribute)?).ok();
    let year = match part("year_component")? {
        // Some exporters write the year as the C library counts it, from 1900.
        year @ 70..200 => year + 1900,
        year @ 1..=9999 => year,
        _ => return None,
    };
    let day = if date.is_a("calendar_date") {
        Date::new(year, small("month_component")?, small("day_component")?)
    } else if date.is_a("ordinal_date") {
        Date::new(year, 1, 1).ok()?.with().day_of_year(part("day_component")?).build()
    } else if date.is_a("week_of_year_and_day_date") {
        let weekday = Weekday::from_monday_one_offset(small("day_component").unwrap_or(1)).ok()?;
        ISOWeekDate::new(year, small("week_component")?, weekday).map(ISOWeekDate::date)
    } else {
        let month = small("month_component").map(|month| format!("-{month:02}"));
        return Some(format!("{year:04}{}", month.unwrap_or_default()));
    };
    Some(day.ok()?.to_string())
}

/// Formats a `local_time`, as in `09:30:00+01:00`.
fn time_text<'f>(mapper: &mut Mapper<'f>, time: Entity<'f>) -> Option<String> {
    let part = |entity: Entity, attribute| entity.get(attribute).number().unwrap_or(0.0) as i32;
    let zone = mapper.use_entity(time, "zone").map(|zone| {
        let (hours, minutes) = (part(zone, "hour_offset"), part(zone, "minute_offset"));
        let is_behind = (zone.get("sense").enumeration().as_deref() == Some("behind")) != (hours < 0);
        match (hours.unsigned_abs(), minutes.unsigned_abs()) {
            (0, 0) => "Z".to_owned(),
            (hours, minutes) => format!("{}{hours:02}:{minutes:02}", if is_behind { '-' } else { '+' }),
        }
    });
    let [hour, minute, second] =
        ["hour_component", "minute_component", "second_component"].map(|name| part(time, name));
    if !matches!((hour, minute, second), (0..24, 0..60, 0..=60)) {
        mapper.warn(time, "is left out: it is no time of day");
        return None;
    }
    Some(format!("{hour:02}:{minute:02}:{second:02}{}", zone.unwrap_or_default()))
}

fn assignment<'f>(mapper: &mut Mapper<'f>, assignment: Entity<'f>, attribute: &str) -> Option<()> {
    let date = date_or_event(mapper, assignment, attribute)?;
    let role = mapper.use_role(assignment);
    let objects = mapper.listed_objects(assignment, "items");
    let others = mapper.set_role_fields(objects, ROLE_FIELDS, &role.normalized_name, date);
    let targets = mapper.accepted_targets(assignment, others, Date_time_assignment::Is_applied_to);
    if !targets.is_empty() {
        mapper
            .add_child(assignment, date, Date_time_assignment)
            .set(Date_time_assignment::Role, role.name)
            .set(Date_time_assignment::Description, role.description)
            .set_all(Date_time_assignment::Is_applied_to, targets);
    }
    Some(())
}

fn event<'f>(mapper: &mut Mapper<'f>, event: Entity<'f>) -> Option<ObjectId> {
    let offset = event.entity("offset").and_then(|offset| values::duration(mapper, offset));
    let base = event.get("base_event").get("name").text().map(|base| format!("relative to {base}"));
    mapper
        .add_root(event, Event_reference)
        .copy_text(Event_reference::Event_type, "name")
        .set(Event_reference::Offset, offset)
        .set(Event_reference::Description, base)
        .copy_text(Event_reference::Description, "description")
        .done()
}

fn event_assignment<'f>(mapper: &mut Mapper<'f>, assignment: Entity<'f>) -> Option<()> {
    let event = mapper.target(assignment, "assigned_event_occurrence", Event_reference)?;
    let role = mapper.use_role(assignment);
    let objects = mapper.listed_objects(assignment, "items");
    let others = mapper.set_role_fields(objects, ROLE_FIELDS, &role.normalized_name, event);
    for context in mapper.accepted_targets(assignment, others, Event_reference::Event_context) {
        if mapper.reference(event, Event_reference::Event_context).is_some() {
            mapper.warn(assignment, "is applied only in part: an event has one context");
            break;
        }
        mapper.draft.edit(event).set(Event_reference::Event_context, context);
    }
    Some(())
}
