//! Checks a large message while it is parsed, so that a wrong one is refused before its tree takes memory.
//!
//! Only a list of uids and the data of a change may be long.

use super::query;
use crate::base::error::{Error, Result};
use crate::base::limits::Limits;
use crate::formats::xml::StartTag;

/// The depth of an operation's parameters: below the envelope, its body and the operation.
const PARAMETER_DEPTH: usize = 3;

/// The number of elements allowed for headers and properties.
const EXTRA_ELEMENTS: usize = 10_000;

/// An upper bound on the parameters of one query, step or predicate.
const ELEMENTS_PER_STEP: usize = 30;

/// The section of a message that is being read.
#[derive(Clone, Copy)]
enum Section {
    Query,
    /// The objects or uids of a change.
    Change,
    Other,
}

/// The state of the check of one message.
pub struct MessageValidator {
    is_envelope: bool,
    is_in_body: bool,
    is_change: bool,
    section: Section,
    /// The elements so far, without those of the lists that may be long.
    elements: usize,
    max_elements: usize,
}

impl MessageValidator {
    pub fn new(limits: &Limits) -> Self {
        let max_elements = (limits.query_steps.saturating_mul(ELEMENTS_PER_STEP))
            .saturating_add(limits.subscriptions_per_user)
            .saturating_add(EXTRA_ELEMENTS);
        Self {
            is_envelope: true,
            is_in_body: false,
            is_change: false,
            section: Section::Other,
            elements: 0,
            max_elements,
        }
    }

    /// Like [`Self::check`], for a file that may hold a query without an envelope.
    pub fn check_query_file(&mut self, tag: StartTag) -> Result<()> {
        if tag.depth == 0 && tag.name != "Envelope" {
            (self.is_envelope, self.section) = (false, Section::Query);
            return Ok(());
        }
        self.check(tag)
    }

    /// Checks the next start tag. Fails on a name that no query has, or on too many elements.
    pub fn check(&mut self, StartTag { depth, name, is_nil }: StartTag) -> Result<()> {
        let is = |wanted: &str| name.eq_ignore_ascii_case(wanted);
        match self.section {
            _ if self.is_envelope && depth <= PARAMETER_DEPTH => self.enter(depth, name),
            Section::Change => return Ok(()),
            Section::Query if is("uid") || is("uids") => return Ok(()),
            Section::Query if !is_nil && !query::is_element_name(name) => {
                return Err(Error::invalid(format_args!("no query has a parameter {name}")));
            }
            Section::Query | Section::Other => {}
        }
        self.elements += 1;
        if self.elements > self.max_elements {
            let what = format_args!(
                "the request has more than {} elements besides uids and data",
                self.max_elements
            );
            return Err(Error::invalid(what));
        }
        Ok(())
    }

    fn enter(&mut self, depth: usize, name: &str) {
        let is =
            |wanted: &str| self.is_in_body && depth == PARAMETER_DEPTH && name.eq_ignore_ascii_case(wanted);
        self.section = if is("query") {
            Section::Query
        } else if self.is_change && (is("data") || is("uids")) {
            Section::Change
        } else {
            Section::Other
        };
        match depth {
            1 => self.is_in_body = name == "Body",
            2 => self.is_change = super::operations::is_change(name),
            _ => {}
        }
    }
}
