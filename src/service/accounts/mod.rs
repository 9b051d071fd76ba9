//! Authentication: users, logins and sessions. What a user may then see is decided in [`super::access`].
//!
//! - `users`, `user_list`: the user accounts, and where they are stored.
//! - `login`, `throttle`: checking credentials, and limiting failed attempts.
//! - `sessions`: the open sessions.
//! - `signing`: signed values that a client carries, such as the permit in a file URL.

mod login;
mod sessions;
mod signing;
mod throttle;
mod user_list;
mod users;

pub use login::{Authenticator, Identity, Login};
pub use sessions::{ForeignChanges, Session, SessionTicket, Sessions};
pub use signing::Signer;
pub use user_list::UserStorage;
pub use users::{RemovedUser, SignOnIdentity, User, Users};
