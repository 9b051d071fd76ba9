//! The routes for sessions, and the OpenAPI document.

use actix_web::{HttpRequest, HttpResponse, delete, get, post};
use utoipa_actix_web::service_config::ServiceConfig;

use crate::server::api::body::Json;
use crate::server::api::caller::{Caller, MaybeCaller};
use crate::server::api::reply::{CustomResponse, Reply};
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
async fn get_openapi(caller: MaybeCaller) -> Result<CustomResponse, Problem> {
    let MaybeCaller { state, base_url, .. } = caller;
    let document = state.light_queue.run(move || Reply::from_value(&openapi::document(&base_url))).await??;
    Ok(CustomResponse(document.into()))
}

/// Who the caller is. It also answers a caller that is not logged in.
#[utoipa::path(security(()))]
#[get("/session")]
async fn get_session(caller: MaybeCaller) -> Result<Reply<Me>, Problem> {
    let MaybeCaller { state, session, base_url, .. } = caller;
    let service = state.service.clone();
    Ok(state.light_queue.run(move || Reply::from_value(&session::me(&service, session, base_url)?)).await??)
}

/// Log in. It sets the session cookie, for a browser. A program sends a token instead.
#[utoipa::path(
    security(()),
    responses((status = 200, description = "The session is open, and the cookie is set.", body = Me))
)]
#[post("/session")]
async fn log_in(caller: MaybeCaller, body: Json<Credentials>) -> Result<CustomResponse, Problem> {
    let MaybeCaller { state, client, session: earlier, base_url } = caller;
    let (service, is_secure, eviction) =
        (state.service.clone(), base_url.starts_with("https:"), body.memory.eviction_signal());
    let logging_in = state.login_queue.run(move || {
        let Json { value: credentials, memory: _held } = body;
        let ticket = session::log_in(&service, &credentials, client)?;
        // The new cookie replaces the only way to the earlier session.
        earlier.iter().for_each(|session| service.close(session));
        session::me(&service, service.session(&ticket.id, &ticket.signature), base_url).map(|me| (me, ticket))
    });
    let (me, ticket) = eviction.run_unless_evicted(logging_in).await??;
    Ok(CustomResponse(HttpResponse::Ok().cookie(cookie::for_ticket(&ticket, is_secure)).json(me)))
}

/// Log out.
#[utoipa::path(
    security(()),
    responses((status = 204, description = "The session is closed, and the cookie is removed."))
)]
#[delete("/session")]
async fn log_out(caller: MaybeCaller) -> Result<CustomResponse, Problem> {
    let MaybeCaller { state, session, base_url, .. } = caller;
    let service = state.service.clone();
    state.login_queue.run(move || session.iter().for_each(|session| service.close(session))).await?;
    Ok(CustomResponse(
        HttpResponse::NoContent().cookie(cookie::removal(base_url.starts_with("https:"))).finish(),
    ))
}

/// Open a SOAP session for the caller. It has extensions, and ends with `close`, when idle, or with the
/// session of the cookie that asked for it.
#[utoipa::path(
    responses((status = 201, description = "The SOAP session is open.", body = SoapTicket))
)]
#[post("/soap-tickets")]
async fn create_soap_ticket(caller: Caller, request: HttpRequest) -> Result<CustomResponse, Problem> {
    let base_url = caller.state.addresses.base_url(&request);
    let opening = caller
        .run(&caller.state.login_queue, move |service, own| session::soap_ticket(service, own, &base_url));
    Ok(CustomResponse(HttpResponse::Created().json(opening.await?)))
}
