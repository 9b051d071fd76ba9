//! Adds users, and runs commands as one of them on a server.

use std::fs;

use crate::support::harness::{Outcome, Plm, Server};

pub fn add_user(plm: &Plm, name: &str, flags: &[&str]) {
    let outcome = plm.run(&[&["user", "add", name, "--password-stdin"], flags].concat(), "secret\n");
    assert_eq!(outcome.code, Some(0), "{}", outcome.stderr);
    // A token spares each later command the hashing of a password.
    plm.write(&format!("{name}.token"), plm.ok(&["user", "token", name]));
}

pub fn as_user(plm: &Plm, server: &Server, name: &str, command: &[&str]) -> Outcome {
    let token = fs::read_to_string(plm.path(&format!("{name}.token"))).unwrap();
    plm.run(&[command, &["--server", &server.url, "--password-stdin"]].concat(), &token)
}
