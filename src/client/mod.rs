//! The client layer, which calls any PLM Services server from the outside. It must not know how this server works.
//!
//! - `agent`: the setup of an HTTP client
//! - `conformance`: the test runner behind `plm conformance`

pub mod agent;
pub mod conformance;
