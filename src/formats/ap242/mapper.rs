//! The tools that all mapping rules use: making an object from an entity, and resolving references.
//!
//! AP242 and PLM Services both descend from AP214, so most attributes differ only in spelling.
//! [`Mapper::add_root`] and [`Mapper::add_child`] copy each unread attribute into the role of the same name, such
//! as `ActualStartDate` into `Actual_start_date`. A rule lists only the pairs whose names differ.

use foldhash::{HashMap, HashSet};

use super::entity::Entity;
use super::index::FileIndex;
use super::mapping::{geometry_on_demand, identifiers, inline_object};
use crate::model::draft::{Draft, IntoValue, is_unstated};
use crate::model::graph::ObjectId;
use crate::model::names::*;
use crate::model::{Kind, RoleId, TypeId};

/// Pairs of an attribute and the role that it is copied to, where their names differ.
pub type AttributeRenames<'a> = &'a [(&'a str, RoleId)];

/// The state while one file is mapped: the draft so far, and what is still to be resolved.
pub struct Mapper<'d> {
    pub index: &'d FileIndex<'d>,
    pub draft: Draft,
    pub defaults: FileDefaults<'d>,
    /// The element indexes of the entities that only name an object of another file.
    pub stubs: HashSet<usize>,
    /// A cache of the millimetres per length unit in each view, by the view's element index.
    pub view_scales: HashMap<usize, f64>,
    /// The object to use in place of another whose type does not fit a role. An item falls back to its first
    /// version, and a usage to its instance.
    fallbacks: HashMap<ObjectId, ObjectId>,
    /// The references to set once all objects exist. Deferring them keeps the mapping from recursing.
    pending_references: Vec<PendingReference<'d>>,
}

/// What the `ExchangeContext` says about the whole file.
#[derive(Default)]
pub struct FileDefaults<'d> {
    pub language: Option<&'d str>,
    pub unit: Option<Entity<'d>>,
    pub id_owner: Option<Entity<'d>>,
}

/// A reference to set later: `holder`, the object of `from`, gets the object of `to` in `role`.
struct PendingReference<'d> {
    from: Entity<'d>,
    holder: ObjectId,
    role: RoleId,
    to: Entity<'d>,
}

impl<'d> Mapper<'d> {
    pub fn new(index: &'d FileIndex<'d>) -> Self {
        let (draft, defaults, stubs, scales, fallbacks, links) = Default::default();
        Self { index, draft, defaults, stubs, view_scales: scales, fallbacks, pending_references: links }
    }

