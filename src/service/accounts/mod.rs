//! Who a client is: users, logins and sessions. What a user may then see is decided in [`super::access`].

mod login;
mod sessions;
mod signing;
mod throttle;
mod user_list;
mod users;

pub use login::{Gate, Identity, Login};
pub use sessions::{Session, Sessions, Ticket};
pub use signing::Signer;
pub use user_list::UserList;
pub use users::{RemovedUser, SignedOn, User, Users};
