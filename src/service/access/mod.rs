//! Access control: which objects of a snapshot a user may see and change. Nothing here touches the store.
//!
//! A request passes its [`Scope`] to [`Snapshot::permissions`], and gets [`Permissions`]. `docs/reference/access.md`
//! states the rules.
//!
//! - `grant`, `scope`: a user's rights, apart from any data.
//! - `propagation`, `coverage`: the objects that a grant on one assembly covers.
//! - `export_control`, `license`: the objects that are hidden from users without an export license.
//! - `granted`, `snapshot`: all of that combined for one user, and its cache.
//! - `permissions`: the questions that a request asks, such as "may I change this object?".
//! - `escalation`: the check that a commit does not widen its author's rights.

mod coverage;
mod escalation;
mod export_control;
mod grant;
mod granted;
mod license;
mod permissions;
mod propagation;
mod scope;
mod snapshot;
#[cfg(test)]
mod tests;

pub use grant::{Grant, Right};
pub use permissions::Permissions;
pub use scope::Scope;
pub use snapshot::Snapshot;
