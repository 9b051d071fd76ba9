//! Configured structures: the usages that are valid for a day, a serial number, a lot, a product configuration, a
//! choice of options and an approval status.
//!
//! A usage is left out only if a condition on it clearly fails. For example, one that is valid from serial number 100
//! stays if the request gives only a date. `docs/reference/structures.md` has the rules.
//!
//! `ranges` compares days and serial numbers, and `options` evaluates specifications.

mod options;
mod ranges;

use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use super::tree::Direction;
use crate::base::budget::Budget;
use crate::base::error::{Error, Result, did_you_mean};
use crate::model::RoleId;
use crate::model::draft::is_unstated;
use crate::model::graph::product::ProductStructure;
use crate::model::graph::{IdSet, ObjectId, Objects, Value, View};
use crate::model::names::*;
use options::Options;

/// The case that a structure must be valid for, as a request gives it. The default keeps every usage.
#[derive(Clone, Default, PartialEq, Debug, Serialize, Deserialize)]
#[serde(default)]
pub struct Conditions {
    /// Keep the usages that are valid on this day, such as 2024-03-01
    pub date: Option<String>,
    /// Keep the usages that are valid for the unit with this serial number
    pub serial_number: Option<String>,
    /// Keep the usages that are valid for this lot
    pub lot: Option<String>,
    /// Keep the usages that are valid in this product configuration
    pub product_configuration: Option<String>,
    /// Keep the usages that are valid with just these options
    pub specifications: Vec<String>,
    /// Leave out what has approvals, and none with this status
    pub approval_status: Option<String>,
}

impl Conditions {
    /// Returns `view` without the invalid usages, and without the instances that only those use. It scans all usages.
    pub fn filter_view(&self, view: &View, budget: &Budget) -> Result<View> {
        if *self == Self::default() {
            return Ok(view.clone());
        }
        let usage_filter = UsageFilter::new(self, view, budget)?;
        let mut invalid = IdSet::default();
        for usage in view.of_type(Assembly_component_relationship).filter(|&id| view.is_usage(id)) {
            if !usage_filter.is_valid(usage)? {
                invalid.insert(usage);
            }
        }
        let instances: IdSet = invalid.iter().filter_map(|usage| view.instance(usage)).collect();
        for instance in instances.iter() {
            if view.incoming(instance, Next_higher_assembly::Related).all(|usage| invalid.contains(usage)) {
                invalid.insert(instance);
            }
        }
        view.without(&invalid, budget)
    }

    /// Returns `view` without the invalid usages on the way from `roots`. Unlike [`Self::filter_view`], it does not
    /// scan the rest of the store.
    ///
    /// It also removes the invalid uses of each root up to the first valid one, so that the result shows whether a root
    /// is still used.
    pub fn filter_view_from(
        &self,
        view: &View,
        roots: &[ObjectId],
        direction: Direction,
        budget: &Budget,
    ) -> Result<View> {
        if *self == Self::default() {
            return Ok(view.clone());
        }
        let usage_filter = UsageFilter::new(self, view, budget)?;
        let (mut reached, mut invalid) = (IdSet::from_iter(roots.iter().copied()), IdSet::default());
        let mut done = 0;
        while let Some(&node) = reached.as_slice().get(done) {
            done += 1;
            for (usage, next) in direction.edges(view, node) {
                if usage_filter.is_valid(usage)? {
                    reached.insert(next);
                } else {
                    invalid.insert(usage);
                }
            }
        }
        for &root in roots {
            for usage in view.where_used(root) {
                if usage_filter.is_valid(usage)? {
                    break;
                }
                invalid.insert(usage);
            }
        }
        view.without(&invalid, budget)
    }
}

/// Returns the valid usages below `definitions`, each with its instance, its placement and the used definition.
pub(super) fn select_valid_usages(
    view: &View,
    conditions: &Conditions,
    mut definitions: IdSet,
    levels: usize,
    budget: &Budget,
) -> Result<IdSet> {
    let usage_filter = UsageFilter::new(conditions, view, budget)?;
    let (mut selected, mut done, mut level) = (IdSet::default(), 0, 0);
    while level < levels && done < definitions.len() {
        let parents = definitions.as_slice()[done..].to_vec();
        (done, level) = (definitions.len(), level + 1);
        for usage in parents.into_iter().flat_map(|parent| view.usages(parent)) {
            if usage_filter.is_valid(usage)? {
                let (child, placement) =
                    (view.used_definition(usage), view.target(usage, Next_higher_assembly::Placement));
                selected.extend([Some(usage), view.instance(usage), child, placement].into_iter().flatten());
                definitions.extend(child);
            }
        }
    }
    Ok(selected)
}

