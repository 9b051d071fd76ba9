//! The way of a request to the JSON API: its route, its body, its queue and its reply.

pub mod cookie;
mod origin;

use std::sync::Arc;

use actix_web::http::header::{self, HeaderName, HeaderValue};
use actix_web::http::{Method, StatusCode};
use actix_web::{HttpRequest, HttpResponse, HttpResponseBuilder, web};

use super::body::Receiver;
use super::{State, address, files};
use crate::api::{self, Body, Code, Credential, Lane, PREFIX, Problem, ROUTES, Reply, Request, Route};
use crate::error::Error;
use origin::Source;

/// All below this path answers with problems, whatever its version.
const ROOT: &str = "/api";
const WARNINGS: &str = "plm-warnings";

pub fn routes(config: &mut web::ServiceConfig) {
    let mut paths = Vec::from_iter(ROUTES.iter().map(|route| route.path));
    paths.sort_unstable();
    paths.dedup();
    for path in paths {
        let handler = move |state, request, payload| serve(Some(path), state, request, payload);
        config.service(web::resource(format!("{PREFIX}{path}")).to(handler));
    }
    let handler = |state, request, payload| serve(None, state, request, payload);
    config.service(web::scope(ROOT).default_service(web::to(handler)));
}

pub fn is_for_api(request: &HttpRequest) -> bool {
    request.path().strip_prefix(ROOT).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

/// Every error of the API is made here.
pub fn problem(problem: Problem) -> HttpResponse {
    let mut response = HttpResponse::build(StatusCode::from_u16(problem.status).unwrap_or_default());
    if let Code::Unauthenticated | Code::SessionExpired = problem.code {
        response.insert_header((header::WWW_AUTHENTICATE, "Bearer"));
    }
    response.content_type(Problem::MEDIA_TYPE).json(problem)
}

async fn serve(
    path: Option<&'static str>,
    state: web::Data<State>,
    request: HttpRequest,
    payload: web::Payload,
) -> HttpResponse {
    let source = Source::of(&state, &request);
    let answering = answer(path, &state, &request, &source, payload);
    let mut response = answering.await.unwrap_or_else(|failure| problem(failure));
    source.allow(&mut response);
    for (name, value) in [
        (header::CACHE_CONTROL, "no-store"),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::CONTENT_SECURITY_POLICY, "default-src 'none'; frame-ancestors 'none'"),
    ] {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}

async fn answer(
    path: Option<&str>,
    state: &State,
    request: &HttpRequest,
    source: &Source,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    if let Some(response) = source.preflight(request) {
        return Ok(response);
    }
    let credential = credential(request, source);
    if path != Some(api::DOCUMENT_PATH) {
        source.admit(request, &credential)?;
    }
    let path = path.ok_or_else(|| {
        Problem::new(
            Code::NotFound,
            format_args!("there is no such route; see {PREFIX}{}", api::DOCUMENT_PATH),
        )
    })?;
    let method = if request.method() == Method::HEAD { "GET" } else { request.method().as_str() };
    let Some(route) = ROUTES.iter().find(|route| route.path == path && route.method == method) else {
        return Ok(wrong_method(path));
    };
    let call = Request {
        service: Arc::clone(&state.service),
        credential: checked(state, request, credential).await?,
        client: address::client(request),
        base_url: state.addresses.base_url(request),
        uid: request.match_info().get("uid").unwrap_or_default().to_owned(),
        query: request.query_string().to_owned(),
        content_type: text(request, header::CONTENT_TYPE).unwrap_or_default().to_owned(),
        json: Vec::new(),
        upload: None,
    };
    let is_secure = call.base_url.starts_with("https:");
    let mut memory = state.memory.reserve();
    let call = receive(state, request, payload, route.body(), call, &mut memory).await?;
    if call.json.len() as u64 <= crate::soap::SMALL_MESSAGE {
        memory.release();
    }
    send(memory.eviction().interrupts(run(state, route, call)).await?, request, is_secure)
}

fn text(request: &HttpRequest, name: impl header::AsHeaderName) -> Option<&str> {
    request.headers().get(name).map(|value| value.to_str().unwrap_or("?"))
}

/// A browser adds the cookie by itself, so it proves nothing about a page of another origin.
fn credential(request: &HttpRequest, source: &Source) -> Credential {
    let authorization = text(request, header::AUTHORIZATION).and_then(|value| value.split_once(' '));
    // Any other scheme is meant for a proxy.
    match authorization.filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer")) {
        Some((_, token)) => Credential::Bearer(token.trim().to_owned()),
        None if matches!(source, Source::Own) => cookie::credential(request),
        None => Credential::None,
    }
}

