//! `--server`: sends a command to a running server.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use base64::prelude::{BASE64_STANDARD, Engine};
use clap::Args;
use ureq::tls::{PemItem, RootCerts, TlsConfig, parse_pem};
use ureq::{Agent, SendBody};

use super::read_password;
use crate::command::{self, Command, finish_output};
use crate::error::{Error, Result};

#[derive(Args)]
#[command(next_help_heading = "A running server")]
pub struct Remote {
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

pub struct Client {
    agent: Agent,
    url: String,
    authorization: String,
}

impl Remote {
    /// `None` if no server is named.
    pub fn client(&self) -> Result<Option<Client>> {
        let Some(server) = self.server.as_deref().filter(|server| !server.is_empty()) else {
            return Ok(None);
        };
        let secret = match self.password_stdin {
            true => read_password()?,
            false => ["PLM_TOKEN", "PLM_PASSWORD"]
                .into_iter()
                .find_map(|name| std::env::var(name).ok())
                .unwrap_or_default(),
        };
        let credentials = format!("{}:{secret}", self.user.as_deref().unwrap_or_default());
        let roots = self.ca_file.as_deref().map_or(Ok(RootCerts::WebPki), |file| {
            certificates(file).map_err(|error| error.at(file.display()))
        })?;
        // Following a redirect could take the credentials elsewhere.
        let config = Agent::config_builder()
            .http_status_as_error(false)
            .max_redirects(0)
            .timeout_connect(Some(Duration::from_secs(30)));
        let config = config.tls_config(TlsConfig::builder().root_certs(roots).build()).build();
        let scheme = if server.contains("://") { "" } else { "http://" };
        let base = server.split("/PLM_connection").next().unwrap_or(server).trim_end_matches('/');
        let url = format!("{scheme}{base}{}", command::PATH);
        Ok(Some(Client {
            agent: config.into(),
            url,
            authorization: format!("Basic {}", BASE64_STANDARD.encode(credentials)),
        }))
    }
}

impl Client {
    pub fn run(&self, command: &Command, input: impl Read, out: &mut dyn Write) -> Result<()> {
        let unreachable = |error| Error::server(format_args!("{}: {error}", self.url));
        let line = serde_json::to_string(command).map_err(Error::invalid)? + "\n";
        let mut body = line.as_bytes().chain(input);
        let request = self
            .agent
            .post(&self.url)
            .header("Authorization", &self.authorization)
            .content_type(command::MEDIA_TYPE);
        let mut response = request.send(SendBody::from_reader(&mut body)).map_err(unreachable)?;
        if response.status() != 200 {
            let text = response.body_mut().with_config().limit(1 << 16).read_to_string().unwrap_or_default();
            return Err(Error::server(format_args!(
                "the server answers {}: {}",
                response.status(),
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

fn certificates(file: &Path) -> Result<RootCerts> {
    let pem = File::open(file).and_then(io::read_to_string).map_err(Error::invalid)?;
    let found = parse_pem(pem.as_bytes()).filter_map(|item| {
        if let Ok(PemItem::Certificate(certificate)) = item { Some(certificate) } else { None }
    });
    let found = Vec::from_iter(found);
    if found.is_empty() { Err(Error::invalid("it holds no certificate")) } else { Ok(found.into()) }
}
