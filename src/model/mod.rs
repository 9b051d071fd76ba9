//! The model layer: product data in memory. It must not know files, disks or XML.
//!
//! - `schema`: the standard's types and their roles (fields), as tables. It is re-exported here.
//! - [`draft`]: the objects of one file, while a loader builds them.
//! - [`graph`]: a snapshot of the objects of the whole store.
//! - [`geometry`]: placements and bounding boxes.
//! - [`shape`]: a box with a fingerprint of the geometry in it.

pub mod draft;
pub mod geometry;
pub mod graph;
mod schema;
pub mod shape;

pub use schema::*;
