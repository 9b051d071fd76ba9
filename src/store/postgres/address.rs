//! The connection settings, read from a `postgres://` URL and the `PG*` variables. No message shows the password.

use std::collections::BTreeMap;
use std::time::Duration;

use percent_encoding::percent_decode_str;
use tokio_postgres::Config;
use tokio_postgres::config::{Host, TargetSessionAttrs};
use tokio_postgres_rustls::MakeRustlsConnect;

use super::tls;
use crate::base::error::{Error, Result, with_causes};

/// The parameters that `tls` handles, since the driver does not support them as libpq does.
const TLS_PARAMETERS: [&str; 4] = ["sslmode", "sslrootcert", "sslcert", "sslkey"];
const KEEPALIVE: Duration = Duration::from_secs(30);

/// Everything that is needed to connect to the database.
pub struct Address {
    pub config: Config,
    pub tls: MakeRustlsConnect,
    /// The URL without credentials or parameters, for messages: `postgres://db.example.org:5432/plm`.
    pub name: String,
}

impl Address {
    /// Parses a URL. `timeout` limits the attempt to connect to each host, unless the URL has a `connect_timeout`.
    pub fn parse(url: &str, timeout: Duration) -> Result<Self> {
        let variable = |name: &str| std::env::var(name).ok().filter(|value| !value.is_empty());
        let (mut config, parameters) = split_url(url)?;
        let (mode, tls) = tls::configure(&|name| {
            parameters.get(name).cloned().or_else(|| variable(&format!("PG{}", name.to_uppercase())))
        })?;
        // As in libpq, Unix sockets do not use TLS.
        let is_local = config.get_hosts().iter().all(|host| !matches!(host, Host::Tcp(_)));
        if config.get_hosts().is_empty() {
            return Err(Error::invalid("it names no host"));
        }
        config.ssl_mode(if is_local { tokio_postgres::config::SslMode::Disable } else { mode });
        if let (None, Some(password)) = (config.get_password(), variable("PGPASSWORD")) {
            config.password(password);
        }
        if config.get_application_name().is_none() {
            config.application_name("plm");
        }
        if config.get_connect_timeout().is_none() {
            config.connect_timeout(timeout);
        }
        config.keepalives_idle(config.get_keepalives_idle().min(KEEPALIVE));
        // A standby may lack commits that were acknowledged.
        config.target_session_attrs(TargetSessionAttrs::ReadWrite);
        Ok(Self { name: name_of(&config), config, tls: MakeRustlsConnect::new(tls) })
    }
}

/// Splits a URL into the driver's configuration and the TLS parameters.
fn split_url(url: &str) -> Result<(Config, BTreeMap<&str, String>)> {
    let url = url.trim();
    let rest = ["postgres://", "postgresql://"].iter().find_map(|scheme| url.strip_prefix(scheme));
    let rest = rest.ok_or_else(|| Error::invalid("it is no URL such as postgres://USER@HOST/DATABASE"))?;
    // Without this check, a part of a password could be taken for a host, and be shown.
    if rest.rsplit_once('@').is_some_and(|(credentials, _)| credentials.contains(['@', '/', '?'])) {
        return Err(Error::invalid("in a name or a password, write @ as %40, / as %2F and ? as %3F"));
    }
    let (start, query) = url.split_once('?').unwrap_or((url, ""));
    let (mut own, mut others) = (BTreeMap::new(), Vec::new());
    for parameter in query.split('&').filter(|parameter| !parameter.is_empty()) {
        match parameter.split_once('=').filter(|(name, _)| TLS_PARAMETERS.contains(name)) {
            Some((name, value)) => {
                drop(own.insert(name, percent_decode_str(value).decode_utf8_lossy().into()))
            }
            None => others.push(parameter),
        }
    }
    let config = format!("{start}?{}", others.join("&")).parse().map_err(|error| {
        match query.contains("password=") {
            true => Error::invalid("a parameter is wrong. In a password, write & as %26"),
            false => Error::invalid(with_causes(&error)),
        }
    })?;
    Ok((config, own))
}

fn name_of(config: &Config) -> String {
    let ports = config.get_ports();
    let place = |(index, host): (usize, &Host)| {
        let port = ports.get(index).or(ports.first()).unwrap_or(&5432);
        match host {
            Host::Tcp(name) if name.contains(':') => format!("[{name}]:{port}"),
            Host::Tcp(name) => format!("{name}:{port}"),
            #[cfg(unix)]
            Host::Unix(folder) => format!("{}:{port}", folder.display()),
        }
    };
    let places = Vec::from_iter(config.get_hosts().iter().enumerate().map(place));
    format!("postgres://{}/{}", places.join(","), config.get_dbname().unwrap_or_default())
}
