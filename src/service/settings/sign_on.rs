//! The settings of single sign-on.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::Deserialize;

use super::Secret;

/// The section `[sign_on]`.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct SignOnSettings {
    pub issuer: Option<String>,
    pub client_id: Option<String>,
    pub client_secret: Option<Secret>,
    pub audience: Option<String>,
    pub ca_file: Option<PathBuf>,
    pub scopes: Vec<String>,
    pub name_claim: String,
    pub groups_claim: String,
    pub groups: BTreeMap<String, GroupSettings>,
}

/// The rights of one group of the provider. The fields match the flags of `plm user add` and `plm user grant`.
#[derive(Clone, Default, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct GroupSettings {
    pub admin: bool,
    pub organization: Option<String>,
    pub grants: Vec<String>,
    pub assembly: Option<String>,
}

impl Default for SignOnSettings {
    fn default() -> Self {
        Self {
            issuer: None,
            client_id: None,
            client_secret: None,
            audience: None,
            ca_file: None,
            scopes: vec!["profile".into(), "email".into()],
            name_claim: "preferred_username".into(),
            groups_claim: "groups".into(),
            groups: BTreeMap::new(),
        }
    }
}
