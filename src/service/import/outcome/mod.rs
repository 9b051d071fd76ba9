//! What an import means for people: its products, and the parts that it adds, changes and removes.
//!
//! It is found by comparing what the importer sees before and after the transaction. So it does not depend on how files
//! are matched and merged, and it tells nothing that is hidden. `docs/reference/import.md` describes it.
//!
//! - `touched` leads from the transaction's objects to the stored parts that may have changed.
//! - `facts` reads what is known of an object, and `changes` compares that.
//! - `products` finds the top-level products: those of the import, and the others that use a changed part.
//! - `warnings` groups like warnings.

mod changes;
mod facts;
mod products;
mod touched;
mod warnings;

use serde::{Deserialize, Serialize};

pub use changes::{Change, ChangeKind, ChangeValue};
pub use products::{Product, ProductStatus};
pub use warnings::{WarningGroup, group_warnings};

use super::ImportReport;
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::text::pluralize;
use crate::model::graph::{Graph, IdSet, ObjectId, Objects, Transaction, View};
use crate::model::names::*;
use crate::query::object_name::{latest_version, text_or_empty};

/// How many entries a list of the report holds.
const MAX_LISTED: usize = 1000;

/// How many changes are listed for one part, and for all parts together.
const MAX_CHANGES_OF_ONE: usize = 200;
const MAX_CHANGES: usize = 5000;

/// How many products a commit's summary names, and how many characters of each.
const SUMMARY_PRODUCTS: usize = 3;
const SUMMARY_NAME_CHARS: usize = 50;

/// The part of an import's report that is about all its sources together.
#[derive(Default, Debug, Serialize, Deserialize)]
#[serde(default)]
pub struct ImportOutcome {
    pub project: String,
    /// The project held nothing before.
    pub new_project: bool,
    /// The number of the commit. There is none in a dry run, or if nothing had to be written.
    pub commit: Option<u64>,
    /// Whether `changed`, `removed` or `other_changes` has an entry.
    pub changes_stored: bool,
    pub products: Listing<Product>,
    pub added: Listing<Named>,
    pub changed: Listing<Changed>,
    pub removed: Listing<Named>,
    /// The stored documents, files, changes and so on that are changed or removed.
    pub other_changes: Listing<Changed>,
    /// The top-level products that use a changed part, and are not in the import.
    pub other_products: Listing<Named>,
    pub warning_groups: Listing<WarningGroup>,
}

/// The first entries of a list, and how long it is.
#[derive(Debug, Serialize, Deserialize)]
pub struct Listing<T> {
    pub total: usize,
    pub items: Vec<T>,
}

impl<T> Default for Listing<T> {
    fn default() -> Self {
        Self { total: 0, items: Vec::new() }
    }
}

impl<T> Listing<T> {
    /// Counts all entries, and describes only those that are listed.
    fn of<E>(entries: impl IntoIterator<Item = E>, describe: impl FnMut(E) -> Result<T>) -> Result<Self> {
        let mut entries = entries.into_iter().fuse();
        let items = entries.by_ref().take(MAX_LISTED).map(describe).collect::<Result<Vec<_>>>()?;
        Ok(Self { total: items.len() + entries.count(), items })
    }
}

/// A part or another object, as people know it. A text that the data does not give is empty.
#[derive(Clone, Default, Debug, Serialize, Deserialize)]
pub struct Named {
    /// What a dry run would add has none.
    pub uid: Option<String>,
    #[serde(rename = "type")]
    pub type_name: String,
    pub id: String,
    pub name: String,
    /// For an item, its latest version.
    pub version: String,
}

/// A stored part or other object, with what changes in it.
#[derive(Default, Debug, Serialize, Deserialize)]
pub struct Changed {
    #[serde(flatten)]
    pub object: Named,
    pub changes: Listing<Change>,
    /// Some of the [`ImportOutcome::other_products`] that use it.
    pub used_by: Vec<Named>,
}

/// What the importer sees before and after an import.
pub struct ImportViews<'a> {
    pub before: &'a View,
    pub after: &'a View,
    /// The whole graph that the transaction began with. It only says where to look.
    pub stored: &'a Graph,
    pub transaction: &'a Transaction,
    pub is_dry_run: bool,
    pub budget: &'a Budget,
}

/// The two states that `changes` compares.
struct ComparedViews<'a> {
    before: &'a View,
    after: &'a View,
    is_dry_run: bool,
    budget: &'a Budget,
}

/// The stored parts and other objects that a report would list as changed between two views. `graphs` are their
/// snapshots, which differ only in `objects`.
pub fn changed_roots(
    [before, after]: [&View; 2],
    graphs: [&Graph; 2],
    objects: &IdSet,
    budget: &Budget,
) -> Result<IdSet> {
    let views = ComparedViews { before, after, is_dry_run: false, budget };
    let found = changes::find(&views, touched::subjects(graphs, objects, budget)?)?;
    Ok(found.into_iter().map(|found| found.root).collect())
}

