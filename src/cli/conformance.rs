//! `plm conformance`: its flags, and the files that it reads and writes.

use std::path::{Path, PathBuf};

use clap::Args;

use crate::base::error::{Error, Result, did_you_mean};
use crate::base::limits::Limits;
use crate::base::text::pluralize;
use crate::client::conformance::{self, Case, DATA_SET, Endpoint};

#[derive(Args)]
pub struct ConformanceCommand {
    /// The address of PLM_connection_factory, or just http://HOST:PORT
    #[arg(required_unless_present = "write_data")]
    url: Option<String>,
    /// Write the data set that the built-in cases expect into this folder, for a server to load
    #[arg(long, value_name = "DIR", conflicts_with = "url")]
    write_data: Option<PathBuf>,
    /// Run the case files in this folder, not the built-in ones
    #[arg(long, value_name = "DIR")]
    cases: Option<PathBuf>,
    /// Run only the cases of this conformance point; may be repeated
    #[arg(long, value_name = "NAME")]
    point: Vec<String>,
    /// Also write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Connect as this user
    #[arg(long, value_name = "NAME")]
    user: Option<String>,
    /// Read the password from the first line of standard input
    #[arg(long)]
    password_stdin: bool,
    /// Also run the cases that create, change and delete objects of their own, as --user
    #[arg(long, requires = "user")]
    writes: bool,
    /// A second user, who may view the data and no more. Their password is the next line of standard input
    #[arg(long, value_name = "NAME", requires = "password_stdin")]
    reader: Option<String>,
    /// Trust the certificates in this PEM file, in place of the public authorities
    #[arg(long, value_name = "FILE", env = "PLM_CA_FILE")]
    ca_file: Option<PathBuf>,
    /// Another property for get_connection; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = pair)]
    property: Vec<(String, String)>,
    /// A variable that cases need; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = pair)]
    set: Vec<(String, String)>,
    /// Let a session go on at this host, if the server names it as the Location; may be repeated
    #[arg(long, value_name = "HOST")]
    allow_host: Vec<String>,
}

impl ConformanceCommand {
    pub fn run(self, limits: &Limits) -> Result<()> {
        if let Some(folder) = &self.write_data {
            std::fs::create_dir_all(folder).map_err(|error| Error::invalid(error).at(folder.display()))?;
            return DATA_SET.iter().try_for_each(|(name, content)| write(&folder.join(name), content));
        }
        let report = conformance::run(self.chosen_cases(limits)?, &self.endpoint()?, limits)?;
        super::print(|out| write!(out, "{report}"))?;
        self.junit.iter().try_for_each(|file| write(file, &report.junit()))?;
        match report.failures() {
            0 => Ok(()),
            count => Err(Error::invalid(format_args!("{} failed", pluralize(count, "case", "cases")))),
        }
    }

    /// Loads the cases that `--cases` and `--point` select. Selecting none is an error, since an empty run would look
    /// like a success.
    fn chosen_cases(&self, limits: &Limits) -> Result<Vec<Case>> {
        let mut cases = match &self.cases {
            Some(folder) => conformance::cases_in_folder(folder, limits)?,
            None => conformance::built_in_cases(limits)?,
        };
        if let Some(folder) = self.cases.as_ref().filter(|_| cases.is_empty()) {
            return Err(Error::invalid("no .xml file here holds a case").at(folder.display()));
        }
        let is_of = |case: &Case, point: &str| case.point.eq_ignore_ascii_case(point);
        if let Some(point) = self.point.iter().find(|point| !cases.iter().any(|case| is_of(case, point))) {
            let hint = did_you_mean(point, cases.iter().map(|case| case.point.as_str()));
            return Err(Error::invalid(format_args!("no case is of the point {point}{hint}")));
        }
        cases.retain(|case| self.point.is_empty() || self.point.iter().any(|point| is_of(case, point)));
        Ok(cases)
    }

    fn endpoint(&self) -> Result<Endpoint> {
        let user = self.user.clone().map(|name| ("user".to_owned(), name));
        let password = self.password_stdin.then(super::read_password).transpose()?;
        let password = password.map(|password| ("password".to_owned(), password));
        let mut variables = Vec::from_iter(user.clone());
        variables.extend(self.writes.then(|| ("writes".to_owned(), "true".to_owned())));
        if let Some(name) = self.reader.clone() {
            variables.extend([
                ("reader".to_owned(), name),
                ("reader_password".to_owned(), super::read_password()?),
            ]);
        }
        Ok(Endpoint {
            url: self.url.clone().unwrap_or_default(),
            properties: user.into_iter().chain(password).chain(self.property.clone()).collect(),
            variables: variables.into_iter().chain(self.set.clone()).collect(),
            allowed_hosts: self.allow_host.clone(),
            ca_file: self.ca_file.clone(),
        })
    }
}

/// Parses `NAME=VALUE`.
fn pair(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=').map(|(name, value)| (name.to_owned(), value.to_owned())).ok_or("it has no =")
}

fn write(file: &Path, content: &str) -> Result<()> {
    std::fs::write(file, content).map_err(|error| Error::invalid(error).at(file.display()))
}
