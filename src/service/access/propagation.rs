//! The rules by which a grant on one assembly propagates along links, from one object to the next.
//!
//! A usage propagates it to the part, and an assignment to the drawing. A link that is not listed here only mentions
//! its target and propagates nothing: that a drawing is derived from another gives no right to that one.

use std::sync::LazyLock;

use crate::model::graph::{Graph, ObjectId, Objects};
use crate::model::names::*;
use crate::model::{Kind, RoleId, Step, TypeId};

/// How far a grant covers an object.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum CoverageLevel {
    /// It may be seen, but neither changed nor downloaded. Example: a unit that hidden parts use too.
    View,
    /// All rights of the grant hold. Example: a part below the assembly, of which one version is used.
    Rights,
    /// They also hold for all its versions or forms. Example: the assembly itself, or an assigned document.
    AllVersions,
}

/// What one step along a link gives the object that it leads to.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Propagation {
    Nothing,
    /// Nothing, and the destination is covered no further than the origin. Such a step goes from a mentioned object
    /// back to the relationship that mentions it.
    Mention,
    /// The right to see it, whatever else the grant allows.
    View,
    /// The origin's level, but at most `Rights`.
    Same,
    /// The right to see it. The other rights too, if all its `Shared` links come from objects that have them.
    /// Example: an approval of a covered part and of a hidden one can be seen, but not changed.
    Shared,
    /// The second level, if the origin has at least the first.
    IfAtLeast(CoverageLevel, CoverageLevel),
}

/// References to what the referring object consists of, such as a document's file. They propagate forwards.
const CONTENT_ROLES: [RoleId; 6] = [
    Assembly_component_relationship::Placement,
    Digital_document::File,
    Document_assignment::Assigned_document,
    Item_definition_instance_relationship::Related,
    Physical_document::Component,
    Shape_description_association::Defining_geometry,
];

/// References to a placement from outside a usage. They propagate like [`CONTENT_ROLES`].
const PLACEMENT_ROLES: [RoleId; 2] =
    [Geometrical_relationship::Definition_placement, Tool_part_relationship::Placement];

/// References to what an object is about, such as the part that an approval applies to. They propagate backwards.
const SUBJECT_ROLES: [RoleId; 17] = [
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

/// Types that only express a value. Like reference data, they are visible along with whatever refers to them.
const VALUE_TYPES: [TypeId; 23] = [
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

/// References from one value or piece of reference data to another. They only mention their target.
const BETWEEN_VALUES: [RoleId; 5] = [
    General_classification_hierarchy::Sub_classification,
    Property_relationship::Related,
    Specific_document_classification_hierarchy::Sub_classification,
    Specific_item_classification_hierarchy::Sub_classification,
    Specification_category_hierarchy::Sub_category,
];

/// The roles that hold versions, and the definitions or representations of a version.
const VERSION_ROLES: [RoleId; 4] = [
    Document::Document_version,
    Document_version::Document_representation,
    Item::Item_version,
    Item_version::Design_discipline_item_definition,
];

/// Child types that each describe some other object, as an approval under its status does. Their owner is shared
/// among all the objects that they describe.
const STATEMENT_TYPES: [TypeId; 13] = [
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

/// Looks up what a step propagates in general. [`propagated_level`] adds the exceptions for single objects.
pub fn propagation_of(step: Step) -> Propagation {
    static TABLE: LazyLock<Vec<[Propagation; 2]>> = LazyLock::new(|| {
        let both_ways = |role: RoleId| match role.kind() {
            Kind::Reference => of_reference(role),
            Kind::Child => of_composition(role),
            _ => [Propagation::Nothing; 2],
        };
        RoleId::all().map(both_ways).collect()
    });
    match step {
        Step::Forward(role) => TABLE[role.index()][0],
        Step::Inverse(role) => TABLE[role.index()][1],
    }
}

/// What a reference propagates: to its target, and back to the referring object.
fn of_reference(role: RoleId) -> [Propagation; 2] {
    let is_value = |ty: &TypeId| ty.is_reference_data() || VALUE_TYPES.iter().any(|&value| ty.is_a(value));
    match role {
        _ if CONTENT_ROLES.contains(&role) || PLACEMENT_ROLES.contains(&role) => {
            [Propagation::IfAtLeast(CoverageLevel::Rights, CoverageLevel::AllVersions), Propagation::Nothing]
        }
        _ if SUBJECT_ROLES.contains(&role) => [Propagation::Nothing, Propagation::Shared],
        // A placement relates the models of parent and child, and cannot be shown without them.
        Geometric_model_relationship::Related => {
            [Propagation::IfAtLeast(CoverageLevel::AllVersions, CoverageLevel::View), Propagation::Mention]
        }
        _ if role.targets().iter().all(is_value) && !BETWEEN_VALUES.contains(&role) => {
            [Propagation::Shared, Propagation::Nothing]
        }
        _ if role.is_essential() => [Propagation::Nothing, Propagation::Mention],
        _ => [Propagation::Nothing; 2],
    }
}

/// What a composition propagates: down to the children, and up to the owner.
fn of_composition(role: RoleId) -> [Propagation; 2] {
    match role {
        _ if VERSION_ROLES.contains(&role) => [
            Propagation::IfAtLeast(CoverageLevel::AllVersions, CoverageLevel::AllVersions),
            Propagation::Same,
        ],
        _ if role.targets().iter().any(|ty| STATEMENT_TYPES.contains(ty)) => {
            [Propagation::Nothing, Propagation::Shared]
        }
        Design_discipline_item_definition::Item_instance => {
            [Propagation::Nothing, Propagation::IfAtLeast(CoverageLevel::AllVersions, CoverageLevel::Rights)]
        }
        Digital_file::External_model => [Propagation::Same; 2],
        Geometric_model::Geometric_model_relationship | External_model::Geometric_model_relationship => {
            [Propagation::Same, Propagation::View]
        }
        _ => [Propagation::Same, Propagation::Nothing],
    }
}

impl Propagation {
    /// The highest level that such a step can give, from an object of this level.
    pub fn max_level_from(self, level: CoverageLevel) -> Option<CoverageLevel> {
        match self {
            Self::Nothing | Self::Mention => None,
            Self::View => Some(CoverageLevel::View),
            Self::Same | Self::Shared => Some(level.min(CoverageLevel::Rights)),
            Self::IfAtLeast(needed, given) => (level >= needed).then_some(given),
        }
    }
}

/// The level that a step gives when it starts at the object `from`, which has `level`.
pub fn propagated_level(
    graph: &Graph,
    from: ObjectId,
    level: CoverageLevel,
    step: Step,
) -> Option<CoverageLevel> {
    let most = propagation_of(step).max_level_from(level)?;
    match step {
        // Only a usage brings its part along. A collection merely lists one.
        Step::Forward(Item_definition_instance_relationship::Related) => {
            Some(if graph.is_a(from, Assembly_component_relationship) { most } else { CoverageLevel::Rights })
        }
        Step::Inverse(Design_discipline_item_definition::Item_instance) => {
            (!graph.is_a(from, Specified_instance)).then_some(most)
        }
        // What describes reference data, or is stored under it, is not about the parts that use that data.
        Step::Forward(role) if role.kind() == Kind::Child => {
            (!graph.is_under_reference_data(from)).then_some(most)
        }
        Step::Inverse(role) if role.kind() == Kind::Reference => {
            (!graph.is_under_reference_data(from)).then_some(most)
        }
        _ => Some(most),
    }
}
