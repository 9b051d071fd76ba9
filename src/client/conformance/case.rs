//! Test cases, and the reader of their XML files. `docs/reference/conformance.md` describes the format.

use std::path::Path;

use super::client::Operation;
use crate::base::error::{Error, Result, did_you_mean};
use crate::base::limits::Limits;
use crate::formats::xml::{Document, Element};
use crate::query::xpath::XPath;

/// The name and content of each file in `conformance/cases`.
const BUILT_IN: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/cases.rs"));

/// Each element of a case file, with its attributes.
const ELEMENTS: [(&str, &[&str]); 14] = [
    ("cases", &["point", "section"]),
    ("case", &["name", "needs"]),
    ("connect", &[]),
    ("property", &["name"]),
    ("query", &["type"]),
    ("call", &["operation", "session"]),
    ("fault", &["type"]),
    ("holds", &[]),
    ("lacks", &[]),
    ("values", &["of"]),
    ("keep", &["name"]),
    ("created", &["name"]),
    ("upload", &[]),
    ("download", &[]),
];

/// The elements that a `case` may contain: requests and checks.
const CASE_CHILDREN: [&str; 11] = [
    "connect", "query", "call", "fault", "holds", "lacks", "values", "keep", "created", "upload", "download",
];

/// One test: a series of requests with checks on their replies.
#[derive(Debug)]
pub struct Case {
    pub file: String,
    /// The conformance point that it tests: a group of features that a server may support.
    pub point: String,
    pub section: String,
    pub name: String,
    /// The variables that must be given from outside. Without them the case is skipped.
    pub needs: Vec<String>,
    pub steps: Vec<Step>,
}

/// A request, and the checks on its reply.
#[derive(Debug)]
pub struct Step {
    pub line: u32,
    pub request: Request,
    /// The type of the exception that is expected, if any. An empty string accepts any fault.
    pub fault: Option<String>,
    pub checks: Vec<Check>,
}

/// What a step sends.
#[derive(Debug)]
pub enum Request {
    /// Opens a session with these properties, for the rest of the case.
    Connect(Vec<(String, String)>),
    /// Calls an operation. `parts` is the XML of its arguments, and `in_session` says whether the session header is
    /// sent.
    Call { operation: Operation, parts: String, in_session: bool },
}

/// An XPath expression over a reply, and what it must give.
#[derive(Debug)]
pub struct Check {
    pub line: u32,
    pub expression: String,
    pub expectation: Expectation,
}

/// What the expression of a [`Check`] must give. Each variant is named after its element in a case file.
#[derive(Debug)]
pub enum Expectation {
    /// It is true.
    Holds,
    /// It is false, or selects nothing.
    Lacks,
    /// It gives these values. They are sorted, as the order of objects is a server's own choice.
    Values(Vec<String>),
    /// It gives one value, which is saved in this variable.
    Keep(String),
    /// Like `Keep`, for the uid of an object that is deleted when the case ends.
    Created(String),
    /// It gives a URL that accepts an upload of this content.
    Upload(String),
    /// It gives a URL from which this content can be downloaded.
    Download(String),
}

pub fn built_in_cases(limits: &Limits) -> Result<Vec<Case>> {
    let files = BUILT_IN.iter().map(|(name, bytes)| read(name, bytes, limits));
    Ok(files.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
}

/// The cases of all `.xml` files in a folder and below it, in the order of their paths.
pub fn cases_in_folder(folder: &Path, limits: &Limits) -> Result<Vec<Case>> {
    let failed = |path: &Path, error: std::io::Error| Error::invalid(error).at(path.display());
    let (mut folders, mut files) = (vec![folder.to_owned()], Vec::new());
    while let Some(folder) = folders.pop() {
        for entry in folder.read_dir().map_err(|error| failed(&folder, error))? {
            let entry = entry.map_err(|error| failed(&folder, error))?;
            if entry.file_name().as_encoded_bytes().starts_with(b".") {
                continue;
            }
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                folders.push(entry.path());
            } else if entry.path().extension().is_some_and(|ending| ending.eq_ignore_ascii_case("xml")) {
                files.push(entry.path());
            }
        }
    }
    files.sort();
    let mut cases = Vec::new();
    for path in files {
        let bytes = std::fs::read(&path).map_err(|error| failed(&path, error))?;
        cases.extend(read(&path.display().to_string(), &bytes, limits)?);
    }
    Ok(cases)
}

/// Reads the cases of one file. Its encoding is never guessed: a wrong guess would fail cases for no visible reason.
pub fn read(file: &str, bytes: &[u8], limits: &Limits) -> Result<Vec<Case>> {
    let cases = Document::from_message(bytes, None, limits).and_then(|document| {
        let root = expect_one_of(document.root(), &["cases"])?;
        root.children().map(|case| read_case(file, root, expect_one_of(case, &["case"])?, limits)).collect()
    });
    cases.map_err(|error| error.at(file))
}

