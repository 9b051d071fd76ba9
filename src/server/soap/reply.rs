//! Writes the envelope of a reply, chunk by chunk if its content is large.

use super::Version;
use super::messages::MessageList;
use crate::base::error::ErrorKind;
use crate::formats::container::Writer;

const END: &str = "</soap:Body></soap:Envelope>\n";

/// Room for the start of an envelope.
const INITIAL_CAPACITY: usize = 512;

/// What an operation returns: the element `response` in its reply.
pub enum Response {
    Nothing,
    Xml(String),
    Container(Box<Writer>),
    Messages(MessageList),
}

impl Response {
    /// Appends the next chunk. Returns whether there may be more.
    fn write_chunk(&mut self, out: &mut Vec<u8>) -> bool {
        match self {
            Self::Nothing => false,
            Self::Xml(xml) => {
                out.extend_from_slice(xml.as_bytes());
                false
            }
            Self::Container(writer) => writer.fill(out),
            Self::Messages(list) => list.write_chunk(out),
        }
    }
}

/// A SOAP reply or fault. Call [`Self::write_chunk`] until it is done.
pub struct Reply {
    /// The HTTP status.
    pub status: u16,
    pub version: Version,
    /// The operation that was called. `None` if the request names none that the server has.
    pub operation: Option<&'static str>,
    pub failure: Option<ErrorKind>,
    /// What is written and not yet taken.
    pending: Vec<u8>,
    /// What is still to be written, and the operation whose wrapper then has to be closed.
    rest: Option<(Response, &'static str)>,
}

impl Reply {
    pub(super) fn success(
        operation: &'static str,
        namespace: &str,
        version: Version,
        response: Response,
    ) -> Self {
        let mut reply = Self { operation: Some(operation), ..Self::open(200, version, "") };
        reply.push(&["<op:", operation, "Response xmlns:op=\"", namespace, "\">"]);
        reply.rest = Some((response, operation));
        reply
    }

    pub(super) fn fault(status: u16, version: Version, headers: &str, content: &str) -> Self {
        let mut reply = Self::open(status, version, headers);
        reply.push(&["<soap:Fault>", content, "</soap:Fault>", END]);
        reply
    }

    /// Appends the next 60 KB or so.
    pub fn write_chunk(&mut self, out: &mut Vec<u8>) {
        out.append(&mut self.pending);
        if let Some((response, operation)) = &mut self.rest
            && !response.write_chunk(out)
        {
            let operation = *operation;
            self.rest = None;
            self.close(operation);
            out.append(&mut self.pending);
        }
    }

    /// Whether the whole reply has been handed out.
    pub fn is_done(&self) -> bool {
        self.pending.is_empty() && self.rest.is_none()
    }

    fn open(status: u16, version: Version, headers: &str) -> Self {
        let pending = Vec::with_capacity(INITIAL_CAPACITY);
        let mut reply = Self { status, version, operation: None, failure: None, pending, rest: None };
        let declaration = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";
        reply.push(&[declaration, "<soap:Envelope xmlns:soap=\"", version.namespace(), "\">"]);
        if !headers.is_empty() {
            reply.push(&["<soap:Header>", headers, "</soap:Header>"]);
        }
        reply.push(&["<soap:Body>"]);
        reply
    }

    fn close(&mut self, operation: &str) {
        self.push(&["</op:", operation, "Response>", END]);
    }

    fn push(&mut self, pieces: &[&str]) {
        for piece in pieces {
            self.pending.extend_from_slice(piece.as_bytes());
        }
    }
}
