//! The operations that change objects or move files (PLM Services 3.6.2 and 3.6.4 to 3.6.7).

use super::messages::MessageList;
use super::operations::Call;
use super::reply::Response;
use crate::base::choice::Choice;
use crate::base::error::{Error, Result};
use crate::formats::container;
use crate::formats::xml::escape;
use crate::service::import::ConflictMode;
use crate::service::{InsertOptions, Message, TransferDirection};

/// The path of signed file URLs. The uid of a file follows it.
pub const FILES_PATH: &str = "/files/";

pub fn write(call: &Call) -> Result<Response> {
    let session = call.session()?;
    let wants_all =
        call.parameter("fill_result_list").map_or(true, |part| !matches!(part.text().trim(), "false" | "0"));
    let mut messages =
        call.request.service.write(&session, &container::parse_entries(call.parameter("data")?)?)?;
    // A client may do without the new uids, but it always learns what was not written, and what was overwritten.
    messages.retain(|message| wants_all || !matches!(message, Message::UidChanged { .. }));
    Ok(Response::Messages(MessageList::new(messages)))
}

pub fn insert(call: &Call) -> Result<Response> {
    let (session, properties, data) = (call.session()?, call.properties(), call.parameter("data")?);
    properties.allow_only(&["on_conflict", "dry_run", "project", "source"])?;
    let text = |name| properties.text(name).map(str::trim).filter(|text| !text.is_empty());
    let mode = text("on_conflict")
        .map_or(Some(ConflictMode::default()), |mode| ConflictMode::named(&mode.replace('_', "-")));
    let insert = InsertOptions {
        project: text("project"),
        source: text("source"),
        on_conflict: mode.ok_or_else(|| {
            Error::invalid("the property on_conflict is auto, revise, keep-both, update or fail")
        })?,
        dry_run: properties.flag("dry_run")?,
    };
    let messages = call.request.service.insert(&session, data, &insert)?;
    Ok(Response::Messages(MessageList::new(messages)))
}

pub fn delete(call: &Call) -> Result<Response> {
    let session = call.session()?;
    let named = call.parameter("uids")?.children();
    let mut uids = Vec::with_capacity(named.clone().count());
    uids.extend(named.map(|uid| uid.text().trim()));
    call.request.service.delete(&session, &uids).map(|()| Response::Nothing)
}

pub fn get_download_url(call: &Call) -> Result<Response> {
    file_url(call, TransferDirection::Download)
}

pub fn get_upload_url(call: &Call) -> Result<Response> {
    file_url(call, TransferDirection::Upload)
}

fn file_url(call: &Call, direction: TransferDirection) -> Result<Response> {
    let (session, uid) = (call.session()?, call.parameter("file_uid")?.text().trim());
    let permit = call.request.service.issue_permit(&session, uid, direction)?;
    let url = format!("{}{FILES_PATH}{uid}?permit={permit}", call.request.base_url);
    Ok(Response::Xml(format!("<response>{}</response>", escape::to_string(&url, escape::text))))
}
