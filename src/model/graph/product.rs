//! Product structure, read from the generic objects: usages, quantities, placements and shapes.
//!
//! `draft::constructs` builds the groups of objects that this module reads.

use super::{ObjectId, Objects, Value, depth_first};
use crate::model::RoleId;
use crate::model::Step::{self, Forward};
use crate::model::geometry::{BoundingBox, Placement, Vector};
use crate::model::names::*;
use crate::model::shape::{Shape, ShapeFingerprint};

/// The `Value_name` of the list that holds a definition's box, as one range per axis.
pub const BOUNDING_BOX: &str = "bounding box";

/// The `Role` of the assignment that names the owner of an id.
pub const ID_OWNER: &str = "id owner";

/// The unit of a quantity that counts pieces.
pub const EACH: &str = "each";

/// The steps from a `Property_value` to the object that it describes.
pub const VALUE_TO_ELEMENT: [Step; 3] = [
    Forward(Property_value::Property_value_representation),
    Forward(Property_value_representation::Property_value_association),
    Forward(Item_property_association::Described_element),
];

/// Methods that read product structure. Every graph, view and loaded file has them.
pub trait ProductStructure: Objects {
    /// The usages that make up a definition.
    fn usages(&self, definition: ObjectId) -> impl Iterator<Item = ObjectId> {
        let relationships =
            self.targets(definition, Assembly_definition::Item_definition_instance_relationship);
        relationships.filter(|&id| self.is_usage(id))
    }

    /// The usages in which a definition is the child.
    fn where_used(&self, definition: ObjectId) -> impl Iterator<Item = ObjectId> {
        let instances = self.targets(definition, Design_discipline_item_definition::Item_instance);
        instances
            .flat_map(|id| self.incoming(id, Next_higher_assembly::Related))
            .filter(|&id| self.is_usage(id))
    }

    /// Whether `id` is a usage that adds a part to the structure. One of a specified instance does not: it only names
    /// an occurrence further down.
    fn is_usage(&self, id: ObjectId) -> bool {
        self.is_a(id, Assembly_component_relationship)
            && self.instance(id).is_some_and(|instance| !self.is_a(instance, Specified_instance))
    }

    /// The instance that a usage puts into its assembly.
    fn instance(&self, usage: ObjectId) -> Option<ObjectId> {
        self.target(usage, Next_higher_assembly::Related)
    }

    /// The definition, or product identification, that a usage puts into its parent.
    fn used_definition(&self, usage: ObjectId) -> Option<ObjectId> {
        self.owner(self.instance(usage)?)
    }

    /// The item that owns a version, a definition or anything below those.
    fn item_of(&self, id: ObjectId) -> Option<ObjectId> {
        self.owner_chain(id).last().filter(|&root| self.is_a(root, Item))
    }

    /// The id, version id and name to show for a version, a definition or a product identification. A missing one is
    /// empty.
    fn id_version_and_name(&self, node: ObjectId) -> [&str; 3] {
        let roles = [
            [Item::Id, Product_identification::Id],
            [Item_version::Id, Product_identification::Version_id],
            [Item::Name, Product_identification::Name],
        ];
        let text = |roles: [RoleId; 2]| {
            self.owner_chain(node).find_map(|id| roles.iter().find_map(|&role| self.text(id, role)))
        };
        roles.map(|roles| text(roles).unwrap_or_default())
    }

    /// The organization that owns an object's id.
    fn id_owner(&self, id: ObjectId) -> Option<ObjectId> {
        let mut assignments = self.incoming(id, Person_organization_assignment::Is_applied_to);
        let owning = assignments
            .find(|&found| self.text(found, Person_organization_assignment::Role) == Some(ID_OWNER))?;
        let holder = self.owner(owning)?;
        self.target(holder, Person_in_organization::Associated_organization).or(Some(holder))
    }

    /// The parent and child of each usage below `definitions` that closes a cycle.
    fn cycles(&self, definitions: impl Iterator<Item = ObjectId>) -> Vec<(ObjectId, ObjectId)> {
        let role = Assembly_definition::Item_definition_instance_relationship;
        // Most children are leaves, which need not be remembered.
        let inner_child = |usage| {
            self.used_definition(usage)
                .filter(|&child| self.target(child, role).is_some() && self.is_usage(usage))
        };
        let children = |parent| self.targets(parent, role).filter_map(inner_child);
        let mut edges = depth_first(definitions, children).back_edges;
        edges.dedup();
        edges
    }

