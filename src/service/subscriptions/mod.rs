//! A user's subscription list (use cases 2.2.16 to 2.2.18). `docs/reference/subscriptions.md` states the rules.
//!
//! A subscription keeps digests of what its user saw when last confirming it (`state`). Changes are found by
//! computing the digests again, in that user's view. So subscriptions cost a commit nothing, and cannot reveal hidden
//! data. `mail` sends the notifications.

pub mod mail;
mod state;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::base::budget::Budget;
use crate::base::error::{Error, ErrorKind, Result};
use crate::model::TypeId;
use crate::model::graph::{ObjectId, Objects, Uid, View};
use crate::model::names::*;
use crate::query::object_name::{self, text_or_empty};
use state::ObjectState;

const SUBSCRIBABLE_TYPES: [TypeId; 9] = [
    Item,
    Item_version,
    Design_discipline_item_definition,
    Document,
    Document_version,
    Document_file,
    Work_request,
    Work_order,
    Activity,
];

/// Why an object counts as changed (2.2.16.3).
#[derive(
    Clone,
    Copy,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Debug,
    Serialize,
    Deserialize,
    strum::VariantArray,
    strum::IntoStaticStr,
)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum Reason {
    NewVersion,
    Status,
    Properties,
    Geometry,
    Structure,
    Files,
    Deleted,
}

impl Reason {
    pub fn name(self) -> &'static str {
        match self {
            Self::NewVersion => "new-version",
            Self::Status => "status",
            Self::Properties => "properties",
            Self::Geometry => "geometry",
            Self::Structure => "structure",
            Self::Files => "files",
            Self::Deleted => "deleted",
        }
    }
}

/// What a user asks of the list. Objects are named by uid, by item id or as `ID@VERSION`.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Request {
    List,
    Add(Vec<String>),
    Remove(Vec<String>),
    Confirm(Vec<String>),
    ConfirmAll,
}

/// One subscription as it is shown to its user, with what has changed since they last confirmed it.
#[derive(Serialize)]
pub struct SubscriptionStatus {
    pub uid: String,
    #[serde(flatten)]
    pub label: Label,
    pub changes: Vec<Reason>,
}

/// The type, id and version by which a subscribed object is shown.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Label {
    #[serde(rename = "type")]
    pub type_name: String,
    pub id: String,
    pub version: String,
}

/// One user's subscriptions. It is stored as JSON; see `docs/internals/storage.md`.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct SubscriptionList {
    /// By the number of the object.
    subscriptions: BTreeMap<u32, Subscription>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub retry: Option<mail::Retry>,
}

/// One watched object, with its state when the user last confirmed it.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Subscription {
    uid: String,
    /// Shown once the object is gone.
    label: Label,
    confirmed: ObjectState,
    /// The last state that a mail was sent for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    mailed: Option<ObjectState>,
}

/// The changed subscriptions that no mail has told of: each with its confirmed and its present state.
pub struct UnmailedChanges(Vec<(u32, ObjectState, ObjectState)>);

impl SubscriptionList {
    /// Carries out a request. Returns the subscriptions that it is about, as they were before a removal or a
    /// confirmation.
    pub fn apply(
        &mut self,
        request: &Request,
        view: &View,
        most: usize,
        budget: &Budget,
    ) -> Result<Vec<SubscriptionStatus>> {
        let mut numbers = match request {
            Request::List | Request::ConfirmAll => self.subscriptions.keys().copied().collect(),
            Request::Add(names) => resolve_each(names, budget, |name| self.add(name, view, most, budget))?,
            Request::Remove(names) | Request::Confirm(names) => {
                resolve_each(names, budget, |name| self.find(name, view, budget))?
            }
        };
        numbers.sort_unstable();
        numbers.dedup();
        let mut entries = Vec::new();
        for (number, id) in numbers.into_iter().map(|number| (number, ObjectId(number))) {
            let Some(old) = self.subscriptions.get(&number) else { continue };
            let label = Label::of(view, id).unwrap_or_else(|| old.label.clone());
            let changes = old.confirmed.changes(view, id, budget)?;
            entries.push(SubscriptionStatus { uid: old.uid.clone(), label, changes });
            let next = match request {
                Request::List | Request::Add(_) => continue,
                Request::Remove(_) => None,
                // 2.2.17.5: a deleted object leaves the list.
                Request::Confirm(_) | Request::ConfirmAll => Subscription::new(view, id, budget)?,
            };
            self.subscriptions.remove(&number);
            self.subscriptions.extend(next.map(|next| (number, next)));
        }
        Ok(entries)
    }

