//! A product of any size, for tests that compare the cost of work at two sizes.

use crate::model::draft::Draft;
use crate::model::graph::ObjectId;
use crate::model::names::*;

/// A balanced tree of the items `P-0.`, `P-1.` and so on. `P-n.` uses the ten from `P-(10n + 1).` on, and `screw`.
/// All are in the class `part`, and every tenth has a request.
pub fn draft(items: usize) -> Draft {
    let mut draft = Draft::default();
    let context = draft.context("mechanical design", "design");
    let (mut members, mut definitions) = (Vec::new(), Vec::new());
    for id in (0..items).map(|number| format!("P-{number}.")).chain(["screw".to_owned()]) {
        let item = draft.root(Item).set(Item::Id, id).set(Item::Name, "Bracket").id();
        let version = draft.child(item, Item_version).id();
        let mut definition = draft.child(version, Assembly_definition);
        definitions.push(definition.set(Assembly_definition::Initial_context, context).id());
        members.push(item);
    }
    let mut add_usage = |parent: ObjectId, child| {
        let instance = draft.child(child, Single_instance).id();
        draft.usage(parent, Next_higher_assembly, instance);
    };
    for number in 1..items {
        add_usage(definitions[(number - 1) / 10], definitions[number]);
        if number % 10 == 1 {
            add_usage(definitions[number / 10], definitions[items]);
        }
    }
    for number in (0..items).step_by(10) {
        let mut request = draft.root(Work_request);
        request.set(Work_request::Id, format!("CR-{number}")).set(Work_request::Scope, definitions[number]);
    }
    draft.root(Specific_item_classification).set_all(Specific_item_classification::Associated_item, members);
    draft
}
