//! The resources of the API: their JSON types, and the plain functions that make them.
//!
//! They know nothing of HTTP, and none uses another. What they share is in `reader`.
//!
//! - Of a part: `parts`, `structure` and `geometry`.
//! - Of any object: `details`, `history` and `changes`.
//! - Others: `commits`, `search`, `session`, `subscriptions` and `transfer` (files).

pub mod changes;
pub mod commits;
pub mod details;
pub mod geometry;
pub mod history;
mod import_outcome;
pub mod parts;
pub mod search;
pub mod session;
pub mod structure;
pub mod subscriptions;
#[cfg(test)]
mod tests;
pub mod transfer;
