//! The mapping from a person at the sign-on provider to an ordinary user, with rights that come from their groups.

use std::collections::{BTreeMap, BTreeSet};

use super::claims::{CLOCK_SKEW, Claims, token_refused};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::random;
use crate::service::access::Grant;
use crate::service::accounts::{Identity, RemovedUser, SignOnIdentity, User, Users};
use crate::service::settings::{GroupSettings, SignOnSettings};
use crate::service::subscriptions::mail;

const MAX_NAME_CHARS: usize = 200;

/// The settings that say which claims hold a person's name and groups, and which rights each group gives.
pub struct ClaimMapping {
    name_claim: String,
    groups_claim: String,
    groups: BTreeMap<String, UserRights>,
}

/// The rights and the organization that a group gives, or that a user has.
#[derive(Clone, Default, PartialEq)]
struct UserRights {
    admin: bool,
    organization: Option<String>,
    grants: Vec<Grant>,
}

/// The kind of token by which the provider has identified a person.
#[derive(Clone, Copy, PartialEq)]
pub enum TokenKind {
    /// Issued just now, at the end of a sign-on in the browser.
    IdToken,
    /// For the API. It may have been issued long ago.
    AccessToken,
}

/// A person whose token from the provider has been verified.
pub struct VerifiedPerson {
    identity: SignOnIdentity,
    token_kind: TokenKind,
    /// The user name to give them, if they have no user yet.
    name: String,
    mail: Option<String>,
    /// What their groups give them, or why they are refused.
    rights: Result<UserRights>,
}

/// How the stored user must change to agree with a person's token.
#[derive(Clone, Copy, PartialEq)]
pub enum UserUpdate {
    None,
    /// Only the time of the newest token.
    Time,
    /// The user must be created, or get other rights.
    Rights,
}

impl ClaimMapping {
    pub fn new(settings: &SignOnSettings) -> Result<Self> {
        if settings.groups.is_empty() {
            return Err(Error::invalid("groups is empty, so nobody could sign on"));
        }
        let read = |(name, group): (&String, _)| match UserRights::read(group) {
            Ok(entitlement) => Ok((name.clone(), entitlement)),
            Err(cause) => Err(Error::invalid(cause).at(format_args!("the group {name:?}"))),
        };
        Ok(Self {
            name_claim: settings.name_claim.clone(),
            groups_claim: settings.groups_claim.clone(),
            groups: settings.groups.iter().map(read).collect::<Result<_>>()?,
        })
    }

    /// Whether the claims hold both the name and the groups.
    pub fn has_needed_claims(&self, claims: &Claims) -> bool {
        claims.get(&self.name_claim).is_some() && claims.get(&self.groups_claim).is_some()
    }

    pub fn person(&self, claims: &Claims, evidence: TokenKind) -> Result<VerifiedPerson> {
        let text =
            |name| claims.text(name).map(str::to_owned).ok_or_else(|| token_refused("it names nobody"));
        let issued_at = claims.get("iat").and_then(|time| time.as_i64()).unwrap_or_default();
        let proof = SignOnIdentity { issuer: text("iss")?, subject: text("sub")?, issued_at };
        let plain = |c: char| if c.is_alphanumeric() || c.is_ascii_graphic() && c != ':' { c } else { '_' };
        let name = claims.text(&self.name_claim).unwrap_or(&proof.subject);
        let name = name.chars().take(MAX_NAME_CHARS).map(plain).collect();
        let is_verified = claims.get("email_verified").is_some_and(|flag| flag == true);
        let mail = claims.text("email").filter(|address| is_verified && mail::parse_address(address).is_ok());
        Ok(VerifiedPerson {
            identity: proof,
            token_kind: evidence,
            name,
            mail: mail.map(str::to_owned),
            rights: self.rights_for(claims),
        })
    }

    fn rights_for(&self, claims: &Claims) -> Result<UserRights> {
        // In one order, so that two tokens with the same groups give the same user.
        let names = BTreeSet::from_iter(claims.texts(&self.groups_claim));
        let mut sum = User::default();
        for group in names.into_iter().filter_map(|name| self.groups.get(name)) {
            if let (Some(one), Some(other)) = (&sum.organization, &group.organization)
                && one != other
            {
                return Err(denied(&format!("your groups put you in two organizations, {one} and {other}")));
            }
            sum.admin |= group.admin;
            sum.organization = sum.organization.or_else(|| group.organization.clone());
            group.grants.iter().for_each(|grant| sum.grant(grant.clone()));
        }
        UserRights::of(&sum).unless_empty()
    }
}

