//! The [`Graph`]: an immutable snapshot of all objects, with indexes and with links in both directions.
//!
//! Snapshots share their unchanged memory. So a clone is cheap, a reader takes no lock, and the cost of applying a
//! [`ChangeSet`] depends only on its size. Readers go through a [`View`], and writers through a [`Transaction`].
//!
//! A *link* is a reference, or the tie from a child to its owner. It leads from its *holder* to its *target*.
//!
//! - Objects: [`object`], [`header`], [`uid`], [`source`], [`merge`], [`claim_index`], [`rules`].
//! - Reading: [`objects`], [`neighbours`], [`traversal`], [`substrings`], [`lexical`].
//! - What objects mean: [`product`], [`appearance`], [`export_control`].
//! - What one reader sees: [`view`], [`visibility`], [`closure`], [`dependents`], [`computed`].
//! - Changing: [`transaction`], [`apply`], [`edits`].
//! - Collections: [`id_set`], [`id_bit_vec`], [`id_bitmap`], [`compact_set`], [`paged`], [`runs`], [`sorted`].
//! - For tests of cost: [`step_counter`].

pub mod appearance;
mod apply;
mod claim_index;
pub mod closure;
mod compact_set;
mod computed;
pub mod dependents;
mod edits;
pub mod export_control;
mod header;
mod id_bit_vec;
mod id_bitmap;
mod id_set;
mod lexical;
mod merge;
mod neighbours;
mod object;
mod objects;
mod paged;
pub mod product;
pub mod rules;
mod runs;
mod sorted;
mod source;
pub mod step_counter;
mod substrings;
mod transaction;
mod traversal;
mod uid;
mod view;
mod visibility;

use std::sync::{Arc, LazyLock};

use either::Either;
use lean_string::LeanStr;

pub use apply::{ChangeSet, sort_links};
pub use compact_set::CompactSet;
pub use computed::ComputedObjects;
pub use edits::Edit;
pub use header::ObjectHeader;
pub use id_bit_vec::IdBitVec;
pub use id_bitmap::IdBitmap;
pub use id_set::IdSet;
pub use neighbours::Link;
pub use object::{
    Claim, ClaimRef, Field, FieldStatus, Object, ObjectId, Owner, Precedence, Value, fields_with_role,
};
pub use objects::Objects;
pub use runs::Runs;
pub use source::{Fingerprint, Source, SourceId};
pub use substrings::fold_case;
pub use transaction::Transaction;
pub use traversal::depth_first;
pub use uid::{StoreId, Uid};
pub use view::{Selection, View};
pub use visibility::Visibility;

use crate::model::names::*;
use crate::model::{RoleId, TypeId};
use paged::PagedVec;
use sorted::SortedSet;
use source::SourceTable;
use substrings::SubstringIndex;

/// The roles whose texts are indexed. A search in any other role scans all objects of its type.
const INDEXED: &[RoleId] = &[
    Activity::Id,
    Alias_identification::Alias_id,
    Classification_attribute::Id,
    Complex_product::Id,
    Date_time::Date,
    Date_time::Time,
    Design_constraint::Constraint_id,
    Digital_file::Content_hash,
    Document::Document_id,
    Document::Name,
    Document_file::File_id,
    General_classification::Id,
    General_property::Property_type,
    Item::Id,
    Item::Name,
    Material::Material_name,
    Organization::Id,
    Organization::Organization_name,
    Person::Person_name,
    Physical_instance::Serial_number,
    Process_operation_definition::Id,
    Process_operation_occurrence::Id,
    Process_plan::Plan_id,
    Product_class::Id,
    Project::Id,
    Property::Id,
    Specific_item_classification::Classification_name,
    Specification::Id,
    Specification_category::Id,
    Translations::Translation,
    Work_order::Id,
    Work_request::Id,
];

/// The commit that led to a graph. The default stands for none.
#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub struct LastCommit {
    /// Commits are numbered from 1.
    pub number: u64,
    /// Milliseconds since 1970.
    pub time: i64,
}

/// All objects and sources of a store at one moment.
#[derive(Clone)]
pub struct Graph {
    store_id: StoreId,
    /// See [`Self::uid_prefixes`].
    uid_prefixes: Arc<[(ObjectId, StoreId)]>,
    last_commit: LastCommit,
    objects: PagedVec<Option<Object>>,
    /// Each object's children, and the holders of references to it.
    incoming: PagedVec<Incoming>,
    /// A copy of each object's type and owner. Far more of these than of whole objects fit in the processor's cache.
    headers: PagedVec<Option<ObjectHeader>>,
    next_id: u32,
    len: usize,
    sources: SourceTable,
    by_source: SortedSet<(SourceId, ObjectId)>,
    by_type: SortedSet<(TypeId, ObjectId)>,
    by_text: SortedSet<(RoleId, LeanStr, ObjectId)>,
    substrings: SubstringIndex,
    /// The references that a stronger claim may override, as (target, holder, source). An overridden reference is
    /// missing from `incoming`, but deleting its target must still remove it from its claim.
    overridable_references: SortedSet<(ObjectId, ObjectId, SourceId)>,
}

