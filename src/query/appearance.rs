//! `Appearance_query`: the colour and visibility values in effect for a definition, a usage or an instance.

use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::model::graph::appearance::Appearance;
use crate::model::graph::product::ProductStructure;
use crate::model::graph::{IdSet, ObjectId, Objects, View};
use crate::model::names::*;

/// Selects each value with the association that gives it to an element, since elements can share a value.
pub fn select(view: &View, starts: &[ObjectId], budget: &Budget) -> Result<IdSet> {
    let mut selected = IdSet::default();
    // Skip computed specified instances: they have no appearance, and thousands can name one instance.
    let stored = &view.without_computed();
    for &start in starts {
        let instance = view.instance(start).unwrap_or(start);
        let path = instance_path(view, instance, budget)?;
        for top in context_definitions(view, start, instance) {
            let mut appearance = Appearance::default().descend(stored, None, top);
            for &instance in &path {
                budget.spend(1 + stored.incoming(instance, Specified_instance::Related_instance).count())?;
                appearance =
                    appearance.descend(stored, Some(instance), view.owner(instance).unwrap_or(instance));
            }
            for stated in appearance.effective_values() {
                let associations =
                    view.incoming(stated.element, Item_property_association::Described_element);
                selected.insert(stated.value);
                selected.extend(associations.filter(|&id| view.owner_chain(id).last() == Some(stated.value)));
            }
            budget.spend(1)?;
        }
    }
    Ok(selected)
}

/// Returns the definitions in whose context the appearance is worked out: the context of a specified instance, the
/// assembly of a usage, or each assembly that uses an instance. Failing those, the object's own definition.
fn context_definitions(view: &View, start: ObjectId, instance: ObjectId) -> Vec<ObjectId> {
    if let Some(context) = view.target(instance, Specified_instance::Assembly_context) {
        return vec![context];
    }
    if start != instance {
        return Vec::from_iter(view.owner(start));
    }
    let usages = view.incoming(instance, Next_higher_assembly::Related);
    let parents = Vec::from_iter(usages.filter_map(|usage| view.owner(usage)));
    if !parents.is_empty() {
        return parents;
    }
    Vec::from_iter(if view.is_a(start, Item_instance) { view.owner(start) } else { Some(start) })
}

/// Returns the plain instances that a specified instance names, from the top down. A plain instance gives itself, and a
/// definition nothing.
fn instance_path(view: &View, instance: ObjectId, budget: &Budget) -> Result<Vec<ObjectId>> {
    let (mut path, mut waiting, mut seen) = (Vec::new(), vec![instance], IdSet::default());
    while let Some(id) = waiting.pop() {
        budget.spend(1)?;
        if !view.is_a(id, Specified_instance) {
            path.extend(view.is_a(id, Item_instance).then_some(id));
        } else if seen.insert(id) {
            let parts = [Specified_instance::Related_instance, Specified_instance::Upper_usage];
            waiting.extend(parts.into_iter().filter_map(|role| view.target(id, role)));
        }
    }
    Ok(path)
}
