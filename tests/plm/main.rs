//! Tests of the real binary, through its command line and its ports. One crate, so that it links once.

mod abstract_structure;
mod access;
mod answers;
mod ap242;
mod api;
mod api_access;
mod api_client;
mod backup;
mod command_line;
mod compare;
mod conformance;
mod durability;
mod editing;
mod export;
mod export_control;
mod files;
mod harness;
mod identity;
mod limits;
mod loading;
#[cfg(target_os = "linux")]
mod memory;
mod operating;
mod portal;
mod queries;
mod remote;
mod sign_on;
mod soap;
mod soap_client;
mod soap_http;
mod step;
mod subscriptions;
mod users;
mod workload;
mod writing;
mod xpath;
