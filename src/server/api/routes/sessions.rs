//! The routes for sessions, and the OpenAPI document.

use actix_web::{HttpRequest, HttpResponse, delete, get, post};
use utoipa_actix_web::service_config::ServiceConfig;

use crate::server::api::body::Json;
use crate::server::api::caller::{Caller, Visitor};
use crate::server::api::reply::{Custom, Reply};
use crate::server::api::resources::session::{self, Credentials, Me, SoapTicket};
use crate::server::api::{Problem, cookie, openapi};

pub fn register(config: &mut ServiceConfig) {
    config
        .service(get_openapi)
        .service(get_session)
        .service(log_in)
        .service(log_out)
        .service(create_soap_ticket);
}

/// This description of the API.
#[utoipa::path(
    security(()), responses((status = 200, description = "This document.", body = Object))
)]
#[get("/openapi.json")]
async fn get_openapi(visitor: Visitor) -> Result<Custom, Problem> {
    let Visitor { state, base_url, .. } = visitor;
    let document = state.light.run(move || Reply::of(&openapi::document(&base_url))).await??;
    Ok(Custom(document.into()))
}

/// Who the caller is. It also answers a caller that is not logged in.
#[utoipa::path(security(()))]
#[get("/session")]
async fn get_session(visitor: Visitor) -> Result<Reply<Me>, Problem> {
    let Visitor { state, session, base_url, .. } = visitor;
    let service = state.service.clone();
    Ok(state.light.run(move || Reply::of(&session::me(&service, session, base_url)?)).await??)
}

/// Log in. It sets the session cookie, for a browser. A program sends a token instead.
#[utoipa::path(
    security(()),
    responses((status = 200, description = "The session is open, and the cookie is set.", body = Me))
)]
#[post("/session")]
async fn log_in(visitor: Visitor, body: Json<Credentials>) -> Result<Custom, Problem> {
    let Visitor { state, client, session: earlier, base_url } = visitor;
    let (service, is_secure, eviction) =
        (state.service.clone(), base_url.starts_with("https:"), body.memory.eviction());
    let logging_in = state.logins.run(move || {
        let Json { value: credentials, memory: _held } = body;
        let ticket = session::log_in(&service, &credentials, client)?;
        // The new cookie replaces the only way to the earlier session.
        earlier.iter().for_each(|session| service.close(session));
        session::me(&service, service.session(&ticket.id, &ticket.signature), base_url).map(|me| (me, ticket))
    });
    let (me, ticket) = eviction.interrupts(logging_in).await??;
    Ok(Custom(HttpResponse::Ok().cookie(cookie::of(&ticket, is_secure)).json(me)))
}

/// Log out.
#[utoipa::path(
    security(()),
    responses((status = 204, description = "The session is closed, and the cookie is removed."))
)]
#[delete("/session")]
async fn log_out(visitor: Visitor) -> Result<Custom, Problem> {
    let Visitor { state, session, base_url, .. } = visitor;
    let service = state.service.clone();
    state.logins.run(move || session.iter().for_each(|session| service.close(session))).await?;
    Ok(Custom(HttpResponse::NoContent().cookie(cookie::removal(base_url.starts_with("https:"))).finish()))
}

/// Open a SOAP session for the caller. It has extensions, and ends with `close`, when idle, or with the
/// session of the cookie that asked for it.
#[utoipa::path(
    responses((status = 201, description = "The SOAP session is open.", body = SoapTicket))
)]
#[post("/soap-tickets")]
async fn create_soap_ticket(caller: Caller, request: HttpRequest) -> Result<Custom, Problem> {
    let base_url = caller.state.addresses.base_url(&request);
    let opening =
        caller.run(&caller.state.logins, move |service, own| session::soap_ticket(service, own, &base_url));
    Ok(Custom(HttpResponse::Created().json(opening.await?)))
}
