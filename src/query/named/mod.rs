//! The table of named queries. `docs/reference/named-queries.md` is generated from it.
//!
//! - `pdtnet`: the standard's queries.
//! - `change`: the extension queries for change management.
//! - `algorithms`: the extension queries that run an algorithm. All others are paths for the engine.
//! - `details`: the paths that several queries share.
//! - `describe`: the Markdown for the reference page.

mod answers;
mod change;
mod describe;
mod details;
mod pdtnet;

use std::sync::{LazyLock, OnceLock};

use super::{Move, Path, Predicate};
use crate::model::{RoleId, TypeId};

/// The arguments of a named query: pairs of a parameter's name, as the WSDL spells it, and a value.
pub type Arguments<'a> = &'a [(&'a str, &'a str)];

static DEFINITIONS: LazyLock<Vec<Definition>> = LazyLock::new(|| {
    let extensions = change::queries().into_iter().chain(answers::queries());
    let extensions = extensions.map(|query| Definition { is_extension: true, ..query });
    pdtnet::queries().into_iter().chain(extensions).collect()
});

/// The definition of one named query: its name, its parameters, and the paths or the algorithm that it runs.
pub struct Definition {
    pub name: Name,
    pub is_extension: bool,
    /// What it selects, for the reference page.
    summary: &'static str,
    parameters: Vec<Parameter>,
    pub(super) paths: Vec<Path>,
    /// For each type, by index, whether one of the paths can start from it.
    starts: OnceLock<Box<[bool]>>,
    /// Present for a query that runs an algorithm instead of paths.
    pub(super) algorithm: Option<answers::Algorithm>,
}

/// The two spellings of a query's or a parameter's name: in the WSDL, and in the standard's text.
#[derive(Clone, Copy)]
pub struct Name {
    pub published: &'static str,
    in_text: &'static str,
}

/// A parameter as the reader of a request needs to know it.
pub struct ParameterName {
    pub name: Name,
    pub repeats: bool,
    /// Whether the WSDL has it. Some parameters are only in the standard's text.
    pub is_published: bool,
}

/// A parameter of a named query, and how its value filters the objects.
struct Parameter {
    name: Name,
    test: Test,
    /// The moves from an object that the query finds to the object that is tested. Empty if they are the same.
    way: Vec<Move>,
    is_published: bool,
}

/// What the value of a parameter is compared with.
#[derive(Clone, Copy, PartialEq)]
enum Test {
    Text(&'static [RoleId]),
    /// An id, and the name of the parameter that gives its scope.
    Id(RoleId, &'static str),
    /// A text that may have translations, and the name of the parameter that gives its language.
    Local(RoleId, &'static str),
    Uid,
    Uids,
    /// Nothing: the query's algorithm reads the value. `meaning` is the text for the reference page.
    Own {
        meaning: &'static str,
        repeats: bool,
    },
}

impl Name {
    const fn new(name: &'static str) -> Self {
        Self { published: name, in_text: name }
    }

    /// Whether `name` is either spelling. Case is ignored: the text writes in lower case what the WSDL capitalizes.
    #[inline]
    pub fn is(self, name: &str) -> bool {
        name.eq_ignore_ascii_case(self.published) || name.eq_ignore_ascii_case(self.in_text)
    }
}

impl Definition {
    pub fn all() -> &'static [Self] {
        &DEFINITIONS
    }

    #[cfg(test)]
    pub fn made_of_paths() -> impl Iterator<Item = &'static Self> {
        Self::all().iter().filter(|definition| definition.algorithm.is_none())
    }

    /// Finds a query by name, with or without the ending `_query`, which the standard's own examples drop.
    pub fn named(name: &str) -> Option<&'static Self> {
        let find = |name: &str| Self::all().iter().find(|query| query.name.is(name));
        find(name).or_else(|| find(&format!("{name}_query")))
    }

