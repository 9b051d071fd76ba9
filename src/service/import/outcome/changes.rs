//! The changes in one stored part or other object, each with its old and its new value.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::facts::{FactReader, Facts, in_words, is_source_file, label};
use super::touched::Subjects;
use super::{ComparedViews, MAX_CHANGES_OF_ONE, MAX_LISTED};
use crate::base::error::Result;
use crate::model::graph::product::ProductStructure;
use crate::model::graph::{ObjectId, Objects, View};
use crate::model::names::*;
use crate::model::shape::Shape;
use crate::query::compare::{self, Difference, ShapeOutline};
use crate::query::detached::DetachedStructure;
use crate::query::object_name::{latest_version, text_or_empty};
use crate::query::tree::nodes_of;

/// What a [`Change`] is about.
#[derive(
    Clone,
    Copy,
    Default,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Debug,
    Serialize,
    Deserialize,
    strum::VariantArray,
    strum::IntoStaticStr,
)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum ChangeKind {
    Name,
    NewVersion,
    RemovedVersion,
    Structure,
    Shape,
    Property,
    Approval,
    Document,
    #[default]
    Other,
}

/// One change. Without `old` the value is added, and without `new` it is removed.
#[derive(Default, Debug, Serialize, Deserialize)]
pub struct Change {
    pub kind: ChangeKind,
    /// What changes, in words: `name`, `mass`, or the id of a child.
    pub subject: String,
    /// The id of the version that it is in. `None` if it is about the whole item, or about no part.
    pub version: Option<String>,
    /// It is how a new version differs from the one before, which stays as it is.
    pub in_new_version: bool,
    pub old: Option<ChangeValue>,
    pub new: Option<ChangeValue>,
    /// A change of structure has this in place of `old` and `new`.
    pub difference: Option<Box<Difference>>,
}

/// A value before or after a [`Change`].
#[derive(Default, Debug, Serialize, Deserialize)]
pub struct ChangeValue {
    /// The whole value, with its unit.
    pub text: String,
    pub number: Option<f64>,
    pub unit: Option<String>,
    pub shape: Option<ShapeOutline>,
}

impl From<String> for ChangeValue {
    fn from(text: String) -> Self {
        Self { text, ..Self::default() }
    }
}

impl From<Shape> for ChangeValue {
    fn from(shape: Shape) -> Self {
        let outline = ShapeOutline::from(shape);
        Self { text: outline.to_string(), shape: Some(outline), ..Self::default() }
    }
}

/// The changes that were found in one item or other root object.
pub struct Found {
    pub root: ObjectId,
    /// The first of them.
    pub changes: Vec<Change>,
    pub change_count: usize,
    /// The stored nodes that change, and so change the assemblies above them.
    pub nodes: Vec<ObjectId>,
}

/// Compares the subjects, and returns those that have changed, in order of creation. Items that are added or removed as
/// a whole are left out.
pub fn find(views: &ComparedViews, touched: Subjects) -> Result<Vec<Found>> {
    let ComparedViews { before, after, .. } = *views;
    let (mut all, mut counts) = (Vec::new(), [0; 2]);
    for (root, subjects) in touched.into_iter().filter(|&(root, _)| before.type_of(root).is_some()) {
        let (is_part, stays) = (before.is_a(root, Item), after.type_of(root).is_some());
        let room = if counts[usize::from(is_part)] < MAX_LISTED { MAX_CHANGES_OF_ONE } else { 0 };
        let found = Found { root, changes: Vec::new(), change_count: 0, nodes: Vec::new() };
        let mut comparison = Comparison { views, version: None, in_new_version: false, room, found };
        if is_part && stays {
            subjects.into_iter().try_for_each(|subject| comparison.compare_part(subject))?;
        } else if !is_part
            && !is_source_file(before, root)
            && (stays || !before.is_under_reference_data(root))
        {
            let subjects = if stays { subjects } else { BTreeSet::from([root]) };
            subjects.into_iter().try_for_each(|subject| comparison.compare_object(subject))?;
        }
        if comparison.found.change_count > 0 {
            counts[usize::from(is_part)] += 1;
            all.push(comparison.found);
        }
    }
    Ok(all)
}

/// The comparison of one root object, while it runs.
struct Comparison<'a> {
    views: &'a ComparedViews<'a>,
    /// These two go into each change.
    version: Option<String>,
    in_new_version: bool,
    /// How many changes are kept. The others are only counted.
    room: usize,
    found: Found,
}

