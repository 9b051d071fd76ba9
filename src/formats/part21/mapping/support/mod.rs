//! Helpers for the patterns that recur all through STEP. Each topic imports all of this module.
//!
//! - `lookup` reads names, derived attributes and properties.
//! - `builder` makes objects and relationships from entities.
//! - `assignment` resolves the role and the items of an assignment.

mod assignment;
mod builder;
mod lookup;

pub use assignment::RoleField;
pub use builder::ObjectBuilder;
pub use lookup::{
    ContextCache, DERIVED_ATTRIBUTES, PROPERTY_PATTERNS, PropertyPattern, Text, context_name_of, is_named,
    non_blank, normalize_name,
};

pub use crate::formats::part21::mapper::Mapper;
pub use crate::formats::part21::syntax::Entity;
pub use crate::model::graph::ObjectId;
pub use crate::model::{RoleId, TypeId};
