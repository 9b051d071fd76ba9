//! The output of the subscription commands, as lines of text or as JSON.

use std::io::{self, Write};

use super::write_json;
use crate::base::text::printable;
use crate::service::subscriptions::SubscriptionStatus;

pub fn write(entries: &[SubscriptionStatus], json: bool, out: &mut dyn Write) -> io::Result<()> {
    if json {
        return write_json(&serde_json::json!({ "subscriptions": entries }), out);
    }
    entries.iter().try_for_each(|SubscriptionStatus { uid, label, changes }| {
        let mut reasons = Vec::from_iter(changes.iter().map(|reason| reason.name()));
        reasons.extend(reasons.is_empty().then_some("unchanged"));
        let line = format!("{uid}  {}  {label}  {}", label.type_name, reasons.join(", "));
        writeln!(out, "{}", printable(&line))
    })
}
