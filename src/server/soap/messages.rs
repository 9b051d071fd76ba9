//! The fixed message types of `xsd/services.xsd`: sessions, exceptions, message lists and properties.

use yaserde::YaSerialize;
use yaserde::ser::{Config, to_string_with_config};
use yaserde_derive::YaSerialize;

use crate::base::choice::Choice;
use crate::base::error::{Error, Result, did_you_mean};
use crate::formats::xml::{Element, escape};
use crate::service::Message;

/// The response of `get_connection`.
#[derive(YaSerialize)]
#[yaserde(rename = "response")]
pub struct PlmSession {
    #[yaserde(rename = "Location")]
    pub location: String,
    #[yaserde(rename = "Session_context")]
    pub context: SessionContext,
}

/// The id and the signature that a client sends with each call of a session.
#[derive(YaSerialize)]
pub struct SessionContext {
    #[yaserde(rename = "Id")]
    pub id: String,
    #[yaserde(rename = "Signature")]
    pub signature: String,
}

/// The exception in the `detail` of a fault.
#[derive(YaSerialize)]
#[yaserde(
    rename = "Fault",
    prefix = "svc",
    namespaces = {
        "svc" = "http://www.omg.org/PLMServices1.0/Services",
        "xsi" = "http://www.w3.org/2001/XMLSchema-instance",
    }
)]
pub struct PlmException {
    #[yaserde(attribute = true, prefix = "xsi", rename = "type")]
    pub subtype: String,
    #[yaserde(rename = "Message")]
    pub message: String,
    #[yaserde(rename = "Object_uid")]
    pub object_uid: Option<String>,
}

/// The `response` of `write` or `insert`. It is written in chunks, since it has a message for each new object.
pub struct MessageList {
    messages: std::vec::IntoIter<Message>,
    has_begun: bool,
}

impl MessageList {
    const START: &str = "<response xmlns:svc=\"http://www.omg.org/PLMServices1.0/Services\" \
                         xmlns:xsi=\"http://www.w3.org/2001/XMLSchema-instance\">";
    const CHUNK_BYTES: usize = 60_000;

    pub fn new(messages: Vec<Message>) -> Self {
        Self { messages: messages.into_iter(), has_begun: false }
    }

    /// Appends the next chunk. Returns whether there may be more.
    pub fn write_chunk(&mut self, out: &mut Vec<u8>) -> bool {
        if !std::mem::replace(&mut self.has_begun, true) {
            out.extend(Self::START.as_bytes());
        }
        let full = out.len() + Self::CHUNK_BYTES;
        while out.len() < full {
            let Some(message) = self.messages.next() else {
                out.extend(b"</response>");
                return false;
            };
            write_message(message, out);
        }
        true
    }
}

fn write_message(message: Message, out: &mut Vec<u8>) {
    let (subtype, text, uid, new_uid) = match message {
        Message::UidChanged { uid, new } => ("Object_uid_changed_message", None, uid, Some(new.to_string())),
        Message::NotWritten { uid, reason } => ("Object_not_written_message", Some(reason), uid, None),
        Message::Overwritten { uid, warning } => ("PLM_message", Some(warning), uid, None),
        Message::Note(note) => ("PLM_message", Some(note), String::new(), None),
    };
    out.extend(format!("<PLM_message xsi:type=\"svc:{subtype}\">").as_bytes());
    for (name, value) in [("Message", text), ("Object_uid", Some(uid)), ("New_object_uid", new_uid)] {
        if let Some(value) = value {
            out.extend(format!("<{name}>{}</{name}>", escape::to_string(&value, escape::text)).as_bytes());
        }
    }
    out.extend(b"</PLM_message>");
}

pub fn to_xml(message: &impl YaSerialize) -> Result<String> {
    let config = Config { write_document_declaration: false, ..Config::default() };
    to_string_with_config(message, &config).map_err(Error::server)
}

/// The name-value pairs of an `ArrayOfPLM_property`. yaserde is not used, since it would trim a password and log it.
pub struct Properties<'d>(pub Option<Element<'d>>);

impl<'d> Properties<'d> {
    pub fn text(&self, name: &str) -> Option<&'d str> {
        self.value(name).map(Element::text)
    }

    /// All values of a property that may be given several times.
    pub fn texts(&self, name: &str) -> impl Iterator<Item = &'d str> {
        self.values(name).map(Element::text)
    }

    pub fn flag(&self, name: &str) -> Result<bool> {
        let Some(value) = self.value(name) else { return Ok(false) };
        match value.text().trim().to_ascii_lowercase().as_str() {
            "true" | "1" => Ok(true),
            "false" | "0" | "" => Ok(false),
            _ => Err(value.error(format_args!("the property {name} is either true or false"))),
        }
    }

    /// Parses a property, or returns `None` if it is absent or empty. `what` describes the valid values for a fault.
    pub fn parsed<T>(&self, name: &str, what: &str, parse: impl Fn(&str) -> Option<T>) -> Result<Option<T>> {
        let value = self.value(name).filter(|value| !value.text().trim().is_empty());
        let parse = |value: Element| {
            let text = value.text().trim();
            parse(text)
                .ok_or_else(|| value.error(format_args!("the property {name} is {what}, not {text:?}")))
        };
        value.map(parse).transpose()
    }

    /// Parses a property whose values are those of the command-line flag of the same name.
    pub fn choice<T: Choice + Default>(&self, name: &str) -> Result<T> {
        let what = format!("one of {}", Vec::from_iter(T::names()).join(", "));
        Ok(self.parsed(name, &what, T::named)?.unwrap_or_default())
    }

    /// Refuses any property that is not in `known`, so that a mistyped name, such as that of `dry_run`, is noticed.
    pub fn allow_only(&self, known: &[&str]) -> Result<()> {
        let mut names =
            self.0.iter().flat_map(|list| list.children()).filter_map(|property| property.child("Name"));
        match names.find(|name| !known.iter().any(|known| name.text().trim().eq_ignore_ascii_case(known))) {
            Some(name) => Err(name.error(format_args!(
                "there is no property {}{}",
                name.text(),
                did_you_mean(name.text(), known.iter().copied())
            ))),
            None => Ok(()),
        }
    }

    fn value(&self, name: &str) -> Option<Element<'d>> {
        self.values(name).next()
    }

    fn values(&self, name: &str) -> impl Iterator<Item = Element<'d>> {
        let is_wanted = move |property: &Element| {
            property.child("Name").is_some_and(|found| found.text().trim().eq_ignore_ascii_case(name))
        };
        self.0
            .into_iter()
            .flat_map(|list| list.children())
            .filter(is_wanted)
            .filter_map(|it| it.child("Value"))
    }
}
