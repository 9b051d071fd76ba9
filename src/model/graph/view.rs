//! [`View`]: the part of a snapshot that one reader may see.
//!
//! A hidden object does not exist for that reader, so code that reads a view needs no checks of rights.

use std::sync::Arc;

use either::Either;

use super::{
    CompactSet, ComputedObjects, Field, Graph, IdBitmap, IdSet, NO_LINKS, Object, ObjectHeader, ObjectId,
    Objects, Owner, Uid, Visibility, holders_in,
};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::model::{Kind, RoleId, Step, TypeId};

/// A snapshot without the objects that one reader may not see. It is cheap to clone, and keeps its snapshot alive, so
/// a reply can stream from it.
#[derive(Clone)]
pub struct View {
    graph: Arc<Graph>,
    visibility: Visibility,
    /// Whether the reader sees this server's extension types and roles.
    extensions: bool,
    /// `graph` without the computed objects. Their ids start at `stored.next_id()`.
    stored: Arc<Graph>,
}

/// The objects of one reply, with the view that they were chosen from.
pub struct Selection {
    pub view: View,
    pub objects: CompactSet,
}

impl View {
    /// Makes a view that shows everything, extensions included.
    pub fn unrestricted(graph: Arc<Graph>) -> Self {
        Self::with_visibility(graph, Visibility::default(), true)
    }

    /// Makes a view for one reader. Without `extensions`, objects appear as their standard types.
    pub fn with_visibility(graph: Arc<Graph>, visibility: Visibility, extensions: bool) -> Self {
        Self { stored: Arc::clone(&graph), graph, visibility, extensions }
    }

    /// Hides `forbidden`, and whatever cannot be shown without it.
    #[cfg(test)]
    pub fn new(graph: Arc<Graph>, forbidden: IdSet, extensions: bool) -> Self {
        let budget = Budget::new(&crate::base::limits::Limits::default());
        let visibility = Visibility::new(&graph, None, &forbidden.iter().collect(), &budget).unwrap();
        Self::with_visibility(graph, visibility, extensions)
    }

    /// What the same reader sees with extensions.
    pub fn with_extensions(&self) -> Self {
        Self { extensions: true, ..self.clone() }
    }

    /// Returns a view that also hides `ids`, and whatever cannot be shown without them.
    pub fn without(&self, ids: &IdSet, budget: &Budget) -> Result<Self> {
        Ok(Self { visibility: self.visibility.without(&self.graph, ids, budget)?, ..self.clone() })
    }

    /// Starts a list of computed objects, to be passed to [`Self::with_computed`].
    pub fn begin_computed(&self) -> ComputedObjects {
        ComputedObjects::new(Graph::clone(&self.graph))
    }

    /// Returns this view plus the computed objects. They must come from its own [`Self::begin_computed`].
    pub fn with_computed(&self, computed: ComputedObjects) -> Self {
        Self { graph: Arc::new(computed.into_graph()), ..self.clone() }
    }

    pub fn without_computed(&self) -> Self {
        Self { graph: Arc::clone(&self.stored), ..self.clone() }
    }

    /// Returns a view of just `objects`. They must include everything that they cannot be shown without.
    pub fn only(&self, objects: &CompactSet) -> Self {
        Self { visibility: Visibility::only(objects.iter().collect()), ..self.clone() }
    }

    pub fn is_unrestricted(&self) -> bool {
        self.extensions && self.visibility.is_unrestricted()
    }

    pub fn has_extensions(&self) -> bool {
        self.extensions
    }

    #[inline]
    fn get(&self, id: ObjectId) -> Option<&Object> {
        self.graph.get(id).filter(|_| !self.hides(id))
    }

    /// The owner of a visible object, and the type that it appears as.
    #[inline]
    pub fn header(&self, id: ObjectId) -> Option<ObjectHeader> {
        let mut header = self.graph.header(id).filter(|_| !self.hides(id))?;
        if !self.extensions {
            header.ty = header.ty.standard_type();
        }
        Some(header)
    }

