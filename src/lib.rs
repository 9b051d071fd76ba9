//! A server for the OMG PLM Services interface.

mod budget;
mod draft;
mod error;
mod formats;
mod geometry;
mod graph;
mod limits;
mod model;
mod query;
mod soap;
#[cfg(test)]
mod testing;
mod xpath;
