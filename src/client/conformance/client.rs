//! A SOAP client that knows only what the WSDL of the standard's revised submission says.

use std::io::Read;
use std::time::Duration;

use ureq::Body;
use ureq::http::{Response, Uri};

use super::Endpoint;
use crate::base::error::{Error, Result, did_you_mean};
use crate::base::limits::Limits;
use crate::client::agent::{self, parse_url};
use crate::formats::xml::{Element, XSI_NAMESPACE, escape};
use crate::model::{EXTENSION_NAMESPACE, MODEL_NAMESPACE};

pub const ENVELOPE_NAMESPACE: &str = "http://schemas.xmlsoap.org/soap/envelope/";
pub const SERVICE_NAMESPACE: &str = "http://www.omg.org/PLMServices1.0/Services";

/// An operation of the WSDL.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Operation {
    pub name: &'static str,
    /// The end of its namespace.
    namespace_suffix: &'static str,
    /// The type of its part `response`, if it has one.
    pub response: Option<&'static str>,
}

impl Operation {
    pub const CONNECT: Self = Self::new("get_connection", "_factory#get_connection", Some("PLM_session"));
    pub const QUERY: Self = Self::new("query", "#query", Some("PLM_container"));
    pub const CLOSE: Self = Self::new("close", "#close", None);
    pub const DELETE: Self = Self::new("delete", "#delete", None);
    const IN_SESSION: [Self; 8] = [
        Self::QUERY,
        Self::CLOSE,
        Self::new("export", "#export", Some("PLM_container")),
        Self::new("write", "#insert", Some("ArrayOfPLM_message")),
        Self::new("insert", "#insert", Some("ArrayOfPLM_message")),
        Self::DELETE,
        Self::new("get_download_URL", "#get_download_URL", Some("string")),
        Self::new("get_upload_URL", "#get_upload_URL", Some("string")),
    ];

    const fn new(name: &'static str, binding: &'static str, response: Option<&'static str>) -> Self {
        Self { name, namespace_suffix: binding, response }
    }

    /// Finds an operation of `PLM_connection` by its name.
    pub fn named(name: &str) -> Result<Self> {
        Self::IN_SESSION.into_iter().find(|operation| operation.name == name).ok_or_else(|| {
            let hint = did_you_mean(name, Self::IN_SESSION.map(|operation| operation.name));
            Error::invalid(format_args!("a connection has no operation {name}{hint}"))
        })
    }

    pub fn namespace(self) -> String {
        format!("http://omg.org/PLMServices1-0/PLM_connection{}", self.namespace_suffix)
    }
}

/// An open session on the server that is being tested.
#[derive(Clone)]
pub struct Session {
    location: Uri,
    /// The content of the header `session_context`.
    context: String,
    pub has_extensions: bool,
}

/// An HTTP response whose body has not been parsed yet.
pub struct RawResponse {
    pub status: u16,
    pub charset: Option<String>,
    pub body: Vec<u8>,
}

/// Sends the SOAP requests and file transfers for one endpoint.
pub struct SoapClient {
    agent: ureq::Agent,
    factory: Uri,
    allowed_hosts: Vec<String>,
    max_bytes: u64,
}

impl SoapClient {
    /// Creates a client. The endpoint's URL is that of the port `PLM_connection_factory`; if it has no path, that name
    /// is added as the path.
    pub fn new(Endpoint { url, allowed_hosts, ca_file, .. }: &Endpoint, limits: &Limits) -> Result<Self> {
        let mut factory = parse_url(url)?;
        if factory.path() == "/" && factory.query().is_none() {
            factory = parse_url(&format!("{}/PLM_connection_factory", url.trim_end_matches('/')))?;
        }
        let timeout = Duration::try_from_secs_f64(2.0 * limits.query_seconds).ok();
        let agent = agent::build_agent(&factory, ca_file.as_deref(), timeout)?;
        Ok(Self { agent, factory, allowed_hosts: allowed_hosts.clone(), max_bytes: limits.body_bytes })
    }

    pub fn connect(&self, properties: &[(String, String)]) -> Result<RawResponse> {
        let property = |(name, value): &(String, String)| {
            format!(
                "<PLM_property><Name>{}</Name><Value>{}</Value></PLM_property>",
                escaped(name),
                escaped(value)
            )
        };
        let parts =
            format!("<properties>{}</properties>", properties.iter().map(property).collect::<String>());
        self.post(&self.factory, "", Operation::CONNECT, &parts)
    }

