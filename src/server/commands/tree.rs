//! The output of `plm tree`: a structure as indented text or as nested JSON.

use std::io::{self, Write};

use serde::Serialize;

use crate::base::text::{pluralize, printable};
use crate::model::geometry::{BoundingBox, Placement};
use crate::model::graph::Objects;
use crate::model::graph::appearance::Appearance;
use crate::model::graph::product::{EACH, ProductStructure};
use crate::model::names::*;
use crate::query::tree::{Row, StructureTree};

/// A deeper row is not indented further, and prints its level. A long chain would otherwise fill the screen with
/// blanks.
const INDENTED_LEVELS: usize = 40;

/// One row of the tree, without its children.
#[derive(Serialize)]
struct Node<'a> {
    id: &'a str,
    name: &'a str,
    version: &'a str,
    uid: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    instance: Option<&'a str>,
    quantity: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    unit: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    placement: Option<Placement>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bounding_box: Option<BoundingBox>,
    #[serde(skip_serializing_if = "Option::is_none")]
    colour: Option<&'a str>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    hidden: bool,
    leaves: u128,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    cycle: bool,
}

impl<'a> Node<'a> {
    fn new(tree: &'a StructureTree, row: &Row) -> Self {
        let view = &tree.view;
        let [id, version, name] = view.id_version_and_name(row.node);
        let (quantity, unit) = row.usage.map_or((1.0, None), |usage| view.quantity(usage));
        Self {
            id,
            name,
            version,
            uid: view.uid(row.node).to_string(),
            instance: row.usage.and_then(|usage| view.text(view.instance(usage)?, Item_instance::Id)),
            quantity,
            unit,
            placement: row.usage.and_then(|usage| view.placement(usage)),
            bounding_box: view.bounding_box(row.node),
            colour: None,
            hidden: false,
            leaves: row.leaves,
            cycle: row.is_cycle,
        }
    }

    fn label(&self) -> String {
        let id = if self.id.trim().is_empty() { "(no id)" } else { self.id };
        let unit = self.unit.filter(|&unit| unit != EACH);
        let parts = [
            Some(id.to_owned()),
            (!self.version.trim().is_empty()).then(|| format!("[{}]", self.version)),
            (!self.name.trim().is_empty() && self.name != self.id).then(|| self.name.to_owned()),
            (self.quantity != 1.0 || unit.is_some())
                .then(|| format!("× {} {}", self.quantity, unit.unwrap_or_default())),
            self.cycle.then(|| "(cycle)".to_owned()),
        ];
        printable(Vec::from_iter(parts.into_iter().flatten()).join("  ").trim_end()).into_owned()
    }
}

pub fn write_text(tree: &StructureTree, out: &mut dyn Write) -> io::Result<()> {
    // For each level above the row: whether more rows follow on it.
    let mut continues = Vec::new();
    for row in tree.rows() {
        continues.truncate(row.level.saturating_sub(1));
        for &more in continues.iter().take(INDENTED_LEVELS) {
            out.write_all(if more { "│   " } else { "    " }.as_bytes())?;
        }
        if row.level > 0 {
            out.write_all(if row.is_last_child { "└── " } else { "├── " }.as_bytes())?;
            continues.push(!row.is_last_child);
        }
        if row.level > INDENTED_LEVELS {
            write!(out, "(level {}) ", row.level)?;
        }
        writeln!(out, "{}", Node::new(tree, &row).label())?;
    }
    let totals = &tree.totals;
    let counts = [
        pluralize(totals.items, "item", "items"),
        pluralize(totals.usages, "usage", "usages"),
        pluralize(totals.leaves, "leaf", "leaves"),
    ];
    writeln!(out, "\n{}", counts.join(", "))
}

/// Writes the tree as nested JSON. It writes the brackets itself, since serde would recurse as deep as the structure.
pub fn write_json(tree: &StructureTree, out: &mut dyn Write) -> io::Result<()> {
    open_object(&tree.totals, "roots", out)?;
    let mut open = 0;
    // The appearance at each level of the current path. Entry 0 is the default, above the roots.
    let mut appearances = vec![Appearance::default()];
    for row in tree.rows() {
        if open > row.level {
            write!(out, "{},", "]}".repeat(open - row.level))?;
        }
        appearances.truncate(row.level + 1);
        // In a tree that goes up, a row is not an occurrence in the row above, so it inherits no appearance.
        let (above, usage) = if tree.up { (0, None) } else { (row.level, row.usage) };
        let instance = usage.and_then(|usage| tree.view.instance(usage));
        let appearance = appearances[above].descend(&tree.view, instance, row.node);
        let node =
            Node { colour: appearance.colour(), hidden: appearance.is_hidden(), ..Node::new(tree, &row) };
        open_object(&node, "children", out)?;
        appearances.push(appearance);
        open = row.level + 1;
    }
    writeln!(out, "{}", "]}".repeat(open + 1))
}

/// Writes `value` as a JSON object that is left open, and opens an array in one more field, named `list`.
fn open_object(value: &impl Serialize, list: &str, out: &mut dyn Write) -> io::Result<()> {
    let mut json = serde_json::to_string(value)?;
    json.pop();
    write!(out, "{json},\"{list}\":[")
}
