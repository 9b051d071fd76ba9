//! The error type of the whole program.
//!
//! Each interface maps [`ErrorKind`] in one place: to a SOAP fault, a JSON problem or an exit code.

use std::fmt::Display;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A longer message must be quoting huge input, so it is cut to [`KEPT_BYTES`] at each end.
const MAX_MESSAGE_BYTES: usize = 16 * 1024;
const KEPT_BYTES: usize = 500;

/// An error: its kind, and a message that says what went wrong and where.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}", .0.message)]
pub struct Error(Box<ErrorInner>);

/// The content of an [`Error`]. It is boxed, so that a `Result` in a tight loop fits in registers.
#[derive(Clone, Debug)]
struct ErrorInner {
    kind: ErrorKind,
    message: String,
    /// For [`ErrorKind::Server`]: what a client is told in place of `message`.
    client_message: Option<String>,
}

/// The kinds of [`Error`] that a caller may want to tell apart.
#[derive(Clone, PartialEq, Eq, Debug)]
pub enum ErrorKind {
    /// The credentials are wrong or missing.
    Authentication,
    /// The user lacks a right.
    Authorization,
    /// The session has expired, was closed or never existed.
    SessionExpired,
    /// No object that the user may see has this uid.
    NoSuchObject(String),
    /// The server does not know the type of a query.
    QueryNotSupported,
    /// A request, a file or a setting is wrong.
    Invalid,
    /// A configurable limit was passed.
    Limit,
    /// Not the caller's fault: the store or the machine failed, or a queue is full.
    Server,
    /// The memory for requests is used up. The same request may succeed later.
    Busy,
}

impl Error {
    pub fn new(kind: ErrorKind, message: impl Display) -> Self {
        let mut message = message.to_string();
        if message.len() > MAX_MESSAGE_BYTES {
            let (start, end) = (KEPT_BYTES, message.len() - KEPT_BYTES);
            message
                .replace_range(message.floor_char_boundary(start)..message.ceil_char_boundary(end), " ... ");
        }
        Self(Box::new(ErrorInner { kind, message, client_message: None }))
    }

    pub fn invalid(message: impl Display) -> Self {
        Self::new(ErrorKind::Invalid, message)
    }

    /// Makes a failure of the server whose message only the operator may read. See [`Self::for_client`].
    pub fn server(message: impl Display) -> Self {
        Self::new(ErrorKind::Server, message)
    }

    /// Makes a failure of the server whose message a client may read too.
    pub fn server_with_public_message(message: impl Display) -> Self {
        Self::server(&message).with_client_message(message)
    }

    /// Sets what a client is told of a failure of the server.
    pub fn with_client_message(mut self, public: impl Display) -> Self {
        self.0.client_message = Some(public.to_string());
        self
    }

    /// Turns this into a failure of the server, and appends `outcome` for both client and operator. `outcome` is a
    /// sentence that says whether the requested change was stored.
    pub fn with_outcome(self, outcome: &str) -> Self {
        Self::server(format_args!("{self}. {outcome}"))
            .with_client_message(format_args!("{}. {outcome}", self.for_client()))
    }

    /// The message to send to a client. A failure of the server may mention paths or quote a library, so its full
    /// message stays in the log.
    pub fn for_client(&self) -> String {
        match (&self.0.kind, &self.0.client_message) {
            (ErrorKind::Server, Some(public)) => public.clone(),
            (ErrorKind::Server, None) => match os_error_text(&self.0.message) {
                Some(reason) => format!("the server cannot do this now: {reason}"),
                None => "the server has failed, and its log has the cause".to_owned(),
            },
            _ => self.0.message.clone(),
        }
    }

    pub fn no_such_object(uid: &str) -> Self {
        Self::new(ErrorKind::NoSuchObject(uid.to_owned()), format_args!("no object has the uid {uid}"))
    }

    /// Makes the error for an exceeded limit. `setting` is the field of [`crate::base::limits::Limits`] that holds
    /// `value`.
    pub fn limit(what: impl Display, setting: &str, value: impl Display) -> Self {
        Self::new(ErrorKind::Limit, format_args!("{what}: the limit is {value} (setting limits.{setting})"))
    }

    /// Puts a place, such as a file name or `line 3, column 7`, before the message.
    pub fn at(mut self, place: impl Display) -> Self {
        self.0.message = format!("{place}: {}", self.0.message);
        self
    }

    /// What kind of failure this is.
    pub fn kind(&self) -> &ErrorKind {
        &self.0.kind
    }
}

/// Finds an OS error number in a message, and returns its description, such as `No space left on device`.
fn os_error_text(message: &str) -> Option<String> {
    // The two ways in which `io::Error` prints itself. sled uses the second.
    let (_, rest) = message.split_once("(os error ").or_else(|| message.split_once("Os { code: "))?;
    let number = rest.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()?;
    std::io::Error::from_raw_os_error(number).to_string().split(" (os error").next().map(str::to_owned)
}

/// Joins the messages of a library's error and of its causes, which `Display` leaves out.
pub fn with_causes(error: &dyn std::error::Error) -> String {
    let causes = std::iter::successors(Some(error), |error| error.source());
    Vec::from_iter(causes.map(ToString::to_string)).join(": ")
}

/// Suggests the name that is most like the unknown name `wrong`, as a suffix for a message: `; did you mean Item?`.
/// It suggests one however unlike it is.
pub fn did_you_mean<'a>(wrong: &str, names: impl IntoIterator<Item = &'a str>) -> String {
    let wrong: String = wrong.chars().take(100).flat_map(char::to_lowercase).collect();
    let likeness = |name: &str| strsim::normalized_damerau_levenshtein(&wrong, &name.to_lowercase());
    let best = names.into_iter().min_by(|a, b| likeness(b).total_cmp(&likeness(a)));
    best.map(|name| format!("; did you mean {name}?")).unwrap_or_default()
}
