//! Subscription lists: one record of the store for each user.

use sha2::{Digest, Sha256};

use super::{Login, Service, Session};
use crate::base::budget::Budget;
use crate::base::error::{Error, ErrorKind, Result};
use crate::model::graph::View;
use crate::service::accounts::{Identity, User};
use crate::service::subscriptions::{Request, SubscriptionList, SubscriptionStatus};
use crate::store::{RecordKey, update_record};

impl Service {
    /// Lists, adds, removes or confirms (use cases 2.2.17 and 2.2.18), whole or not at all.
    pub fn subscriptions(&self, session: &Session, request: &Request) -> Result<Vec<SubscriptionStatus>> {
        let budget = Budget::new(self.limits());
        let view = self.full_view_of(session.identity.clone(), &budget)?;
        let key = match &session.identity {
            Identity::User { name, .. } => {
                let users = self.authenticator.users.current()?;
                let gone = || Error::new(ErrorKind::Authentication, "the user has been removed");
                list_key(name, users.by_name.get(name).ok_or_else(gone)?)
            }
            Identity::Operator => list_key("", &User::default()),
            Identity::Anyone => {
                let message = "a subscription list belongs to a user, and this server has none. Add one with plm user add";
                return Err(Error::new(ErrorKind::Authorization, message));
            }
        };
        self.update_subscription_list(&key, |list| {
            list.apply(request, &view, self.limits().subscriptions_per_user, &budget)
        })
    }

    /// All that the user may see, in any project. In the view of a session that is limited to one project, all other
    /// objects would seem deleted.
    pub(super) fn full_view_of(&self, identity: Identity, budget: &Budget) -> Result<View> {
        let session = Session::new(identity, &Login::default(), None);
        Ok(self.permissions(&session, budget)?.view(true).clone())
    }

    /// Stores what `work` makes of the list. If the record has changed meanwhile, `work` runs again.
    pub(super) fn update_subscription_list<T>(
        &self,
        key: &RecordKey,
        mut work: impl FnMut(&mut SubscriptionList) -> Result<T>,
    ) -> Result<T> {
        update_record(&*self.store, key, |stored| {
            let before: SubscriptionList =
                stored.as_deref().map_or(Ok(SubscriptionList::default()), serde_json::from_slice).map_err(
                    |error| Error::server(format_args!("the record {key} is no subscription list: {error}")),
                )?;
            let mut list = before.clone();
            let outcome = work(&mut list)?;
            if list != before {
                *stored = (!list.is_empty())
                    .then(|| serde_json::to_vec(&list))
                    .transpose()
                    .map_err(Error::server)?;
            }
            Ok(outcome)
        })
    }
}

/// The key of a user's list. It includes the random account id, so that a new user of an old name starts with an
/// empty list.
pub(super) fn list_key(name: &str, user: &User) -> RecordKey {
    let digest = Sha256::digest(format!("{name}:{}", user.account.as_deref().unwrap_or_default()));
    RecordKey::new("subscriptions", &digest)
}