fn read_case(file: &str, root: Element, element: Element, limits: &Limits) -> Result<Case> {
    let needs: Vec<String> =
        element.attribute("needs").unwrap_or_default().split_whitespace().map(String::from).collect();
    let mut variables: Vec<_> = needs.iter().map(|name| (name.clone(), String::new())).collect();
    let mut steps: Vec<Step> = Vec::new();
    for part in element.children() {
        let part = expect_one_of(part, &CASE_CHILDREN)?;
        if let Some(request) = read_request(part)? {
            substitute(part.source(), &variables).map_err(|error| error.at(part.position()))?;
            steps.push(Step { line: part.position().line, request, fault: None, checks: Vec::new() });
            continue;
        }
        let step = steps.last_mut().ok_or_else(|| part.error("a request must come before its checks"))?;
        if part.name() == "fault" {
            step.fault = Some(part.attribute("type").unwrap_or_default().to_owned());
            continue;
        }
        let check = read_check(part)?;
        XPath::parse(&check.expression, &variables, limits).map_err(|error| error.at(part.position()))?;
        if let Expectation::Keep(name) | Expectation::Created(name) = &check.expectation {
            variables.push((name.clone(), String::new()));
        }
        step.checks.push(check);
    }
    if steps.is_empty() {
        return Err(element.error("the case has no request"));
    }
    Ok(Case {
        file: file.to_owned(),
        point: required(root, "point")?,
        section: root.attribute("section").unwrap_or_default().to_owned(),
        name: required(element, "name")?,
        needs,
        steps,
    })
}

fn read_request(element: Element) -> Result<Option<Request>> {
    Ok(Some(match element.name() {
        "query" => {
            Request::Call { operation: Operation::QUERY, parts: element.source().into(), in_session: true }
        }
        "call" => Request::Call {
            operation: Operation::named(&required(element, "operation")?)
                .map_err(|e| e.at(element.position()))?,
            parts: element.children().map(Element::source).collect(),
            in_session: match element.attribute("session") {
                None => true,
                Some("none") => false,
                Some(_) => return Err(element.error("session can only be \"none\"")),
            },
        },
        "connect" => {
            let property = |child| {
                Ok((required(expect_one_of(child, &["property"])?, "name")?, child.text().to_owned()))
            };
            Request::Connect(element.children().map(property).collect::<Result<_>>()?)
        }
        _ => return Ok(None),
    }))
}

fn read_check(element: Element) -> Result<Check> {
    let text = element.text().trim();
    let (expression, expectation) = match element.name() {
        "holds" => (text.to_owned(), Expectation::Holds),
        "lacks" => (text.to_owned(), Expectation::Lacks),
        "keep" => (text.to_owned(), Expectation::Keep(required(element, "name")?)),
        "created" => (text.to_owned(), Expectation::Created(required(element, "name")?)),
        "upload" => ("/response".to_owned(), Expectation::Upload(text.to_owned())),
        "download" => ("/response".to_owned(), Expectation::Download(text.to_owned())),
        _ => {
            let mut values: Vec<_> =
                text.split_terminator(',').map(|value| value.trim().to_owned()).collect();
            values.sort();
            (required(element, "of")?, Expectation::Values(values))
        }
    };
    Ok(Check { line: element.position().line, expression, expectation })
}

/// Replaces each `${name}` with the variable's value. Of two variables with the same name, the first wins.
pub fn substitute(mut text: &str, variables: &[(String, String)]) -> Result<String> {
    let mut result = String::new();
    while let Some((before, rest)) = text.split_once("${") {
        let (name, after) = rest.split_once('}').ok_or_else(|| Error::invalid("${ is not closed"))?;
        let (_, value) = variables.iter().find(|variable| variable.0 == name).ok_or_else(|| {
            Error::invalid(format_args!("the case neither needs nor keeps a variable {name}"))
        })?;
        result.extend([before, value]);
        text = after;
    }
    Ok(result + text)
}

/// Checks that an element has one of these names, and only known attributes. A misspelt name must be an error, since a
/// check that is ignored would always pass.
fn expect_one_of<'d>(element: Element<'d>, names: &[&str]) -> Result<Element<'d>> {
    let name = element.name();
    let Some((_, attributes)) = ELEMENTS.iter().find(|known| known.0 == name && names.contains(&name)) else {
        return Err(element
            .error(format_args!("{name} cannot stand here{}", did_you_mean(name, names.iter().copied()))));
    };
    match element.attributes().find(|attribute| !attributes.contains(&attribute.name)) {
        Some(unknown) => Err(element.error(format_args!("{name} has no attribute {}", unknown.name))),
        None => Ok(element),
    }
}

fn required(element: Element, attribute: &str) -> Result<String> {
    let missing = || element.error(format_args!("{} needs the attribute {attribute}", element.name()));
    element.attribute(attribute).map(String::from).ok_or_else(missing)
}