/// The links to one object, as (role, holder).
type Incoming = SortedSet<(RoleId, ObjectId)>;

static NO_LINKS: Incoming = SortedSet::Empty;

#[inline]
fn holders_in(links: &Incoming, role: RoleId) -> impl Iterator<Item = ObjectId> {
    links.after(move |link| link.0 < role).map_while(move |link| (link.0 == role).then_some(link.1))
}

impl Graph {
    pub fn new(store_id: StoreId) -> Self {
        Self {
            store_id,
            uid_prefixes: Arc::default(),
            last_commit: LastCommit::default(),
            objects: PagedVec::default(),
            incoming: PagedVec::default(),
            headers: PagedVec::default(),
            next_id: 0,
            len: 0,
            sources: SourceTable::default(),
            by_source: SortedSet::default(),
            by_type: SortedSet::default(),
            by_text: SortedSet::default(),
            substrings: SubstringIndex::default(),
            overridable_references: SortedSet::default(),
        }
    }

    /// The id that the store was created with. To name an object, use [`Self::uid`].
    pub fn store_id(&self) -> StoreId {
        self.store_id
    }

    /// The uid of an object, whether it exists, is deleted or is about to be created.
    #[inline]
    pub fn uid(&self, id: ObjectId) -> Uid {
        let prefix = self.uid_prefixes.iter().rfind(|&&(first, _)| first <= id);
        Uid { store_id: prefix.map_or(self.store_id, |&(_, prefix)| prefix), id }
    }

    /// The number of the object that was given this uid. The object may have been deleted since.
    pub fn id_of(&self, uid: Uid) -> Option<ObjectId> {
        (uid.id < self.next_id() && self.uid(uid.id) == uid).then_some(uid.id)
    }

    /// The prefixes that uids have in place of the store's id, each with the first object that has it, oldest first.
    ///
    /// Each restore from a backup adds one, since it cannot know which numbers were given out after the backup.
    pub fn uid_prefixes(&self) -> &[(ObjectId, StoreId)] {
        &self.uid_prefixes
    }

    /// Lets the uids of all objects from `first` on start with `prefix`.
    pub fn set_uid_prefix(&mut self, first: ObjectId, prefix: StoreId) {
        let earlier = self.uid_prefixes.iter().copied().filter(|&(start, _)| start < first);
        self.uid_prefixes = earlier.chain([(first, prefix)]).collect();
    }

    /// The commit that led to this graph. The graph of a transaction still has that which it began with.
    pub fn last_commit(&self) -> LastCommit {
        self.last_commit
    }

    pub fn set_last_commit(&mut self, last_commit: LastCommit) {
        self.last_commit = last_commit;
    }

    /// The number of objects.
    pub fn len(&self) -> usize {
        self.len
    }

    /// The id that the next new object gets. Ids are never reused.
    pub fn next_id(&self) -> ObjectId {
        ObjectId(self.next_id)
    }

    #[inline]
    fn header(&self, id: ObjectId) -> Option<ObjectHeader> {
        *self.headers.get(id.0)?
    }

    #[inline]
    pub fn get(&self, id: ObjectId) -> Option<&Object> {
        self.objects.get(id.0)?.as_ref()
    }

    /// All objects, in order of creation.
    pub fn iter(&self) -> impl Iterator<Item = (ObjectId, &Object)> {
        (0..self.next_id).map(ObjectId).filter_map(|id| Some((id, self.get(id)?)))
    }

    /// The objects of a type and its subtypes: by type, then in order of creation.
    pub fn of_type(&self, ty: TypeId) -> impl Iterator<Item = ObjectId> {
        let entries = self.by_type.after(move |entry| entry.0 < ty);
        entries.take_while(move |entry| entry.0.is_a(ty)).map(|entry| entry.1)
    }

    /// Whether texts in `role` are found without going through all objects that have the role.
    pub fn is_indexed(role: RoleId) -> bool {
        static IS_INDEXED: LazyLock<Vec<bool>> =
            LazyLock::new(|| RoleId::all().map(|role| INDEXED.contains(&role)).collect());
        IS_INDEXED[role.index()]
    }

    /// The objects whose text in `role` is `text`.
    pub fn with_text<'a>(&'a self, role: RoleId, text: &'a str) -> impl Iterator<Item = ObjectId> + 'a {
        self.matching(role, text, move |found| found == text)
    }

    /// The objects whose text in `role` starts with `prefix`.
    pub fn with_prefix<'a>(&'a self, role: RoleId, prefix: &'a str) -> impl Iterator<Item = ObjectId> + 'a {
        self.matching(role, prefix, move |found| found.starts_with(prefix))
    }