/// Whether a condition holds. `None` if the request or the data leaves that open.
type Verdict = Option<bool>;

/// Three-valued `and`: false if any is false, else undecided if any is undecided, else true.
fn all_of(verdicts: impl IntoIterator<Item = Verdict>) -> Verdict {
    verdicts
        .into_iter()
        .try_fold(Some(true), |all, next| (next != Some(false)).then_some(all.and(next)))
        .unwrap_or(Some(false))
}

/// A test of usages against [`Conditions`], whose date has been parsed and whose ids have been looked up.
pub struct UsageFilter<'a> {
    /// Always shows extensions, since some conditions are stored in them, even if the reply does not show them.
    view: View,
    budget: &'a Budget,
    date: Option<Date>,
    serial_number: Option<&'a str>,
    lot: Option<&'a str>,
    configurations: Option<IdSet>,
    options: Option<Options>,
    approval_status: Option<&'a str>,
}

impl<'a> UsageFilter<'a> {
    pub fn new(conditions: &'a Conditions, view: &View, budget: &'a Budget) -> Result<Self> {
        let view = view.with_extensions();
        let given = |text: &'a Option<String>| text.as_deref().filter(|text| !text.is_empty());
        let date = given(&conditions.date).map(|text| {
            let refuse = || Error::invalid(format_args!("the date must be like 2024-03-01, and is {text:?}"));
            ranges::parse_day(text).ok_or_else(refuse)
        });
        let configurations = given(&conditions.product_configuration)
            .map(|id| find_by_id(&view, Product_identification::Id, "product configuration", id, budget))
            .transpose()?;
        let mut chosen = IdSet::default();
        for id in conditions.specifications.iter().filter(|id| !id.is_empty()) {
            chosen.extend(find_by_id(&view, Specification::Id, "specification", id, budget)?.iter());
        }
        for configuration in configurations.iter().flat_map(IdSet::iter) {
            chosen.extend(view.targets(configuration, Product_specification::Defining_specification));
        }
        Ok(Self {
            date: date.transpose()?,
            serial_number: given(&conditions.serial_number),
            lot: given(&conditions.lot),
            configurations,
            options: (!chosen.is_empty()).then(|| Options::new(&view, chosen, budget)).transpose()?,
            approval_status: given(&conditions.approval_status),
            view,
            budget,
        })
    }

    /// Whether no condition rules the usage out. Where several kinds of condition apply, the most restrictive decides
    /// (usage guide 14.3).
    pub fn is_valid(&self, usage: ObjectId) -> Result<bool> {
        let view = &self.view;
        let Some(instance) = view.instance(usage) else { return Ok(false) };
        let builds = view.targets(instance, Item_instance::Manufacturing_configuration);
        let variants = view.targets(instance, Item_instance::Configuration);
        let mut elements = std::iter::once(usage).chain(view.owner_chain(instance));
        let is_ruled_out =
            |element| Ok(!self.is_effective(element, view.owner(instance))? || !self.is_approved(element)?);
        Ok(self.is_empty_or_any_may_hold(builds.map(|id| self.manufacturing_configuration_holds(id)))?
            && self.is_empty_or_any_may_hold(variants.map(|id| self.configuration_holds(id)))?
            && !self.budget.any(&mut elements, is_ruled_out)?)
    }

    /// Whether there is no verdict, or one that is not false. Conditions of one kind are alternatives.
    fn is_empty_or_any_may_hold(&self, verdicts: impl Iterator<Item = Verdict>) -> Result<bool> {
        let mut verdicts = verdicts.peekable();
        Ok(verdicts.peek().is_none() || self.budget.any(verdicts, |verdict| Ok(verdict != Some(false)))?)
    }

    /// Evaluates a `Manufacturing_configuration` (usage guide 14.2).
    fn manufacturing_configuration_holds(&self, id: ObjectId) -> Verdict {
        let view = &self.view;
        let design = view.target(id, Manufacturing_configuration::Is_solution_for);
        let product = design.and_then(|design| view.target(design, Product_design::Product));
        let days = [Dated_configuration::Start_date, Dated_configuration::End_date];
        all_of([
            self.configurations.as_ref().zip(product).map(|(wanted, product)| wanted.contains(product)),
            self.serial_in_range(
                id,
                [Serial_configuration::Serial_start_number, Serial_configuration::Serial_end_number],
            ),
            self.in_lot(id, Lot_configuration::Lot_id),
            ranges::within(
                self.date,
                days.map(|role| self.stated_text(id, role).map(ranges::parse_day)),
                Ord::cmp,
            ),
        ])
    }

