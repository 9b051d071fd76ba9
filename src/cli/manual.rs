//! `plm completions` and `plm man`. Both are made from the definitions of the commands.

use std::io::{self, Write};

use clap::{Command, CommandFactory};
use clap_complete::Shell;
use clap_mangen::Man;

use super::arguments::Arguments;
use super::print;
use crate::base::error::Result;

const LAST_SECTIONS: &str = r#".SH ENVIRONMENT
Each setting has a variable: PLM_ and its name in capitals, such as PLM_DATA or PLM_LIMITS_QUERY_SECONDS.
Flags beat variables, which beat the file of settings.
.SH "EXIT STATUS"
0 when the command is done, 1 when it has failed, and 2 after a wrong call.
"#;

pub fn completions(shell: Shell) -> Result<()> {
    // The library panics if it cannot write, as into a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "plm", &mut script);
    print(|out| out.write_all(&script))
}

/// Prints one manual page for all commands.
pub fn man() -> Result<()> {
    let plm = Arguments::command();
    let page = Man::new(plm.clone()).title("PLM");
    print(|out| {
        page.render_title(out)?;
        page.render_name_section(out)?;
        page.render_synopsis_section(out)?;
        page.render_options_section(out)?;
        writeln!(out, ".SH COMMANDS")?;
        plm.get_subcommands().try_for_each(|command| describe("plm", command, out))?;
        out.write_all(LAST_SECTIONS.as_bytes())
    })
}

/// Writes the subsection for a command, or one for each of its subcommands.
fn describe(parent: &str, command: &Command, out: &mut dyn Write) -> io::Result<()> {
    let name = format!("{parent} {}", command.get_name());
    if command.has_subcommands() {
        return command.get_subcommands().try_for_each(|command| describe(&name, command, out));
    }
    let (page, mut roff) = (Man::new(command.clone().bin_name(&name).disable_help_flag(true)), Vec::new());
    page.render_description_section(&mut roff)?;
    page.render_synopsis_section(&mut roff)?;
    page.render_options_section(&mut roff)?;
    writeln!(out, ".SS \"{name}\"")?;
    // What would be a section of the command's own page is a paragraph here.
    let roff = String::from_utf8_lossy(&roff);
    roff.lines().try_for_each(|line| writeln!(out, "{}", if line.starts_with(".SH") { ".PP" } else { line }))
}
