//! The exchange structure of ISO 10303-21. Nothing here knows the information model.
//!
//! One pass checks the grammar and notes where each attribute starts. Values stay in the file's bytes until
//! somebody asks for them, by the attribute names of `entities.txt`:
//!
//! ```text
//! for usage in file.all("product_definition_usage") {          // subtypes and complex instances too
//!     let id = usage.text("id");
//!     let parent = usage.entity("relating_product_definition");
//!     let amount = usage.get("quantity").get("value_component").number();
//! }
//! ```

mod entity;
mod file;
mod index;
mod kind;
mod lexer;
mod lines;
mod name;
mod parser;
mod plain;
mod schema;
mod strings;
mod value;

#[cfg(test)]
mod tests;

pub use entity::Entity;
pub use file::{Fetching, File};
pub use kind::{Kind, Slot};
pub use name::Name;
pub use parser::has_signature;
pub use value::Value;
