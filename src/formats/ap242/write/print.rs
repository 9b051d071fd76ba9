//! The printer that turns entities into XML text, one root entity at a time.

use std::io;

use foldhash::{HashMap, HashSet};

use super::entity::{AttributeValue, Entity, Uid};
use super::schema::{self, Attribute, ID};
use crate::formats::xml::{XSI_NAMESPACE, escape};

/// The namespace of the domain model's fifth edition, which belongs to Edition 4 of AP242.
const NAMESPACE: &str = "https://standards.iso.org/iso/ts/10303/-4442/ed-5/tech/xml-schema/domain_model";

const BUFFER_BYTES: usize = 64 * 1024;

/// A buffered writer of one AP242 XML file. It also assigns the uids.
pub struct Printer<'a> {
    out: &'a mut dyn io::Write,
    buffer: Vec<u8>,
    depth: usize,
    /// The uids written so far. If an object is written in several places, only the first gets its uid.
    used_uids: HashSet<Uid>,
    /// How many uids have been given to entities that have none of their own.
    generated_uids: usize,
    /// The uid given to each shared entity.
    shared: HashMap<Entity, String>,
    /// The shared entities that have been referred to and are not written yet.
    waiting: Vec<(Entity, String)>,
}

impl<'a> Printer<'a> {
    /// Begins the file. The header has no time stamp, so that the same data give the same file.
    pub fn start(out: &'a mut dyn io::Write, name: &str) -> io::Result<Self> {
        out.write_all(b"<?xml version=\"1.0\" encoding=\"UTF-8\"?>")?;
        let (piece, depth, used, numbered, shared, waiting) = Default::default();
        let mut printer =
            Self { out, buffer: piece, depth, used_uids: used, generated_uids: numbered, shared, waiting };
        printer.open("n0:Uos", &[("xmlns:n0", NAMESPACE), ("xmlns:xsi", XSI_NAMESPACE)]);
        printer.open("Header", &[]);
        printer.leaf("Name", &[], name);
        printer.leaf("OriginatingSystem", &[], env!("CARGO_PKG_NAME"));
        printer.close("Header");
        printer.open("DataContainer", &[("xsi:type", "n0:AP242DataContainer")]);
        Ok(printer)
    }

    /// Prints a top-level entity, and then the shared entities that it is the first to refer to.
    pub fn root(&mut self, entity: &Entity) -> io::Result<()> {
        let uid = self.uid_for(entity);
        self.entity(base_type(entity), entity, &uid);
        while let Some((entity, uid)) = self.waiting.pop() {
            self.entity(base_type(&entity), &entity, &uid);
        }
        if self.buffer.len() >= BUFFER_BYTES {
            self.out.write_all(&self.buffer)?;
            self.buffer.clear();
        }
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.close("DataContainer");
        self.close("n0:Uos");
        self.buffer.push(b'\n');
        self.out.write_all(&self.buffer)
    }

    fn entity(&mut self, element: &str, entity: &Entity, uid: &str) {
        let kind = schema::entity_type(entity.kind);
        if kind.ancestry.len() > 1 {
            self.open(element, &[("uid", uid), ("xsi:type", &format!("n0:{}", entity.kind))]);
        } else {
            self.open(element, &[("uid", uid)]);
        }
        for attribute in &kind.attributes {
            let values = entity.values.iter().filter(|value| value.0 == attribute.name);
            self.attribute(attribute, &values.map(|value| &value.1).collect::<Vec<_>>());
        }
        self.close(element);
    }

    fn attribute(&mut self, attribute: &Attribute, values: &[&AttributeValue]) {
        match (attribute.member, values) {
            (_, []) => {}
            (Some(ID), [AttributeValue::Text(id)]) => self.leaf(attribute.name, &[("id", id)], ""),
            (Some(member), _) => {
                self.open(attribute.name, &[]);
                values.iter().for_each(|value| self.value(member, value));
                self.close(attribute.name);
            }
            (None, _) => values.iter().for_each(|value| self.value(attribute.name, value)),
        }
    }

