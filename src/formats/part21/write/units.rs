//! Units and measures (usage guide 16). The model has only the name of a unit.

use super::support::*;
use crate::model::graph::product::EACH;

const PREFIXES: [&str; 17] = [
    "", "exa", "peta", "tera", "giga", "mega", "kilo", "hecto", "deca", "deci", "centi", "milli", "micro",
    "nano", "pico", "femto", "atto",
];

/// The SI units that have STEP types of their own: the name, the type of the unit, and the type of its measure.
const QUANTITIES: [(&str, &str, &str); 6] = [
    ("metre", "LENGTH_UNIT", "LENGTH_MEASURE"),
    ("gram", "MASS_UNIT", "MASS_MEASURE"),
    ("second", "TIME_UNIT", "TIME_MEASURE"),
    ("radian", "PLANE_ANGLE_UNIT", "PLANE_ANGLE_MEASURE"),
    ("steradian", "SOLID_ANGLE_UNIT", "SOLID_ANGLE_MEASURE"),
    ("kelvin", "THERMODYNAMIC_TEMPERATURE_UNIT", "THERMODYNAMIC_TEMPERATURE_MEASURE"),
];

const OTHER_SI_UNITS: [&str; 22] = [
    "ampere",
    "mole",
    "candela",
    "hertz",
    "newton",
    "pascal",
    "joule",
    "watt",
    "coulomb",
    "volt",
    "farad",
    "ohm",
    "siemens",
    "weber",
    "tesla",
    "henry",
    "degree_celsius",
    "lumen",
    "lux",
    "becquerel",
    "gray",
    "sievert",
];

/// Writes a new context for one shape. Two shapes that a transformation relates must not share a context.
pub fn millimetre_space(w: &Writer) -> EntityRef {
    let units = ["millimetre", "radian", "steradian"].map(|name| named_unit(w, name).0);
    w.add_complex(&[
        Record("GEOMETRIC_REPRESENTATION_CONTEXT", &[&3]),
        Record("GLOBAL_UNIT_ASSIGNED_CONTEXT", &[&units]),
        Record("REPRESENTATION_CONTEXT", &[&"", &"3D"]),
    ])
}

/// Writes a `Numerical_value` as a `measure_with_unit`.
pub fn measure(w: &Writer, value: ObjectId) -> Option<EntityRef> {
    let amount = w.view.number(value, Numerical_value::Value_component)?;
    Some(add_with_unit(w, "MEASURE_WITH_UNIT", &[], amount, unit_of(w, value)))
}

pub fn unit_of<'a>(w: &Writer<'a>, value: ObjectId) -> Option<&'a str> {
    w.optional_text(w.view.target(value, Value_with_unit::Unit_component)?, Unit::Unit_name)
}

/// Writes an entity whose last parameters are an amount and its unit. Without a unit, the amount is a count of pieces.
pub fn add_with_unit(
    w: &Writer,
    entity: &str,
    before: Parameters,
    amount: f64,
    unit: Option<&str>,
) -> EntityRef {
    let (unit, measure) = match unit {
        Some(name) => derived_unit(w, name).unwrap_or_else(|| named_unit(w, name)),
        None => (w.add_shared("NAMED_UNIT", &[&no_dimensions(w)]), "COUNT_MEASURE"),
    };
    w.add(entity, &[before, &[&Record(measure, &[&amount]), &unit]].concat())
}

/// Writes a unit such as `newton*millimetre^-2`, if the name has that form. Returns the same as [`named_unit`].
fn derived_unit(w: &Writer, name: &str) -> Option<(EntityRef, &'static str)> {
    let factors = name.contains(['*', '^']).then(|| name.split('*'))?.map(|factor| {
        let (base, power) = factor.split_once('^').unwrap_or((factor, "1"));
        Some((base, power.parse::<f64>().ok().filter(|power| power.is_finite())?))
    });
    let factors: Vec<_> = factors.collect::<Option<_>>()?;
    let measure = match factors[..] {
        [(base, 2.0)] if base.ends_with("metre") => "AREA_MEASURE",
        [(base, 3.0)] if base.ends_with("metre") => "VOLUME_MEASURE",
        _ => "NUMERIC_MEASURE",
    };
    let element =
        |(base, power): (&str, f64)| w.add_shared("DERIVED_UNIT_ELEMENT", &[&named_unit(w, base).0, &power]);
    Some((w.add_shared("DERIVED_UNIT", &[&Vec::from_iter(factors.into_iter().map(element))]), measure))
}

/// Writes a unit. Returns it, and the type of a measure in that unit.
fn named_unit(w: &Writer, name: &str) -> (EntityRef, &'static str) {
    let is_si = |base: &str| OTHER_SI_UNITS.contains(&base) || QUANTITIES.iter().any(|row| row.0 == base);
    let si =
        PREFIXES.iter().find_map(|&prefix| Some((prefix, name.strip_prefix(prefix).filter(|it| is_si(it))?)));
    let Some((prefix, base)) = si else {
        let measure = if name == EACH { "COUNT_MEASURE" } else { "CONTEXT_DEPENDENT_MEASURE" };
        return (w.add_shared("CONTEXT_DEPENDENT_UNIT", &[&no_dimensions(w), &name]), measure);
    };
    let words = [prefix, base].map(|word| format!(".{}.", word.to_uppercase()));
    let own: Parameters = &[&(!prefix.is_empty()).then_some(Verbatim(&words[0])), &Verbatim(&words[1])];
    match QUANTITIES.iter().find(|row| row.0 == base) {
        Some(&(_, unit, measure)) => (
            w.add_shared_complex(&[
                Record(unit, &[]),
                Record("NAMED_UNIT", &[&DERIVED]),
                Record("SI_UNIT", own),
            ]),
            measure,
        ),
        None => (w.add_shared("SI_UNIT", &[&DERIVED, own[0], own[1]]), "NUMERIC_MEASURE"),
    }
}

fn no_dimensions(w: &Writer) -> EntityRef {
    w.add_shared("DIMENSIONAL_EXPONENTS", &[&0.0 as _; 7])
}
