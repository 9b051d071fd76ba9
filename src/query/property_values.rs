//! The property values of an object, with their names and their values as text to show.

use super::object_name::text_or_empty;
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::model::Step::Forward;
use crate::model::graph::{ObjectId, Objects, View};
use crate::model::names::*;

/// The values that describe `subject`. Some may come twice.
pub fn of(view: &View, subject: ObjectId) -> impl Iterator<Item = ObjectId> {
    let roles =
        [Item_property_association::Described_element, Process_property_association::Described_element];
    let associations = roles.into_iter().flat_map(move |role| view.incoming(subject, role));
    let simple = view.type_of(subject).and_then(|ty| ty.role(Simple_property_value.name()));
    associations
        .filter_map(|id| view.owner_chain(id).last())
        .chain(simple.into_iter().flat_map(move |role| view.targets(subject, role)))
}

/// The value's own name, or else that of its property. It is empty if there is none.
pub fn name(view: &View, value: ObjectId) -> &str {
    let steps = [Property_value::Property_value_representation, Property_value_representation::Definition];
    let of_property =
        |role| Some(text_or_empty(view, *view.walk(value, steps.map(Forward)).first()?, &[role]));
    let own = text_or_empty(view, value, &[Property_value::Value_name, Simple_property_value::Value_name]);
    let others = [General_property::Property_type, Property::Id].into_iter().filter_map(of_property);
    [own].into_iter().chain(others).find(|name| !name.is_empty()).unwrap_or_default()
}

/// The value with its unit, or the members of a list with commas between.
pub fn text(view: &View, value: ObjectId, budget: &Budget) -> Result<String> {
    let member = |id| budget.spend(1).map(|()| single_text(view, id));
    let members = view.targets(value, Value_list::Values).map(member).collect::<Result<Vec<_>>>()?;
    Ok(if members.is_empty() { single_text(view, value) } else { members.join(", ") })
}

pub fn unit(view: &View, value: ObjectId) -> Option<&str> {
    let representation = || view.target(value, Property_value::Property_value_representation);
    let own = view.target(value, Value_with_unit::Unit_component);
    let unit = own.or_else(|| view.target(representation()?, Property_value_representation::Global_unit))?;
    view.text(unit, Unit::Unit_name)
}

/// A property value as text to show, with its unit. A list within a list is shown as "…".
fn single_text(view: &View, value: ObjectId) -> String {
    let (number, text) = (|role| view.number(value, role), |role| view.text(value, role));
    let range =
        || Some(format!("{} to {}", number(Value_range::Lower_limit)?, number(Value_range::Upper_limit)?));
    let limit = || Some(format!("{} {}", text(Value_limit::Limit_qualifier)?, number(Value_limit::Limit)?));
    let amount =
        number(Numerical_value::Value_component).map(|one| one.to_string()).or_else(range).or_else(limit);
    match (amount, unit(view, value)) {
        (Some(amount), Some(unit)) => format!("{amount} {unit}"),
        (Some(amount), None) => amount,
        (None, _) => {
            let words =
                text(String_value::Value_specification).or(text(Simple_string_value::Value_specification));
            words.unwrap_or("…").to_owned()
        }
    }
}
