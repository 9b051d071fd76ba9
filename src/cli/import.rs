//! `plm import`: its progress bar and its report.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use indicatif::{ProgressBar, ProgressStyle};
use tracing::Level;

use super::import_outcome;
use super::logging;
use super::print;
use super::remote::RemoteFlags;
use super::target::Target;
use crate::base::error::{Error, Result};
use crate::base::text::{pluralize, printable};
use crate::formats::encoding::ENCODING_ADVICE;
use crate::server::commands::{Command, write_json};
use crate::service::Service;
use crate::service::import::outcome::group_warnings;
use crate::service::import::{self, ImportOptions, ImportReport, ProgressCallback, SourceReport};
use crate::service::settings::Settings;

/// How many kinds of warning, and how many sources, are printed. `--json` gives all.
const WARNING_GROUPS_SHOWN: usize = 20;
const SOURCES_SHOWN: usize = 50;
const ENTITY_TYPES_SHOWN: usize = 6;

pub fn run(
    settings: &Settings,
    remote: &RemoteFlags,
    files: &[PathBuf],
    options: ImportOptions,
    json: bool,
) -> Result<()> {
    let report = match remote.client()? {
        Some(client) => upload(&Target::Server(client), settings, files, &options)?,
        // A dry run does not even leave an empty store behind.
        None if options.dry_run && !Service::exists(settings)? => {
            let scratch = tempfile::tempdir().map_err(Error::server)?;
            let settings = Settings { data: scratch.path().to_owned(), store: None, ..settings.clone() };
            load(&settings, files, &options)?.1
        }
        None => load(settings, files, &options)?.1,
    };
    write_warnings(&report, &mut io::stderr()).ok();
    print(|out| if json { write_json(&report, out) } else { write_report(&report, out) })
}

/// Opens the store and imports the files of `plm serve`. The report goes to standard error, so that standard output has
/// only the line with the URL.
pub fn import_before_serving(
    settings: &Settings,
    files: &[PathBuf],
    options: &ImportOptions,
) -> Result<Service> {
    let (service, report) = load(settings, files, options)?;
    logging::write_message(Level::WARN, |out| write_warnings(&report, out));
    logging::write_message(Level::INFO, |out| write_report(&report, out));
    Ok(service)
}

fn load(settings: &Settings, files: &[PathBuf], options: &ImportOptions) -> Result<(Service, ImportReport)> {
    with_progress(|progress| Service::open_and_import(settings, files, options, progress))
}

/// Packs the files into a zip, and has the server import it.
fn upload(
    server: &Target,
    settings: &Settings,
    files: &[PathBuf],
    options: &ImportOptions,
) -> Result<ImportReport> {
    let send = |named: Vec<PathBuf>| {
        let zip = with_progress(|progress| import::pack(&named, options, &settings.limits, progress))?;
        server.run_for_json(&Command::Import { named, options: options.clone() }, zip)
    };
    let named = import::files_in(files, &settings.data)?;
    // An empty import comes first, to test the credentials and the rights before the files are read and sent.
    send(Vec::new()).and_then(|_| send(named))
}

/// Runs `import` under a progress bar, which shows only on a terminal.
fn with_progress<T>(import: impl FnOnce(ProgressCallback) -> T) -> T {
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

pub fn write_warnings(report: &ImportReport, out: &mut dyn Write) -> io::Result<()> {
    let groups = group_warnings(report);
    for group in groups.items.iter().take(WARNING_GROUPS_SHOWN) {
        for warning in &group.examples {
            writeln!(out, "warning: {}", printable(&strip_current_dir(&warning.to_string())))?;
        }
        if let more @ 1.. = group.count - group.examples.len() {
            writeln!(out, "warning: and {more} more like these; plm import --json lists all")?;
        }
    }
    let mut examples = groups.items.iter().take(WARNING_GROUPS_SHOWN).flat_map(|group| &group.examples);
    if examples.any(|warning| warning.message.contains(ENCODING_ADVICE)) {
        writeln!(out, "warning: to name an encoding, add --encoding NAME")?;
    }
    if let Some(more @ 1..) = groups.total.checked_sub(WARNING_GROUPS_SHOWN) {
        writeln!(
            out,
            "warning: and {}; plm import --json lists all",
            pluralize(more, "more kind", "more kinds")
        )?;
    }
    Ok(())
}

fn write_report(report: &ImportReport, out: &mut dyn Write) -> io::Result<()> {
    // If some must be left out, the unchanged ones go first.
    let mut sources = Vec::from_iter(&report.sources);
    sources.sort_by_key(|source| source.skipped && report.sources.len() > SOURCES_SHOWN);
    for source in sources.into_iter().take(SOURCES_SHOWN) {
        let name = strip_current_dir(&source.name);
        if source.skipped {
            writeln!(out, "{}: unchanged since it was last loaded", printable(&name))?;
            continue;
        }
        writeln!(out, "{}", printable(&name))?;
        if let Some(revised) = &source.revises {
            writeln!(out, "  revises     {}", printable(revised))?;
        }
        writeln!(out, "  items       {}", source.items)?;
        writeln!(out, "  objects     {}", source.objects)?;
        writeln!(out, "  entities    {}", entity_summary(source))?;
        writeln!(
            out,
            "  problems    {}, {}",
            pluralize(source.conflicts, "conflict", "conflicts"),
            pluralize(source.warnings.len(), "warning", "warnings")
        )?;
    }
    if let Some(more @ 1..) = report.sources.len().checked_sub(SOURCES_SHOWN) {
        writeln!(out, "and {}; plm import --json lists all", pluralize(more, "more file", "more files"))?;
    }
    for name in report.passed_over.iter().take(SOURCES_SHOWN) {
        writeln!(
            out,
            "{}: passed over, since it holds no product data",
            printable(&strip_current_dir(name))
        )?;
    }
    if let Some(more @ 1..) = report.passed_over.len().checked_sub(SOURCES_SHOWN) {
        writeln!(
            out,
            "and {} passed over; plm import --json lists all",
            pluralize(more, "more file", "more files")
        )?;
    }
    if report.sources.iter().any(|source| !source.skipped) {
        import_outcome::write(&report.outcome, out)?;
    }
    if report.dry_run {
        writeln!(out, "This was a dry run: nothing was written.")?;
    }
    Ok(())
}

/// Summarizes how many entities were mapped, and names the commonest types of those that were not.
fn entity_summary(source: &SourceReport) -> String {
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

/// Shortens a text that starts with a canonical path, by removing the current folder from its start.
fn strip_current_dir(text: &str) -> String {
    let here = std::env::current_dir().map(|folder| folder.join("")).unwrap_or_default();
    text.strip_prefix(&*here.to_string_lossy()).unwrap_or(text).to_owned()
}
