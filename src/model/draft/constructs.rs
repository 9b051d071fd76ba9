//! Groups of objects that every loader builds the same way. `graph::product` reads them back.

use super::{Draft, IntoValue};
use crate::model::geometry::{BoundingBox, Placement, Vector};
use crate::model::graph::ObjectId;
use crate::model::graph::product::BOUNDING_BOX;
use crate::model::names::*;
use crate::model::shape::Shape;
use crate::model::{RoleId, TypeId};

/// The name of an object that the model requires and the file lacks.
pub const UNKNOWN: &str = "unknown";

const MILLIMETRE: &str = "millimetre";

impl Draft {
    pub fn context(&mut self, domain: &str, stage: &str) -> ObjectId {
        let values: [(RoleId, &dyn IntoValue); 2] = [
            (Application_context::Application_domain, &domain),
            (Application_context::Life_cycle_stage, &stage),
        ];
        self.shared(None, Application_context, &values)
    }

    pub fn unit(&mut self, name: &str) -> ObjectId {
        self.shared(None, Unit, &[(Unit::Unit_name, &name)])
    }

    pub fn numerical_value(&mut self, name: &str, value: f64, unit: Option<ObjectId>) -> ObjectId {
        self.root(Numerical_value)
            .set(Numerical_value::Value_name, name)
            .set(Numerical_value::Value_component, value)
            .set(Numerical_value::Unit_component, unit)
            .id()
    }

    /// Adds a usage of `instance` to the definition `parent`, which becomes an assembly.
    pub fn usage(&mut self, parent: ObjectId, ty: TypeId, instance: ObjectId) -> ObjectId {
        self.edit(parent).specialize(Assembly_definition);
        self.child(parent, ty).set(Item_definition_instance_relationship::Related, instance).id()
    }

    /// The one `Item_shape` of a definition or instance.
    pub fn shape(&mut self, described: ObjectId) -> ObjectId {
        if let Some(&shape) = self.shapes.get(&described) {
            return shape;
        }
        let shape = self.root(Item_shape).set(Item_shape::Described_object, described).id();
        self.shapes.insert(described, shape);
        shape
    }

    /// The one `Geometric_model` of a definition. It is in millimetres, whatever the file uses.
    pub fn geometric_model(&mut self, definition: ObjectId) -> ObjectId {
        if let Some(&model) = self.models.get(&definition) {
            return model;
        }
        let space = self.millimetre_space();
        let model = self.root(Geometric_model).set(Geometric_model::Is_defined_in, space).id();
        let shape = self.shape(definition);
        self.child(shape, Shape_description_association)
            .set(Shape_description_association::Role, "detailed representation")
            .set(Shape_description_association::Defining_geometry, model);
        self.models.insert(definition, model);
        model
    }

    pub fn millimetre_space(&mut self) -> ObjectId {
        let unit = self.unit(MILLIMETRE);
        self.shared(
            None,
            Cartesian_coordinate_space_3d,
            &[(Cartesian_coordinate_space::Unit_of_values, &unit)],
        )
    }

    /// Adds the objects that place the `child` definition in `parent`. Returns the target for a usage's `Placement`.
    pub fn placement(&mut self, parent: ObjectId, child: ObjectId, placement: &Placement) -> ObjectId {
        let (outer, inner) = (self.geometric_model(parent), self.geometric_model(child));
        let transformation = self.transformation(placement);
        self.child(outer, Geometric_model_relationship_with_transformation)
            .set(Geometric_model_relationship::Related, inner)
            .set(Geometric_model_relationship::Relation_type, "placement")
            .set(Geometric_model_relationship_with_transformation::Model_placement, transformation)
            .id()
    }

    pub fn transformation(&mut self, placement: &Placement) -> ObjectId {
        let origin = self.vector(Cartesian_point, Cartesian_point::Coordinates, placement.origin);
        let [x, y, z] = placement.axes.map(|axis| self.vector(Direction, Direction::Direction_ratios, axis));
        self.root(Explicit_transformation_3d)
            .set(Explicit_transformation_3d::Local_origin, origin)
            .set(Explicit_transformation_3d::Axis1, x)
            .set(Explicit_transformation_3d::Axis2, y)
            .set(Explicit_transformation_3d::Axis3, z)
            .id()
    }

