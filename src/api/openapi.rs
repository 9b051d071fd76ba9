//! The OpenAPI document, put together from what the handlers' types say of themselves.

use std::collections::BTreeMap;

use serde_json::{Value, json};
use utoipa::openapi::path::{Parameter, ParameterIn};
use utoipa::openapi::{RefOr, Schema};
use utoipa::{IntoParams, ToSchema};

use super::route::{Body, Call, Input, Output, to_json};
use super::{COOKIE, PREFIX, Problem, ROUTES, Reply};
use crate::error::Result;

const ABOUT: &str = "Product structure, documents and changes, as the caller may see them. What is hidden from \
    the caller does not exist: it is in no list or count, and its uid gives 404. Lists are paged with `offset` \
    and `limit`. An unknown query parameter is an error, and an empty one counts as absent. Lengths are in \
    millimetres. All text is plain text. A server with no users needs no credentials, and changes nothing.";

/// What is known of one route.
#[derive(Default)]
pub struct Operation {
    name: &'static str,
    pub description: &'static str,
    pub needs_session: bool,
    pub body: Body,
    body_schema: Value,
    has_uid: bool,
    query: Vec<Parameter>,
    responses: BTreeMap<String, Value>,
    schemas: Vec<(String, RefOr<Schema>)>,
}

impl Operation {
    pub fn named(name: &'static str) -> Self {
        Self { name, ..Self::default() }
    }

    /// A reference to the schema of `T`, which the document will then hold.
    pub fn schema<T: ToSchema>(&mut self) -> Value {
        self.schemas.push((T::name().into_owned(), T::schema()));
        T::schemas(&mut self.schemas);
        json!({ "$ref": format!("#/components/schemas/{}", T::name()) })
    }

    pub fn takes_uid(&mut self) {
        self.has_uid = true;
    }

    pub fn takes_query<T: IntoParams>(&mut self) {
        self.query.extend(T::into_params(|| Some(ParameterIn::Query)));
    }

    pub fn query_names(&self) -> impl Iterator<Item = &str> {
        self.query.iter().map(|parameter| parameter.name.as_str())
    }

    pub fn takes_body(&mut self, body: Body, schema: Value) {
        (self.body, self.body_schema) = (body, schema);
    }

    pub fn gives(&mut self, status: u16, response: Value) {
        self.responses.insert(status.to_string(), response);
    }

    pub fn gives_json(&mut self, status: u16, description: &str, schema: Value) {
        let content = json!({ "application/json": { "schema": schema } });
        self.gives(status, json!({ "description": description, "content": content }));
    }

    pub fn gives_nothing(&mut self, description: &str) {
        self.gives(204, json!({ "description": description }));
    }

    fn to_json(&self, tag: &str) -> Value {
        let uid = json!({
            "name": "uid", "in": "path", "required": true, "schema": { "type": "string" },
            "description": "The `uid` that another reply has given."
        });
        let query = self.query.iter().map(|parameter| without_null(json!(parameter)));
        let mut operation = json!({
            "operationId": self.name,
            "tags": [tag],
            "summary": self.description.split(". ").next().map(|first| first.trim_end_matches('.')),
            "description": self.description,
            "parameters": Vec::from_iter(self.has_uid.then_some(uid).into_iter().chain(query)),
            "responses": self.responses,
        });
        for range in ["4XX", "5XX"] {
            operation["responses"][range] = json!({ "$ref": "#/components/responses/Problem" });
        }
        if self.needs_session {
            operation["security"] = json!([{ "token": [] }, { "cookie": [] }]);
        }
        if let Some(media_type) = self.body.media_type() {
            operation["requestBody"] =
                json!({ "required": true, "content": { media_type: { "schema": self.body_schema } } });
        }
        operation
    }
}

/// An optional parameter is left out. A query has no way to say null.
fn without_null(mut parameter: Value) -> Value {
    let schema = &mut parameter["schema"];
    if let Some(inner) = schema.pointer("/oneOf/0").cloned() {
        *schema = inner;
    } else if let Some(first) = schema.pointer("/type/0").cloned() {
        schema["type"] = first;
    }
    parameter
}

/// The server's URL, as the client sees it.
pub struct BaseUrl(pub String);

impl Input for BaseUrl {
    fn read(call: &Call) -> Result<Self> {
        Ok(Self(call.request.base_url.clone()))
    }

    fn describe(_: &mut Operation) {}
}

pub struct Document(Value);

impl Output for Document {
    fn reply(self) -> Result<Reply> {
        to_json(&self.0).map(Reply::Json)
    }

    fn describe(operation: &mut Operation) {
        operation.gives_json(200, "This document.", json!({ "type": "object" }));
    }
}

pub fn document(BaseUrl(base_url): BaseUrl) -> Result<Document> {
    let mut shared = Operation::default();
    let problem = shared.schema::<Problem>();
    let mut paths = json!({});
    for route in ROUTES.iter() {
        let tag = route.path.split(['/', '.']).nth(1).unwrap_or_default();
        paths[route.path][route.method.to_lowercase()] = route.operation.to_json(tag);
    }
    let operations = ROUTES.iter().map(|route| &route.operation).chain([&shared]);
    let schemas = operations.flat_map(|operation| &operation.schemas).map(|(name, schema)| (name, schema));
    Ok(Document(json!({
        "openapi": "3.1.0",
        "info": { "title": "plm-services", "version": env!("CARGO_PKG_VERSION"), "description": ABOUT },
        "servers": [{ "url": format!("{base_url}{PREFIX}") }],
        "paths": paths,
        "components": {
            "schemas": BTreeMap::from_iter(schemas),
            "responses": {
                "Problem": {
                    "description": "The request has failed, and has changed nothing.",
                    "content": { Problem::MEDIA_TYPE: { "schema": problem } }
                }
            },
            "securitySchemes": {
                "token": { "type": "http", "scheme": "bearer", "description": "An API token of `plm user`." },
                "cookie": { "type": "apiKey", "in": "cookie", "name": COOKIE, "description": "Set by `log_in`." }
            }
        }
    })))
}
