//! The OpenAPI document. utoipa collects it from the routes, and this module adds what they all have in common.

use std::sync::LazyLock;

use actix_web::App;
use actix_web::http::Method;
use serde_json::{Value, json};
use utoipa::OpenApi;
use utoipa::openapi::path::{Operation, Parameter, ParameterIn};
use utoipa::openapi::{self, RefOr};
use utoipa_actix_web::AppExt;

use super::cookie::SESSION_COOKIE;
use super::resources::{
    changes, commits, details, geometry, history, parts, search, session, structure, subscriptions, transfer,
};
use super::{PREFIX, Problem, reader, routes};

pub const DOCUMENT_PATH: &str = "/openapi.json";

const API_DESCRIPTION: &str = "Product structure, documents and changes, as the caller may see them. What is hidden from \
    the caller does not exist: it is in no list or count, and its uid gives 404. Lists are paged with `offset` \
    and `limit`. An unknown query parameter is an error, and an empty one counts as absent. Lengths are in \
    millimetres. All text is plain text. A server with no users needs no credentials, and changes nothing.";

/// The types that handlers return. Those inside them are found by themselves.
#[derive(OpenApi)]
#[openapi(components(schemas(
    Problem,
    changes::Affected,
    changes::Change,
    changes::ChangeGraph,
    commits::CommitDetails,
    commits::CommitPage,
    commits::UndoReport,
    details::Alias,
    details::AssignedDocument,
    details::StoredObject,
    details::PropertyValue,
    geometry::Neighbour,
    geometry::Scene,
    history::Event,
    history::GivenApproval,
    parts::PartDetails,
    parts::Product,
    parts::Version,
    reader::Part,
    reader::Reference,
    search::Hit,
    session::Me,
    structure::BomLine,
    structure::Difference,
    structure::Row,
    structure::Usage,
    subscriptions::Subscription,
    transfer::Report,
)))]
struct Components;

/// The document as utoipa collects it from the routes.
static COLLECTED: LazyLock<openapi::OpenApi> = LazyLock::new(|| {
    App::new()
        .into_utoipa_app()
        .openapi(Components::openapi())
        .configure(routes::register)
        .split_for_parts()
        .1
});

/// The operations of a path such as `/parts/{uid}`, each with its method.
pub fn operations(path: &str) -> impl Iterator<Item = (Method, &'static Operation)> {
    let item = COLLECTED.paths.paths.get(path).into_iter();
    let all = item.flat_map(|item| {
        [
            (Method::GET, &item.get),
            (Method::POST, &item.post),
            (Method::PUT, &item.put),
            (Method::DELETE, &item.delete),
        ]
    });
    all.filter_map(|(method, operation)| Some((method, operation.as_ref()?)))
}

pub fn query_parameters(operation: &Operation) -> impl Iterator<Item = &Parameter> + Clone {
    operation.parameters.iter().flatten().filter_map(|parameter| match parameter {
        RefOr::T(parameter) if parameter.parameter_in == ParameterIn::Query => Some(parameter),
        _ => None,
    })
}

/// Builds the OpenAPI document. `base_url` is the server's URL as the client sees it.
pub fn document(base_url: &str) -> Value {
    let mut paths = json!({});
    for path in COLLECTED.paths.paths.keys() {
        for (method, operation) in operations(path) {
            paths[path][method.as_str().to_lowercase()] = operation_json(path, operation);
        }
    }
    json!({
        "openapi": "3.1.0",
        "info": { "title": "plm-services", "version": env!("CARGO_PKG_VERSION"), "description": API_DESCRIPTION },
        "servers": [{ "url": format!("{base_url}{PREFIX}") }],
        "paths": paths,
        "components": {
            "schemas": COLLECTED.components.as_ref().map(|components| &components.schemas),
            "responses": {
                "Problem": {
                    "description": "The request has failed, and has changed nothing.",
                    "content": { Problem::MEDIA_TYPE: { "schema": { "$ref": "#/components/schemas/Problem" } } }
                }
            },
            "securitySchemes": {
                "token": { "type": "http", "scheme": "bearer", "description": "An API token of `plm user`." },
                "cookie": { "type": "apiKey", "in": "cookie", "name": SESSION_COOKIE, "description": "Set by `log_in`." }
            }
        }
    })
}

/// An operation as JSON, with its tag, summary and security filled in.
///
/// A handler's doc comment is one paragraph, whose first sentence becomes the summary. An operation needs credentials
/// unless its handler says `security(())`.
fn operation_json(path: &str, operation: &Operation) -> Value {
    let description = operation.summary.as_deref().unwrap_or_default().replace('\n', " ");
    let mut completed = json!(operation);
    completed["tags"] = json!([path.split(['/', '.']).nth(1)]);
    completed["summary"] = json!(description.split(". ").next().map(|first| first.trim_end_matches('.')));
    completed["description"] = json!(description);
    completed["parameters"] =
        operation.parameters.iter().flatten().map(|one| without_null(json!(one))).collect();
    if operation.security.is_none() {
        completed["security"] = json!([{ "token": [] }, { "cookie": [] }]);
    } else if let Some(fields) = completed.as_object_mut() {
        fields.remove("security");
    }
    completed
}

/// Removes `null` from the schema of an optional parameter. A query string can omit a parameter, but cannot say null.
fn without_null(mut parameter: Value) -> Value {
    let schema = &mut parameter["schema"];
    if let Some(inner) = schema.pointer("/oneOf/0").cloned() {
        *schema = inner;
    } else if let Some(first) = schema.pointer("/type/0").cloned() {
        schema["type"] = first;
    }
    parameter
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_schema_that_is_referred_to_is_among_the_components() {
        let document = document("http://localhost");
        let text = document.to_string();
        let targets =
            Vec::from_iter(text.split(r##""$ref":"#"##).skip(1).filter_map(|rest| rest.split('"').next()));
        assert!(targets.len() > 100);
        assert_eq!(
            Vec::from_iter(targets.into_iter().filter(|target| document.pointer(target).is_none())),
            [""; 0]
        );
    }
}
