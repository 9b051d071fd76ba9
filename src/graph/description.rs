//! A structure with everything that describes it, and nothing of any other structure.

use super::product::Product;
use super::{IdSet, ObjectId, Objects, depth_first};
use crate::model::names::*;
use crate::model::{Kind, RoleId};

/// The references by which one object says something about another. They are followed only backwards,
/// from what is described, since their other targets are other subjects.
const ABOUT: [RoleId; 17] = [
    Accuracy::Is_defined_for,
    Activity_element::Element,
    Activity_method_assignment::Associated_request,
    Approval::Is_applied_to,
    Classification_association::Classified_element,
    Date_and_person_assignment::Is_applied_to,
    Date_time_assignment::Is_applied_to,
    Effectivity_assignment::Effective_element,
    Item_property_association::Described_element,
    Item_shape::Described_object,
    Material::Described_element,
    Person_organization_assignment::Is_applied_to,
    Process_property_association::Described_element,
    Specific_document_classification::Associated_document,
    Specific_item_classification::Associated_item,
    Work_order::Is_controlling,
    Work_request::Scope,
];

/// These items with all their versions, and the versions, definitions, usages and instances below them.
pub fn structure_below(objects: &impl Objects, items: impl Iterator<Item = ObjectId>) -> IdSet {
    let mut structure: IdSet = items
        .flat_map(|item| objects.targets(item, Item::Item_version))
        .flat_map(|version| objects.lineage(version))
        .collect();
    let tops: Vec<_> = structure
        .iter()
        .flat_map(|version| objects.targets(version, Item_version::Design_discipline_item_definition))
        .collect();
    let children = |parent| objects.usages(parent).filter_map(|usage| objects.used_definition(usage));
    for definition in depth_first(tops, children).finished {
        structure.extend(objects.lineage(definition));
        for relationship in
            objects.targets(definition, Assembly_definition::Item_definition_instance_relationship)
        {
            structure.extend([relationship].into_iter().chain(objects.instance(relationship)));
        }
    }
    structure
}

/// `structure`, and the documents, properties, placements, approvals and changes that describe it.
pub fn described(objects: &impl Objects, structure: &IdSet) -> IdSet {
    let is_outside = |id| {
        objects
            .lineage(id)
            .any(|id| objects.type_of(id).is_none_or(|ty| ty.is_structural()) && !structure.contains(id))
    };
    let references =
        |id| objects.fields(id).iter().filter_map(|field| Some((field.role, field.value.as_reference()?)));
    let belongs = |id| {
        !is_outside(id) && !references(id).any(|(role, target)| role.is_essential() && is_outside(target))
    };

    // An object that is reached only as an owner comes without its other children.
    let (mut reached, mut whole) = (IdSet::default(), IdSet::default());
    let mut waiting: Vec<_> = structure.iter().map(|id| (id, true)).collect();
    while let Some((id, is_whole)) = waiting.pop() {
        if !belongs(id) {
            continue;
        }
        let is_shared = objects.is_under_vocabulary(id);
        if reached.insert(id) {
            waiting.extend(objects.owner(id).map(|owner| (owner, false)));
            waiting.extend(
                references(id).filter(|(role, _)| !ABOUT.contains(role)).map(|(_, target)| (target, true)),
            );
            if !is_shared {
                waiting.extend(
                    ABOUT.iter().flat_map(|&role| objects.incoming(id, role)).map(|holder| (holder, true)),
                );
            }
        }
        if is_whole && !is_shared && whole.insert(id) {
            let is_about_another = |child| references(child).any(|(role, _)| ABOUT.contains(&role));
            let children = objects
                .links_to(id)
                .filter(|&(role, child)| role.kind() == Kind::Child && !is_about_another(child));
            waiting.extend(children.map(|(_, child)| (child, true)));
        }
    }
    reached
}
