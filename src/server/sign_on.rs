//! The two routes of single sign-on: one sends the browser to the identity provider, the other receives it back.

use actix_web::cookie::{Cookie, SameSite};
use actix_web::http::header::{self, HeaderValue};
use actix_web::{HttpRequest, HttpResponse, web};
use openidconnect::url::Url;
use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::{State, address, pages};
use crate::base::error::{Error, Result};
use crate::server::api::cookie;
use crate::service::sign_on::{CALLBACK_PATH, PATH, SIGN_ON_TIMEOUT};

/// The cookie that holds the state of a sign-on in progress.
const FLOW_COOKIE: &str = "plm_sign_on";

/// The longest URL to return to after sign-on. It is kept in the flow cookie, and browsers drop a cookie over 4 KB.
const MAX_DESTINATION_BYTES: usize = 1200;

/// The query parameters of the route that begins a sign-on.
#[derive(Deserialize)]
struct BeginParameters {
    next: Option<String>,
}

pub fn routes(config: &mut web::ServiceConfig) {
    config.service(web::resource(PATH).get(begin)).service(web::resource(CALLBACK_PATH).get(finish));
}

async fn begin(state: web::Data<State>, request: HttpRequest) -> HttpResponse {
    let (service, base_url) = (state.service.clone(), state.addresses.base_url(&request));
    let is_secure = base_url.starts_with("https:");
    let beginning = async {
        let destination = destination(&base_url, query::<BeginParameters>(&request)?.next.as_deref())?;
        let (url, flow) =
            state.sign_on_queue.run(move || service.begin_sign_on(&base_url, destination)).await??;
        Ok(redirect(url, [flow_cookie(flow, is_secure)]))
    };
    uncached(beginning.await)
}

async fn finish(state: web::Data<State>, request: HttpRequest) -> HttpResponse {
    let (service, client) = (state.service.clone(), address::client_ip(&request));
    let flow = cookie::value(&request, FLOW_COOKIE).unwrap_or_default().to_owned();
    let finishing = async {
        let answer = query(&request)?;
        let (url, ticket) =
            state.sign_on_queue.run(move || service.finish_sign_on(&flow, answer, client)).await??;
        let is_secure = url.starts_with("https:");
        let mut used = flow_cookie(String::new(), is_secure);
        used.make_removal();
        Ok(redirect(url, [cookie::for_ticket(&ticket, is_secure), used]))
    };
    uncached(finishing.await)
}

fn query<T: DeserializeOwned>(request: &HttpRequest) -> Result<T> {
    web::Query::from_query(request.query_string()).map(web::Query::into_inner).map_err(Error::invalid)
}

/// The URL of the portal page to return to after sign-on. The path in `next` may have no dots and no escapes, so it
/// cannot leave this server or its path prefix.
fn destination(base_url: &str, next: Option<&str>) -> Result<String> {
    let next = next.filter(|next| !next.is_empty()).unwrap_or("/");
    let path = next.split(['?', '#']).next().unwrap_or_default();
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"/-_".contains(&byte);
    if !path.starts_with('/') || path.contains("//") || !path.bytes().all(is_plain) {
        return Err(Error::invalid("next must be a path of the portal, such as /#/changes"));
    }
    let url = String::from(Url::parse(&format!("{base_url}{next}")).map_err(Error::invalid)?);
    Ok(if url.len() > MAX_DESTINATION_BYTES { format!("{base_url}/") } else { url })
}

/// Builds the flow cookie. It is `SameSite=Lax`, since the redirect back comes from the provider's site.
fn flow_cookie(flow: String, is_secure: bool) -> Cookie<'static> {
    let cookie = Cookie::build(FLOW_COOKIE, flow).max_age(SIGN_ON_TIMEOUT.try_into().unwrap_or_default());
    cookie.path("/").http_only(true).same_site(SameSite::Lax).secure(is_secure).finish()
}

fn redirect(url: String, cookies: impl IntoIterator<Item = Cookie<'static>>) -> HttpResponse {
    let mut response = HttpResponse::SeeOther();
    for cookie in cookies {
        response.cookie(cookie);
    }
    response.insert_header((header::LOCATION, url)).finish()
}

fn uncached(outcome: Result<HttpResponse>) -> HttpResponse {
    let mut response = outcome.unwrap_or_else(pages::error_response);
    response.headers_mut().insert(header::CACHE_CONTROL, HeaderValue::from_static("no-store"));
    response
}
