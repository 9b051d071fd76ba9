//! Which objects of a snapshot a user may see and change. It only reads: nothing here touches the store.
//!
//! `docs/reference/access.md` states the rules.

mod carrying;
mod coverage;
mod escalation;
mod export_control;
mod grant;
mod granted;
mod license;
mod permissions;
mod scope;
mod snapshot;
#[cfg(test)]
mod tests;

pub use grant::{Grant, Right};
pub use permissions::Permissions;
pub use scope::Scope;
pub use snapshot::Snapshot;
