//! The resources for the caller's subscription list (use cases 2.2.16 to 2.2.18).

use serde::Serialize;
use utoipa::ToSchema;

use crate::base::error::Result;
use crate::model::TypeId;
use crate::server::api::page::{Page, Paging};
use crate::server::api::reader::{Kind, Reader, not_found_error};
use crate::server::api::schemas;
use crate::service::subscriptions::{Label, Reason, Request, SubscriptionStatus};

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
    #[schema(value_type = Vec<schemas::Reason>)]
    changes: Vec<Reason>,
}

impl Subscription {
    fn new(reader: &Reader, SubscriptionStatus { uid, label, changes }: SubscriptionStatus) -> Result<Self> {
        let (kind, name) = match reader.optional_reference(reader.view.resolve(&uid))? {
            Some(object) => (Some(object.kind), object.name),
            None => (TypeId::named(&label.type_name).and_then(Kind::of_type), None),
        };
        let Label { type_name, id, version } = label;
        Ok(Self { uid, r#type: type_name, kind: kind.unwrap_or(Kind::Other), id, version, name, changes })
    }
}

fn run_request(reader: &Reader, request: &Request) -> Result<Vec<SubscriptionStatus>> {
    reader.service.subscriptions(reader.session, request)
}

fn first_subscription(reader: &Reader, entries: Vec<SubscriptionStatus>, uid: &str) -> Result<Subscription> {
    let entry = entries.into_iter().next().ok_or_else(|| not_found_error(uid, "subscription"))?;
    Subscription::new(reader, entry)
}

pub fn list(reader: &Reader, paging: Paging) -> Result<Page<Subscription>> {
    paging.page(reader, run_request(reader, &Request::List)?, |entry| Subscription::new(reader, entry))
}

pub fn one(reader: &Reader, uid: &str) -> Result<Subscription> {
    let mut entries = run_request(reader, &Request::List)?;
    entries.retain(|entry| entry.uid == uid);
    first_subscription(reader, entries, uid)
}

pub fn add(reader: &Reader, uid: &str) -> Result<Subscription> {
    first_subscription(reader, run_request(reader, &Request::Add(vec![uid.to_owned()]))?, uid)
}

pub fn remove(reader: &Reader, uid: &str) -> Result<()> {
    run_request(reader, &Request::Remove(vec![uid.to_owned()])).map(drop)
}

pub fn confirm(reader: &Reader, uid: &str) -> Result<Subscription> {
    first_subscription(reader, run_request(reader, &Request::Confirm(vec![uid.to_owned()]))?, uid)
}
