//! The standard's nine operations (PLM Services 3.4 and 3.6). Each is a row in one table, and a function.

use super::description::CONNECTION_PATH;
use super::envelope::{self, Envelope};
use super::messages::{PlmSession, Properties, SessionContext, to_xml};
use super::reply::Response;
use super::{QueueKind, Reply, Request, changes, export, extension, query};
use crate::base::budget::Budget;
use crate::base::error::{Error, ErrorKind, Result, did_you_mean};
use crate::formats::container::Writer;
use crate::formats::xml::Element;
use crate::service::{Login, Session};

/// A SOAP operation that the server offers.
pub struct Operation {
    pub name: &'static str,
    /// The namespace of its binding in the WSDL.
    pub namespace: &'static str,
    /// The queue that it waits in. `None` if it never blocks and keeps to its call's budget: it then runs on the HTTP
    /// worker, and a second time in the heavy queue if it overruns a light budget.
    pub queue_kind: Option<QueueKind>,
    pub run: fn(&Call) -> Result<Response>,
}

macro_rules! operation {
    ($name:literal, $binding:literal, $queue:expr, $run:expr) => {
        Operation {
            name: $name,
            namespace: concat!("http://omg.org/PLMServices1-0/", $binding),
            queue_kind: $queue,
            run: $run,
        }
    };
}

static OPERATIONS: [Operation; 9] = [
    operation!("query", "PLM_connection#query", None, query),
    operation!(
        "get_connection",
        "PLM_connection_factory#get_connection",
        Some(QueueKind::Login),
        get_connection
    ),
    operation!("close", "PLM_connection#close", Some(QueueKind::Login), close),
    operation!("export", "PLM_connection#export", Some(QueueKind::Heavy), export::export),
    operation!("write", "PLM_connection#insert", Some(QueueKind::Commit), changes::write),
    operation!("insert", "PLM_connection#insert", Some(QueueKind::Commit), changes::insert),
    operation!("delete", "PLM_connection#delete", Some(QueueKind::Commit), changes::delete),
    operation!(
        "get_download_URL",
        "PLM_connection#get_download_URL",
        Some(QueueKind::Heavy),
        changes::get_download_url
    ),
    operation!(
        "get_upload_URL",
        "PLM_connection#get_upload_URL",
        Some(QueueKind::Heavy),
        changes::get_upload_url
    ),
];

/// Whether the operation with this name commits.
pub fn is_change(name: &str) -> bool {
    all().any(|operation| operation.name == name && operation.queue_kind == Some(QueueKind::Commit))
}

fn all() -> impl Iterator<Item = &'static Operation> {
    OPERATIONS.iter().chain(&extension::OPERATIONS)
}

/// A request for one operation.
pub struct Call<'a> {
    pub request: &'a Request<'a>,
    envelope: Envelope<'a>,
    operation: &'static Operation,
    pub budget: &'a Budget,
}

impl<'a> Call<'a> {
    /// Finds the operation by the local name of the wrapper element alone. Toolkits disagree on its namespace, and
    /// send no SOAP action.
    pub fn new(request: &'a Request<'a>, envelope: Envelope<'a>, budget: &'a Budget) -> Result<Self> {
        let name = envelope.wrapper.name();
        let operation = all().find(|operation| operation.name == name).ok_or_else(|| {
            let hint = did_you_mean(name, all().map(|operation| operation.name));
            envelope.wrapper.error(format_args!("there is no operation {name}{hint}"))
        })?;
        Ok(Self { request, envelope, operation, budget })
    }

    pub fn name(&self) -> &'static str {
        self.operation.name
    }

    pub fn queue_kind(&self) -> Option<QueueKind> {
        self.operation.queue_kind
    }

    pub fn perform(&self) -> Result<Reply> {
        let Operation { name, namespace, run, .. } = self.operation;
        if self.request.is_large() {
            let admission = self.request.admission(self.envelope.root)?;
            admission.map_or(Ok(()), |allowed| {
                allowed.size_limit.check("the request", self.request.body.len() as u64)
            })?;
        }
        Ok(Reply::success(name, namespace, self.envelope.version, run(self)?))
    }

    pub fn session(&self) -> Result<Session> {
        let (id, signature) = envelope::session_context(self.envelope.root).ok_or_else(|| {
            let message = "the header session_context is missing; get_connection gives its content";
            Error::new(ErrorKind::Authentication, message)
        })?;
        self.request.service.session(id, signature)
    }

    pub fn parameter(&self, name: &str) -> Result<Element<'a>> {
        envelope::parameter(self.envelope.wrapper, name)
    }

    pub fn properties(&self) -> Properties<'a> {
        Properties(self.parameter("properties").ok())
    }
}

fn get_connection(call: &Call) -> Result<Response> {
    let Request { service, base_url, client, .. } = call.request;
    let properties = call.properties();
    let login = Login {
        user: properties.text("user").map(str::trim),
        password: properties.text("password"),
        project: properties.text("project"),
        extensions: properties.flag("extensions")?,
        as_of: properties.parsed("as_of", "the number of a commit, or a time", |text| text.parse().ok())?,
    };
    let ticket = service.connect(&login, *client)?;
    let context = SessionContext { id: ticket.id, signature: ticket.signature };
    to_xml(&PlmSession { location: format!("{base_url}{CONNECTION_PATH}"), context }).map(Response::Xml)
}

fn query(call: &Call) -> Result<Response> {
    let session = call.session()?;
    let query = query::read(call.parameter("query")?, call.request.service.limits())?;
    let selection = call.request.service.query(&session, &query, call.budget)?;
    Ok(Response::Container(Box::new(Writer::new(selection, "response"))))
}

fn close(call: &Call) -> Result<Response> {
    call.request.service.close(&call.session()?);
    Ok(Response::Nothing)
}