    /// The type that the object appears as, and the fields that this type has.
    #[inline]
    pub fn type_and_fields(&self, id: ObjectId) -> Option<(TypeId, &[Field])> {
        let (ty, fields) = self.get(id).map(|object| (object.ty, object.fields()))?;
        Some(if self.extensions || !ty.is_extension() { (ty, fields) } else { standard_part(ty, fields) })
    }

    /// Loads objects into the processor's cache. The loop is so short that their cache misses overlap. Without it, the
    /// benchmark's large queries take 15 to 20% longer.
    #[inline]
    pub fn prefetch(&self, ids: impl Iterator<Item = ObjectId>) {
        let last_role = |id| self.graph.fields(id).last().map_or(0, |field| field.role.index());
        std::hint::black_box(ids.map(last_role).sum::<usize>());
    }

    /// Like [`Self::prefetch`], and also loads the headers, and the incoming links of the types that `needs_links`
    /// picks.
    #[inline]
    pub fn prefetch_with_links(&self, ids: &[ObjectId], needs_links: impl Fn(TypeId) -> bool) {
        let linked = ids.iter().filter(|&&id| self.graph.type_of(id).is_some_and(&needs_links));
        std::hint::black_box(linked.filter(|&&id| self.graph.incoming_set(id).is_empty()).count());
        self.prefetch(ids.iter().copied());
    }

    pub fn uid(&self, id: ObjectId) -> Uid {
        match id.0.checked_sub(self.stored.next_id().0).filter(|_| id < self.graph.next_id()) {
            Some(number) => Uid { store_id: self.graph.store_id().computed(), id: ObjectId(number) },
            None => self.graph.uid(id),
        }
    }

    /// The object that has this uid.
    pub fn resolve(&self, uid: &str) -> Option<ObjectId> {
        let uid = Uid::parse(uid)?;
        let ids = [uid.id, ObjectId(uid.id.0.saturating_add(self.stored.next_id().0))];
        ids.into_iter().find(|&id| self.uid(id) == uid && self.get(id).is_some())
    }

    /// Whether `uid` has the form that this store gives to computed objects.
    pub fn is_computed_uid(&self, uid: &str) -> bool {
        Uid::parse(uid).is_some_and(|uid| uid.store_id == self.graph.store_id().computed())
    }

    /// All objects, in order of creation.
    pub fn all(&self) -> impl Iterator<Item = ObjectId> {
        self.filter_visible(match self.visibility.scope() {
            Some(scope) => Either::Left(self.candidates(scope)),
            None => Either::Right(self.graph.iter().map(|(id, _)| id)),
        })
    }

    /// The objects whose stored type is `ty` or a subtype, even if they appear as a standard type.
    pub fn of_type(&self, ty: TypeId) -> impl Iterator<Item = ObjectId> {
        // If the view has fewer objects than the type, scan the view.
        let is_smaller = |scope: &&IdBitmap| self.graph.of_type(ty).nth(scope.len()).is_some();
        self.filter_visible(match self.visibility.scope().filter(is_smaller) {
            Some(scope) => {
                let typed = self.candidates(scope).filter_map(|id| Some((self.graph.type_of(id)?, id)));
                let mut found = Vec::from_iter(typed.filter(|(own, _)| own.is_a(ty)));
                found.sort_unstable();
                Either::Left(found.into_iter().map(|(_, id)| id))
            }
            None => Either::Right(self.graph.of_type(ty)),
        })
    }

    /// The stored objects that may be visible, and the computed ones.
    fn candidates(&self, scope: &IdBitmap) -> impl Iterator<Item = ObjectId> {
        let computed = (self.stored.next_id().0..self.graph.next_id().0).map(ObjectId);
        scope.iter().chain(computed.filter(|&id| self.graph.get(id).is_some()))
    }

    /// Whether the stored type is `ty` or a subtype, even if the object appears as a standard type.
    #[inline]
    pub fn is_stored_as(&self, id: ObjectId, ty: TypeId) -> bool {
        self.stored_type(id).is_some_and(|own| own.is_a(ty))
    }

    #[inline]
    pub fn stored_type(&self, id: ObjectId) -> Option<TypeId> {
        self.graph.type_of(id).filter(|_| !self.hides(id))
    }

