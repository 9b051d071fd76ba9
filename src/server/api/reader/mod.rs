//! The [`Reader`], through which resources read objects from the caller's view. It does not depend on `resources`.
//!
//! `reference` adds the methods that describe any object, and `parts` those for the product structure. `approvals` and
//! `changes` find the approvals and the changes of an object. `twins` tells items with the same id apart.

pub mod approvals;
pub mod changes;
mod parts;
mod reference;
mod twins;

pub use parts::{Part, is_finite, valid_colour};
pub use reference::{Kind, Reference};
pub use twins::Twin;

use crate::base::budget::Budget;
use crate::base::error::{Error, ErrorKind, Result};
use crate::model::graph::{ObjectId, View};
use crate::query::object_name;
use crate::service::{Service, Session, SessionView};

/// The context of one API call: the snapshot as far as the caller may see it, and the budget of the request.
pub struct Reader<'a> {
    pub service: &'a Service,
    pub session: &'a Session,
    pub reading: SessionView,
    pub view: View,
    pub budget: &'a Budget,
}

impl<'a> Reader<'a> {
    pub fn new(service: &'a Service, session: &'a Session, budget: &'a Budget) -> Result<Self> {
        let reading = service.session_view(session, budget)?;
        Ok(Self { service, session, view: reading.view().clone(), reading, budget })
    }

    /// The object with this uid, or the version that it names as `ID@VERSION`.
    pub fn resolve_uid(&self, uid: &str) -> Result<ObjectId> {
        match self.view.resolve(uid) {
            None if uid.contains('@') => object_name::find(&self.view, uid),
            found => found.ok_or_else(|| Error::no_such_object(uid)),
        }
    }

    pub fn uid(&self, id: ObjectId) -> String {
        self.view.uid(id).to_string()
    }

    /// Collects the items, and spends one step of the budget on each.
    pub fn collect_within_budget<T>(&self, found: impl IntoIterator<Item = T>) -> Result<Vec<T>> {
        found.into_iter().map(|one| self.budget.spend(1).map(|()| one)).collect()
    }
}

/// The error "no `what` has the uid ...", such as for the uid of a document where a part is needed.
pub fn not_found_error(uid: &str, what: &str) -> Error {
    Error::new(ErrorKind::NoSuchObject(uid.to_owned()), format_args!("no {what} has the uid {uid}"))
}
