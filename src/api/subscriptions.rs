//! The caller's subscription list (use cases 2.2.16 to 2.2.18).

use serde::Serialize;
use utoipa::ToSchema;

use super::caller::{Caller, Reader};
use super::page::{Page, Paging};
use super::parts::is_no;
use super::reference::Kind;
use super::route::{Json, Uid};
use crate::error::Result;
use crate::model::TypeId;
use crate::subscriptions::{Entry, Label, Reason, Request};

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
    name: Option<String>,
    /// What has changed since the caller last confirmed it.
    changes: Vec<Reason>,
}

impl Subscription {
    fn new(reader: &Reader, Entry { uid, label, changes }: Entry) -> Result<Self> {
        let (kind, name) = match reader.optional_reference(reader.view.resolve(&uid))? {
            Some(object) => (Some(object.kind), object.name),
            None => (TypeId::named(&label.type_name).and_then(Kind::of_type), None),
        };
        let Label { type_name, id, version } = label;
        Ok(Self { uid, r#type: type_name, kind: kind.unwrap_or(Kind::Other), id, version, name, changes })
    }
}

impl Caller {
    fn ask(&self, request: &Request) -> Result<Vec<Entry>> {
        self.service.subscriptions(&self.session, request)
    }
}

fn only(reader: &Reader, entries: Vec<Entry>, uid: &str) -> Result<Json<Subscription>> {
    let entry = entries.into_iter().next().ok_or_else(|| is_no(uid, "subscription"))?;
    Subscription::new(reader, entry).map(Json)
}

pub fn list(caller: Caller, reader: Reader, paging: Paging) -> Result<Page<Subscription>> {
    paging.page(caller.ask(&Request::List)?, |entry| Subscription::new(&reader, entry))
}

pub fn one(caller: Caller, reader: Reader, Uid(uid): Uid) -> Result<Json<Subscription>> {
    let mut entries = caller.ask(&Request::List)?;
    entries.retain(|entry| entry.uid == uid);
    only(&reader, entries, &uid)
}

pub fn add(caller: Caller, reader: Reader, Uid(uid): Uid) -> Result<Json<Subscription>> {
    only(&reader, caller.ask(&Request::Add(vec![uid.clone()]))?, &uid)
}

pub fn remove(caller: Caller, Uid(uid): Uid) -> Result<()> {
    caller.ask(&Request::Remove(vec![uid])).map(drop)
}

pub fn confirm(caller: Caller, reader: Reader, Uid(uid): Uid) -> Result<Json<Subscription>> {
    only(&reader, caller.ask(&Request::Confirm(vec![uid.clone()]))?, &uid)
}
