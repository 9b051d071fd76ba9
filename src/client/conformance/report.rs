//! The results of a run, as text and as JUnit XML.

use std::fmt::{self, Display};
use std::time::Duration;

use super::Case;
use super::client::escaped;
use crate::base::text::printable;

/// Lines are cut to this many characters, since a message may quote a whole reply.
const MAX_LINE_CHARS: usize = 600;

/// Whether a case passed, with the reason if it did not.
pub enum Verdict {
    Passed,
    Failed(String),
    Skipped(String),
}

/// A case with its verdict and the time that it took.
pub struct CaseResult {
    pub case: Case,
    pub verdict: Verdict,
    pub time: Duration,
}

/// The results of all cases. Displaying it prints each case that did not pass, then a line for each conformance point.
pub struct Report(pub(super) Vec<CaseResult>);

impl Report {
    pub fn failures(&self) -> usize {
        count_verdicts(&self.0)[1]
    }

    /// Formats the results as JUnit XML, with one suite for each conformance point.
    pub fn junit(&self) -> String {
        let counts = |[passed, failed, skipped]: [usize; 3]| {
            format!("tests=\"{}\" failures=\"{failed}\" skipped=\"{skipped}\"", passed + failed + skipped)
        };
        let mut xml = format!(
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {}>\n",
            counts(count_verdicts(&self.0))
        );
        for point in self.points() {
            xml += &format!(
                "  <testsuite name=\"{}\" {}>\n",
                escaped(point),
                counts(count_verdicts(self.results_of_point(point)))
            );
            for CaseResult { case, verdict, time } in self.results_of_point(point) {
                let content = match verdict {
                    Verdict::Passed => String::new(),
                    Verdict::Failed(cause) => format!("<failure message=\"{}\"/>", escaped(&one_line(cause))),
                    Verdict::Skipped(cause) => format!("<skipped message=\"{}\"/>", escaped(cause)),
                };
                let [class, name, file] =
                    [&group_name(case), &case.name, &case.file].map(|text| escaped(text));
                xml += &format!(
                    "    <testcase classname=\"{class}\" name=\"{name}\" file=\"{file}\" time=\"{:.3}\">\
                     {content}</testcase>\n",
                    time.as_secs_f64()
                );
            }
            xml += "  </testsuite>\n";
        }
        xml + "</testsuites>\n"
    }

    /// The conformance points, in the order of their first cases.
    fn points(&self) -> Vec<&str> {
        let mut seen = foldhash::HashSet::default();
        self.0.iter().map(|outcome| outcome.case.point.as_str()).filter(|point| seen.insert(*point)).collect()
    }

    fn results_of_point<'a>(&'a self, point: &'a str) -> impl Iterator<Item = &'a CaseResult> {
        self.0.iter().filter(move |outcome| outcome.case.point == point)
    }
}

impl Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for CaseResult { case, verdict, .. } in &self.0 {
            let (word, cause) = match verdict {
                Verdict::Passed => continue,
                Verdict::Failed(cause) => ("FAILED", cause),
                Verdict::Skipped(cause) => ("skipped", cause),
            };
            writeln!(
                f,
                "{word} {}: {}\n  {}\n",
                one_line(&group_name(case)),
                one_line(&case.name),
                one_line(cause)
            )?;
        }
        writeln!(f, "{:<20}{:>8}{:>8}{:>9}", "Conformance point", "Passed", "Failed", "Skipped")?;
        let rows =
            self.points().into_iter().map(|point| (point, count_verdicts(self.results_of_point(point))));
        for (point, [passed, failed, skipped]) in rows.chain([("All", count_verdicts(&self.0))]) {
            writeln!(f, "{:<20}{passed:>8}{failed:>8}{skipped:>9}", one_line(point))?;
        }
        Ok(())
    }
}

/// How many passed, failed and were skipped.
fn count_verdicts<'a>(outcomes: impl IntoIterator<Item = &'a CaseResult>) -> [usize; 3] {
    outcomes.into_iter().fold([0; 3], |[passed, failed, skipped], outcome| match outcome.verdict {
        Verdict::Passed => [passed + 1, failed, skipped],
        Verdict::Failed(_) => [passed, failed + 1, skipped],
        Verdict::Skipped(_) => [passed, failed, skipped + 1],
    })
}

fn group_name(case: &Case) -> String {
    format!("{} {}", case.point, case.section).trim_end().to_owned()
}

/// Makes text printable and cuts it short, so that another server's text cannot control the terminal.
fn one_line(text: &str) -> String {
    printable(text).chars().take(MAX_LINE_CHARS).collect()
}
