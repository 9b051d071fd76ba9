//! The command line. Results go to standard output; logs, warnings and progress to standard error.

mod arguments;
mod conformance;
mod import;
mod tree;

use std::io::{self, BufWriter, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

use clap::Parser;
use tracing_subscriber::EnvFilter;

use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::formats::container::Writer;
use crate::import::{Options, Report};
use crate::query::Query;
use crate::query::tree::TreeRequest;
use crate::service::{Service, Session};
use crate::settings::Settings;
use crate::text::printable;
use crate::{server, soap};
use arguments::{Arguments, Command};

/// Runs the `plm` command with the arguments of this process.
///
/// The exit code is 0 when it is done, 1 when it has failed, and 2 after a wrong call.
pub fn run() -> ExitCode {
    match execute(Arguments::parse()) {
        Ok(code) => code,
        Err(error) => {
            let lines: Vec<_> = error.to_string().lines().map(|line| printable(line).into_owned()).collect();
            writeln!(io::stderr(), "error: {}", lines.join("\n")).ok();
            ExitCode::FAILURE
        }
    }
}

fn execute(arguments: Arguments) -> Result<ExitCode> {
    let variables = std::env::vars_os()
        .filter_map(|(name, value)| Some((name.into_string().ok()?, value.into_string().ok()?)));
    let mut settings = Settings::load(arguments.config.as_deref(), variables)?;
    settings.data = arguments.data.unwrap_or(settings.data);
    start_logging(&settings.log)?;
    match arguments.command {
        Command::Serve { files, listen, loading } => {
            settings.server.listen = listen.unwrap_or(settings.server.listen);
            serve(&settings, &files, &loading.into_options(false))
        }
        Command::Import { files, loading, dry_run, json } => {
            let report = load(&Service::open(&settings)?, &files, &loading.into_options(dry_run))?;
            print(|out| match json {
                true => serde_json::to_writer_pretty(&mut *out, &report)
                    .map_err(io::Error::from)
                    .and_then(|()| writeln!(out)),
                false => import::write_report(&report, out),
            })
        }
        Command::Tree { item_id, up, depth, json } => {
            let tree = Service::open_existing(&settings)?
                .tree(&Session::default(), &TreeRequest { item_id, up, depth })?;
            print(|out| if json { tree::write_json(&tree, out) } else { tree::write_text(&tree, out) })
        }
        Command::Query { file, xpath, extensions } => {
            let query = match file {
                Some(file) => soap::query_in(&read(&file)?, &settings.limits)
                    .map_err(|error| error.at(file.display()))?,
                None => Query::xpath(&xpath.unwrap_or_default(), &settings.limits)?,
            };
            let session = Session::new(None, None, extensions);
            let selection =
                Service::open_existing(&settings)?.query(&session, &query, &Budget::new(&settings.limits))?;
            print(|out| Writer::document(selection).write_to(out))
        }
        Command::Conformance(command) => command.run(&settings.limits),
    }?;
    Ok(ExitCode::SUCCESS)
}

fn serve(settings: &Settings, files: &[PathBuf], options: &Options) -> Result<()> {
    let service = Service::open(settings)?;
    if !files.is_empty() {
        let report = load(&service, files, options)?;
        import::write_report(&report, &mut io::stderr()).ok();
    }
    server::run(Arc::new(service), settings, |url| {
        // Serving goes on if nobody reads the output.
        print(|out| writeln!(out, "listening on {url}")).ok();
    })
}

fn load(service: &Service, files: &[PathBuf], options: &Options) -> Result<Report> {
    let report = import::with_progress(|progress| service.import(files, options, progress))?;
    import::write_warnings(&report, &mut io::stderr()).ok();
    Ok(report)
}

fn start_logging(filter: &str) -> Result<()> {
    let filter = EnvFilter::try_new(format!("actix_server=warn,{filter}"));
    let filter = filter.map_err(|error| Error::invalid(format_args!("the setting log: {error}")))?;
    let logger = tracing_subscriber::fmt()
        .with_env_filter(filter)
        .with_writer(io::stderr)
        .with_ansi(io::stderr().is_terminal());
    // A program that embeds this one may have a logger already.
    logger.with_target(false).try_init().ok();
    Ok(())
}

fn read(file: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let outcome = if file == Path::new("-") {
        io::stdin().read_to_end(&mut bytes).map(|_| bytes)
    } else {
        std::fs::read(file)
    };
    outcome.map_err(|error| Error::invalid(error).at(file.display()))
}

/// Writes to standard output. A reader that has seen enough, such as `head`, is no failure.
fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::server(format_args!("cannot write the output: {error}")))
        }
        _ => Ok(()),
    }
}
