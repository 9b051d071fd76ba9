//! Projects and contracts (PLM Services 2.4.10.4, usage guide 15.3 and 15.4).

use super::documents;
use super::support::*;
use crate::model::names::*;

pub fn map(mapper: &mut Mapper) {
    mapper.map_each("organizational_project", project);
    mapper.map_each("organizational_project_relationship", |mapper, relationship| {
        let ends = ["relating_organizational_project", "related_organizational_project"];
        mapper.map_relationship(relationship, ends, &[Project_relationship])
    });
    mapper.map_each("contract", contract);
    mapper.map_each("contract_relationship", |mapper, relationship| {
        mapper.map_relationship(
            relationship,
            ["relating_contract", "related_contract"],
            &[Contract_relationship],
        )
    });
}

pub fn assign(mapper: &mut Mapper) {
    mapper.apply_each("organizational_project_assignment", project_assignment);
    mapper.apply_each("contract_assignment", contract_assignment);
}

fn project<'f>(mapper: &mut Mapper<'f>, entity: Entity<'f>) -> Option<ObjectId> {
    let project = mapper
        .add_root(entity, Project)
        .copy_text(Project::Id, "id")
        .or_copy_text(Project::Id, "name")
        .copy_text(Project::Name, "name")
        .copy_text(Project::Description, "description")
        .id();
    for organization in mapper.listed_objects(entity, "responsible_organizations") {
        mapper
            .add_child(entity, organization, Person_organization_assignment)
            .set(Person_organization_assignment::Role, "responsible organization")
            .set(Person_organization_assignment::Is_applied_to, project);
    }
    Some(project)
}

/// Adds the activities among the items to the project's work program. The others become its `Is_applied_to`.
fn project_assignment<'f>(mapper: &mut Mapper<'f>, assignment: Entity<'f>) -> Option<()> {
    let project = mapper.target(assignment, "assigned_organizational_project", Project)?;
    mapper.use_role(assignment);
    let objects = mapper.listed_objects(assignment, "items").into_iter();
    let (activities, others): (Vec<_>, _) = objects.partition(|&id| mapper.draft.type_of(id).is_a(Activity));
    let affected = mapper.accepted_targets(assignment, others, Project::Is_applied_to);
    mapper
        .draft
        .edit(project)
        .set_all(Project::Work_program, activities)
        .set_all(Project::Is_applied_to, affected);
    Some(())
}

fn contract<'f>(mapper: &mut Mapper<'f>, contract: Entity<'f>) -> Option<ObjectId> {
    let kind = mapper.use_entity(contract, "kind").and_then(|kind| kind.text("description"));
    let object = mapper
        .add_root(contract, Contract)
        .copy_text(Contract::Document_id, "name")
        .copy_text(Contract::Name, "name")
        .copy_text(Contract::Description, "purpose")
        .set(Contract::Contract_type, kind)
        .id();
    documents::categorize(mapper, object, [Some("contract".into())]);
    Some(object)
}

fn contract_assignment<'f>(mapper: &mut Mapper<'f>, assignment: Entity<'f>) -> Option<()> {
    let contract = mapper.target(assignment, "assigned_contract", Contract)?;
    let role = mapper.use_role(assignment).name.unwrap_or("contracted element".into());
    for object in mapper.listed_objects(assignment, "items") {
        if mapper.draft.type_of(object).role_for_child(Document_assignment).is_some() {
            documents::assign_to(mapper, assignment, contract, object, Some(&role));
        } else {
            mapper
                .add_child(assignment, contract, Contract_assignment)
                .set(Contract_assignment::Is_applied_to, object)
                .set(Contract_assignment::Role, &role);
        }
    }
    Some(())
}
