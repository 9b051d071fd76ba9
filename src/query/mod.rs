//! Query trees to selections.

pub mod xpath;
