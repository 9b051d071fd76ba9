//! The output of `plm history` and `plm undo`, as text or JSON.

use std::io::{self, Write};

use super::write_json;
use crate::base::text::{pluralize, printable};
use crate::service::history::{ChangeKind, PartChange};
use crate::service::{CommitEntry, CommitList, PruneReport, UndoReport};

pub fn write_commits(list: &CommitList, json: bool, out: &mut dyn Write) -> io::Result<()> {
    if json {
        return write_json(list, out);
    }
    let width = list.commits.first().map_or(0, |newest| newest.number.to_string().len());
    for CommitEntry { number, time, user, action, summary, changes, .. } in &list.commits {
        let (user, seconds) =
            (user.as_deref().unwrap_or("(operator)"), time.split('.').next().unwrap_or(time));
        let line = format!("{number:width$}  {seconds}Z  {user:12} {action:8} {summary}");
        writeln!(out, "{}", printable(line.trim_end()))?;
        for change in changes.iter().flatten() {
            writeln!(out, "{:width$}  {}", "", printable(&change_line(change)))?;
        }
    }
    list.next.map_or(Ok(()), |next| writeln!(out, "For earlier commits, add --before {next}"))
}

/// Such as `[B] property mass: 2.1 kg → 2.4 kg`, or `[B] usage added: G-130@A × 2`.
fn change_line(PartChange { kind, version, subject, old, new }: &PartChange) -> String {
    let version = version.as_ref().filter(|version| !version.is_empty() && *kind != ChangeKind::Version);
    // The values of these name their subject themselves.
    let subject = subject.as_deref().filter(|_| !matches!(kind, ChangeKind::Usage | ChangeKind::Document));
    let name = (*kind != ChangeKind::Attribute || subject.is_none()).then(|| <&str>::from(kind));
    let what = Vec::from_iter(name.into_iter().chain(subject)).join(" ");
    let how = match (old, new) {
        (Some(old), Some(new)) => format!(": {old} → {new}"),
        (Some(old), None) => format!(" removed: {old}"),
        (None, new) => format!(" added: {}", new.as_deref().unwrap_or_default()),
    };
    format!("{}{what}{how}", version.map(|version| format!("[{version}] ")).unwrap_or_default())
}

pub fn write_undo(report: &UndoReport, json: bool, out: &mut dyn Write) -> io::Result<()> {
    let (undone, summary) = (report.undone, printable(&report.summary));
    match report.commit {
        _ if json => write_json(report, out),
        Some(commit) => writeln!(out, "Commit {commit} has undone commit {undone}: {summary}"),
        None => writeln!(
            out,
            "Commit {undone} can be undone: {summary}\nThis was a dry run: nothing was written."
        ),
    }
}

pub fn write_prune(report: &PruneReport, json: bool, out: &mut dyn Write) -> io::Result<()> {
    if json {
        return write_json(report, out);
    }
    let (states, files) =
        (pluralize(report.states, "state", "states"), pluralize(report.contents, "file", "files"));
    writeln!(out, "Destroyed {states} and {files}. The history now starts with commit {}.", report.oldest)
}
