//! The import rules for units, and the conversion of lengths to millimetres.

use crate::formats::ap242::entity::Entity;
use crate::formats::ap242::mapper::Mapper;
use crate::model::graph::ObjectId;

pub fn map(mapper: &mut Mapper) {
    mapper.map_each("Unit", unit);
}

fn unit<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    entity.mark_read(&["Kind", "Quantity"]);
    Some(entity.bind(mapper.draft.unit(&name(entity)?)))
}

/// The unit's name with its prefix: `millimetre`, `kilogram`.
fn name(unit: Entity) -> Option<String> {
    let name = unit.text("Name").or_else(|| unit.text("Definition"))?;
    Some([unit.text("Prefix").unwrap_or_default(), name].concat())
}

/// How many millimetres one length unit of a coordinate space is. Falls back to the file's default unit, then to 1.
pub fn millimetres_per_unit(mapper: &Mapper, space: Option<Entity>) -> f64 {
    let stated = space.and_then(|space| space.members("Units").into_iter().find_map(length_in_millimetres));
    let default = |unit: Entity| {
        length_in_millimetres(unit).or_else(|| {
            unit.warn("the default unit is no known length, so placements are read as millimetres");
            None
        })
    };
    stated.or_else(|| mapper.defaults.unit.and_then(default)).unwrap_or(1.0)
}

/// How many millimetres a unit is, if it is a known unit of length.
fn length_in_millimetres(unit: Entity) -> Option<f64> {
    Some(match name(unit)?.to_lowercase().replace("meter", "metre").as_str() {
        "nanometre" | "nm" => 1e-6,
        "micrometre" | "um" => 1e-3,
        "millimetre" | "mm" => 1.0,
        "centimetre" | "cm" => 10.0,
        "decimetre" | "dm" => 100.0,
        "metre" | "m" => 1e3,
        "kilometre" | "km" => 1e6,
        "inch" | "in" => 25.4,
        "foot" | "feet" | "ft" => 304.8,
        "yard" | "yd" => 914.4,
        _ => return None,
    })
}
