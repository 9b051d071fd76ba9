//! The log on standard error, as text or as one JSON object per line.

use std::fmt;
use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use tracing::{Event, Level, Subscriber};
use tracing_subscriber::EnvFilter;
use tracing_subscriber::filter::filter_fn;
use tracing_subscriber::fmt::format::Writer;
use tracing_subscriber::fmt::{FmtContext, FormatEvent, FormatFields};
use tracing_subscriber::prelude::*;
use tracing_subscriber::registry::LookupSpan;

use crate::base::error::{Error, Result};
use crate::base::request_id::RequestId;
use crate::service::settings::{LogFormat, Settings};

/// Whether [`start`] has installed a JSON logger.
static IS_JSON: AtomicBool = AtomicBool::new(false);

/// Installs the global logger, unless the process has one already.
pub fn start(settings: &Settings) -> Result<()> {
    let filter = EnvFilter::try_new(&settings.log);
    let filter = filter.map_err(|error| Error::invalid(format_args!("the setting log: {error}")))?;
    let is_json = settings.log_format == LogFormat::Json;
    let has_colours = !is_json && io::stderr().is_terminal();
    let logger = tracing_subscriber::fmt()
        .with_env_filter(filter)
        .with_writer(io::stderr)
        .with_ansi(has_colours)
        .event_format(LineFormatter { is_json, has_colours });
    // Keep only warnings and errors from libraries. Below that they log whole messages and URLs, with passwords and
    // signatures in them.
    let is_safe = filter_fn(|event| {
        event.target().starts_with(env!("CARGO_CRATE_NAME")) || *event.level() <= Level::WARN
    });
    // A program that embeds this one may have a logger already.
    let is_ours = logger.finish().with(is_safe).try_init().is_ok();
    if is_ours && is_json {
        IS_JSON.store(true, Ordering::Relaxed);
        std::panic::set_hook(Box::new(|panic| tracing::error!("{panic}")));
    }
    Ok(())
}

/// Writes text for people to standard error. With a JSON log it becomes an event, so that every line is JSON.
pub fn write_message(level: Level, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) {
    if !IS_JSON.load(Ordering::Relaxed) {
        write(&mut io::BufWriter::new(io::stderr())).ok();
        return;
    }
    let mut bytes = Vec::new();
    write(&mut bytes).ok();
    match (level, String::from_utf8_lossy(&bytes).trim_end()) {
        (_, "") => {}
        (Level::ERROR, text) => tracing::error!("{text}"),
        (Level::WARN, text) => tracing::warn!("{text}"),
        (_, text) => tracing::info!("{text}"),
    }
}

/// The formatter of log lines: the library's text or JSON format, with the request's id as a last field. A span could
/// carry the id too, but every request would pay for it, logged or not.
struct LineFormatter {
    is_json: bool,
    has_colours: bool,
}

impl<S, N> FormatEvent<S, N> for LineFormatter
where
    S: Subscriber + for<'a> LookupSpan<'a>,
    N: for<'a> FormatFields<'a> + 'static,
{
    fn format_event(&self, context: &FmtContext<S, N>, mut out: Writer, event: &Event) -> fmt::Result {
        let (format, mut line) = (tracing_subscriber::fmt::format().with_target(false), String::new());
        if self.is_json {
            format.json().flatten_event(true).format_event(context, Writer::new(&mut line), event)?;
        } else {
            format.with_ansi(self.has_colours).format_event(context, Writer::new(&mut line), event)?;
        }
        let Some(id) = RequestId::current() else { return out.write_str(&line) };
        let (line, id) = (line.trim_end(), id.as_str());
        match line.strip_suffix('}').filter(|_| self.is_json) {
            Some(fields) => writeln!(out, "{fields},\"request_id\":\"{id}\"}}"),
            None => writeln!(out, "{line} request_id={id}"),
        }
    }
}
