//! What is known of one part in a user's words, and how that differs between two states of the store.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::model::draft::is_unstated;
use crate::model::geometry::Placement;
use crate::model::graph::product::{BOUNDING_BOX, EACH, ProductStructure};
use crate::model::graph::{Edit, Graph, IdSet, ObjectId, Objects, Value, View};
use crate::model::names::*;
use crate::model::shape::Shape;
use crate::model::{Form, RoleId, TypeId};
use crate::query::object_name::text_or_empty;
use crate::query::property_values;

/// This many characters of a content's hash stand for it.
const HASH_CHARS: usize = 12;

/// Which side of a part a [`PartChange`] is about.
#[derive(
    Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug, Serialize, strum::VariantArray, strum::IntoStaticStr,
)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum ChangeKind {
    Part,
    Name,
    Version,
    Status,
    Attribute,
    Property,
    Shape,
    Usage,
    Quantity,
    Placement,
    Document,
    File,
}

/// One difference in a part. Without `old` the thing was added, and without `new` it was removed.
#[derive(PartialEq, Debug, Serialize)]
pub struct PartChange {
    pub kind: ChangeKind,
    /// The id of the version that it is in. `None` if it is about the item as a whole.
    pub version: Option<String>,
    /// Which property, attribute, child or file it is.
    pub subject: Option<String>,
    pub old: Option<String>,
    pub new: Option<String>,
}

/// What identifies a fact in every state: its version, its kind, and its object or else its name.
type FactKey = (Option<ObjectId>, ChangeKind, Option<ObjectId>, String);

#[derive(Default)]
struct Fact {
    subject: String,
    values: BTreeSet<String>,
    /// For a usage, the total in each unit.
    quantities: BTreeMap<String, f64>,
    shape: Option<Shape>,
}

/// The facts about one item with all its versions, and the objects that they were read from.
#[derive(Default)]
pub struct PartFacts {
    facts: BTreeMap<FactKey, Fact>,
    version_ids: BTreeMap<ObjectId, String>,
    /// The objects of the part itself. A new link to one of them may be a new fact.
    own: IdSet,
    /// The objects of which only the values were read, such as a child part or a status.
    quoted: IdSet,
}

impl PartFacts {
    /// Reads an item. One that does not exist, or is hidden, has no facts.
    pub fn of(view: &View, item: ObjectId, budget: &Budget) -> Result<Self> {
        let mut reader = FactReader { view, budget, version: None, part: Self::default() };
        reader.part.own.insert(item);
        if view.is_a(item, Item) {
            reader.read_object(item)?;
        }
        for version in view.targets(item, Item::Item_version) {
            reader.version = Some(version);
            reader
                .part
                .version_ids
                .insert(version, text_or_empty(view, version, &[Item_version::Id]).to_owned());
            reader.read_object(version)?;
            for definition in view.targets(version, Item_version::Design_discipline_item_definition) {
                reader.read_object(definition)?;
                view.usages(definition).try_for_each(|usage| reader.read_usage(usage))?;
            }
        }
        Ok(reader.part)
    }

    /// The objects of the part itself, without the parts that it uses and without shared objects.
    pub fn objects(&self) -> &IdSet {
        &self.own
    }

    /// Whether the facts were read from this object, or it has a link to the part in `graph`.
    pub fn is_about(&self, id: ObjectId, graph: &Graph) -> bool {
        let mut links = graph.get(id).into_iter().flat_map(|object| object.links());
        self.own.contains(id)
            || self.quoted.contains(id)
            || links.any(|(target, _)| self.own.contains(target))
    }

    /// Whether the facts may be others after these edits. It spares reading a large assembly for every commit.
    pub fn may_change_by(&self, edits: &[Edit], [one, other]: [&Graph; 2]) -> bool {
        edits.iter().any(|edit| match *edit {
            Edit::Added(id) | Edit::ValueChanged(id) | Edit::Replaced(id) => {
                let is_same =
                    || one.get(id).zip(other.get(id)).is_some_and(|(a, b)| a.equals_ignoring_sets(b));
                self.own.contains(id) || self.quoted.contains(id) && !is_same()
            }
            Edit::Linked(link) | Edit::Unlinked(link) => {
                self.own.contains(link.holder) || self.own.contains(link.target)
            }
        })
    }

