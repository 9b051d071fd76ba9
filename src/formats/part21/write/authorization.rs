//! Approvals and security classifications (usage guide 13.2 and 13.4).

use super::dates::DateEntity;
use super::people;
use super::support::*;
use crate::model::graph::export_control::{EXPORT_LICENSE_RELEVANCE, is_mark};

const APPROVAL_ASSIGNMENT: AssignmentType = AssignmentType(
    "APPLIED_APPROVAL_ASSIGNMENT",
    &[
        Activity,
        Activity_element,
        Contract,
        Design_discipline_item_definition,
        Document_representation,
        Document_version,
        Item_definition_instance_relationship,
        Item_definition_relationship,
        Item_instance,
        Item_version,
        Manufacturing_configuration,
        Work_request,
    ],
);

const SECURITY_ASSIGNMENT: AssignmentType = AssignmentType(
    "APPLIED_SECURITY_CLASSIFICATION_ASSIGNMENT",
    &[
        Design_discipline_item_definition,
        Document_file,
        Document_representation,
        Document_version,
        Item_instance,
        Item_version,
    ],
);

pub fn write(w: &Writer) {
    w.write_each(Classification_association, security);
    w.write_each(Approval_status, |w, id| {
        Some(w.add("APPROVAL_STATUS", &[&w.text(id, Approval_status::Status_name)]))
    });
    w.write_each(Approval, approval);
    w.write_each(Approval_relationship, |w, id| w.add_relationship(id, "APPROVAL_RELATIONSHIP", &[], ""));
}

fn approval(w: &Writer, id: ObjectId) -> Option<EntityRef> {
    let approval = w.add("APPROVAL", &[&w.owner_entity(id)?, &w.text(id, Approval::Level)]);
    w.assign(&APPROVAL_ASSIGNMENT, &[&approval], w.view.targets(id, Approval::Is_applied_to));
    for (role, name) in [(Approval::Planned_date, "planned"), (Approval::Actual_date, "actual")] {
        if let Some(moment) = DateEntity::from_field(w, id, role) {
            w.add_role_association(w.add("APPROVAL_DATE_TIME", &[&moment.entity, &approval]), name);
        }
    }
    for signature in w.view.targets(id, Approval::Is_approved_by) {
        let Some(party) = w.view.owner(signature).and_then(|party| people::party(w, party)) else { continue };
        let approver = w.add(
            "APPROVAL_PERSON_ORGANIZATION",
            &[&party, &approval, &w.add_shared("APPROVAL_ROLE", &[&""])],
        );
        if let Some(moment) = DateEntity::from_field(w, signature, Date_and_person_organization::Actual_date)
        {
            moment.assign_to_entity(w, "sign off", approver);
        }
    }
    Some(approval)
}

/// Writes a security classification. An export-control mark becomes one too, since the PDM Schema has no other classes.
fn security(w: &Writer, id: ObjectId) -> Option<EntityRef> {
    let is_security = w.text(id, Classification_association::Role) == "security classification";
    let name = is_mark(w.view, id).then_some(EXPORT_LICENSE_RELEVANCE).or(is_security.then_some(""))?;
    let class = w.view.owner(id)?;
    let level = w.add_shared("SECURITY_CLASSIFICATION_LEVEL", &[&w.text(class, General_classification::Id)]);
    let purpose = w.text(class, General_classification::Description);
    let classification = w.add_shared("SECURITY_CLASSIFICATION", &[&name, &purpose, &level]);
    w.bind(class, classification);
    w.view
        .targets(class, General_classification::Used_classification_system)
        .for_each(|system| w.mark_written(system));
    w.assign(
        &SECURITY_ASSIGNMENT,
        &[&classification],
        w.view.target(id, Classification_association::Classified_element),
    )
}
