//! Which links carry a grant that is narrowed to an assembly, from one object to the next.
//!
//! A usage carries it to the part, and an assignment to the drawing. A link that is not listed here only
//! mentions its target and carries nothing: that a drawing is derived from another gives no right to that one.

use std::sync::LazyLock;

use crate::model::graph::{Graph, ObjectId, Objects};
use crate::model::names::*;
use crate::model::{Kind, RoleId, Step, TypeId};

/// How far a grant covers an object.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Level {
    /// It may be seen, but neither changed nor downloaded. Example: a unit that hidden parts use too.
    View,
    /// All rights of the grant hold. Example: a part below the assembly, of which one version is used.
    Rights,
    /// They also hold for all its versions or forms. Example: the assembly itself, or an assigned document.
    Whole,
}

/// What one step along a link passes on.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Carries {
    Nothing,
    /// Nothing, but the object that it leads to is not covered further than the one that it leaves. Such a
    /// step goes from a mentioned object back to the relationship that mentions it.
    Mention,
    /// The view, whatever the grant allows.
    View,
    /// What the grant gives on the object that it leaves.
    Same,
    /// The view. The other rights too, if every such link of the object comes from one that has them.
    Shared,
    /// The second level, from an object that has at least the first.
    Only(Level, Level),
}

/// References to what the holder is made of, or says in full.
const CONTENTS: [RoleId; 6] = [
    Assembly_component_relationship::Placement,
    Digital_document::File,
    Document_assignment::Assigned_document,
    Item_definition_instance_relationship::Related,
    Physical_document::Component,
    Shape_description_association::Defining_geometry,
];

/// References to a placement from outside a usage. They are contents too.
const PLACEMENTS: [RoleId; 2] =
    [Geometrical_relationship::Definition_placement, Tool_part_relationship::Placement];

/// References by which the holder says something about its targets. They carry backwards.
const SUBJECTS: [RoleId; 17] = [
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

/// Beside the shared words, the types that a reference brings along, since they only spell out a value.
const VALUES: [TypeId; 23] = [
    Activity_method,
    Address,
    Cartesian_point,
    Classification_system,
    Date_and_person_organization,
    Direction,
    Document_content_property,
    Document_creation_property,
    Document_location_property,
    Document_size_property,
    Duration,
    Event_reference,
    External_file_id_and_location,
    External_library_reference,
    General_classification,
    Property_value,
    Rectangular_size,
    Specification,
    Specification_category,
    Specification_expression,
    Axis2_placement_3d,
    Transformation,
    Translations,
];

/// References that relate two words or values. They only mention the second.
const BETWEEN_VALUES: [RoleId; 5] = [
    General_classification_hierarchy::Sub_classification,
    Property_relationship::Related,
    Specific_document_classification_hierarchy::Sub_classification,
    Specific_item_classification_hierarchy::Sub_classification,
    Specification_category_hierarchy::Sub_category,
];

/// The compositions that hold versions and their forms.
const VERSIONS: [RoleId; 4] = [
    Document::Document_version,
    Document_version::Document_representation,
    Item::Item_version,
    Item_version::Design_discipline_item_definition,
];

/// The children that each say something about another object, so that their owner is shared among those.
const STATEMENTS: [TypeId; 13] = [
    Activity_element,
    Activity_method_assignment,
    Approval,
    Classification_association,
    Date_and_person_assignment,
    Date_and_person_organization,
    Date_time_assignment,
    Effectivity_assignment,
    External_file_id_and_location,
    Person_in_organization,
    Person_organization_assignment,
    Property_value_association,
    Property_value_representation,
];

/// What a step carries, whatever objects it lies between.
pub fn carries(step: Step) -> Carries {
    static TABLE: LazyLock<Vec<[Carries; 2]>> = LazyLock::new(|| {
        let both_ways = |role: RoleId| match role.kind() {
            Kind::Reference => of_reference(role),
            Kind::Child => of_composition(role),
            _ => [Carries::Nothing; 2],
        };
        RoleId::all().map(both_ways).collect()
    });
    match step {
        Step::Forward(role) => TABLE[role.index()][0],
        Step::Inverse(role) => TABLE[role.index()][1],
    }
}

/// To the target, and back to the holder.
fn of_reference(role: RoleId) -> [Carries; 2] {
    let is_value = |ty: &TypeId| ty.is_vocabulary() || VALUES.iter().any(|&value| ty.is_a(value));
    match role {
        _ if CONTENTS.contains(&role) || PLACEMENTS.contains(&role) => {
            [Carries::Only(Level::Rights, Level::Whole), Carries::Nothing]
        }
        _ if SUBJECTS.contains(&role) => [Carries::Nothing, Carries::Shared],
        // A placement relates the models of parent and child, and cannot be shown without them.
        Geometric_model_relationship::Related => [Carries::Only(Level::Whole, Level::View), Carries::Mention],
        _ if role.targets().iter().all(is_value) && !BETWEEN_VALUES.contains(&role) => {
            [Carries::Shared, Carries::Nothing]
        }
        _ if role.is_essential() => [Carries::Nothing, Carries::Mention],
        _ => [Carries::Nothing; 2],
    }
}

/// Down to the children, and up to the owner.
fn of_composition(role: RoleId) -> [Carries; 2] {
    match role {
        _ if VERSIONS.contains(&role) => [Carries::Only(Level::Whole, Level::Whole), Carries::Same],
        _ if role.targets().iter().any(|ty| STATEMENTS.contains(ty)) => [Carries::Nothing, Carries::Shared],
        Design_discipline_item_definition::Item_instance => {
            [Carries::Nothing, Carries::Only(Level::Whole, Level::Rights)]
        }
        Digital_file::External_model => [Carries::Same; 2],
        Geometric_model::Geometric_model_relationship | External_model::Geometric_model_relationship => {
            [Carries::Same, Carries::View]
        }
        _ => [Carries::Same, Carries::Nothing],
    }
}

impl Carries {
    /// The most that such a step passes on from an object of this level.
    pub fn at_most(self, level: Level) -> Option<Level> {
        match self {
            Self::Nothing | Self::Mention => None,
            Self::View => Some(Level::View),
            Self::Same | Self::Shared => Some(level.min(Level::Rights)),
            Self::Only(needed, given) => (level >= needed).then_some(given),
        }
    }
}

/// What a step passes on from this very object.
pub fn passed_on(graph: &Graph, from: ObjectId, level: Level, step: Step) -> Option<Level> {
    let most = carries(step).at_most(level)?;
    match step {
        // Only a usage brings its part along. A collection merely lists one.
        Step::Forward(Item_definition_instance_relationship::Related) => {
            Some(if graph.is_a(from, Assembly_component_relationship) { most } else { Level::Rights })
        }
        Step::Inverse(Design_discipline_item_definition::Item_instance) => {
            (!graph.is_a(from, Specified_instance)).then_some(most)
        }
        // What is said about a shared word, or kept under it, is not about the parts that use the word.
        Step::Forward(role) if role.kind() == Kind::Child => {
            (!graph.is_under_vocabulary(from)).then_some(most)
        }
        Step::Inverse(role) if role.kind() == Kind::Reference => {
            (!graph.is_under_vocabulary(from)).then_some(most)
        }
        _ => Some(most),
    }
}
