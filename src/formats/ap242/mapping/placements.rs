//! The import rules for placements: where a usage puts its child, in millimetres.

use super::units;
use crate::formats::ap242::entity::Entity;
use crate::formats::ap242::mapper::Mapper;
use crate::model::geometry::{Placement, Vector, scaled};

/// Reads the `Placement` of a relationship between views. Its lengths are in the unit of the relating view.
pub fn placement<'d>(mapper: &mut Mapper<'d>, relationship: Entity<'d>) -> Option<Placement> {
    let stated = relationship.members("Placement");
    let scale = scale_of_view(mapper, relationship.parent_entity()?);
    let placement = stated.iter().find_map(|&entity| {
        if entity.has("RotationMatrix") || entity.has("TranslationVector") {
            transformation(entity, scale)
        } else {
            placement_between_models(mapper, entity)
        }
    });
    if placement.is_none() && !stated.is_empty() {
        relationship.warn(format_args!("{} is loaded without its placement", relationship.kind()));
    }
    placement
}

/// Millimetres per unit in the coordinate space of a view's geometry.
pub fn scale_of_view<'d>(mapper: &mut Mapper<'d>, view: Entity<'d>) -> f64 {
    // Cached, since searching a large assembly's children once for each usage would take quadratic time.
    let key = view.element.index();
    if let Some(&scale) = mapper.view_scales.get(&key) {
        return scale;
    }
    let scale =
        units::millimetres_per_unit(mapper, view.member("DefiningGeometry").and_then(coordinate_space));
    *mapper.view_scales.entry(key).or_insert(scale)
}

/// The coordinate space that holds a model or one of its items.
pub fn coordinate_space(entity: Entity<'_>) -> Option<Entity<'_>> {
    entity.self_and_ancestors().find(|holder| holder.base_type() == "RepresentationContext")
}

/// Reads the placement in a `GeometricRepresentationRelationship`.
fn placement_between_models(mapper: &Mapper, entity: Entity) -> Option<Placement> {
    let scale = |entity| units::millimetres_per_unit(mapper, coordinate_space(entity));
    let placement = if let Some(stated) = entity.member("Transformation") {
        transformation(stated, scale(entity))?
    } else if entity.kind().ends_with("WithSameCoordinateSpace") {
        Placement::IDENTITY
    } else {
        let (origin, target) = (entity.member("Origin")?, entity.member("Target")?);
        axis_placement(target, scale(target))?.compose(&axis_placement(origin, scale(origin))?.inverse())
    };
    entity.mark_mapped();
    Some(placement)
}

/// Reads a `CartesianTransformation`. Its matrix lists the child's x, y and z directions one after the other.
fn transformation(entity: Entity, scale: f64) -> Option<Placement> {
    let axes = match entity.get("RotationMatrix") {
        Some(matrix) => {
            matrix.as_numbers().map(|[a, b, c, d, e, f, g, h, i]| [[a, b, c], [d, e, f], [g, h, i]])?
        }
        None => Placement::IDENTITY.axes,
    };
    let origin = entity.get("TranslationVector").map_or(Some([0.0; 3]), Entity::as_numbers)?;
    if entity.number("Scale").is_some_and(|factor| factor != 1.0) {
        entity.warn("the scale of a transformation is left out: placements are rigid");
    }
    entity.mark_mapped();
    Some(Placement { axes, origin: scaled(origin, scale) })
}

/// Reads an `AxisPlacement`.
fn axis_placement(entity: Entity, scale: f64) -> Option<Placement> {
    let origin = if entity.has("Position") { vector(entity, "Position")? } else { [0.0; 3] };
    entity.mark_mapped();
    Some(Placement::from_z_and_x(
        scaled(origin, scale),
        vector(entity, "Axis"),
        vector(entity, "RefDirection"),
    ))
}

/// Reads three numbers, given inline or by a `CartesianPoint` or a `Direction`.
pub fn vector(entity: Entity, attribute: &str) -> Option<Vector> {
    let holder = entity.member(attribute)?.mark_mapped();
    holder.get("Coordinates").or_else(|| holder.get("DirectionRatios")).unwrap_or(holder).as_numbers()
}
