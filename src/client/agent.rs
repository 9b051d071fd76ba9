//! The setup of the HTTP client for calls to other servers. It follows no redirects, so credentials go only to the URL
//! that they are meant for.

use std::net::IpAddr;
use std::path::Path;
use std::time::Duration;

use ureq::Agent;
use ureq::http::Uri;
use ureq::tls::{PemItem, RootCerts, TlsConfig, parse_pem};

use crate::base::error::{Error, Result};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(30);

/// Builds a client for the server at `url`. It follows no redirect, treats no HTTP status as an error, and uses no
/// proxy for a loopback address.
///
/// The certificates in `ca_file` replace the public authorities. `timeout` bounds each whole call.
pub fn build_agent(url: &Uri, ca_file: Option<&Path>, timeout: Option<Duration>) -> Result<Agent> {
    let roots = match ca_file {
        Some(file) => certificates(file).map_err(|error| error.at(file.display()))?,
        None => RootCerts::WebPki,
    };
    let provider = crate::base::tls::provider();
    let tls = TlsConfig::builder().unversioned_rustls_crypto_provider(provider.into()).root_certs(roots);
    let config = Agent::config_builder()
        .http_status_as_error(false)
        .max_redirects(0)
        .timeout_connect(Some(CONNECT_TIMEOUT))
        .timeout_global(timeout)
        .tls_config(tls.build());
    Ok(if is_loopback(url) { config.proxy(None) } else { config }.build().into())
}

/// Parses a URL, which must be `http` or `https`.
pub fn parse_url(text: &str) -> Result<Uri> {
    let url = text.parse().ok().filter(|url: &Uri| matches!(url.scheme_str(), Some("http" | "https")));
    url.ok_or_else(|| Error::invalid(format_args!("{text:?} is not an http or https URL")))
}

pub fn is_loopback(url: &Uri) -> bool {
    let host = url.host().unwrap_or_default().trim_matches(['[', ']']);
    host.eq_ignore_ascii_case("localhost") || host.parse().is_ok_and(|ip: IpAddr| ip.is_loopback())
}

fn certificates(file: &Path) -> Result<RootCerts> {
    let pem = std::fs::read(file).map_err(Error::invalid)?;
    let found = Vec::from_iter(parse_pem(&pem).filter_map(|item| match item {
        Ok(PemItem::Certificate(certificate)) => Some(certificate),
        _ => None,
    }));
    if found.is_empty() { Err(Error::invalid("it holds no certificate")) } else { Ok(found.into()) }
}
