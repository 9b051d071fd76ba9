//! The HTTP handler that runs the commands which `plm --server` sends.

use std::io::{BufRead, BufReader, BufWriter, Read, Seek};

use actix_web::http::{StatusCode, header};
use actix_web::{HttpRequest, HttpResponse, web};
use base64::prelude::{BASE64_STANDARD, Engine};

use super::{Command, MEDIA_TYPE};
use crate::base::error::{Error, Result};
use crate::base::limits::ByteLimit;
use crate::server::body::BodyReceiver;
use crate::server::memory::Reservation;
use crate::server::soap::SMALL_MESSAGE_BYTES;
use crate::server::{State, address, files, pages};
use crate::service::{Login, Service, Session, Spool};

/// A command may always list this many values. Beyond that, it may list one for each 20 bytes of its size.
const VALUES_ALWAYS_ALLOWED: usize = 100_000;

pub async fn run(state: web::Data<State>, request: HttpRequest, payload: web::Payload) -> HttpResponse {
    if request.headers().get(header::CONTENT_TYPE).is_none_or(|value| value != MEDIA_TYPE) {
        return pages::plain_text(
            StatusCode::UNSUPPORTED_MEDIA_TYPE,
            "this route is for the plm command, with --server",
        );
    }
    answer(&state, &request, payload).await.unwrap_or_else(pages::error_response)
}

/// Logs in, receives the command and runs it. Input and output go through temporary files, so that a slow client
/// holds no thread and little memory.
async fn answer(state: &State, request: &HttpRequest, payload: web::Payload) -> Result<HttpResponse> {
    let (service, client, (user, password)) =
        (state.service.clone(), address::client_ip(request), credentials(request).unwrap_or_default());
    let logging_in = move || {
        service.log_in(&Login { user: Some(&user), password: Some(&password), ..Login::default() }, client)
    };
    let session = state.login_queue.run(logging_in).await??;

    let (service, limits) = (state.service.clone(), state.service.limits());
    let limit = match service.may_create(&session)? {
        true => ByteLimit { setting: "import_bytes", max_bytes: limits.import_bytes },
        false => limits.largest_anonymous_body(),
    };
    let mut memory = state.memory.reserve();
    if session.identity.user_name().is_some() {
        memory.mark_authenticated()?;
    }
    let input = BodyReceiver::new(request, payload.into_inner(), limits)
        .spool(service.spool()?, limit, &mut memory)
        .await?;
    memory.release();
    let memory = state.memory.reserve();
    let output = state.command_queue.run(move || run_command(&service, session, input, memory)).await??;
    let length = output.len();
    Ok(files::stream_bytes(
        HttpResponse::Ok(),
        Box::new(output.into_reader().map_err(Error::server)?),
        length,
    ))
}

/// Parses the command in the first line of `input`, and runs it on the rest. Returns its output.
fn run_command(service: &Service, session: Session, input: Spool, mut memory: Reservation) -> Result<Spool> {
    let (size, limit) = (input.len(), service.limits().largest_query());
    let mut input = BufReader::new(input.into_reader().map_err(Error::server)?);
    let mut cover = |size: u64| {
        limit.check("the command", size)?;
        // A small command needs no reservation, since the queue limits how many there are.
        if size > SMALL_MESSAGE_BYTES {
            memory.mark_authenticated().and_then(|()| memory.grow_to(size))
        } else {
            Ok(())
        }
    };
    let length =
        input.by_ref().take(limit.max_bytes.saturating_add(1)).skip_until(b'\n').map_err(Error::server)?;
    cover(length as u64)?;
    let mut line = vec![0; length];
    input.rewind().and_then(|()| input.read_exact(&mut line)).map_err(Error::server)?;
    let command = parse(line)?;
    if command.holds_its_input() {
        cover(size)?;
    }
    let mut output = BufWriter::new(service.spool()?);
    command.run(service, session, Box::new(input), &mut output)?;
    output.into_inner().map_err(|error| Error::server(error.error()))
}

fn parse(line: Vec<u8>) -> Result<Command> {
    // An entry of a list takes about 60 bytes of memory, however short it is.
    if memchr::memchr_iter(b',', &line).count() > line.len() / 20 + VALUES_ALWAYS_ALLOWED {
        return Err(Error::invalid("the command has too many values for its size"));
    }
    serde_json::from_slice(&line)
        .map_err(|error| Error::invalid(format_args!("this server knows no such command: {error}")))
}

/// The user and the password of HTTP Basic authentication (RFC 7617).
fn credentials(request: &HttpRequest) -> Option<(String, String)> {
    let encoded = request.headers().get(header::AUTHORIZATION)?.to_str().ok()?.strip_prefix("Basic ")?;
    let text = String::from_utf8(BASE64_STANDARD.decode(encoded).ok()?).ok()?;
    text.split_once(':').map(|(user, password)| (user.to_owned(), password.to_owned()))
}
