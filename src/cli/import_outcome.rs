//! The second half of the report of `plm import`: the project, the products and the parts, as text.

use std::io::{self, Write};

use crate::base::text::printable;
use crate::server::commands::diff;
use crate::service::import::outcome::{
    Change, ChangeKind, ChangeValue, Changed, ImportOutcome, Listing, Named, ProductStatus,
};

/// How many entries of a list are printed, and how many characters of a value. `--json` gives more.
const ENTRIES_SHOWN: usize = 20;
const CHANGES_SHOWN: usize = 10;
const VALUE_CHARS_SHOWN: usize = 100;

pub fn write(outcome: &ImportOutcome, out: &mut dyn Write) -> io::Result<()> {
    // A server of an earlier release tells none of this.
    if outcome.project.is_empty() {
        return Ok(());
    }
    let novelty = if outcome.new_project { " (a new project)" } else { "" };
    let mut lines = vec![format!("Project: {}{novelty}", outcome.project)];
    let plain = |part: &Named| vec![title(part)];
    lines.extend(section("Products", &outcome.products, |product| {
        let status =
            if product.status == ProductStatus::NewVersion { "new version" } else { product.status.into() };
        vec![format!("{}: {status}", title(&product.part))]
    }));
    lines.extend(section("Parts added", &outcome.added, plain));
    lines.extend(section("Parts changed", &outcome.changed, with_changes));
    lines.extend(section("Parts removed", &outcome.removed, plain));
    lines.extend(section("Other stored data changed", &outcome.other_changes, with_changes));
    lines.extend(section("Other products that use a changed part", &outcome.other_products, plain));
    lines.extend(
        outcome.commit.map(|number| format!("This is commit {number}. plm undo {number} takes it back.")),
    );
    lines.iter().try_for_each(|line| writeln!(out, "{}", printable(line)))
}

/// A heading and the first entries of a list. An empty list has no lines.
fn section<T>(heading: &str, list: &Listing<T>, lines_of: impl Fn(&T) -> Vec<String>) -> Vec<String> {
    let heading = (list.total > 0).then(|| format!("{heading} ({}):", list.total));
    heading.into_iter().chain(indented(list, ENTRIES_SHOWN, lines_of)).collect()
}

fn indented<T>(list: &Listing<T>, most: usize, lines_of: impl Fn(&T) -> Vec<String>) -> Vec<String> {
    let more = list.total.saturating_sub(list.items.len().min(most));
    let lines =
        list.items.iter().take(most).flat_map(lines_of).chain((more > 0).then(|| format!("and {more} more")));
    lines.map(|line| format!("  {line}")).collect()
}

/// Such as `G-110 [B] Housing`.
fn title(object: &Named) -> String {
    let is_part = object.type_name.starts_with("Item");
    let kind = (!is_part).then(|| object.type_name.to_lowercase().replace('_', " "));
    let version = (!object.version.is_empty()).then(|| format!("[{}]", object.version));
    let name = (!object.name.is_empty() && object.name != object.label()).then(|| object.name.clone());
    Vec::from_iter([kind, Some(object.label().to_owned()), version, name].into_iter().flatten()).join(" ")
}

fn with_changes(Changed { object, changes, used_by }: &Changed) -> Vec<String> {
    let mut lines = vec![title(object)];
    lines.extend(indented(changes, CHANGES_SHOWN, |change| {
        let is_elsewhere = |version: &&String| **version != object.version && change.subject != "version";
        let place =
            change.version.as_ref().filter(is_elsewhere).map(|id| format!(", in version {}", version_id(id)));
        vec![describe(change) + &place.unwrap_or_default()]
    }));
    let users = Vec::from_iter(used_by.iter().map(title));
    lines.extend((!users.is_empty()).then(|| format!("  also used by {}", users.join(", "))));
    lines
}

fn version_id(id: &str) -> String {
    if id.trim().is_empty() { "(no id)".to_owned() } else { format!("{id:?}") }
}

fn describe(Change { kind, subject, old, new, difference, .. }: &Change) -> String {
    if let Some(difference) = difference {
        let what = <&str>::from(difference.kind).replace('-', " ");
        return format!(
            "{subject}: {what}, {}",
            diff::describe(difference).map(|(_, how)| how).unwrap_or_default()
        );
    }
    if let [Some(old), Some(new)] = [old, new].map(|value| value.as_ref()?.shape.as_ref()) {
        return format!("shape: {}", diff::describe_shapes(old, new));
    }
    let shown = |value: &ChangeValue| {
        if matches!(kind, ChangeKind::NewVersion | ChangeKind::RemovedVersion) && value.text.trim().is_empty()
        {
            return version_id(&value.text);
        }
        let mut text = String::from_iter(value.text.chars().take(VALUE_CHARS_SHOWN));
        text.extend((text.len() < value.text.len()).then_some('…'));
        if value.number.is_some() || value.shape.is_some() { text } else { format!("{text:?}") }
    };
    match (old.as_ref().map(shown), new.as_ref().map(shown)) {
        (Some(old), Some(new)) if *kind == ChangeKind::NewVersion => {
            format!("new version {new}, after {old}")
        }
        (Some(old), Some(new)) => format!("{subject}: {old} → {new}"),
        (None, new) => format!("{subject}: added {}", new.unwrap_or_default()),
        (Some(old), None) => format!("{subject}: removed {old}"),
    }
}
