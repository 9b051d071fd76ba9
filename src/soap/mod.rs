//! The SOAP adapter: the one place that knows envelopes. It knows nothing of the web framework.

mod changes;
pub mod description;
mod envelope;
mod export;
mod extension;
mod fault;
mod messages;
mod operations;
pub(crate) mod query;
mod reply;

use std::net::IpAddr;

pub use changes::FILES_PATH;
pub use envelope::Version;
pub use fault::Fault;
pub use reply::Reply;

use crate::budget::Budget;
use crate::error::Result;
use crate::formats::xml::Document;
use crate::limits::Limits;
use crate::query::Query;
use crate::service::Service;
use envelope::Envelope;
use operations::Call;

/// A message as it came in, and what is needed to answer it.
pub struct Request<'a> {
    pub service: &'a Service,
    pub body: &'a [u8],
    pub charset: Option<&'a str>,
    /// What the media type announces. It decides only if the envelope does not.
    pub version: Version,
    /// The server's URL as this client sees it, with no slash at its end.
    pub base_url: &'a str,
    pub client: Option<IpAddr>,
}

/// Work that blocks, by the queue that it waits in.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Lane {
    Login,
    Heavy,
    Commit,
}

impl Request<'_> {
    /// Answers, however long that takes.
    pub fn answer(&self) -> Reply {
        let budget = Budget::new(self.service.limits());
        self.with_call(&budget, |call| call.perform()).unwrap_or_else(Fault::into_reply)
    }

    /// Answers if that takes next to no time, or else names the lane in which to call [`Self::answer`].
    pub fn answer_at_once(&self) -> Result<Reply, Lane> {
        let budget = Budget::light(self.service.limits());
        let outcome = self.with_call(&budget, |call| match call.lane() {
            Some(lane) => Ok(Err(lane)),
            None => call.perform().map(Ok),
        });
        if budget.is_overrun() {
            return Err(Lane::Heavy);
        }
        outcome.unwrap_or_else(|fault| Ok(fault.into_reply()))
    }

    /// Whether a message that starts with this body comes from a session. An error is about that session.
    pub fn has_session(&self) -> Result<bool> {
        let document = self.start()?;
        let Some((id, signature)) = envelope::session_context(document.root()) else { return Ok(false) };
        self.service.session(id, signature).map(|_| true)
    }

    /// The lane for a large message that starts with this body. One that waits for a commit is no heavy query.
    pub fn lane_of_large(&self) -> Lane {
        let named = self
            .start()
            .ok()
            .and_then(|start| operations::lane_of(envelope::wrapper(start.root()).ok()?.name()));
        named.filter(|&lane| lane == Lane::Commit).unwrap_or(Lane::Heavy)
    }

    fn start(&self) -> Result<Document<'_>> {
        Document::from_start_of_message(self.body, self.charset, self.service.limits())
    }

    fn with_call<T>(&self, budget: &Budget, work: impl FnOnce(Call) -> Result<T>) -> Result<T, Fault> {
        let document = Document::from_message(self.body, self.charset, self.service.limits())
            .map_err(|error| Fault::of(error, self.version))?;
        let envelope = Envelope::read(document.root(), self.version)?;
        let fault = |error| Fault::of(error, envelope.version);
        let call = Call::new(self, envelope, budget).map_err(fault)?;
        let operation = call.name();
        work(call).map_err(|error| fault(error).in_operation(operation))
    }
}

/// The query in a file that holds a whole envelope, or only the element of the query.
pub fn query_in(bytes: &[u8], limits: &Limits) -> Result<Query> {
    let document = Document::from_message(bytes, None, limits)?;
    let element = match document.root() {
        root if root.name() == "Envelope" => envelope::part(envelope::wrapper(root)?, "query")?,
        root => root,
    };
    query::read(element, limits)
}
