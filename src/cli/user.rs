//! `plm user`, which manages users, their rights and their tokens. It neither reads nor locks the objects, so it works
//! while a server runs.

use std::io::Write;

use clap::Subcommand;

use super::{print, read_password};
use crate::base::error::{Error, Result};
use crate::base::random;
use crate::base::text::printable;
use crate::server::commands::write_json;
use crate::service::access::Grant;
use crate::service::accounts::{User, UserStorage, Users};
use crate::service::settings::Settings;
use crate::service::subscriptions::mail;

#[derive(Subcommand)]
pub enum UserCommand {
    /// Add a user. From the first one on, every client must log in
    Add {
        #[arg(value_parser = plain_name)]
        name: String,
        /// Read the password from the first line of standard input
        #[arg(long, required = true)]
        password_stdin: bool,
        /// Give all rights in every project, and backups and the audit trail
        #[arg(long)]
        admin: bool,
        /// The id of the user's organization, for export control
        #[arg(long, value_name = "ID")]
        organization: Option<String>,
        /// Where to tell of changes in the user's subscription list
        #[arg(long, value_name = "ADDRESS", value_parser = plain_address)]
        mail: Option<String>,
        /// RIGHTS is owner, or some of view,download,write,create
        #[arg(long, value_name = "PROJECT=RIGHTS")]
        grant: Vec<Grant>,
    },
    /// List the users with their rights
    List {
        #[arg(long)]
        json: bool,
    },
    /// Remove a user, and end their sessions
    Remove { name: String },
    /// Set a password, and end the sessions of the old one
    Passwd {
        name: String,
        /// Read the password from the first line of standard input
        #[arg(long, required = true)]
        password_stdin: bool,
    },
    /// Set or remove the address for mail about subscriptions
    Mail {
        name: String,
        #[arg(value_parser = plain_address, required_unless_present = "remove")]
        address: Option<String>,
        /// Send this user no more mail
        #[arg(long, conflicts_with = "address")]
        remove: bool,
    },
    /// Give rights in projects
    Grant(GrantArguments),
    /// Take rights away, in open sessions too
    Revoke(GrantArguments),
    /// Print a new API token, which scripts give in place of the password
    Token {
        name: String,
        /// Tells this token from the user's others
        #[arg(long, default_value = "default", value_parser = plain_name)]
        label: String,
        /// End the token with this label
        #[arg(long)]
        revoke: bool,
    },
}

// The arguments of `plm user grant` and `plm user revoke`.
#[derive(clap::Args)]
pub struct GrantArguments {
    name: String,
    /// RIGHTS is owner, or some of view,download,write,create
    #[arg(value_name = "PROJECT=RIGHTS", required = true)]
    grants: Vec<Grant>,
    /// Only this assembly, and what is below it
    #[arg(long, value_name = "ITEM_ID")]
    assembly: Option<String>,
}

impl GrantArguments {
    /// Calls `change` with the named user and each of the grants.
    fn apply(&self, users: &mut Users, change: impl Fn(&mut User, Grant) -> Result<()>) -> Result<()> {
        let user = users.get_mut(&self.name)?;
        self.grants
            .iter()
            .try_for_each(|grant| change(user, Grant { assembly: self.assembly.clone(), ..grant.clone() }))
    }
}

impl UserCommand {
    pub fn run(self, settings: &Settings) -> Result<()> {
        let location = settings.store_location();
        let stored = UserStorage::of(location, || match self {
            Self::Add { .. } => location.open(),
            _ => location.open_existing(),
        })?;
        match self {
            Self::Add { name, admin, organization, mail, grant, .. } => {
                let mut user = User::new(admin, organization);
                (user.mail, user.account) = (mail, Some(random::token()?));
                user.set_password(&read_password()?)?;
                grant.into_iter().for_each(|grant| user.grant(grant));
                stored.update(|users| match users.by_name.insert(name.clone(), user.clone()) {
                    Some(_) => Err(Error::invalid(format_args!("the user {name:?} exists already"))),
                    None => Ok(()),
                })
            }
            Self::List { json } => list(&*stored.current()?, json),
            Self::Remove { name } => stored.update(|users| {
                users.remove(&name)?;
                if users.by_name.is_empty() {
                    tracing::warn!("no user is left: from its next start, a server lets anyone on loopback read everything");
                }
                Ok(())
            }),
            Self::Passwd { name, .. } => {
                let password = read_password()?;
                stored.update(|users| users.get_mut(&name)?.set_password(&password))
            }
            Self::Mail { name, address, .. } => {
                stored.update(|users| users.get_mut(&name).map(|user| user.mail.clone_from(&address)))
            }
            Self::Grant(rights) => stored.update(|users| {
                rights.apply(users, |user, grant| {
                    user.grant(grant);
                    Ok(())
                })
            }),
            Self::Revoke(rights) => {
                stored.update(|users| rights.apply(users, |user, grant| user.revoke(&grant)))
            }
            Self::Token { name, label, revoke: false } => {
                let token = stored.update(|users| users.get_mut(&name)?.add_token(&label))?;
                print(|out| writeln!(out, "{token}"))
            }
            Self::Token { name, label, revoke: true } => {
                stored.update(|users| users.get_mut(&name)?.revoke_token(&label))
            }
        }
    }
}

fn list(users: &Users, json: bool) -> Result<()> {
    if json {
        let describe = |(name, user): (&String, &User)| {
            let tokens = Vec::from_iter(user.tokens.keys());
            serde_json::json!({ "name": name, "admin": user.admin, "organization": user.organization, "mail": user.mail, "grants": user.grants, "tokens": tokens, "sign_on": user.sign_on })
        };
        return print(|out| write_json(&Vec::from_iter(users.by_name.iter().map(describe)), out));
    }
    let line = |out: &mut dyn Write, (name, user): (&String, &User)| {
        let mut facts = Vec::from_iter(user.admin.then(|| "admin".to_owned()));
        facts.extend(user.organization.iter().map(|organization| format!("organization {organization}")));
        facts.extend(user.mail.iter().map(|address| format!("mail {address}")));
        facts.extend(user.sign_on.iter().map(|_| "sign-on".to_owned()));
        facts.extend(user.grants.iter().map(Grant::to_string));
        facts.extend(user.tokens.keys().map(|label| format!("token {label}")));
        writeln!(out, "{}", printable(format!("{name:15} {}", facts.join("; ")).trim_end()))
    };
    print(|out| users.by_name.iter().try_for_each(|user| line(out, user)))
}

/// Checks a mail address.
fn plain_address(text: &str) -> Result<String> {
    mail::parse_address(text).map(|_| text.to_owned())
}

/// Checks the name of a user or a token. A colon is refused, since it would end the name in HTTP's Basic scheme.
fn plain_name(text: &str) -> Result<String, &'static str> {
    let is_plain =
        !text.is_empty() && !text.contains(|c: char| c.is_whitespace() || c.is_control() || c == ':');
    is_plain.then(|| text.to_owned()).ok_or("a name has no blanks and no colon")
}
