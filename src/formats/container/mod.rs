//! The `PLM_container` XML format, which is the model's own (PLM Services 4.2).
//!
//! It needs no mapping: the model's tables of types and roles drive both directions. `read` parses a container.
//! `write` prints one, in the order that `order` gives, and the other files are its helpers.

mod order;
mod read;
mod tags;
mod values;
mod write;

pub use read::{Entry, EntryValue, is_container, parse_entries, to_draft};
pub use write::Writer;
