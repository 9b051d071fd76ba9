//! What a grant on one assembly covers, worked out from the manual's table in the plainest way.
//!
//! It shares no code and no table with the server. It names every link of the model, so a new one fails the
//! tests until someone has decided what it carries.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use super::oracle::Set;
use crate::model::graph::{Graph, ObjectId, Objects};
use crate::model::names::*;
use crate::model::{Form, Kind, RoleId};

#[derive(Clone, Copy, PartialEq, Debug)]
enum Meaning {
    /// The holder is made of the target.
    Content,
    /// The target spells out a value of the holder.
    Value,
    /// The holder says something about the target.
    About,
    Mention,
    /// The child is a version or a form of its owner.
    Version,
    Instance,
    /// The child tells more about its owner.
    Detail,
    /// The child applies its owner to something else.
    Statement,
}

/// A role goes by its full name, or else by its own.
const REFERENCES: [(Meaning, &str); 4] = [
    (
        Meaning::Content,
        "Item_definition_instance_relationship.Related Assigned_document File Component Defining_geometry
         Assembly_component_relationship.Placement Tool_part_relationship.Placement Definition_placement",
    ),
    (
        Meaning::About,
        "Is_defined_for Activity_element.Element Associated_request Is_applied_to Classified_element
         Effective_element Described_element Described_object Associated_document Associated_item Is_controlling
         Work_request.Scope",
    ),
    (
        Meaning::Value,
        "Classified_as Alias_scope Is_approved_by Planned_date Actual_date Approval.Scope Associated_category
         Associated_condition Associated_specification Additional_context Initial_context Creation
         Common_location Representation_format Size Content Quantity Destination Is_defined_in Model_placement
         Selected_quantity Concerned_organization Supplying_organization Requestor Actual_end_date
         Planned_end_date Planned_start_date Actual_start_date Chosen_method Used_classification_system Location
         Axis Ref_direction Unit_of_values Attribute_definition Associated_classification Supplier
         Is_relevant_for Real_world_scale Languages Document_file_type External_id_and_location File_format
         Size_format File_size Page_count Period Start_definition End_definition Condition Offset
         Classification_source Visitor_address Delivery_address Postal_address Preferred_business_address
         Allowed_unit Property_source Values Unit_component Density Width Height Referenced_standard Category
         Operand Local_origin Axis1 Axis2 Axis3 Transformation_origin Transformation_target Notified_person
         Associated_organization Waiting_time Cycle_time Defining_specification Global_unit Definition
         Environment_condition Included_specification Process_operation_input_or_output.Placement
         Process_operation_resource_assignment.Placement",
    ),
    (
        Meaning::Mention,
        "Related Contract_assignment.Is_applied_to Project.Is_applied_to Associated_inclusion Placement
         Reference_product_component Is_solution_for Is_based_on Related_item_definition Effective_view
         Sub_classification Sub_category Associated_function Upper_usage Related_instance Assembly_context
         Usage_context Associated_property_value Request Resolved_request Allowed_value Base_element
         Final_specification Is_influenced_by Is_valid_for Effective_work Event_context Is_realization_of Plan
         Operation_definition Produced_output Work_program Physical_component Test_activity Test_result Element
         Concerned_shape Resource_definition Product Validity_context",
    ),
];

const COMPOSITIONS: [(Meaning, &str); 4] = [
    (Meaning::Version, "Item_version Design_discipline_item_definition Document_version Document_representation"),
    (Meaning::Instance, "Design_discipline_item_definition.Item_instance"),
    (
        Meaning::Statement,
        "Activity_element Activity_method_assignment Approval Classification_association
         Date_and_person_assignment Date_and_person_organization Date_time_assignment Effectivity_assignment
         External_file_id_and_location Person_in_organization Person_organization_assignment
         Property_value_association Property_value_representation",
    ),
    (
        Meaning::Detail,
        "Alias_identification Change Configuration Document_assignment Simple_property_value Element_delivery
         External_model Item_function_association Instance_placement Component_placement Product_design
         Further_product_design Manufacturing_configuration Observation_consequence Contract_assignment
         Design_constraint_association Shape_element Shape_description_association Material_property_association
         Physical_instance_test_result Process_operation_resource_assignment Process_operation_input_or_output
         Class_category_association Class_condition_association Class_inclusion_association
         Class_specification_association Product_identification Item_instance Specification_inclusion
         General_classification_hierarchy Specific_document_classification_hierarchy
         Specific_item_classification_hierarchy Specification_category_hierarchy Activity_relationship
         Activity_element_relationship Approval_relationship Class_structure_relationship
         Complex_product_relationship Contract_relationship Design_constraint_relationship Document_structure
         Document_version_relationship Effectivity_relationship Geometric_model_relationship
         Item_definition_instance_relationship Item_definition_relationship Item_instance_relationship
         Item_version_relationship Physical_assembly_relationship Process_operation_definition_relationship
         Process_operation_occurrence_relationship Process_plan_relationship Product_structure_relationship
         Project_relationship Property_relationship Shape_element_relationship Work_order_relationship
         Work_request_relationship",
    ),
];

