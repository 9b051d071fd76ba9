//! Three groups of types that import, access control and writing treat specially: reference data, anonymous objects
//! and structural objects.

use super::TypeId;
use super::names::*;

const REFERENCE_DATA: [TypeId; 15] = [
    Application_context,
    Approval_status,
    Cartesian_coordinate_space,
    Data_environment,
    Date_time,
    Document_format_property,
    Document_type_property,
    Language,
    Material,
    Organization,
    Person,
    Property,
    Specific_document_classification,
    Specific_item_classification,
    Unit,
];

const ANONYMOUS: [TypeId; 10] = [
    Axis2_placement_3d,
    Cartesian_point,
    Direction,
    Duration,
    Geometric_model,
    Geometric_model_relationship,
    Property_value,
    Property_value_representation,
    Transformation,
    Translations,
];

const STRUCTURAL: [TypeId; 11] = [
    Complex_product,
    Design_discipline_item_definition,
    Item,
    Item_definition_instance_relationship,
    Item_instance,
    Item_version,
    Physical_instance,
    Process_operation_occurrence,
    Process_plan,
    Product_class,
    Project,
];

impl TypeId {
    /// Whether this is reference data, which all files and projects share: a unit, a status, a date, an organization.
    pub fn is_reference_data(self) -> bool {
        self.is_one_of(&REFERENCE_DATA)
    }

    /// Whether such an object has no identity of its own and only describes another one, as a point or a value does.
    pub fn is_anonymous(self) -> bool {
        self.is_one_of(&ANONYMOUS)
    }

    /// Whether such an object is a node or an edge of a structure, as an item or a usage is.
    pub fn is_structural(self) -> bool {
        self.is_one_of(&STRUCTURAL)
    }

    fn is_one_of(self, types: &[Self]) -> bool {
        types.iter().any(|&ty| self.is_a(ty))
    }
}
