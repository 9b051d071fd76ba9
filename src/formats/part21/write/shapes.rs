//! Placements, and the shapes that stand for geometry in other files (usage guide 3.2 and 4.4).

use super::support::*;
use super::units;
use crate::model::Step::{Forward, Inverse};
use crate::model::geometry::{Placement, Vector, cross, dot};

/// The `shape_representation` that was written for a definition, and its own coordinate system.
#[derive(Clone, Copy)]
struct Shape {
    representation: EntityRef,
    origin: EntityRef,
}

/// Writes a shape for each definition that is placed, places parts or has external geometry; then the placements.
pub fn write(w: &Writer) {
    let (mut shapes, mut frames) = (foldhash::HashMap::default(), Vec::new());
    for view in w.view.of_type(Design_discipline_item_definition) {
        let first = frames.len();
        let placed = w.view.usages(view).filter(|&usage| w.entity_of(usage).is_some());
        frames.extend(placed.filter_map(|usage| {
            let placement = w.view.placement(usage)?;
            Some((usage, placement, frame(w, &placement)))
        }));
        let (items, models) = (frames[first..].iter().map(|&(.., frame)| frame), external_models(w, view));
        let is_placed = w.view.where_used(view).any(|usage| w.view.placement(usage).is_some());
        if is_placed || first < frames.len() || !models.is_empty() {
            shapes.extend(shape(w, view, items, &models).map(|shape| (view, shape)));
        }
    }
    for (usage, placement, frame) in frames {
        let shape_of = |view: Option<ObjectId>| shapes.get(&view?).copied();
        if let (Some(parent), Some(child)) =
            (shape_of(w.view.owner(usage)), shape_of(w.view.used_definition(usage)))
        {
            place(w, usage, [child, parent], frame, is_mirrored(&placement));
        }
    }
}

fn external_models(w: &Writer, view: ObjectId) -> Vec<ObjectId> {
    let steps = [
        Inverse(Item_shape::Described_object),
        Forward(Item_shape::Shape_description_association),
        Forward(Shape_description_association::Defining_geometry),
    ];
    w.view
        .walk(view, steps)
        .into_iter()
        .filter(|&model| w.view.is_a(model, External_geometric_model))
        .collect()
}

/// Writes the shape of a definition. Its external models are bound to the representation, so that their files can refer
/// to it later.
fn shape(
    w: &Writer,
    view: ObjectId,
    frames: impl Iterator<Item = EntityRef>,
    models: &[ObjectId],
) -> Option<Shape> {
    let shape = w.add("PRODUCT_DEFINITION_SHAPE", &[&"", &UNSET, &w.entity_of(view)?]);
    let name = models.first().map_or("", |&model| w.text(model, External_model::Model_id));
    let origin = frame(w, &Placement::IDENTITY);
    let items = Vec::from_iter([origin].into_iter().chain(frames));
    let representation = w.add("SHAPE_REPRESENTATION", &[&name, &items, &units::millimetre_space(w)]);
    w.add("SHAPE_DEFINITION_REPRESENTATION", &[&shape, &representation]);
    models.iter().for_each(|&model| w.bind(model, representation));
    Some(Shape { representation, origin })
}

fn is_mirrored(Placement { axes: [x, y, z], .. }: &Placement) -> bool {
    dot(cross(*x, *y), *z) < 0.0
}

/// Writes a coordinate system. A mirrored one needs an operator, since an `axis2_placement_3d` is always right-handed.
fn frame(w: &Writer, placement: &Placement) -> EntityRef {
    let direction = |ratios: Vector| w.add_shared("DIRECTION", &[&"", &ratios]);
    let (origin, [x, y, z]) = (w.add("CARTESIAN_POINT", &[&"", &placement.origin]), placement.axes);
    let (x, z) = (direction(x), direction(z));
    if is_mirrored(placement) {
        w.add(
            "CARTESIAN_TRANSFORMATION_OPERATOR_3D",
            &[&"", &"", &UNSET, &x, &direction(y), &origin, &UNSET, &z],
        )
    } else {
        w.add("AXIS2_PLACEMENT_3D", &[&"", &origin, &z, &x])
    }
}

fn place(w: &Writer, usage: ObjectId, [child, parent]: [Shape; 2], frame: EntityRef, is_operator: bool) {
    let operator = match is_operator {
        true => frame,
        false => w.add("ITEM_DEFINED_TRANSFORMATION", &[&"", &UNSET, &child.origin, &frame]),
    };
    let relationship = w.add_complex(&[
        Record("REPRESENTATION_RELATIONSHIP", &[&"", &UNSET, &child.representation, &parent.representation]),
        Record("REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION", &[&operator]),
        Record("SHAPE_REPRESENTATION_RELATIONSHIP", &[]),
    ]);
    let shape = w.add("PRODUCT_DEFINITION_SHAPE", &[&"", &UNSET, &w.entity_of(usage)]);
    w.add("CONTEXT_DEPENDENT_SHAPE_REPRESENTATION", &[&relationship, &shape]);
    w.view.targets(usage, Next_higher_assembly::Placement).for_each(|placement| w.mark_written(placement));
}