    /// How these facts differ from `earlier` ones.
    pub fn changes_since(&self, earlier: &Self) -> Vec<PartChange> {
        let keys = BTreeSet::from_iter(self.facts.keys().chain(earlier.facts.keys()));
        let change = |key: &FactKey| {
            let (old, new) = (earlier.facts.get(key), self.facts.get(key));
            let both = |show: fn(&Fact) -> String| (old.map(show), new.map(show));
            let (kind, (was, is)) = match (key.1, old.zip(new)) {
                (ChangeKind::Placement, None) => return None,
                (ChangeKind::Shape, Some((old, new))) => {
                    old.shape.zip(new.shape).filter(|(old, new)| old.differs_from(new))?;
                    let is_same_box = old.values == new.values;
                    let now =
                        if is_same_box { "other geometry in the same box".to_owned() } else { new.text() };
                    (key.1, (Some(old.text()), Some(now)))
                }
                (ChangeKind::Usage, Some((old, new))) if old.values == new.values => {
                    (ChangeKind::Quantity, both(Fact::quantity))
                }
                (ChangeKind::Usage, _) => {
                    (key.1, both(|fact| format!("{} × {}", fact.text(), fact.quantity())))
                }
                (kind, _) => (kind, both(Fact::text)),
            };
            let version = key.0.and_then(|id| self.version_ids.get(&id).or(earlier.version_ids.get(&id)));
            let subject = Some(new.or(old)?.subject.clone()).filter(|subject| !subject.is_empty());
            (was != is).then(|| PartChange { kind, version: version.cloned(), subject, old: was, new: is })
        };
        keys.into_iter().filter_map(change).collect()
    }
}

impl Fact {
    fn text(&self) -> String {
        Vec::from_iter(self.values.iter().map(String::as_str)).join(", ")
    }

    fn quantity(&self) -> String {
        let amount = |(unit, amount)| format!("{amount} {unit}").trim_end().to_owned();
        Vec::from_iter(self.quantities.iter().map(amount)).join(", ")
    }
}

/// Collects the facts of one item.
struct FactReader<'a> {
    view: &'a View,
    budget: &'a Budget,
    /// The version that is being read.
    version: Option<ObjectId>,
    part: PartFacts,
}

impl<'a> FactReader<'a> {
    /// Adds a value to the fact of this kind about `object`, or without one to that with this `subject`.
    fn add(
        &mut self,
        kind: ChangeKind,
        object: Option<ObjectId>,
        subject: &str,
        value: String,
    ) -> Result<&mut Fact> {
        self.budget.spend(1)?;
        let name = if object.is_some() { "" } else { subject };
        let fact = self.part.facts.entry((self.version, kind, object, name.to_owned())).or_default();
        subject.clone_into(&mut fact.subject);
        fact.values.insert(value);
        Ok(fact)
    }

