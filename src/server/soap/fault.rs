//! SOAP faults, and the one mapping from the kinds of error to the exceptions of PLM Services 3.7.

use super::messages::{PlmException, to_xml};
use super::{Reply, Version};
use crate::base::error::{Error, ErrorKind};
use crate::base::request_id::RequestId;
use crate::formats::xml::{Element, escape};

/// A fault's message is cut to this many characters. It may quote the request, and replies and log lines must be short.
const MAX_MESSAGE_CHARS: usize = 2000;

/// An error that is ready to be sent as a SOAP fault.
pub struct Fault {
    version: Version,
    code: FaultCode,
    kind: ErrorKind,
    operation: Option<&'static str>,
    message: String,
    /// More XML: the content of `detail` if the fault is about the body, and else headers for SOAP 1.2.
    extra_xml: String,
}

/// The fault code, by its name in SOAP 1.1. `Debug` writes that name into the reply.
#[derive(Clone, Copy, PartialEq, Debug)]
enum FaultCode {
    VersionMismatch,
    MustUnderstand,
    Client,
    Server,
}

impl Fault {
    pub fn from_error(error: Error, version: Version) -> Self {
        let (code, exception, uid) = match error.kind() {
            ErrorKind::Authentication => (FaultCode::Client, "Authentication_exception", None),
            ErrorKind::Authorization => (FaultCode::Client, "Authorization_exception", None),
            ErrorKind::SessionExpired => (FaultCode::Client, "Timeout_exception", None),
            ErrorKind::NoSuchObject(uid) => (FaultCode::Client, "Object_not_exist_exception", Some(uid)),
            ErrorKind::QueryNotSupported => (FaultCode::Client, "Query_not_supported_exception", None),
            ErrorKind::Invalid | ErrorKind::Limit => (FaultCode::Client, "PLM_exception", None),
            ErrorKind::Server | ErrorKind::Busy => (FaultCode::Server, "PLM_exception", None),
        };
        if *error.kind() == ErrorKind::Server {
            tracing::warn!("a request failed {:?}", one_line(&error.to_string()));
        }
        let message = one_line(&error.for_client());
        let exception = PlmException {
            subtype: format!("svc:{exception}"),
            message: message.clone(),
            object_uid: uid.map(|uid| one_line(uid)),
        };
        let more = to_xml(&exception).unwrap_or_default();
        Self { kind: error.kind().clone(), ..Self::new(version, code, message, more) }
    }

    fn new(version: Version, code: FaultCode, message: String, more: String) -> Self {
        Self { version, code, kind: ErrorKind::Invalid, operation: None, message, extra_xml: more }
    }

    pub(super) fn in_operation(self, name: &'static str) -> Self {
        Self { operation: Some(name), ..self }
    }

    pub(super) fn version_mismatch(root: Element, version: Version) -> Self {
        let [old, new] = Version::ALL.map(Version::namespace);
        let found = root.namespace().unwrap_or("no namespace");
        let message = one_line(&format!("the envelope must be in {old} or {new}, and is in {found}"));
        let supported = [new, old].map(|namespace| qname_element("SupportedEnvelope", namespace, "Envelope"));
        let more = format!("<soap:Upgrade>{}</soap:Upgrade>", supported.concat());
        Self::new(version, FaultCode::VersionMismatch, message, more)
    }

    pub(super) fn not_understood(header: Element, version: Version) -> Self {
        let message = one_line(&format!("the mandatory header <{}> is not understood", header.name()));
        let more = qname_element("NotUnderstood", header.namespace().unwrap_or_default(), header.name());
        Self::new(version, FaultCode::MustUnderstand, message, more)
    }

    pub fn into_reply(self) -> Reply {
        // The message is not logged: it may quote a malformed login, with its password.
        tracing::debug!(code = ?self.code, "a request was refused");
        let mut reply = self.write(RequestId::current().as_ref().map(RequestId::as_str));
        if self.kind == ErrorKind::Busy {
            reply.status = 503;
        }
        (reply.operation, reply.failure) = (self.operation, Some(self.kind));
        reply
    }

    /// Writes the fault's envelope. The request id goes into a header, which generated clients skip.
    ///
    /// Only a server fault also has the id in its text, since someone must then look it up in the log. The text of a
    /// client fault stays the same each time, because programs compare it.
    fn write(&self, request_id: Option<&str>) -> Reply {
        let (version, code, more) = (self.version, self.code, &self.extra_xml);
        let (mut text, mut headers) = (escape::to_string(&self.message, escape::text), String::new());
        if let Some(id) = request_id {
            headers = format!("<ext:Request_id xmlns:ext=\"urn:plm-services:ext:1\">{id}</ext:Request_id>");
            if code == FaultCode::Server {
                text += &format!(" (request {id})");
            }
        }
        // SOAP 1.1, 4.4: there is a detail if, and only if, the fault is about the body.
        let is_about_body = matches!(code, FaultCode::Client | FaultCode::Server);
        let detail = |name| if is_about_body { format!("<{name}>{more}</{name}>") } else { String::new() };
        if version == Version::Soap11 {
            let fault = format!(
                "<faultcode>soap:{code:?}</faultcode><faultstring>{text}</faultstring>{}",
                detail("detail")
            );
            return Reply::fault(500, version, &headers, &fault);
        }
        // SOAP 1.2 part 2, 7.5.2.2.
        let (status, value) = match code {
            FaultCode::VersionMismatch => (500, "VersionMismatch"),
            FaultCode::MustUnderstand => (500, "MustUnderstand"),
            FaultCode::Client => (400, "Sender"),
            FaultCode::Server => (500, "Receiver"),
        };
        let fault = format!(
            "<soap:Code><soap:Value>soap:{value}</soap:Value></soap:Code>\
             <soap:Reason><soap:Text xml:lang=\"en\">{text}</soap:Text></soap:Reason>{}",
            detail("soap:Detail")
        );
        Reply::fault(status, version, &(headers + if is_about_body { "" } else { more }), &fault)
    }
}

/// Writes a SOAP 1.2 element whose attribute `qname` names another element.
fn qname_element(element: &str, namespace: &str, name: &str) -> String {
    match escape::to_string(namespace, escape::attribute).as_str() {
        "" => format!("<soap:{element} qname=\"{name}\"/>"),
        namespace => format!("<soap:{element} qname=\"n:{name}\" xmlns:n=\"{namespace}\"/>"),
    }
}

/// Shortens `text`, and replaces control characters and those that XML forbids with spaces.
fn one_line(text: &str) -> String {
    let is_unfit = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    text.chars().take(MAX_MESSAGE_CHARS).map(|c| if is_unfit(c) { ' ' } else { c }).collect()
}
