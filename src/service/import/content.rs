//! The comparison of a definition in a file with a stored one, by its children and its shape.

use std::collections::VecDeque;

use foldhash::HashMap;

use super::made_up::display_name;
use crate::model::draft::Dataset;
use crate::model::graph::product::{BOUNDING_BOX, ProductStructure};
use crate::model::graph::{Graph, ObjectId, Objects};
use crate::model::names::*;
use crate::model::shape::Shape;

/// What differs between two definitions, in words for a message.
pub struct Difference {
    /// `children`, `extent` or `shape`.
    pub aspect: &'static str,
    pub ours: String,
    pub theirs: String,
}

/// How a definition in the file compares with a stored one.
#[derive(Default)]
pub struct DefinitionComparison {
    /// The usages and instances that both sides have.
    pub pairs: Vec<(ObjectId, ObjectId)>,
    /// The stored objects that state what the file does not.
    pub only_stored: Vec<ObjectId>,
    /// The stored usages and box that were compared.
    pub compared: Vec<ObjectId>,
    pub difference: Option<Difference>,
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
        let (ours, our_box) = (children(data, data.usages(view)), data.own_shape(view));
        if ours.is_empty() && our_box.is_none() {
            return comparison;
        }

        comparison.compared.extend(theirs.iter().map(|child| child.usage).chain(their_box));

        // Either side may leave out the children or the extent, as long as they have one of them in common.
        let has_children = !ours.is_empty() && !theirs.is_empty();
        let boxes = our_box.zip(their_box.and_then(|value| graph.shape_in(value)));
        if has_children || boxes.is_none() {
            comparison.pair_children((data, ours), (graph, theirs), stored_as);
        }
        if let Some((ours, theirs)) = boxes.filter(|(ours, theirs)| ours.differs_from(theirs)) {
            comparison.difference.get_or_insert_with(|| Difference::of_shapes(&ours, &theirs));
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
        let mut first_new = None;
        for child in &ours {
            let placement = data.placement(child.usage);
            let lies_alike = |other: &&ChildUsage| {
                placement.zip(graph.placement(other.usage)).is_none_or(|(a, b)| a.is_near(&b))
            };
            let alike = unpaired.get_mut(&(stored_as(child.definition), child.quantity));
            // Searches that fail again and again would be quadratic. Once a difference is known, they are cut short.
            let reach = if first_new.is_some() { 64 } else { usize::MAX };
            match alike.and_then(|alike| alike.remove(alike.iter().take(reach).position(lies_alike)?)) {
                Some(other) => {
                    self.pairs.extend([(child.usage, other.usage), (child.instance, other.instance)])
                }
                None => _ = first_new.get_or_insert(child),
            }
        }
        let mut left: Vec<_> = unpaired.into_values().flatten().collect();
        left.sort_by_key(|child| child.usage);
        let odd = first_new.map(|child| (child.name(data), stored_as(child.definition)));
        if let Some((name, counterpart)) = odd.or_else(|| Some((left.first()?.name(graph), None))) {
            let is_moved = left.iter().any(|child| Some(child.definition) == counterpart);
            self.difference = Some(Difference::of_children(name, is_moved, (data, &ours), (graph, &theirs)));
        }
        for child in left {
            let is_only_use = graph.incoming(child.instance, Next_higher_assembly::Related).count() == 1;
            self.only_stored.push(if is_only_use { child.instance } else { child.usage });
            self.only_stored.extend(graph.target(child.usage, Next_higher_assembly::Placement));
        }
    }
}

impl Difference {
    fn of_shapes(ours: &Shape, theirs: &Shape) -> Self {
        let round = |number: f64| (number * 1000.0).round() / 1000.0 + 0.0;
        let size =
            |shape: &Shape| format!("{} mm", shape.bounds.size().map(|n| round(n).to_string()).join(" × "));
        let corner = |shape: &Shape| format!("a box from {:?}", shape.bounds.min.map(round));
        let faces = |shape: &Shape| format!("{} faces", shape.fingerprint.map_or(0, |found| found.faces));
        let (aspect, [ours, theirs]) = if ours.bounds.is_near(&theirs.bounds) {
            let counted = [ours, theirs].map(faces);
            (
                "shape",
                if counted[0] == counted[1] {
                    ["one geometry", "another in the same box"].map(str::to_owned)
                } else {
                    counted
                },
            )
        } else {
            (
                "extent",
                [ours, theirs].map(if size(ours) == size(theirs) {
                    &corner as &dyn Fn(_) -> _
                } else {
                    &size
                }),
            )
        };
        Self { aspect, ours, theirs }
    }

    /// `name` is a child that is not the same on both sides.
    fn of_children(
        name: &str,
        is_moved: bool,
        (data, ours): (&Dataset, &[ChildUsage]),
        (graph, theirs): (&Graph, &[ChildUsage]),
    ) -> Self {
        fn summary<'a>(objects: &'a impl Objects, children: &[ChildUsage], name: &str) -> (f64, &'a str) {
            let named = || children.iter().filter(|child| child.name(objects) == name);
            let version = named().next().map(|child| objects.id_version_and_name(child.definition)[1].trim());
            (
                named().fold(0.0, |sum, child| sum + f64::from_bits(child.quantity)),
                version.unwrap_or_default(),
            )
        }
        let ((count, version), (stored_count, stored_version)) =
            (summary(data, ours, name), summary(graph, theirs, name));
        let (ours, theirs) = if count != stored_count {
            (format!("{count} of {name:?}"), stored_count.to_string())
        } else if is_moved {
            (format!("{name:?} in one place"), "it in another".to_owned())
        } else if version != stored_version {
            (format!("version {version:?} of {name:?}"), format!("version {stored_version:?}"))
        } else {
            (format!("one {name:?}"), "a different one".to_owned())
        };
        Self { aspect: "children", ours, theirs }
    }
}

/// One usage of an assembly, with the instance, the used definition and the bits of the quantity.
struct ChildUsage {
    usage: ObjectId,
    instance: ObjectId,
    definition: ObjectId,
    quantity: u64,
}

impl ChildUsage {
    fn name<'a>(&self, objects: &'a impl Objects) -> &'a str {
        objects.item_of(self.definition).map_or("", |item| display_name(objects, item))
    }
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
