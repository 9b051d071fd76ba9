//! Reads the steps and predicates of a `Location_path` (PLM Services 3.9).

use std::ops::Bound::{Excluded, Included, Unbounded};

use super::QueryReader;
use super::children::{self, ChildElements, at_most_one, text};
use crate::base::error::{Result, did_you_mean};
use crate::formats::xml::Element;
use crate::model::RoleId;
use crate::query::{Move, Page, Path, Predicate, ReachableTypes};

const SORT: &str = "Sort_predicate";

/// The names of all elements that can appear in a step or a predicate.
pub const ELEMENT_NAMES: [&str; 22] = [
    "Role_name",
    "Role_declaring_type_name",
    "Role_declarating_type_name",
    "Inverse",
    "Predicate",
    "Next_step",
    "Attribute_name",
    "Attribute_value",
    "String_name",
    "String_value",
    "String_language",
    "Identifier_name",
    "Identifier_value",
    "Identifier_scope",
    "Type_name",
    "Exact_type_match",
    "Inclusive",
    "Lower_value",
    "Upper_value",
    "Descending_order",
    "Start_index",
    "Maximum_number",
];

/// A function that reads one type of predicate. Its last argument holds the types that the tested objects can have,
/// and it narrows them to those that can pass.
type ReadPredicate = fn(&mut QueryReader, ChildElements, &mut ReachableTypes) -> Result<Predicate>;

const PREDICATES: [(&str, ReadPredicate); 10] = [
    ("Attribute_predicate", attribute),
    ("String_select_predicate", string_select),
    ("Identifier_predicate", identifier),
    ("Type_predicate", of_type),
    ("Relationship_predicate", relationship),
    ("Alternative_predicate", alternative),
    ("Less_predicate", |_, children, reach| comparison(children, reach, true)),
    ("Greater_predicate", |_, children, reach| comparison(children, reach, false)),
    ("Between_predicate", between),
    ("Not_predicate", not),
];

impl QueryReader<'_> {
    pub(super) fn first_step(&mut self, element: Element) -> Result<Path> {
        self.step(element, &ReachableTypes::anything(), true)
    }

    fn step(&mut self, element: Element, from: &ReachableTypes, is_first: bool) -> Result<Path> {
        self.count_step(element)?;
        let mut children = ChildElements::new(element, "Location_step");
        let link = RoleLink::read(&mut children, "Role_declarating_type_name")?;
        let (predicates, next) = (children.many("Predicate"), children.many("Next_step"));
        children.finish()?;
        let (mut path, mut reach) = match link.role {
            Some(role) if is_first => {
                look_up_at(role, |name| from.first_step(name, link.declared_by, link.is_inverse))?
            }
            Some(role) => link.follow(role, from).map(|(go, reach)| (Path::select(go), reach))?,
            None if link.is_inverse || link.declared_by.is_some() => {
                return Err(element.error("a step with Inverse or a declaring type needs Role_name"));
            }
            None => (Path::select(Move::Stay), from.clone()),
        };
        for element in predicates {
            if element.xsi_type().is_some_and(|name| name.eq_ignore_ascii_case(SORT)) {
                self.count_step(element)?;
                path.pages.push(sort_predicate(ChildElements::new(element, SORT), &reach)?);
            } else {
                path = path.filter(self.predicate(element, &mut reach)?);
            }
        }
        next.into_iter().try_fold(path, |path, next| Ok(path.then([self.step(next, &reach, false)?])))
    }

    fn predicate(&mut self, element: Element, reach: &mut ReachableTypes) -> Result<Predicate> {
        self.count_step(element)?;
        let name = children::type_name(element, PREDICATES[0].0)?;
        match PREDICATES.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)) {
            Some((_, read)) => read(self, ChildElements::new(element, name), reach),
            None if name.eq_ignore_ascii_case(SORT) => {
                Err(element.error(format_args!("a {SORT} belongs to a step, not inside another predicate")))
            }
            None => {
                let hint = did_you_mean(name, PREDICATES.iter().map(|(known, _)| *known).chain([SORT]));
                Err(element.error(format_args!("there is no predicate {name}{hint}")))
            }
        }
    }
}

/// The role that a step or a `Relationship_predicate` follows.
struct RoleLink<'d> {
    role: Option<Element<'d>>,
    declared_by: Option<&'d str>,
    is_inverse: bool,
}

impl<'d> RoleLink<'d> {
    /// Reads the role, its declaring type and its direction. The WSDL spells the declaring type's element in two
    /// ways. Both are accepted everywhere, and `published` is the one that a fault suggests.
    fn read(children: &mut ChildElements<'d>, published: &'static str) -> Result<Self> {
        let spellings = ["Role_declaring_type_name", "Role_declarating_type_name"];
        let role = non_blank(children.optional("Role_name")?)?;
        let declaring = children
            .take(Some(published), |found| spellings.iter().any(|name| name.eq_ignore_ascii_case(found)));
        let declared_by = non_blank(at_most_one(&declaring)?)?.map(|element| element.text().trim());
        Ok(Self { role, declared_by, is_inverse: children.flag("Inverse")? })
    }

    fn follow(&self, role: Element, from: &ReachableTypes) -> Result<(Move, ReachableTypes)> {
        look_up_at(role, |name| from.follow(name, self.declared_by, self.is_inverse))
    }
}

/// Returns the element, unless its text is blank.
fn non_blank(element: Option<Element>) -> Result<Option<Element>> {
    let is_blank = element.map(text).transpose()?.is_none_or(|text| text.trim().is_empty());
    Ok(element.filter(|_| !is_blank))
}

