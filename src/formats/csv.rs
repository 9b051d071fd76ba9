//! The CSV export: a bill of materials for a spreadsheet, as RFC 4180 in UTF-8.
//!
//! The JSON API also uses [`BillOfMaterials`], for total quantities.

use std::io::{self, Write};

use foldhash::{HashMap, HashSet};
use serde::{Deserialize, Serialize};

use crate::base::error::{Error, Result};
use crate::base::limits::Limits;
use crate::model::graph::product::{EACH, ProductStructure};
use crate::model::graph::{ObjectId, Objects, View, depth_first};
use crate::model::names::*;

/// Starts the file. Without it, Excel reads the text in the local code page.
const BYTE_ORDER_MARK: &str = "\u{feff}";
const FORMULA_STARTS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];
/// The most digits that a spreadsheet shows without switching to an exponent.
const SHOWN_DIGITS: usize = 11;
const MONTHS: [&str; 13] =
    ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "sept", "oct", "nov", "dec"];

/// How a bill of materials is arranged.
#[derive(
    Clone,
    Copy,
    PartialEq,
    Eq,
    Default,
    Debug,
    Serialize,
    Deserialize,
    strum::VariantArray,
    strum::IntoStaticStr,
    strum::EnumMessage,
)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum Layout {
    /// Each assembly, followed by what it holds
    #[default]
    Indented,
    /// Each part once, with its total quantity
    Flat,
}

/// One line of a bill of materials: a part and its quantity. Usages of the same part in the same unit are summed.
#[derive(Clone, Copy)]
pub struct Line<'v> {
    /// The part's definition.
    pub definition: ObjectId,
    pub quantity: f64,
    pub unit: &'v str,
}

/// The bill of materials of one or more top-level definitions.
pub struct BillOfMaterials<'v> {
    view: &'v View,
    tops: &'v [ObjectId],
    layout: Layout,
    /// The direct children of each definition.
    lines: HashMap<ObjectId, Vec<Line<'v>>>,
    /// The pairs of assembly and child that close a cycle. The indented layout lists such a child without
    /// expanding it, and totals leave it out.
    cycle_edges: HashSet<(ObjectId, ObjectId)>,
}

impl<'v> BillOfMaterials<'v> {
    /// Collects the structure below `tops`. Fails if it has more rows than the limit `expanded_rows`.
    pub fn new(view: &'v View, tops: &'v [ObjectId], layout: Layout, limits: &Limits) -> Result<Self> {
        let children = |node| view.usages(node).filter_map(|usage| view.used_definition(usage));
        let order = depth_first(tops.iter().copied(), children);
        let line = |usage| {
            let (quantity, unit) = view.quantity(usage);
            Some(Line { definition: view.used_definition(usage)?, quantity, unit: unit.unwrap_or(EACH) })
        };
        let lines =
            order.finished.iter().map(|&node| (node, merge_lines(view.usages(node).filter_map(line))));
        let bill = Self {
            view,
            tops,
            layout,
            lines: lines.collect(),
            cycle_edges: HashSet::from_iter(order.back_edges),
        };
        if !bill.fits_row_limit(&order.finished, limits.expanded_rows) {
            let what =
                "the bill of materials has too many rows; ask for the flat layout, one item or fewer levels";
            return Err(Error::limit(what, "expanded_rows", limits.expanded_rows));
        }
        Ok(bill)
    }

    /// Whether there are at most `most` rows, counted without expanding them. `order` has children before parents.
    fn fits_row_limit(&self, order: &[ObjectId], most: u64) -> bool {
        let mut rows = HashMap::<_, u64>::default();
        for &node in order {
            let below = self.lines[&node].iter().map(|line| rows.get(&line.definition).copied().unwrap_or(1));
            rows.insert(node, below.fold(1, u64::saturating_add));
        }
        let count = |&top: &ObjectId| match self.layout {
            Layout::Indented => rows[&top],
            Layout::Flat => {
                1 + self.self_and_descendants(top).map(|node| self.lines[&node].len() as u64).sum::<u64>()
            }
        };
        self.tops.iter().map(count).try_fold(most, u64::checked_sub).is_some()
    }

    /// Returns `top` and all definitions below it, each before its children.
    fn self_and_descendants(&self, top: ObjectId) -> impl Iterator<Item = ObjectId> {
        depth_first([top], |node| self.acyclic_lines(node).rev().map(|line| line.definition))
            .finished
            .into_iter()
            .rev()
    }

