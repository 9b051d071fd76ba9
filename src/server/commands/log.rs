//! The output of `plm log`: the audit trail as text, or as one JSON object per line.

use std::collections::VecDeque;
use std::io::{self, Write};

use crate::base::text::printable;
use crate::service::Event;

pub fn write(events: &VecDeque<Event>, json: bool, out: &mut dyn Write) -> io::Result<()> {
    for event in events {
        let line = if json { serde_json::to_string(event)? } else { printable(&line(event)).into_owned() };
        writeln!(out, "{line}")?;
    }
    Ok(())
}

fn line(event: &Event) -> String {
    let action = serde_json::to_value(event.action).unwrap_or_default();
    let user =
        event.user.as_deref().unwrap_or(if event.client.is_some() { "(unknown)" } else { "(operator)" });
    let client = event.client.map_or("local".to_owned(), |client| client.to_string());
    let counts = [("added", &event.added), ("changed", &event.changed), ("removed", &event.removed)];
    let counts = counts
        .into_iter()
        .filter(|(_, runs)| !runs.is_empty())
        .map(|(name, runs)| format!("{} {name}", runs.len()));
    let what = [Vec::from_iter(counts).join(", "), event.detail.clone()].join("  ");
    let line = format!(
        "{}  {user:12} {client:15} {:12} {}",
        event.time,
        action.as_str().unwrap_or_default(),
        what.trim()
    );
    line.trim_end().to_owned()
}