    /// Lists the parameters, including scopes and languages, in the order of the WSDL.
    pub fn parameter_names(&self) -> impl Iterator<Item = ParameterName> {
        self.parameters.iter().flat_map(|parameter| {
            let names = std::iter::once(parameter.name).chain(parameter.qualifier().map(Name::new));
            let repeats = matches!(parameter.test, Test::Uids | Test::Own { repeats: true, .. });
            let is_published = parameter.is_published;
            names.map(move |name| ParameterName { name, repeats, is_published })
        })
    }

    #[inline]
    pub(super) fn can_start_at(&self, ty: TypeId) -> bool {
        let is_start = |ty| self.paths.iter().any(|path| path.go.can_start_at(ty));
        self.starts.get_or_init(|| TypeId::all().map(is_start).collect())[ty.index()]
    }

    pub(super) fn predicates<'a>(
        &self,
        arguments: impl Iterator<Item = (&'a str, &'a str)> + Clone,
    ) -> Vec<Predicate> {
        self.parameters.iter().filter_map(|parameter| parameter.predicate(arguments.clone())).collect()
    }

    fn new(name: &'static str, summary: &'static str) -> Self {
        Self {
            name: Name::new(name),
            is_extension: false,
            summary,
            parameters: Vec::new(),
            paths: Vec::new(),
            starts: OnceLock::new(),
            algorithm: None,
        }
    }

    fn in_text(mut self, name: &'static str) -> Self {
        self.name.in_text = name;
        self
    }

    fn by(mut self, parameters: impl IntoIterator<Item = Parameter>) -> Self {
        self.parameters.extend(parameters);
        self
    }

    fn path(mut self, path: Path) -> Self {
        self.paths.push(path);
        self
    }
}

/// A step that keeps the objects of a type that match the parameters.
fn find_all(ty: TypeId) -> Path {
    Path::find(Move::Stay).only(Predicate::is(ty))
}

impl Parameter {
    fn new(name: &'static str, test: Test) -> Self {
        Self { name: Name::new(name), test, way: Vec::new(), is_published: true }
    }

    /// A parameter with the name of the attribute that it tests.
    fn text(roles: &'static [RoleId]) -> Self {
        Self::new(roles[0].name(), Test::Text(roles))
    }

    fn id(role: RoleId) -> Self {
        Self::new(role.name(), Test::Id(role, "Id_scope"))
    }

    fn name(role: RoleId) -> Self {
        Self::new(role.name(), Test::Local(role, "Name_language"))
    }

    /// Makes the parameter test the object that these moves lead to.
    fn at(self, way: impl Into<Vec<Move>>) -> Self {
        Self { way: way.into(), ..self }
    }

    fn published_as(mut self, name: &'static str) -> Self {
        self.name.published = name;
        self
    }

    fn in_text(mut self, name: &'static str) -> Self {
        self.name.in_text = name;
        self
    }

    fn unpublished(self) -> Self {
        Self { is_published: false, ..self }
    }

    /// Returns the name of the parameter that gives this one's scope or language.
    fn qualifier(&self) -> Option<&'static str> {
        match self.test {
            Test::Id(_, name) | Test::Local(_, name) => Some(name),
            _ => None,
        }
    }

    /// Builds the filter for this parameter. An absent or empty value gives none, except that an empty list of uids
    /// selects nothing.
    fn predicate<'a>(
        &self,
        arguments: impl Iterator<Item = (&'a str, &'a str)> + Clone,
    ) -> Option<Predicate> {
        let values =
            |name: &'static str| arguments.clone().filter(move |pair| pair.0 == name).map(|pair| pair.1);
        let given = |name| values(name).find(|value| !value.is_empty());
        let qualifier = self.qualifier().and_then(given);
        let value = given(self.name.published).or(qualifier.and(Some("*")));
        let test = match self.test {
            Test::Text(roles) => Predicate::matches(roles.to_vec(), value?, None),
            Test::Id(role, _) => Predicate::identifier(vec![role], value?, qualifier),
            Test::Local(role, _) => Predicate::matches(vec![role], value?, qualifier),
            Test::Uid | Test::Uids => Predicate::uids(values(self.name.published)),
            Test::Own { .. } => return None,
        };
        Some(self.way.iter().rfold(test, |test, go| Predicate::related(go.clone(), test)))
    }
}
