//! What several test files share. A test file imports from here, and never from another test file.

pub mod api_client;
pub mod editing;
pub mod files;
pub mod harness;
pub mod importing;
pub mod soap_client;
pub mod step;
pub mod users;
pub mod workload;
