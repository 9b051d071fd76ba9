//! The settings. Flags override `PLM_*` variables, which override the file. `config/plm.toml` describes each setting.

mod api;
mod sign_on;

use std::path::{Path, PathBuf};

use serde::Deserialize;
use toml::{Table, Value};

pub use api::{ApiSettings, Origin, Url};
pub use sign_on::{GroupSettings, SignOnSettings};

use crate::base::error::{Error, Result};
use crate::base::limits::Limits;
use crate::base::network::Networks;
use crate::formats::encoding;
use crate::store::StoreLocation;

/// All settings, in the form of the settings file.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    pub data: PathBuf,
    pub store: Option<Secret>,
    pub log: String,
    pub log_format: LogFormat,
    pub server: ServerSettings,
    pub api: ApiSettings,
    pub sign_on: SignOnSettings,
    pub mail: MailSettings,
    pub limits: Limits,
}

/// The section `[server]`.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ServerSettings {
    pub listen: String,
    pub public_url: Option<String>,
    pub tls_certificate: Option<PathBuf>,
    pub tls_key: Option<PathBuf>,
    pub trusted_proxies: Networks,
    pub metrics_clients: Networks,
    pub access_log: bool,
    pub drain_seconds: f64,
    pub shutdown_seconds: f64,
}

/// How the lines of the log are written.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum LogFormat {
    Text,
    Json,
}

/// The section `[mail]`.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct MailSettings {
    pub host: Option<String>,
    pub from: Option<String>,
    pub security: MailSecurity,
    pub port: Option<u16>,
    pub ca_file: Option<PathBuf>,
    pub user: Option<String>,
    pub password: Option<Secret>,
    pub check_seconds: f64,
    pub retry_seconds: f64,
}

/// How the connection to the mail server is encrypted.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum MailSecurity {
    Starttls,
    Tls,
    None,
}

/// Text that is never printed.
#[derive(Clone, PartialEq, Deserialize)]
#[serde(transparent)]
pub struct Secret(pub String);

impl std::fmt::Debug for Secret {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("(secret)")
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            data: "plm-data".into(),
            store: None,
            log: "info".into(),
            log_format: LogFormat::Text,
            server: ServerSettings::default(),
            api: ApiSettings::default(),
            sign_on: SignOnSettings::default(),
            mail: MailSettings::default(),
            limits: Limits::default(),
        }
    }
}

impl Default for ServerSettings {
    fn default() -> Self {
        Self {
            listen: "127.0.0.1:8080".into(),
            public_url: None,
            tls_certificate: None,
            tls_key: None,
            trusted_proxies: Networks::default(),
            metrics_clients: Networks::localhost(),
            access_log: false,
            drain_seconds: 0.0,
            shutdown_seconds: 30.0,
        }
    }
}

impl Default for MailSettings {
    fn default() -> Self {
        Self {
            host: None,
            from: None,
            security: MailSecurity::Starttls,
            port: None,
            ca_file: None,
            user: None,
            password: None,
            check_seconds: 60.0,
            retry_seconds: 60.0,
        }
    }
}

impl Settings {
    pub fn store_location(&self) -> StoreLocation<'_> {
        match &self.store {
            Some(url) => StoreLocation::Database { url: &url.0, limits: &self.limits },
            None => StoreLocation::Folder(&self.data),
        }
    }

    /// Reads the file, if there is one, and overrides it with the variables.
    ///
    /// `PLM_LIMITS_XML_DEPTH` sets `xml_depth` in `[limits]`, and `PLM_LISTEN` sets `listen` in `[server]`.
    pub fn load(file: Option<&Path>, variables: impl Iterator<Item = (String, String)>) -> Result<Self> {
        let mut table = match file {
            Some(path) => read_table(path).map_err(|error| error.at(path.display()))?,
            None => Table::new(),
        };
        for (name, value) in variables {
            if let Some(key) = name.strip_prefix("PLM_").filter(|_| !value.is_empty()) {
                apply_variable(&mut table, &key.to_lowercase(), value);
                Self::from_table(table.clone())
                    .map_err(|error| error.at(format_args!("the variable {name}")))?;
            }
        }
        Self::from_table(table)
    }

    fn from_table(table: Table) -> Result<Self> {
        table.try_into().map_err(|error: toml::de::Error| Error::invalid(error.message()))
    }
}

