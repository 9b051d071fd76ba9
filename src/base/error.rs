//! The one error type. Each adapter maps its [`ErrorKind`] once: to a SOAP fault, or to an exit code.

use std::fmt::Display;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A longer message quotes huge input, and keeps only its two ends.
const LONGEST_MESSAGE: usize = 16 * 1024;
const KEPT_BYTES: usize = 500;

/// What went wrong, with its place and cause.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}", .0.message)]
pub struct Error(Box<Cause>);

/// Behind a pointer, so that a `Result` in a tight loop fits in registers.
#[derive(Clone, Debug)]
struct Cause {
    kind: ErrorKind,
    message: String,
    /// Of a failure of the server: what a client may be told in place of `message`.
    public: Option<String>,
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
        if message.len() > LONGEST_MESSAGE {
            let (start, end) = (KEPT_BYTES, message.len() - KEPT_BYTES);
            message
                .replace_range(message.floor_char_boundary(start)..message.ceil_char_boundary(end), " ... ");
        }
        Self(Box::new(Cause { kind, message, public: None }))
    }

    pub fn invalid(message: impl Display) -> Self {
        Self::new(ErrorKind::Invalid, message)
    }

    /// A failure whose message is for the operator. See [`Self::for_client`].
    pub fn server(message: impl Display) -> Self {
        Self::new(ErrorKind::Server, message)
    }

    /// A failure of the server whose message a client may read.
    pub fn unavailable(message: impl Display) -> Self {
        Self::server(&message).shown_as(message)
    }

    /// Sets what a client is told of a failure of the server.
    pub fn shown_as(mut self, public: impl Display) -> Self {
        self.0.public = Some(public.to_string());
        self
    }

    /// Makes this a failure of the server, and adds a sentence for client and operator on what became of the change.
    pub fn with_outcome(self, outcome: &str) -> Self {
        Self::server(format_args!("{self}. {outcome}"))
            .shown_as(format_args!("{}. {outcome}", self.for_client()))
    }

    /// The message for a client. That of a failure may hold paths and a library's own text, so it stays in the log.
    pub fn for_client(&self) -> String {
        match (&self.0.kind, &self.0.public) {
            (ErrorKind::Server, Some(public)) => public.clone(),
            (ErrorKind::Server, None) => match system_reason(&self.0.message) {
                Some(reason) => format!("the server cannot do this now: {reason}"),
                None => "the server has failed, and its log has the cause".to_owned(),
            },
            _ => self.0.message.clone(),
        }
    }

    pub fn no_such_object(uid: &str) -> Self {
        Self::new(ErrorKind::NoSuchObject(uid.to_owned()), format_args!("no object has the uid {uid}"))
    }

    /// `setting` is the field of [`crate::base::limits::Limits`] that holds `value`.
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

/// The system's words, such as `No space left on device`, for an error number that a message quotes.
fn system_reason(message: &str) -> Option<String> {
    // The two ways in which `io::Error` prints itself. sled uses the second.
    let (_, rest) = message.split_once("(os error ").or_else(|| message.split_once("Os { code: "))?;
    let number = rest.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()?;
    std::io::Error::from_raw_os_error(number).to_string().split(" (os error").next().map(str::to_owned)
}

/// The message of a library's error, which by itself leaves its causes out.
pub fn with_causes(error: &dyn std::error::Error) -> String {
    let causes = std::iter::successors(Some(error), |error| error.source());
    Vec::from_iter(causes.map(ToString::to_string)).join(": ")
}

/// A hint to append to a message about the unknown name `wrong`, such as `; did you mean Item?`.
pub fn nearest<'a>(wrong: &str, names: impl IntoIterator<Item = &'a str>) -> String {
    let wrong: String = wrong.chars().take(100).flat_map(char::to_lowercase).collect();
    let likeness = |name: &str| strsim::normalized_damerau_levenshtein(&wrong, &name.to_lowercase());
    let best = names.into_iter().min_by(|a, b| likeness(b).total_cmp(&likeness(a)));
    best.map(|name| format!("; did you mean {name}?")).unwrap_or_default()
}
