//! Logging in: from credentials to an identity (use case 2.2.3), and from an identity to its current rights.

use std::net::IpAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use argon2::Argon2;
use argon2::password_hash::{PasswordHasher, PasswordVerifier, phc::PasswordHash};
use serde::{Deserialize, Serialize};

use super::throttle::LoginThrottle;
use super::users::digest;
use super::{Session, User, UserStorage, Users};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::Limits;
use crate::base::memory;
use crate::service::access::{Grant, Right, Scope};
use crate::service::history::AsOf;
use crate::store::{RecordKey, Store};

/// What a client sends to log in: the properties of `get_connection`.
#[derive(Default)]
pub struct Login<'a> {
    pub user: Option<&'a str>,
    /// A password, or an API token, which needs no user.
    pub password: Option<&'a str>,
    pub project: Option<&'a str>,
    pub extensions: bool,
    /// The past state that the session is to read.
    pub as_of: Option<AsOf>,
}

/// Who a session acts as. It has no default, so that nobody becomes the operator by accident.
#[derive(Clone, PartialEq, Eq, Debug, Serialize, Deserialize)]
pub enum Identity {
    /// Whoever runs `plm` on the data folder itself, and so could read or change its files anyway.
    Operator,
    /// Any client of a server that has no users.
    Anyone,
    /// A named user. `credential` is derived from the hash of the password or token that was used, so the identity
    /// becomes invalid when that is replaced.
    User { name: String, credential: String },
}

impl Identity {
    /// The identity for work that the server does on a user's behalf.
    pub fn of(name: &str, user: &User) -> Self {
        Self::from_secret_hash(name, &user.password)
    }

    fn from_secret_hash(name: &str, hash: &str) -> Self {
        Self::User { name: name.to_owned(), credential: credential(hash).to_owned() }
    }

    pub fn user_name(&self) -> Option<&str> {
        if let Self::User { name, .. } = self { Some(name) } else { None }
    }
}

/// Checks credentials against the stored users, and tells which rights a session has.
pub struct Authenticator {
    pub users: UserStorage,
    pub throttle: LoginThrottle,
    /// Once set, it stays set: removing the last user of a running server must lock all out, not let all in.
    has_had_users: AtomicBool,
}

impl Authenticator {
    pub fn new(users: UserStorage, store: &Arc<dyn Store>, limits: &Limits) -> Self {
        Self {
            users,
            throttle: LoginThrottle::new(store, limits.failed_logins_per_minute),
            has_had_users: false.into(),
        }
    }

    /// Reloads the users or a failed login, if that is the record which has changed in the store.
    pub fn reload_record(&self, key: &RecordKey) {
        self.users.reload_record(key);
        self.throttle.reload_record(key);
    }

    /// The users as they are now.
    pub fn read_users(&self) -> Result<Arc<Users>> {
        let users = self.users.current()?;
        if self.allows_anonymous() && !users.by_name.is_empty() {
            self.has_had_users.store(true, Ordering::Relaxed);
        }
        Ok(users)
    }

    /// Refuses anonymous clients even while there are no users. With single sign-on, users appear at their first
    /// login.
    pub fn require_logins(&self) {
        self.has_had_users.store(true, Ordering::Relaxed);
    }

    /// Whether the server has never had a user, as far as it knows. It does not read the users again.
    pub fn allows_anonymous(&self) -> bool {
        !self.has_had_users.load(Ordering::Relaxed)
    }

    /// Whether clients must say who they are. That is so too with single sign-on, or if the users cannot be read.
    pub fn has_users(&self) -> bool {
        self.read_users().is_err() || !self.allows_anonymous()
    }

    /// Checks a password or an API token. Hashing a password is slow.
    pub fn authenticate(&self, login: &Login, client: Option<IpAddr>) -> Result<Identity> {
        let users = self.users_or_unavailable()?;
        if self.allows_anonymous() {
            return Ok(Identity::Anyone);
        }
        self.throttle.check(client)?;
        let (name, secret) = (login.user.filter(|name| !name.is_empty()), login.password.unwrap_or_default());
        if let Some(identity) = by_token(&users, name, secret)
            .or_else(|| memory::release_after(|| by_password(&users, name, secret)))
        {
            return Ok(identity);
        }
        self.throttle.note_failure(client)?;
        Err(Error::new(ErrorKind::Authentication, "the user or the password is wrong"))
    }

