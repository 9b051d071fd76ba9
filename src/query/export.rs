//! The selection of objects for an export: a structure to some depth, with what describes it (use case 2.2.9).

use serde::{Deserialize, Serialize};

use super::completion::ReplyObjects;
use super::related_data::with_related_data;
use super::{Query, with_required_objects};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::model::graph::export_control::is_mark;
use crate::model::graph::product::{ID_OWNER, ProductStructure};
use crate::model::graph::{IdSet, ObjectId, Objects, View};
use crate::model::names::*;
use crate::model::{RoleId, TypeId};

/// How much an export holds besides the structure. Each level includes the one before.
#[derive(
    Clone,
    Copy,
    PartialEq,
    Eq,
    Default,
    Debug,
    Serialize,
    Deserialize,
    strum::VariantArray,
    strum::IntoStaticStr,
    strum::EnumMessage,
)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum Detail {
    /// Items, versions, definitions, usages, quantities and placements
    Structure,
    /// The structure with its documents and files
    Documents,
    /// Also properties, people, approvals, configurations and changes
    #[default]
    Full,
}

/// The links from orders, activities and requests to what they change. A change means little without that.
const CHANGE_TARGET_ROLES: [RoleId; 4] =
    [Work_order::Is_controlling, Activity::Activity_element, Activity_element::Element, Work_request::Scope];

/// The links from an item down to its definitions.
const ITEM_TO_DEFINITION_ROLES: [RoleId; 2] =
    [Item::Item_version, Item_version::Design_discipline_item_definition];

/// The pairs of links from a version or an instance to the products that it is configured for.
const PRODUCT_LINKS: [[RoleId; 2]; 3] = [
    [Item_version::Product_design, Product_design::Product],
    [Item_version_with_designs::Further_product_design, Product_design::Product],
    [Item_instance::Configuration, Configuration::Is_solution_for],
];

const DOCUMENT_TYPES: [TypeId; 9] = [
    Document,
    Document_assignment,
    Document_content_property,
    Document_creation_property,
    Document_file,
    Document_format_property,
    Document_location_property,
    Document_size_property,
    Document_type_property,
];

/// Returns the objects that an export by `query` starts from: what it selects, and what that requires (rule 1). The
/// list members of rule 2 are left out, since the query did not choose them.
///
/// Computed objects are not product data, and are left out too. A computed usage is replaced by the stored usages on
/// its path.
pub fn start_objects(view: &View, query: &Query, budget: &Budget) -> Result<IdSet> {
    let (mut answered, mut found) = (view.clone(), ReplyObjects::default());
    query.collect_reply(&mut answered, None, &mut found, budget)?;
    let found = found.objects;
    let (stored, computed): (Vec<_>, Vec<_>) = found.iter().partition(|&id| view.type_of(id).is_some());
    let fields = computed.into_iter().flat_map(|id| answered.fields(id));
    let named: IdSet = fields.filter_map(|field| field.value.as_reference()).collect();
    let usages = named.iter().flat_map(|instance| view.incoming(instance, Next_higher_assembly::Related));
    let is_on_path =
        |&id: &ObjectId| view.is_usage(id) && view.owner(id).is_some_and(|parent| found.contains(parent));
    Ok(stored.into_iter().chain(usages.filter(is_on_path)).collect())
}

/// Returns the objects to export: `starts`, the structure below them, and what describes both.
///
/// Without a `depth` it goes all the way down, unless `starts` has usages: those are a structure already.
pub fn select(
    view: &View,
    starts: &IdSet,
    depth: Option<usize>,
    detail: Detail,
    budget: &Budget,
) -> Result<IdSet> {
    let mut chosen: IdSet = starts.iter().filter(|&id| view.type_of(id).is_some()).collect();
    let has_usages = chosen.iter().any(|id| view.is_usage(id));
    add_change_targets(view, &mut chosen);
    add_definitions(view, &mut chosen);
    add_structure_below(view, &mut chosen, depth.unwrap_or(if has_usages { 0 } else { usize::MAX }), budget)?;
    let details = match detail {
        Detail::Structure => placements_and_id_owners(view, &chosen),
        Detail::Documents => {
            [placements_and_id_owners(view, &chosen), documents(view, &chosen, budget)?].concat()
        }
        Detail::Full => {
            add_products(view, &mut chosen);
            with_related_data(view, &chosen, budget)?.iter().collect()
        }
    };
    chosen.extend(details);
    let mut chosen = with_required_objects(view, chosen, budget)?;
    chosen.extend(export_control_marks(view, &chosen));
    with_required_objects(view, chosen, budget)
}

