//! Reads the envelopes of SOAP 1.1, as WS-I Basic Profile 1.1 narrows them, and of SOAP 1.2.

use super::Fault;
use crate::base::error::Result;
use crate::formats::xml::Element;

/// Toolkits put this header in five different namespaces, so only its local name counts.
const SESSION_HEADER: &str = "session_context";

/// A version of SOAP.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Version {
    Soap11,
    Soap12,
}

impl Version {
    pub(super) const ALL: [Self; 2] = [Self::Soap11, Self::Soap12];

    pub fn from_media_type(media_type: &str) -> Option<Self> {
        let known = [("text/xml", Self::Soap11), ("application/soap+xml", Self::Soap12)];
        known.into_iter().find(|(own, _)| own.eq_ignore_ascii_case(media_type)).map(|(_, version)| version)
    }

    pub fn content_type(self) -> &'static str {
        match self {
            Self::Soap11 => "text/xml; charset=utf-8",
            Self::Soap12 => "application/soap+xml; charset=utf-8",
        }
    }

    pub(super) fn namespace(self) -> &'static str {
        match self {
            Self::Soap11 => "http://schemas.xmlsoap.org/soap/envelope/",
            Self::Soap12 => "http://www.w3.org/2003/05/soap-envelope",
        }
    }

    /// Whether a header is addressed to this server and may not be ignored (SOAP 1.1, 4.2; SOAP 1.2, 5.2).
    fn must_understand(self, header: Element) -> bool {
        let attribute = |name| header.attribute_in(self.namespace(), name).map_or("", str::trim);
        let is_ours = || match self {
            Self::Soap11 => matches!(attribute("actor"), "" | "http://schemas.xmlsoap.org/soap/actor/next"),
            Self::Soap12 => matches!(
                attribute("role"),
                "" | "http://www.w3.org/2003/05/soap-envelope/role/next"
                    | "http://www.w3.org/2003/05/soap-envelope/role/ultimateReceiver"
            ),
        };
        matches!(attribute("mustUnderstand"), "1" | "true") && is_ours()
    }
}

/// A checked envelope: of a known version, with one operation, and with no mandatory header that the server lacks.
#[derive(Clone, Copy)]
pub struct Envelope<'d> {
    pub version: Version,
    pub root: Element<'d>,
    /// The element in the body, which is named after the operation.
    pub wrapper: Element<'d>,
}

impl<'d> Envelope<'d> {
    /// Checks the envelope `root`. If its version cannot be told, the fault uses `announced`, that of the media type.
    pub fn read(root: Element<'d>, announced: Version) -> Result<Self, Fault> {
        if root.name() != "Envelope" {
            let error = root.error(format_args!("a SOAP message is an <Envelope>, not <{}>", root.name()));
            return Err(Fault::from_error(error, announced));
        }
        let version = Version::ALL.into_iter().find(|version| root.namespace() == Some(version.namespace()));
        let version = version.ok_or_else(|| Fault::version_mismatch(root, announced))?;
        let mut unknown = headers(root).filter(|header| header.name() != SESSION_HEADER);
        if let Some(header) = unknown.find(|&header| version.must_understand(header)) {
            return Err(Fault::not_understood(header, version));
        }
        let wrapper = wrapper(root).map_err(|error| Fault::from_error(error, version))?;
        Ok(Self { version, root, wrapper })
    }
}

/// The id and the signature in the envelope's header `session_context`.
pub fn session_context(root: Element<'_>) -> Option<(&str, &str)> {
    let context = headers(root).find(|header| header.name() == SESSION_HEADER)?;
    let field = |name| context.child(name).map_or("", |field| field.text().trim());
    Some((field("Id"), field("Signature")))
}

/// The one element in the body of an envelope.
pub fn wrapper(root: Element<'_>) -> Result<Element<'_>> {
    let mut children = root.children().peekable();
    children.next_if(|child| child.name() == "Header");
    let body = children.next_if(|child| child.name() == "Body");
    // Basic Profile R1011.
    if let Some(stray) = children.next() {
        let message = "an envelope holds an optional <Header>, then <Body>, and nothing else";
        return Err(stray.error(format_args!("<{}> is out of place: {message}", stray.name())));
    }
    let body = body.ok_or_else(|| root.error("the envelope has no <Body>"))?;
    let mut operations = body.children();
    match (operations.next(), operations.next()) {
        (Some(wrapper), None) => Ok(wrapper),
        (None, _) => Err(body.error("the body names no operation")),
        (_, Some(second)) => Err(second.error("a body holds only one operation")),
    }
}

/// A parameter of an operation. Case is ignored, since the standard's examples write `<Query>`.
pub fn parameter<'d>(wrapper: Element<'d>, name: &str) -> Result<Element<'d>> {
    let part = wrapper.children().find(|part| part.name().eq_ignore_ascii_case(name));
    part.ok_or_else(|| wrapper.error(format_args!("the operation {} needs <{name}> in it", wrapper.name())))
}

fn headers(root: Element<'_>) -> impl Iterator<Item = Element<'_>> {
    root.child("Header").into_iter().flat_map(Element::children)
}
