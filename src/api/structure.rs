//! The structure around a part: a level at a time, expanded, summed up, and compared with another.

use std::sync::Arc;

use foldhash::HashMap;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::caller::Reader;
use super::openapi::Operation;
use super::page::{Page, Paging};
use super::parts::Part;
use super::route::{Call, Input, Query, Uid};
use super::{changes, geometry};
use crate::error::Result;
use crate::formats::csv::{self, Bill, Layout};
use crate::graph::appearance::Appearance;
use crate::graph::product::{EACH, Product};
use crate::graph::{ObjectId, Objects, View};
use crate::model::names::*;
use crate::query::compare::{self, Difference, Position};
use crate::query::configured::{Conditions, Validity};
use crate::query::outline::Side;
use crate::query::tree::{Direction, Tree};
use crate::service::ListEntry;

#[derive(Deserialize, IntoParams)]
struct Filter {
    /// Keep the usages that are valid on this day.
    #[param(format = Date)]
    date: Option<String>,
    /// Keep the usages that are valid for the unit with this serial number.
    serial_number: Option<String>,
    /// Keep the usages that are valid for this lot.
    lot: Option<String>,
    /// Keep the usages that are valid in the configuration with this id.
    product_configuration: Option<String>,
    /// Keep the usages that are valid with just these options: their ids, with commas between.
    specifications: Option<String>,
    /// Leave out what has approvals, and none with this status.
    approval_status: Option<String>,
}

impl Input for Conditions {
    fn read(call: &Call) -> Result<Self> {
        let Query(Filter {
            date,
            serial_number,
            lot,
            product_configuration,
            specifications,
            approval_status,
        }) = Query::read(call)?;
        let specifications =
            specifications.iter().flat_map(|ids| ids.split(',')).map(str::to_owned).collect();
        Ok(Self { date, serial_number, lot, product_configuration, specifications, approval_status })
    }

    fn describe(operation: &mut Operation) {
        operation.takes_query::<Filter>();
    }
}

#[derive(Deserialize, IntoParams)]
pub struct Depth {
    /// Only this many levels below the part. Without it, all.
    depth: Option<usize>,
}

#[derive(Deserialize, IntoParams)]
struct Sides {
    /// The uid of an item, a version or a definition. An item's id, or `ID@VERSION`, does as well.
    old: String,
    /// The same for the other side.
    new: String,
    /// Conditions for the old side alone, in place of the common ones. It is a query, such as `serial_number=500`.
    old_conditions: Option<String>,
    /// The same for the other side.
    new_conditions: Option<String>,
}

impl Input for [Side; 2] {
    fn read(call: &Call) -> Result<Self> {
        let Query(Sides { old, new, old_conditions, new_conditions }) = Query::read(call)?;
        let side = |name, own: Option<String>| {
            let conditions = own.map_or_else(|| Conditions::read(call), |query| call.nested(&query))?;
            Result::<_>::Ok(Side { name, conditions })
        };
        Ok([side(old, old_conditions)?, side(new, new_conditions)?])
    }

    fn describe(operation: &mut Operation) {
        operation.takes_query::<Sides>();
        Conditions::describe(operation);
    }
}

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

impl Reader {
    /// The configured structure below a part.
    pub fn tree(&self, uid: &str, conditions: &Conditions, depth: Option<usize>) -> Result<Tree> {
        let node = self.node(uid)?;
        Tree::below(self.configured(node, conditions)?, node, depth.unwrap_or(usize::MAX), &self.budget)
    }

    /// The view in which to go through all levels below a node.
    pub fn configured(&self, node: ObjectId, conditions: &Conditions) -> Result<View> {
        self.budget.require_heavy()?;
        conditions.narrow_from(&self.view, &[node], Direction::Down, &self.budget)
    }

    fn instance_id(&self, usage: ObjectId) -> Option<String> {
        self.stated(self.view.instance(usage)?, &[Item_instance::Id])
    }
}

pub fn children(
    reader: Reader,
    Uid(uid): Uid,
    conditions: Conditions,
    paging: Paging,
) -> Result<Page<Usage>> {
    level(&reader, reader.node(&uid)?, Direction::Down, &conditions, &paging)
}

pub fn parents(reader: Reader, Uid(uid): Uid, conditions: Conditions, paging: Paging) -> Result<Page<Usage>> {
    level(&reader, reader.node(&uid)?, Direction::Up, &conditions, &paging)
}

/// A usage, its instance, its parent and its child.
impl ListEntry for [ObjectId; 4] {}

