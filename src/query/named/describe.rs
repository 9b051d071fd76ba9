//! The description of a named query in Markdown: what it selects, where it starts, and its parameters.

use std::fmt::{self, Display, Formatter};

use super::{Parameter, ParameterKind, QueryDefinition, Spellings};
use crate::model::{RoleId, Step};
use crate::query::{Move, ReachableTypes};

impl Display for QueryDefinition {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let starts = self.paths.iter().flat_map(|path| ReachableTypes::start_of(path).types().to_vec());
        let starts = starts.chain(self.algorithm.iter().flat_map(|algorithm| algorithm.start_types).copied());
        let mut starts = ReachableTypes::of(starts.collect()).types().to_vec();
        starts.sort_by_key(|ty| ty.name());
        let starts: Vec<_> = starts.iter().map(|ty| format!("`{ty}`")).collect();
        writeln!(f, "{}{}\n\nStarts from: {}.", self.summary, other_spelling(self.name), starts.join(", "))?;
        if !self.parameters.is_empty() {
            writeln!(f, "\n| Parameter | Matches |\n|---|---|")?;
        }
        self.parameters.iter().try_for_each(|parameter| parameter.fmt(f))
    }
}

impl Display for Parameter {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let attributes =
            |roles: &[RoleId]| Vec::from_iter(roles.iter().map(|role| format!("`{role}`"))).join(" or ");
        let subject = match self.kind {
            ParameterKind::Text(roles) => attributes(roles),
            ParameterKind::Id(role, _) | ParameterKind::LocalizedText(role, _) => attributes(&[role]),
            ParameterKind::Uid => "The uid, without wildcards".to_owned(),
            ParameterKind::Uids => "A uid, without wildcards. It may repeat".to_owned(),
            ParameterKind::ForAlgorithm { meaning, .. } => meaning.to_owned(),
        };
        let way = match self.moves.first() {
            Some(Move::Links(steps)) if let [Step::Forward(role)] = steps[..] => {
                format!(" of the `{}`", role.name())
            }
            _ => String::new(),
        };
        let (name, note) = (self.name.published, if self.is_published { "" } else { " The WSDL lacks it." });
        writeln!(f, "| `{name}` | {subject}{way}.{}{note} |", other_spelling(self.name))?;
        match self.kind {
            ParameterKind::Id(_, scope) => {
                writeln!(
                    f,
                    "| `{scope}` | The id of the organization that owns `{name}`, or uses it as an alias. |"
                )
            }
            ParameterKind::LocalizedText(_, language) => {
                writeln!(f, "| `{language}` | The language of `{name}`. |")
            }
            _ => Ok(()),
        }
    }
}

fn other_spelling(name: Spellings) -> String {
    if name.in_standard == name.published {
        String::new()
    } else {
        format!(" Also spelt `{}`.", name.in_standard)
    }
}
