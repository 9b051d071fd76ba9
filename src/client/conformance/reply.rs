//! The parser of SOAP replies. It checks the envelope, the operation's wrapper element and the service types against
//! the WSDL.

use super::client::{ENVELOPE_NAMESPACE, Operation, SERVICE_NAMESPACE};
use super::container;
use crate::base::error::Result;
use crate::formats::xml::{Element, XSI_NAMESPACE};

/// An element of a service type: its name, its type, and how often it occurs at least and at most.
type Member = (&'static str, &'static str, usize, usize);

/// Each type that a reply can hold, with its base type and its own members.
const SERVICE_TYPES: [(&str, &str, &[Member]); 12] = [
    ("PLM_session", "", &[("Location", "string", 1, 1), ("Session_context", "PLM_session_context", 1, 1)]),
    ("PLM_session_context", "", &[("Id", "string", 0, 1), ("Signature", "string", 0, 1)]),
    ("ArrayOfPLM_message", "", &[("PLM_message", "PLM_message", 0, usize::MAX)]),
    ("PLM_message", "", &[("Message", "string", 0, 1), ("Object_uid", "string", 1, 1)]),
    ("Object_uid_changed_message", "PLM_message", &[("New_object_uid", "string", 1, 1)]),
    ("Object_not_written_message", "PLM_message", &[]),
    ("PLM_exception", "", &[("Message", "string", 1, 1), ("Cause", "PLM_exception", 0, 1)]),
    ("Authentication_exception", "PLM_exception", &[]),
    ("Authorization_exception", "PLM_exception", &[]),
    ("Object_not_exist_exception", "PLM_exception", &[("Object_uid", "string", 1, 1)]),
    ("Query_not_supported_exception", "PLM_exception", &[]),
    ("Timeout_exception", "PLM_exception", &[]),
];

/// A valid reply: either a result or a fault.
pub struct Reply<'d> {
    /// The element that checks are evaluated on: the part `response` or the exception. If there is neither, it is the
    /// operation's wrapper or the SOAP `Fault`.
    pub content: Element<'d>,
    pub fault: Option<Fault<'d>>,
}

/// The type and the message of a SOAP fault.
pub struct Fault<'d> {
    /// The type of the exception, if the fault has one.
    pub exception: Option<&'d str>,
    pub message: &'d str,
}

impl<'d> Reply<'d> {
    /// Validates the envelope and the HTTP status of a reply to `operation`, and finds its content.
    pub fn parse(
        envelope: Element<'d>,
        status: u16,
        operation: Operation,
        has_extensions: bool,
    ) -> Result<Self> {
        expect_element(envelope, Some(ENVELOPE_NAMESPACE), "Envelope")?;
        let body = envelope.child("Body").ok_or_else(|| envelope.error("the envelope has no Body"))?;
        let wrapper = only_child(expect_element(body, Some(ENVELOPE_NAMESPACE), "Body")?)?;
        let is_fault = wrapper.name() == "Fault";
        let right_status = if is_fault { 500 } else { 200 };
        if status != right_status {
            return Err(wrapper.error(format_args!("the HTTP status is {status}, not {right_status}")));
        }
        if is_fault {
            return Self::from_fault(expect_element(wrapper, Some(ENVELOPE_NAMESPACE), "Fault")?);
        }
        expect_element(wrapper, Some(&operation.namespace()), &format!("{}Response", operation.name))?;
        let Some(ty) = operation.response else {
            return check_members(wrapper, &[]).map(|()| Self { content: wrapper, fault: None });
        };
        let content = expect_element(only_child(wrapper)?, None, "response")?;
        if ty == "PLM_container" {
            container::check(content, has_extensions)
        } else {
            check_type(content, ty)
        }?;
        Ok(Self { content, fault: None })
    }

    fn from_fault(fault: Element<'d>) -> Result<Self> {
        let part =
            |name| fault.child(name).ok_or_else(|| fault.error(format_args!("the fault has no {name}")));
        let message = part("faultcode").and(part("faultstring"))?.text();
        let Some(content) = fault.child("detail").and_then(|detail| detail.child("Fault")) else {
            return Ok(Self { content: fault, fault: Some(Fault { exception: None, message }) });
        };
        check_type(expect_element(content, Some(SERVICE_NAMESPACE), "Fault")?, "PLM_exception")?;
        let exception = Some(xsi_type(content).map_or("PLM_exception", |(_, name)| name));
        Ok(Self { content, fault: Some(Fault { exception, message }) })
    }
}

