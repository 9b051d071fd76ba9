//! The table of named queries. `docs/reference/named-queries.md` is generated from it.
//!
//! - `pdtnet`: the standard's queries.
//! - `change`: the extension queries for change management.
//! - `algorithms`: the extension queries that run an algorithm. All others are paths for the engine.
//! - `details`: the paths that several queries share.
//! - `describe`: the Markdown for the reference page.

mod algorithms;
mod change;
mod describe;
mod details;
mod pdtnet;

use std::sync::{LazyLock, OnceLock};

use super::{Move, Path, Predicate};
use crate::model::{RoleId, TypeId};

/// The arguments of a named query: pairs of a parameter's name, as the WSDL spells it, and a value.
pub type Arguments<'a> = &'a [(&'a str, &'a str)];

static DEFINITIONS: LazyLock<Vec<QueryDefinition>> = LazyLock::new(|| {
    let extensions = change::queries().into_iter().chain(algorithms::queries());
    let extensions = extensions.map(|query| QueryDefinition { is_extension: true, ..query });
    pdtnet::queries().into_iter().chain(extensions).collect()
});

/// The definition of one named query: its name, its parameters, and the paths or the algorithm that it runs.
pub struct QueryDefinition {
    pub name: Spellings,
    pub is_extension: bool,
    /// What it selects, for the reference page.
    summary: &'static str,
    parameters: Vec<Parameter>,
    pub(super) paths: Vec<Path>,
    /// For each type, by index, whether one of the paths can start from it.
    is_start_type: OnceLock<Box<[bool]>>,
    /// Present for a query that runs an algorithm instead of paths.
    pub(super) algorithm: Option<algorithms::AlgorithmDefinition>,
}

/// The two spellings of a query's or a parameter's name: in the WSDL, and in the standard's text.
#[derive(Clone, Copy)]
pub struct Spellings {
    pub published: &'static str,
    in_standard: &'static str,
}

/// A parameter as the reader of a request needs to know it.
pub struct ParameterName {
    pub name: Spellings,
    pub repeats: bool,
    /// Whether the WSDL has it. Some parameters are only in the standard's text.
    pub is_published: bool,
}

/// A parameter of a named query, and how its value filters the objects.
struct Parameter {
    name: Spellings,
    kind: ParameterKind,
    /// The moves from an object that the query finds to the object that is tested. Empty if they are the same.
    moves: Vec<Move>,
    is_published: bool,
}

/// What the value of a parameter is compared with.
#[derive(Clone, Copy, PartialEq)]
enum ParameterKind {
    Text(&'static [RoleId]),
    /// An id, and the name of the parameter that gives its scope.
    Id(RoleId, &'static str),
    /// A text that may have translations, and the name of the parameter that gives its language.
    LocalizedText(RoleId, &'static str),
    Uid,
    Uids,
    /// Nothing: the query's algorithm reads the value. `meaning` is the text for the reference page.
    ForAlgorithm {
        meaning: &'static str,
        repeats: bool,
    },
}

impl Spellings {
    const fn new(name: &'static str) -> Self {
        Self { published: name, in_standard: name }
    }

    /// Whether `name` is either spelling. Case is ignored: the text writes in lower case what the WSDL capitalizes.
    #[inline]
    pub fn matches(self, name: &str) -> bool {
        name.eq_ignore_ascii_case(self.published) || name.eq_ignore_ascii_case(self.in_standard)
    }
}

impl QueryDefinition {
    pub fn all() -> &'static [Self] {
        &DEFINITIONS
    }

    #[cfg(test)]
    pub fn made_of_paths() -> impl Iterator<Item = &'static Self> {
        Self::all().iter().filter(|definition| definition.algorithm.is_none())
    }

    /// Finds a query by name, with or without the ending `_query`, which the standard's own examples drop.
    pub fn named(name: &str) -> Option<&'static Self> {
        let find = |name: &str| Self::all().iter().find(|query| query.name.matches(name));
        find(name).or_else(|| find(&format!("{name}_query")))
    }

