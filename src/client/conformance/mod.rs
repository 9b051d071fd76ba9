//! Tests any PLM Services endpoint with cases that are plain files.
//!
//! The runner is a client like any other. It shares the model's tables, the XML reader and the XPath
//! evaluator with the server, and nothing that decides what a query selects.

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

pub use case::{Case, built_in, in_folder};
pub use report::Report;

use crate::base::error::Result;
use crate::base::limits::Limits;
use report::{Outcome, Verdict};
use runner::Runner;

/// The files that the built-in cases expect a server to hold. Only the point `Extensions` needs the second.
pub const DATA_SET: [(&str, &str); 2] = [
    ("standard.xml", include_str!("../../../conformance/data/standard.xml")),
    ("extensions.xml", include_str!("../../../conformance/data/extensions.xml")),
];

/// An endpoint, and how to use it.
pub struct Target {
    pub url: String,
    /// The properties of `get_connection`, the credentials among them.
    pub properties: Vec<(String, String)>,
    /// What cases may need from outside.
    pub variables: Vec<(String, String)>,
    /// Other hosts on which a session may go on.
    pub allowed_hosts: Vec<String>,
    /// Certificates to trust in place of the public authorities.
    pub ca_file: Option<PathBuf>,
}

/// Fails only if no session can be opened at all.
pub fn run(cases: Vec<Case>, target: &Target, limits: &Limits) -> Result<Report> {
    let mut runner = Runner::connect(target, limits)?;
    let play = |case| {
        let started = Instant::now();
        let verdict = runner.play(&case);
        Outcome { case, verdict, time: started.elapsed() }
    };
    let report = Report(cases.into_iter().map(play).collect());
    runner.finish();
    Ok(report)
}
