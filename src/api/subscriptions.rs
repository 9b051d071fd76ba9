//! The caller's subscription list (use cases 2.2.16 to 2.2.18).

use serde::Serialize;
use utoipa::ToSchema;

use super::caller::Caller;
use super::page::{Page, Paging};
use super::parts::is_no;
use super::reference::Kind;
use super::route::{Json, Uid};
use crate::error::Result;
use crate::model::TypeId;
use crate::subscriptions::{Entry, Reason, Request};

#[derive(Serialize, ToSchema)]
pub struct Subscription {
    /// That of the object.
    uid: String,
    /// The object's type in the PLM Services model.
    r#type: String,
    kind: Kind,
    id: String,
    /// It is empty unless the object is a version, or lies in one.
    version: String,
    /// What has changed since the caller last confirmed it.
    changes: Vec<Reason>,
}

impl From<Entry> for Subscription {
    fn from(Entry { uid, label, changes }: Entry) -> Self {
        let kind = TypeId::named(&label.type_name).and_then(Kind::of_type).unwrap_or(Kind::Other);
        Self { uid, r#type: label.type_name, kind, id: label.id, version: label.version, changes }
    }
}

impl Caller {
    /// Makes a request about one object, and gives its subscription.
    fn ask(&self, request: fn(Vec<String>) -> Request, uid: &str) -> Result<Json<Subscription>> {
        let entries = self.service.subscriptions(&self.session, &request(vec![uid.to_owned()]))?;
        entries.into_iter().next().map(|entry| Json(entry.into())).ok_or_else(|| is_no(uid, "subscription"))
    }
}

pub fn list(Caller { service, session }: Caller, paging: Paging) -> Result<Page<Subscription>> {
    paging.page(service.subscriptions(&session, &Request::List)?, |entry| Ok(entry.into()))
}

pub fn one(Caller { service, session }: Caller, Uid(uid): Uid) -> Result<Json<Subscription>> {
    let found = service.subscriptions(&session, &Request::List)?.into_iter().find(|entry| entry.uid == uid);
    found.map(|entry| Json(entry.into())).ok_or_else(|| is_no(&uid, "subscription"))
}

pub fn add(caller: Caller, Uid(uid): Uid) -> Result<Json<Subscription>> {
    caller.ask(Request::Add, &uid)
}

pub fn remove(caller: Caller, Uid(uid): Uid) -> Result<()> {
    caller.ask(Request::Remove, &uid).map(drop)
}

pub fn confirm(caller: Caller, Uid(uid): Uid) -> Result<Json<Subscription>> {
    caller.ask(Request::Confirm, &uid)
}
