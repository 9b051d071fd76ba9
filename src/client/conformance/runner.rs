//! The runner, which sends the requests of a case to an endpoint and checks the replies.

use super::case::{Case, Check, Expectation, Request, Step, substitute};
use super::client::{Operation, RawResponse, Session, SoapClient, escaped};
use super::reply::{Fault, Reply};
use super::{Endpoint, Verdict};
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::base::limits::Limits;
use crate::formats::xml::Document;
use crate::query::xpath::{Evaluator, Name, ParsedTree, XPath};

/// Names and values: of variables, or of the properties of a connection.
type Pairs = Vec<(String, String)>;

/// Runs cases against one endpoint, one after the other.
pub struct Runner<'a> {
    client: SoapClient,
    endpoint: &'a Endpoint,
    limits: &'a Limits,
    /// The session for all cases that open none of their own. If a case closes it, it is opened again when needed.
    common: Option<Session>,
}

/// What one case carries from step to step.
#[derive(Default)]
struct CaseState {
    /// The newest first, so that it hides an older one of the same name.
    variables: Pairs,
    /// The sessions to close at the end. The last one is in use.
    sessions: Vec<Session>,
    /// The uids to delete at the end.
    created: Vec<String>,
}

impl<'a> Runner<'a> {
    /// Opens the common session. A failure ends the run, since every case would only fail in the same way.
    pub fn connect(endpoint: &'a Endpoint, limits: &'a Limits) -> Result<Self> {
        let client = SoapClient::new(endpoint, limits)?;
        let mut runner = Self { client, endpoint, limits, common: None };
        runner.common_session().map_err(|error| error.at("get_connection"))?;
        Ok(runner)
    }

    /// Runs a case, then closes its sessions and deletes the objects that it created.
    pub fn run_case(&mut self, case: &Case) -> Verdict {
        if let Some(name) = case.needs.iter().find(|name| value_of(&self.endpoint.variables, name).is_none())
        {
            return Verdict::Skipped(format!("it needs the variable {name}"));
        }
        let mut state = CaseState { variables: self.endpoint.variables.clone(), ..CaseState::default() };
        let result = case.steps.iter().try_for_each(|step| self.run_step(step, &mut state));
        state.sessions.iter().for_each(|session| self.close(session));
        let deletions = Vec::from_iter(state.created.iter().map(|uid| self.delete_created(uid)));
        let result = deletions.into_iter().fold(result, Result::and);
        result.map_or_else(|error| Verdict::Failed(error.at(&case.file).to_string()), |()| Verdict::Passed)
    }

    /// Closes the common session.
    pub fn finish(self) {
        self.common.iter().for_each(|session| self.close(session));
    }

    /// Deletes an object, unless the case has done that itself.
    fn delete_created(&mut self, uid: &str) -> Result<()> {
        let (session, parts) =
            (self.common_session()?, format!("<uids><string>{}</string></uids>", escaped(uid)));
        let response = self.client.call(&session, true, Operation::DELETE, &parts)?;
        let outcome = self.with_reply(&response, Operation::DELETE, false, |Reply { fault, .. }| {
            check_fault(
                None,
                fault.filter(|fault| fault.exception != Some("Object_not_exist_exception")).as_ref(),
            )
        });
        outcome.map_err(|error| error.at(format_args!("{uid} is left behind")))
    }

    /// Frees a session, which may be closed already. A failure is ignored, since testing `close` is left to the cases.
    fn close(&self, session: &Session) {
        if let Err(error) = self.client.call(session, true, Operation::CLOSE, "") {
            tracing::debug!(%error, "a session could not be closed");
        }
    }

    fn common_session(&mut self) -> Result<Session> {
        if let Some(session) = &self.common {
            return Ok(session.clone());
        }
        let properties = &self.endpoint.properties;
        let session =
            self.with_reply(&self.client.connect(properties)?, Operation::CONNECT, false, |reply| {
                check_fault(None, reply.fault.as_ref())?;
                self.client.session(reply.content, asks_for_extensions(properties))
            })?;
        Ok(self.common.insert(session).clone())
    }

    fn run_step(&mut self, step: &Step, state: &mut CaseState) -> Result<()> {
        let at_line = |line: u32| move |error: Error| error.at(format_args!("line {line}"));
        let (response, operation, has_extensions) =
            self.send(&step.request, state).map_err(at_line(step.line))?;
        let mut line = step.line;
        let outcome = self.with_reply(&response, operation, has_extensions, |reply| {
            if operation == Operation::CONNECT && reply.fault.is_none() {
                state.sessions.push(self.client.session(reply.content, has_extensions)?);
            }
            check_fault(step.fault.as_deref(), reply.fault.as_ref())?;
            let is_container = reply.fault.is_none() && operation.response == Operation::QUERY.response;
            let name = if is_container {
                Name::new("plm", "PLM_container")
            } else {
                Name::new("", reply.content.name())
            };
            let tree = ParsedTree::new(reply.content, name);
            step.checks.iter().try_for_each(|check| {
                line = check.line;
                self.check(check, &tree, state)
            })
        });
        outcome.map_err(at_line(line))
    }

