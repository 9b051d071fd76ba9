//! The user accounts, in the form that `users.toml` has.

use std::collections::{BTreeMap, HashMap};
use std::sync::OnceLock;

use argon2::Argon2;
use argon2::password_hash::PasswordHasher;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::base::clock;
use crate::base::error::{Error, Result};
use crate::base::random;
use crate::service::access::Grant;

/// All user accounts.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Users {
    #[serde(default, rename = "users")]
    pub by_name: BTreeMap<String, User>,
    /// The sign-on users that have been removed, so that their access tokens do not bring them back.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub removed: Vec<RemovedUser>,
    /// The holder of each token, by its hash. The first lookup builds it; a list in use is never changed.
    #[serde(skip)]
    token_holders: OnceLock<HashMap<String, String>>,
}

/// Who a removed user was at the sign-on provider.
#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RemovedUser {
    pub issuer: String,
    pub subject: String,
    /// In seconds since 1970.
    pub removed_at: i64,
}

/// One user's account: credentials, rights and contact data.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct User {
    /// An argon2 hash in the PHC format.
    pub(super) password: String,
    #[serde(default)]
    pub admin: bool,
    /// The id of the user's `Organization`, for export control.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub organization: Option<String>,
    /// The address for mail about changes in the user's subscription list.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mail: Option<String>,
    /// Random. It tells this user from an earlier one of the same name.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub account: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub grants: Vec<Grant>,
    /// The SHA-256 of each API token, by its label.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub tokens: BTreeMap<String, String>,
    /// Set for a user who came by single sign-on. Each sign-on then sets their rights and organization anew.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sign_on: Option<SignOnIdentity>,
}

/// Who a user is at the sign-on provider.
#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SignOnIdentity {
    pub issuer: String,
    pub subject: String,
    /// When the newest token that has been seen was issued, in seconds since 1970.
    pub issued_at: i64,
}

impl Users {
    /// The name of the user who has the token with this hash.
    pub(super) fn token_holder(&self, hash: &str) -> Option<&str> {
        let holders = self.token_holders.get_or_init(|| {
            let users = self.by_name.iter().rev();
            users
                .flat_map(|(name, user)| user.tokens.values().map(|hash| (hash.clone(), name.clone())))
                .collect()
        });
        holders.get(hash).map(String::as_str)
    }

    pub fn remove(&mut self, name: &str) -> Result<()> {
        if let Some(SignOnIdentity { issuer, subject, .. }) = self.get_mut(name)?.sign_on.take() {
            self.removed.push(RemovedUser { issuer, subject, removed_at: clock::now() / 1000 });
        }
        self.by_name.remove(name);
        Ok(())
    }

    pub fn get_mut(&mut self, name: &str) -> Result<&mut User> {
        self.by_name.get_mut(name).ok_or_else(|| Error::invalid(format_args!("there is no user {name:?}")))
    }
}

impl User {
    /// A user who cannot log in by password until one is set.
    pub fn new(admin: bool, organization: Option<String>) -> Self {
        Self { admin, organization, ..Self::default() }
    }

    /// A user for single sign-on. Random text takes the place of the password's hash, since sessions derive their
    /// credential from that.
    pub fn without_password() -> Result<Self> {
        Ok(Self { password: format!("none:{}", random::token()?), ..Self::default() })
    }

    pub fn set_password(&mut self, password: &str) -> Result<()> {
        if password.is_empty() {
            return Err(Error::invalid("the password is empty"));
        }
        self.password =
            Argon2::default().hash_password(password.as_bytes()).map_err(Error::server)?.to_string();
        Ok(())
    }

    /// Creates an API token and returns it. Only its hash is stored.
    pub fn add_token(&mut self, label: &str) -> Result<String> {
        if self.tokens.contains_key(label) {
            return Err(Error::invalid(format_args!("the user has a token {label:?} already")));
        }
        let token = format!("plm_{}", random::token()?);
        self.tokens.insert(label.to_owned(), digest(&token));
        Ok(token)
    }

    pub fn revoke_token(&mut self, label: &str) -> Result<()> {
        self.tokens
            .remove(label)
            .map(drop)
            .ok_or_else(|| Error::invalid(format_args!("the user has no token {label:?}")))
    }

    /// Adds the rights to those that the user has for the same project and assembly.
    pub fn grant(&mut self, grant: Grant) {
        match self
            .grants
            .iter_mut()
            .find(|held| (&held.project, &held.assembly) == (&grant.project, &grant.assembly))
        {
            Some(held) => held.rights.extend(grant.rights),
            None => self.grants.push(grant),
        }
    }

    /// Takes the rights away: below the grant's assembly, or without one everywhere in the project.
    pub fn revoke(&mut self, grant: &Grant) -> Result<()> {
        let before = self.grants.clone();
        // An older grant may have blanks around its project's name.
        let has_exact = before.iter().any(|held| held.project == grant.project);
        let is_meant = |held: &&mut Grant| {
            let project = if has_exact { &held.project } else { held.project.trim() };
            project == grant.project && (grant.assembly.is_none() || held.assembly == grant.assembly)
        };
        self.grants
            .iter_mut()
            .filter(is_meant)
            .for_each(|held| held.rights.retain(|right| !grant.rights.contains(right)));
        self.grants.retain(|held| !held.rights.is_empty());
        if self.grants == before {
            return Err(Error::invalid(format_args!("the user holds nothing of {grant}")));
        }
        Ok(())
    }
}

/// Hashes an API token. Tokens are long and random, so a fast hash is enough.
pub(super) fn digest(secret: &str) -> String {
    hex::encode(Sha256::digest(secret))
}
