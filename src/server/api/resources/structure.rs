//! The resources for a part's structure: one level up or down, all levels, the bill of materials, and a comparison.

use std::sync::Arc;

use foldhash::HashMap;
use serde::Serialize;
use utoipa::ToSchema;

use crate::base::error::Result;
use crate::formats::csv::{self, BillOfMaterials, Layout};
use crate::model::graph::appearance::Appearance;
use crate::model::graph::product::{EACH, ProductStructure};
use crate::model::graph::{ObjectId, Objects, View};
use crate::model::names::*;
use crate::query::compare::{self, Position};
use crate::query::configured::{Conditions, UsageFilter};
use crate::query::detached::ComparisonSide;
use crate::query::tree::Direction;
use crate::server::api::page::{Page, Paging};
use crate::server::api::reader::{Part, Reader, changes, valid_colour};
use crate::server::api::schemas;
use crate::service::ListEntry;
use crate::service::history::AsOf;

#[derive(Serialize, ToSchema)]
struct Amount {
    quantity: f64,
    /// Pieces have none.
    unit: Option<String>,
}

/// One use of a part in an assembly.
#[derive(Serialize, ToSchema)]
pub struct Usage {
    uid: String,
    instance_uid: String,
    /// The id of the instance.
    instance: Option<String>,
    #[serde(flatten)]
    amount: Amount,
    /// What is in effect in this assembly, as `#rrggbb`.
    colour: Option<String>,
    /// Whether the data marks it as invisible.
    hidden: bool,
    /// How many open requests and activities name the usage or its instance.
    open_changes: usize,
    /// The other end: the child in a list of children, and the assembly in a list of parents.
    part: Part,
}

/// One row of an expanded structure.
#[derive(Serialize, ToSchema)]
pub struct Row {
    /// 0 for the part that was asked for.
    level: usize,
    usage_uid: Option<String>,
    /// The id of the instance.
    instance: Option<String>,
    #[serde(flatten)]
    amount: Amount,
    /// Whether the part contains itself. Its children are then not listed again.
    cycle: bool,
    part: Part,
}

/// A part with its total quantity at all levels.
#[derive(Serialize, ToSchema)]
pub struct BomLine {
    #[serde(flatten)]
    amount: Amount,
    part: Part,
}

impl Amount {
    fn new((quantity, unit): (f64, Option<&str>)) -> Self {
        let unit = unit.filter(|&unit| unit != EACH).map(str::to_owned);
        // JSON has no number for what is not finite.
        Self { quantity: if quantity.is_finite() { csv::rounded(quantity) } else { 0.0 }, unit }
    }
}

impl Reader<'_> {
    fn instance_id(&self, usage: ObjectId) -> Option<String> {
        self.first_text(self.view.instance(usage)?, &[Item_instance::Id])
    }
}

pub fn children(reader: &Reader, uid: &str, conditions: &Conditions, paging: Paging) -> Result<Page<Usage>> {
    adjacent_usages(reader, reader.resolve_node(uid)?, Direction::Down, conditions, paging)
}

pub fn parents(reader: &Reader, uid: &str, conditions: &Conditions, paging: Paging) -> Result<Page<Usage>> {
    adjacent_usages(reader, reader.resolve_node(uid)?, Direction::Up, conditions, paging)
}

/// A usage, its instance, its parent and its child.
impl ListEntry for [ObjectId; 4] {}

/// Lists the usages one level above or below `start`. It tests the conditions only on those, so its cost does not
/// grow with the store.
fn adjacent_usages(
    reader: &Reader,
    start: ObjectId,
    direction: Direction,
    conditions: &Conditions,
    paging: Paging,
) -> Result<Page<Usage>> {
    let Reader { view, budget, .. } = reader;
    let is_filtered = *conditions != Conditions::default();
    let validity = is_filtered.then(|| UsageFilter::new(conditions, view, budget)).transpose()?;
    let admits = |usage| validity.as_ref().map_or(Ok(true), |validity| validity.is_valid(usage));
    let make = || {
        let mut valid = Vec::new();
        for (usage, _) in reader.collect_within_budget(direction.edges(view, start))? {
            let ends =
                || Some([usage, view.instance(usage)?, view.owner(usage)?, view.used_definition(usage)?]);
            valid.extend(admits(usage)?.then(ends).flatten());
        }
        Ok(valid)
    };
    let name = format_args!("level {start:?} {direction:?} {conditions:?}");
    paging.cached_page(reader, name, make, |&[usage, instance, parent, child]| {
        let appearance =
            Appearance::default().descend(view, None, parent).descend(view, Some(instance), child);
        let node = if direction == Direction::Up { parent } else { child };
        let mut part = reader.part(node)?;
        part.has_children = budget.any(view.usages(node), admits)?;
        part.has_parents = budget.any(view.where_used(node), admits)?;
        Ok(Usage {
            uid: reader.uid(usage),
            instance_uid: reader.uid(instance),
            instance: reader.instance_id(usage),
            amount: Amount::new(view.quantity(usage)),
            colour: appearance.colour().and_then(valid_colour),
            hidden: appearance.is_hidden(),
            open_changes: changes::count_open(reader, [usage, instance])?,
            part,
        })
    })
}

