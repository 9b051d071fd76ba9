//! Approvals and approval cycles (PLM Services 2.4.8.7, usage guide 13.2).

use super::support::*;
use super::{dates, people};
use crate::model::names::*;

pub fn map(mapper: &mut Mapper) {
    mapper.map_each("approval_status", |mapper, status| {
        Some(mapper.draft.shared(
            None,
            Approval_status,
            &[(Approval_status::Status_name, &status.text("name"))],
        ))
    });
    mapper.map_each("approval", approval);
    mapper.apply_each("approval_date_time", date);
    mapper.map_each("approval_person_organization", approver);
    mapper.map_each("approval_relationship", |mapper, relationship| {
        mapper.map_relationship(
            relationship,
            ["relating_approval", "related_approval"],
            &[Approval_relationship],
        )
    });
}

pub fn assign(mapper: &mut Mapper) {
    mapper.apply_each("approval_assignment", assignment);
    for relationship in mapper.file.all("approval_relationship") {
        inherit_targets(mapper, relationship);
    }
}

fn approval<'f>(mapper: &mut Mapper<'f>, approval: Entity<'f>) -> Option<ObjectId> {
    let status = mapper.target(approval, "status", Approval_status)?;
    mapper.add_child(approval, status, Approval).copy_text(Approval::Level, "level").done()
}

fn date<'f>(mapper: &mut Mapper<'f>, entity: Entity<'f>) -> Option<()> {
    let approval = mapper.target(entity, "dated_approval", Approval)?;
    let date = dates::date_or_event(mapper, entity, "date_time")?;
    let role = if mapper.use_role(entity).normalized_name == "planned" {
        Approval::Planned_date
    } else {
        Approval::Actual_date
    };
    mapper.set_if_free(vec![approval], role, date).then_some(())
}

/// Maps an `approval_person_organization` to a signature: a person or organization with a date.
fn approver<'f>(mapper: &mut Mapper<'f>, approver: Entity<'f>) -> Option<ObjectId> {
    let approval = mapper.target(approver, "authorized_approval", Approval)?;
    let party = people::party(mapper, approver, "person_organization")?;
    mapper.use_role(approver);
    // Usage guide 13.2.1: with one approver, the date of the approval is that of the signature.
    let is_alone = mapper.reference(approval, Approval::Is_approved_by).is_none()
        && mapper
            .referrers(
                approver.entity("authorized_approval")?,
                "approval_person_organization",
                "authorized_approval",
            )
            .len()
            == 1;
    let date = dates::assigned_date(mapper, approver, people::SIGNATURE_DATE_ROLES)
        .or(mapper.reference(approval, Approval::Actual_date).filter(|_| is_alone));
    let signature = people::party_with_date(mapper, party, date);
    mapper.draft.edit(approval).set(Approval::Is_approved_by, signature);
    Some(signature)
}

fn assignment<'f>(mapper: &mut Mapper<'f>, assignment: Entity<'f>) -> Option<()> {
    let approval = mapper.target(assignment, "assigned_approval", Approval)?;
    let targets = mapper.item_targets(assignment, Approval::Is_applied_to);
    let level =
        mapper.use_role(assignment).name.filter(|_| mapper.draft.value(approval, Approval::Level).is_none());
    mapper.draft.edit(approval).set_all(Approval::Is_applied_to, targets).set(Approval::Level, level);
    Some(())
}

/// Applies a sub-approval that has no targets of its own to those of the approval that it is part of.
fn inherit_targets<'f>(mapper: &mut Mapper<'f>, relationship: Entity<'f>) -> Option<()> {
    let whole = mapper.target(relationship, "relating_approval", Approval)?;
    let part = mapper.target(relationship, "related_approval", Approval)?;
    if is_named(relationship, "decomposition") && mapper.reference(part, Approval::Is_applied_to).is_none() {
        let targets: Vec<_> = mapper.draft.values(whole, Approval::Is_applied_to).cloned().collect();
        mapper.draft.edit(part).set_all(Approval::Is_applied_to, targets);
    }
    Some(())
}
