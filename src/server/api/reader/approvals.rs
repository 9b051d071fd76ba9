//! The approvals of objects, with their dates and the people who gave them.

use std::cmp::Reverse;

use super::Reader;
use crate::base::error::Result;
use crate::model::graph::{IdSet, ObjectId, Objects};
use crate::model::names::*;

/// The date of a `Date_time` or a `Date_and_person_organization` in ISO 8601, with the time if one is known.
pub fn date(reader: &Reader, id: ObjectId) -> Option<String> {
    let moment = reader.view.target(id, Date_and_person_organization::Actual_date).unwrap_or(id);
    let day = reader.first_text(moment, &[Date_time::Date])?;
    Some(reader.first_text(moment, &[Date_time::Time]).map_or(day.clone(), |time| format!("{day}T{time}")))
}

/// The name of the person or organization that a `Date_and_person_organization` belongs to.
pub fn signer(reader: &Reader, id: ObjectId) -> Option<String> {
    reader.first_text(id, &[Person::Person_name, Organization::Organization_name])
}

/// The approval's own date, or else that of its latest signature.
pub fn approval_date(reader: &Reader, approval: ObjectId) -> Option<String> {
    let signed =
        || reader.view.targets(approval, Approval::Is_approved_by).filter_map(|id| date(reader, id)).max();
    reader.view.target(approval, Approval::Actual_date).and_then(|id| date(reader, id)).or_else(signed)
}

pub fn status(reader: &Reader, approval: ObjectId) -> Option<String> {
    reader.first_text(approval, &[Approval_status::Status_name])
}

pub fn signers(reader: &Reader, approval: ObjectId) -> Result<Vec<String>> {
    reader.collect_within_budget(
        reader.view.targets(approval, Approval::Is_approved_by).filter_map(|id| signer(reader, id)),
    )
}

/// The approvals of the `subjects` as pairs of approval and subject, the latest first. Each approval appears once.
pub fn approvals_of(
    reader: &Reader,
    subjects: impl Iterator<Item = ObjectId>,
) -> Result<Vec<(ObjectId, ObjectId)>> {
    let applied =
        |subject| reader.view.incoming(subject, Approval::Is_applied_to).map(move |id| (id, subject));
    let mut seen = IdSet::default();
    let mut all =
        reader.collect_within_budget(subjects.flat_map(applied).filter(|&(id, _)| seen.insert(id)))?;
    all.sort_by_cached_key(|&(id, _)| Reverse((approval_date(reader, id), id)));
    Ok(all)
}

/// The status of the latest approval of an object or its owners.
pub fn latest_status(reader: &Reader, id: ObjectId) -> Result<Option<String>> {
    Ok(approvals_of(reader, reader.view.owner_chain(id))?
        .first()
        .and_then(|&(latest, _)| status(reader, latest)))
}
