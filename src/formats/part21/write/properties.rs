//! Properties and materials (usage guide 3.1).

use super::support::*;
use super::units;
use crate::model::graph::IdSet;
use crate::model::graph::product::BOUNDING_BOX;

/// The types that the PDM Schema lets a `property_definition` describe.
const DESCRIBABLE_TYPES: [TypeId; 6] = [
    Design_discipline_item_definition,
    Document_file,
    Document_representation,
    Item_definition_instance_relationship,
    Item_definition_relationship,
    Item_instance,
];

pub fn write(w: &Writer) {
    w.write_each(Property, |w, id| {
        let number = w.text(id, Property::Id);
        let is_geometry = number == BOUNDING_BOX;
        (!is_geometry).then(|| {
            w.add("GENERAL_PROPERTY", &[&number, &name(w, id), &w.optional_text(id, Property::Description)])
        })
    });
    w.write_each(Property_value_association, |w, id| (!w.is_written(id)).then(|| association(w, id))?);
    w.write_each(Simple_string_value, |w, id| (!w.is_written(id)).then(|| simple_property(w, id))?);
    w.write_each(Material, material);
}

/// Returns the name of a property, by which the reader also recognizes its type.
fn name<'a>(w: &Writer<'a>, property: ObjectId) -> &'a str {
    let special =
        crate::formats::part21::mapping::PROPERTY_TYPES.iter().find(|row| w.view.is_a(property, row.1));
    let roles = [General_property::Property_type, Material_property::Property_name, Property::Id];
    special
        .map(|row| row.0)
        .or_else(|| roles.into_iter().find_map(|role| w.optional_text(property, role)))
        .unwrap_or_default()
}

fn association(w: &Writer, id: ObjectId) -> Option<EntityRef> {
    let (value, kind) = (
        w.view.owner_chain(id).last()?,
        w.view.target(w.view.owner(id)?, Property_value_representation::Definition)?,
    );
    let Some(general) = w.entity_of(kind) else {
        w.warn("not written as Part 21: the bounding box of geometry");
        w.mark_written(id);
        return None;
    };
    let roles =
        [Item_property_association::Described_element, Process_property_association::Described_element];
    let subject = roles.into_iter().find_map(|role| w.view.target(id, role))?;
    let description = w.optional_text(id, Property_value_association::Description);
    let items = || items(w, value, w.text(value, Property_value::Value_name));
    let property = add_property(w, subject, [name(w, kind), ""], description, items)?;
    let role = match w.view.values(id, Item_property_association::Definitional).next() {
        Some(Value::Boolean(true)) => "definitional",
        Some(_) => "non-definitional",
        None => "",
    };
    w.add("GENERAL_PROPERTY_ASSOCIATION", &[&role, &UNSET, &general, &property]);
    Some(property)
}

fn simple_property(w: &Writer, id: ObjectId) -> Option<EntityRef> {
    let [name, text] = [Simple_string_value::Value_name, Simple_string_value::Value_specification]
        .map(|role| w.text(id, role));
    add_property(w, w.view.owner(id)?, [name, ""], None, || vec![text_item(w, name, text)])
}

/// Writes a material as CAD systems do: as a property of each object that is made of it.
fn material(w: &Writer, id: ObjectId) -> Option<EntityRef> {
    let name = w.text(id, Material::Material_name);
    let items = || vec![text_item(w, name, name)];
    let subjects = w.view.targets(id, Material::Described_element);
    subjects
        .filter_map(|subject| add_property(w, subject, ["material property", "material name"], None, items))
        .last()
}

/// Writes a property of `subject`, and a representation with its values. Returns `None` if `subject` cannot have one.
fn add_property(
    w: &Writer,
    subject: ObjectId,
    [name, representation_name]: [&str; 2],
    description: Option<&str>,
    items: impl Fn() -> Vec<EntityRef>,
) -> Option<EntityRef> {
    let subject = w.view.target(subject, Item_shape::Described_object).unwrap_or(subject);
    let (entity, is_action) = (w.entity_of(subject)?, w.view.is_a(subject, Activity));
    let may_have_one = is_action || DESCRIBABLE_TYPES.iter().any(|&ty| w.view.is_a(subject, ty));
    let values = representation(w, representation_name, may_have_one.then(items)?)?;
    if is_action {
        let property = w.add("ACTION_PROPERTY", &[&name, &description.unwrap_or_default(), &entity]);
        w.add("ACTION_PROPERTY_REPRESENTATION", &[&"", &"", &property, &values]);
        return Some(property);
    }
    let property = w.add("PROPERTY_DEFINITION", &[&name, &description, &entity]);
    w.add("PROPERTY_DEFINITION_REPRESENTATION", &[&property, &values]);
    Some(property)
}

pub fn representation(w: &Writer, name: &str, items: Vec<EntityRef>) -> Option<EntityRef> {
    let context = || w.add_shared("REPRESENTATION_CONTEXT", &[&"", &""]);
    (!items.is_empty()).then(|| w.add("REPRESENTATION", &[&name, &items, &context()]))
}

pub fn text_item(w: &Writer, name: &str, text: &str) -> EntityRef {
    w.add("DESCRIPTIVE_REPRESENTATION_ITEM", &[&name, &text])
}

/// Writes a value as representation items. The schema has only single values, so each number of a range or a list is an
/// item with a longer name, such as `length lower limit`.
pub fn items(w: &Writer, value: ObjectId, name: &str) -> Vec<EntityRef> {
    if [Value_list, Value_range, Value_limit].iter().any(|&ty| w.view.is_a(value, ty)) {
        w.warn("written as single values: a list, a range or a limit");
    }
    let (mut values, mut items) = (IdSet::from_iter([value]), Vec::new());
    let mut next = 0;
    while let Some(&id) = values.as_slice().get(next) {
        next += 1;
        values.extend(w.view.targets(id, Value_list::Values));
        let member = if id == value { "" } else { w.text(id, Property_value::Value_name) };
        let named = |part: &str| {
            Vec::from_iter([name, member, part].into_iter().filter(|word| !word.is_empty())).join(" ")
        };
        items.extend(
            w.optional_text(id, String_value::Value_specification).map(|text| text_item(w, &named(""), text)),
        );
        let numbers = [
            (Numerical_value::Value_component, ""),
            (Value_range::Lower_limit, "lower limit"),
            (Value_range::Upper_limit, "upper limit"),
            (Value_limit::Limit, w.text(id, Value_limit::Limit_qualifier)),
        ];
        for (role, part) in numbers {
            items.extend(
                w.view
                    .number(id, role)
                    .map(|amount| number_item(w, &named(part), amount, units::unit_of(w, id))),
            );
        }
    }
    items
}

fn number_item(w: &Writer, name: &str, amount: f64, unit: Option<&str>) -> EntityRef {
    match unit {
        _ if !amount.is_finite() => text_item(w, name, &amount.to_string()),
        Some(_) => units::add_with_unit(w, "MEASURE_REPRESENTATION_ITEM", &[&name], amount, unit),
        None => w.add("VALUE_REPRESENTATION_ITEM", &[&name, &Record("NUMERIC_MEASURE", &[&amount])]),
    }
}
