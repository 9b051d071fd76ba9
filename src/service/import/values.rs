//! Values on which a file and the store disagree: whether the difference is real, and the warning about it.

use super::ImportRights;
use super::made_up::display_name;
use crate::model::graph::product::{BOUNDING_BOX, VALUE_TO_ELEMENT};
use crate::model::graph::{Field, Graph, ObjectId, Objects, Value};
use crate::model::names::*;
use crate::model::{Form, Kind, RoleId};

/// A value is at most this many references away from the part that it describes.
const MAX_STEPS: usize = 4;
/// How many characters of a value a warning quotes.
const MAX_QUOTED: usize = 80;

/// One role of one object, for which a file gives something else than the store has.
pub struct Disagreement {
    pub id: ObjectId,
    pub role: RoleId,
    pub line: u32,
    pub ours: Vec<Field>,
    pub theirs: Vec<Field>,
}

impl Disagreement {
    /// As in `G-110: the file gives the mass 2.4 kg, but the store has 2.1 kg`. It is `None` if the two differ in
    /// nothing that a reader would care about, or if the user may not see the stored value.
    pub fn describe(&self, graph: &Graph, rights: &dyn ImportRights) -> Option<String> {
        let Self { id, role, .. } = *self;
        // Exporters choose these freely, as they do the description of the category `part`.
        let (view_id, context) =
            (Design_discipline_item_definition::Id, Design_discipline_item_definition::Initial_context);
        let is_arbitrary = [view_id, context, Item_instance::Id].contains(&role)
            || role.name() == "Description" && graph.type_of(id).is_some_and(|ty| ty.is_reference_data());
        // Shapes are compared as a whole.
        if is_arbitrary || role.form() != Form::Element || is_part_of_a_shape(graph, id) {
            return None;
        }
        let reader = Reader { graph, rights };
        let (ours, theirs) = (reader.show_all(id, &self.ours)?, reader.show_all(id, &self.theirs)?);
        let plain =
            |text: &str| String::from_iter(text.chars().filter(|c| !c.is_whitespace())).to_lowercase();
        if plain(&ours) == plain(&theirs) {
            return None;
        }
        let (subject, property) = (reader.subject(id), reader.property(id, role));
        let (ours, theirs) = (shortened(ours), shortened(theirs));
        Some(format!("{subject}: the file gives the {property} {ours}, but the store has {theirs}"))
    }
}

/// The object that `id` belongs to or describes: mostly an item. It is the object's root if there is nothing better.
pub fn described_root(graph: &Graph, id: ObjectId) -> ObjectId {
    let root = |id| graph.owner_chain(id).last().unwrap_or(id);
    let described = |&id: &ObjectId| {
        let is_anonymous = graph.type_of(id)?.is_anonymous();
        let element = graph.walk(id, VALUE_TO_ELEMENT).first().copied();
        let holder =
            || graph.links_to(id).find(|(role, _)| role.kind() == Kind::Reference).map(|link| link.1);
        let next = graph.target(id, Item_shape::Described_object);
        next.or_else(|| element.or_else(holder).filter(|_| is_anonymous)).map(root)
    };
    std::iter::successors(Some(root(id)), described).take(MAX_STEPS).last().unwrap_or(id)
}

fn is_part_of_a_shape(graph: &Graph, id: ObjectId) -> bool {
    let root = graph.owner_chain(id).last().unwrap_or(id);
    let mut values = graph.incoming(root, Value_list::Values).take(1).chain([root]);
    values.any(|value| graph.text(value, Property_value::Value_name) == Some(BOUNDING_BOX))
}

/// Puts stored objects into words, as far as the user may see them.
struct Reader<'a> {
    graph: &'a Graph,
    rights: &'a dyn ImportRights,
}

impl Reader<'_> {
    fn subject(&self, id: ObjectId) -> String {
        let graph = self.graph;
        let root = Some(described_root(graph, id)).filter(|&root| self.rights.may_see(root)).unwrap_or(id);
        if graph.is_a(root, Item) {
            return display_name(graph, root).to_owned();
        }
        let name = self.name_of(root).map(|name| format!(" {name:?}")).unwrap_or_default();
        format!("{}{name}", self.kind_of(root))
    }

    fn kind_of(&self, id: ObjectId) -> String {
        self.graph.type_of(id).map(|ty| words(&ty.standard_type().to_string())).unwrap_or_default()
    }

    /// The text by which people know an object: its id or its name.
    fn name_of(&self, id: ObjectId) -> Option<&str> {
        let roles = self.graph.type_of(id)?.roles().iter().copied();
        let is_naming = |role: &RoleId| {
            ["Id", "Name"].contains(&role.name())
                || role.name().ends_with("_id")
                || role.name().ends_with("_name")
        };
        roles.filter(is_naming).find_map(|role| super::keys::stated_text(self.graph, id, role))
    }

    fn property(&self, id: ObjectId, role: RoleId) -> String {
        let graph = self.graph;
        let name =
            graph.text(id, Property_value::Value_name).or(graph.text(id, Simple_property_value::Value_name));
        let definition = graph.target(id, Property_value::Property_value_representation);
        let definition =
            definition.and_then(|id| graph.target(id, Property_value_representation::Definition));
        let name = name.filter(|name| !name.trim().is_empty()).or_else(|| self.name_of(definition?));
        let what = words(role.name());
        match name {
            Some(name) if ["value component", "value specification", "values"].contains(&what.as_str()) => {
                name.to_owned()
            }
            Some(name) => format!("{name}'s {}", what.trim_end_matches(" component")),
            None if graph.owner(id).is_none() && described_root(graph, id) == id => what,
            None if graph.is_a(id, Design_discipline_item_definition) => format!("definition's {what}"),
            None => format!("{}'s {what}", self.kind_of(id).trim_start_matches("item ")),
        }
    }

    fn show_all(&self, id: ObjectId, fields: &[Field]) -> Option<String> {
        if fields.is_empty() {
            return Some("none".to_owned());
        }
        let values = fields.iter().map(|field| self.show(&field.value, 2)).collect::<Option<Vec<_>>>()?;
        let unit = self.graph.target(id, Value_with_unit::Unit_component);
        let unit = unit.filter(|_| fields[0].value.as_number().is_some()).and_then(|unit| self.name_of(unit));
        Some(values.join(", ") + &unit.map(|unit| format!(" {unit}")).unwrap_or_default())
    }

    fn show(&self, value: &Value, depth: usize) -> Option<String> {
        Some(match *value {
            Value::Text(ref text) => format!("{:?}", text.as_str()),
            // Six digits, since exporters round.
            Value::Number(number) => format!("{number:.5e}").parse().unwrap_or(number).to_string(),
            Value::Boolean(flag) => flag.to_string(),
            Value::Reference(target) if !self.rights.may_see(target) => return None,
            Value::Reference(target) => match self.name_of(target) {
                Some(name) if !self.graph.is_a(target, Property_value) => format!("{name:?}"),
                _ if depth == 0 => self.kind_of(target),
                _ => {
                    let is_shown = |field: &&Field| {
                        !field.role.is_set() && !field.is_assumed() && field.role.form() == Form::Element
                    };
                    let fields = self.graph.fields(target).iter().filter(is_shown);
                    fields
                        .map(|field| self.show(&field.value, depth - 1))
                        .collect::<Option<Vec<_>>>()?
                        .join(" ")
                }
            },
        })
    }
}

fn words(name: &str) -> String {
    name.replace('_', " ").to_lowercase()
}

fn shortened(text: String) -> String {
    match text.char_indices().nth(MAX_QUOTED) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text,
    }
}
