//! The SOAP interface: the only code that knows envelopes. It knows nothing of the web framework.
//!
//! Build a [`Request`] from the bytes of a message, and answer it to get a [`Reply`].
//!
//! - Reading: `envelope`, `query`, and `validator` for large messages.
//! - Operations: `operations` has their table. `changes`, `export` and `extension` hold the longer ones.
//! - Writing: `reply`, `fault` and `messages`. `description` has the WSDL and the schemas.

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
mod validator;

use std::net::IpAddr;

pub use changes::FILES_PATH;
pub use envelope::Version;
pub use fault::Fault;
pub use reply::Reply;

use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::limits::{ByteLimit, Limits};
use crate::formats::xml::{Document, Element};
use crate::query::Query;
use crate::service::Service;
use envelope::Envelope;
use operations::Call;
use validator::MessageValidator;

/// A message of up to this many bytes is parsed in well under a millisecond, and needs no checks while it is parsed.
pub const SMALL_MESSAGE_BYTES: u64 = 64 << 10;

/// A message as it came in, and what is needed to answer it.
pub struct Request<'a> {
    pub service: &'a Service,
    pub body: &'a [u8],
    pub charset: Option<&'a str>,
    /// The version that the media type announces. It is used only if the envelope does not tell its own.
    pub version: Version,
    /// The server's URL as this client sees it, with no slash at its end.
    pub base_url: &'a str,
    pub client: Option<IpAddr>,
}

/// The queue in which an operation that blocks must wait.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum QueueKind {
    Login,
    Heavy,
    Commit,
}

/// The terms on which a large message is accepted: the queue that it waits in, and how large it may be.
pub struct Admission {
    pub queue_kind: QueueKind,
    pub size_limit: ByteLimit,
}

impl Request<'_> {
    /// Answers with the full budget. It may block, so call it from a queue.
    pub fn answer(&self) -> Reply {
        let budget = Budget::new(self.service.limits());
        self.with_call(&budget, |call| call.perform()).unwrap_or_else(Fault::into_reply)
    }

    /// Answers if that takes next to no time. Otherwise it returns the queue in which to call [`Self::answer`].
    pub fn answer_if_light(&self) -> Result<Reply, QueueKind> {
        let budget = Budget::light(self.service.limits());
        let outcome = self.with_call(&budget, |call| match call.queue_kind() {
            Some(queue_kind) => Ok(Err(queue_kind)),
            None => call.perform().map(Ok),
        });
        if budget.exceeds_light_limit() {
            return Err(QueueKind::Heavy);
        }
        outcome.unwrap_or_else(|fault| Ok(fault.into_reply()))
    }

    /// Decides from the start of a message, in `body`, how large it may be. Returns `None` if it names no session.
    pub fn admit(&self) -> Result<Option<Admission>> {
        let (limits, mut validator) = (self.service.limits(), MessageValidator::new(self.service.limits()));
        let start = Document::from_start_of_message(self.body, self.charset, limits, &mut |tag| {
            validator.check(tag)
        })?;
        self.admission(start.root())
    }

    /// Whether the start of a message, in `body`, names a valid session.
    pub fn has_session(&self) -> bool {
        let start =
            Document::from_start_of_message(self.body, self.charset, self.service.limits(), &mut |_| Ok(()));
        start.is_ok_and(|start| {
            envelope::session_context(start.root())
                .is_some_and(|(id, signature)| self.service.session(id, signature).is_ok())
        })
    }

    /// Chooses the queue and the size limit from the session and the operation. `root` may be only the start of an
    /// envelope, cut off before its operation.
    fn admission(&self, root: Element) -> Result<Option<Admission>> {
        let Some((id, signature)) = envelope::session_context(root) else { return Ok(None) };
        let (session, limits) = (self.service.session(id, signature)?, self.service.limits());
        let is_change = envelope::wrapper(root).ok().map(|wrapper| operations::is_change(wrapper.name()));
        let (queue_kind, size) = match is_change {
            Some(true) => self
                .service
                .check_may_change(&session)
                .map(|()| (QueueKind::Commit, limits.largest_body()))?,
            None if self.service.check_may_change(&session).is_ok() => {
                (QueueKind::Heavy, limits.largest_body())
            }
            _ => (QueueKind::Heavy, limits.largest_query()),
        };
        Ok(Some(Admission { queue_kind, size_limit: size }))
    }

    fn is_large(&self) -> bool {
        self.body.len() as u64 > SMALL_MESSAGE_BYTES.min(self.service.limits().query_bytes)
    }

    /// Parses the message and passes its call to `work`. Any error becomes a fault.
    fn with_call<T>(&self, budget: &Budget, work: impl FnOnce(Call) -> Result<T>) -> Result<T, Fault> {
        let limits = self.service.limits();
        let document = if self.is_large() {
            let mut validator = MessageValidator::new(limits);
            Document::from_large_message(self.body, self.charset, limits, &mut |tag| validator.check(tag))
        } else {
            Document::from_message(self.body, self.charset, limits)
        };
        let document = document.map_err(|error| Fault::from_error(error, self.version))?;
        let envelope = Envelope::read(document.root(), self.version)?;
        let fault = |error| Fault::from_error(error, envelope.version);
        let call = Call::new(self, envelope, budget).map_err(fault)?;
        let operation = call.name();
        work(call).map_err(|error| fault(error).in_operation(operation))
    }
}

/// Reads the query in a file that holds either a whole envelope or only the query's element.
pub fn read_query_file(bytes: &[u8], limits: &Limits) -> Result<Query> {
    let document = if bytes.len() as u64 > SMALL_MESSAGE_BYTES {
        let mut validator = MessageValidator::new(limits);
        Document::from_large_message(bytes, None, limits, &mut |tag| validator.check_query_file(tag))?
    } else {
        Document::from_message(bytes, None, limits)?
    };
    let element = match document.root() {
        root if root.name() == "Envelope" => envelope::parameter(envelope::wrapper(root)?, "query")?,
        root => root,
    };
    query::read(element, limits)
}