impl Comparison<'_> {
    fn record(
        &mut self,
        kind: ChangeKind,
        subject: &str,
        old: Option<ChangeValue>,
        new: Option<ChangeValue>,
    ) {
        self.push(Change { kind, subject: subject.to_owned(), old, new, ..Change::default() });
    }

    /// Records a difference between the children of two definitions of the root.
    fn record_difference(&mut self, mut difference: Difference) {
        let mut subject = String::new();
        for position in difference.old.iter_mut().chain(&mut difference.new) {
            position.uid.take_if(|uid| !self.views.is_lasting(uid));
            position.parent = Some(text_or_empty(self.views.after, self.found.root, &[Item::Id]).to_owned());
            subject.clone_from(&position.id);
        }
        let difference = Some(Box::new(difference));
        self.push(Change { kind: ChangeKind::Structure, subject, difference, ..Change::default() });
    }

    fn push(&mut self, change: Change) {
        self.found.change_count += 1;
        if self.found.changes.len() < self.room {
            let (version, in_new_version) = (self.version.clone(), self.in_new_version);
            self.found.changes.push(Change { version, in_new_version, ..change });
        }
    }

    /// Compares an item without its versions, or one version.
    fn compare_part(&mut self, id: ObjectId) -> Result<()> {
        let ComparedViews { before, after, budget, .. } = *self.views;
        let version_id = |view, id| text_or_empty(view, id, &[Item_version::Id]).to_owned();
        let (is_old, stays, count) =
            (before.type_of(id).is_some(), after.type_of(id).is_some(), self.found.change_count);
        self.version = (id != self.found.root).then(|| version_id(if stays { after } else { before }, id));
        self.in_new_version = !is_old;
        if is_old && stays {
            self.compare_with_definitions(id, id)?;
            if self.found.change_count > count {
                self.found.nodes.extend(nodes_of(after, id));
            }
        } else if is_old {
            self.record(ChangeKind::RemovedVersion, "version", Some(version_id(before, id).into()), None);
        } else if stays {
            let previous =
                Some(latest_version(before, self.found.root, budget)?).filter(|&it| it != self.found.root);
            let old = previous.map(|previous| version_id(before, previous).into());
            self.record(ChangeKind::NewVersion, "version", old, Some(version_id(after, id).into()));
            previous.map_or(Ok(()), |previous| self.compare_with_definitions(previous, id))?;
        }
        Ok(())
    }

    fn compare_with_definitions(&mut self, old: ObjectId, new: ObjectId) -> Result<()> {
        let ComparedViews { before, after, .. } = *self.views;
        let [mut old_facts, mut new_facts] =
            [self.part_facts(before, Some(old))?, self.part_facts(after, Some(new))?];
        if old != new {
            // That the ids of two versions differ goes without saying.
            let id = (ChangeKind::Other, in_words(Item_version::Id.name()));
            (_, _) = (old_facts.remove(&id), new_facts.remove(&id));
        }
        self.compare_facts("", old_facts, new_facts);

        let definitions = |view: &View, id| {
            Vec::from_iter(view.targets(id, Item_version::Design_discipline_item_definition))
        };
        let (kept, gone): (Vec<_>, Vec<_>) =
            definitions(before, old).into_iter().partition(|&id| old == new && after.type_of(id).is_some());
        kept.iter().try_for_each(|&id| self.compare_definitions(Some(id), Some(id)))?;
        let come =
            Vec::from_iter(definitions(after, new).into_iter().filter(|&id| before.type_of(id).is_none()));
        (0..gone.len().max(come.len()))
            .try_for_each(|n| self.compare_definitions(gone.get(n).copied(), come.get(n).copied()))
    }

    fn compare_definitions(&mut self, old: Option<ObjectId>, new: Option<ObjectId>) -> Result<()> {
        let ComparedViews { before, after, budget, .. } = *self.views;
        let sides = [(before, old), (after, new)];
        let [old_level, new_level] = sides.map(|(view, id)| DetachedStructure::children_of(view, id, budget));
        let differences = compare::compare_tops(&old_level?, &new_level?, budget)?;
        // A child's new name is a change of the child. Moves come last, since they can be so many.
        let differences = differences.into_iter().filter(|found| found.kind != compare::Kind::NameChanged);
        let (moves, others): (Vec<_>, Vec<_>) =
            differences.partition(|found| found.kind == compare::Kind::Moved);
        others.into_iter().for_each(|difference| self.record_difference(difference));

        let [old_shape, new_shape] =
            sides.map(|(view, id)| view.own_shape(id?).filter(|it| it.bounds.diagonal().is_finite()));
        let both = old_shape.zip(new_shape);
        if both.map_or(old_shape.is_some() != new_shape.is_some(), |(old, new)| old.differs_from(&new)) {
            self.record(ChangeKind::Shape, "shape", old_shape.map(Into::into), new_shape.map(Into::into));
        }
        self.compare_facts("", self.part_facts(before, old)?, self.part_facts(after, new)?);
        moves.into_iter().for_each(|difference| self.record_difference(difference));
        let usages = new.filter(|_| old == new).into_iter().flat_map(|definition| after.usages(definition));
        usages.filter(|&usage| before.is_usage(usage)).try_for_each(|usage| self.compare_usage(usage))
    }

    /// Compares what is stated about a usage that stays, such as its effectivity or its colour.
    fn compare_usage(&mut self, usage: ObjectId) -> Result<()> {
        let ComparedViews { before, after, budget, .. } = *self.views;
        let [old, new] = [before, after].map(|view| {
            let mut reader = FactReader::new(view, budget);
            for id in view.instance(usage).into_iter().chain([usage]) {
                reader.read_statements(id).and_then(|()| reader.read_children(id))?;
            }
            Result::Ok(reader.facts)
        });
        let child = after.used_definition(usage).map_or("", |child| text_or_empty(after, child, &[Item::Id]));
        self.compare_facts(child, old?, new?);
        Ok(())
    }

    /// Compares an object that is not in a part, such as a document or one of its versions.
    fn compare_object(&mut self, id: ObjectId) -> Result<()> {
        let ComparedViews { before, after, budget, .. } = *self.views;
        let [old, new] = [before, after].map(|view| view.type_of(id));
        let Some(ty) = new.or(old) else { return Ok(()) };
        if old.is_none() || new.is_none() {
            let value = |view: &View| view.type_of(id).map(|_| label(view, id, true).into());
            self.record(ChangeKind::Other, &in_words(ty.name()), value(before), value(after));
            return Ok(());
        }
        let [old, new] = [before, after].map(|view| {
            let mut reader = FactReader::new(view, budget);
            reader.read_attributes(id).and_then(|()| reader.read_statements(id)).map(|()| reader.facts)
        });
        let holder = if id == self.found.root { String::new() } else { in_words(ty.name()) };
        self.compare_facts(&holder, old?, new?);
        Ok(())
    }

    fn part_facts(&self, view: &View, id: Option<ObjectId>) -> Result<Facts> {
        let mut reader = FactReader::new(view, self.views.budget);
        if let Some(id) = id {
            reader.read_attributes(id)?;
            reader.read_statements(id)?;
            reader.read_children(id)?;
        }
        Ok(reader.facts)
    }

    /// Records the values that only one side has. `holder` says whose facts they are, unless that is the root.
    fn compare_facts(&mut self, holder: &str, mut old: Facts, mut new: Facts) {
        for key in BTreeSet::from_iter(old.keys().chain(new.keys()).cloned()) {
            let [gone, come] =
                without_common([&mut old, &mut new].map(|facts| facts.remove(&key).unwrap_or_default()));
            let subject = if holder.is_empty() { key.1 } else { format!("{} of {holder}", key.1) };
            let (count, mut gone, mut come) =
                (gone.len().max(come.len()), gone.into_iter(), come.into_iter());
            (0..count).for_each(|_| self.record(key.0, &subject, gone.next(), come.next()));
        }
    }
}

/// Removes the values that both lists have, and sorts the rest. Saying the same twice is like saying it once.
fn without_common(lists: [Vec<ChangeValue>; 2]) -> [Vec<ChangeValue>; 2] {
    let by_text = |one: &ChangeValue, other: &ChangeValue| one.text.cmp(&other.text);
    let [mut old, mut new] = lists.map(|mut list| {
        list.sort_by(by_text);
        list.dedup_by(|one, other| by_text(one, other) == Ordering::Equal);
        list
    });
    let has = |list: &[ChangeValue], value: &ChangeValue| {
        list.binary_search_by(|other| by_text(other, value)).is_ok()
    };
    let common = Vec::from_iter(old.extract_if(.., |value| has(&new, value)));
    new.retain(|value| !has(&common, value));
    [old, new]
}
