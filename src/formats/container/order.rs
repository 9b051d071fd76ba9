//! The order in which the objects of a selection are written to a container.

use crate::model::graph::{CompactSet, IdBitVec, ObjectId, Selection, View};
use crate::model::{RoleId, TypeId};

/// Siblings are prefetched into the CPU cache if there are at least `start`. At most `end` are, since no more fit.
const PREFETCHED_SIBLINGS: std::ops::Range<usize> = 4..1024;

/// The objects of a selection in writing order: the roots grouped by kind, and each object's children by role.
pub struct ObjectOrder {
    /// The root objects still to write, by kind, with the next kind last. Apache Axis loses objects if kinds are mixed.
    roots: Vec<(TypeId, CompactSet)>,
    /// The kind that is being written, and its remaining objects.
    current: Option<(TypeId, Box<dyn Iterator<Item = ObjectId> + Send>)>,
    children: Children,
}

/// How the selected children of an object are found.
enum Children {
    /// For a small selection: all selected children, sorted by owner. That avoids a search through an owner's
    /// other children, which may be very many.
    Listed(Vec<Child>),
    /// For a large selection: the objects that have selected children. Those are looked up in the view.
    Owners(IdBitVec),
}

/// A selected object that has an owner.
#[derive(Clone, Copy)]
struct Child {
    /// The owner's id in the high half and the child's in the low half. One integer is the quickest to sort.
    sort_key: u64,
    role: RoleId,
}

impl Child {
    fn owner(self) -> ObjectId {
        ObjectId((self.sort_key >> u32::BITS) as u32)
    }

    fn id(self) -> ObjectId {
        ObjectId(self.sort_key as u32)
    }
}

impl ObjectOrder {
    pub fn of(Selection { view, objects }: &Selection) -> Self {
        let (mut roots, mut owners) = (Vec::<(TypeId, CompactSet)>::new(), IdBitVec::default());
        let mut listed = Vec::with_capacity(if objects.is_large() { 0 } else { objects.len() });
        objects.iter().for_each(|id| {
            let Some(head) = view.header(id) else { return };
            match (head.ty.root_kind(), head.owner()) {
                (Some(kind), _) => match roots.iter_mut().rfind(|(known, _)| *known == kind) {
                    Some((_, ids)) => _ = ids.insert(id),
                    None => roots.push((kind, CompactSet::from_iter([id]))),
                },
                (None, Some(owner)) if objects.is_large() => _ = owners.insert(owner.id),
                (None, Some(owner)) => listed.push(Child {
                    sort_key: u64::from(owner.id.0) << u32::BITS | u64::from(id.0),
                    role: owner.role,
                }),
                (None, None) => {}
            }
        });
        roots.sort_unstable_by_key(|&(kind, _)| std::cmp::Reverse(kind));
        if objects.is_large() {
            return Self { roots, current: None, children: Children::Owners(owners) };
        }
        listed.sort_unstable_by_key(|child| child.sort_key);
        for siblings in listed.chunk_by_mut(|a, b| a.owner() == b.owner()).filter(|all| all.len() > 1) {
            siblings.sort_by_key(|child| child.role);
        }
        Self { roots, current: None, children: Children::Listed(listed) }
    }

    /// Returns the next root object, with its kind.
    #[inline]
    pub fn next_root(&mut self) -> Option<(TypeId, ObjectId)> {
        loop {
            if let Some((kind, ids)) = &mut self.current
                && let Some(id) = ids.next()
            {
                return Some((*kind, id));
            }
            let (kind, ids) = self.roots.pop()?;
            self.current = Some((kind, Box::new(ids.into_sorted())));
        }
    }

    /// Pushes the selected children of `owner` in reverse, so that they pop in order. Returns the first child's
    /// role. `selection` must be the one that this order was made from.
    #[inline]
    pub fn push_children(
        &self,
        selection: &Selection,
        owner: ObjectId,
        stack: &mut Vec<(RoleId, ObjectId)>,
    ) -> Option<RoleId> {
        match &self.children {
            Children::Listed(all) => push_listed(all, owner, stack),
            Children::Owners(owners) if owners.contains(owner) => push_selected(selection, owner, stack),
            Children::Owners(_) => None,
        }
    }
}

fn push_listed(all: &[Child], owner: ObjectId, stack: &mut Vec<(RoleId, ObjectId)>) -> Option<RoleId> {
    let before = all[..all.partition_point(|child| child.owner() <= owner)].iter().rev();
    let children = before.take_while(|child| child.owner() == owner);
    children.inspect(|child| stack.push((child.role, child.id()))).last().map(|first| first.role)
}

fn push_selected(
    Selection { view, objects }: &Selection,
    owner: ObjectId,
    stack: &mut Vec<(RoleId, ObjectId)>,
) -> Option<RoleId> {
    let first = stack.len();
    view.children_among(owner, objects).for_each(|child| stack.push(child));
    let children = &mut stack[first..];
    let role = children.first()?.0;
    if children.len() >= PREFETCHED_SIBLINGS.start {
        prefetch(view, children);
    }
    children.reverse();
    Some(role)
}

fn prefetch(view: &View, children: &[(RoleId, ObjectId)]) {
    view.prefetch(children.iter().take(PREFETCHED_SIBLINGS.end).map(|&(_, child)| child));
}
