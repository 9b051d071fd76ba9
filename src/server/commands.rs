//! The other end of `--server`.

use std::io::{BufRead, BufReader, BufWriter, Read};

use actix_web::http::{StatusCode, header};
use actix_web::{HttpRequest, HttpResponse, web};
use base64::prelude::{BASE64_STANDARD, Engine};

use super::body::Receiver;
use super::{State, address, files, pages};
use crate::command::{Command, MEDIA_TYPE};
use crate::error::{Error, Result};
use crate::service::{Login, Service, Session, Spool};

pub async fn run(state: web::Data<State>, request: HttpRequest, payload: web::Payload) -> HttpResponse {
    if request.headers().get(header::CONTENT_TYPE).is_none_or(|value| value != MEDIA_TYPE) {
        return pages::plain(
            StatusCode::UNSUPPORTED_MEDIA_TYPE,
            "this route is for the plm command, with --server",
        );
    }
    answer(&state, &request, payload).await.unwrap_or_else(pages::failure)
}

/// Input and output wait on the disk, so that a slow client holds no thread and little memory.
async fn answer(state: &State, request: &HttpRequest, payload: web::Payload) -> Result<HttpResponse> {
    let (service, client, (user, password)) =
        (state.service.clone(), address::client(request), credentials(request).unwrap_or_default());
    let logging_in = move || {
        service.log_in(&Login { user: Some(&user), password: Some(&password), ..Login::default() }, client)
    };
    let session = state.logins.run(logging_in).await??;

    let (service, limits) = (state.service.clone(), state.service.limits());
    let most = match service.may_create(&session)? {
        true => ("import_bytes", limits.import_bytes),
        false => ("anonymous_body_bytes", limits.anonymous_body_bytes),
    };
    let input = Receiver::new(payload.into_inner(), limits).spool(request, service.spool()?, most).await?;
    let output = state.commands.run(move || perform(&service, session, input)).await??;
    let length = output.len();
    Ok(files::stream_bytes(
        HttpResponse::Ok(),
        Box::new(output.into_reader().map_err(Error::server)?),
        length,
    ))
}

fn perform(service: &Service, session: Session, input: Spool) -> Result<Spool> {
    let mut input = BufReader::new(input.into_reader().map_err(Error::server)?);
    let mut line = Vec::new();
    input.by_ref().take(service.limits().body_bytes).read_until(b'\n', &mut line).map_err(Error::server)?;
    let command: Command = serde_json::from_slice(&line)
        .map_err(|error| Error::invalid(format_args!("this server knows no such command: {error}")))?;
    let mut output = BufWriter::new(service.spool()?);
    command.run(service, session, Box::new(input), &mut output)?;
    output.into_inner().map_err(|error| Error::server(error.error()))
}

/// RFC 7617.
fn credentials(request: &HttpRequest) -> Option<(String, String)> {
    let encoded = request.headers().get(header::AUTHORIZATION)?.to_str().ok()?.strip_prefix("Basic ")?;
    let text = String::from_utf8(BASE64_STANDARD.decode(encoded).ok()?).ok()?;
    text.split_once(':').map(|(user, password)| (user.to_owned(), password.to_owned()))
}