fn read_table(path: &Path) -> Result<Table> {
    let bytes = std::fs::read(path).map_err(Error::invalid)?;
    let text = String::from_utf8_lossy(&encoding::strip_bom_and_convert_utf16(&bytes)).into_owned();
    // Parsing into the real type first gives errors that show the line.
    toml::from_str::<Settings>(&text)
        .and_then(|_| text.parse())
        .map_err(|error| {
            let line = error.span().and_then(|span| text.get(..span.start)).map_or(0, |before| before.matches('\n').count());
            let holds = |word| text.lines().nth(line).is_some_and(|line| line.to_lowercase().contains(word));
            match holds("pas") || holds("secr") {
                _ if holds("postgres") => Error::invalid(format_args!(
                    "line {} is wrong, and is not shown since it may hold a password. That is written as store = \"URL\", above all sections",
                    line + 1
                )),
                true => Error::invalid(format_args!(
                    "line {} is wrong, and is not shown since it may hold a password. That is written as password = \"TEXT\" under [mail], or client_secret = \"TEXT\" under [sign_on]",
                    line + 1
                )),
                false => Error::invalid(error.to_string().trim_end()),
            }
        })
}

/// Puts one `PLM_*` variable into the table. Other names are ignored: they belong to flags, or to other programs.
fn apply_variable(table: &mut Table, key: &str, text: String) {
    let number = |text: String| text.trim().parse().unwrap_or(Value::String(text));
    let list = |text: String| Vec::from_iter(text.split([',', ' ']).filter(|it| !it.is_empty())).into();
    let (section, key, value) = match (key, key.strip_prefix("limits_")) {
        ("data" | "store" | "log" | "log_format", _) => (None, key, Value::String(text)),
        ("listen" | "public_url" | "tls_certificate" | "tls_key", _) => {
            (Some("server"), key, Value::String(text))
        }
        ("trusted_proxies" | "metrics_clients", _) => (Some("server"), key, list(text)),
        ("access_log" | "drain_seconds" | "shutdown_seconds", _) => (Some("server"), key, number(text)),
        ("mail_host" | "mail_from" | "mail_security" | "mail_ca_file" | "mail_user" | "mail_password", _) => {
            (Some("mail"), key.trim_start_matches("mail_"), Value::String(text))
        }
        ("mail_port" | "mail_check_seconds" | "mail_retry_seconds", _) => {
            (Some("mail"), key.trim_start_matches("mail_"), number(text))
        }
        ("api_cors_origins", _) => {
            (Some("api"), "cors_origins", Vec::from_iter(text.split(',').map(str::trim)).into())
        }
        ("sign_on_scopes", _) => (Some("sign_on"), "scopes", list(text)),
        _ if key.starts_with("sign_on_") => (Some("sign_on"), &key["sign_on_".len()..], Value::String(text)),
        (_, Some(limit)) => (Some("limits"), limit, number(text)),
        _ => return,
    };
    let section = match section {
        Some(name) => table.entry(name).or_insert_with(|| Table::new().into()).as_table_mut(),
        None => Some(table),
    };
    if let Some(section) = section {
        section.insert(key.to_owned(), value);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const DOCUMENTED: &str = include_str!("../../../config/plm.toml");

    #[test]
    fn the_documented_settings_are_all_there_are_with_their_defaults() {
        assert_eq!(toml::from_str::<Settings>(DOCUMENTED).unwrap(), Settings::default());
        let printed = format!("{:#?}", Settings::default());
        let leaves = printed.lines().filter_map(|line| line.trim().strip_suffix(',')?.split_once(':'));
        for (name, _) in leaves {
            assert!(DOCUMENTED.contains(&format!("{name} = ")), "config/plm.toml lacks {name}");
        }
    }
}