static MEANINGS: LazyLock<BTreeMap<RoleId, Meaning>> = LazyLock::new(|| {
    let meaning = |role: RoleId| {
        let table = if role.kind() == Kind::Child { COMPOSITIONS } else { REFERENCES };
        let find =
            |name: &str| table.into_iter().find(|(_, names)| names.split_whitespace().any(|n| n == name));
        let translations = (role.form() == Form::Attribute).then_some((Meaning::Value, ""));
        let found = translations.or_else(|| find(&role.to_string())).or_else(|| find(role.name()));
        (role, found.unwrap_or_else(|| panic!("decide whether {role} carries a grant")).0)
    };
    RoleId::all().filter(|role| role.is_link()).map(meaning).collect()
});

#[derive(Clone, Default, PartialEq)]
pub struct Covered {
    pub viewed: Set,
    /// Those on which the other rights hold too.
    pub owned: Set,
    /// Those that come with all their versions.
    whole: Set,
}

/// `own` is the project.
pub fn covered(graph: &Graph, own: &Set, assembly: &str) -> Covered {
    let mut covered = Covered::default();
    loop {
        let mut next = one_step_further(graph, &covered);
        next.whole.extend(own.iter().filter(|&&id| graph.text(id, Item::Id) == Some(assembly)));
        let whole = &next.whole & own;
        let owned = &(&next.owned & own) | &whole;
        let next = Covered { viewed: &(&next.viewed & own) | &owned, owned, whole };
        if next == covered {
            return covered;
        }
        covered = next;
    }
}

fn one_step_further(graph: &Graph, now: &Covered) -> Covered {
    let mut next = Covered::default();
    // For each object, whether all that share it are owned, and the objects that it mentions and needs.
    let (mut shared, mut mentioned) = (BTreeMap::<ObjectId, bool>::new(), Vec::new());
    let pass = |next: &mut Covered, from, to| {
        next.viewed.extend(now.viewed.contains(&from).then_some(to));
        next.owned.extend(now.owned.contains(&from).then_some(to));
    };
    for (holder, object) in graph.iter() {
        for (target, role) in object.links() {
            let mut share = |next: &mut Covered, from, to, counts: bool| {
                next.viewed.extend((counts && now.viewed.contains(&from)).then_some(to));
                *shared.entry(to).or_insert(true) &= counts && now.owned.contains(&from);
            };
            let is_word = graph.is_under_reference_data(target);
            match MEANINGS[&role] {
                Meaning::Content if !now.owned.contains(&holder) => {}
                Meaning::Content if role == Next_higher_assembly::Related => {
                    let is_usage = object.ty.is_a(Assembly_component_relationship);
                    if is_usage { &mut next.whole } else { &mut next.owned }.insert(target);
                }
                Meaning::Content => _ = next.whole.insert(target),
                Meaning::Value | Meaning::Statement => share(&mut next, holder, target, true),
                Meaning::About => share(&mut next, target, holder, !is_word),
                Meaning::Mention => mentioned.extend(role.is_essential().then_some((holder, target))),
                Meaning::Version => {
                    pass(&mut next, holder, target);
                    next.whole.extend(now.whole.contains(&target).then_some(holder));
                }
                Meaning::Instance => {
                    let is_used = now.whole.contains(&holder) && object.ty != Specified_instance;
                    next.owned.extend(is_used.then_some(target));
                }
                Meaning::Detail if is_word => {}
                Meaning::Detail => pass(&mut next, target, holder),
            }
            // Geometry comes with its file, and a placement with the models that it relates.
            if role == Digital_file::External_model {
                pass(&mut next, holder, target);
            } else if object.ty.is_a(Geometric_model_relationship) {
                let is_owner = role.kind() == Kind::Child && now.viewed.contains(&holder);
                let is_placed = role == Geometric_model_relationship::Related && now.whole.contains(&holder);
                next.viewed.extend((is_owner || is_placed).then_some(target));
            }
        }
    }
    next.owned.extend(shared.into_iter().filter(|&(_, is_owned)| is_owned).map(|(id, _)| id));
    next.viewed.extend(&next.owned);
    for (holder, target) in mentioned {
        if !now.owned.contains(&target) {
            next.owned.remove(&holder);
        }
        if !now.viewed.contains(&target) {
            next.viewed.remove(&holder);
        }
    }
    next
}
