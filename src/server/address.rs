//! Works out the server's own URL and the client's IP address, also behind proxies.
//!
//! It also checks the `Host` header: a server with no users answers only under its own names.

use std::net::{IpAddr, SocketAddr};

use actix_web::http::header::{self, AsHeaderName, HeaderName};
use actix_web::http::{StatusCode, Uri};
use actix_web::{HttpRequest, HttpResponse, ResponseError, web};

use super::{State, pages};
use crate::base::error::{Error, Result};
use crate::base::network::Networks;
use crate::server::api::{self, Code, Problem};
use crate::service::settings::ServerSettings;

static FORWARDED_PREFIX: HeaderName = HeaderName::from_static("x-forwarded-prefix");

/// The settings that decide what the server's URL is, which proxies it trusts, and who may read its metrics.
pub struct Addresses {
    scheme: &'static str,
    bound: SocketAddr,
    public: Option<PublicUrl>,
    proxies: Networks,
    metrics_clients: Networks,
}

/// The setting `server.public_url`, parsed.
struct PublicUrl {
    base: String,
    host: String,
}

impl Addresses {
    pub fn new(scheme: &'static str, bound: SocketAddr, settings: &ServerSettings) -> Result<Self> {
        Ok(Self {
            scheme,
            bound,
            public: settings.public_url.as_deref().map(PublicUrl::parse).transpose()?,
            proxies: settings.trusted_proxies.clone(),
            metrics_clients: settings.metrics_clients.clone(),
        })
    }

    /// The server's URL as this client sees it, with no slash at its end.
    pub fn base_url(&self, request: &HttpRequest) -> String {
        if let Some(public) = &self.public {
            return public.base.clone();
        }
        let scheme = self.forwarded_header(request, header::X_FORWARDED_PROTO);
        let scheme = scheme.filter(|scheme| matches!(*scheme, "http" | "https")).unwrap_or(self.scheme);
        let prefix =
            self.forwarded_header(request, &FORWARDED_PREFIX).and_then(safe_prefix).unwrap_or_default();
        match self.authority(request) {
            Ok(Some(authority)) => [scheme, "://", authority, prefix].concat(),
            _ => format!("{scheme}://{}{prefix}", self.bound),
        }
    }

    /// The last value of a header, if the request comes from a trusted proxy.
    pub fn forwarded_header<'a>(&self, request: &'a HttpRequest, name: impl AsHeaderName) -> Option<&'a str> {
        request.peer_addr().filter(|peer| self.proxies.contains(peer.ip()))?;
        request.headers().get_all(name).last()?.to_str().ok()?.rsplit(',').next().map(str::trim)
    }

    /// The client's IP address, also behind trusted proxies.
    ///
    /// Each proxy appends the address that it sees to `X-Forwarded-For`. The client is the last entry that is not a
    /// trusted proxy. The entries before it may be forged.
    pub fn client_ip(&self, request: &HttpRequest) -> Option<IpAddr> {
        let mut client = request.peer_addr()?.ip();
        if !self.proxies.contains(client) {
            return Some(client.to_canonical());
        }
        let lines = Vec::from_iter(request.headers().get_all(header::X_FORWARDED_FOR));
        let mut hops = lines.iter().rev().flat_map(|line| line.as_bytes().rsplit(|&byte| byte == b','));
        while self.proxies.contains(client)
            && let Some(before) = hops.next().and_then(parse_address)
        {
            client = before;
        }
        Some(client.to_canonical())
    }

    /// Whether the client is in `server.metrics_clients`. A request through an untrusted proxy never is, since it
    /// could come from anyone.
    pub fn may_read_metrics(&self, request: &HttpRequest) -> bool {
        let is_unknown = request.headers().contains_key(header::X_FORWARDED_FOR)
            && self.forwarded_header(request, header::X_FORWARDED_FOR).is_none();
        !is_unknown && self.client_ip(request).is_some_and(|client| self.metrics_clients.contains(client))
    }

    /// The host and port that the request was sent to: from a trusted `X-Forwarded-Host`, else from `Host`, else from
    /// the URI (HTTP/2). HTTP/1.0 may give none.
    fn authority<'a>(&self, request: &'a HttpRequest) -> Result<Option<&'a str>> {
        let forwarded = self.forwarded_header(request, header::X_FORWARDED_HOST).map(Some);
        let header = forwarded.or(request.headers().get(header::HOST).map(|value| value.to_str().ok()));
        let Some(text) = header.or(request.uri().authority().map(|authority| Some(authority.as_str())))
        else {
            return Ok(None);
        };
        let is_valid = |byte: u8| {
            byte.is_ascii_alphanumeric() || matches!(byte, b'.' | b'-' | b'_' | b':' | b'[' | b']')
        };
        let authority = text.filter(|text| !text.is_empty() && text.bytes().all(is_valid));
        authority
            .map(Some)
            .ok_or_else(|| Error::invalid("the header Host is not a host with an optional port"))
    }

    /// Whether `host` is a loopback address, `localhost` or the public URL's host. This stops DNS rebinding: a web
    /// page could point its own domain at 127.0.0.1, and the browser would then let it read the replies.
    fn is_own_name(&self, host: &str) -> bool {
        host.trim_matches(['[', ']']).parse().is_ok_and(is_loopback)
            || host.eq_ignore_ascii_case("localhost")
            || self.public.as_ref().is_some_and(|public| public.host.eq_ignore_ascii_case(host))
    }
}