impl UserRights {
    fn read(group: &GroupSettings) -> Result<Self, String> {
        if group.admin && group.assembly.is_some() {
            return Err("an assembly cannot narrow admin".to_owned());
        }
        let grant = |text: &String| Ok(Grant { assembly: group.assembly.clone(), ..text.parse()? });
        let grants = group.grants.iter().map(grant).collect::<Result<_, String>>()?;
        Ok(Self { admin: group.admin, organization: group.organization.clone(), grants })
    }

    fn of(user: &User) -> Self {
        Self { admin: user.admin, organization: user.organization.clone(), grants: user.grants.clone() }
    }

    fn unless_empty(self) -> Result<Self> {
        match self.admin || !self.grants.is_empty() {
            true => Ok(self),
            false => Err(denied("you are in no group that has rights on this server")),
        }
    }
}

impl VerifiedPerson {
    /// Finds the person's user by issuer and subject. It never goes by the name, which people can often choose.
    fn user_in<'a>(&self, users: &'a Users) -> Option<(&'a String, &'a User, &'a SignOnIdentity)> {
        let mut known =
            users.by_name.iter().filter_map(|(name, user)| Some((name, user, user.sign_on.as_ref()?)));
        known.find(|(.., proof)| {
            proof.subject == self.identity.subject && proof.issuer == self.identity.issuer
        })
    }

    /// Tells how the stored user must change. A token that is older than one seen before changes nothing, so it
    /// cannot bring a lost group back.
    pub fn needed_update(&self, users: &Users) -> UserUpdate {
        let entitlement = self.rights.clone().unwrap_or_default();
        match self.user_in(users) {
            None if self.rights.is_err() || self.is_name_taken(users) => UserUpdate::None,
            None if self.is_revoked_in(users) => UserUpdate::None,
            None => UserUpdate::Rights,
            Some((.., proof)) if proof.issued_at > self.identity.issued_at => UserUpdate::None,
            Some((_, user, _)) if UserRights::of(user) != entitlement => UserUpdate::Rights,
            Some((.., proof)) if proof.issued_at < self.identity.issued_at => UserUpdate::Time,
            Some(_) => UserUpdate::None,
        }
    }

    /// Creates or updates the person's user. Someone who is refused loses all rights, in open sessions too.
    pub fn apply_to(&self, users: &mut Users) -> Result<()> {
        if self.needed_update(users) == UserUpdate::None {
            return Ok(());
        }
        let user = match self.user_in(users).map(|(name, ..)| name.clone()) {
            Some(name) => users.get_mut(&name)?,
            None => {
                users.removed.retain(|removed| !self.is_same_as(removed));
                let mut user = User::without_password()?;
                (user.mail, user.account) = (self.mail.clone(), Some(random::token()?));
                users.by_name.entry(self.name.clone()).or_insert(user)
            }
        };
        let UserRights { admin, organization, grants } = self.rights.clone().unwrap_or_default();
        (user.admin, user.organization, user.grants) = (admin, organization, grants);
        user.sign_on = Some(self.identity.clone());
        Ok(())
    }

    /// The identity of the person's user, or why they are refused. Call it after [`Self::apply_to`].
    pub fn identity_in(&self, users: &Users) -> Result<Identity> {
        self.rights.as_ref().map_err(Error::clone)?;
        if self.is_revoked_in(users) {
            return Err(token_refused("its user has been removed from this server"));
        }
        let taken = || denied(&format!("the name {} belongs to another user of this server", self.name));
        let (name, user, _) = self.user_in(users).ok_or_else(taken)?;
        UserRights::of(user).unless_empty().map(|_| Identity::of(name, user))
    }

    /// Whether this is an access token that may have been issued before its user was removed.
    fn is_revoked_in(&self, users: &Users) -> bool {
        let issued_at = self.identity.issued_at.saturating_sub_unsigned(CLOCK_SKEW.as_secs());
        self.token_kind == TokenKind::AccessToken
            && users.removed.iter().any(|removed| self.is_same_as(removed) && issued_at <= removed.removed_at)
    }

    fn is_same_as(&self, removed: &RemovedUser) -> bool {
        removed.subject == self.identity.subject && removed.issuer == self.identity.issuer
    }

    /// Whether a user has this name in any letter case. A reader of the audit trail would take two such names for
    /// one.
    fn is_name_taken(&self, users: &Users) -> bool {
        let wanted = self.name.to_lowercase();
        users.by_name.keys().any(|name| name.to_lowercase() == wanted)
    }

    pub fn name(&self) -> &str {
        &self.name
    }
}

fn denied(cause: &str) -> Error {
    Error::new(ErrorKind::Authorization, format_args!("{cause}; ask an administrator"))
}
