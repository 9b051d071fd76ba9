//! The settings of the JSON API.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::base::error::{Error, Result};
use crate::client::agent::parse_url;

/// The section `[api]`.
#[derive(Clone, Default, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ApiSettings {
    pub cors_origins: Vec<Origin>,
    /// The URLs of partners, by the id of their organization.
    pub partners: BTreeMap<String, Url>,
}

/// A scheme, a host and a port, as a browser writes them (RFC 6454).
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(try_from = "String")]
pub struct Origin(String);

/// A URL that is safe to link to, since it is http or https. It may hold the placeholder `{id}`.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(try_from = "String")]
pub struct Url(pub String);

impl Origin {
    pub fn of(url: &str) -> Option<Self> {
        let url = parse_url(url).ok()?;
        let (scheme, host) = (url.scheme_str()?, url.host()?);
        let port = url.port_u16().filter(|&port| port != if scheme == "https" { 443 } else { 80 });
        Some(Self(format!("{scheme}://{host}{}", port.map(|port| format!(":{port}")).unwrap_or_default())))
    }

    pub fn matches(&self, header: &str) -> bool {
        self.0.eq_ignore_ascii_case(header)
    }
}

impl TryFrom<String> for Origin {
    type Error = Error;

    fn try_from(text: String) -> Result<Self> {
        let is_bare = !text.contains('*') && parse_url(&text).is_ok_and(|url| url.path() == "/");
        Self::of(&text).filter(|_| is_bare).ok_or_else(|| {
            Error::invalid(format_args!("{text:?} is not an origin like https://shop.example.org"))
        })
    }
}

impl TryFrom<String> for Url {
    type Error = Error;

    fn try_from(text: String) -> Result<Self> {
        parse_url(&text.replace("{id}", "id")).map(|_| Self(text))
    }
}
