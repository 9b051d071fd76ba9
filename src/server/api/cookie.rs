//! The session cookie, which holds the id and the signature of a session.

use actix_web::HttpRequest;
use actix_web::cookie::{Cookie, SameSite};
use actix_web::http::header;

use super::caller::Credential;
use crate::service::SessionTicket;

/// The name of the cookie.
pub const SESSION_COOKIE: &str = "plm_session";

/// Builds the session cookie. Scripts cannot read it, and a browser omits it from requests that other sites start.
pub fn for_ticket(ticket: &SessionTicket, is_secure: bool) -> Cookie<'static> {
    let cookie = Cookie::build(SESSION_COOKIE, format!("{}.{}", ticket.id, ticket.signature));
    cookie.path("/").http_only(true).same_site(SameSite::Strict).secure(is_secure).finish()
}

/// A cookie that makes the browser delete the session cookie.
pub fn removal(is_secure: bool) -> Cookie<'static> {
    let mut cookie = for_ticket(&SessionTicket { id: String::new(), signature: String::new() }, is_secure);
    cookie.make_removal();
    cookie
}

pub fn credential(request: &HttpRequest) -> Credential {
    match value(request, SESSION_COOKIE).and_then(|value| value.split_once('.')) {
        Some((id, signature)) => Credential::Cookie { id: id.to_owned(), signature: signature.to_owned() },
        None => Credential::None,
    }
}

/// The value of the cookie named `wanted`. actix's parser is not used, since it rejects all cookies if one is
/// malformed, and any other program on the same host may have set that one.
pub fn value<'a>(request: &'a HttpRequest, wanted: &str) -> Option<&'a str> {
    let pairs =
        request.headers().get_all(header::COOKIE).flat_map(|all| all.as_bytes().split(|&byte| byte == b';'));
    let mut cookies = pairs.filter_map(|pair| str::from_utf8(pair).ok()?.trim().split_once('='));
    cookies.find(|&(name, _)| name == wanted).map(|(_, value)| value)
}
