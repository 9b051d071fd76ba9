//! The order in which a container holds the objects of a selection.

use crate::graph::{CompactSet, IdBits, ObjectId, Selection};
use crate::model::{RoleId, TypeId};

/// From this many siblings on, they are fetched from memory together. The cache holds the second number.
const FETCHED: std::ops::Range<usize> = 4..1024;

pub struct Order {
    /// Grouped by kind, since Axis loses objects when kinds interleave. The next kind is the last.
    roots: Vec<(TypeId, CompactSet)>,
    /// The kind that is being written, and what is left of it.
    current: Option<(TypeId, Box<dyn Iterator<Item = ObjectId> + Send>)>,
    children: Children,
}

enum Children {
    /// Of a small selection, by owner. The owners may have very many others.
    Listed(Vec<(ObjectId, RoleId, ObjectId)>),
    /// The objects of a large selection that have any.
    Under(IdBits),
}

impl Order {
    pub fn of(Selection { view, objects }: &Selection) -> Self {
        let (mut roots, mut owners) = (Vec::<(TypeId, CompactSet)>::new(), IdBits::default());
        let mut listed = Vec::with_capacity(if objects.is_large() { 0 } else { objects.len() });
        objects.iter().for_each(|id| {
            let Some(head) = view.head(id) else { return };
            match (head.ty.root_kind(), head.owner()) {
                (Some(kind), _) => match roots.iter_mut().rfind(|(known, _)| *known == kind) {
                    Some((_, ids)) => _ = ids.insert(id),
                    None => roots.push((kind, CompactSet::from_iter([id]))),
                },
                (None, Some(owner)) if objects.is_large() => _ = owners.insert(owner.id),
                (None, Some(owner)) => listed.push((owner.id, owner.role, id)),
                (None, None) => {}
            }
        });
        roots.sort_unstable_by_key(|&(kind, _)| std::cmp::Reverse(kind));
        if objects.is_large() {
            return Self { roots, current: None, children: Children::Under(owners) };
        }
        listed.sort_unstable_by_key(|&(owner, role, id)| {
            u128::from(owner.0) << 64 | (role.index() as u128) << 32 | u128::from(id.0)
        });
        Self { roots, current: None, children: Children::Listed(listed) }
    }

    /// The next object that the container holds directly, with its kind.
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

    /// Pushes the children of `owner`, the first one last. `selection` is the one that this was made of.
    #[inline(always)]
    pub fn push_children(&self, selection: &Selection, owner: ObjectId, stack: &mut Vec<(RoleId, ObjectId)>) {
        match &self.children {
            Children::Listed(all) => {
                let before = all[..all.partition_point(|child| child.0 <= owner)].iter().rev();
                before.take_while(|child| child.0 == owner).for_each(|child| stack.push((child.1, child.2)));
            }
            Children::Under(owners) if owners.contains(owner) => push_selected(selection, owner, stack),
            Children::Under(_) => {}
        }
    }
}

#[inline(never)]
fn push_selected(
    Selection { view, objects }: &Selection,
    owner: ObjectId,
    stack: &mut Vec<(RoleId, ObjectId)>,
) {
    let first = stack.len();
    for (role, child) in view.children(owner) {
        if objects.contains(child) {
            stack.push((role, child));
        }
    }
    let children = &mut stack[first..];
    if children.len() >= FETCHED.start {
        view.fetch(children.iter().take(FETCHED.end).map(|&(_, child)| child));
    }
    children.reverse();
}