    /// The first text in one of the roles, on a shared object or on its owners.
    fn quote(&mut self, id: ObjectId, roles: &[RoleId]) -> &'a str {
        self.part.quoted.extend(self.view.owner_chain(id));
        text_or_empty(self.view, id, roles)
    }

    /// Notes an anonymous object, such as a value or a placement, and those that it consists of.
    fn note_value(&mut self, value: ObjectId) -> Result<()> {
        let (view, mut waiting) = (self.view, vec![value]);
        while let Some(id) = waiting.pop() {
            self.budget.spend(1)?;
            let is_anonymous =
                view.type_of(id).is_some_and(|ty| ty.is_anonymous() && !ty.is_a(Geometric_model));
            if !is_anonymous && id != value {
                self.part.quoted.insert(id);
            } else if self.part.own.insert(id) {
                waiting.extend(view.fields(id).iter().filter_map(|field| field.value.as_reference()));
                let forms = || view.targets(id, Property_value::Property_value_representation);
                waiting.extend(forms());
                let role = Property_value_representation::Property_value_association;
                self.part.quoted.extend(forms().flat_map(|form| view.targets(form, role)));
            }
        }
        Ok(())
    }

    fn children(&self, id: ObjectId, child: TypeId) -> impl Iterator<Item = ObjectId> + use<'a> {
        let view = self.view;
        let role = view.type_of(id).and_then(|ty| ty.role_for_child(child));
        role.into_iter().flat_map(move |role| view.targets(id, role))
    }

    /// Reads an item, a version or a definition, and what describes it.
    fn read_object(&mut self, id: ObjectId) -> Result<()> {
        let view = self.view;
        self.part.own.insert(id);
        for field in view.fields(id).iter().filter(|field| field.role.form() == Form::Element) {
            let Value::Text(text) = &field.value else { continue };
            let (kind, subject) = match field.role {
                Item::Id => (ChangeKind::Part, String::new()),
                Item_version::Id => (ChangeKind::Version, String::new()),
                _ if is_unstated(text) || field.is_assumed() => continue,
                Item::Name => (ChangeKind::Name, String::new()),
                role if view.is_a(id, Design_discipline_item_definition) => {
                    (ChangeKind::Attribute, format!("definition {}", role.name().to_lowercase()))
                }
                role => (ChangeKind::Attribute, role.name().to_lowercase()),
            };
            let text = if is_unstated(text) { "(no id)" } else { text };
            self.add(kind, None, &subject, text.to_owned())?;
        }
        for value in property_values::of(view, id) {
            self.note_value(value)?;
            if let Some(shape) =
                view.shape_in(value).filter(|_| property_values::name(view, value) == BOUNDING_BOX)
            {
                self.add(ChangeKind::Shape, None, "", box_text(&shape))?.shape = Some(shape);
                continue;
            }
            let text = property_values::text(view, value, self.budget)?;
            self.add(ChangeKind::Property, None, property_values::name(view, value), text)?;
        }
        self.read_statements(id)?;
        self.children(id, Document_assignment).try_for_each(|assignment| self.read_document(assignment))
    }

    /// Reads the approvals, aliases, categories, dates and people of an object.
    fn read_statements(&mut self, id: ObjectId) -> Result<()> {
        let view = self.view;
        for approval in view.incoming(id, Approval::Is_applied_to) {
            let status = self.quote(approval, &[Approval_status::Status_name]);
            self.add(ChangeKind::Status, None, "", status.to_owned())?;
        }
        for alias in self.children(id, Alias_identification) {
            let text = self.quote(alias, &[Alias_identification::Alias_id]);
            self.add(ChangeKind::Attribute, None, "alias", text.to_owned())?;
        }
        for class in view.incoming(id, Specific_item_classification::Associated_item) {
            let name = self.quote(class, &[Specific_item_classification::Classification_name]);
            self.add(ChangeKind::Attribute, None, "category", name.to_owned())?;
        }
        let names = [Date_time::Date, Person::Person_name, Organization::Organization_name];
        for (link, role) in [
            (Date_time_assignment::Is_applied_to, Date_time_assignment::Role),
            (Person_organization_assignment::Is_applied_to, Person_organization_assignment::Role),
        ] {
            for assignment in view.incoming(id, link) {
                let value = self.quote(assignment, &names);
                self.add(
                    ChangeKind::Attribute,
                    None,
                    text_or_empty(view, assignment, &[role]),
                    value.to_owned(),
                )?;
            }
        }
        Ok(())
    }

    fn read_usage(&mut self, usage: ObjectId) -> Result<()> {
        let view = self.view;
        let Some((instance, child)) = view.instance(usage).zip(view.used_definition(usage)) else {
            return Ok(());
        };
        self.part.own.extend([usage, instance]);
        let quantities = [Quantified_instance::Quantity, Selected_instance::Selected_quantity];
        let values = quantities.into_iter().filter_map(|role| view.target(instance, role));
        values
            .chain(view.target(usage, Next_higher_assembly::Placement))
            .try_for_each(|id| self.note_value(id))?;

        let id = self.quote(child, &[Item::Id, Product_identification::Id]);
        let name = match text_or_empty(view, child, &[Item_version::Id]) {
            "" => id.to_owned(),
            version => format!("{id}@{version}"),
        };
        let (amount, unit) = view.quantity(usage);
        let fact = self.add(ChangeKind::Usage, view.owner_chain(child).last(), id, name)?;
        *fact
            .quantities
            .entry(unit.filter(|&unit| unit != EACH).unwrap_or_default().to_owned())
            .or_default() += amount;
        if let Some(placement) = view.placement(usage) {
            self.add(ChangeKind::Placement, Some(usage), id, placement_text(&placement))?;
        }
        Ok(())
    }

    /// Reads an assigned document, and the files of the versions that are meant.
    fn read_document(&mut self, assignment: ObjectId) -> Result<()> {
        let view = self.view;
        let Some(assigned) = view.target(assignment, Document_assignment::Assigned_document) else {
            return Ok(());
        };
        let mut pieces = vec![assigned];
        for role in
            [Document::Document_version, Document_version::Document_representation, Digital_document::File]
        {
            pieces.extend(Vec::from_iter(pieces.iter().flat_map(|&id| view.targets(id, role))));
        }
        self.part.own.extend(pieces.iter().copied().chain([assignment]));
        let files = Vec::from_iter(pieces.into_iter().filter(|&id| view.is_a(id, Document_file)));
        if files.is_empty() {
            let (id, version) = (
                self.quote(assigned, &[Document::Document_id]),
                self.quote(assigned, &[Document_version::Id]),
            );
            let name = if version.is_empty() { id.to_owned() } else { format!("{id}@{version}") };
            self.add(ChangeKind::Document, None, id, name)?;
        }
        for file in files {
            let hash = view.text(file, Digital_file::Content_hash).and_then(|hash| hash.get(..HASH_CHARS));
            let name = text_or_empty(view, file, &[Document_file::File_id]);
            self.add(ChangeKind::File, None, name, hash.unwrap_or("no content").to_owned())?;
        }
        Ok(())
    }
}

/// A point or a direction. It is rounded, since each export of the same assembly differs in the last digits.
fn vector_text(vector: [f64; 3]) -> String {
    // Adding zero turns -0 into 0.
    let [x, y, z] = vector.map(|number| (number * 1e3).round() / 1e3 + 0.0);
    format!("({x}, {y}, {z})")
}

fn box_text(shape: &Shape) -> String {
    format!("from {} to {} mm", vector_text(shape.bounds.min), vector_text(shape.bounds.max))
}

/// The origin, and the x and z directions of a part that is turned.
fn placement_text(placement: &Placement) -> String {
    let (origin, axes) = (vector_text(placement.origin), placement.axes.map(vector_text));
    match axes == Placement::IDENTITY.axes.map(vector_text) {
        true => origin,
        false => format!("{origin} with x along {} and z along {}", axes[0], axes[2]),
    }
}
