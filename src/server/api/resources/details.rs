//! The resources that any object has: its attributes, properties, documents and aliases.

use std::collections::BTreeMap;

use serde::Serialize;
use utoipa::ToSchema;

use crate::base::error::Result;
use crate::model::graph::{IdSet, ObjectId, Objects, Value};
use crate::model::names::*;
use crate::query::object_name::latest_version;
use crate::query::property_values;
use crate::server::api::page::{Page, Paging};
use crate::server::api::reader::{Kind, Reader, Reference};

/// An object as it is stored.
#[derive(Serialize, ToSchema)]
#[schema(as = Object)]
pub struct StoredObject {
    #[serde(flatten)]
    reference: Reference,
    description: Option<String>,
    /// The object that contains it.
    owner: Option<Reference>,
    /// The values of each attribute.
    attributes: BTreeMap<String, Vec<Scalar>>,
    /// The uids that each role refers to or contains.
    links: BTreeMap<String, Vec<String>>,
}

#[derive(Serialize, ToSchema)]
#[serde(untagged)]
enum Scalar {
    Text(String),
    Number(f64),
    Flag(bool),
}

#[derive(Serialize, ToSchema)]
pub struct PropertyValue {
    uid: String,
    name: String,
    /// As text to show, with its unit.
    value: String,
    /// If the value is one number.
    number: Option<f64>,
    unit: Option<String>,
}

#[derive(Serialize, ToSchema)]
pub struct AssignedDocument {
    document: Reference,
    /// What the document is to the object, such as `description`.
    role: Option<String>,
    /// Those of its latest version, unless a certain one is assigned.
    files: Vec<File>,
}

#[derive(Serialize, ToSchema)]
struct File {
    uid: String,
    name: String,
    /// Whether the server has the content, and the caller may download it.
    downloadable: bool,
}

/// The id by which an organization knows the object.
#[derive(Serialize, ToSchema)]
pub struct Alias {
    id: String,
    version: Option<String>,
    description: Option<String>,
    organization: Option<Reference>,
}

pub fn object(reader: &Reader, uid: &str) -> Result<StoredObject> {
    let (view, id) = (&reader.view, reader.resolve_uid(uid)?);
    let (mut attributes, mut links) = (BTreeMap::new(), BTreeMap::new());
    for &role in view.type_of(id).map_or(&[][..], |ty| ty.roles()) {
        let scalars =
            reader.collect_within_budget(view.values(id, role).filter_map(|value| match *value {
                Value::Text(ref text) => Some(Scalar::Text(text.to_string())),
                Value::Number(number) if number.is_finite() => Some(Scalar::Number(number)),
                Value::Number(number) => Some(Scalar::Text(number.to_string())),
                Value::Boolean(flag) => Some(Scalar::Flag(flag)),
                Value::Reference(_) => None,
            }))?;
        let uids = reader.collect_within_budget(view.targets(id, role).map(|target| reader.uid(target)))?;
        attributes.extend((!scalars.is_empty()).then(|| (role.name().to_owned(), scalars)));
        links.extend((!uids.is_empty()).then(|| (role.name().to_owned(), uids)));
    }
    Ok(StoredObject {
        reference: reader.reference(id)?,
        description: reader.description(id),
        owner: reader.optional_reference(view.owner(id))?,
        attributes,
        links,
    })
}

pub fn properties(reader: &Reader, uid: &str, paging: Paging) -> Result<Page<PropertyValue>> {
    let (view, mut values) = (&reader.view, IdSet::default());
    for subject in reader.resolve_group(uid)?.iter() {
        values.extend(reader.collect_within_budget(property_values::of(view, subject))?);
    }
    paging.page(reader, values.iter(), |value| {
        Ok(PropertyValue {
            uid: reader.uid(value),
            name: property_values::name(view, value).to_owned(),
            value: property_values::text(view, value, reader.budget)?,
            number: view.number(value, Numerical_value::Value_component).filter(|number| number.is_finite()),
            unit: property_values::unit(view, value).map(str::to_owned),
        })
    })
}

pub fn documents(reader: &Reader, uid: &str, paging: Paging) -> Result<Page<AssignedDocument>> {
    let (view, id, subjects) = (&reader.view, reader.resolve_uid(uid)?, reader.resolve_group(uid)?);
    let assigned = subjects
        .iter()
        .flat_map(|id| reader.children_of_type(id, Document_assignment))
        .filter_map(|assignment| {
            Some((view.target(assignment, Document_assignment::Assigned_document)?, Some(assignment)))
        });
    let itself = matches!(reader.kind(id), Kind::Document | Kind::File).then_some((id, None));
    let mut seen = IdSet::default();
    let all = itself.into_iter().chain(assigned).filter(|&(document, _)| seen.insert(document));
    paging.page(reader, all, |(document, assignment)| {
        Ok(AssignedDocument {
            document: reader.reference(document)?,
            role: assignment.and_then(|id| reader.first_text(id, &[Document_assignment::Role])),
            files: files(reader, latest_version(view, document, reader.budget)?)?,
        })
    })
}

/// The files of a document version or a representation. For a file, that file itself.
fn files(reader: &Reader, document: ObjectId) -> Result<Vec<File>> {
    let view = &reader.view;
    let representations = view.targets(document, Document_version::Document_representation).chain([document]);
    let held = representations.flat_map(|id| view.targets(id, Digital_document::File));
    let files: IdSet = held.chain(view.is_a(document, Digital_file).then_some(document)).collect();
    let file = |id| {
        let downloadable = reader.reading.may_download(id, reader.budget)?;
        Ok(File { uid: reader.uid(id), name: reader.id_text(id).to_owned(), downloadable })
    };
    files.iter().map(file).collect()
}

pub fn aliases(reader: &Reader, uid: &str, paging: Paging) -> Result<Page<Alias>> {
    let subjects = reader.resolve_group(uid)?;
    paging.page(
        reader,
        subjects.iter().flat_map(|id| reader.children_of_type(id, Alias_identification)),
        |alias| {
            Ok(Alias {
                id: reader.first_text(alias, &[Alias_identification::Alias_id]).unwrap_or_default(),
                version: reader.first_text(alias, &[Alias_identification::Alias_version_id]),
                description: reader.first_text(alias, &[Alias_identification::Description]),
                organization: reader
                    .optional_reference(reader.view.target(alias, Alias_identification::Alias_scope))?,
            })
        },
    )
}
