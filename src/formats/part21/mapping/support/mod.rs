//! The few forms in which STEP says everything: derived attributes, relationships and assignments.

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