/// A [`Row`] as it is cached: in twelve bytes, since a structure may have millions.
struct RowEntry {
    level: u32,
    /// The usage that leads to the row. At the top, the node itself.
    source: ObjectId,
    is_cycle: bool,
    links: LinkFlags,
}

impl ListEntry for RowEntry {}

/// A [`BomLine`] as it is cached.
struct BomEntry {
    node: ObjectId,
    quantity: f64,
    /// One string for all lines that have this unit.
    unit: Arc<str>,
    links: LinkFlags,
}

impl ListEntry for BomEntry {}

/// The fields of a [`Part`] that depend on the conditions.
#[derive(Clone, Copy)]
struct LinkFlags {
    has_children: bool,
    has_parents: bool,
}

impl LinkFlags {
    fn of(configured: &View, node: ObjectId, is_top: bool) -> Self {
        Self {
            has_children: configured.usages(node).next().is_some(),
            has_parents: !is_top || configured.where_used(node).next().is_some(),
        }
    }

    /// Describes `node` as a [`Part`], with these flags in place of the unfiltered ones.
    fn describe_part(self, reader: &Reader, node: ObjectId) -> Result<Part> {
        let mut part = reader.part(node)?;
        (part.has_children, part.has_parents) = (self.has_children, self.has_parents);
        Ok(part)
    }
}

pub fn expanded(
    reader: &Reader,
    uid: &str,
    depth: Option<usize>,
    conditions: &Conditions,
    paging: Paging,
) -> Result<Page<Row>> {
    let (view, top) = (&reader.view, reader.resolve_node(uid)?);
    let make = || {
        let tree = reader.configured_tree(uid, conditions, depth)?;
        reader.collect_within_budget(tree.rows().map(|row| RowEntry {
            level: row.level as u32,
            source: row.usage.unwrap_or(top),
            is_cycle: row.is_cycle,
            links: LinkFlags::of(&tree.view, row.node, row.level == 0),
        }))
    };
    paging.cached_page(reader, format_args!("structure {top:?} {depth:?} {conditions:?}"), make, |row| {
        let usage = (row.level > 0).then_some(row.source);
        Ok(Row {
            level: row.level as usize,
            usage_uid: usage.map(|usage| reader.uid(usage)),
            instance: usage.and_then(|usage| reader.instance_id(usage)),
            amount: Amount::new(usage.map_or((1.0, None), |usage| view.quantity(usage))),
            cycle: row.is_cycle,
            part: row
                .links
                .describe_part(reader, usage.and_then(|usage| view.used_definition(usage)).unwrap_or(top))?,
        })
    })
}

pub fn bom(reader: &Reader, uid: &str, conditions: &Conditions, paging: Paging) -> Result<Page<BomLine>> {
    let top = reader.resolve_node(uid)?;
    let make = || {
        let (view, tops, mut units) = (reader.configured_view(top, conditions)?, [top], HashMap::default());
        let bill = BillOfMaterials::new(&view, &tops, Layout::Flat, reader.service.limits())?;
        reader.collect_within_budget(bill.totals(top).into_iter().skip(1).map(|line| BomEntry {
            node: line.definition,
            quantity: line.quantity,
            unit: Arc::clone(units.entry(line.unit).or_insert_with(|| line.unit.into())),
            links: LinkFlags::of(&view, line.definition, false),
        }))
    };
    paging.cached_page(reader, format_args!("bom {top:?} {conditions:?}"), make, |line| {
        let amount = Amount::new((line.quantity, Some(&line.unit)));
        Ok(BomLine { amount, part: line.links.describe_part(reader, line.node)? })
    })
}

#[derive(Serialize, ToSchema)]
pub struct Difference {
    #[schema(value_type = schemas::DifferenceKind)]
    kind: compare::Kind,
    #[schema(value_type = Option<schemas::Position>)]
    old: Option<Position>,
    #[schema(value_type = Option<schemas::Position>)]
    new: Option<Position>,
}

impl ListEntry for compare::Difference {
    fn heap_bytes(&self) -> usize {
        [&self.old, &self.new].into_iter().flatten().map(Position::text_bytes).sum()
    }
}

pub fn compare(
    reader: &Reader,
    sides @ [old, new]: &[ComparisonSide; 2],
    as_of: [Option<AsOf>; 2],
    paging: Paging,
) -> Result<Page<Difference>> {
    let describe = |compare::Difference { kind, old, new }| Ok(Difference { kind, old, new });
    // The cache knows only the reader's own snapshot.
    if as_of != [None; 2] {
        return paging.page(
            reader,
            reader.service.compare(reader.session, sides, as_of, reader.budget)?,
            describe,
        );
    }
    let make = || compare::compare_sides(&reader.view, old, new, reader.budget);
    paging.cached_page(reader, format_args!("compare {old:?} {new:?}"), make, |found| describe(found.clone()))
}
