//! The evaluation of location paths and predicates (2.1, 2.4 and 3.3).

use foldhash::HashMap;

use super::evaluate::{Context, Distinct};
use super::syntax::{Expr, NodeTest, Step, Type};
use super::value::node_bytes;
use super::{Axis, Evaluator, NodeKind, Tree};
use crate::base::error::Result;

impl<'a, T: Tree> Evaluator<'a, T> {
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
            _ => self.frame(|| self.evaluate(start, context))?.nodes().to_vec(),
        };
        self.budget.spend(nodes.len())?;
        for (index, step) in steps.iter().enumerate() {
            let wanted = if index + 1 == steps.len() { wanted } else { usize::MAX };
            nodes = self.frame(|| self.step(step, nodes, wanted))?;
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
        let is_ranked = predicates.iter().any(Expr::is_ranked);
        self.rank(if is_ranked { self.sorted(nodes)? } else { nodes }, predicates)
    }

    fn step(&self, step: &'a Step, contexts: Vec<T::Node>, wanted: usize) -> Result<Vec<T::Node>> {
        self.hold(contexts.len() * node_bytes::<T::Node>())?;
        let contexts = if step.ranked.is_empty() { self.covering(step.axis, contexts)? } else { contexts };
        if let [only] = contexts[..] {
            return self.step_from(step, only, wanted);
        }
        let never_repeats =
            matches!(step.axis, Axis::Child | Axis::Attribute | Axis::Namespace | Axis::Itself);
        let mut all = Distinct::default();
        for context in contexts {
            let found = self.frame(|| self.step_from(step, context, wanted))?;
            if never_repeats {
                self.hold(found.len() * node_bytes::<T::Node>())?;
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
        let enough = match step.ranked.first() {
            None => wanted,
            Some(&Expr::Number(position)) if is_in_order && !step.ranks_by_parent => position as usize,
            Some(_) => usize::MAX,
        };
        let found = match shortcut {
            Some(candidates) => self.passing(step, candidates.map(Ok), enough)?,
            None => self.passing(step, self.along(step.axis, context)?.map(|node| node.map(Some)), enough)?,
        };
        if step.ranked.is_empty() {
            return Ok(found);
        }
        // Shortcuts exist only for axes that run forwards.
        let found = if is_in_order { found } else { self.sorted(found)? };
        if step.ranks_by_parent {
            self.rank_families(found, &step.ranked)
        } else {
            self.rank(found, &step.ranked)
        }
    }

    /// Returns the candidates that pass the step's node test and its filters. It stops once it has `enough`.
    fn passing(
        &self,
        step: &'a Step,
        candidates: impl Iterator<Item = Result<Option<T::Node>>>,
        enough: usize,
    ) -> Result<Vec<T::Node>> {
        let mut found = Vec::new();
        'candidates: for node in candidates {
            self.budget.spend(1)?;
            let Some(node) = node?.filter(|&node| self.fits(step, node)) else { continue };
            for filter in &step.filters {
                if !self.test(filter, Context::of(node))? {
                    continue 'candidates;
                }
            }
            self.hold(node_bytes::<T::Node>())?;
            found.push(node);
            if found.len() >= enough {
                break;
            }
        }
        Ok(found)
    }

    fn fits(&self, step: &Step, node: T::Node) -> bool {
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
    fn rank(&self, mut nodes: Vec<T::Node>, predicates: &'a [Expr]) -> Result<Vec<T::Node>> {
        for predicate in predicates {
            let (size, is_position) = (nodes.len(), predicate.ty() == Type::Number);
            let mut kept = Vec::new();
            for (position, node) in (1..).zip(nodes) {
                let context = Context { node, position, size };
                let holds = if is_position {
                    self.number(self.evaluate(predicate, context)?)? == position as f64
                } else {
                    self.test(predicate, context)?
                };
                kept.extend(holds.then_some(node));
            }
            nodes = kept;
        }
        Ok(nodes)
    }

    /// Like [`Self::apply_positional`], but counts positions among the children of each parent.
    fn rank_families(&self, nodes: Vec<T::Node>, predicates: &'a [Expr]) -> Result<Vec<T::Node>> {
        self.hold(2 * nodes.len() * node_bytes::<T::Node>())?;
        let mut places = HashMap::default();
        let mut families: Vec<Vec<T::Node>> = Vec::new();
        for node in nodes {
            self.budget.spend(1)?;
            let place = *places.entry(self.tree.parent(node)).or_insert(families.len());
            match families.get_mut(place) {
                Some(family) => family.push(node),
                None => families.push(vec![node]),
            }
        }
        let mut kept = Vec::new();
        for family in families {
            kept.extend(self.rank(family, predicates)?);
        }
        Ok(kept)
    }
}
