//! The conformance runner, which tests any PLM Services endpoint with cases that are plain XML files.
//!
//! The runner is a client like any other. It shares the model's tables, the XML reader and the XPath evaluator with the
//! server, and nothing that decides what a query selects. Load cases with [`built_in_cases`] or [`cases_in_folder`],
//! and pass them to [`run`].
//!
//! - `case`: reads case files
//! - `runner`: runs a case step by step
//! - `client`: sends the SOAP requests
//! - `reply`, `container`: validate each reply against the WSDL and the schema
//! - `report`: prints the results

mod case;
mod client;
mod container;
mod reply;
mod report;
mod runner;
#[cfg(test)]
mod tests;

use std::path::PathBuf;
use std::time::Instant;

pub use case::{Case, built_in_cases, cases_in_folder};
pub use report::Report;

use crate::base::error::Result;
use crate::base::limits::Limits;
use report::{CaseResult, Verdict};
use runner::Runner;

/// The names and contents of the files that the built-in cases expect a server to hold. Only the conformance point
/// `Extensions` needs the second.
pub const DATA_SET: [(&str, &str); 2] = [
    ("standard.xml", include_str!("../../../conformance/data/standard.xml")),
    ("extensions.xml", include_str!("../../../conformance/data/extensions.xml")),
];

/// The server to test, and how to connect to it.
pub struct Endpoint {
    pub url: String,
    /// The properties of `get_connection`, the credentials among them.
    pub properties: Vec<(String, String)>,
    /// The values of the variables that cases list in `needs`.
    pub variables: Vec<(String, String)>,
    /// Other hosts that the server may name in a session's `Location` or in a file URL.
    pub allowed_hosts: Vec<String>,
    /// Certificates to trust in place of the public authorities.
    pub ca_file: Option<PathBuf>,
}

/// Runs the cases in order. A case that fails is part of the report; this fails only if no session can be opened.
pub fn run(cases: Vec<Case>, endpoint: &Endpoint, limits: &Limits) -> Result<Report> {
    let mut runner = Runner::connect(endpoint, limits)?;
    let play = |case| {
        let started = Instant::now();
        let verdict = runner.run_case(&case);
        CaseResult { case, verdict, time: started.elapsed() }
    };
    let report = Report(cases.into_iter().map(play).collect());
    runner.finish();
    Ok(report)
}