    /// The identity of the user who has this API token. It hashes no password, so it is quick.
    pub fn identity_of_token(&self, token: &str) -> Result<Option<Identity>> {
        Ok(by_token(&*self.users_or_unavailable()?, None, token))
    }

    /// What the session may do at this moment. It is asked at every call, so a revoked right ends at once.
    pub fn scope(&self, session: &Session) -> Result<Scope> {
        let scope = self.granted_scope(session)?;
        Ok(if session.as_of.is_some() { scope.read_only() } else { scope })
    }

    fn granted_scope(&self, session: &Session) -> Result<Scope> {
        let project = session.project.as_deref();
        let everywhere = |rights: &[Right]| match project {
            Some(project) => Scope::granted(vec![Grant {
                rights: rights.iter().copied().collect(),
                ..Grant::with_all_rights(project)
            }]),
            None => Scope::everywhere(rights),
        };
        let ended =
            || Error::new(ErrorKind::Authentication, "the credentials of this session are no longer valid");
        let (name, shown) = match &session.identity {
            Identity::Operator => return Ok(everywhere(&Right::ALL)),
            Identity::Anyone if self.has_users() => return Err(ended()),
            Identity::Anyone => return Ok(everywhere(&[Right::View, Right::Download])),
            Identity::User { name, credential } => (name, credential),
        };
        let users = self.users_or_unavailable()?;
        let is_current =
            |user: &&User| user.tokens.values().chain([&user.password]).any(|hash| credential(hash) == shown);
        let user = users.by_name.get(name).filter(is_current).ok_or_else(ended)?;
        let granted =
            user.grants.iter().filter(|grant| project.is_none_or(|project| project == grant.project));
        let scope =
            if user.admin { everywhere(&Right::ALL) } else { Scope::granted(granted.cloned().collect()) };
        Ok(scope.under_export_control(name, user.organization.clone()))
    }

    /// Refuses a user who is no administrator. It guards what shows the whole store, such as a backup or the audit
    /// trail.
    pub fn check_admin(&self, session: &Session) -> Result<()> {
        self.scope(session)?;
        let users = self.users_or_unavailable()?;
        match session.identity.user_name() {
            Some(name) if !users.by_name.get(name).is_some_and(|user| user.admin) => {
                Err(Error::new(ErrorKind::Authorization, "only an administrator may do this"))
            }
            _ => Ok(()),
        }
    }

    /// Like [`Self::read_users`], but the cause of a failure goes only to the log, since the client is not known yet.
    fn users_or_unavailable(&self) -> Result<Arc<Users>> {
        self.read_users().map_err(|error| {
            tracing::error!(%error, "cannot read the users");
            Error::server_with_public_message("the server cannot read its users")
        })
    }
}

fn by_token(users: &Users, name: Option<&str>, token: &str) -> Option<Identity> {
    let hash = digest(token);
    let holder = users.token_holder(&hash)?;
    name.is_none_or(|name| name == holder).then(|| Identity::from_secret_hash(holder, &hash))
}

/// Checks a user's password. An unknown user costs a hash too, so that the time does not tell which names exist.
fn by_password(users: &Users, name: Option<&str>, password: &str) -> Option<Identity> {
    let user = name.and_then(|name| users.by_name.get(name));
    let Some(hash) = user.and_then(|user| PasswordHash::new(&user.password).ok()) else {
        std::hint::black_box(Argon2::default().hash_password(password.as_bytes())).ok();
        return None;
    };
    Argon2::default().verify_password(password.as_bytes(), &hash).ok()?;
    Some(Identity::from_secret_hash(name?, &user?.password))
}

/// The end of a hash. It differs from hash to hash, and without the salt no guess can be checked against it.
fn credential(hash: &str) -> &str {
    hash.get(hash.len().saturating_sub(8)..).unwrap_or(hash)
}
