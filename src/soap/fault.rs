//! Faults: the one mapping from the kinds of error to the exceptions of PLM Services 3.7.

use super::messages::{PlmException, to_xml};
use super::{Reply, Version};
use crate::error::{Error, ErrorKind};
use crate::formats::xml::{Element, escape};

/// A message may quote its request. It is cut here, so that a reply or a log line stays short.
const LONGEST_MESSAGE: usize = 2000;

pub struct Fault {
    version: Version,
    code: Code,
    message: String,
    /// XML that says more: the content of the detail if the body is at fault, else SOAP 1.2 headers.
    more: String,
}

#[derive(Clone, Copy, PartialEq, Debug)]
enum Code {
    VersionMismatch,
    MustUnderstand,
    Client,
    Server,
}

impl Fault {
    pub fn of(error: Error, version: Version) -> Self {
        let (code, exception, uid) = match error.kind() {
            ErrorKind::Authentication => (Code::Client, "Authentication_exception", None),
            ErrorKind::Authorization => (Code::Client, "Authorization_exception", None),
            ErrorKind::SessionExpired => (Code::Client, "Timeout_exception", None),
            ErrorKind::NoSuchObject(uid) => (Code::Client, "Object_not_exist_exception", Some(uid)),
            ErrorKind::QueryNotSupported => (Code::Client, "Query_not_supported_exception", None),
            ErrorKind::Invalid | ErrorKind::Limit => (Code::Client, "PLM_exception", None),
            ErrorKind::Server => (Code::Server, "PLM_exception", None),
        };
        let message = one_line(&error.to_string());
        let exception = PlmException {
            subtype: format!("svc:{exception}"),
            message: message.clone(),
            object_uid: uid.map(|uid| one_line(uid)),
        };
        Self { version, code, message, more: to_xml(&exception).unwrap_or_default() }
    }

    pub(super) fn version_mismatch(root: Element, version: Version) -> Self {
        let [old, new] = Version::ALL.map(Version::namespace);
        let found = root.namespace().unwrap_or("no namespace");
        let message = one_line(&format!("the envelope must be in {old} or {new}, and is in {found}"));
        let supported = [new, old].map(|namespace| naming("SupportedEnvelope", namespace, "Envelope"));
        let more = format!("<soap:Upgrade>{}</soap:Upgrade>", supported.concat());
        Self { version, code: Code::VersionMismatch, message, more }
    }

    pub(super) fn not_understood(header: Element, version: Version) -> Self {
        let message = one_line(&format!("the mandatory header <{}> is not understood", header.name()));
        let more = naming("NotUnderstood", header.namespace().unwrap_or_default(), header.name());
        Self { version, code: Code::MustUnderstand, message, more }
    }

    pub fn into_reply(self) -> Reply {
        let Self { version, code, message, more } = self;
        match code {
            Code::Server => tracing::warn!(?message, "a request failed"),
            // The message may quote a broken login, password and all.
            _ => tracing::debug!(?code, "a request was refused"),
        }
        let text = escape::to_string(&message, escape::text);
        // SOAP 1.1, 4.4: there is a detail if, and only if, the fault is about the body.
        let is_about_body = matches!(code, Code::Client | Code::Server);
        let detail = |name| if is_about_body { format!("<{name}>{more}</{name}>") } else { String::new() };
        if version == Version::Soap11 {
            let fault = format!(
                "<faultcode>soap:{code:?}</faultcode><faultstring>{text}</faultstring>{}",
                detail("detail")
            );
            return Reply::fault(500, version, "", &fault);
        }
        // SOAP 1.2 part 2, 7.5.2.2.
        let (status, value) = match code {
            Code::VersionMismatch => (500, "VersionMismatch"),
            Code::MustUnderstand => (500, "MustUnderstand"),
            Code::Client => (400, "Sender"),
            Code::Server => (500, "Receiver"),
        };
        let fault = format!(
            "<soap:Code><soap:Value>soap:{value}</soap:Value></soap:Code>\
             <soap:Reason><soap:Text xml:lang=\"en\">{text}</soap:Text></soap:Reason>{}",
            detail("soap:Detail")
        );
        Reply::fault(status, version, if is_about_body { "" } else { &more }, &fault)
    }
}

/// A SOAP 1.2 element that names another by its attribute `qname`.
fn naming(element: &str, namespace: &str, name: &str) -> String {
    match escape::to_string(namespace, escape::attribute).as_str() {
        "" => format!("<soap:{element} qname=\"{name}\"/>"),
        namespace => format!("<soap:{element} qname=\"n:{name}\" xmlns:n=\"{namespace}\"/>"),
    }
}

fn one_line(text: &str) -> String {
    let is_unfit = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    text.chars().take(LONGEST_MESSAGE).map(|c| if is_unfit(c) { ' ' } else { c }).collect()
}
