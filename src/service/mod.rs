//! Everything that the server does, as plain Rust calls on a [`Service`]. It is the only way to the store.
//!
//! `operations` holds those calls. The other modules hold the rules that they apply. Nothing here knows HTTP,
//! SOAP or the command line.

pub mod access;
pub mod accounts;
pub mod import;
mod operations;
pub mod settings;
pub mod sign_on;
pub mod subscriptions;
pub mod write;

pub use operations::*;
