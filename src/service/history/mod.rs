//! History in a user's words. Everything here compares two views, so it can tell only what that user may see.
//! `docs/reference/history.md` states the rules.
//!
//! - `as_of`: how a user names a past state.
//! - `summary`: what a commit has changed, in one line.
//! - `facts`: what is known of one part, and how that differs between two states.

mod as_of;
mod facts;
mod summary;

pub use as_of::{AsOf, read_time};
pub use facts::{ChangeKind, PartChange, PartFacts};
pub use summary::{Subject, SubjectChange, net_changes, sorted_ids, subjects, summarize, visibly_changed};
