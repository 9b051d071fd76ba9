//! Tests of the real binary, through its command line and its ports. One crate, so that it links once.

mod access;
mod ap242;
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
mod queries;
mod remote;
mod soap;
mod soap_client;
mod soap_http;
mod step;
mod subscriptions;
mod users;
mod workload;
mod writing;
mod xpath;