    /// Calls `map` for every entity of a base type. An entity counts as mapped if the call returns `Some`.
    pub fn map_each<T>(&mut self, base_type: &str, mut map: impl FnMut(&mut Self, Entity<'d>) -> Option<T>) {
        for entity in self.index.with_base_type(base_type) {
            self.draft.at_line(entity.line());
            if !entity.state().has_own_rule.get() {
                // Another entity's rule may have read these attributes, but they are not in this object yet.
                entity.children().for_each(|attribute| attribute.state().is_read.set(false));
            }
            if map(self, entity).is_some() {
                entity.mark_mapped().state().has_own_rule.set(true);
            }
        }
    }

    /// Maps each entity of a base type to a root object.
    pub fn map_as_roots(&mut self, base_type: &str, ty: TypeId, renamed: AttributeRenames) {
        self.map_each(base_type, |mapper, entity| mapper.add_root(entity, ty, renamed));
    }

    /// Maps each entity of a base type to a child of its parent entity's object.
    pub fn map_as_children(&mut self, base_type: &str, ty: TypeId, renamed: AttributeRenames) {
        self.map_each(base_type, |mapper, entity| mapper.add_to_parent(entity, ty, renamed));
    }

    /// Makes a root object from the entity.
    pub fn add_root(
        &mut self,
        entity: Entity<'d>,
        ty: TypeId,
        renamed: AttributeRenames,
    ) -> Option<ObjectId> {
        let id = self.draft.root(ty).id();
        Some(self.copy_attributes(entity, id, renamed))
    }

    /// Makes a child of `owner` from the entity. If `owner` cannot have such a child, uses [`Self::nearest_fitting`].
    pub fn add_child(
        &mut self,
        entity: Entity<'d>,
        owner: ObjectId,
        ty: TypeId,
        renamed: AttributeRenames,
    ) -> Option<ObjectId> {
        let owner =
            self.nearest_fitting_or_warn(entity, owner, |owner| owner.role_for_child(ty).is_some())?;
        let id = self.draft.child(owner, ty).id();
        Some(self.copy_attributes(entity, id, renamed))
    }

    /// Makes a child of the parent entity's object from the entity.
    pub fn add_to_parent(
        &mut self,
        entity: Entity<'d>,
        ty: TypeId,
        renamed: AttributeRenames,
    ) -> Option<ObjectId> {
        let owner = self.parent_object(entity)?;
        self.add_child(entity, owner, ty, renamed)
    }

    /// Copies the entity's unread attributes to the object, and binds the entity to it.
    pub fn copy_attributes(
        &mut self,
        entity: Entity<'d>,
        id: ObjectId,
        renamed: AttributeRenames,
    ) -> ObjectId {
        let ty = self.draft.type_of(id);
        entity.state().has_own_rule.set(true);
        for attribute in entity.children().filter(|attribute| !attribute.state().is_read.get()) {
            let name = attribute.element.name();
            let listed = renamed.iter().find(|pair| pair.0 == name && ty.has(pair.1)).map(|pair| pair.1);
            let same_name =
                || ty.elements().find(|role| role.kind() != Kind::Child && names_match(role.name(), name));
            if let Some(role) = listed.or_else(same_name) {
                attribute.state().is_read.set(true);
                self.copy_attribute(entity, attribute, id, role);
            }
        }
        entity.bind(id)
    }

    fn copy_attribute(&mut self, entity: Entity<'d>, attribute: Entity<'d>, id: ObjectId, role: RoleId) {
        match (role.kind(), attribute.element.name()) {
            (Kind::Text, "Id") => identifiers::set_id_and_aliases(self, attribute, id, role),
            (Kind::Text, "VersionId") => _ = self.draft.edit(id).set(role, attribute.as_text()),
            (Kind::Text, _) => self.set_value(entity, id, role, attribute.as_text()),
            (Kind::LocalText, _) => self.copy_local_text(entity, attribute, id, role),
            (Kind::Number | Kind::Integer, _) => {
                self.set_value(entity, id, role, attribute.as_numbers().map(|[n]| n))
            }
            (Kind::Boolean, _) => self.set_value(entity, id, role, attribute.as_boolean()),
            // The schema demands a unit even of a value that has none.
            (Kind::Reference, "Unit") if attribute.as_text().is_some_and(is_unstated) => {}
            (Kind::Reference, _) => {
                attribute.as_members().into_iter().for_each(|to| self.defer_reference(entity, id, role, to))
            }
            (Kind::Child, _) => {}
        }
    }

    /// Copies a text in several languages. The file's default language gives the value, and the others translations.
    fn copy_local_text(&mut self, entity: Entity<'d>, attribute: Entity<'d>, id: ObjectId, role: RoleId) {
        let mut strings = attribute.as_localized();
        if strings.is_empty() {
            let text = attribute.as_text().filter(|text| !text.is_empty() || role.is_required());
            return self.set_value(entity, id, role, text);
        }
        let default = self.defaults.language;
        let is_default = |tag: &str| {
            default.is_some_and(|default| primary_subtag(tag).eq_ignore_ascii_case(primary_subtag(default)))
        };
        let main = strings.iter().position(|(language, _)| language.is_none_or(is_default));
        let (language, text) = strings.remove(main.unwrap_or(0));
        self.set_value(entity, id, role, text);
        // BCP 47 has "und" for a language that is not known.
        let others: Vec<_> =
            strings.iter().map(|&(tag, text)| (tag.or(default).unwrap_or("und"), text)).collect();
        self.draft.translate(id, role, language, &others);
    }

    /// Sets a value. A stub's values are only assumed, since it has them just to satisfy the schema.
    fn set_value(&mut self, entity: Entity<'d>, id: ObjectId, role: RoleId, value: impl IntoValue) {
        if self.is_stub(entity) {
            self.draft.edit(id).assume(role, value);
        } else {
            self.draft.edit(id).set(role, value);
        }
    }

    pub fn is_stub(&self, entity: Entity) -> bool {
        self.stubs.contains(&entity.element.index())
    }

    /// Makes `holder`, the object of `from`, refer to the object of `to`, once there is one.
    pub fn defer_reference(&mut self, from: Entity<'d>, holder: ObjectId, role: RoleId, to: Entity<'d>) {
        self.pending_references.push(PendingReference { from, holder, role, to });
    }

    /// Sets the pending references, and returns the draft.
    pub fn finish(mut self) -> Draft {
        while !self.pending_references.is_empty() {
            for PendingReference { from, holder, role, to } in std::mem::take(&mut self.pending_references) {
                self.draft.at_line(from.line());
                let target = match to.object() {
                    None => inline_object(&mut self, role, to),
                    Some(_) => None,
                };
                let target = target.or_else(|| self.resolve_reference(from, to, |ty| role.accepts(ty)));
                self.set_value(from, holder, role, target);
            }
        }
        self.draft
    }

    /// The object of the entity that contains this one.
    pub fn parent_object(&mut self, entity: Entity<'d>) -> Option<ObjectId> {
        self.object(entity.parent_entity()?)
    }

    fn object(&mut self, entity: Entity<'d>) -> Option<ObjectId> {
        entity.object().or_else(|| geometry_on_demand(self, entity))
    }

    /// The object of type `ty` that an attribute refers to.
    pub fn target(&mut self, entity: Entity<'d>, attribute: &str, ty: TypeId) -> Option<ObjectId> {
        self.resolve_reference(entity, entity.member(attribute)?, |found| found.is_a(ty))
    }

    /// Resolves a reference from `from` to `to`: the object of `to`, or the nearest one that fits. Warns if none does.
    pub fn resolve_reference(
        &mut self,
        from: Entity<'d>,
        to: Entity<'d>,
        fits: impl Fn(TypeId) -> bool,
    ) -> Option<ObjectId> {
        let found = to.self_and_duplicates().find_map(|duplicate| {
            let id = self.object(duplicate)?;
            self.nearest_fitting(id, &fits)
        });
        if found.is_none() {
            from.warn(format_args!(
                "the model has no place for the link from {} to {}",
                from.kind(),
                to.kind()
            ));
        }
        found
    }

    /// Adds the subject of an assignment to a role of `holder`, and returns `holder`.
    pub fn add_subject(
        &mut self,
        assignment: Entity<'d>,
        holder: ObjectId,
        role: RoleId,
    ) -> Option<ObjectId> {
        let subject = self.subject_of(assignment, role)?;
        Some(self.draft.edit(holder).set(role, subject).id())
    }

    /// The object that an assignment applies to: that of its parent entity, or the nearest one that `role` accepts.
    pub fn subject_of(&mut self, assignment: Entity<'d>, role: RoleId) -> Option<ObjectId> {
        let parent = self.parent_object(assignment)?;
        self.nearest_fitting_or_warn(assignment, parent, |ty| role.accepts(ty))
    }

    /// Like [`Self::nearest_fitting`], but warns at `entity` if no object fits.
    pub fn nearest_fitting_or_warn(
        &self,
        entity: Entity<'d>,
        id: ObjectId,
        fits: impl Fn(TypeId) -> bool,
    ) -> Option<ObjectId> {
        let found = self.nearest_fitting(id, fits);
        if found.is_none() {
            entity.warn(format_args!(
                "the model has no place for {} on {}",
                entity.kind(),
                self.draft.type_of(id)
            ));
        }
        found
    }

    /// Returns `id` if its type fits, or else the first that fits of its fallbacks, and then of its owners within
    /// the same part or document. So an assignment to an item can go to its first version, and one to a
    /// definition can go to its version or item.
    pub fn nearest_fitting(&self, id: ObjectId, fits: impl Fn(TypeId) -> bool) -> Option<ObjectId> {
        const LEVELS: [TypeId; 5] = [
            Design_discipline_item_definition,
            Item_version,
            Document_representation,
            Document_version,
            External_model,
        ];
        let is_level = |id| LEVELS.iter().any(|&level| self.draft.type_of(id).is_a(level));
        let fallbacks = std::iter::successors(Some(id), |id| self.fallbacks.get(id).copied());
        let owners =
            std::iter::successors(Some(id), |&id| self.draft.owner_chain(id).nth(1).filter(|_| is_level(id)));
        fallbacks.chain(owners).find(|&id| fits(self.draft.type_of(id)))
    }

    /// Sets the fallback of `id`, unless it has one.
    pub fn set_fallback(&mut self, id: ObjectId, fallback: ObjectId) {
        self.fallbacks.entry(id).or_insert(fallback);
    }

    /// Makes an object the fallback of its owner, unless the owner has one. Returns `id`.
    pub fn set_as_owner_fallback(&mut self, id: ObjectId) -> Option<ObjectId> {
        let owner = self.draft.owner_chain(id).nth(1)?;
        self.set_fallback(owner, id);
        Some(id)
    }
}

/// Whether a role and an attribute have the same name, apart from case, underscores and a plural `s`.
pub fn names_match(role: &str, attribute: &str) -> bool {
    let is_spelled = |name: &str| {
        let letters = role.bytes().filter(|&letter| letter != b'_');
        letters
            .map(|letter| letter.to_ascii_lowercase())
            .eq(name.bytes().map(|letter| letter.to_ascii_lowercase()))
    };
    is_spelled(attribute) || attribute.strip_suffix('s').is_some_and(is_spelled)
}

/// The `en` of `en-US`.
fn primary_subtag(language: &str) -> &str {
    language.split('-').next().unwrap_or(language)
}
