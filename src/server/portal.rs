//! Serves the portal: the files of `portal/`, which the build embeds. They hold no data, so they need no login.

use actix_web::http::header::{self, ETag, EntityTag, IfNoneMatch};
use actix_web::{HttpMessage, HttpRequest, HttpResponse, web};

use super::pages;

/// The content security policy: the page may load only its own files and call only its own server. Trusted Types
/// with no policy make the browser refuse every call that would parse a text as HTML.
const CONTENT_SECURITY_POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
    connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; \
    require-trusted-types-for 'script'; trusted-types 'none'";

/// The portal's HTML page. It refers to the other files by relative URLs, so it works behind a proxy's path prefix,
/// but only if it is served at `/`.
const INDEX_PAGE: &str = "index.html";

const FILES: &[File] = include!(concat!(env!("OUT_DIR"), "/portal.rs"));

/// An embedded file. The build script writes the list of them.
struct File {
    name: &'static str,
    media_type: &'static str,
    /// The `ETag`: a hash of the content.
    tag: &'static str,
    content: &'static [u8],
}

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .service(web::resource("/").get(page).head(page))
        .service(web::resource("/portal/{name:.+}").get(asset).head(asset));
}

async fn page(request: HttpRequest) -> HttpResponse {
    send(INDEX_PAGE, &request).await
}

async fn asset(name: web::Path<String>, request: HttpRequest) -> HttpResponse {
    match name.as_str() {
        INDEX_PAGE => pages::not_found().await,
        name => send(name, &request).await,
    }
}

async fn send(name: &str, request: &HttpRequest) -> HttpResponse {
    let Some(file) = FILES.iter().find(|file| file.name == name) else { return pages::not_found().await };
    let tag = EntityTag::new_strong(file.tag.to_owned());
    let is_cached = match request.get_header() {
        Some(IfNoneMatch::Items(cached)) => cached.iter().any(|cached| cached.weak_eq(&tag)),
        Some(IfNoneMatch::Any) => true,
        None => false,
    };
    let mut response = if is_cached { HttpResponse::NotModified() } else { HttpResponse::Ok() };
    response
        .insert_header(ETag(tag))
        // The browser revalidates each time, so that it never mixes the files of two releases.
        .insert_header((header::CACHE_CONTROL, "no-cache"))
        .insert_header((header::CONTENT_SECURITY_POLICY, CONTENT_SECURITY_POLICY))
        .insert_header((header::X_CONTENT_TYPE_OPTIONS, "nosniff"))
        .insert_header((header::REFERRER_POLICY, "same-origin"));
    if is_cached { response.finish() } else { response.content_type(file.media_type).body(file.content) }
}
