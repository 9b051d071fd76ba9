//! The import rules for contracts, including export licenses: section 7 of the change management practices.

use super::{documents, people};
use crate::formats::ap242::entity::Entity;
use crate::formats::ap242::mapper::Mapper;
use crate::model::graph::ObjectId;
use crate::model::names::*;

/// The role that the practices recommend.
const CONTROLLED_BY: &str = "controlled by";

pub fn map(mapper: &mut Mapper) {
    mapper.map_each("Contract", |mapper, entity| {
        let contract = mapper.add_root(entity, Contract, &[("Id", Contract::Document_id)])?;
        documents::classify(mapper, contract, "contract");
        Some(contract)
    });
    mapper.map_as_children("ContractRelationship", Contract_relationship, &[]);
}

pub fn map_assignments(mapper: &mut Mapper) {
    mapper.map_each("ContractAssignment", assignment);
    mapper.map_each("OrganizationInContract", party);
}

/// Puts the parent object under a contract. No fallback is used: a license covers exactly what it is assigned to.
fn assignment<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    let (parent, contract) =
        (mapper.parent_object(entity)?, mapper.target(entity, "AssignedContract", Contract)?);
    let role = entity.text("Role").unwrap_or(CONTROLLED_BY);
    Some(mapper.draft.put_under_contract(parent, contract, role))
}

fn party<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    let organization = people::party(mapper, entity, "ContractedOrganization")?;
    let renamed = [
        ("OrganizationRole", Person_organization_assignment::Role),
        ("SignedContracts", Person_organization_assignment::Is_applied_to),
    ];
    mapper.add_child(entity, organization, Person_organization_assignment, &renamed)
}
