//! Product data in memory: the standard's types and roles, and the objects that have them.
//!
//! A [`draft`] holds the objects of one file, and a [`graph`] those of the whole store. Nothing here knows
//! files, disks or XML.

pub mod draft;
pub mod geometry;
pub mod graph;
mod schema;

pub use schema::*;
