//! `PLM_container` XML: the model's own form (PLM Services 4.2), read and written from its tables.

mod order;
mod read;
mod tags;
mod values;
mod write;

pub use read::{Entry, Spelled, draft, entries, is_container};
pub use write::Writer;
