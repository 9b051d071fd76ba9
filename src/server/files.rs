//! The handlers for the signed URLs that `get_download_URL` and `get_upload_URL` return. Content is streamed.

use std::io::{self, Read, Seek, SeekFrom};

use actix_web::body::SizedStream;
use actix_web::http::StatusCode;
use actix_web::http::header::{
    self, Charset, ContentDisposition, DispositionParam, DispositionType, ExtendedValue, Header, Range,
};
use actix_web::web::Bytes;
use actix_web::{HttpRequest, HttpResponse, HttpResponseBuilder, web};
use futures_util::stream;

use super::body::BodyReceiver;
use super::{State, address, pages};
use crate::base::disk::Seekable;
use crate::base::error::{Error, Result};
use crate::base::limits::ByteLimit;
use crate::base::text::safe_file_name;
use crate::service::{Download, FilePermit, TransferDirection};

const CHUNK_BYTES: u64 = 256 << 10;

pub async fn download(state: web::Data<State>, request: HttpRequest) -> HttpResponse {
    let sending = async {
        let permit = verify_permit(&state, &request, TransferDirection::Download).await?;
        let service = state.service.clone();
        send(state.transfer_queue.run(move || service.download(&permit)).await??, &request)
    };
    sending.await.unwrap_or_else(pages::error_response)
}

pub async fn upload(state: web::Data<State>, request: HttpRequest, payload: web::Payload) -> HttpResponse {
    let content_type =
        request.headers().get(header::CONTENT_TYPE).map(|value| value.as_bytes().to_ascii_lowercase());
    if content_type.is_some_and(|value| value.starts_with(b"multipart/"))
        || request.headers().contains_key(header::CONTENT_RANGE)
        || request.headers().get(header::CONTENT_ENCODING).is_some_and(|coding| coding != "identity")
    {
        return pages::plain_text(
            StatusCode::UNSUPPORTED_MEDIA_TYPE,
            "send the whole file as the body, with no form around it and no Content-Encoding",
        );
    }
    let receiving = async {
        let permit = verify_permit(&state, &request, TransferDirection::Upload).await?;
        let (service, limits) = (state.service.clone(), state.service.limits());
        let (limit, mut memory) =
            (ByteLimit { setting: "upload_bytes", max_bytes: limits.upload_bytes }, state.memory.reserve());
        memory.mark_authenticated()?;
        let spool = BodyReceiver::new(&request, payload.into_inner(), limits)
            .spool(service.spool()?, limit, &mut memory)
            .await?;
        drop(memory);
        state.commit_queue.run(move || service.upload(&permit, spool)).await?
    };
    receiving.await.map_or_else(pages::error_response, |()| HttpResponse::NoContent().finish())
}

/// Checks the signed `permit` parameter of the URL.
async fn verify_permit(
    state: &State,
    request: &HttpRequest,
    direction: TransferDirection,
) -> Result<FilePermit> {
    let uid = request.match_info().query("uid").to_owned();
    let signed = request.query_string().strip_prefix("permit=").unwrap_or_default().to_owned();
    let (service, client) = (state.service.clone(), address::client_ip(request));
    state.transfer_queue.run(move || service.verify_permit(&signed, &uid, direction, client)).await?
}

/// Sends a file as an attachment: all of it, or the one byte range that the request asks for.
pub fn send(Download { name, hash, mut content }: Download, request: &HttpRequest) -> Result<HttpResponse> {
    let size = content.seek(SeekFrom::End(0)).map_err(Error::server)?;
    let tag = format!("\"{hash}\"");
    let is_same_content = request.headers().get(header::IF_RANGE).is_none_or(|known| *known == *tag);
    let mut response = HttpResponse::Ok();
    response
        .insert_header((header::ACCEPT_RANGES, "bytes"))
        .insert_header((header::ETAG, tag))
        .insert_header((header::CACHE_CONTROL, "no-store"))
        .insert_header(content_disposition(&name));
    // RFC 9110, 14.2: a server may ignore a range, and this one ignores several at once.
    let (start, length) = match Range::parse(request) {
        Ok(Range::Bytes(ranges)) if ranges.len() == 1 && is_same_content => {
            match ranges[0].to_satisfiable_range(size) {
                Some((first, last)) => {
                    response
                        .status(StatusCode::PARTIAL_CONTENT)
                        .insert_header((header::CONTENT_RANGE, format!("bytes {first}-{last}/{size}")));
                    (first, last - first + 1)
                }
                None => {
                    return Ok(HttpResponse::RangeNotSatisfiable()
                        .insert_header((header::CONTENT_RANGE, format!("bytes */{size}")))
                        .finish());
                }
            }
        }
        _ => (0, size),
    };
    content.seek(SeekFrom::Start(start)).map_err(Error::server)?;
    Ok(stream_bytes(response, content, length))
}

/// Sends the next `length` bytes of `content`, with headers that keep a browser from showing or running them.
pub fn stream_bytes(
    mut response: HttpResponseBuilder,
    content: Box<dyn Seekable>,
    length: u64,
) -> HttpResponse {
    let next_chunk = |mut rest: io::Take<Box<dyn Seekable>>| {
        let mut chunk = vec![0; rest.limit().min(CHUNK_BYTES) as usize];
        rest.read_exact(&mut chunk).map(|()| (!chunk.is_empty()).then(|| (Bytes::from(chunk), rest)))
    };
    let chunks = stream::try_unfold(content.take(length), move |rest| async move {
        tokio::task::spawn_blocking(move || next_chunk(rest)).await?
    });
    response
        .content_type("application/octet-stream")
        .insert_header((header::X_CONTENT_TYPE_OPTIONS, "nosniff"));
    response.body(SizedStream::new(length, chunks))
}

/// The `Content-Disposition` header for a download (RFC 6266).
fn content_disposition(file_id: &str) -> ContentDisposition {
    // Simple clients would take these characters for the start of a second parameter.
    let name = safe_file_name(file_id).replace(['"', ';', '='], "_");
    let plain = name.replace(|c: char| !c.is_ascii() || c == '%', "_");
    let exact = (plain != name).then(|| ExtendedValue {
        charset: Charset::Ext("UTF-8".to_owned()),
        language_tag: None,
        value: name.into_bytes(),
    });
    let parameters =
        [DispositionParam::Filename(plain)].into_iter().chain(exact.map(DispositionParam::FilenameExt));
    ContentDisposition { disposition: DispositionType::Attachment, parameters: parameters.collect() }
}