    /// Reads the session from a valid `PLM_session` element. Fails if its location is not trusted.
    pub fn session(&self, response: Element, has_extensions: bool) -> Result<Session> {
        let location = parse_url(response.child("Location").map_or("", Element::text).trim())?;
        self.check_trust(&location)?;
        let fields = response.children_named("Session_context").flat_map(Element::children);
        let context =
            fields.map(|field| format!("<{0}>{1}</{0}>", field.name(), escaped(field.text()))).collect();
        Ok(Session { location, context, has_extensions })
    }

    /// Refuses a URL on another host, or one that drops TLS, unless the user has allowed its host. The session context
    /// is as good as a password, so it may go only where the password was meant to go.
    fn check_trust(&self, location: &Uri) -> Result<()> {
        let host = location.host().unwrap_or_default();
        let is_same = self.factory.host().is_some_and(|own| own.eq_ignore_ascii_case(host));
        let keeps_tls = self.factory.scheme_str() != Some("https") || location.scheme_str() == Some("https");
        if is_same && keeps_tls || self.allowed_hosts.iter().any(|allowed| allowed.eq_ignore_ascii_case(host))
        {
            return Ok(());
        }
        let cause = if is_same { "without TLS" } else { "on another host" };
        Err(Error::invalid(format_args!(
            "the session goes on {cause}, at {}; --allow-host {host} permits that",
            without_query(location)
        )))
    }

    pub fn call(
        &self,
        session: &Session,
        with_context: bool,
        operation: Operation,
        parts: &str,
    ) -> Result<RawResponse> {
        let header = format!(
            "<soap:Header><svc:session_context>{}</svc:session_context></soap:Header>",
            session.context
        );
        self.post(&session.location, if with_context { &header } else { "" }, operation, parts)
    }

    /// Uploads `content` to a file URL, or downloads from that URL if `content` is `None`.
    pub fn transfer(&self, url: &str, content: Option<&str>) -> Result<RawResponse> {
        let url = parse_url(url)?;
        self.check_trust(&url)?;
        let response = match content {
            Some(content) => self.agent.put(&url).content_type("application/octet-stream").send(content),
            None => self.agent.get(&url).call(),
        };
        self.receive(response).map_err(|error| error.at(without_query(&url)))
    }

    fn post(&self, url: &Uri, header: &str, operation: Operation, parts: &str) -> Result<RawResponse> {
        let (name, namespace) = (operation.name, operation.namespace());
        let envelope = format!(
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<soap:Envelope xmlns:soap=\"{ENVELOPE_NAMESPACE}\" \
             xmlns:xsi=\"{XSI_NAMESPACE}\" xmlns:svc=\"{SERVICE_NAMESPACE}\" xmlns:plm=\"{MODEL_NAMESPACE}\" \
             xmlns:ext=\"{EXTENSION_NAMESPACE}\">{header}<soap:Body><op:{name} xmlns:op=\"{namespace}\">\
             {parts}</op:{name}></soap:Body></soap:Envelope>"
        );
        let request =
            self.agent.post(url).content_type("text/xml; charset=utf-8").header("SOAPAction", "\"\"");
        self.receive(request.send(envelope)).map_err(|error| error.at(without_query(url)))
    }

    fn receive(&self, response: Result<Response<Body>, ureq::Error>) -> Result<RawResponse> {
        let (head, content) = response.map_err(Error::server)?.into_parts();
        let charset = content.charset().map(|label| label.trim_matches('"').to_owned());
        let mut body = Vec::new();
        let mut reader = content.into_reader().take(self.max_bytes.saturating_add(1));
        reader.read_to_end(&mut body).map_err(Error::server)?;
        if body.len() as u64 > self.max_bytes {
            return Err(Error::limit("the reply has too many bytes", "body_bytes", self.max_bytes));
        }
        Ok(RawResponse { status: head.status.as_u16(), charset, body })
    }
}

/// Escapes text for use as the content of an element or the value of an attribute.
pub fn escaped(text: &str) -> String {
    escape::to_string(text, escape::attribute)
}

/// A URL without its query, which may hold a signature.
fn without_query(url: &Uri) -> String {
    url.to_string().split('?').next().unwrap_or_default().to_owned()
}