/// Returns the export-control marks on `chosen`, which are exported at every level of detail. Each comes with its
/// classification system, since that may be what makes it a mark.
fn export_control_marks(view: &View, chosen: &IdSet) -> Vec<ObjectId> {
    let associations =
        chosen.iter().flat_map(|id| view.incoming(id, Classification_association::Classified_element));
    let system = |mark| view.target(view.owner(mark)?, General_classification::Used_classification_system);
    associations
        .filter(|&id| is_mark(view, id))
        .flat_map(|mark| [Some(mark), system(mark)])
        .flatten()
        .collect()
}

fn add_change_targets(view: &View, chosen: &mut IdSet) {
    for role in CHANGE_TARGET_ROLES {
        let subjects: Vec<_> = chosen.iter().flat_map(|id| view.targets(id, role)).collect();
        for subject in subjects {
            chosen.extend(view.owner_chain(subject));
            chosen.extend(view.instance(subject).into_iter().flat_map(|instance| view.owner_chain(instance)));
        }
    }
}

/// Adds all versions of an item if none of them is chosen, and likewise all definitions of a version.
fn add_definitions(view: &View, chosen: &mut IdSet) {
    for role in ITEM_TO_DEFINITION_ROLES {
        let is_open = |&id: &ObjectId| !view.targets(id, role).any(|child| chosen.contains(child));
        let children: Vec<_> = chosen.iter().filter(is_open).flat_map(|id| view.targets(id, role)).collect();
        chosen.extend(children);
    }
}

/// Adds the usages, instances and parts below the chosen definitions, down to `depth` levels.
fn add_structure_below(view: &View, chosen: &mut IdSet, depth: usize, budget: &Budget) -> Result<()> {
    let mut level: Vec<_> =
        chosen.iter().filter(|&id| view.is_a(id, Design_discipline_item_definition)).collect();
    let mut paths = Vec::new();
    for _ in 0..depth {
        if level.is_empty() {
            break;
        }
        for parent in std::mem::take(&mut level) {
            for link in view.targets(parent, Assembly_definition::Item_definition_instance_relationship) {
                budget.spend(1)?;
                let Some(instance) = view.instance(link) else { continue };
                if view.is_a(instance, Specified_instance) {
                    paths.push([link, instance]);
                    continue;
                }
                level.extend(view.owner(instance).filter(|&child| !chosen.contains(child)));
                chosen.extend([link].into_iter().chain(view.owner_chain(instance)));
            }
        }
    }
    // A specified instance names a deeper instance, so it is exported only if that one is.
    for [link, instance] in paths {
        if view.target(instance, Specified_instance::Related_instance).is_some_and(|id| chosen.contains(id)) {
            chosen.extend([link, instance]);
        }
    }
    Ok(())
}

fn add_products(view: &View, chosen: &mut IdSet) {
    for [link, product] in PRODUCT_LINKS {
        let links = chosen.iter().flat_map(|id| view.targets(id, link));
        let products: Vec<_> = links.flat_map(|id| view.targets(id, product)).collect();
        chosen.extend(products.into_iter().flat_map(|id| view.owner_chain(id)));
    }
}

/// Returns the placements, and the assignments of id owners, without which an id is ambiguous.
fn placements_and_id_owners(view: &View, chosen: &IdSet) -> Vec<ObjectId> {
    let owners = chosen
        .iter()
        .flat_map(|id| view.incoming(id, Person_organization_assignment::Is_applied_to))
        .filter(|&id| view.text(id, Person_organization_assignment::Role) == Some(ID_OWNER));
    chosen.iter().filter_map(|id| view.target(id, Next_higher_assembly::Placement)).chain(owners).collect()
}

fn documents(view: &View, chosen: &IdSet, budget: &Budget) -> Result<Vec<ObjectId>> {
    let is_document = |id| DOCUMENT_TYPES.iter().any(|&ty| view.is_a(id, ty));
    Ok(with_related_data(view, chosen, budget)?
        .iter()
        .filter(|&id| view.owner_chain(id).any(is_document))
        .collect())
}
