//! Calls any PLM Services server from the outside. Nothing here knows how this server works.

pub mod agent;
pub mod conformance;