    /// Lists the parameters, including scopes and languages, in the order of the WSDL.
    pub fn parameter_names(&self) -> impl Iterator<Item = ParameterName> {
        self.parameters.iter().flat_map(|parameter| {
            let names = std::iter::once(parameter.name).chain(parameter.qualifier().map(Spellings::new));
            let repeats = matches!(
                parameter.kind,
                ParameterKind::Uids | ParameterKind::ForAlgorithm { repeats: true, .. }
            );
            let is_published = parameter.is_published;
            names.map(move |name| ParameterName { name, repeats, is_published })
        })
    }

    #[inline]
    pub(super) fn can_start_at(&self, ty: TypeId) -> bool {
        let is_start = |ty| self.paths.iter().any(|path| path.movement.can_start_at(ty));
        self.is_start_type.get_or_init(|| TypeId::all().map(is_start).collect())[ty.index()]
    }

    pub(super) fn predicates<'a>(
        &self,
        arguments: impl Iterator<Item = (&'a str, &'a str)> + Clone,
    ) -> Vec<Predicate> {
        self.parameters.iter().filter_map(|parameter| parameter.predicate(arguments.clone())).collect()
    }

    fn new(name: &'static str, summary: &'static str) -> Self {
        Self {
            name: Spellings::new(name),
            is_extension: false,
            summary,
            parameters: Vec::new(),
            paths: Vec::new(),
            is_start_type: OnceLock::new(),
            algorithm: None,
        }
    }

    fn spelt_in_standard(mut self, name: &'static str) -> Self {
        self.name.in_standard = name;
        self
    }

    fn with_parameters(mut self, parameters: impl IntoIterator<Item = Parameter>) -> Self {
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
    Path::select_matching(Move::Stay).filter(Predicate::is(ty))
}

impl Parameter {
    fn new(name: &'static str, test: ParameterKind) -> Self {
        Self { name: Spellings::new(name), kind: test, moves: Vec::new(), is_published: true }
    }

    /// A parameter with the name of the attribute that it tests.
    fn text(roles: &'static [RoleId]) -> Self {
        Self::new(roles[0].name(), ParameterKind::Text(roles))
    }

    fn id(role: RoleId) -> Self {
        Self::new(role.name(), ParameterKind::Id(role, "Id_scope"))
    }

    fn name(role: RoleId) -> Self {
        Self::new(role.name(), ParameterKind::LocalizedText(role, "Name_language"))
    }

    /// Makes the parameter test the object that these moves lead to.
    fn on_related(self, moves: impl Into<Vec<Move>>) -> Self {
        Self { moves: moves.into(), ..self }
    }

    fn published_as(mut self, name: &'static str) -> Self {
        self.name.published = name;
        self
    }

    fn spelt_in_standard(mut self, name: &'static str) -> Self {
        self.name.in_standard = name;
        self
    }

    fn unpublished(self) -> Self {
        Self { is_published: false, ..self }
    }

    /// Returns the name of the parameter that gives this one's scope or language.
    fn qualifier(&self) -> Option<&'static str> {
        match self.kind {
            ParameterKind::Id(_, name) | ParameterKind::LocalizedText(_, name) => Some(name),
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
        let test = match self.kind {
            ParameterKind::Text(roles) => Predicate::matches(roles.to_vec(), value?, None),
            ParameterKind::Id(role, _) => Predicate::identifier(vec![role], value?, qualifier),
            ParameterKind::LocalizedText(role, _) => Predicate::matches(vec![role], value?, qualifier),
            ParameterKind::Uid | ParameterKind::Uids => Predicate::uids(values(self.name.published)),
            ParameterKind::ForAlgorithm { .. } => return None,
        };
        Some(self.moves.iter().rfold(test, |test, movement| Predicate::related(movement.clone(), test)))
    }
}