    /// The objects whose text in `role` satisfies `matches`. In sorted order, the matching texts must be consecutive
    /// and start at `lowest`.
    fn matching<'a>(
        &'a self,
        role: RoleId,
        lowest: &'a str,
        matches: impl Fn(&str) -> bool + 'a,
    ) -> Box<dyn Iterator<Item = ObjectId> + 'a> {
        if Self::is_indexed(role) {
            let entries = self.by_text.after(move |entry| (entry.0, entry.1.as_str()) < (role, lowest));
            Box::new(
                entries.take_while(move |entry| entry.0 == role && matches(&entry.1)).map(|entry| entry.2),
            )
        } else {
            let holders = self.of_type(role.declared_by());
            Box::new(holders.filter(move |&id| self.text(id, role).is_some_and(&matches)))
        }
    }

    #[inline]
    fn incoming_set(&self, id: ObjectId) -> &Incoming {
        self.incoming.get(id.0).unwrap_or(&NO_LINKS)
    }

    /// Whether `holder` refers to `target`, or is its child, in `role`. It does not scan the holder's list.
    pub fn has_link(&self, holder: ObjectId, role: RoleId, target: ObjectId) -> bool {
        let link = (role, holder);
        self.incoming_set(target).after(|&other| other < link).next() == Some(&link)
    }

    /// The links of object `id` that are in this graph and not in `other`, as (target, role). Some may come twice.
    ///
    /// For the snapshots before and after a commit, the cost depends on the change and not on the length of the
    /// object's lists.
    pub fn links_not_in<'a>(
        &'a self,
        other: &'a Self,
        id: ObjectId,
    ) -> impl Iterator<Item = (ObjectId, RoleId)> {
        let links = self.get(id).into_iter().flat_map(move |object| object.links_not_in(other.get(id)));
        links.filter(move |&(target, role)| !other.has_link(id, role, target))
    }

    /// Returns a copy of `object` with `claim` added. It replaces any earlier claim of the same source.
    pub fn with_claim(&self, object: &Object, claim: Claim, precedence: Precedence) -> Option<Object> {
        object.with_claim(claim, precedence, &self.sources)
    }

    pub fn source(&self, id: SourceId) -> Option<&Source> {
        self.sources.get(id)
    }

    pub fn sources(&self) -> impl Iterator<Item = (SourceId, &Source)> {
        (0..self.next_source_id().0).map(SourceId).filter_map(|id| Some((id, self.source(id)?)))
    }

    /// The objects on which a source has a claim, in order of creation.
    pub fn claimed_by(&self, source: SourceId) -> impl Iterator<Item = ObjectId> {
        let entries = self.by_source.after(move |entry| entry.0 < source);
        entries.map_while(move |entry| (entry.0 == source).then_some(entry.1))
    }

    /// The projects that have a claim on an object, each once, that of the strongest claim first.
    pub fn projects(&self, id: ObjectId) -> impl Iterator<Item = &str> {
        let project = |source| Some(self.source(source)?.project.as_str());
        self.get(id).into_iter().flat_map(move |object| match object.claim_index() {
            Some(index) => Either::Left(index.project_sources.iter().copied().filter_map(project)),
            None => {
                let all = move || object.sources().filter_map(project);
                let is_first = move |&(rank, name): &_| !all().take(rank).any(|earlier| earlier == name);
                Either::Right(all().enumerate().filter(is_first).map(|(_, name)| name))
            }
        })
    }

    pub fn find_source(&self, project: &str, name: &str) -> Option<(SourceId, &Source)> {
        self.sources.find(project, name)
    }

    pub fn next_source_id(&self) -> SourceId {
        self.sources.next_id()
    }

    /// Forgets the sources from `first` on, which must have no claims. This is for going back to a past state.
    pub fn drop_sources_from(&mut self, first: SourceId) {
        self.sources.truncate(first);
    }
}

impl Objects for Graph {
    #[inline]
    fn type_of(&self, id: ObjectId) -> Option<TypeId> {
        self.header(id).map(|head| head.ty)
    }

    #[inline]
    fn owner_of(&self, id: ObjectId) -> Option<Owner> {
        self.header(id)?.owner()
    }

    #[inline]
    fn fields(&self, id: ObjectId) -> &[Field] {
        self.get(id).map_or(&[], Object::fields)
    }

    #[inline]
    fn fields_in(&self, id: ObjectId, role: RoleId) -> &[Field] {
        self.get(id).map_or(&[], |object| object.fields_in(role))
    }

    #[inline]
    fn incoming(&self, id: ObjectId, role: RoleId) -> impl Iterator<Item = ObjectId> {
        holders_in(self.incoming_set(id), role)
    }

    #[inline]
    fn links_to(&self, id: ObjectId) -> impl Iterator<Item = (RoleId, ObjectId)> {
        self.incoming_set(id).iter().copied()
    }
}
