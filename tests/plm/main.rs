//! Tests of the real binary, through its command line and its ports. One crate, so that it links once.

mod support;

mod abstract_structure;
mod access;
mod answers;
mod ap242;
mod api;
mod api_access;
mod api_commits;
mod backup;
mod command_line;
mod compare;
mod conformance;
mod durability;
mod export;
mod export_control;
mod files;
mod history;
mod history_random;
mod history_secrecy;
mod identity;
mod import_report;
mod layers;
mod limits;
mod loading;
#[cfg(target_os = "linux")]
mod memory;
mod operating;
mod portal;
mod queries;
mod remote;
mod revisions;
mod sign_on;
mod soap;
mod soap_http;
mod sources;
mod subscriptions;
mod users;
mod writing;
mod xpath;
