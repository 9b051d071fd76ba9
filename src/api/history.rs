//! What has happened to an object, as its data tells: approvals, dates, new versions and changes.

use std::cmp::Reverse;

use serde::Serialize;
use utoipa::ToSchema;

use super::caller::Reader;
use super::changes;
use super::page::{Page, Paging};
use super::reference::Reference;
use super::route::Uid;
use crate::error::Result;
use crate::graph::product::Product;
use crate::graph::{IdSet, ObjectId, Objects};
use crate::model::RoleId;
use crate::model::names::*;
use crate::query::tree;

/// The dates that a piece of work holds itself.
const WORK_DATES: [(RoleId, &str); 6] = [
    (Work_request::Requestor, "requested"),
    (Activity::Requestor, "requested"),
    (Activity::Planned_start_date, "planned start"),
    (Activity::Actual_start_date, "started"),
    (Activity::Planned_end_date, "planned end"),
    (Activity::Actual_end_date, "ended"),
];

#[derive(Serialize, ToSchema)]
#[schema(as = Approval)]
pub struct GivenApproval {
    uid: String,
    /// Such as `approved`.
    status: String,
    /// What it is an approval for.
    level: Option<String>,
    /// ISO 8601: a day, with a time if one is known.
    date: Option<String>,
    /// The names of the people or organizations that gave it.
    by: Vec<String>,
    subject: Reference,
}

#[derive(Serialize, ToSchema)]
pub struct Event {
    /// ISO 8601: a day, with a time if one is known.
    date: Option<String>,
    /// Mostly the data's own word: the role of a date, or the status of an approval.
    event: String,
    /// The name of a person or an organization.
    by: Option<String>,
    /// The version or the change that it has happened to.
    subject: Reference,
}

/// Of a `Date_time`, or of a `Date_and_person_organization`.
fn date(reader: &Reader, id: ObjectId) -> Option<String> {
    let moment = reader.view.target(id, Date_and_person_organization::Actual_date).unwrap_or(id);
    let day = reader.stated(moment, &[Date_time::Date])?;
    Some(reader.stated(moment, &[Date_time::Time]).map_or(day.clone(), |time| format!("{day}T{time}")))
}

/// Of a `Date_and_person_organization`.
fn signer(reader: &Reader, id: ObjectId) -> Option<String> {
    reader.stated(id, &[Person::Person_name, Organization::Organization_name])
}

fn approval_date(reader: &Reader, approval: ObjectId) -> Option<String> {
    let signed =
        || reader.view.targets(approval, Approval::Is_approved_by).filter_map(|id| date(reader, id)).max();
    reader.view.target(approval, Approval::Actual_date).and_then(|id| date(reader, id)).or_else(signed)
}

fn status(reader: &Reader, approval: ObjectId) -> Option<String> {
    reader.stated(approval, &[Approval_status::Status_name])
}

fn signers(reader: &Reader, approval: ObjectId) -> Result<Vec<String>> {
    reader.gather(reader.view.targets(approval, Approval::Is_approved_by).filter_map(|id| signer(reader, id)))
}

/// Each approval with what it is applied to, the latest first.
fn approvals_of(
    reader: &Reader,
    subjects: impl Iterator<Item = ObjectId>,
) -> Result<Vec<(ObjectId, ObjectId)>> {
    let applied =
        |subject| reader.view.incoming(subject, Approval::Is_applied_to).map(move |id| (id, subject));
    let mut seen = IdSet::default();
    let mut all = reader.gather(subjects.flat_map(applied).filter(|&(id, _)| seen.insert(id)))?;
    all.sort_by_cached_key(|&(id, _)| Reverse((approval_date(reader, id), id)));
    Ok(all)
}

/// The status of the latest approval of an object or its owners.
pub fn approved_as(reader: &Reader, id: ObjectId) -> Result<Option<String>> {
    Ok(approvals_of(reader, reader.view.lineage(id))?.first().and_then(|&(latest, _)| status(reader, latest)))
}

pub fn approvals(reader: Reader, Uid(uid): Uid, paging: Paging) -> Result<Page<GivenApproval>> {
    paging.page(approvals_of(&reader, reader.subjects(&uid)?.iter())?, |(approval, subject)| {
        Ok(GivenApproval {
            uid: reader.uid(approval),
            status: status(&reader, approval).unwrap_or_default(),
            level: reader.stated(approval, &[Approval::Level]),
            date: approval_date(&reader, approval),
            by: signers(&reader, approval)?,
            subject: reader.reference(subject)?,
        })
    })
}

pub fn history(reader: Reader, Uid(uid): Uid, paging: Paging) -> Result<Page<Event>> {
    let (view, mut subjects) = (&reader.view, reader.subjects(&uid)?);
    let versions = view.item_of(reader.find(&uid)?).into_iter().flat_map(|item| tree::nodes(view, item));
    subjects.extend(reader.gather(versions.flat_map(|node| view.lineage(node)))?);
    subjects.extend(changes::naming(&reader, subjects.iter())?.iter());

    let mut events = Vec::new();
    for (approval, subject) in approvals_of(&reader, subjects.iter())? {
        let by = Some(signers(&reader, approval)?.join(", ")).filter(|names| !names.is_empty());
        events.push((approval_date(&reader, approval), status(&reader, approval), by, subject));
    }
    for subject in subjects.iter() {
        let assigned = [Date_time_assignment::Is_applied_to, Date_and_person_assignment::Is_applied_to]
            .into_iter()
            .flat_map(|role| view.incoming(subject, role))
            .filter_map(|id| {
                let roles = [Date_time_assignment::Role, Date_and_person_assignment::Role];
                Some((view.owner(id)?, reader.stated(id, &roles)))
            });
        let own = WORK_DATES
            .into_iter()
            .filter_map(|(role, word)| Some((view.target(subject, role)?, Some(word.to_owned()))));
        for (moment, word) in reader.gather(assigned.chain(own))? {
            events.push((date(&reader, moment), word, signer(&reader, moment), subject));
        }
        for link in reader.gather(view.incoming(subject, Item_version_relationship::Related))? {
            let earlier = view.id_version_and_name(link);
            let relation = reader.stated(link, &[Item_version_relationship::Relation_type]);
            let words =
                format!("{} from {} {}", relation.as_deref().unwrap_or("made"), earlier[0], earlier[1]);
            events.push((None, Some(words), None, subject));
        }
    }
    events.sort_by(|a, b| b.0.cmp(&a.0));
    paging.page(events, |(date, event, by, subject)| {
        Ok(Event { date, event: event.unwrap_or_default(), by, subject: reader.reference(subject)? })
    })
}
