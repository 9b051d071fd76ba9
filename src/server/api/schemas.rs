//! The OpenAPI schemas of types from the inner layers, which know nothing of OpenAPI.
//!
//! A field of such a type names its schema with `value_type`. No value of these types is ever made.

#![allow(dead_code)]

use std::collections::BTreeMap;

use utoipa::openapi::{ObjectBuilder, RefOr, Schema, Type};
use utoipa::{PartialSchema, ToSchema};

use crate::base::choice::Choice;
use crate::formats;
use crate::query;
use crate::service;
use crate::service::access;
use crate::service::import;
use crate::service::subscriptions;

/// Declares the schema of an enum: a string that is one of its names.
macro_rules! choice {
    ($name:ident, $inner:ty, $description:expr) => {
        pub struct $name;

        impl ToSchema for $name {}

        impl PartialSchema for $name {
            fn schema() -> RefOr<Schema> {
                names_of::<$inner>($description)
            }
        }
    };
}

choice!(Right, access::Right, None);
choice!(Reason, subscriptions::Reason, Some("Why an object counts as changed (2.2.16.3)."));
choice!(DifferenceKind, query::compare::Kind, None);
choice!(ChangeKind, service::history::ChangeKind, None);
choice!(SubjectChange, service::history::SubjectChange, None);
choice!(ImportChangeKind, import::outcome::ChangeKind, None);
choice!(
    ProductStatus,
    import::outcome::ProductStatus,
    Some("`changed` also if a part at some level below it is.")
);
choice!(Format, service::ExportFormat, None);
choice!(Detail, query::export::Detail, Some("Each level holds the one before."));
choice!(Layout, formats::csv::Layout, None);
choice!(
    ConflictMode,
    import::ConflictMode,
    Some("What to do when a file gives a stored version other children or another extent.")
);

fn names_of<T: Choice>(description: Option<&str>) -> RefOr<Schema> {
    ObjectBuilder::new()
        .schema_type(Type::String)
        .description(description)
        .enum_values(Some(T::names()))
        .into()
}

/// Where a child's coordinate system lies in its parent's.
#[derive(ToSchema)]
pub struct Placement {
    /// The child's x, y and z directions.
    axes: [[f64; 3]; 3],
    origin: [f64; 3],
}

#[derive(ToSchema)]
pub struct BoundingBox {
    min: [f64; 3],
    max: [f64; 3],
}

/// One difference in a part. Without `old` the thing was added, and without `new` it was removed.
#[derive(ToSchema)]
pub struct PartChange {
    kind: ChangeKind,
    /// The id of the version that it is in. It is null if it is about the item as a whole.
    version: Option<String>,
    /// Which property, attribute, child or file it is.
    subject: Option<String>,
    old: Option<String>,
    new: Option<String>,
}

/// A part or another object with an id, and what a commit does to it.
#[derive(ToSchema)]
pub struct ChangedSubject {
    uid: String,
    id: String,
    is_part: bool,
    change: SubjectChange,
}

/// A part in an assembly: all its usages there, or the one that is placed differently.
#[derive(ToSchema)]
pub struct Position {
    /// A top has none.
    parent: Option<String>,
    id: String,
    name: String,
    version: String,
    uid: Option<String>,
    quantity: f64,
    unit: Option<String>,
    instance: Option<String>,
    placement: Option<Placement>,
    /// Only a changed shape has it.
    shape: Option<ShapeOutline>,
}

/// The corners of the box around a part's own geometry, in millimetres, and its number of faces if that is known.
#[derive(ToSchema)]
pub struct ShapeOutline {
    min: [f64; 3],
    max: [f64; 3],
    faces: Option<u64>,
}

#[derive(ToSchema)]
pub struct SourceReport {
    name: String,
    /// Neither the files nor their objects have changed since the last import, so they were not read.
    skipped: bool,
    /// The stored file of the same product that this one takes the place of.
    revises: Option<String>,
    items: Counts,
    objects: Counts,
    conflicts: usize,
    mapped: BTreeMap<String, u64>,
    geometry: BTreeMap<String, u64>,
    not_mapped: BTreeMap<String, u64>,
    warnings: Vec<Warning>,
}

#[derive(ToSchema)]
struct Counts {
    added: u64,
    changed: u64,
    unchanged: u64,
    removed: u64,
}

#[derive(ToSchema)]
pub struct Warning {
    file: String,
    line: Option<u32>,
    message: String,
}

#[cfg(test)]
pub mod tests {
    use serde_json::{Value, json};

    use super::*;
    use crate::model::geometry;

    #[track_caller]
    pub fn assert_describes<T: ToSchema>(value: impl serde::Serialize) {
        let names = |object: &Value| Vec::from_iter(object.as_object().unwrap().keys().cloned());
        assert_eq!(names(&json!(T::schema())["properties"]), names(&json!(value)));
    }

    #[test]
    fn each_schema_has_the_fields_of_its_type() {
        assert_describes::<Placement>(geometry::Placement::IDENTITY);
        assert_describes::<BoundingBox>(geometry::BoundingBox { min: [0.0; 3], max: [0.0; 3] });
        assert_describes::<Position>(query::compare::Position::default());
        assert_describes::<ShapeOutline>(query::compare::ShapeOutline::default());
        let mut report = import::SourceReport::default();
        assert_describes::<Counts>(report.items);
        let warning = serde_json::from_value(json!({ "file": "", "message": "" })).unwrap();
        report.warnings.push(warning);
        assert_describes::<Warning>(&report.warnings[0]);
        assert_describes::<SourceReport>(report);
    }
}
