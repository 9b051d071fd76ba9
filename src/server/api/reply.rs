//! The types that handlers return. Each also tells utoipa how it appears in the OpenAPI document.

use std::collections::BTreeMap;
use std::marker::PhantomData;

use actix_web::body::BoxBody;
use actix_web::http::StatusCode;
use actix_web::http::header::{self, ContentType, ETag, EntityTag, Header, HeaderName, IfNoneMatch};
use actix_web::{HttpRequest, HttpResponse, Responder, ResponseError};
use serde::Serialize;
use sha2::{Digest, Sha256};
use utoipa::openapi::header::HeaderBuilder;
use utoipa::openapi::{
    ArrayBuilder, Content, Object, ObjectBuilder, Ref, RefOr, Response, ResponseBuilder, Schema, Type,
};
use utoipa::{IntoResponses, ToSchema};

use super::page::Page;
use super::{Code, Problem};
use crate::base::error::{Error, Result};
use crate::server::send_file;
use crate::service::Download;

pub type Responses = BTreeMap<String, RefOr<Response>>;

/// A `T` that is already serialized as JSON. That is done in the queue, so a long one does not hold up the HTTP worker.
pub struct Reply<T>(Vec<u8>, PhantomData<fn() -> T>);

impl<T: Serialize> Reply<T> {
    pub fn from_value(value: &T) -> Result<Self> {
        serde_json::to_vec(value).map(|json| Self(json, PhantomData)).map_err(Error::server)
    }
}

impl<T> From<Reply<T>> for HttpResponse {
    fn from(reply: Reply<T>) -> Self {
        Self::Ok().content_type(ContentType::json()).body(reply.0)
    }
}

impl<T> Responder for Reply<T> {
    type Body = BoxBody;

    fn respond_to(self, _: &HttpRequest) -> HttpResponse {
        self.into()
    }
}

impl<T: ToSchema> IntoResponses for Reply<T> {
    fn responses() -> Responses {
        json(200, "The result.", Ref::from_schema_name(T::name()).into())
    }
}

impl<T: ToSchema> IntoResponses for Reply<Page<T>> {
    fn responses() -> Responses {
        let count =
            |about| ObjectBuilder::new().schema_type(Type::Integer).minimum(Some(0)).description(Some(about));
        let page = ObjectBuilder::new()
            .title(Some(format!("{}Page", T::name())))
            .property("items", ArrayBuilder::new().items(Ref::from_schema_name(T::name())))
            .property("total", count("The length of the whole list."))
            .property("offset", count("How many entries come before this page."))
            .property("limit", count("The most entries that this page could hold."));
        let page = ["items", "total", "offset", "limit"].into_iter().fold(page, ObjectBuilder::required);
        json(200, "One page of the list.", page.into())
    }
}

fn json(status: u16, description: &str, schema: RefOr<Schema>) -> Responses {
    let response = ResponseBuilder::new()
        .description(description)
        .content("application/json", Content::new(Some(schema)));
    [(status.to_string(), response.into())].into()
}

/// A [`Reply`] with an `ETag`, or 304 if `If-None-Match` has that tag.
///
/// The tag is a hash of the reply. So it is the same on every server, and no hidden change shows in it.
pub struct Tagged<T>(pub Reply<T>);

impl<T> Responder for Tagged<T> {
    type Body = BoxBody;

    fn respond_to(self, request: &HttpRequest) -> HttpResponse {
        let Self(Reply(json, _)) = self;
        let tag = EntityTag::new_strong(hex::encode(&Sha256::digest(&json)[..16]));
        let is_known = match IfNoneMatch::parse(request) {
            Ok(IfNoneMatch::Any) => true,
            Ok(IfNoneMatch::Items(known)) => known.iter().any(|known| known.weak_eq(&tag)),
            Err(_) => false,
        };
        match is_known {
            true => HttpResponse::NotModified().insert_header(ETag(tag)).finish(),
            false => HttpResponse::Ok().insert_header(ETag(tag)).content_type(ContentType::json()).body(json),
        }
    }
}

impl<T: ToSchema> IntoResponses for Tagged<T> {
    fn responses() -> Responses {
        let tagged = |description| {
            let tag = HeaderBuilder::new().schema(Some(Object::with_type(Type::String)));
            let tag = tag.description(Some("It changes when the result does."));
            ResponseBuilder::new().description(description).header("ETag", tag.build())
        };
        let content = Content::new(Some(Ref::from_schema_name(T::name())));
        [
            ("200".to_owned(), tagged("The result.").content("application/json", content).into()),
            ("304".to_owned(), tagged("The result still has the tag in `If-None-Match`.").into()),
        ]
        .into()
    }
}

/// A response that its handler describes itself, with `responses(...)`.
pub struct CustomResponse(pub HttpResponse);

impl Responder for CustomResponse {
    type Body = BoxBody;

    fn respond_to(self, _: &HttpRequest) -> HttpResponse {
        self.0
    }
}

impl IntoResponses for CustomResponse {
    fn responses() -> Responses {
        Responses::new()
    }
}

/// A file to download, whole or a range of it.
pub struct Attachment {
    pub file: Download,
    /// For an export, the number of its warnings.
    pub warning_count: Option<usize>,
}

impl Responder for Attachment {
    type Body = BoxBody;

    fn respond_to(self, request: &HttpRequest) -> HttpResponse {
        let mut response = match send_file(self.file, request) {
            Ok(response) => response,
            Err(error) => return Problem::from(error).error_response(),
        };
        if let Some(range) = response.headers().get(header::CONTENT_RANGE).cloned()
            && response.status() == StatusCode::RANGE_NOT_SATISFIABLE
        {
            response = Problem::new(Code::RangeNotSatisfiable, "the file has no such range").error_response();
            response.headers_mut().insert(header::CONTENT_RANGE, range);
        } else if let Some(count) = self.warning_count {
            response.headers_mut().insert(HeaderName::from_static("plm-warnings"), count.into());
        }
        response
    }
}

impl IntoResponses for Attachment {
    fn responses() -> Responses {
        let header = |kind, about| {
            HeaderBuilder::new().schema(Some(Object::with_type(kind))).description(Some(about)).build()
        };
        let response = |description| {
            ResponseBuilder::new()
                .description(description)
                .header("Content-Disposition", header(Type::String, "An attachment, with the file's name."))
                .header(
                    "Plm-Warnings",
                    header(Type::Integer, "Of an export: how many things it could not hold."),
                )
                .content("application/octet-stream", Content::default())
                .into()
        };
        [
            ("200".to_owned(), response("The file.")),
            ("206".to_owned(), response("The range of it that was asked for.")),
        ]
        .into()
    }
}
