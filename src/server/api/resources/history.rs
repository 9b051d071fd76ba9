//! The resources for an object's approvals and its history: approvals, dates, new versions and changes.

use serde::Serialize;
use utoipa::ToSchema;

use crate::base::error::Result;
use crate::model::RoleId;
use crate::model::graph::Objects;
use crate::model::graph::product::ProductStructure;
use crate::model::names::*;
use crate::query::tree;
use crate::server::api::page::{Page, Paging};
use crate::server::api::reader::approvals::{approval_date, approvals_of, date, signer, signers, status};
use crate::server::api::reader::{Reader, Reference, changes};

/// The dates that a request or an activity holds itself, each with the name of its event.
const CHANGE_DATES: [(RoleId, &str); 6] = [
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

pub fn approvals(reader: &Reader, uid: &str, paging: Paging) -> Result<Page<GivenApproval>> {
    paging.page(reader, approvals_of(reader, reader.resolve_group(uid)?.iter())?, |(approval, subject)| {
        Ok(GivenApproval {
            uid: reader.uid(approval),
            status: status(reader, approval).unwrap_or_default(),
            level: reader.first_text(approval, &[Approval::Level]),
            date: approval_date(reader, approval),
            by: signers(reader, approval)?,
            subject: reader.reference(subject)?,
        })
    })
}

pub fn history(reader: &Reader, uid: &str, paging: Paging) -> Result<Page<Event>> {
    let (view, mut subjects) = (&reader.view, reader.resolve_group(uid)?);
    let versions =
        view.item_of(reader.resolve_uid(uid)?).into_iter().flat_map(|item| tree::nodes_of(view, item));
    subjects.extend(reader.collect_within_budget(versions.flat_map(|node| view.owner_chain(node)))?);
    subjects.extend(changes::referring_to(reader, subjects.iter())?.iter());

    let mut events = Vec::new();
    for (approval, subject) in approvals_of(reader, subjects.iter())? {
        let by = Some(signers(reader, approval)?.join(", ")).filter(|names| !names.is_empty());
        events.push((approval_date(reader, approval), status(reader, approval), by, subject));
    }
    for subject in subjects.iter() {
        let assigned = [Date_time_assignment::Is_applied_to, Date_and_person_assignment::Is_applied_to]
            .into_iter()
            .flat_map(|role| view.incoming(subject, role))
            .filter_map(|id| {
                let roles = [Date_time_assignment::Role, Date_and_person_assignment::Role];
                Some((view.owner(id)?, reader.first_text(id, &roles)))
            });
        let own = CHANGE_DATES
            .into_iter()
            .filter_map(|(role, label)| Some((view.target(subject, role)?, Some(label.to_owned()))));
        for (moment, label) in reader.collect_within_budget(assigned.chain(own))? {
            events.push((date(reader, moment), label, signer(reader, moment), subject));
        }
        for link in
            reader.collect_within_budget(view.incoming(subject, Item_version_relationship::Related))?
        {
            let earlier = view.id_version_and_name(link);
            let relation = reader.first_text(link, &[Item_version_relationship::Relation_type]);
            let words =
                format!("{} from {} {}", relation.as_deref().unwrap_or("made"), earlier[0], earlier[1]);
            events.push((None, Some(words), None, subject));
        }
    }
    events.sort_by(|a, b| b.0.cmp(&a.0));
    paging.page(reader, events, |(date, event, by, subject)| {
        Ok(Event { date, event: event.unwrap_or_default(), by, subject: reader.reference(subject)? })
    })
}
