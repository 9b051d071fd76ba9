//! Repacks the files of a multipart form (RFC 7578) as a zip, which an import then reads like a folder.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{BufWriter, Read, Write};

use actix_multipart::{Field, Multipart, MultipartError};
use actix_web::error::PayloadError;
use actix_web::http::header::{CONTENT_DISPOSITION, HeaderMap};
use actix_web::web::Bytes;
use futures_util::{Stream, TryStreamExt, stream};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use crate::base::error::{Error, Result};
use crate::service::Spool;

const CHUNK_BYTES: u64 = 32 << 10;
const MAX_NAME_BYTES: usize = 8 << 10;
const MOST_FILES: usize = 100_000;

/// Writes the files of the form in `body` to `zip`, and skips other fields. It blocks, so call it on the blocking pool.
pub fn to_zip(headers: &HeaderMap, body: Spool, zip: Spool) -> Result<Spool> {
    let form = Multipart::new(headers, read_chunks(body.into_reader().map_err(Error::server)?));
    let mut out = BufWriter::new(zip);
    tokio::runtime::Handle::current().block_on(repack(form, &mut out))?;
    out.into_inner().map_err(|error| Error::server(error.error()))
}

fn read_chunks(file: File) -> impl Stream<Item = Result<Bytes, PayloadError>> {
    stream::try_unfold(file, async |file| {
        let mut piece = Vec::with_capacity(CHUNK_BYTES as usize);
        (&file).take(CHUNK_BYTES).read_to_end(&mut piece)?;
        Ok((!piece.is_empty()).then(|| (piece.into(), file)))
    })
}

async fn repack(mut form: Multipart, out: impl Write) -> Result<()> {
    let (mut zip, mut names) = (ZipWriter::new_stream(out), BTreeSet::new());
    let options = SimpleFileOptions::default().compression_method(CompressionMethod::Stored).large_file(true);
    while let Some(mut field) = form.try_next().await.map_err(form_error)? {
        let Some(name) = file_name(&field)? else { continue };
        if !names.insert(name.clone()) {
            return Err(Error::invalid(format_args!("two files have the name {name:?}")));
        }
        if names.len() > MOST_FILES {
            return Err(Error::invalid(format_args!("there are more than {MOST_FILES} files; send a zip")));
        }
        zip.start_file(name, options).map_err(Error::server)?;
        while let Some(piece) = field.try_next().await.map_err(form_error)? {
            zip.write_all(&piece).map_err(|error| Error::server(error).at("cannot store the upload"))?;
        }
    }
    if names.is_empty() {
        return Err(Error::invalid("the form holds no file"));
    }
    zip.finish().map(drop).map_err(Error::server)
}

fn form_error(error: MultipartError) -> Error {
    match error {
        MultipartError::Payload(PayloadError::Io(error)) => Error::server(error),
        MultipartError::Incomplete | MultipartError::Payload(PayloadError::Incomplete(_)) => {
            Error::invalid("the form ends before its last boundary")
        }
        other => Error::invalid(other).at("the form is wrong"),
    }
}

/// The field's file name, as a relative path without `..`. `None` if the field is not a file.
fn file_name(field: &Field) -> Result<Option<String>> {
    // actix would take a backslash for an escape, but clients on Windows write it between folders.
    let header =
        field.headers().get(CONTENT_DISPOSITION).map(|value| String::from_utf8_lossy(value.as_bytes()));
    let Some(given) =
        header.as_deref().and_then(|header| parameter(header, "filename")).filter(|name| !name.is_empty())
    else {
        return Ok(None);
    };
    // This is how browsers write a quote.
    let given = given.replace("%22", "\"");
    let names = Vec::from_iter(given.split(['/', '\\']).filter(|name| !matches!(*name, "" | ".")));
    if names.is_empty()
        || names.contains(&"..")
        || given.contains(char::is_control)
        || given.len() > MAX_NAME_BYTES
    {
        return Err(Error::invalid(format_args!("{given:?} is not a name for a file")));
    }
    Ok(Some(names.join("/")))
}

/// The value of `; name=value` or `; name="value"` in a header.
fn parameter<'a>(header: &'a str, name: &str) -> Option<&'a str> {
    let mut is_quoted = false;
    let pieces = header.split(|letter| {
        is_quoted ^= letter == '"';
        letter == ';' && !is_quoted
    });
    let mut pairs = pieces.filter_map(|piece| piece.split_once('='));
    pairs
        .find(|(key, _)| key.trim().eq_ignore_ascii_case(name))
        .map(|(_, value)| value.trim().trim_matches('"'))
}