/// The namespace and the name of the type that `xsi:type` gives.
pub fn xsi_type(element: Element<'_>) -> Option<(Option<String>, &str)> {
    let written = element.attribute_in(XSI_NAMESPACE, "type")?.trim();
    let (prefix, name) = written.split_once(':').unwrap_or(("", written));
    Some((element.namespace_for(prefix), name))
}

/// Checks the name and the namespace of an element, and returns it.
pub fn expect_element<'d>(element: Element<'d>, namespace: Option<&str>, name: &str) -> Result<Element<'d>> {
    if element.name() != name {
        return Err(element.error(format_args!("expected {name}, found {}", element.name())));
    }
    if element.namespace() != namespace {
        let [right, found] = [namespace, element.namespace()].map(|uri| uri.unwrap_or("no namespace"));
        return Err(element.error(format_args!("{name} must be in {right}, and is in {found}")));
    }
    Ok(element)
}

/// Matches the children of `parent` to an `xs:sequence`. Each entry is a name, the least and the greatest number of
/// occurrences, and a value of the caller's. Returns each child with the value of its entry.
pub fn match_sequence<'d, 'n, T: Copy>(
    parent: Element<'d>,
    entries: impl Iterator<Item = (&'n str, usize, usize, T)>,
) -> Result<Vec<(Element<'d>, T)>> {
    check_no_text(parent)?;
    let (mut children, mut matched) = (parent.children().peekable(), Vec::new());
    for (name, min, max, entry) in entries {
        let before = matched.len();
        let run = std::iter::from_fn(|| children.next_if(|child| child.name() == name)).take(max);
        matched.extend(run.map(|child| (child, entry)));
        if matched.len() - before < min {
            let place = children.peek().copied().unwrap_or(parent);
            return Err(place.error(format_args!("{} needs {min} {name} at this place", parent.name())));
        }
    }
    match children.next() {
        Some(child) => {
            Err(child.error(format_args!("{} allows no {} at this place", parent.name(), child.name())))
        }
        None => Ok(matched),
    }
}

pub fn check_no_text(element: Element) -> Result<()> {
    let has_text = !element.text().trim_ascii().is_empty();
    if has_text { Err(element.error(format_args!("{} allows no text", element.name()))) } else { Ok(()) }
}

pub fn check_no_children(element: Element) -> Result<()> {
    let child = element.children().next();
    child.map_or(Ok(()), |child| Err(child.error(format_args!("{} allows only text", element.name()))))
}

/// Checks an element against a service type. It recurses along `Cause`, no deeper than `limits.xml_depth`.
fn check_type(element: Element, declared: &str) -> Result<()> {
    if declared == "string" {
        return check_no_children(element);
    }
    let (namespace, name) = xsi_type(element).unwrap_or((Some(SERVICE_NAMESPACE.into()), declared));
    let row = |name| SERVICE_TYPES.iter().find(|row| row.0 == name);
    let fits = |(_, base, _): &&(_, &str, _)| name == declared || *base == declared;
    let Some((_, base, own)) =
        row(name).filter(fits).filter(|_| namespace.as_deref() == Some(SERVICE_NAMESPACE))
    else {
        return Err(element.error(format_args!("the WSDL has no kind of {declared} that is called {name}")));
    };
    check_members(element, &[row(base).map_or(&[][..], |base| base.2), own].concat())
}

fn check_members(element: Element, members: &[Member]) -> Result<()> {
    let children = match_sequence(element, members.iter().map(|&(name, ty, min, max)| (name, min, max, ty)))?;
    children
        .into_iter()
        .try_for_each(|(child, ty)| check_type(expect_element(child, None, child.name())?, ty))
}

fn only_child(parent: Element<'_>) -> Result<Element<'_>> {
    let mut children = parent.children();
    let only = children.next().filter(|_| children.next().is_none());
    only.ok_or_else(|| parent.error(format_args!("{} must hold exactly one element", parent.name())))
}