    fn value(&mut self, element: &str, value: &AttributeValue) {
        match value {
            AttributeValue::Text(text) => self.leaf(element, &[], text),
            AttributeValue::Localized(text, language) => {
                let uid = self.next_uid();
                let mut attributes = vec![("uid", &*uid)];
                attributes.extend(language.as_deref().map(|language| ("lang", language)));
                self.leaf("LocalizedString", &attributes, text);
            }
            AttributeValue::Identifier { id, role, context } => {
                let (uid, role) = (self.next_uid(), self.share(role));
                let context = context.map(|context| format_uid(Uid::Of(context)));
                let mut attributes = vec![("uid", &*uid), ("id", id), ("idRoleRef", &role)];
                attributes.extend(context.as_deref().map(|context| ("idContextRef", context)));
                self.leaf("Identifier", &attributes, "");
            }
            AttributeValue::Reference(uid) => self.leaf(element, &[("uidRef", &format_uid(*uid))], ""),
            AttributeValue::Entity(entity) if entity.is_shared => {
                let uid = self.share(entity);
                self.leaf(element, &[("uidRef", &uid)], "");
            }
            AttributeValue::Entity(entity) => {
                let uid = self.uid_for(entity);
                self.entity(element, entity, &uid);
            }
            AttributeValue::Choice(member, value) => self.value(member, value),
        }
    }

    /// Returns the uid of a shared entity, and queues the entity for printing if it is new.
    fn share(&mut self, entity: &Entity) -> String {
        if let Some(uid) = self.shared.get(entity) {
            return uid.clone();
        }
        let uid = self.uid_for(entity);
        self.shared.insert(entity.clone(), uid.clone());
        self.waiting.push((entity.clone(), uid.clone()));
        uid
    }

    fn uid_for(&mut self, entity: &Entity) -> String {
        entity.uid.filter(|&uid| self.used_uids.insert(uid)).map_or_else(|| self.next_uid(), format_uid)
    }

    fn next_uid(&mut self) -> String {
        self.generated_uids += 1;
        format!("e{}", self.generated_uids)
    }

    fn open(&mut self, element: &str, attributes: &[(&str, &str)]) {
        self.start_tag(element, attributes);
        self.buffer.push(b'>');
        self.depth += 1;
    }

    fn close(&mut self, element: &str) {
        self.depth -= 1;
        self.new_line();
        self.push(&["</", element, ">"]);
    }

    fn leaf(&mut self, element: &str, attributes: &[(&str, &str)], text: &str) {
        self.start_tag(element, attributes);
        if text.is_empty() {
            return self.push(&["/>"]);
        }
        self.buffer.push(b'>');
        escape::text(&mut self.buffer, text);
        self.push(&["</", element, ">"]);
    }

    fn start_tag(&mut self, element: &str, attributes: &[(&str, &str)]) {
        self.new_line();
        self.push(&["<", element]);
        for (name, value) in attributes {
            self.push(&[" ", name, "=\""]);
            escape::attribute(&mut self.buffer, value);
            self.buffer.push(b'"');
        }
    }

    fn new_line(&mut self) {
        self.buffer.push(b'\n');
        self.buffer.extend(std::iter::repeat_n(b' ', self.depth));
    }

    fn push(&mut self, pieces: &[&str]) {
        self.buffer.extend(pieces.iter().flat_map(|piece| piece.bytes()));
    }
}

/// The topmost supertype, which is the element name of a top-level entity.
fn base_type(entity: &Entity) -> &'static str {
    schema::entity_type(entity.kind).ancestry.last().unwrap_or(&entity.kind)
}

fn format_uid(uid: Uid) -> String {
    match uid {
        Uid::Of(id) => format!("o{}", id.0),
        Uid::Secondary(id) => format!("o{}-part", id.0),
    }
}
