//! The parser for the text format of ISO 10303-21. It knows nothing of the PLM Services model.
//!
//! One pass checks the grammar and records where each attribute starts. Values stay in the file's bytes until
//! they are read, by the attribute names in `entities.txt`:
//!
//! ```text
//! for usage in file.all("product_definition_usage") {          // subtypes and complex instances too
//!     let id = usage.text("id");
//!     let parent = usage.entity("relating_product_definition");
//!     let amount = usage.get("quantity").get("value_component").number();
//! }
//! ```
//!
//! - `file`, `entity` and `value` are the interface for reading.
//! - `parser` makes the pass, with `lexer` and `fast_path`, and fills the `index`.
//! - `schema`, `kind` and `name` resolve the names of types and attributes.
//! - `strings` decodes text, and `lines` finds line numbers.

mod entity;
mod fast_path;
mod file;
mod index;
mod kind;
mod lexer;
mod lines;
mod name;
mod parser;
mod schema;
mod strings;
mod value;

#[cfg(test)]
mod tests;

pub use entity::Entity;
pub use file::{EntityIter, StepFile};
pub use kind::{AttributeSlot, EntityKind};
pub use name::NameHash;
pub use parser::has_signature;
pub use value::Value;
