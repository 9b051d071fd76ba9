//! Projects and contracts (PLM Services 2.4.10.4, usage guide 15.3 and 15.4).

use super::documents;
use super::support::*;
use crate::model::names::*;

pub fn map(mapper: &mut Mapper) {
    mapper.each("organizational_project", project);
    mapper.each("organizational_project_relationship", |mapper, relationship| {
        let ends = ["relating_organizational_project", "related_organizational_project"];
        mapper.relationship(relationship, ends, &[Project_relationship])
    });
    mapper.each("contract", contract);
    mapper.each("contract_relationship", |mapper, relationship| {
        mapper.relationship(relationship, ["relating_contract", "related_contract"], &[Contract_relationship])
    });
}

pub fn assign(mapper: &mut Mapper) {
    mapper.absorb("organizational_project_assignment", project_assignment);
    mapper.absorb("contract_assignment", contract_assignment);
}

fn project<'f>(mapper: &mut Mapper<'f>, entity: Entity<'f>) -> Option<ObjectId> {
    let project = mapper
        .root(entity, Project)
        .text(Project::Id, "id")
        .or_text(Project::Id, "name")
        .text(Project::Name, "name")
        .text(Project::Description, "description")
        .id();
    for organization in mapper.listed(entity, "responsible_organizations") {
        mapper
            .child(entity, organization, Person_organization_assignment)
            .set(Person_organization_assignment::Role, "responsible organization")
            .set(Person_organization_assignment::Is_applied_to, project);
    }
    Some(project)
}

/// Adds the activities among the items to the project's work program. The others become its `Is_applied_to`.
fn project_assignment<'f>(mapper: &mut Mapper<'f>, assignment: Entity<'f>) -> Option<()> {
    let project = mapper.target(assignment, "assigned_organizational_project", Project)?;
    mapper.role(assignment);
    let objects = mapper.listed(assignment, "items").into_iter();
    let (activities, others): (Vec<_>, _) = objects.partition(|&id| mapper.draft.type_of(id).is_a(Activity));
    let affected = mapper.targets(assignment, others, Project::Is_applied_to);
    mapper
        .draft
        .edit(project)
        .set_all(Project::Work_program, activities)
        .set_all(Project::Is_applied_to, affected);
    Some(())
}

fn contract<'f>(mapper: &mut Mapper<'f>, contract: Entity<'f>) -> Option<ObjectId> {
    let kind = mapper.take(contract, "kind").and_then(|kind| kind.text("description"));
    let object = mapper
        .root(contract, Contract)
        .text(Contract::Document_id, "name")
        .text(Contract::Name, "name")
        .text(Contract::Description, "purpose")
        .set(Contract::Contract_type, kind)
        .id();
    documents::categorize(mapper, object, [Some("contract".into())]);
    Some(object)
}

fn contract_assignment<'f>(mapper: &mut Mapper<'f>, assignment: Entity<'f>) -> Option<()> {
    let contract = mapper.target(assignment, "assigned_contract", Contract)?;
    let role = mapper.role(assignment).name.unwrap_or("contracted element".into());
    for object in mapper.listed(assignment, "items") {
        if mapper.draft.type_of(object).role_for_child(Document_assignment).is_some() {
            documents::assign_to(mapper, assignment, contract, object, Some(&role));
        } else {
            mapper
                .child(assignment, contract, Contract_assignment)
                .set(Contract_assignment::Is_applied_to, object)
                .set(Contract_assignment::Role, &role);
        }
    }
    Some(())
}
