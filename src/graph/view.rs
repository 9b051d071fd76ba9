//! The part of a snapshot that one reader may see. What it hides does not exist for that reader.

use std::sync::Arc;

use super::{
    CompactSet, Computed, Field, Graph, Hidden, IdBits, IdSet, Object, ObjectId, Objects, Owner, Uid,
};
use crate::model::{Kind, RoleId, TypeId};

/// Cheap to clone. It keeps its snapshot alive, so a reply can stream from it.
#[derive(Clone)]
pub struct View {
    graph: Arc<Graph>,
    hidden: Hidden,
    extensions: bool,
    /// `graph` without the computed objects, whose numbers follow those of this one.
    stored: Arc<Graph>,
}

/// The objects of one reply, with the view that they were chosen from.
pub struct Selection {
    pub view: View,
    pub objects: CompactSet,
}

impl View {
    /// Everything, extensions included.
    pub fn whole(graph: Arc<Graph>) -> Self {
        Self::hiding(graph, Hidden::default(), true)
    }

    /// Without `extensions`, objects appear as their standard types.
    pub fn hiding(graph: Arc<Graph>, hidden: Hidden, extensions: bool) -> Self {
        Self { stored: Arc::clone(&graph), graph, hidden, extensions }
    }

    /// Hides `forbidden`, and whatever cannot be shown without it.
    #[cfg(test)]
    pub fn new(graph: Arc<Graph>, forbidden: IdSet, extensions: bool) -> Self {
        let hidden = Hidden::new(&graph, &forbidden);
        Self::hiding(graph, hidden, extensions)
    }

    /// What the same reader sees with extensions.
    pub fn with_extensions(&self) -> Self {
        Self { extensions: true, ..self.clone() }
    }

    /// Hides these too, and whatever cannot be shown without them.
    pub fn without(&self, ids: &IdSet) -> Self {
        Self { hidden: self.hidden.with(&self.graph, ids), ..self.clone() }
    }

    pub fn begin_computed(&self) -> Computed {
        Computed::on(Graph::clone(&self.graph))
    }

    /// This view, and the objects that were begun on it.
    pub fn with_computed(&self, computed: Computed) -> Self {
        Self { graph: Arc::new(computed.into_graph()), ..self.clone() }
    }

    pub fn without_computed(&self) -> Self {
        Self { graph: Arc::clone(&self.stored), ..self.clone() }
    }

    /// Hides all but `objects`, which must hold what they cannot be shown without.
    pub fn only(&self, objects: &CompactSet) -> Self {
        let others = self.graph.iter().map(|(id, _)| id).filter(|&id| !objects.contains(id));
        let others = Arc::new(others.collect());
        Self { hidden: Hidden { extended: Arc::clone(&others), standard: others }, ..self.clone() }
    }

    pub fn is_whole(&self) -> bool {
        self.extensions && self.hidden().is_empty()
    }

    /// What does not exist for this reader. It is for the code that judges rights, and for no reply.
    #[inline]
    pub fn hidden(&self) -> &IdBits {
        if self.extensions { &self.hidden.extended } else { &self.hidden.standard }
    }

    pub fn has_extensions(&self) -> bool {
        self.extensions
    }

    #[inline]
    fn get(&self, id: ObjectId) -> Option<&Object> {
        self.graph.get(id).filter(|_| !self.hides(id))
    }

    #[inline]
    pub fn uid(&self, id: ObjectId) -> Uid {
        match id.0.checked_sub(self.stored.next_id().0).filter(|_| id < self.graph.next_id()) {
            Some(number) => Uid { mark: self.graph.mark().computed(), id: ObjectId(number) },
            None => Uid { mark: self.graph.mark(), id },
        }
    }

    /// The object that has this uid.
    pub fn resolve(&self, uid: &str) -> Option<ObjectId> {
        let uid = Uid::parse(uid)?;
        let ids = [uid.id, ObjectId(uid.id.0.saturating_add(self.stored.next_id().0))];
        ids.into_iter().find(|&id| self.uid(id) == uid && self.get(id).is_some())
    }