    fn vector(&mut self, ty: TypeId, role: RoleId, [x, y, z]: Vector) -> ObjectId {
        self.shared(None, ty, &[(role, &x), (role, &y), (role, &z)])
    }

    /// The one `General_property` with this name.
    pub fn general_property(&mut self, name: &str) -> ObjectId {
        self.shared(
            None,
            General_property,
            &[(Property::Id, &name), (General_property::Property_type, &name)],
        )
    }

    /// Gives `element` a `property` with this `value`. Returns the association.
    pub fn assign_property(&mut self, element: ObjectId, property: ObjectId, value: ObjectId) -> ObjectId {
        let representation = self
            .child(value, Property_value_representation)
            .set(Property_value_representation::Definition, property)
            .id();
        let (ty, role) = if Process_property_association::Described_element.accepts(self.type_of(element)) {
            (Process_property_association, Process_property_association::Described_element)
        } else {
            (Item_property_association, Item_property_association::Described_element)
        };
        self.child(representation, ty).set(role, element).id()
    }

    /// Records the box around a definition's own geometry.
    pub fn bounding_box(&mut self, definition: ObjectId, bounds: &BoundingBox) {
        self.own_shape(definition, &Shape { bounds: *bounds, fingerprint: None });
    }

    /// Records the box around a definition's own geometry, and its fingerprint. That is the `Description` of the box's
    /// association: a field of the standard, so that every container carries it.
    pub fn own_shape(&mut self, definition: ObjectId, Shape { bounds, fingerprint }: &Shape) {
        let unit = self.unit(MILLIMETRE);
        let ranges = [0, 1, 2].map(|axis| {
            self.root(Value_range)
                .set(Value_range::Value_name, ["x", "y", "z"][axis])
                .set(Value_range::Unit_component, unit)
                .set(Value_range::Lower_limit, bounds.min[axis])
                .set(Value_range::Upper_limit, bounds.max[axis])
                .id()
        });
        let list = self
            .root(Value_list)
            .set(Value_list::Value_name, BOUNDING_BOX)
            .set_all(Value_list::Values, ranges)
            .id();
        let property = self.general_property(BOUNDING_BOX);
        let association = self.assign_property(definition, property, list);
        let text = fingerprint.map(|fingerprint| fingerprint.to_string());
        self.edit(association).set(Property_value_association::Description, text);
    }

    /// Adds a named text as a `Simple_string_value` child. It is for texts that the object's type has no role for.
    pub fn add_string_value(&mut self, object: ObjectId, name: &str, text: &str) {
        self.child(object, Simple_string_value)
            .set(Simple_string_value::Value_name, name)
            .set(Simple_string_value::Value_type, "general")
            .set(Simple_string_value::Value_specification, text);
    }

    /// Assigns a contract to an object: by the standard's `Document_assignment` if the object can hold one, and
    /// otherwise by a `Contract_assignment`. Returns the assignment.
    pub fn put_under_contract(&mut self, object: ObjectId, contract: ObjectId, role: &str) -> ObjectId {
        if self.type_of(object).role_for_child(Document_assignment).is_some() {
            let mut assignment = self.child(object, Document_assignment);
            assignment.set(Document_assignment::Assigned_document, contract);
            assignment.set(Document_assignment::Role, role).id()
        } else {
            let mut assignment = self.child(contract, Contract_assignment);
            assignment.set(Contract_assignment::Is_applied_to, object);
            assignment.set(Contract_assignment::Role, role).id()
        }
    }

    /// Gives a local text its language, and its translations as pairs of language and text.
    pub fn translate(
        &mut self,
        id: ObjectId,
        role: RoleId,
        language: Option<&str>,
        translations: &[(&str, &str)],
    ) {
        let (Some(language_role), Some(translations_role)) = (role.language(), role.translations()) else {
            return;
        };
        self.edit(id).set(language_role, language);
        if !translations.is_empty() {
            let list = self
                .root(Translations)
                .set_all(Translations::Translation_language, translations.iter().map(|pair| pair.0))
                .set_all(Translations::Translation, translations.iter().map(|pair| pair.1))
                .id();
            self.edit(id).set(translations_role, list);
        }
    }
}
