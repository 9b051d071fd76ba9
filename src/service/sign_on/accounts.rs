//! The mapping from a person at the sign-on provider to an ordinary user, with rights that come from their groups.

use std::collections::{BTreeMap, BTreeSet};

use super::claims::{Claims, SKEW, refusal};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::random;
use crate::service::access::Grant;
use crate::service::accounts::{Identity, RemovedUser, SignedOn, User, Users};
use crate::service::settings::{GroupSettings, SignOnSettings};
use crate::service::subscriptions::mail;

const LONGEST_NAME: usize = 200;

/// The settings that say which claims hold a person's name and groups, and which rights each group gives.
pub struct Mapping {
    name_claim: String,
    groups_claim: String,
    groups: BTreeMap<String, Entitlement>,
}

/// The rights and the organization that a group gives, or that a user has.
#[derive(Clone, Default, PartialEq)]
struct Entitlement {
    admin: bool,
    organization: Option<String>,
    grants: Vec<Grant>,
}

/// The kind of token by which the provider has identified a person.
#[derive(Clone, Copy, PartialEq)]
pub enum Evidence {
    /// Issued just now, at the end of a sign-on in the browser.
    SignOn,
    /// For the API. It may have been issued long ago.
    AccessToken,
}

/// A person whose token from the provider has been verified.
pub struct Person {
    proof: SignedOn,
    evidence: Evidence,
    /// The user name to give them, if they have no user yet.
    name: String,
    mail: Option<String>,
    /// What their groups give them, or why they are refused.
    entitlement: Result<Entitlement>,
}

/// How the stored user must change to agree with a person's token.
#[derive(Clone, Copy, PartialEq)]
pub enum Change {
    None,
    /// Only the time of the newest token.
    Time,
    /// The user must be created, or get other rights.
    Rights,
}

impl Mapping {
    pub fn new(settings: &SignOnSettings) -> Result<Self> {
        if settings.groups.is_empty() {
            return Err(Error::invalid("groups is empty, so nobody could sign on"));
        }
        let read = |(name, group): (&String, _)| match Entitlement::read(group) {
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
    pub fn finds_all_in(&self, claims: &Claims) -> bool {
        claims.get(&self.name_claim).is_some() && claims.get(&self.groups_claim).is_some()
    }

    pub fn person(&self, claims: &Claims, evidence: Evidence) -> Result<Person> {
        let text = |name| claims.text(name).map(str::to_owned).ok_or_else(|| refusal("it names nobody"));
        let issued_at = claims.get("iat").and_then(|time| time.as_i64()).unwrap_or_default();
        let proof = SignedOn { issuer: text("iss")?, subject: text("sub")?, issued_at };
        let plain = |c: char| if c.is_alphanumeric() || c.is_ascii_graphic() && c != ':' { c } else { '_' };
        let name = claims.text(&self.name_claim).unwrap_or(&proof.subject);
        let name = name.chars().take(LONGEST_NAME).map(plain).collect();
        let is_verified = claims.get("email_verified").is_some_and(|flag| flag == true);
        let mail = claims.text("email").filter(|address| is_verified && mail::address(address).is_ok());
        Ok(Person {
            proof,
            evidence,
            name,
            mail: mail.map(str::to_owned),
            entitlement: self.entitlement(claims),
        })
    }

    fn entitlement(&self, claims: &Claims) -> Result<Entitlement> {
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
        Entitlement::of(&sum).unless_empty()
    }
}

impl Entitlement {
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

impl Person {
    /// Finds the person's user by issuer and subject. It never goes by the name, which people can often choose.
    fn user_in<'a>(&self, users: &'a Users) -> Option<(&'a String, &'a User, &'a SignedOn)> {
        let mut known =
            users.by_name.iter().filter_map(|(name, user)| Some((name, user, user.sign_on.as_ref()?)));
        known.find(|(.., proof)| proof.subject == self.proof.subject && proof.issuer == self.proof.issuer)
    }

    /// Tells how the stored user must change. A token that is older than one seen before changes nothing, so it
    /// cannot bring a lost group back.
    pub fn change_in(&self, users: &Users) -> Change {
        let entitlement = self.entitlement.clone().unwrap_or_default();
        match self.user_in(users) {
            None if self.entitlement.is_err() || self.is_name_taken(users) => Change::None,
            None if self.is_revoked_in(users) => Change::None,
            None => Change::Rights,
            Some((.., proof)) if proof.issued_at > self.proof.issued_at => Change::None,
            Some((_, user, _)) if Entitlement::of(user) != entitlement => Change::Rights,
            Some((.., proof)) if proof.issued_at < self.proof.issued_at => Change::Time,
            Some(_) => Change::None,
        }
    }

    /// Creates or updates the person's user. Someone who is refused loses all rights, in open sessions too.
    pub fn apply_to(&self, users: &mut Users) -> Result<()> {
        if self.change_in(users) == Change::None {
            return Ok(());
        }
        let user = match self.user_in(users).map(|(name, ..)| name.clone()) {
            Some(name) => users.get_mut(&name)?,
            None => {
                users.removed.retain(|removed| !self.was(removed));
                let mut user = User::without_password()?;
                (user.mail, user.account) = (self.mail.clone(), Some(random::token()?));
                users.by_name.entry(self.name.clone()).or_insert(user)
            }
        };
        let Entitlement { admin, organization, grants } = self.entitlement.clone().unwrap_or_default();
        (user.admin, user.organization, user.grants) = (admin, organization, grants);
        user.sign_on = Some(self.proof.clone());
        Ok(())
    }

    /// The identity of the person's user, or why they are refused. Call it after [`Self::apply_to`].
    pub fn identity_in(&self, users: &Users) -> Result<Identity> {
        self.entitlement.as_ref().map_err(Error::clone)?;
        if self.is_revoked_in(users) {
            return Err(refusal("its user has been removed from this server"));
        }
        let taken = || denied(&format!("the name {} belongs to another user of this server", self.name));
        let (name, user, _) = self.user_in(users).ok_or_else(taken)?;
        Entitlement::of(user).unless_empty().map(|_| Identity::of(name, user))
    }

    /// Whether this is an access token that may have been issued before its user was removed.
    fn is_revoked_in(&self, users: &Users) -> bool {
        let issued_at = self.proof.issued_at.saturating_sub_unsigned(SKEW.as_secs());
        self.evidence == Evidence::AccessToken
            && users.removed.iter().any(|removed| self.was(removed) && issued_at <= removed.removed_at)
    }

    fn was(&self, removed: &RemovedUser) -> bool {
        removed.subject == self.proof.subject && removed.issuer == self.proof.issuer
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
