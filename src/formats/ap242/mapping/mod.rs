//! The rules that map AP242 entities to objects, with one module for each subject.
//!
//! A function that is named after a thing, such as `part`, maps one entity of that kind and returns `None` if it
//! cannot. `docs/reference/ap242-xml.md` has the rules as a table.

mod assignments;
mod breakdowns;
pub mod changes;
pub mod classes;
mod configuration;
mod contracts;
pub mod dates;
mod documents;
mod effectivities;
mod external;
pub mod identifiers;
mod nested;
mod parts;
mod people;
mod placements;
mod properties;
mod shapes;
mod structure;
mod units;

use super::entity::Entity;
use super::mapper::{FileDefaults, Mapper};
use crate::formats::ReadOptions;
use crate::model::RoleId;
use crate::model::graph::ObjectId;
use crate::model::names::*;

/// Runs all rules. The order matters: an owner comes before its children, and an object before its assignments.
pub fn map(mapper: &mut Mapper, options: ReadOptions) {
    mapper.map_each("ExchangeContext", exchange_context);
    nested::mark_stubs(mapper);
    people::map_organizations(mapper);
    external::map(mapper, options);
    people::map(mapper);
    dates::map(mapper);
    units::map(mapper);
    properties::map_definitions(mapper);
    classes::map(mapper);
    documents::map(mapper);
    contracts::map(mapper);
    parts::map(mapper);
    configuration::map(mapper);
    shapes::map_models(mapper);
    structure::map(mapper);
    parts::map_relationships(mapper);
    breakdowns::map(mapper);
    shapes::map_elements(mapper);
    changes::map(mapper);
    effectivities::map(mapper);
    properties::map(mapper);
    contracts::map_assignments(mapper);
    assignments::map(mapper);
    classes::map_assignments(mapper);
    nested::record_linked_files(mapper);
}

fn exchange_context<'d>(mapper: &mut Mapper<'d>, context: Entity<'d>) -> Option<()> {
    context.mark_read(&["Description"]);
    mapper.defaults = FileDefaults {
        language: context.text("DefaultLanguage"),
        unit: context.member("DefaultUnit"),
        id_owner: context.member("IdentificationContext"),
    };
    Some(())
}

/// Makes an object from a value that is written inline, such as a date, where the model needs a reference. The
/// role decides its type.
pub fn inline_object<'d>(mapper: &mut Mapper<'d>, role: RoleId, value: Entity<'d>) -> Option<ObjectId> {
    match *role.targets().first()? {
        _ if role.accepts(Duration) && value.element.text().trim().starts_with(['P', '-']) => {
            dates::duration(mapper, value)
        }
        _ if role.accepts(Date_time) && !value.state().is_entity.get() => dates::date(mapper, value),
        Date_and_person_organization => people::dated_person(mapper, value),
        Document_content_property => documents::content(mapper, value),
        Document_size_property => mapper.add_root(value, Document_size_property, &[]),
        Rectangular_size => documents::rectangular_size(mapper, value),
        ty if ty.is_a(Property_value) => properties::value(mapper, value),
        _ => None,
    }
}

/// Makes an object for a piece of geometry. Geometry gets one only when product data refers to it.
pub fn geometry_on_demand<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    matches!(entity.base_type(), "Representation" | "RepresentationItem")
        .then(|| shapes::model(mapper, entity))?
}
