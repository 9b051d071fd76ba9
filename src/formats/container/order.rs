//! The order in which a container holds the objects of a selection, without recursion.

use std::collections::BTreeMap;

use super::tags::{TABLE, Table, Tags};
use crate::graph::{CompactSet, IdBits, ObjectId, Objects, Owner, Selection};
use crate::model::{RoleId, TypeId};

/// The part of an object that stands between its children of two roles.
#[derive(Clone, Copy)]
pub struct Segment {
    pub id: ObjectId,
    pub tags: &'static Tags,
    /// The type that its element stands for.
    pub declared: TypeId,
    /// `None` at the start of the object.
    pub after: Option<RoleId>,
    /// `None` at the end of the object.
    pub before: Option<RoleId>,
}

pub struct Order {
    table: &'static Table,
    /// Grouped by kind, since Axis loses objects when kinds interleave.
    roots: Box<dyn Iterator<Item = (TypeId, ObjectId)> + Send>,
    children: Children,
    /// For each object whose end is still to come: its latest segment, and where its children start in `waiting`.
    open: Vec<(Segment, usize)>,
    /// The children that the open objects have yet to give, the next one last.
    waiting: Vec<(RoleId, ObjectId)>,
}

enum Children {
    /// Of a small selection, sorted. Their owners may have very many others.
    Listed(Vec<(Owner, ObjectId)>),
    /// The objects of a large selection that have any.
    Under(IdBits),
}

impl Order {
    pub fn of(Selection { view, objects }: &Selection) -> Self {
        let (mut roots, mut owners, mut listed) =
            (BTreeMap::<_, CompactSet>::new(), IdBits::default(), Vec::new());
        for id in objects.iter() {
            match view.type_of(id).and_then(TypeId::root_kind) {
                Some(kind) => _ = roots.entry(kind).or_default().insert(id),
                None if objects.is_large() => _ = view.owner(id).map(|owner| owners.insert(owner)),
                None => listed.extend(view.owner_of(id).map(|owner| (owner, id))),
            }
        }
        listed.sort_unstable();
        Self {
            table: &TABLE,
            roots: Box::new(
                roots.into_iter().flat_map(|(kind, ids)| ids.into_sorted().map(move |id| (kind, id))),
            ),
            children: if objects.is_large() { Children::Under(owners) } else { Children::Listed(listed) },
            open: Vec::new(),
            waiting: Vec::new(),
        }
    }

    /// `selection` is the one that this was made of.
    #[inline]
    pub fn next(&mut self, selection: &Selection) -> Option<Segment> {
        let Some((latest, first_waiting)) = self.open.last_mut() else {
            let (kind, id) = self.roots.next()?;
            return Some(self.start(selection, id, kind, &self.table.of_type[kind.index()]));
        };
        match self.waiting[*first_waiting..].last().copied() {
            Some((role, child)) if latest.before == Some(role) => {
                self.waiting.pop();
                Some(self.start(selection, child, role.targets()[0], &self.table.of_role[role.index()]))
            }
            Some((role, _)) => {
                *latest = Segment { after: latest.before, before: Some(role), ..*latest };
                Some(*latest)
            }
            None => {
                self.open.pop().map(|(latest, _)| Segment { after: latest.before, before: None, ..latest })
            }
        }
    }

    #[inline(always)]
    fn start(
        &mut self,
        selection: &Selection,
        id: ObjectId,
        declared: TypeId,
        tags: &'static Tags,
    ) -> Segment {
        let first_waiting = self.waiting.len();
        match &self.children {
            Children::Listed(all) => {
                let rest = &all[all.partition_point(|(owner, _)| owner.id < id)..];
                let own = rest.iter().take_while(|(owner, _)| owner.id == id);
                self.waiting.extend(own.map(|&(owner, child)| (owner.role, child)));
            }
            Children::Under(owners) if owners.contains(id) => {
                self.waiting.extend(
                    selection.view.children(id).filter(|&(_, child)| selection.objects.contains(child)),
                );
            }
            Children::Under(_) => {}
        }
        let before = self.waiting.get(first_waiting).map(|&(role, _)| role);
        let segment = Segment { id, tags, declared, after: None, before };
        if before.is_some() {
            self.waiting[first_waiting..].reverse();
            self.open.push((segment, first_waiting));
        }
        segment
    }
}