/// Tests only the usages of this level, so its cost does not grow with the store.
fn level(
    reader: &Reader,
    start: ObjectId,
    direction: Direction,
    conditions: &Conditions,
    paging: &Paging,
) -> Result<Page<Usage>> {
    let Reader { view, budget, .. } = reader;
    let is_filtered = *conditions != Conditions::default();
    let validity = is_filtered.then(|| Validity::new(conditions, view, budget)).transpose()?;
    let admits = |usage| validity.as_ref().map_or(Ok(true), |validity| validity.admits(usage));
    let make = || {
        let mut valid = Vec::new();
        for (usage, _) in reader.gather(direction.edges(view, start))? {
            let ends =
                || Some([usage, view.instance(usage)?, view.owner(usage)?, view.used_definition(usage)?]);
            valid.extend(admits(usage)?.then(ends).flatten());
        }
        Ok(valid)
    };
    let name = format_args!("level {start:?} {direction:?} {conditions:?}");
    paging.cached_page(reader, name, make, |&[usage, instance, parent, child]| {
        let look = Appearance::default().below(view, None, parent).below(view, Some(instance), child);
        let node = if direction == Direction::Up { parent } else { child };
        let mut part = reader.part(node)?;
        part.has_children = budget.any(view.usages(node), admits)?;
        Ok(Usage {
            uid: reader.uid(usage),
            instance_uid: reader.uid(instance),
            instance: reader.instance_id(usage),
            amount: Amount::new(view.quantity(usage)),
            colour: look.colour().and_then(geometry::colour),
            hidden: look.is_hidden(),
            open_changes: changes::count_open(reader, [usage, instance])?,
            part,
        })
    })
}

/// A [`Row`] in twelve bytes, since a structure may have millions.
struct RowEntry {
    level: u32,
    /// The usage that leads to the row. At the top, the node itself.
    source: ObjectId,
    is_cycle: bool,
    links: Links,
}

impl ListEntry for RowEntry {}

struct BomEntry {
    node: ObjectId,
    quantity: f64,
    /// Shared by the lines of a bill.
    unit: Arc<str>,
    links: Links,
}

impl ListEntry for BomEntry {}

/// What the conditions change of a [`Part`].
#[derive(Clone, Copy)]
struct Links {
    has_children: bool,
    has_parents: bool,
}

impl Links {
    fn of(configured: &View, node: ObjectId, is_top: bool) -> Self {
        Self {
            has_children: configured.usages(node).next().is_some(),
            has_parents: !is_top || configured.uses(node).next().is_some(),
        }
    }

    fn part(self, reader: &Reader, node: ObjectId) -> Result<Part> {
        let mut part = reader.part(node)?;
        (part.has_children, part.has_parents) = (self.has_children, self.has_parents);
        Ok(part)
    }
}

pub fn expanded(
    reader: Reader,
    Uid(uid): Uid,
    Query(Depth { depth }): Query<Depth>,
    conditions: Conditions,
    paging: Paging,
) -> Result<Page<Row>> {
    let (view, top) = (&reader.view, reader.node(&uid)?);
    let make = || {
        let tree = reader.tree(&uid, &conditions, depth)?;
        reader.gather(tree.rows().map(|row| RowEntry {
            level: row.level as u32,
            source: row.usage.unwrap_or(top),
            is_cycle: row.is_cycle,
            links: Links::of(&tree.view, row.node, row.level == 0),
        }))
    };
    paging.cached_page(&reader, format_args!("structure {top:?} {depth:?} {conditions:?}"), make, |row| {
        let usage = (row.level > 0).then_some(row.source);
        Ok(Row {
            level: row.level as usize,
            usage_uid: usage.map(|usage| reader.uid(usage)),
            instance: usage.and_then(|usage| reader.instance_id(usage)),
            amount: Amount::new(usage.map_or((1.0, None), |usage| view.quantity(usage))),
            cycle: row.is_cycle,
            part: row
                .links
                .part(&reader, usage.and_then(|usage| view.used_definition(usage)).unwrap_or(top))?,
        })
    })
}

pub fn bom(reader: Reader, Uid(uid): Uid, conditions: Conditions, paging: Paging) -> Result<Page<BomLine>> {
    let top = reader.node(&uid)?;
    let make = || {
        let (view, tops, mut units) = (reader.configured(top, &conditions)?, [top], HashMap::default());
        let bill = Bill::new(&view, &tops, Layout::Flat, reader.service.limits())?;
        reader.gather(bill.totals(top).into_iter().skip(1).map(|line| BomEntry {
            node: line.node,
            quantity: line.quantity,
            unit: Arc::clone(units.entry(line.unit).or_insert_with(|| line.unit.into())),
            links: Links::of(&view, line.node, false),
        }))
    };
    paging.cached_page(&reader, format_args!("bom {top:?} {conditions:?}"), make, |line| {
        let amount = Amount::new((line.quantity, Some(&line.unit)));
        Ok(BomLine { amount, part: line.links.part(&reader, line.node)? })
    })
}

impl ListEntry for Difference {
    fn heap_bytes(&self) -> usize {
        [&self.old, &self.new].into_iter().flatten().map(Position::text_bytes).sum()
    }
}

pub fn compare(reader: Reader, [old, new]: [Side; 2], paging: Paging) -> Result<Page<Difference>> {
    let make = || compare::sides(&reader.view, &old, &new, &reader.budget);
    paging.cached_page(&reader, format_args!("compare {old:?} {new:?}"), make, |found| Ok(found.clone()))
}