    /// The lines of an assembly, except those that close a cycle.
    fn acyclic_lines(&self, node: ObjectId) -> impl DoubleEndedIterator<Item = &Line<'v>> {
        self.lines[&node].iter().filter(move |line| !self.cycle_edges.contains(&(node, line.definition)))
    }

    /// Writes the CSV, and returns the warnings.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<Vec<String>> {
        match self.layout {
            Layout::Indented => self.write_indented(out)?,
            Layout::Flat => self.write_flat(out)?,
        }
        let warning = "an assembly contains itself; the totals leave out the usage that closes the cycle";
        Ok(Vec::from_iter((!self.cycle_edges.is_empty()).then(|| warning.to_owned())))
    }

    fn write_indented(&self, out: &mut dyn Write) -> io::Result<()> {
        write!(out, "{BYTE_ORDER_MARK}Level,Item,Version,Name,Quantity,Total quantity,Unit\r\n")?;
        let mut waiting: Vec<_> = self.tops.iter().rev().map(|&top| (0, top_line(top), 1.0, true)).collect();
        while let Some((level, Line { definition: node, quantity, unit }, above, is_followed)) = waiting.pop()
        {
            let ([id, version, name], total) = (self.name_cells(node), above * quantity);
            let ([quantity, all], unit) = ([quantity, total].map(number_cell), text_cell(unit));
            write!(out, "{level},{id},{version},{name},{quantity},{all},{unit}\r\n")?;
            let lines = self.lines[&node].iter().rev().filter(|_| is_followed);
            waiting.extend(
                lines.map(|&line| {
                    (level + 1, line, total, !self.cycle_edges.contains(&(node, line.definition)))
                }),
            );
        }
        Ok(())
    }

    /// Writes separate totals for each top-level definition: a sum over two versions of a product would mean nothing.
    fn write_flat(&self, out: &mut dyn Write) -> io::Result<()> {
        write!(out, "{BYTE_ORDER_MARK}Top item,Top version,Item,Version,Name,Kind,Total quantity,Unit\r\n")?;
        for &top in self.tops {
            let [top_id, top_version, _] = self.name_cells(top);
            for Line { definition: node, quantity, unit } in self.totals(top) {
                let kind = if self.view.is_a(node, Assembly_definition) { "assembly" } else { "part" };
                let ([id, version, name], total, unit) =
                    (self.name_cells(node), number_cell(quantity), text_cell(unit));
                write!(out, "{top_id},{top_version},{id},{version},{name},{kind},{total},{unit}\r\n")?;
            }
        }
        Ok(())
    }

    /// Returns a line for `top`, and then one for each part below it with its total quantity.
    pub fn totals(&self, top: ObjectId) -> Vec<Line<'v>> {
        let (mut times, mut all) = (HashMap::from_iter([(top, 1.0)]), vec![top_line(top)]);
        for node in self.self_and_descendants(top) {
            let above = times[&node];
            for line in self.acyclic_lines(node) {
                *times.entry(line.definition).or_default() += above * line.quantity;
                all.push(Line { quantity: above * line.quantity, ..*line });
            }
        }
        merge_lines(all.into_iter())
    }

    /// The cells for the item's id, version and name.
    fn name_cells(&self, node: ObjectId) -> [String; 3] {
        self.view.id_version_and_name(node).map(text_cell)
    }
}

fn top_line(node: ObjectId) -> Line<'static> {
    Line { definition: node, quantity: 1.0, unit: EACH }
}

/// Merges the lines that have the same definition and unit, in order of first appearance.
fn merge_lines<'v>(lines: impl Iterator<Item = Line<'v>>) -> Vec<Line<'v>> {
    let (mut sums, mut places) = (Vec::new(), HashMap::default());
    for line in lines {
        let place = *places.entry((line.definition, line.unit)).or_insert_with(|| {
            sums.push(Line { quantity: 0.0, ..line });
            sums.len() - 1
        });
        sums[place].quantity += line.quantity;
    }
    sums
}

/// Rounds to the 15 digits that a spreadsheet keeps, so that three times 0.1 is 0.3.
pub fn rounded(value: f64) -> f64 {
    format!("{value:.14e}").parse().unwrap_or(value)
}

fn number_cell(value: f64) -> String {
    if value.is_finite() { rounded(value).to_string() } else { text_cell(&value.to_string()) }
}

/// Quotes a user's text as a cell. Adds an apostrophe where a spreadsheet would run it as a formula or change it.
fn text_cell(text: &str) -> String {
    let text = text.replace(char::is_control, " ");
    let starts_formula = |part: &str| {
        part.trim_start_matches(|c: char| c.is_whitespace() || c == '"').starts_with(FORMULA_STARTS)
    };
    let mut cell = String::from(if text.starts_with('\'') || is_altered_by_spreadsheets(text.trim()) {
        "\"'"
    } else {
        "\""
    });
    // Where the list separator is a semicolon, a cell begins after each one, in spite of the quotes.
    for part in text.split_inclusive(';') {
        if starts_formula(part) {
            cell.push('\'');
        }
        cell += &part.replace('"', "\"\"");
    }
    cell + "\""
}

/// Whether a spreadsheet would read the text as a number or a date and show something else, such as 7 for `007`.
fn is_altered_by_spreadsheets(text: &str) -> bool {
    let is_digit = |c: char| c.is_ascii_digit();
    if text.chars().all(is_digit) {
        return text.len() > SHOWN_DIGITS || text.len() > 1 && text.starts_with('0');
    }
    let words: Vec<_> =
        text.split(|c| is_digit(c) || " .,:/%$()+-".contains(c)).filter(|word| !word.is_empty()).collect();
    let is_exponent =
        |word: &str| word.eq_ignore_ascii_case("e") && text.starts_with(is_digit) && text.ends_with(is_digit);
    let is_month = |word: &str| MONTHS.iter().any(|month| word.eq_ignore_ascii_case(month));
    let is_numeric = match words[..] {
        [] => true,
        [word] => is_exponent(word) || is_month(word),
        _ => false,
    };
    is_numeric && text.contains(is_digit) && !text.starts_with(FORMULA_STARTS)
}