    /// How much of the child a usage stands for, with the name of the unit if it has one.
    fn quantity(&self, usage: ObjectId) -> (f64, Option<&str>) {
        let value = self.instance(usage).and_then(|instance| {
            let quantity = self.target(instance, Quantified_instance::Quantity);
            quantity.or_else(|| self.target(instance, Selected_instance::Selected_quantity))
        });
        let amount = value.and_then(|value| self.number(value, Numerical_value::Value_component));
        let unit = value.and_then(|value| self.target(value, Numerical_value::Unit_component));
        (amount.unwrap_or(1.0), unit.and_then(|unit| self.text(unit, Unit::Unit_name)))
    }

    /// Where a usage puts its child.
    fn placement(&self, usage: ObjectId) -> Option<Placement> {
        self.placement_in(self.target(usage, Next_higher_assembly::Placement)?)
    }

    /// Reads the placement from a transformation, or from a relationship of geometric models that has one.
    fn placement_in(&self, id: ObjectId) -> Option<Placement> {
        let transformation =
            self.target(id, Geometric_model_relationship_with_transformation::Model_placement).unwrap_or(id);
        if !self.is_a(transformation, Implicit_transformation_3d) {
            return read_placement(self, transformation);
        }
        let origin = read_placement(
            self,
            self.target(transformation, Implicit_transformation_3d::Transformation_origin)?,
        )?;
        let target = read_placement(
            self,
            self.target(transformation, Implicit_transformation_3d::Transformation_target)?,
        )?;
        Some(target.compose(&origin.inverse()))
    }

    /// The property values with this `Value_name` that describe an object, oldest first.
    fn property_values(&self, element: ObjectId, name: &str) -> impl Iterator<Item = ObjectId> {
        let values = self.walk(element, VALUE_TO_ELEMENT.into_iter().rev().map(Step::reversed));
        values.into_iter().filter(move |&value| self.text(value, Property_value::Value_name) == Some(name))
    }

    /// The box around a definition's own geometry.
    fn bounding_box(&self, definition: ObjectId) -> Option<BoundingBox> {
        self.bounding_box_in(self.property_values(definition, BOUNDING_BOX).next()?)
    }

    /// The box that a [`BOUNDING_BOX`] value holds.
    fn bounding_box_in(&self, value: ObjectId) -> Option<BoundingBox> {
        let limits =
            |role| vector(self.targets(value, Value_list::Values).filter_map(|axis| self.number(axis, role)));
        Some(BoundingBox { min: limits(Value_range::Lower_limit)?, max: limits(Value_range::Upper_limit)? })
    }

    /// The box and the fingerprint of a definition's own geometry. Compare two with [`Shape::differs_from`].
    fn own_shape(&self, definition: ObjectId) -> Option<Shape> {
        self.shape_in(self.property_values(definition, BOUNDING_BOX).next()?)
    }

    /// The shape that a [`BOUNDING_BOX`] value holds.
    fn shape_in(&self, value: ObjectId) -> Option<Shape> {
        let associations = self.walk(value, VALUE_TO_ELEMENT.into_iter().take(2));
        let read = |id| ShapeFingerprint::parse(self.text(id, Property_value_association::Description)?);
        Some(Shape {
            bounds: self.bounding_box_in(value)?,
            fingerprint: associations.into_iter().find_map(read),
        })
    }
}

impl<T: Objects> ProductStructure for T {}

/// Reads an `Axis2_placement_3d` or an `Explicit_transformation_3d`.
fn read_placement<O: Objects + ?Sized>(objects: &O, id: ObjectId) -> Option<Placement> {
    let read = |link: RoleId, numbers: RoleId| {
        vector(objects.values(objects.target(id, link)?, numbers).filter_map(Value::as_number))
    };
    let direction = |link| read(link, Direction::Direction_ratios);
    if let Some(origin) = read(Axis2_placement_3d::Location, Cartesian_point::Coordinates) {
        let (z, x) = (direction(Axis2_placement_3d::Axis), direction(Axis2_placement_3d::Ref_direction));
        return Some(Placement::from_z_and_x(origin, z, x));
    }
    let origin = read(Explicit_transformation_3d::Local_origin, Cartesian_point::Coordinates)?;
    let links = [
        Explicit_transformation_3d::Axis1,
        Explicit_transformation_3d::Axis2,
        Explicit_transformation_3d::Axis3,
    ];
    Some(match links.map(direction) {
        // All three may describe a mirror image, which two cannot.
        [Some(x), Some(y), Some(z)] => Placement { axes: [x, y, z], origin },
        [x, _, z] => Placement::from_z_and_x(origin, z, x),
    })
}

fn vector(mut numbers: impl Iterator<Item = f64>) -> Option<Vector> {
    Some([numbers.next()?, numbers.next()?, numbers.next()?])
}
