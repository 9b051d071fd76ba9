//! The comparison of a definition in a file with a stored one, by its children and its bounding box.

use std::collections::VecDeque;

use foldhash::HashMap;

use crate::model::draft::Dataset;
use crate::model::graph::product::{BOUNDING_BOX, ProductStructure};
use crate::model::graph::{Graph, ObjectId, Objects};
use crate::model::names::*;

/// How a definition in the file compares with a stored one.
#[derive(Default)]
pub struct DefinitionComparison {
    /// The usages and instances that both sides have.
    pub pairs: Vec<(ObjectId, ObjectId)>,
    /// The stored objects that state what the file does not.
    pub only_stored: Vec<ObjectId>,
    /// What differs, as a word for the message: `children` or `extent`.
    pub difference: Option<&'static str>,
    /// Both state content, and it is the same. A stub neither agrees nor differs.
    pub is_agreement: bool,
}

impl DefinitionComparison {
    /// Compares the file's definition `view` with `stored`. `stored_as` gives the stored counterpart of the file's
    /// children. Stored objects for which `counts` is false are ignored.
    pub fn new(
        (data, view): (&Dataset, ObjectId),
        (graph, stored): (&Graph, ObjectId),
        stored_as: impl Fn(ObjectId) -> Option<ObjectId>,
        counts: impl Fn(ObjectId) -> bool,
    ) -> Self {
        let mut comparison = Self::default();
        let theirs = children(graph, graph.usages(stored).filter(|&usage| counts(usage)));
        let their_box = graph.property_values(stored, BOUNDING_BOX).find(|&value| counts(value));
        if theirs.is_empty() && their_box.is_none() {
            return comparison;
        }
        let (ours, our_box) = (children(data, data.usages(view)), data.bounding_box(view));
        if ours.is_empty() && our_box.is_none() {
            return comparison;
        }

        // Either side may leave out the children or the extent, as long as they have one of them in common.
        let has_children = !ours.is_empty() && !theirs.is_empty();
        let boxes = our_box.zip(their_box.and_then(|value| graph.bounding_box_in(value)));
        if has_children || boxes.is_none() {
            comparison.pair_children((data, ours), (graph, theirs), stored_as);
        }
        if boxes.is_some_and(|(ours, theirs)| !ours.is_near(&theirs)) {
            comparison.difference.get_or_insert("extent");
        }
        if comparison.difference.is_some() && our_box.is_none() {
            comparison
                .only_stored
                .extend(their_box.iter().flat_map(|&list| graph.targets(list, Value_list::Values)));
        }
        comparison.is_agreement = comparison.difference.is_none();
        comparison
    }

    fn pair_children(
        &mut self,
        (data, ours): (&Dataset, Vec<ChildUsage>),
        (graph, theirs): (&Graph, Vec<ChildUsage>),
        stored_as: impl Fn(ObjectId) -> Option<ObjectId>,
    ) {
        let mut unpaired: HashMap<_, VecDeque<&ChildUsage>> = HashMap::default();
        for child in &theirs {
            unpaired.entry((Some(child.definition), child.quantity)).or_default().push_back(child);
        }
        for child in ours {
            let placement = data.placement(child.usage);
            let lies_alike = |other: &&ChildUsage| {
                placement.zip(graph.placement(other.usage)).is_none_or(|(a, b)| a.is_near(&b))
            };
            let alike = unpaired.get_mut(&(stored_as(child.definition), child.quantity));
            // Searches that fail again and again would be quadratic. Once a difference is known, they are cut short.
            let reach = if self.difference.is_some() { 64 } else { usize::MAX };
            match alike.and_then(|alike| alike.remove(alike.iter().take(reach).position(lies_alike)?)) {
                Some(other) => {
                    self.pairs.extend([(child.usage, other.usage), (child.instance, other.instance)])
                }
                None => self.difference = Some("children"),
            }
        }
        let mut left: Vec<_> = unpaired.into_values().flatten().collect();
        left.sort_by_key(|child| child.usage);
        for child in left {
            self.difference = Some("children");
            let is_only_use = graph.incoming(child.instance, Next_higher_assembly::Related).count() == 1;
            self.only_stored.push(if is_only_use { child.instance } else { child.usage });
            self.only_stored.extend(graph.target(child.usage, Next_higher_assembly::Placement));
        }
    }
}

/// One usage of an assembly, with the instance, the used definition and the bits of the quantity.
struct ChildUsage {
    usage: ObjectId,
    instance: ObjectId,
    definition: ObjectId,
    quantity: u64,
}

/// The children of these usages, sorted by instance id, so that those which are alike in all else are paired by that.
fn children(objects: &impl Objects, usages: impl Iterator<Item = ObjectId>) -> Vec<ChildUsage> {
    let child = |usage| {
        let instance = objects.instance(usage)?;
        let definition = objects
            .owner(instance)
            .filter(|&owner| objects.is_a(owner, Design_discipline_item_definition))?;
        Some(ChildUsage { usage, instance, definition, quantity: objects.quantity(usage).0.to_bits() })
    };
    let mut children: Vec<_> = usages.filter_map(child).collect();
    children.sort_by_key(|child| objects.text(child.instance, Item_instance::Id));
    children
}
