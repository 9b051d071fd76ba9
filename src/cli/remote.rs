//! The flag `--server`, and the client that sends a command to a running server.

use std::io::{Read, Write};
use std::path::PathBuf;

use base64::prelude::{BASE64_STANDARD, Engine};
use clap::Args;
use ureq::http::Uri;
use ureq::{Agent, SendBody};

use super::read_password;
use crate::base::error::{Error, Result};
use crate::client::agent;
use crate::server::commands::{self, Command, finish_output};

#[derive(Args)]
#[command(next_help_heading = "A running server")]
pub struct RemoteFlags {
    /// Work on this server, in place of the data folder
    #[arg(long, value_name = "URL", env = "PLM_SERVER")]
    server: Option<String>,
    /// Log in as this user, with PLM_PASSWORD or --password-stdin. An API token in PLM_TOKEN needs no user
    #[arg(long, value_name = "NAME", env = "PLM_USER")]
    user: Option<String>,
    /// Read the password from the first line of standard input
    #[arg(long, requires = "server")]
    password_stdin: bool,
    /// Trust the certificates in this PEM file, in place of the public authorities
    #[arg(long, value_name = "FILE", env = "PLM_CA_FILE")]
    ca_file: Option<PathBuf>,
}

/// An HTTP client for a server's command endpoint, with the user's credentials.
pub struct RemoteClient {
    agent: Agent,
    url: Uri,
    authorization: String,
}

impl RemoteFlags {
    /// Returns a client for the server that the flags name, or `None` if they name none.
    pub fn client(&self) -> Result<Option<RemoteClient>> {
        let Some(server) = self.server.as_deref().filter(|server| !server.is_empty()) else {
            return Ok(None);
        };
        let scheme = if server.contains("://") { "" } else { "http://" };
        let base = server.split("/PLM_connection").next().unwrap_or(server).trim_end_matches('/');
        let url = agent::parse_url(&format!("{scheme}{base}{}", commands::PATH))?;
        if url.scheme_str() == Some("http") && !agent::is_loopback(&url) {
            tracing::warn!("the credentials and the data cross the network in the clear; prefer https");
        }
        let credentials = format!("{}:{}", self.user.as_deref().unwrap_or_default(), self.secret()?);
        Ok(Some(RemoteClient {
            agent: agent::build_agent(&url, self.ca_file.as_deref(), None)?,
            url,
            authorization: basic_authorization(&credentials),
        }))
    }

    /// Reads the password or token from standard input or the environment. There is no flag for it, since other users
    /// of a machine can read a process's arguments.
    fn secret(&self) -> Result<String> {
        let variable = |name| std::env::var(name).ok().filter(|value| !value.is_empty());
        if self.password_stdin {
            return read_password();
        }
        Ok(variable("PLM_TOKEN").or_else(|| variable("PLM_PASSWORD")).unwrap_or_default())
    }
}

fn basic_authorization(credentials: &str) -> String {
    format!("Basic {}", BASE64_STANDARD.encode(credentials))
}

impl RemoteClient {
    /// Sends the command as one line of JSON followed by `input`, and copies the reply to `out`.
    pub fn run(&self, command: &Command, input: impl Read, out: &mut dyn Write) -> Result<()> {
        let unreachable = |error| Error::server(format_args!("{}: {error}", self.url));
        let line = serde_json::to_string(command).map_err(Error::invalid)? + "\n";
        let mut body = line.as_bytes().chain(input);
        let request = self
            .agent
            .post(&self.url)
            .header("Authorization", &self.authorization)
            .content_type(commands::MEDIA_TYPE);
        let mut response = request.send(SendBody::from_reader(&mut body)).map_err(unreachable)?;
        if response.status() != 200 {
            let text = response.body_mut().with_config().limit(1 << 16).read_to_string().unwrap_or_default();
            let status = response.status().as_u16();
            let is_unknown = self.authorization == basic_authorization(":") && matches!(status, 401 | 403);
            let hint =
                if is_unknown { ". Log in with --user and PLM_PASSWORD, or with PLM_TOKEN" } else { "" };
            return Err(Error::server(format_args!(
                "the server answers: {} (HTTP {status}){hint}",
                text.trim()
            )));
        }
        let (mut reply, mut buffer) = (response.body_mut().as_reader(), vec![0; 1 << 16]);
        loop {
            let count = reply.read(&mut buffer).map_err(|error| unreachable(error.into()))?;
            match out.write_all(&buffer[..count]) {
                Ok(()) if count > 0 => {}
                written => return finish_output(written),
            }
        }
    }
}