    /// Whether some reply of this store may have given the uid to a computed object.
    pub fn is_computed_uid(&self, uid: &str) -> bool {
        Uid::parse(uid).is_some_and(|uid| uid.mark == self.graph.mark().computed())
    }

    /// All objects, in order of creation.
    pub fn all(&self) -> impl Iterator<Item = ObjectId> {
        self.shown(self.graph.iter().map(|(id, _)| id))
    }

    /// The objects whose stored type is `ty` or a subtype, even if they appear as a standard type.
    pub fn of_type(&self, ty: TypeId) -> impl Iterator<Item = ObjectId> {
        self.shown(self.graph.of_type(ty))
    }

    /// Whether the stored type is `ty` or a subtype, even if the object appears as a standard type.
    #[inline]
    pub fn is_stored_as(&self, id: ObjectId, ty: TypeId) -> bool {
        self.graph.is_a(id, ty) && !self.hides(id)
    }

    /// The objects whose text in `role` is `text`.
    pub fn with_text<'a>(&'a self, role: RoleId, text: &'a str) -> impl Iterator<Item = ObjectId> + 'a {
        self.shown(self.graph.with_text(role, text)).filter(move |_| self.shows_role(role))
    }

    /// The objects whose text in `role` starts with `prefix`.
    pub fn with_prefix<'a>(&'a self, role: RoleId, prefix: &'a str) -> impl Iterator<Item = ObjectId> + 'a {
        self.shown(self.graph.with_prefix(role, prefix)).filter(move |_| self.shows_role(role))
    }

    /// Whether `holder` has `target` in a list, without going through that list.
    pub fn refers(&self, holder: ObjectId, role: RoleId, target: ObjectId) -> bool {
        self.graph.has_link(holder, role, target)
            && self.shows_role(role)
            && !self.hides(holder)
            && !self.hides(target)
    }

    /// The children of `id`, by role and then in order of creation.
    #[inline]
    pub fn children(&self, id: ObjectId) -> impl Iterator<Item = (RoleId, ObjectId)> {
        self.links_to(id).filter(|(role, _)| role.kind() == Kind::Child)
    }

    fn shows_role(&self, role: RoleId) -> bool {
        self.extensions || !role.is_extension()
    }

    fn shown(&self, ids: impl Iterator<Item = ObjectId>) -> impl Iterator<Item = ObjectId> {
        ids.filter(|&id| !self.hides(id))
    }
}

impl Objects for View {
    #[inline]
    fn type_of(&self, id: ObjectId) -> Option<TypeId> {
        let ty = self.graph.type_of(id).filter(|_| !self.hides(id))?;
        Some(if self.extensions { ty } else { ty.standard() })
    }

    #[inline]
    fn owner(&self, id: ObjectId) -> Option<ObjectId> {
        self.graph.owner(id).filter(|_| !self.hides(id))
    }

    fn owner_of(&self, id: ObjectId) -> Option<Owner> {
        self.get(id)?.owner
    }

    #[inline]
    fn fields(&self, id: ObjectId) -> &[Field] {
        let Some(object) = self.get(id) else { return &[] };
        let fields = object.fields();
        if self.extensions || !object.ty.is_extension() {
            return fields;
        }
        // Added roles sort after the standard ones.
        &fields[..fields.partition_point(|field| !field.role.is_extension())]
    }

    #[inline]
    fn incoming(&self, id: ObjectId, role: RoleId) -> impl Iterator<Item = ObjectId> {
        let is_shown = self.shows_role(role);
        self.shown(self.graph.incoming(id, role).take_while(move |_| is_shown))
    }

    #[inline]
    fn links_to(&self, id: ObjectId) -> impl Iterator<Item = (RoleId, ObjectId)> {
        self.graph.links_to(id).filter(|&(role, holder)| self.shows_role(role) && !self.hides(holder))
    }

    #[inline]
    fn hides(&self, id: ObjectId) -> bool {
        self.hidden().contains(id)
    }
}
