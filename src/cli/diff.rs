//! `plm diff`, which compares two structures. A side that is a file is read in this process, so it is never sent to a
//! server and needs no store.

use std::io;
use std::path::Path;

use clap::{Args, Parser};

use super::flags::{AsOfFlag, ConditionFlags};
use super::remote::RemoteFlags;
use super::target::{Target, no_input};
use super::{import, print, run_and_print};
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::query::compare::compare;
use crate::query::detached::{ComparisonSide, DetachedStructure};
use crate::server::commands::{self, Command};
use crate::service::outline_of_file;
use crate::service::settings::Settings;

#[derive(Args)]
pub struct DiffCommand {
    /// A file, a uid, ITEM_ID@VERSION, or ITEM_ID for its latest version
    #[arg(value_name = "OLD")]
    old_name: String,
    /// Likewise
    #[arg(value_name = "NEW")]
    new_name: String,
    /// Print JSON, with uids and placements
    #[arg(long)]
    json: bool,
    /// A condition for the old side alone, such as serial-number=500 or as-of=17; may be repeated
    #[arg(long, value_name = "CONDITION=VALUE")]
    old: Vec<String>,
    /// A condition for the new side alone
    #[arg(long, value_name = "CONDITION=VALUE")]
    new: Vec<String>,
    #[command(flatten)]
    past: AsOfFlag,
    #[command(flatten)]
    conditions: ConditionFlags,
    #[command(flatten)]
    remote: RemoteFlags,
}

/// Reads `--old` and `--new` as the flags that they name.
#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true)]
struct SideConditions {
    #[command(flatten)]
    past: AsOfFlag,
    #[command(flatten)]
    conditions: ConditionFlags,
}

impl DiffCommand {
    pub fn run(self, settings: &Settings) -> Result<()> {
        let (old, new) = (self.side(&self.old_name, &self.old)?, self.side(&self.new_name, &self.new)?);
        if !is_file(&old.0) && !is_file(&new.0) {
            let (sides, as_of) = (Box::new([old.0, new.0]), [old.1.as_of, new.1.as_of]);
            let command = Command::Diff { sides, as_of, json: self.json };
            return run_and_print(&Target::open(&self.remote, settings)?, &command, no_input());
        }
        let (old, new) = (self.outline(old, settings)?, self.outline(new, settings)?);
        let differences = compare(&old, &new, &Budget::new(&settings.limits))?;
        print(|out| commands::diff::write(&differences, self.json, out))
    }

    /// Builds one side of the comparison. Its `own` conditions, from `--old` or `--new`, override the common ones.
    fn side(&self, name: &str, own: &[String]) -> Result<(ComparisonSide, AsOfFlag)> {
        let mut side = SideConditions { past: self.past.clone(), conditions: self.conditions.clone() };
        side.try_update_from(own.iter().map(|condition| format!("--{condition}"))).map_err(|error| {
            let message = error.to_string();
            let cause = message.lines().next().unwrap_or_default().trim_start_matches("error: ");
            Error::invalid(format_args!("--old and --new take a condition like serial-number=500: {cause}"))
        })?;
        Ok((ComparisonSide { name: name.to_owned(), conditions: side.conditions.into() }, side.past))
    }

    /// Gets the structure of one side, from its file or else from the store or server.
    fn outline(
        &self,
        (side, past): (ComparisonSide, AsOfFlag),
        settings: &Settings,
    ) -> Result<DetachedStructure> {
        if !is_file(&side) {
            let stored = Target::open(&self.remote, settings);
            let stored = stored.map_err(|error| error.at(format_args!("{} is no file", side.name)))?;
            return stored.run_for_json(&past.apply(Command::Outline(side)), no_input());
        }
        let (outline, report) = outline_of_file(side.name.into(), &side.conditions, settings)?;
        import::write_warnings(&report, &mut io::stderr()).ok();
        Ok(outline)
    }
}

fn is_file(side: &ComparisonSide) -> bool {
    Path::new(&side.name).is_file()
}
