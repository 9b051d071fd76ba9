//! Rights, and the grants that give them to a user in a project (PLM Services 2.2.4.7).

use std::collections::BTreeSet;
use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::{project_name, typed_project_name};

/// One kind of thing that a user may do with objects.
#[derive(
    Clone,
    Copy,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    Debug,
    Serialize,
    Deserialize,
    strum::VariantArray,
    strum::IntoStaticStr,
)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum Right {
    View,
    Download,
    Write,
    Create,
}

impl Right {
    pub const ALL: [Self; 4] = [Self::View, Self::Download, Self::Write, Self::Create];

    pub fn name(self) -> &'static str {
        match self {
            Self::View => "view",
            Self::Download => "download",
            Self::Write => "write",
            Self::Create => "create",
        }
    }
}

/// Stands for all four rights.
const OWNER: &str = "owner";

/// A user's rights in one project, or on one assembly in it.
#[derive(Clone, PartialEq, Eq, Hash, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Grant {
    pub project: String,
    /// The id of an item. With one, the grant covers only that assembly and what is below it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub assembly: Option<String>,
    pub rights: BTreeSet<Right>,
}

impl Grant {
    pub fn with_all_rights(project: &str) -> Self {
        Self { project: project.to_owned(), assembly: None, rights: Right::ALL.into() }
    }

    pub fn has(&self, right: Right) -> bool {
        self.rights.contains(&right)
    }
}

/// Reads `PROJECT=view,download`.
impl FromStr for Grant {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let expected = || {
            format!("expected PROJECT=RIGHTS, where RIGHTS is {OWNER} or some of view,download,write,create")
        };
        let (project, names) = text
            .rsplit_once('=')
            .map(|(project, names)| (project_name(project), names))
            .filter(|(project, _)| !project.is_empty())
            .ok_or_else(expected)?;
        let mut rights = BTreeSet::new();
        for name in names.split(',').map(|name| name.trim().to_lowercase()) {
            let named =
                Vec::from_iter(Right::ALL.into_iter().filter(|right| name == OWNER || name == right.name()));
            if named.is_empty() {
                return Err(expected());
            }
            rights.extend(named);
        }
        Ok(Self { rights, ..Self::with_all_rights(project) })
    }
}

impl fmt::Display for Grant {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let names = Vec::from_iter(self.rights.iter().map(|right| right.name())).join(",");
        write!(
            f,
            "{}={}",
            typed_project_name(&self.project),
            if self.rights.len() == Right::ALL.len() { OWNER } else { &names }
        )?;
        self.assembly.iter().try_for_each(|assembly| write!(f, " below {assembly}"))
    }
}
