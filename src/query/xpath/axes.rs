//! The thirteen axes (2.2), each in the order in which it counts positions.

use std::iter::{empty, once, successors};
use std::rc::Rc;

use either::Either;
use foldhash::HashSet;

use super::value::node_bytes;
use super::{Axis, Evaluator, NodeKind, Nodes, XmlTree};
use crate::base::error::Result;

/// The list of a parent's children is cached if it is longer than this.
const MANY_CHILDREN: usize = 32;

impl<'a, T: XmlTree> Evaluator<'a, T> {
    /// Returns the nodes on an axis. The caller charges the budget for each node that it takes.
    pub(super) fn axis_nodes(&self, axis: Axis, node: T::Node) -> Result<Nodes<'_, Result<T::Node>>> {
        let tree = self.tree;
        let nodes: Nodes<T::Node> = match axis {
            Axis::Itself => Box::new(once(node)),
            Axis::Child => tree.children(node),
            Axis::Attribute => tree.attributes(node),
            Axis::Namespace => tree.namespaces(node),
            Axis::Parent => Box::new(tree.parent(node).into_iter()),
            Axis::Ancestor => Box::new(self.self_and_ancestors(node).skip(1)),
            Axis::AncestorOrSelf => Box::new(self.self_and_ancestors(node)),
            Axis::Descendant => Box::new(self.subtree(node).skip(1)),
            Axis::DescendantOrSelf => Box::new(self.subtree(node)),
            Axis::FollowingSibling | Axis::PrecedingSibling => self.siblings(axis, node)?,
            Axis::Following => {
                // An element's content follows its attributes.
                let element = tree.parent(node).filter(|_| !self.is_child(node));
                let content = element.into_iter().flat_map(|element| tree.children(element));
                let tops = content.chain(self.siblings_of_self_and_ancestors(Axis::FollowingSibling, node)?);
                Box::new(tops.flat_map(|top| self.subtree(top)))
            }
            Axis::Preceding => {
                let backwards = |top| match self.collect_nodes(self.subtree(top)) {
                    Ok(nodes) => Either::Left(nodes.into_iter().rev().map(Ok)),
                    Err(error) => Either::Right(once(Err(error))),
                };
                return Ok(Box::new(
                    self.siblings_of_self_and_ancestors(Axis::PrecedingSibling, node)?.flat_map(backwards),
                ));
            }
        };
        Ok(Box::new(nodes.map(Ok)))
    }

    /// The node, then its ancestors.
    pub(super) fn self_and_ancestors(&self, node: T::Node) -> impl Iterator<Item = T::Node> {
        successors(Some(node), |&node| self.tree.parent(node))
    }

    /// The node, then its descendants in document order.
    pub(super) fn subtree(&self, node: T::Node) -> impl Iterator<Item = T::Node> {
        let mut open: Vec<Nodes<T::Node>> = Vec::new();
        successors(Some(node), move |&last| {
            open.push(self.tree.children(last));
            loop {
                if let Some(next) = open.last_mut()?.next() {
                    return Some(next);
                }
                open.pop();
            }
        })
    }

    /// Drops the context nodes from which a following, preceding or sibling axis reaches nothing new.
    ///
    /// Without this, `//Item/following::Item` would walk the document once for each item.
    pub(super) fn minimal_contexts(&self, axis: Axis, nodes: Vec<T::Node>) -> Result<Vec<T::Node>> {
        let is_sideways = matches!(
            axis,
            Axis::Following | Axis::Preceding | Axis::FollowingSibling | Axis::PrecedingSibling
        );
        if !is_sideways || nodes.len() < 2 {
            return Ok(nodes);
        }
        let nodes = self.sorted(nodes)?.into_iter();
        let mut parents = HashSet::default();
        let is_first_with_parent =
            |node: &T::Node| self.is_child(*node) && parents.insert(self.tree.parent(*node));
        let first_to_end =
            |outer, node| if self.self_and_ancestors(node).any(|up| up == outer) { node } else { outer };
        Ok(match axis {
            Axis::Following => nodes.reduce(first_to_end).into_iter().collect(),
            Axis::Preceding => nodes.rev().take(1).collect(),
            Axis::FollowingSibling => nodes.filter(is_first_with_parent).collect(),
            _ => nodes.rev().filter(is_first_with_parent).collect(),
        })
    }

    /// Whether the node is a child of its parent. Attributes and namespaces are not.
    fn is_child(&self, node: T::Node) -> bool {
        matches!(self.tree.kind(node), NodeKind::Element | NodeKind::Text)
    }

    fn siblings_of_self_and_ancestors(
        &self,
        axis: Axis,
        node: T::Node,
    ) -> Result<impl Iterator<Item = T::Node>> {
        let runs = self
            .self_and_ancestors(node)
            .map(|level| self.siblings(axis, level))
            .collect::<Result<Vec<_>>>()?;
        Ok(runs.into_iter().flatten())
    }

    fn siblings(&self, axis: Axis, node: T::Node) -> Result<Nodes<'a, T::Node>> {
        let Some(parent) = self.tree.parent(node).filter(|_| self.is_child(node)) else {
            return Ok(Box::new(empty()));
        };
        let children = self.child_list(parent)?;
        let order = self.tree.order(node);
        let place = children.partition_point(|&sibling| self.tree.order(sibling) < order);
        Ok(if axis == Axis::FollowingSibling {
            Box::new((place + 1..children.len()).map(move |index| children[index]))
        } else {
            Box::new((0..place).rev().map(move |index| children[index]))
        })
    }

    fn child_list(&self, parent: T::Node) -> Result<Rc<[T::Node]>> {
        if let Some(children) = self.child_lists.borrow().get(&parent) {
            return Ok(Rc::clone(children));
        }
        let children: Rc<[T::Node]> = self.collect_nodes(self.tree.children(parent))?.into();
        if children.len() > MANY_CHILDREN {
            self.count_cached(size_of_val(&*children))?;
            self.child_lists.borrow_mut().insert(parent, Rc::clone(&children));
        }
        Ok(children)
    }

    fn collect_nodes(&self, nodes: impl Iterator<Item = T::Node>) -> Result<Vec<T::Node>> {
        let pay = |node| {
            self.budget.spend(1).and_then(|()| self.count_temporary(node_bytes::<T::Node>())).map(|()| node)
        };
        self.memory_scope(|| nodes.map(pay).collect())
    }
}