    /// The objects whose text in `role` is `text`.
    pub fn with_text<'a>(&'a self, role: RoleId, text: &'a str) -> impl Iterator<Item = ObjectId> + 'a {
        self.filter_visible(self.graph.with_text(role, text)).filter(move |_| self.shows_role(role))
    }

    /// The objects whose text in `role` starts with `prefix`.
    pub fn with_prefix<'a>(&'a self, role: RoleId, prefix: &'a str) -> impl Iterator<Item = ObjectId> + 'a {
        self.filter_visible(self.graph.with_prefix(role, prefix)).filter(move |_| self.shows_role(role))
    }

    /// A weak pointer that identifies the snapshot, without keeping it alive.
    pub fn weak_snapshot(&self) -> std::sync::Weak<Graph> {
        Arc::downgrade(&self.stored)
    }

    /// The objects whose id, name or alias contains `folded`, and some false positives. `folded` must come from
    /// [`super::fold_case`].
    pub fn substring_candidates(
        &self,
        folded: &str,
        budget: &Budget,
    ) -> Result<impl Iterator<Item = ObjectId>> {
        Ok(self.filter_visible(self.graph.substring_candidates(folded, budget)?.into_iter()))
    }

    /// The steps that lead from an object to others. Some may lead only to hidden objects.
    pub fn steps_from(&self, id: ObjectId) -> impl Iterator<Item = Step> {
        self.graph.steps_from(id)
    }

    /// Whether `holder` has a visible link to `target` in `role`. It does not scan the holder's list.
    pub fn has_link(&self, holder: ObjectId, role: RoleId, target: ObjectId) -> bool {
        self.graph.has_link(holder, role, target)
            && self.shows_role(role)
            && !self.hides(holder)
            && !self.hides(target)
    }

    /// The children of `id` that are in a set, by role and then in order of creation.
    #[inline]
    pub fn children_among(&self, id: ObjectId, set: &CompactSet) -> impl Iterator<Item = (RoleId, ObjectId)> {
        self.graph.links_to(id).filter(move |&(role, child)| {
            set.contains(child) && role.kind() == Kind::Child && self.shows_role(role) && !self.hides(child)
        })
    }

    #[inline]
    fn shows_role(&self, role: RoleId) -> bool {
        self.extensions || !role.is_extension()
    }

    #[inline]
    fn filter_visible(&self, ids: impl Iterator<Item = ObjectId>) -> impl Iterator<Item = ObjectId> {
        ids.filter(|&id| !self.hides(id))
    }
}

impl Objects for View {
    #[inline]
    fn type_of(&self, id: ObjectId) -> Option<TypeId> {
        self.header(id).map(|header| header.ty)
    }

    #[inline]
    fn owner_of(&self, id: ObjectId) -> Option<Owner> {
        self.graph.owner_of(id).filter(|_| !self.hides(id))
    }

    #[inline]
    fn fields(&self, id: ObjectId) -> &[Field] {
        self.type_and_fields(id).map_or(&[], |(_, fields)| fields)
    }

    #[inline]
    fn incoming(&self, id: ObjectId, role: RoleId) -> impl Iterator<Item = ObjectId> {
        let links = if self.shows_role(role) { self.graph.incoming_set(id) } else { &NO_LINKS };
        self.filter_visible(holders_in(links, role))
    }

    #[inline]
    fn links_to(&self, id: ObjectId) -> impl Iterator<Item = (RoleId, ObjectId)> {
        self.graph.links_to(id).filter(|&(role, holder)| self.shows_role(role) && !self.hides(holder))
    }

    #[inline]
    fn hides(&self, id: ObjectId) -> bool {
        self.visibility.hides(id, self.extensions) && id < self.stored.next_id()
    }
}

/// Reduces an object to its standard type and fields. Extension roles sort after the standard ones.
#[cold]
fn standard_part(ty: TypeId, fields: &[Field]) -> (TypeId, &[Field]) {
    (ty.standard_type(), &fields[..fields.partition_point(|field| !field.role.is_extension())])
}
