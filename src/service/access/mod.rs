//! Access control: which objects of a snapshot a user may see and change. Nothing here touches the store.
//!
//! A request passes its [`Scope`] to [`Snapshot::permissions`], and gets [`Permissions`]. `docs/reference/access.md`
//! states the rules.
//!
//! - `grant`, `scope`, `project_name`: a user's rights, apart from any data.
//! - `propagation`, `coverage`: the objects that a grant on one assembly covers.
//! - `export_control`, `license`: the objects that are hidden from users without an export license.
//! - `granted`, `snapshot`: all of that combined for one user, and its cache.
//! - `permissions`: the questions that a request asks, such as "may I change this object?".
//! - `past`: the permissions in an earlier snapshot.
//! - `escalation`: the check that a commit does not widen its author's rights.

mod coverage;
mod escalation;
mod export_control;
mod grant;
mod granted;
mod license;
mod past;
mod permissions;
mod project_name;
mod propagation;
mod scope;
mod snapshot;
#[cfg(test)]
mod tests;

pub use grant::{Grant, Right};
pub use past::DeletedMarks;
pub use permissions::Permissions;
pub use project_name::{project_name, typed_project_name};
pub use scope::Scope;
pub use snapshot::Snapshot;
