//! The "virtual container" of PLM Services 2.2.12.3: a made-up assembly of one level, whose parts are the hits.

use foldhash::HashMap;

use super::{DesignSpaceResult, Hit};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::model::geometry::{Placement, Vector};
use crate::model::graph::Value::Reference;
use crate::model::graph::product::ProductStructure;
use crate::model::graph::{ComputedObjects, IdSet, ObjectId, Objects, Value, View};
use crate::model::names::*;
use crate::model::{RoleId, TypeId};

/// The id of a container's item, version, definition and model.
const NAME: &str = "design space";

impl DesignSpaceResult {
    /// Returns a view that has one virtual container for each searched assembly, and the objects to select in it.
    pub fn to_virtual_containers(&self, budget: &Budget) -> Result<(View, IdSet)> {
        let mut computed = self.view.begin_computed();
        let unit = computed.add(None, Unit, [(Unit::Unit_name, text("millimetre"))]);
        let units = [(Cartesian_coordinate_space::Unit_of_values, Reference(unit))];
        let mut builder = Builder {
            view: &self.view,
            coordinates: computed.add(None, Cartesian_coordinate_space_3d, units),
            computed,
            selected: IdSet::default(),
            specified_instances: HashMap::default(),
            models: HashMap::default(),
            vectors: HashMap::default(),
        };
        for (root, hits) in &self.assemblies {
            let (container, model) = (builder.container(*root), builder.model(NAME));
            for hit in hits {
                let before = builder.computed.count();
                builder.usage(*root, container, model, hit);
                budget.spend(builder.computed.count() - before)?;
                budget.check_rows(builder.computed.count())?;
            }
        }
        Ok((self.view.with_computed(builder.computed), builder.selected))
    }
}

/// A builder of the computed objects of virtual containers. It reuses those that several hits share.
struct Builder<'a> {
    view: &'a View,
    computed: ComputedObjects,
    selected: IdSet,
    coordinates: ObjectId,
    /// The specified instances made so far, by assembly, upper usage and related instance.
    specified_instances: HashMap<[ObjectId; 3], ObjectId>,
    /// The geometric models made so far, by definition.
    models: HashMap<ObjectId, ObjectId>,
    vectors: HashMap<(TypeId, [u64; 3]), ObjectId>,
}

impl Builder<'_> {
    fn container(&mut self, root: ObjectId) -> ObjectId {
        let item = self.computed.add(None, Item, [(Item::Id, text(NAME)), (Item::Name, text(NAME))]);
        let version = self.computed.add(Some(item), Item_version, [(Item_version::Id, text(NAME))]);
        let context = self.view.target(root, Assembly_definition::Initial_context);
        let context = context.map(|context| (Assembly_definition::Initial_context, Reference(context)));
        let values = context.into_iter().chain([(Assembly_definition::Id, text(NAME))]);
        let container = self.computed.add(Some(version), Assembly_definition, values);
        let origin = [
            (General_item_definition_relationship::Related, Reference(root)),
            (General_item_definition_relationship::Relation_type, text(NAME)),
        ];
        let origin = self.computed.add(Some(container), General_item_definition_relationship, origin);
        self.selected.extend([container, origin]);
        container
    }

    /// Adds a usage of the hit to `container`, whose geometric model is `outer`.
    fn usage(&mut self, root: ObjectId, container: ObjectId, outer: ObjectId, hit: &Hit) {
        let path = hit.instances.iter().copied();
        let Some(instance) = path.reduce(|upper, related| self.specified_instance([root, upper, related]))
        else {
            return;
        };
        let inner = self.models.get(&hit.definition).copied().unwrap_or_else(|| {
            let item = self.view.item_of(hit.definition);
            self.model(item.and_then(|item| self.view.text(item, Item::Id)).unwrap_or_default())
        });
        self.models.insert(hit.definition, inner);
        let transformation = self.transformation(&hit.placement);
        let values = [
            (Geometric_model_relationship::Related, Reference(inner)),
            (Geometric_model_relationship::Relation_type, text("placement")),
            (Geometric_model_relationship_with_transformation::Model_placement, Reference(transformation)),
        ];
        let placement =
            self.computed.add(Some(outer), Geometric_model_relationship_with_transformation, values);
        let values = [
            (Assembly_component_relationship::Related, Reference(instance)),
            (Assembly_component_relationship::Placement, Reference(placement)),
        ];
        let usage = self.computed.add(Some(container), Assembly_component_relationship, values);
        self.selected.extend([usage, instance, placement, hit.definition]);
    }

    fn specified_instance(&mut self, key @ [root, upper, related]: [ObjectId; 3]) -> ObjectId {
        *self.specified_instances.entry(key).or_insert_with(|| {
            let values = [
                (
                    Specified_instance::Id,
                    text(self.view.text(related, Item_instance::Id).unwrap_or_default()),
                ),
                (Specified_instance::Upper_usage, Reference(upper)),
                (Specified_instance::Related_instance, Reference(related)),
                (Specified_instance::Assembly_context, Reference(root)),
            ];
            self.computed.add(self.view.owner(related), Specified_instance, values)
        })
    }

    fn model(&mut self, id: &str) -> ObjectId {
        let values = [
            (Geometric_model::Is_defined_in, Reference(self.coordinates)),
            (Geometric_model::Model_id, text(id)),
        ];
        self.computed.add(None, Geometric_model, values)
    }

    fn transformation(&mut self, placement: &Placement) -> ObjectId {
        let [x, y, z] = placement.axes.map(|axis| self.vector(Direction, Direction::Direction_ratios, axis));
        let origin = self.vector(Cartesian_point, Cartesian_point::Coordinates, placement.origin);
        let values = [
            (Explicit_transformation_3d::Local_origin, origin),
            (Explicit_transformation_3d::Axis1, x),
            (Explicit_transformation_3d::Axis2, y),
            (Explicit_transformation_3d::Axis3, z),
        ];
        self.computed.add(None, Explicit_transformation_3d, values)
    }

    fn vector(&mut self, ty: TypeId, role: RoleId, vector: Vector) -> Value {
        // Adding zero turns -0 into 0.
        let vector = vector.map(|number| number + 0.0);
        let add = || self.computed.add(None, ty, vector.map(|number| (role, Value::Number(number))));
        Reference(*self.vectors.entry((ty, vector.map(f64::to_bits))).or_insert_with(add))
    }
}

fn text(text: &str) -> Value {
    Value::Text(text.into())
}
