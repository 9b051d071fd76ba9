//! Dates and times (usage guide 13.3).

use jiff::civil::{Date, Time};

use super::support::*;
use crate::model::draft::{UNKNOWN, is_unstated};

/// The types to which the PDM Schema lets a date be assigned.
const DATABLE_TYPES: &[TypeId] = &[
    Activity,
    Activity_element,
    Contract,
    Date_and_person_organization,
    Design_discipline_item_definition,
    Document_representation,
    Document_version,
    General_classification,
    Item_version,
    Project,
    Work_request,
];

/// A `date_and_time` or a `date` that has been written.
#[derive(Clone, Copy)]
pub struct DateEntity {
    pub entity: EntityRef,
    has_time: bool,
}

impl DateEntity {
    /// Writes a `Date_time`, unless it is unknown.
    pub fn of(w: &Writer, id: ObjectId) -> Option<Self> {
        Self::new(w, w.optional_text(id, Date_time::Date)?, w.optional_text(id, Date_time::Time))
    }

    /// Writes the `Date_time` that a field of `holder` refers to.
    pub fn from_field(w: &Writer, holder: ObjectId, role: RoleId) -> Option<Self> {
        Self::of(w, w.view.target(holder, role)?)
    }

    /// Writes a date from its text. `day` may include the time, as in `2024-02-29T09:30:00Z`.
    pub fn new(w: &Writer, day: &str, time: Option<&str>) -> Option<Self> {
        if day == UNKNOWN || is_unstated(day) {
            return None;
        }
        let (day, time) = day.split_once('T').map_or((day, time), |(day, time)| (day, Some(time)));
        let date = match (day.trim().parse::<Date>(), day.parse::<i32>()) {
            (Ok(date), _) => {
                let [year, day, month] = [i32::from(date.year()), date.day().into(), date.month().into()];
                w.add_shared("CALENDAR_DATE", &[&year, &day, &month])
            }
            (_, Ok(year)) => w.add_shared("DATE", &[&year]),
            _ => {
                w.warn("not written as Part 21: a date that is no day of the calendar");
                return None;
            }
        };
        Some(match time.and_then(|time| local_time(w, time)) {
            Some(time) => Self { entity: w.add_shared("DATE_AND_TIME", &[&date, &time]), has_time: true },
            None => Self { entity: date, has_time: false },
        })
    }

    fn assignment_and_role_types(self) -> (&'static str, &'static str) {
        match self.has_time {
            true => ("APPLIED_DATE_AND_TIME_ASSIGNMENT", "DATE_TIME_ROLE"),
            false => ("APPLIED_DATE_ASSIGNMENT", "DATE_ROLE"),
        }
    }

    pub fn assign(
        self,
        w: &Writer,
        role: &str,
        items: impl IntoIterator<Item = ObjectId>,
    ) -> Option<EntityRef> {
        let (assignment, kind) = self.assignment_and_role_types();
        w.assign(
            &AssignmentType(assignment, DATABLE_TYPES),
            &[&self.entity, &w.add_shared(kind, &[&role])],
            items,
        )
    }

    /// Assigns the date to an entity that is not bound to an object: an assignment or a signature.
    pub fn assign_to_entity(self, w: &Writer, role: &str, entity: EntityRef) {
        let (assignment, kind) = self.assignment_and_role_types();
        w.add(assignment, &[&self.entity, &w.add_shared(kind, &[&role]), &[entity]]);
    }
}

fn local_time(w: &Writer, text: &str) -> Option<EntityRef> {
    let (clock, zone) = text.split_at(text.find(['Z', '+', '-']).unwrap_or(text.len()));
    let Ok(clock) = clock.trim().parse::<Time>() else {
        w.warn("not written as Part 21: a time that is no time of day");
        return None;
    };
    if zone.is_empty() {
        w.warn("written as UTC, since Part 21 needs a zone: a time without one");
    }
    let offset = zone.get(1..).and_then(|offset| offset.parse::<Time>().ok()).unwrap_or_default();
    let sense = match zone.starts_with('-') {
        _ if offset == Time::midnight() => ".EXACT.",
        true => ".BEHIND.",
        false => ".AHEAD.",
    };
    let [hours, minutes, hour, minute] =
        [offset.hour(), offset.minute(), clock.hour(), clock.minute()].map(i32::from);
    let zone = w.add_shared("COORDINATED_UNIVERSAL_TIME_OFFSET", &[&hours, &minutes, &Verbatim(sense)]);
    let second = f64::from(clock.second()) + f64::from(clock.subsec_nanosecond()) / 1e9;
    Some(w.add_shared("LOCAL_TIME", &[&hour, &minute, &second, &zone]))
}
