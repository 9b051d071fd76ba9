//! A reader for the subset of XML Schema that the model is written in. `xsd/plm.xsd` explains its annotations.

use std::collections::{BTreeMap, BTreeSet};
use std::{error::Error, fs, path::Path};

use roxmltree::{Document, Node};

const EXTENSION_NAMESPACE: &str = "urn:plm-services:ext:1";

/// The declarations of a schema and of all that it imports and includes.
#[derive(Default)]
pub struct Schema {
    pub types: BTreeMap<String, ComplexType>,
    /// The named lists of reference targets (`m:select`).
    pub selects: BTreeMap<String, Vec<String>>,
}

/// An `xs:complexType`.
pub struct ComplexType {
    pub base: Option<String>,
    pub is_abstract: bool,
    pub is_extension: bool,
    pub elements: Vec<Element>,
    /// The names of the texts that the server keeps and never sends (`m:internal`).
    pub internals: Vec<String>,
}

/// An `xs:element` in a complex type.
pub struct Element {
    pub name: String,
    pub type_name: String,
    pub min: usize,
    /// `None` is unbounded.
    pub max: Option<usize>,
    /// For a reference, the types or selects that it may name.
    pub targets: Vec<String>,
    /// Whether the reference is marked `value="true"`: its targets are part of the holder's meaning.
    pub is_value: bool,
}

impl Schema {
    pub fn read(folder: &Path, entry: &str) -> Result<Self, Box<dyn Error>> {
        let mut schema = Self::default();
        let mut seen = BTreeSet::new();
        let mut pending = vec![entry.to_owned()];
        while let Some(file) = pending.pop() {
            if !seen.insert(file.clone()) {
                continue;
            }
            let text = fs::read_to_string(folder.join(&file)).map_err(|e| format!("{file}: {e}"))?;
            let document = Document::parse(&text).map_err(|e| format!("{file}: {e}"))?;
            let root = document.root_element();
            let locations = root.children().filter_map(|n| n.attribute("schemaLocation"));
            pending.extend(locations.map(str::to_owned));
            schema.add(root).map_err(|e| format!("{file}: {e}"))?;
        }
        Ok(schema)
    }

    fn add(&mut self, root: Node) -> Result<(), Box<dyn Error>> {
        let is_extension = root.attribute("targetNamespace") == Some(EXTENSION_NAMESPACE);
        for select in named(root, "select") {
            self.selects.insert(attribute(select, "name")?, words(select.text()));
        }
        for node in named(root, "complexType") {
            let base = named(node, "extension").next().map(|n| attribute(n, "base"));
            let complex_type = ComplexType {
                base: base.transpose()?,
                is_abstract: node.attribute("abstract") == Some("true"),
                is_extension,
                elements: named(node, "element").map(element).collect::<Result<_, _>>()?,
                internals: named(node, "internal").map(|n| attribute(n, "name")).collect::<Result<_, _>>()?,
            };
            self.types.insert(attribute(node, "name")?, complex_type);
        }
        Ok(())
    }
}

fn element(node: Node) -> Result<Element, Box<dyn Error>> {
    let reference = named(node, "reference").next();
    Ok(Element {
        name: attribute(node, "name")?,
        type_name: attribute(node, "type")?,
        min: node.attribute("minOccurs").map_or(Ok(1), str::parse)?,
        max: match node.attribute("maxOccurs") {
            Some("unbounded") => None,
            other => Some(other.map_or(Ok(1), str::parse)?),
        },
        targets: words(reference.and_then(|n| n.attribute("to"))),
        is_value: reference.is_some_and(|n| n.attribute("value") == Some("true")),
    })
}

fn named<'a, 'i>(node: Node<'a, 'i>, name: &'static str) -> impl Iterator<Item = Node<'a, 'i>> {
    node.descendants().filter(move |n| n.tag_name().name() == name)
}

/// The value of a required attribute, without its namespace prefix.
fn attribute(node: Node, name: &str) -> Result<String, String> {
    let value = node.attribute(name).ok_or_else(|| format!("{node:?} has no {name}"))?;
    Ok(value.split_once(':').map_or(value, |(_, local)| local).to_owned())
}

fn words(text: Option<&str>) -> Vec<String> {
    text.unwrap_or_default().split_whitespace().map(str::to_owned).collect()
}