/// A token of the sign-on provider is a JWT. The server's own tokens have no dot.
async fn checked(state: &State, request: &HttpRequest, credential: Credential) -> Result<Credential, Error> {
    match credential {
        Credential::Bearer(token) if token.contains('.') && state.service.has_sign_on() => {
            let (service, client) = (Arc::clone(&state.service), address::client(request));
            state
                .sign_ons
                .run(move || Credential::SignedOn(service.session_of_access_token(&token, client)))
                .await
        }
        other => Ok(other),
    }
}

fn wrong_method(path: &str) -> HttpResponse {
    let methods = ROUTES.iter().filter(|route| route.path == path).map(|route| route.method);
    let allowed = Vec::from_iter(methods).join(", ").replace("GET", "GET, HEAD");
    let mut response =
        problem(Problem::new(Code::MethodNotAllowed, format_args!("this route takes {allowed}")));
    if let Ok(value) = HeaderValue::try_from(allowed) {
        response.headers_mut().insert(header::ALLOW, value);
    }
    response
}

async fn receive(
    state: &State,
    request: &HttpRequest,
    payload: web::Payload,
    body: Body,
    mut call: Request,
    memory: &mut super::memory::Reservation,
) -> Result<Request, Problem> {
    let Some(expected) = body.media_type() else { return Ok(call) };
    let given = call.content_type.split(';').next().unwrap_or_default().trim();
    if !given.eq_ignore_ascii_case(expected)
        || text(request, header::CONTENT_ENCODING).is_some_and(|coding| coding != "identity")
    {
        let detail = format_args!("Content-Type must be {expected}, with no Content-Encoding");
        return Err(Problem::new(Code::UnsupportedMediaType, detail));
    }
    let (limits, mut receiver) =
        (state.limits(), Receiver::new(request, payload.into_inner(), state.limits()));
    if body == Body::Files {
        call = state.logins.run(move || api::admit_upload(&call).map(|()| call)).await??;
        memory.identify()?;
        let limit = crate::limits::ByteLimit { setting: "import_bytes", most: limits.import_bytes };
        call.upload = Some(receiver.spool(state.service.spool()?, limit, memory).await?);
        return Ok(call);
    }
    let most = limits.anonymous_body_bytes;
    receiver.receive(&mut call.json, most, memory).await?;
    if call.json.len() as u64 > most {
        return Err(Error::limit("the request has too many bytes", "anonymous_body_bytes", most).into());
    }
    Ok(call)
}

async fn run(state: &State, route: &'static Route, mut call: Request) -> Result<Reply, Error> {
    if route.lane == Lane::Light {
        match state.light.run(move || (route.answer_lightly(&call), call)).await? {
            (Some(reply), _) => return reply,
            (None, unanswered) => call = unanswered,
        }
    }
    let queue = match route.lane {
        Lane::Light | Lane::Heavy => &state.heavy,
        Lane::Login => &state.logins,
        Lane::Transfer => &state.transfers,
        Lane::Import => &state.commands,
    };
    queue.run(move || route.answer(&call)).await?
}

fn send(reply: Reply, request: &HttpRequest, is_secure: bool) -> Result<HttpResponse, Problem> {
    let json =
        |response: &mut HttpResponseBuilder, body| response.content_type("application/json").body(body);
    Ok(match reply {
        Reply::Json(body) => json(&mut HttpResponse::Ok(), body),
        Reply::Created(body) => json(&mut HttpResponse::Created(), body),
        Reply::LoggedIn(body, ticket) => {
            json(HttpResponse::Ok().cookie(cookie::of(&ticket, is_secure)), body)
        }
        Reply::LoggedOut => HttpResponse::NoContent().cookie(cookie::removal(is_secure)).finish(),
        Reply::Nothing => HttpResponse::NoContent().finish(),
        Reply::File(download, warnings) => {
            let mut response = files::send(download, request)?;
            if let Some(range) = response.headers().get(header::CONTENT_RANGE).cloned()
                && response.status() == StatusCode::RANGE_NOT_SATISFIABLE
            {
                response = problem(Problem::new(Code::RangeNotSatisfiable, "the file has no such range"));
                response.headers_mut().insert(header::CONTENT_RANGE, range);
            } else if let Some(count) = warnings {
                response.headers_mut().insert(HeaderName::from_static(WARNINGS), count.into());
            }
            response
        }
    })
}
