//! The rights of a session, apart from any data.

use std::collections::BTreeSet;

use jiff::tz::Offset;

use super::license::Licensee;
use super::{Grant, Right};

/// All that decides what a session may see and do: its grants, and who it is for export control.
///
/// Its `Debug` text is part of the list cache's keys, and the outbox stores a digest of that text.
#[derive(Clone, Default, PartialEq, Eq, Hash, Debug)]
pub struct Scope {
    /// The rights in every project.
    pub(super) everywhere: BTreeSet<Right>,
    pub(super) grants: Vec<Grant>,
    /// `None` if export control does not apply, as for the operator.
    pub(super) licensee: Option<Licensee>,
}

impl Scope {
    pub fn everywhere(rights: &[Right]) -> Self {
        Self { everywhere: rights.iter().copied().collect(), ..Self::default() }
    }

    pub fn granted(grants: Vec<Grant>) -> Self {
        Self { grants, ..Self::default() }
    }

    pub fn under_export_control(self, user: &str, organization: Option<String>) -> Self {
        let today = Offset::UTC.to_datetime(jiff::Timestamp::now()).date();
        Self { licensee: Some(Licensee { user: user.to_owned(), organization, today }), ..self }
    }

    /// The same scope without the rights to change anything.
    pub fn read_only(mut self) -> Self {
        let is_reading = |right: &Right| matches!(right, Right::View | Right::Download);
        self.everywhere.retain(is_reading);
        self.grants.iter_mut().for_each(|grant| grant.rights.retain(is_reading));
        self
    }

    /// Whether it has the right in all projects, even in those that do not exist yet.
    pub fn has_everywhere(&self, right: Right) -> bool {
        self.everywhere.contains(&right)
    }

    pub fn has_any_right(&self) -> bool {
        Right::ALL.into_iter().any(|right| self.has(right))
    }

    /// Whether it has the right anywhere at all.
    pub fn has(&self, right: Right) -> bool {
        self.everywhere.contains(&right) || self.projects_with(right).next().is_some()
    }

    /// Whether it has the right in the project, or in a part of it.
    pub fn has_in(&self, right: Right, project: &str) -> bool {
        self.everywhere.contains(&right) || self.projects_with(right).any(|granted| granted == project)
    }

    /// The projects that its grants name with this right.
    pub fn projects_with(&self, right: Right) -> impl Iterator<Item = &str> {
        self.grants.iter().filter(move |grant| grant.has(right)).map(|grant| grant.project.as_str())
    }
}
