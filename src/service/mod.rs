//! The service layer: everything that the server does, as plain Rust calls on a [`Service`]. It is the only way to
//! the store, and it must not know HTTP, SOAP or the command line.
//!
//! `operations` holds those calls. The other modules hold the rules that they apply:
//!
//! - [`accounts`], [`sign_on`]: who a client is.
//! - [`access`]: what that client may see and change.
//! - [`import`], [`mod@write`]: how files and written objects become a transaction.
//! - [`history`]: what commits have changed, in a user's words.
//! - [`subscriptions`]: what has changed in the objects that a user watches.
//! - [`settings`]: the settings file and the `PLM_*` variables.

pub mod access;
pub mod accounts;
pub mod history;
pub mod import;
mod operations;
pub mod settings;
pub mod sign_on;
pub mod subscriptions;
pub mod write;

pub use operations::*;