    /// Evaluates a `Configuration` (use case 2.2.22).
    fn configuration_holds(&self, id: ObjectId) -> Verdict {
        let association = self.view.target(id, Configuration::Is_solution_for)?;
        let roles = [
            Class_specification_association::Associated_specification,
            Class_condition_association::Associated_condition,
        ];
        self.option_holds(roles.into_iter().find_map(|role| self.view.target(association, role))?)
    }

    /// Whether the effectivities assigned to `element` allow it. If some of them name `definition`, only those count.
    /// Otherwise those that name no definition do (usage guide 14.3.1).
    fn is_effective(&self, element: ObjectId, definition: Option<ObjectId>) -> Result<bool> {
        let view = &self.view;
        let all = Vec::from_iter(view.incoming(element, Effectivity_assignment::Effective_element));
        self.budget.spend(all.len())?;
        let named_definition = |id| view.target(id, Effectivity_assignment_to_view::Effective_view);
        let meant = definition.filter(|_| all.iter().any(|&id| named_definition(id) == definition));
        let is_positive = |&id: &ObjectId| {
            view.values(id, Effectivity_assignment::Effectivity_indication)
                .all(|flag| *flag == Value::Boolean(true))
        };
        let (positive, negative): (Vec<_>, Vec<_>) =
            all.into_iter().filter(|&id| named_definition(id) == meant).partition(is_positive);
        let verdict = |assignment| self.effectivity_holds(view.owner(assignment)?);
        Ok(self.is_empty_or_any_may_hold(positive.into_iter().map(verdict))?
            && !negative.into_iter().any(|assignment| verdict(assignment) == Some(true)))
    }

    fn effectivity_holds(&self, id: ObjectId) -> Verdict {
        let serials = [
            Effectivity_with_conditions::Serial_start_number,
            Effectivity_with_conditions::Serial_end_number,
        ];
        let condition = self.view.target(id, Effectivity_with_conditions::Condition);
        all_of([
            ranges::within(self.date, ranges::period(&self.view, id), Ord::cmp),
            self.serial_in_range(id, serials),
            self.in_lot(id, Effectivity_with_conditions::Lot_id),
            condition.map_or(Some(true), |condition| self.option_holds(condition)),
        ])
    }

    fn is_approved(&self, element: ObjectId) -> Result<bool> {
        let Some(wanted) = self.approval_status else { return Ok(true) };
        let status = |approval| self.view.text(self.view.owner(approval)?, Approval_status::Status_name);
        let approvals = self.view.incoming(element, Approval::Is_applied_to);
        self.is_empty_or_any_may_hold(approvals.map(|approval| Some(status(approval) == Some(wanted))))
    }

    fn serial_in_range(&self, id: ObjectId, ends: [RoleId; 2]) -> Verdict {
        let ends = ends.map(|role| self.stated_text(id, role).map(Some));
        ranges::within(self.serial_number, ends, |a, b| ranges::natural_order(a, b))
    }

    fn in_lot(&self, id: ObjectId, role: RoleId) -> Verdict {
        self.stated_text(id, role).map_or(Some(true), |lot| Some(self.lot? == lot))
    }

    fn option_holds(&self, condition: ObjectId) -> Verdict {
        self.options.as_ref()?.verdict(&self.view, condition)
    }

    /// Returns the text in `role`, unless it is blank or a marker for an unknown value, such as `/NULL`.
    fn stated_text(&self, id: ObjectId, role: RoleId) -> Option<&str> {
        self.view.text(id, role).filter(|text| !is_unstated(text))
    }
}

/// Returns the objects with this id. It fails if there is none, so that a typo does not silently drop parts.
fn find_by_id(view: &View, role: RoleId, kind: &str, id: &str, budget: &Budget) -> Result<IdSet> {
    let all = || view.of_type(role.declared_by());
    budget.spend(all().count())?;
    let found: IdSet = view.with_text(role, id).collect();
    if found.is_empty() {
        let hint = did_you_mean(id, all().filter_map(|other| view.text(other, role)));
        return Err(Error::invalid(format_args!("no {kind} has the id {id:?}{hint}")));
    }
    Ok(found)
}
