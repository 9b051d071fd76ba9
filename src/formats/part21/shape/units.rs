//! The units in which a representation gives its lengths and angles.

use std::sync::Mutex;

use foldhash::HashMap;

use crate::base::threads::lock;
use crate::formats::part21::syntax::Entity;

/// How many units may be defined by one another, as in mile, yard, foot, inch, millimetre.
const MAX_CONVERSION_DEPTH: usize = 16;

const PREFIXES: [(&str, f64); 16] = [
    ("exa", 1e18),
    ("peta", 1e15),
    ("tera", 1e12),
    ("giga", 1e9),
    ("mega", 1e6),
    ("kilo", 1e3),
    ("hecto", 1e2),
    ("deca", 1e1),
    ("deci", 1e-1),
    ("centi", 1e-2),
    ("milli", 1e-3),
    ("micro", 1e-6),
    ("nano", 1e-9),
    ("pico", 1e-12),
    ("femto", 1e-15),
    ("atto", 1e-18),
];

/// The factors that convert a representation's lengths to millimetres and its angles to radians.
#[derive(Clone, Copy)]
pub struct Units {
    pub millimetres: f64,
    pub radians: f64,
}

impl Default for Units {
    fn default() -> Self {
        Self { millimetres: 1.0, radians: 1.0 }
    }
}

/// A cache of the units of each representation context.
#[derive(Default)]
pub struct UnitCache<'f>(Mutex<HashMap<Entity<'f>, Units>>);

impl<'f> UnitCache<'f> {
    pub fn units_of(&self, representation: Entity<'f>) -> Units {
        let Some(context) = representation.entity("context_of_items") else { return Units::default() };
        *lock(&self.0).entry(context).or_insert_with(|| {
            let size = |ty| context.entities("units").find(|unit| unit.is_a(ty)).and_then(size_of_unit);
            Units {
                millimetres: size("length_unit").unwrap_or(1.0),
                radians: size("plane_angle_unit").unwrap_or(1.0),
            }
        })
    }
}

/// Reads a `measure_with_unit` in millimetres or radians. If its unit is not known, the number is not converted.
pub fn converted_amount(measure: Entity) -> Option<f64> {
    let size = measure.entity("unit_component").and_then(size_of_unit);
    Some(measure.get("value_component").number()? * size.unwrap_or(1.0))
}

fn size_of_unit(mut unit: Entity) -> Option<f64> {
    let mut size = 1.0;
    for _ in 0..MAX_CONVERSION_DEPTH {
        if unit.is_a("si_unit") {
            let prefix = unit.get("prefix").enumeration().unwrap_or_default();
            let prefix = PREFIXES.iter().find(|(name, _)| *name == prefix).map_or(1.0, |(_, factor)| *factor);
            let base = if unit.get("name").enumeration()? == "metre" { 1e3 } else { 1.0 };
            return Some(size * (prefix * base)).filter(|size| size.is_finite() && *size > 0.0);
        }
        let factor = unit.entity("conversion_factor")?;
        size *= factor.get("value_component").number()?;
        unit = factor.entity("unit_component")?;
    }
    None
}