/// Calls `look_up` with the name in an element, and adds the element's position to any error.
fn look_up_at<T>(element: Element, look_up: impl FnOnce(&str) -> Result<T>) -> Result<T> {
    look_up(text(element)?.trim()).map_err(|error| error.at(element.position()))
}

fn roles(name: Element, reach: &ReachableTypes) -> Result<Vec<RoleId>> {
    look_up_at(name, |name| reach.attribute(name))
}

/// Builds the predicate that compares an attribute with a value. The attribute `uid` is special: every object has
/// it, and it takes no wildcard.
fn equality(
    [name, value]: [Element; 2],
    reach: &ReachableTypes,
    test: impl FnOnce(Vec<RoleId>, &str) -> Predicate,
) -> Result<Predicate> {
    if text(name)?.trim().eq_ignore_ascii_case("uid") {
        return Ok(Predicate::uids([text(value)?]));
    }
    Ok(test(roles(name, reach)?, text(value)?))
}

fn attribute(_: &mut QueryReader, children: ChildElements, reach: &mut ReachableTypes) -> Result<Predicate> {
    let pair = children.finish_with(["Attribute_name", "Attribute_value"])?;
    equality(pair, reach, |roles, value| Predicate::matches(roles, value, None))
}

fn string_select(
    _: &mut QueryReader,
    mut children: ChildElements,
    reach: &mut ReachableTypes,
) -> Result<Predicate> {
    let language = non_blank(children.optional("String_language")?)?.map(Element::text);
    let pair = children.finish_with(["String_name", "String_value"])?;
    equality(pair, reach, |roles, value| Predicate::matches(roles, value, language))
}

fn identifier(
    _: &mut QueryReader,
    mut children: ChildElements,
    reach: &mut ReachableTypes,
) -> Result<Predicate> {
    let scope = non_blank(children.optional("Identifier_scope")?)?.map(Element::text);
    let pair = children.finish_with(["Identifier_name", "Identifier_value"])?;
    equality(pair, reach, |roles, value| Predicate::identifier(roles, value, scope))
}

fn of_type(
    _: &mut QueryReader,
    mut children: ChildElements,
    reach: &mut ReachableTypes,
) -> Result<Predicate> {
    let is_exact = children.flag("Exact_type_match")?;
    let [name] = children.finish_with(["Type_name"])?;
    let ty = look_up_at(name, ReachableTypes::type_named)?;
    reach.narrow(ty);
    Ok(if is_exact { Predicate::IsExactly(ty) } else { Predicate::is(ty) })
}

fn relationship(
    reader: &mut QueryReader,
    mut children: ChildElements,
    reach: &mut ReachableTypes,
) -> Result<Predicate> {
    let link = RoleLink::read(&mut children, "Role_declaring_type_name")?;
    let inner = children.many("Predicate");
    children.finish()?;
    let (go, mut related) = link.follow(children.require(link.role, "Role_name")?, reach)?;
    let all = inner.into_iter().map(|element| reader.predicate(element, &mut related));
    Ok(Predicate::related(go, Predicate::All(all.collect::<Result<_>>()?)))
}

fn alternative(
    reader: &mut QueryReader,
    mut children: ChildElements,
    reach: &mut ReachableTypes,
) -> Result<Predicate> {
    let inner = children.many("Predicate");
    children.finish()?;
    let any = inner.into_iter().map(|element| reader.predicate(element, &mut reach.clone()));
    Ok(Predicate::Any(any.collect::<Result<_>>()?))
}

fn not(reader: &mut QueryReader, children: ChildElements, reach: &mut ReachableTypes) -> Result<Predicate> {
    let [inner] = children.finish_with(["Predicate"])?;
    Ok(reader.predicate(inner, &mut reach.clone())?.negated())
}

fn comparison(mut children: ChildElements, reach: &ReachableTypes, is_less: bool) -> Result<Predicate> {
    let bound = if children.flag("Inclusive")? { Included } else { Excluded };
    let [name, value] = children.finish_with(["Attribute_name", "Attribute_value"])?;
    let (roles, limit) = (roles(name, reach)?, bound(text(value)?));
    let (lower, upper) = if is_less { (Unbounded, limit) } else { (limit, Unbounded) };
    Predicate::in_range(roles, lower, upper).map_err(|error| error.at(value.position()))
}

fn between(_: &mut QueryReader, children: ChildElements, reach: &mut ReachableTypes) -> Result<Predicate> {
    let [name, lower, upper] = children.finish_with(["Attribute_name", "Lower_value", "Upper_value"])?;
    Predicate::in_range(roles(name, reach)?, Included(text(lower)?), Included(text(upper)?))
        .map_err(|error| error.at(lower.position()))
}

/// Reads a `Sort_predicate`: an order, and a range of the sorted results.
fn sort_predicate(mut children: ChildElements, reach: &ReachableTypes) -> Result<Page> {
    let name = non_blank(children.optional("Attribute_name")?)?;
    let is_descending = children.flag("Descending_order")?;
    let mut count = |name| children.parsed(name, "a whole number, 0 or more", |text| text.parse().ok());
    let (start, len) = (count("Start_index")?.unwrap_or(0), count("Maximum_number")?.unwrap_or(usize::MAX));
    children.finish()?;
    let roles = name.map(|name| roles(name, reach)).transpose()?.unwrap_or_default();
    Ok(Page { roles, is_descending, start, len, predicates: Vec::new() })
}
