//! The OpenAPI schemas of what an import's report says about products and parts. No value of these types is ever made.

#![allow(dead_code)]

use utoipa::ToSchema;

use super::structure::Difference;
use crate::server::api::schemas::{ImportChangeKind, ProductStatus, ShapeOutline, Warning};

/// Declares the schema of a list of which only the start is sent.
macro_rules! listing {
    ($name:ident, $entry:ident) => {
        #[derive(ToSchema)]
        struct $name {
            /// How long the whole list is. `items` may hold only its start.
            total: usize,
            items: Vec<$entry>,
        }
    };
}

listing!(ImportedProducts, ImportedProduct);
listing!(ReportedObjects, ReportedObject);
listing!(ChangedObjects, ChangedObject);
listing!(ImportChanges, ImportChange);
listing!(WarningGroups, WarningGroup);

/// What an import does, or a dry run would do, to what the caller may see.
#[derive(ToSchema)]
pub struct ImportOutcome {
    project: String,
    /// The project held nothing before.
    new_project: bool,
    /// The number of the commit. There is none in a dry run, or if nothing had to be written.
    commit: Option<u64>,
    /// Whether `changed`, `removed` or `other_changes` has an entry. If not, the import only adds.
    changes_stored: bool,
    /// The versions that the files hold, and that nothing else in them uses.
    products: ImportedProducts,
    /// The new items.
    added: ReportedObjects,
    /// The stored items that change, or get a new version.
    changed: ChangedObjects,
    /// The items that go.
    removed: ReportedObjects,
    /// The stored documents, files, requests, orders and so on that change or go.
    other_changes: ChangedObjects,
    /// The top-level versions that use a changed part, and are not among `products`.
    other_products: ReportedObjects,
    /// The warnings of all sources, with those in one group that differ only in names and numbers.
    warning_groups: WarningGroups,
}

/// A part or another object. A text that the data does not give is empty.
#[derive(ToSchema)]
struct ReportedObject {
    /// What a dry run would add has none.
    uid: Option<String>,
    /// Its type in the model, such as `Item` or `Item_version`.
    r#type: String,
    id: String,
    name: String,
    /// For an item, its latest version.
    version: String,
}

#[derive(ToSchema)]
struct ImportedProduct {
    /// That of the version. What a dry run would add has none.
    uid: Option<String>,
    r#type: String,
    id: String,
    name: String,
    version: String,
    status: ProductStatus,
}

#[derive(ToSchema)]
struct ChangedObject {
    uid: String,
    r#type: String,
    id: String,
    /// The name after the import.
    name: String,
    /// The latest version after the import.
    version: String,
    changes: ImportChanges,
    /// Up to ten of the `other_products` that use it.
    used_by: Vec<ReportedObject>,
}

/// One change. Without `old` the value is added, and without `new` it is removed.
#[derive(ToSchema)]
struct ImportChange {
    kind: ImportChangeKind,
    /// What changes, in words: `name`, `mass`, or the id of a child.
    subject: String,
    /// The id of the version that it is in. There is none if it is about the whole item, or about no part.
    version: Option<String>,
    /// It is how a new version differs from the one before, which stays as it is.
    in_new_version: bool,
    old: Option<ChangeValue>,
    new: Option<ChangeValue>,
    /// The kind `structure` has this in place of `old` and `new`, as `/compare` gives it.
    difference: Option<Difference>,
}

#[derive(ToSchema)]
struct ChangeValue {
    /// The whole value, with its unit.
    text: String,
    /// Only a property that is one number has it.
    number: Option<f64>,
    unit: Option<String>,
    /// Only the kind `shape` has it.
    shape: Option<ShapeOutline>,
}

#[derive(ToSchema)]
struct WarningGroup {
    count: usize,
    /// The first three.
    examples: Vec<Warning>,
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::server::api::schemas::tests::assert_describes;
    use crate::service::import::outcome;

    #[test]
    fn each_schema_has_the_fields_of_its_type() {
        assert_describes::<ImportOutcome>(outcome::ImportOutcome::default());
        assert_describes::<ReportedObjects>(outcome::Listing::<u8>::default());
        assert_describes::<ReportedObject>(outcome::Named::default());
        assert_describes::<ImportedProduct>(outcome::Product::default());
        assert_describes::<ChangedObject>(outcome::Changed::default());
        assert_describes::<ImportChange>(outcome::Change::default());
        assert_describes::<ChangeValue>(outcome::ChangeValue::default());
        assert_describes::<WarningGroup>(outcome::WarningGroup::default());
    }
}
