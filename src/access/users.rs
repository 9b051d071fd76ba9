//! The users, in a file beside the data. A running server notices each change at its next request.

use std::collections::BTreeMap;
use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use arc_swap::ArcSwapOption;
use argon2::Argon2;
use argon2::password_hash::PasswordHasher;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::Grant;
use crate::error::{Error, Result};
use crate::formats::encoding;
use crate::{disk, random};

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Users {
    #[serde(default, rename = "users")]
    pub by_name: BTreeMap<String, User>,
}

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
    /// Where to tell of changes in the user's subscription list.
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
}

impl Users {
    pub fn get_mut(&mut self, name: &str) -> Result<&mut User> {
        self.by_name.get_mut(name).ok_or_else(|| Error::invalid(format_args!("there is no user {name:?}")))
    }
}

impl User {
    /// No password fits until one is set.
    pub fn new(admin: bool, organization: Option<String>) -> Self {
        Self { admin, organization, ..Self::default() }
    }

    pub fn set_password(&mut self, password: &str) -> Result<()> {
        if password.is_empty() {
            return Err(Error::invalid("the password is empty"));
        }
        self.password =
            Argon2::default().hash_password(password.as_bytes()).map_err(Error::server)?.to_string();
        Ok(())
    }

    /// Returns the token, which is stored only as its hash.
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
        let is_meant = |held: &&mut Grant| {
            held.project == grant.project && (grant.assembly.is_none() || held.assembly == grant.assembly)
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

/// Tokens are long and random, so a fast hash is enough.
pub(super) fn digest(secret: &str) -> String {
    hex::encode(Sha256::digest(secret))
}

/// Tells one state of the file from another. Each change replaces the file, so on Unix its inode differs.
type Stamp = Option<(Option<SystemTime>, u64, u64)>;

pub struct UserFile {
    path: PathBuf,
    cached: ArcSwapOption<(Stamp, Arc<Users>)>,
}

impl UserFile {
    pub const NAME: &str = "users.toml";

    pub fn in_folder(data: &Path) -> Self {
        Self { path: data.join(Self::NAME), cached: ArcSwapOption::empty() }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The users as they are now. A file that cannot be read is an error, and never means "no users".
    pub fn current(&self) -> Result<Arc<Users>> {
        let stamp = match fs::metadata(&self.path) {
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            other => Some(stamp(&other.map_err(|error| self.failed(error))?)),
        };
        if let Some((_, users)) = self.cached.load().as_deref().filter(|cached| cached.0 == stamp) {
            return Ok(Arc::clone(users));
        }
        let users = Arc::new(if stamp.is_some() { self.read()? } else { Users::default() });
        self.cached.store(Some(Arc::new((stamp, Arc::clone(&users)))));
        Ok(users)
    }

    fn read(&self) -> Result<Users> {
        let bytes = fs::read(&self.path).map_err(|error| self.failed(error))?;
        let text = String::from_utf8_lossy(&encoding::narrowed(&bytes)).into_owned();
        // The parser's own message quotes the line, which may hold a hash.
        toml::from_str(&text).map_err(|error| {
            let before = text.get(..error.span().map_or(0, |span| span.start)).unwrap_or_default();
            self.failed(format_args!("line {}: {}", before.matches('\n').count() + 1, error.message()))
        })
    }

    /// Changes the file, one process at a time.
    pub fn update<T>(&self, change: impl FnOnce(&mut Users) -> Result<T>) -> Result<T> {
        let lock = || -> io::Result<File> {
            disk::create_folder(disk::folder_of(&self.path))?;
            let lock = File::create(self.path.with_extension("lock"))?;
            lock.lock().map(|()| lock)
        };
        let _lock = lock().map_err(|error| self.failed(error))?;
        let mut users = Users::clone(&*self.current()?);
        let outcome = change(&mut users)?;
        let text = toml::to_string(&users).map_err(|error| self.failed(error))?;
        disk::write(&self.path, text.as_bytes()).map_err(|error| self.failed(error))?;
        Ok(outcome)
    }

    fn failed(&self, error: impl std::fmt::Display) -> Error {
        Error::server(error).at(self.path.display())
    }
}

fn stamp(metadata: &Metadata) -> (Option<SystemTime>, u64, u64) {
    #[cfg(unix)]
    let inode = std::os::unix::fs::MetadataExt::ino(metadata);
    #[cfg(not(unix))]
    let inode = 0;
    (metadata.modified().ok(), metadata.len(), inode)
}
