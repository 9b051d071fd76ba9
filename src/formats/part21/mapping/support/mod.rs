//! Helpers for the patterns that recur all through STEP. Each topic imports all of this module.
//!
//! - `lookup` reads names, derived attributes and properties.
//! - `builder` makes objects and relationships from entities.
//! - `assignment` resolves the role and the items of an assignment.

mod assignment;
mod fill;
mod lookup;

pub use assignment::Slot;
pub use fill::Fill;
pub use lookup::{
    ByContext, DERIVED, PROPERTY_FORMS, PropertyForm, Text, context_of, is_named, label, stated,
};

pub use crate::formats::part21::mapper::Mapper;
pub use crate::formats::part21::syntax::Entity;
pub use crate::model::graph::ObjectId;
pub use crate::model::{RoleId, TypeId};
