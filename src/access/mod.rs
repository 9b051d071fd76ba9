//! Who a client is, and which part of a snapshot it may see and change. `docs/reference/access.md` states the
//! rules.

mod carrying;
mod coverage;
mod escalation;
mod export_control;
mod grant;
mod granted;
mod license;
mod login;
mod permissions;
mod scope;
mod sessions;
mod signing;
mod snapshot;
#[cfg(test)]
mod tests;
mod throttle;
mod user_list;
mod users;

pub use grant::{Grant, Right};
pub use login::{Gate, Identity, Login};
pub use permissions::Permissions;
pub use scope::Scope;
pub use sessions::{Session, Sessions, Ticket};
pub use signing::Signer;
pub use snapshot::Snapshot;
pub use user_list::UserList;
pub use users::{RemovedUser, SignedOn, User, Users};
