//! A server for the OMG PLM Services interface.

mod access;
mod budget;
mod cli;
mod command;
mod conformance;
mod disk;
mod draft;
mod error;
mod formats;
mod geometry;
mod graph;
mod import;
mod limits;
mod model;
mod query;
mod random;
mod server;
mod service;
mod settings;
mod soap;
mod store;
#[cfg(test)]
mod testing;
mod text;
mod write;
mod xpath;

pub use cli::run;
