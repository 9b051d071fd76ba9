//! The target of a command, which lets the same code run it locally or with `--server`.

use std::io::{Cursor, Write};

use serde::de::DeserializeOwned;

use super::remote::{RemoteClient, RemoteFlags};
use crate::base::disk::Seekable;
use crate::base::error::{Error, Result};
use crate::server::commands::Command;
use crate::service::settings::Settings;
use crate::service::{Service, Session};

/// What a command runs on: the store, opened by this process, or a running server.
pub enum Target {
    Store(Box<Service>),
    Server(RemoteClient),
}

impl Target {
    /// Returns the server if the flags name one. Otherwise opens the store, which must exist.
    pub fn open(remote: &RemoteFlags, settings: &Settings) -> Result<Self> {
        Ok(match remote.client()? {
            Some(client) => Self::Server(client),
            None => Self::Store(Box::new(Service::open_existing(settings)?)),
        })
    }

    pub fn run(&self, command: &Command, input: impl Seekable + 'static, out: &mut dyn Write) -> Result<()> {
        match self {
            Self::Store(service) => command.run(service, Session::operator(), Box::new(input), out),
            Self::Server(client) => client.run(command, input, out),
        }
    }

    /// Runs a command whose output is JSON, and parses that.
    pub fn run_for_json<T: DeserializeOwned>(
        &self,
        command: &Command,
        input: impl Seekable + 'static,
    ) -> Result<T> {
        let mut json = Vec::new();
        self.run(command, input, &mut json)?;
        serde_json::from_slice(&json)
            .map_err(|error| Error::server(format_args!("the answer is not that of a plm server: {error}")))
    }
}

pub fn no_input() -> Cursor<Vec<u8>> {
    Cursor::default()
}
