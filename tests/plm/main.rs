//! Tests of the real binary, through its command line and its ports. One crate, so that it links once.

mod ap242;
mod backup;
mod command_line;
mod compare;
mod conformance;
mod durability;
mod harness;
mod identity;
mod limits;
mod loading;
mod queries;
mod soap;
mod soap_client;
mod soap_http;
mod step;
mod subscriptions;
mod workload;
mod xpath;
