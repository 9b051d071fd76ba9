//! The output of `plm source` and `plm project`, as text or JSON.

use std::io::{self, Write};

use super::write_json;
use crate::base::text::{pluralize, printable};
use crate::service::access::typed_project_name;
use crate::service::{ProjectEntry, RemovalReport, SourceEntry};

/// How many items a removal prints of each list. `--json` gives all.
const ITEMS_SHOWN: usize = 20;

pub fn write_sources(sources: &[SourceEntry], json: bool, out: &mut dyn Write) -> io::Result<()> {
    if json {
        return write_json(&serde_json::json!({ "sources": sources }), out);
    }
    sources.iter().try_for_each(|source| {
        let (project, items) =
            (typed_project_name(&source.project), pluralize(source.items, "item", "items"));
        let line = format!("{project:15} {items:>12}  {}{}", source.name, source.products_note());
        writeln!(out, "{}", printable(&line))
    })
}

pub fn write_projects(projects: &[ProjectEntry], json: bool, out: &mut dyn Write) -> io::Result<()> {
    if json {
        return write_json(&serde_json::json!({ "projects": projects }), out);
    }
    projects.iter().try_for_each(|ProjectEntry { name, sources, items, .. }| {
        let counts = [pluralize(*items, "item", "items"), pluralize(*sources, "source", "sources")];
        writeln!(out, "{}", printable(&format!("{:15} {}", typed_project_name(name), counts.join(", "))))
    })
}

pub fn write_removal(report: &RemovalReport, json: bool, out: &mut dyn Write) -> io::Result<()> {
    if json {
        return write_json(report, out);
    }
    let project = format!("project {}", typed_project_name(&report.project));
    let title =
        report.source.as_ref().map_or(project.clone(), |source| format!("{source}, in the {project}"));
    writeln!(out, "{}", printable(&title))?;
    writeln!(out, "  removed  {}", items(&report.removed))?;
    if !report.kept.is_empty() {
        writeln!(out, "  kept     {}. Something else states or needs them.", items(&report.kept))?;
    }
    match report.commit {
        Some(commit) => writeln!(out, "This is commit {commit}. To take it back: plm undo {commit}"),
        None if report.dry_run => writeln!(out, "This was a dry run: nothing was written."),
        None => writeln!(out, "Nothing has changed."),
    }
}

fn items(ids: &[String]) -> String {
    let shown = ids.iter().take(ITEMS_SHOWN).map(|id| printable(id));
    let list = Vec::from_iter(shown.chain((ids.len() > ITEMS_SHOWN).then(|| "...".into()))).join(", ");
    format!("{}{}{list}", pluralize(ids.len(), "item", "items"), if ids.is_empty() { "" } else { ": " })
}