impl ImportOutcome {
    /// Describes an import into `project`, of which `report` has the sources.
    pub fn of(views: &ImportViews, project: &str, report: &ImportReport) -> Result<Self> {
        let ImportViews { before, after, stored, transaction, budget, .. } = *views;
        let objects = transaction.changed_objects();
        let only_in =
            |view, other| objects.iter().filter(move |&id| is_item(view, id) && !is_item(other, id));
        let added = Listing::of(only_in(after, before), |item| views.named(after, item))?;
        let removed = Listing::of(only_in(before, after), |item| views.named(before, item))?;

        let touched = touched::subjects([stored, transaction.graph()], objects, budget)?;
        let (parts, others): (Vec<_>, Vec<_>) = changes::find(&views.compared(), touched)?
            .into_iter()
            .partition(|found| after.is_a(found.root, Item));
        let tops = products::of_sources(views, report)?;
        let items = IdSet::from_iter(tops.iter().filter_map(|top| after.owner(top)));
        let is_own = |version| products::is_own(views, report, &items, version);
        let users = products::Users::above(after, &parts, is_own, budget)?;
        let mut room = MAX_CHANGES;
        let mut describe = |found: changes::Found| {
            let used_by =
                users.of(&found).into_iter().map(|top| views.named(after, top)).collect::<Result<_>>()?;
            let (total, mut items) = (found.change_count, found.changes);
            items.truncate(room);
            room -= items.len();
            let view = if after.type_of(found.root).is_some() { after } else { before };
            Ok(Changed { object: views.named(view, found.root)?, changes: Listing { total, items }, used_by })
        };
        let (changed, other_changes) =
            (Listing::of(parts, &mut describe)?, Listing::of(others, &mut describe)?);
        Ok(Self {
            project: project.to_owned(),
            new_project: !shows_project(stored, before, project)
                && shows_project(transaction.graph(), after, project),
            commit: None,
            changes_stored: changed.total + removed.total + other_changes.total > 0,
            products: Listing::of(tops.iter(), |top| Product::of(views, top, &users))?,
            added,
            changed,
            removed,
            other_changes,
            other_products: Listing::of(users.other_products(), |top| views.named(after, top))?,
            warning_groups: group_warnings(report),
        })
    }

    /// One line such as `G-100@B: 2 parts added, 1 changed, 0 removed`, if there is a product to name.
    pub fn summary(&self) -> Option<String> {
        let name = |Product { part, .. }: &Product| {
            let version =
                Some(&part.version).filter(|version| !version.is_empty()).map(|id| format!("@{id}"));
            let whole = format!("{}{}", part.label(), version.unwrap_or_default());
            String::from_iter(whole.chars().take(SUMMARY_NAME_CHARS))
        };
        let mut products = Vec::from_iter(&self.products.items);
        products.sort_by_key(|product| product.status == ProductStatus::Unchanged);
        let names = Vec::from_iter(products.into_iter().take(SUMMARY_PRODUCTS).map(name));
        let more = match self.products.total - names.len() {
            0 => String::new(),
            more => format!(" and {more} more"),
        };
        let added = pluralize(self.added.total, "part", "parts");
        let (changed, removed) = (self.changed.total, self.removed.total);
        (!names.is_empty()).then(|| {
            format!("{}{more}: {added} added, {changed} changed, {removed} removed", names.join(", "))
        })
    }
}

impl Named {
    /// The id, or else the name.
    pub fn label(&self) -> &str {
        [&self.id, &self.name].into_iter().find(|text| !text.is_empty()).map_or("(no id)", String::as_str)
    }
}

impl ImportViews<'_> {
    fn named(&self, view: &View, id: ObjectId) -> Result<Named> {
        let version = latest_version(view, id, self.budget)?;
        let text = |id, roles: &[_]| text_or_empty(view, id, roles).to_owned();
        Ok(Named {
            uid: Some(view.uid(id).to_string()).filter(|uid| self.compared().is_lasting(uid)),
            type_name: view.type_of(id).map_or("", |ty| ty.name()).to_owned(),
            id: text(id, &touched::ID_ROLES),
            name: text(id, &[Item::Name, Document::Name]),
            version: text(version, &[Item_version::Id, Document_version::Id]),
        })
    }

    fn compared(&self) -> ComparedViews<'_> {
        let Self { before, after, is_dry_run, budget, .. } = *self;
        ComparedViews { before, after, is_dry_run, budget }
    }
}

impl ComparedViews<'_> {
    /// Whether a uid will mean the same object afterwards. Those that a dry run gives out go to other objects later.
    fn is_lasting(&self, uid: &str) -> bool {
        !self.is_dry_run || self.before.resolve(uid).is_some()
    }
}

fn is_item(view: &View, id: ObjectId) -> bool {
    view.is_a(id, Item)
}

/// Whether the view shows anything of the project, apart from what all projects share.
fn shows_project(graph: &Graph, view: &View, project: &str) -> bool {
    let sources = graph.sources().filter(|(_, source)| source.project == project);
    let mut objects = sources.flat_map(|(source, _)| graph.claimed_by(source));
    objects.any(|id| view.type_of(id).is_some() && !view.is_under_reference_data(id))
}
