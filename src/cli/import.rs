//! `plm import`: its progress bar and its report.

use std::io::{self, Write};
use std::path::Path;

use indicatif::{ProgressBar, ProgressStyle};

use crate::import::{Counts, Progress, Report, SourceReport};
use crate::text::{counted, printable};

/// The rest is in `--json`.
const WARNINGS_SHOWN: usize = 20;
const ENTITY_TYPES_SHOWN: usize = 6;

/// Runs `import` under a progress bar, which shows only on a terminal.
pub fn with_progress<T>(import: impl FnOnce(Progress) -> T) -> T {
    let style = ProgressStyle::with_template("{bar:30} {bytes}/{total_bytes} {wide_msg}");
    let bar = ProgressBar::new(0).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    let outcome = import(&|path: &Path, done, total| {
        bar.set_length(total);
        bar.set_position(done);
        bar.set_message(printable(&path.file_name().unwrap_or_default().to_string_lossy()).into_owned());
    });
    bar.finish_and_clear();
    outcome
}

pub fn write_warnings(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    for source in &report.sources {
        for warning in source.warnings.iter().take(WARNINGS_SHOWN) {
            writeln!(out, "warning: {}", printable(&near(&warning.to_string())))?;
        }
        if let Some(more @ 1..) = source.warnings.len().checked_sub(WARNINGS_SHOWN) {
            writeln!(
                out,
                "warning: {}: {more} more; plm import --json lists all",
                printable(&near(&source.name))
            )?;
        }
    }
    Ok(())
}

pub fn write_report(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    for source in &report.sources {
        let name = near(&source.name);
        if source.skipped {
            writeln!(out, "{}: unchanged since it was last loaded", printable(&name))?;
            continue;
        }
        writeln!(out, "{}", printable(&name))?;
        writeln!(out, "  items       {}", counts(source.items))?;
        writeln!(out, "  objects     {}", counts(source.objects))?;
        writeln!(out, "  entities    {}", entities(source))?;
        writeln!(
            out,
            "  problems    {}, {}",
            counted(source.conflicts, "conflict", "conflicts"),
            counted(source.warnings.len(), "warning", "warnings")
        )?;
    }
    if report.dry_run {
        writeln!(out, "This was a dry run: nothing was written.")?;
    }
    Ok(())
}

fn counts(Counts { added, changed, unchanged, removed }: Counts) -> String {
    format!("{added} added, {changed} changed, {unchanged} unchanged, {removed} removed")
}

fn entities(source: &SourceReport) -> String {
    let [mapped, geometry, not_mapped] =
        [&source.mapped, &source.geometry, &source.not_mapped].map(|tally| tally.values().sum::<u64>());
    let mut commonest: Vec<_> = source.not_mapped.iter().collect();
    commonest.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
    let mut names: Vec<_> = commonest
        .iter()
        .take(ENTITY_TYPES_SHOWN)
        .map(|(name, count)| format!("{count} {}", printable(name)))
        .collect();
    names.extend((commonest.len() > ENTITY_TYPES_SHOWN).then(|| "...".to_owned()));
    let which = if names.is_empty() { String::new() } else { format!(" ({})", names.join(", ")) };
    format!("{mapped} mapped, {geometry} geometry, {not_mapped} not mapped{which}")
}

/// Text that starts with a canonical path, without the current folder.
fn near(text: &str) -> String {
    let here = std::env::current_dir().map(|folder| folder.join("")).unwrap_or_default();
    text.strip_prefix(&*here.to_string_lossy()).unwrap_or(text).to_owned()
}
