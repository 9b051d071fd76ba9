//! Who a client is, and which part of a snapshot it may see.

mod scope;
mod sessions;

pub use scope::{Scope, Snapshot};
pub use sessions::{Session, Sessions, Ticket};
