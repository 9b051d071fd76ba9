//! Values and their units (PLM Services 2.4.6.6, usage guide 16).

use super::support::*;
use crate::model::names::*;

/// How deep lists of values, and units defined by other units, may nest.
const MAX_DEPTH: usize = 16;

/// Maps the measures that no product data has used. In a file with representations, the lengths and angles among them
/// are counted as geometry, and none is mapped.
pub fn map(mapper: &mut Mapper) {
    if mapper.file.all("representation").next().is_some() {
        let types = ["dimensional_exponents", "length_measure_with_unit", "plane_angle_measure_with_unit"];
        for entity in
            mapper.file.all_of_kinds(|kind| kind.is_any(&types) && !kind.is_a("representation_item"))
        {
            mapper.mark_as_geometry(entity);
        }
        return;
    }
    for unit in mapper.file.all("conversion_based_unit") {
        unit_name(mapper, unit, 0);
    }
    mapper.map_each("measure_with_unit", |mapper, measure| {
        number(mapper, measure, &normalize_name(measure.get("value_component").type_name()))
    });
}

/// Maps a `measure_with_unit` to a numerical value with this name.
pub fn number<'f>(mapper: &mut Mapper<'f>, measure: Entity<'f>, name: &str) -> Option<ObjectId> {
    let amount = measure.get("value_component").number()?;
    let unit = unit_of(mapper, measure);
    mapper.mark_mapped(measure);
    Some(mapper.draft.numerical_value(name, amount, unit))
}

pub fn duration<'f>(mapper: &mut Mapper<'f>, measure: Entity<'f>) -> Option<ObjectId> {
    let time = measure.get("value_component").number()?.to_string();
    let unit = measure.entity("unit_component").and_then(|unit| unit_name(mapper, unit, 0));
    mapper.mark_mapped(measure);
    mapper.add_root(measure, Duration).set(Duration::Time, time).set(Duration::Time_unit, unit).done()
}

/// Maps a `representation_item` to a value. For a point, `representation` gives the unit.
pub fn value<'f>(
    mapper: &mut Mapper<'f>,
    item: Entity<'f>,
    representation: Option<Entity<'f>>,
) -> Option<ObjectId> {
    nested_value(mapper, item, representation, 0)
}

/// Maps the first value of the first property, for a subject that should have only one.
pub fn first_value<'f>(mapper: &mut Mapper<'f>, subject: Entity<'f>) -> Option<ObjectId> {
    let (property, link, representation) = *mapper.property_representations(subject).first()?;
    let value = value(mapper, representation.entities("items").next()?, Some(representation))?;
    mapper.mark_property(property, link, representation);
    Some(value)
}

fn nested_value<'f>(
    mapper: &mut Mapper<'f>,
    item: Entity<'f>,
    representation: Option<Entity<'f>>,
    depth: usize,
) -> Option<ObjectId> {
    if let Some(value) = mapper.object_as(item, Property_value) {
        return Some(value);
    }
    let qualifiers = mapper.use_entities(item, "qualifiers");
    let value = if item.is_a("value_range") {
        range(mapper, item)?
    } else if item.is_a("compound_representation_item") {
        list(mapper, item, representation, depth)?
    } else if item.is_a("cartesian_point") {
        point(mapper, item, representation)
    } else if item.is_a("descriptive_representation_item") {
        mapper.add_root(item, String_value).copy_text(String_value::Value_specification, "description").id()
    } else {
        simple_value(mapper, item, &qualifiers)?
    };
    let name = non_blank(item.text("name")).or_else(|| representation?.text("name"));
    let digits = qualifiers.iter().find_map(|qualifier| qualifier.get("precision_value").number());
    mapper.bind(item, value);
    mapper
        .edit(item, value)
        .set(Property_value::Value_name, name)
        .set(Value_with_unit::Significant_digits, digits)
        .done()
}

/// Maps a number, a limit, a text or a boolean.
fn simple_value<'f>(
    mapper: &mut Mapper<'f>,
    item: Entity<'f>,
    qualifiers: &[Entity<'f>],
) -> Option<ObjectId> {
    let contents = ["value_component", "the_value", "lit_value"].map(|attribute| item.get(attribute));
    let Some(amount) = contents.iter().find_map(|content| content.number()) else {
        let truth =
            contents.iter().find_map(|content| content.boolean()).map(|truth| truth.to_string().into());
        let text = truth.or_else(|| contents.iter().find_map(|content| content.text()))?;
        return mapper.add_root(item, String_value).set(String_value::Value_specification, text).done();
    };
    let unit = unit_of(mapper, item);
    let mut names = qualifiers.iter().map(|qualifier| normalize_name(qualifier.text("name")));
    let Some(qualifier) = names.find(|name| name == "maximum" || name == "minimum") else {
        return Some(mapper.draft.numerical_value("", amount, unit));
    };
    mapper
        .add_root(item, Value_limit)
        .set(Value_limit::Limit_qualifier, qualifier)
        .set(Value_limit::Limit, amount)
        .set(Value_limit::Unit_component, unit)
        .done()
}