    /// Subscribes to an object, and returns its number. Subscribing again does not confirm its changes.
    fn add(&mut self, name: &str, view: &View, most: usize, budget: &Budget) -> Result<u32> {
        let id = object_name::find(view, name)?;
        if !SUBSCRIBABLE_TYPES.iter().any(|&ty| view.is_a(id, ty)) {
            let types = SUBSCRIBABLE_TYPES.map(TypeId::name).join(", ");
            return Err(Error::invalid(format_args!(
                "{name} is none of the types that can be subscribed to: {types}"
            )));
        }
        if !self.subscriptions.contains_key(&id.0) {
            if self.subscriptions.len() >= most {
                return Err(Error::limit(
                    "the list has too many subscriptions",
                    "subscriptions_per_user",
                    most,
                ));
            }
            self.subscriptions.extend(Subscription::new(view, id, budget)?.map(|new| (id.0, new)));
        }
        Ok(id.0)
    }

    /// The number of the subscribed object with this name. An object that is gone is found by its stored label.
    fn find(&self, name: &str, view: &View, budget: &Budget) -> Result<u32> {
        let by_uid = Uid::parse(name).map(|uid| uid.id).filter(|&id| view.uid(id).to_string() == name);
        let present = by_uid.or_else(|| object_name::find(view, name).ok()).map(|id| id.0);
        if let Some(number) = present.filter(|number| self.subscriptions.contains_key(number)) {
            return Ok(number);
        }
        budget.spend(self.subscriptions.len())?;
        let mut named = self.subscriptions.iter().filter(|(_, known)| known.label.to_string() == name);
        match (named.next(), named.next()) {
            (Some((&number, _)), None) => Ok(number),
            (Some(_), Some(_)) => {
                Err(Error::invalid(format_args!("{name:?} is not unique. Name one by its uid")))
            }
            (None, _) => Err(Error::new(
                ErrorKind::NoSuchObject(name.to_owned()),
                format_args!("{name:?} is not in the subscription list"),
            )),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.subscriptions.is_empty()
    }

    pub fn unmailed_changes(&self, view: &View, budget: &Budget) -> Result<Option<UnmailedChanges>> {
        let mut news = Vec::new();
        for (&number, Subscription { confirmed, mailed, .. }) in &self.subscriptions {
            let now = ObjectState::of(view, ObjectId(number), budget)?;
            let is_untold = now != *confirmed && Some(&now) != mailed.as_ref();
            if is_untold && !confirmed.changes(view, ObjectId(number), budget)?.is_empty() {
                news.push((number, confirmed.clone(), now));
            }
        }
        Ok((!news.is_empty()).then_some(UnmailedChanges(news)))
    }

    /// Records that a mail was sent for these changes. A subscription that its user has confirmed meanwhile is left
    /// alone.
    pub fn mark_mailed(&mut self, news: &UnmailedChanges) {
        self.retry = None;
        for (number, confirmed, told) in &news.0 {
            if let Some(known) =
                self.subscriptions.get_mut(number).filter(|known| known.confirmed == *confirmed)
            {
                known.mailed = Some(told.clone());
            }
        }
    }
}

fn resolve_each(
    names: &[String],
    budget: &Budget,
    mut find: impl FnMut(&str) -> Result<u32>,
) -> Result<Vec<u32>> {
    names.iter().map(|name| budget.spend(1).and_then(|()| find(name))).collect()
}

impl Subscription {
    /// `None` if the view has no such object.
    fn new(view: &View, id: ObjectId, budget: &Budget) -> Result<Option<Self>> {
        let (uid, confirmed) = (view.uid(id).to_string(), ObjectState::of(view, id, budget)?);
        Ok(Label::of(view, id).map(|label| Self { uid, label, confirmed, mailed: None }))
    }
}

impl Label {
    fn of(view: &View, id: ObjectId) -> Option<Self> {
        let ids = [
            Item::Id,
            Document::Document_id,
            Document_file::File_id,
            Work_request::Id,
            Work_order::Id,
            Activity::Id,
        ];
        Some(Self {
            type_name: view.type_of(id)?.standard_type().name().to_owned(),
            id: text_or_empty(view, id, &ids).to_owned(),
            version: text_or_empty(view, id, &[Item_version::Id, Document_version::Id]).to_owned(),
        })
    }
}

impl std::fmt::Display for Label {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{}{}{}", self.id, if self.version.is_empty() { "" } else { "@" }, self.version)
    }
}
