//! The thread that checks the subscription lists from time to time, and mails their users (use case 2.2.16).
//!
//! No commit and no shutdown waits for it.

use std::sync::{Arc, Weak};
use std::thread;
use std::time::Duration;

use foldhash::{HashMap, HashSet};

use super::Service;
use super::subscriptions::list_key;
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::service::access::Snapshot;
use crate::service::accounts::{Identity, User, Users};
use crate::service::subscriptions::UnmailedChanges;
use crate::service::subscriptions::mail::{self, Mailer, Retry};
use crate::store::RecordKey;

/// The state of the mail thread.
struct Notifier {
    service: Weak<Service>,
    mailer: Mailer,
    /// The snapshot and the users of the last check.
    last_checked: (Weak<Snapshot>, Weak<Users>),
    /// The users who have nothing to be told, for as long as `last_checked` is current.
    up_to_date: HashSet<String>,
    /// By user, the changes that were mailed but could not yet be recorded as mailed in the store.
    unrecorded: HashMap<String, UnmailedChanges>,
}

impl Service {
    pub fn start_mailing(self: &Arc<Self>, mailer: Mailer) -> Result<()> {
        let pause =
            Duration::try_from_secs_f64(self.settings.mail.check_seconds.max(0.01)).unwrap_or(Duration::MAX);
        let mut notifier = Notifier {
            service: Arc::downgrade(self),
            mailer,
            last_checked: Default::default(),
            up_to_date: HashSet::default(),
            unrecorded: HashMap::default(),
        };
        let watch = move || {
            while notifier.check_all_users().is_some() {
                thread::sleep(pause);
            }
        };
        thread::Builder::new().name("mail".to_owned()).spawn(watch).map(drop).map_err(Error::server)
    }
}

impl Notifier {
    /// Mails each user who has changes to be told of. Returns `None` once the service is gone.
    fn check_all_users(&mut self) -> Option<()> {
        let (snapshot, users) = self.service.upgrade().map(|service| {
            (Arc::downgrade(&service.snapshot.load()), service.authenticator.users.current())
        })?;
        // Each login logs why the users cannot be read.
        let Ok(users) = users else { return Some(()) };
        let basis = (snapshot, Arc::downgrade(&users));
        if !basis.0.ptr_eq(&self.last_checked.0) || !basis.1.ptr_eq(&self.last_checked.1) {
            self.last_checked = basis;
            self.up_to_date.clear();
        }
        for (name, user) in users.by_name.iter() {
            if self.up_to_date.contains(name) {
                continue;
            }
            match self.notify(name, user) {
                Ok(is_up_to_date) => self.up_to_date.extend(is_up_to_date.then(|| name.clone())),
                Err(error) => {
                    tracing::warn!(user = ?name, %error, "cannot send mail; it will be tried again")
                }
            }
        }
        Some(())
    }

    /// Mails one user, if there are changes and an attempt is due. Returns whether nothing is left to tell them.
    fn notify(&mut self, name: &str, user: &User) -> Result<bool> {
        let (Some(address), Some(service)) = (&user.mail, self.service.upgrade()) else { return Ok(true) };
        let (key, shared) = (list_key(name, user), service.store.as_shared());
        if shared.is_some_and(|shared| shared.sync_monitor().check_reachable().is_err()) {
            return Ok(false);
        }
        self.record_mailed(&service, name, &key)?;
        let (mut is_waiting, mut retry) = (false, None);
        // The next attempt is stored before this one is made. So a crash does not hurry it, and of several
        // servers only one sends.
        let news = service.update_subscription_list(&key, |list| {
            is_waiting = list.retry.is_some_and(|retry| !retry.is_due());
            if is_waiting || list.is_empty() {
                return Ok(None);
            }
            // Another server may have written the list from a newer snapshot. An older one would look like a change.
            service.catch_up(None)?;
            let budget = Budget::new(service.limits());
            let news =
                list.unmailed_changes(&service.full_view_of(Identity::of(name, user), &budget)?, &budget)?;
            retry = news.is_some().then(|| Retry::after(list.retry, service.settings.mail.retry_seconds));
            list.retry = if shared.is_some() { retry.map(Retry::extended_for_sending) } else { retry };
            Ok(news)
        })?;
        let Some(news) = news else { return Ok(!is_waiting) };
        // The store may close while the mail server takes its time.
        drop(service);
        let sending = mail::parse_address(address).and_then(|address| self.mailer.send(address));
        let Some(service) = self.service.upgrade() else { return Ok(false) };
        if let Err(error) = sending {
            return service
                .update_subscription_list(&key, |list| {
                    list.retry = list.retry.and(retry);
                    Ok(())
                })
                .and(Err(error));
        }
        tracing::debug!(user = ?name, "sent mail");
        self.unrecorded.insert(name.to_owned(), news);
        self.record_mailed(&service, name, &key).map(|()| true)
    }

    fn record_mailed(&mut self, service: &Service, name: &str, key: &RecordKey) -> Result<()> {
        let Some(news) = self.unrecorded.get(name) else { return Ok(()) };
        service.update_subscription_list(key, |list| {
            list.mark_mailed(news);
            Ok(())
        })?;
        self.unrecorded.remove(name);
        Ok(())
    }
}