fn range<'f>(mapper: &mut Mapper<'f>, range: Entity<'f>) -> Option<ObjectId> {
    let limit = |name| range.entities("item_element").find(|&limit| is_named(limit, name));
    let (lower, upper) = (limit("lower limit")?, limit("upper limit")?);
    let (from, to) = (lower.get("value_component").number()?, upper.get("value_component").number()?);
    let unit = unit_of(mapper, lower);
    mapper.use_entities(range, "item_element");
    mapper
        .add_root(range, Value_range)
        .set(Value_range::Lower_limit, from)
        .set(Value_range::Upper_limit, to)
        .set(Value_range::Unit_component, unit)
        .done()
}

fn list<'f>(
    mapper: &mut Mapper<'f>,
    list: Entity<'f>,
    representation: Option<Entity<'f>>,
    depth: usize,
) -> Option<ObjectId> {
    // A list that is marked and has no value is being read, or has failed before.
    if depth == MAX_DEPTH || mapper.is_mapped(list) {
        mapper.warn(list, "is left out: it is empty, contains itself or is nested too deep");
        return None;
    }
    mapper.mark_mapped(list);
    let members = list.entities("item_element");
    let members: Vec<_> =
        members.filter_map(|item| nested_value(mapper, item, representation, depth + 1)).collect();
    mapper.add_root(list, Value_list).set_all(Value_list::Values, members).done()
}

fn point<'f>(mapper: &mut Mapper<'f>, point: Entity<'f>, representation: Option<Entity<'f>>) -> ObjectId {
    let mut units =
        representation.into_iter().flat_map(|holder| holder.get("context_of_items").get("units").entities());
    let unit = units.find(|unit| unit.is_a("length_unit")).and_then(|length| unit(mapper, length));
    let coordinates = point.get("coordinates").list().filter_map(|coordinate| coordinate.number());
    let axes = ["x", "y", "z"].into_iter().zip(coordinates);
    let values: Vec<_> =
        axes.map(|(axis, amount)| mapper.draft.numerical_value(axis, amount, unit)).collect();
    mapper.add_root(point, Value_list).set_all(Value_list::Values, values).id()
}

/// Maps the units of a representation's context.
pub fn global_units<'f>(mapper: &mut Mapper<'f>, representation: Entity<'f>) -> Vec<ObjectId> {
    let units = representation.get("context_of_items").get("units").entities();
    units.filter_map(|entity| unit(mapper, entity)).collect()
}

pub fn unit_of<'f>(mapper: &mut Mapper<'f>, measure: Entity<'f>) -> Option<ObjectId> {
    unit(mapper, measure.entity("unit_component")?)
}

/// Maps a unit. A plain `named_unit` means a count of pieces, and gives `None`.
fn unit<'f>(mapper: &mut Mapper<'f>, unit: Entity<'f>) -> Option<ObjectId> {
    mapper.object_as(unit, Unit).or_else(|| {
        let name = unit_name(mapper, unit, 0)?;
        let object = mapper.draft.unit(&name);
        mapper.bind(unit, object);
        Some(object)
    })
}

/// Returns the name of a unit, such as `millimetre`, `INCH` or `newton*millimetre^-2`.
fn unit_name<'f>(mapper: &mut Mapper<'f>, unit: Entity<'f>, depth: usize) -> Option<String> {
    unit.filter_type("named_unit").or(unit.filter_type("derived_unit"))?;
    let is_new = !mapper.is_mapped(unit);
    mapper.mark_mapped(unit);
    mapper.use_entity(unit, "dimensions");
    // The model keeps only a unit's name. The entities that define it are visited just to mark them as mapped.
    let factor = unit.entity("conversion_factor").and_then(|factor| factor.filter_type("measure_with_unit"));
    if let Some(base) = factor
        .inspect(|&factor| mapper.mark_mapped(factor))
        .and_then(|factor| factor.entity("unit_component"))
        && is_new
        && depth < MAX_DEPTH
    {
        unit_name(mapper, base, depth + 1);
    }
    let mut factors = Vec::new();
    for element in unit.filter_type("derived_unit").into_iter().flat_map(|unit| unit.entities("elements")) {
        mapper.mark_used(element);
        let base = element.entity("unit").filter(|base| !base.is_a("derived_unit"));
        let name = base.and_then(|base| unit_name(mapper, base, depth + 1));
        let power = element.get("exponent").number().filter(|&power| power != 1.0);
        factors.extend(name.map(|name| power.map_or(name.clone(), |power| format!("{name}^{power}"))));
    }
    let si_name = unit
        .get("name")
        .enumeration()
        .map(|name| unit.get("prefix").enumeration().unwrap_or_default() + &name);
    let own_name = si_name.or_else(|| non_blank(mapper.text(unit, "name")).map(Text::into_owned));
    own_name.or_else(|| (!factors.is_empty()).then(|| factors.join("*")))
}