    /// Sends a request. Returns the response, the operation, and whether the session has asked for extensions.
    fn send(&mut self, request: &Request, state: &mut CaseState) -> Result<(RawResponse, Operation, bool)> {
        match request {
            Request::Connect(given) => {
                let properties = self.properties(given, &state.variables)?;
                Ok((self.client.connect(&properties)?, Operation::CONNECT, asks_for_extensions(&properties)))
            }
            &Request::Call { operation, ref parts, in_session } => {
                let session = state.sessions.last().cloned().map_or_else(|| self.common_session(), Ok)?;
                if operation == Operation::CLOSE && state.sessions.is_empty() {
                    state.sessions.extend(self.common.take());
                }
                let variables: Pairs =
                    state.variables.iter().map(|(name, value)| (name.clone(), escaped(value))).collect();
                let response =
                    self.client.call(&session, in_session, operation, &substitute(parts, &variables)?)?;
                Ok((response, operation, session.has_extensions))
            }
        }
    }

    /// Merges a case's connection properties over the endpoint's. If the case names a user, the endpoint's password is
    /// left out.
    fn properties(&self, given: &Pairs, variables: &Pairs) -> Result<Pairs> {
        let is_replaced = |name: &str| {
            value_of(given, name).is_some() || name == "password" && value_of(given, "user").is_some()
        };
        let kept = self.endpoint.properties.iter().filter(|(name, _)| !is_replaced(name)).cloned().map(Ok);
        kept.chain(given.iter().map(|(name, value)| Ok((name.clone(), substitute(value, variables)?))))
            .collect()
    }

    /// Parses and validates a response, and passes the reply to `then`.
    fn with_reply<R>(
        &self,
        response: &RawResponse,
        operation: Operation,
        has_extensions: bool,
        then: impl FnOnce(Reply) -> Result<R>,
    ) -> Result<R> {
        let document = Document::from_message(&response.body, response.charset.as_deref(), self.limits)
            .map_err(|error| error.at(format_args!("the reply (HTTP {}) is not XML", response.status)))?;
        let reply = Reply::parse(document.root(), response.status, operation, has_extensions);
        then(reply.map_err(|error| error.at("the reply is not valid"))?)
    }

    fn check(&self, check: &Check, tree: &ParsedTree, state: &mut CaseState) -> Result<()> {
        let Check { expression, expectation, .. } = check;
        let (xpath, budget) =
            (XPath::parse(expression, &state.variables, self.limits)?, Budget::new(self.limits));
        let evaluator = Evaluator::new(&xpath, tree, &budget);
        let transfer =
            |content: Option<&str>| self.client.transfer(evaluator.as_strings()?.concat().trim(), content);
        let cause = match expectation {
            Expectation::Holds if !evaluator.as_boolean()? => "does not hold".to_owned(),
            Expectation::Lacks if evaluator.as_boolean()? => "is in the reply, and must not be".to_owned(),
            Expectation::Holds | Expectation::Lacks => return Ok(()),
            Expectation::Values(expected) => {
                let mut found = evaluator.as_strings()?;
                found.sort();
                if found == *expected {
                    return Ok(());
                }
                format!("must give {expected:?}, and gives {found:?}")
            }
            Expectation::Keep(name) | Expectation::Created(name) => {
                let found = evaluator.as_strings()?;
                if matches!(expectation, Expectation::Created(_)) {
                    state.created.extend(found.iter().cloned());
                }
                if let [value] = &found[..] {
                    state.variables.insert(0, (name.clone(), value.clone()));
                    return Ok(());
                }
                format!("must give one value to keep, and gives {found:?}")
            }
            Expectation::Upload(content) => match transfer(Some(content))?.status {
                200..300 => return Ok(()),
                status => format!("is a URL that answers an upload with HTTP {status}"),
            },
            Expectation::Download(content) => match transfer(None)? {
                RawResponse { status: 200, body, .. } if body == content.as_bytes() => return Ok(()),
                RawResponse { status, .. } => {
                    format!("is a URL that does not give {content:?} (HTTP {status})")
                }
            },
        };
        Err(Error::invalid(format_args!("{expression} {cause}")))
    }
}

/// Compares a reply's fault with the expected one. `""` accepts any fault, and `PLM_exception` any exception.
fn check_fault(expected: Option<&str>, found: Option<&Fault>) -> Result<()> {
    let wanted = match (expected, found.map(|fault| fault.exception)) {
        (None, None) | (Some(""), Some(_)) | (Some("PLM_exception"), Some(Some(_))) => return Ok(()),
        (Some(expected), Some(Some(exception))) if expected == exception => return Ok(()),
        (None, _) => "a result",
        (Some(""), _) => "a fault",
        (Some(expected), _) => expected,
    };
    let got = found.map_or("a result".to_owned(), |fault| {
        format!("{}: {}", fault.exception.unwrap_or("a fault without an exception"), fault.message)
    });
    Err(Error::invalid(format_args!("expected {wanted}, got {got}")))
}

fn value_of<'p>(pairs: &'p Pairs, name: &str) -> Option<&'p str> {
    pairs.iter().find(|pair| pair.0 == name).map(|pair| pair.1.as_str())
}

fn asks_for_extensions(properties: &Pairs) -> bool {
    matches!(value_of(properties, "extensions"), Some("true" | "1"))
}
