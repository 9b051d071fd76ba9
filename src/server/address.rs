//! The address by which a client knows this server, and who may use a server that has no users.

use std::net::{IpAddr, SocketAddr};

use actix_web::body::BoxBody;
use actix_web::dev::{ServiceRequest, ServiceResponse};
use actix_web::http::{StatusCode, Uri, header};
use actix_web::middleware::Next;
use actix_web::{HttpRequest, HttpResponse, web};

use super::{State, api, pages};
use crate::api::{Code, Problem};
use crate::error::{Error, Result};

pub struct Addresses {
    scheme: &'static str,
    bound: SocketAddr,
    public: Option<PublicUrl>,
}

struct PublicUrl {
    base: String,
    host: String,
}

impl Addresses {
    pub fn new(scheme: &'static str, bound: SocketAddr, public_url: Option<&str>) -> Result<Self> {
        Ok(Self { scheme, bound, public: public_url.map(PublicUrl::parse).transpose()? })
    }

    /// The server's URL as this client sees it, with no slash at its end.
    pub fn base_url(&self, request: &HttpRequest) -> String {
        match (&self.public, authority(request)) {
            (Some(public), _) => public.base.clone(),
            (None, Ok(Some(authority))) => [self.scheme, "://", authority].concat(),
            (None, _) => format!("{}://{}", self.scheme, self.bound),
        }
    }

    /// A web page can point a name of its own at 127.0.0.1, and would then be allowed to read the replies.
    fn is_own_name(&self, host: &str) -> bool {
        host.trim_matches(['[', ']']).parse().is_ok_and(is_loopback)
            || host.eq_ignore_ascii_case("localhost")
            || self.public.as_ref().is_some_and(|public| public.host.eq_ignore_ascii_case(host))
    }
}

impl PublicUrl {
    fn parse(url: &str) -> Result<Self> {
        let is_fit = |uri: &Uri| matches!(uri.scheme_str(), Some("http" | "https")) && uri.query().is_none();
        let uri = url.parse().ok().filter(is_fit);
        let host = uri.as_ref().and_then(Uri::host).ok_or_else(|| {
            Error::invalid(format_args!(
                "server.public_url is {url:?}, not a URL like https://plm.example.org"
            ))
        })?;
        Ok(Self { base: url.trim_end_matches('/').to_owned(), host: host.to_owned() })
    }
}

pub fn is_loopback(address: IpAddr) -> bool {
    address.to_canonical().is_loopback()
}

pub fn client(request: &HttpRequest) -> Option<IpAddr> {
    request.peer_addr().map(|peer| peer.ip().to_canonical())
}

/// Stands before every route.
pub async fn check(
    state: web::Data<State>,
    request: ServiceRequest,
    next: Next<BoxBody>,
) -> actix_web::Result<ServiceResponse> {
    match refusal(&state, request.request()) {
        Some(response) => Ok(request.into_response(response)),
        None => next.call(request).await,
    }
}

fn refusal(state: &State, request: &HttpRequest) -> Option<HttpResponse> {
    let refuse = |code, status, why: String| match api::is_for_api(request) {
        true => api::problem(request, Problem::new(code, why)),
        false => pages::plain(status, why),
    };
    let authority = match authority(request) {
        Ok(authority) => authority,
        Err(error) => return Some(refuse(Code::Invalid, StatusCode::BAD_REQUEST, error.to_string())),
    };
    let is_local = authority.is_none_or(|authority| state.addresses.is_own_name(without_port(authority)));
    let message = "a server with no users answers only on loopback, as localhost or as its server.public_url";
    (!is_local && !state.service.has_users())
        .then(|| refuse(Code::Forbidden, StatusCode::FORBIDDEN, message.to_owned()))
}

/// The header `Host`, which HTTP/1.0 may leave out and HTTP/2 moves into the URI.
fn authority(request: &HttpRequest) -> Result<Option<&str>> {
    let header = request.headers().get(header::HOST).map(|value| value.to_str().ok());
    let Some(text) = header.or(request.uri().authority().map(|authority| Some(authority.as_str()))) else {
        return Ok(None);
    };
    let is_fit = |byte: u8| byte.is_ascii_alphanumeric() || b".-_:[]".contains(&byte);
    let authority = text.filter(|text| !text.is_empty() && text.bytes().all(is_fit));
    authority.map(Some).ok_or_else(|| Error::invalid("the header Host is not a host with an optional port"))
}

fn without_port(authority: &str) -> &str {
    match authority.rsplit_once(':') {
        Some((host, port)) if port.bytes().all(|byte| byte.is_ascii_digit()) => host,
        _ => authority,
    }
}