impl PublicUrl {
    fn parse(url: &str) -> Result<Self> {
        let is_valid =
            |uri: &Uri| matches!(uri.scheme_str(), Some("http" | "https")) && uri.query().is_none();
        let uri = url.parse().ok().filter(is_valid);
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

pub fn client_ip(request: &HttpRequest) -> Option<IpAddr> {
    request.app_data::<web::Data<State>>()?.addresses.client_ip(request)
}

/// Parses an entry of `X-Forwarded-For`. Some proxies add the port.
fn parse_address(text: &[u8]) -> Option<IpAddr> {
    let text = str::from_utf8(text).ok()?.trim();
    text.parse().or_else(|_| text.parse().map(|socket: SocketAddr| socket.ip())).ok()
}

/// The path prefix without its trailing slash, if it is safe in a URL and in a cookie.
fn safe_prefix(text: &str) -> Option<&str> {
    let is_valid = |byte: u8| byte.is_ascii_alphanumeric() || b"/-_.~".contains(&byte);
    (text.starts_with('/') && text.bytes().all(is_valid)).then(|| text.trim_end_matches('/'))
}

/// The error response for a request whose `Host` is malformed or not allowed. `None` if the request may go on.
pub fn host_refusal(state: &State, request: &HttpRequest) -> Option<HttpResponse> {
    let refuse = |code, status, why: String| match api::is_for_api(request) {
        true => Problem::new(code, why).error_response(),
        false => pages::plain_text(status, why),
    };
    let authority = match state.addresses.authority(request) {
        Ok(authority) => authority,
        Err(error) => return Some(refuse(Code::Invalid, StatusCode::BAD_REQUEST, error.to_string())),
    };
    if state.service.is_known_to_have_users() {
        return None;
    }
    // Check `Host` too: a web page on a trusted proxy's machine can forge `X-Forwarded-Host`, but not `Host`.
    let host = request.headers().get(header::HOST).and_then(|value| value.to_str().ok());
    let mut names = authority.into_iter().chain(host.filter(|&host| Some(host) != authority));
    let is_local = names.all(|name| state.addresses.is_own_name(without_port(name)));
    let message = "a server with no users answers only on loopback, as localhost or as its server.public_url";
    (!is_local && !state.service.has_users())
        .then(|| refuse(Code::Forbidden, StatusCode::FORBIDDEN, message.to_owned()))
}

fn without_port(authority: &str) -> &str {
    match authority.rsplit_once(':') {
        Some((host, port)) if port.bytes().all(|byte| byte.is_ascii_digit()) => host,
        _ => authority,
    }
}
