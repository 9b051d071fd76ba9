//! A server for the OMG PLM Services interface. It loads STEP files and answers SOAP queries about them.
//!
//! The library is the `plm` command, for a program that wants to carry it:
//!
//! ```no_run
//! fn main() -> std::process::ExitCode {
//!     plm_services::run()
//! }
//! ```
//!
//! `docs/internals/architecture.md` is the map of the modules.

mod access;
mod api;
mod budget;
mod bytes;
mod choice;
mod cli;
mod clock;
mod command;
mod conformance;
mod disk;
mod draft;
mod error;
mod formats;
mod geometry;
mod graph;
mod http;
mod import;
mod limits;
mod memory;
mod model;
mod network;
mod parallel;
mod query;
mod random;
mod request_id;
mod server;
mod service;
mod settings;
mod sign_on;
mod soap;
mod store;
mod subscriptions;
#[cfg(test)]
mod testing;
mod text;
mod tls;
mod words;
mod write;
mod xpath;

pub use cli::run;
