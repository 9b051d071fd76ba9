//! Three groups of types that sharing, hiding and writing treat alike.

use super::TypeId;
use super::names::*;

const VOCABULARY: [TypeId; 15] = [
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
    /// Words that many files and projects share: a unit, a status, a date, an organization.
    pub fn is_vocabulary(self) -> bool {
        self.is_one_of(&VOCABULARY)
    }

    /// Objects with no identity of their own, which exist only to say something about another.
    pub fn is_anonymous(self) -> bool {
        self.is_one_of(&ANONYMOUS)
    }

    /// The nodes and edges of structures, as opposed to what describes them.
    pub fn is_structural(self) -> bool {
        self.is_one_of(&STRUCTURAL)
    }

    fn is_one_of(self, types: &[Self]) -> bool {
        types.iter().any(|&ty| self.is_a(ty))
    }
}
