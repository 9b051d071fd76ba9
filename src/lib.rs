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
//! The modules are layers, and each uses only those before it. `docs/internals/architecture.md` is their map.

mod base;

mod model;

mod formats;

mod query;

mod store;

mod client;

mod service;

mod server;

mod cli;

#[cfg(test)]
mod testing;

pub use cli::run;
