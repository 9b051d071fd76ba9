//! The evaluation of location paths and predicates (2.1, 2.4 and 3.3).

use foldhash::HashMap;

use super::evaluate::{Context, DistinctNodes};
use super::syntax::{Expr, NodeTest, Step, Type};
use super::value::node_bytes;
use super::{Axis, Evaluator, NodeKind, XmlTree};
use crate::base::error::Result;

impl<'a, T: XmlTree> Evaluator<'a, T> {
    /// Evaluates a location path. It may stop once it has found `wanted` nodes.
    pub(super) fn path(
        &self,
        start: &'a Expr,
        steps: &'a [Step],
        context: Context<T::Node>,
        wanted: usize,
    ) -> Result<Vec<T::Node>> {
        let mut nodes = match start {
            Expr::ContextNode => vec![context.node],
            _ => self.memory_scope(|| self.evaluate(start, context))?.nodes().to_vec(),
        };
        self.budget.spend(nodes.len())?;
        for (index, step) in steps.iter().enumerate() {
            let wanted = if index + 1 == steps.len() { wanted } else { usize::MAX };
            nodes = self.memory_scope(|| self.step(step, nodes, wanted))?;
        }
        Ok(nodes)
    }

    pub(super) fn filter(
        &self,
        nodes: &'a Expr,
        predicates: &'a [Expr],
        context: Context<T::Node>,
    ) -> Result<Vec<T::Node>> {
        let nodes = self.evaluate(nodes, context)?.nodes().to_vec();
        let is_positional = predicates.iter().any(Expr::is_positional);
        self.apply_positional(if is_positional { self.sorted(nodes)? } else { nodes }, predicates)
    }

    fn step(&self, step: &'a Step, contexts: Vec<T::Node>, wanted: usize) -> Result<Vec<T::Node>> {
        self.count_temporary(contexts.len() * node_bytes::<T::Node>())?;
        let contexts =
            if step.positional.is_empty() { self.minimal_contexts(step.axis, contexts)? } else { contexts };
        if let [only] = contexts[..] {
            return self.step_from(step, only, wanted);
        }
        let never_repeats =
            matches!(step.axis, Axis::Child | Axis::Attribute | Axis::Namespace | Axis::Itself);
        let mut all = DistinctNodes::default();
        for context in contexts {
            let found = self.memory_scope(|| self.step_from(step, context, wanted))?;
            if never_repeats {
                self.count_temporary(found.len() * node_bytes::<T::Node>())?;
                all.nodes.extend(found);
            } else {
                self.add_new(&mut all, &found)?;
            }
            if all.nodes.len() >= wanted {
                break;
            }
        }
        Ok(all.nodes)
    }

    fn step_from(&self, step: &'a Step, context: T::Node, wanted: usize) -> Result<Vec<T::Node>> {
        let shortcut = match &step.test {
            NodeTest::Name(test) => self.tree.shortcut(context, step.axis, test, step.lookup.as_ref()),
            _ => None,
        };
        let is_in_order = shortcut.is_none();
        let enough = match step.positional.first() {
            None => wanted,
            Some(&Expr::Number(position)) if is_in_order && !step.positions_per_parent => position as usize,
            Some(_) => usize::MAX,
        };
        let found = match shortcut {
            Some(candidates) => self.matching_nodes(step, candidates.map(Ok), enough)?,
            None => self.matching_nodes(
                step,
                self.axis_nodes(step.axis, context)?.map(|node| node.map(Some)),
                enough,
            )?,
        };
        if step.positional.is_empty() {
            return Ok(found);
        }
        // Shortcuts exist only for axes that run forwards.
        let found = if is_in_order { found } else { self.sorted(found)? };
        if step.positions_per_parent {
            self.apply_positional_per_parent(found, &step.positional)
        } else {
            self.apply_positional(found, &step.positional)
        }
    }

    /// Returns the candidates that pass the step's node test and its filters. It stops once it has `enough`.
    fn matching_nodes(
        &self,
        step: &'a Step,
        candidates: impl Iterator<Item = Result<Option<T::Node>>>,
        enough: usize,
    ) -> Result<Vec<T::Node>> {
        let mut found = Vec::new();
        'candidates: for node in candidates {
            self.budget.spend(1)?;
            let Some(node) = node?.filter(|&node| self.passes_node_test(step, node)) else { continue };
            for filter in &step.filters {
                if !self.evaluate_boolean(filter, Context::of(node))? {
                    continue 'candidates;
                }
            }
            self.count_temporary(node_bytes::<T::Node>())?;
            found.push(node);
            if found.len() >= enough {
                break;
            }
        }
        Ok(found)
    }

    fn passes_node_test(&self, step: &Step, node: T::Node) -> bool {
        let principal = match step.axis {
            Axis::Attribute => NodeKind::Attribute,
            Axis::Namespace => NodeKind::Namespace,
            _ => NodeKind::Element,
        };
        match &step.test {
            NodeTest::Name(test) => self.tree.kind(node) == principal && test.matches(self.tree.name(node)),
            NodeTest::Any => true,
            NodeTest::Text => self.tree.kind(node) == NodeKind::Text,
            NodeTest::Nothing => false,
        }
    }

    /// Applies predicates that may depend on position. The order of `nodes` gives the positions.
    fn apply_positional(&self, mut nodes: Vec<T::Node>, predicates: &'a [Expr]) -> Result<Vec<T::Node>> {
        for predicate in predicates {
            let (size, is_position) = (nodes.len(), predicate.ty() == Type::Number);
            let mut kept = Vec::new();
            for (position, node) in (1..).zip(nodes) {
                let context = Context { node, position, size };
                let holds = if is_position {
                    self.number(self.evaluate(predicate, context)?)? == position as f64
                } else {
                    self.evaluate_boolean(predicate, context)?
                };
                kept.extend(holds.then_some(node));
            }
            nodes = kept;
        }
        Ok(nodes)
    }

    /// Like [`Self::apply_positional`], but counts positions among the children of each parent.
    fn apply_positional_per_parent(
        &self,
        nodes: Vec<T::Node>,
        predicates: &'a [Expr],
    ) -> Result<Vec<T::Node>> {
        self.count_temporary(2 * nodes.len() * node_bytes::<T::Node>())?;
        let mut group_indexes = HashMap::default();
        let mut sibling_groups: Vec<Vec<T::Node>> = Vec::new();
        for node in nodes {
            self.budget.spend(1)?;
            let group_index = *group_indexes.entry(self.tree.parent(node)).or_insert(sibling_groups.len());
            match sibling_groups.get_mut(group_index) {
                Some(siblings) => siblings.push(node),
                None => sibling_groups.push(vec![node]),
            }
        }
        let mut kept = Vec::new();
        for siblings in sibling_groups {
            kept.extend(self.apply_positional(siblings, predicates)?);
        }
        Ok(kept)
    }
}
