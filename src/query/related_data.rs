//! The related data that an export adds to a structure: all that describes it, and nothing of any other structure.
//!
//! This is no access check: it chooses among what the user sees already. What a grant covers is decided by a stricter
//! rule, in `service::access`.

use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::model::graph::{IdSet, Objects, View};
use crate::model::names::*;
use crate::model::{Kind, RoleId, Step, TypeId};

/// The references by which one object says something about another, such as an approval about a version. They are
/// followed only backwards, from the described object, since their other targets may lie in other structures.
const DESCRIBING_ROLES: [RoleId; 17] = [
    Accuracy::Is_defined_for,
    Activity_element::Element,
    Activity_method_assignment::Associated_request,
    Approval::Is_applied_to,
    Classification_association::Classified_element,
    Date_and_person_assignment::Is_applied_to,
    Date_time_assignment::Is_applied_to,
    Effectivity_assignment::Effective_element,
    Item_property_association::Described_element,
    Item_shape::Described_object,
    Material::Described_element,
    Person_organization_assignment::Is_applied_to,
    Process_property_association::Described_element,
    Specific_document_classification::Associated_document,
    Specific_item_classification::Associated_item,
    Work_order::Is_controlling,
    Work_request::Scope,
];

/// Returns `structure` with the documents, properties, placements, approvals and changes that describe it.
///
/// The cost depends only on what it reaches. It does not read the long lists of shared objects, such as the members of
/// the category `part`.
pub fn with_related_data(view: &View, structure: &IdSet, budget: &Budget) -> Result<IdSet> {
    let is_outside = |id| {
        view.owner_chain(id)
            .any(|id| !structure.contains(id) && view.type_of(id).is_none_or(TypeId::is_structural))
    };

    // An object that is reached only as an owner comes without its other children.
    let (mut reached, mut whole) = (IdSet::default(), IdSet::default());
    let mut waiting: Vec<_> = structure.iter().map(|id| (id, true)).collect();
    while let Some((id, is_whole)) = waiting.pop() {
        budget.spend(1)?;
        let is_done = if is_whole { whole.contains(id) } else { reached.contains(id) };
        let Some(ty) = view.type_of(id).filter(|_| !is_done) else { continue };
        let mut essential = ty.essential_roles().iter().flat_map(|&role| view.targets(id, role));
        if is_outside(id) || essential.any(is_outside) {
            continue;
        }
        let (is_new, is_shared) = (reached.insert(id), view.is_under_reference_data(id));
        if is_whole {
            whole.insert(id);
        }
        for step in view.steps_from(id) {
            let (is_followed, comes_whole) = match step {
                Step::Inverse(role) if role.kind() == Kind::Child => (is_new, false),
                Step::Forward(role) if role.kind() == Kind::Child => {
                    (is_whole && !is_shared && holds_details(role), true)
                }
                Step::Forward(role) => (is_new && !DESCRIBING_ROLES.contains(&role), true),
                Step::Inverse(role) => (is_new && !is_shared && DESCRIBING_ROLES.contains(&role), true),
            };
            if is_followed {
                waiting.extend(view.follow(id, step).map(|next| (next, comes_whole)));
            }
        }
    }
    Ok(reached)
}

/// Whether the children in this role describe their owner: they are not structural, and are about no other object.
fn holds_details(role: RoleId) -> bool {
    let is_detail = |&ty: &TypeId| {
        !ty.is_structural() && !DESCRIBING_ROLES.iter().any(|about| about.declared_by().is_a(ty))
    };
    role.targets().iter().all(is_detail)
}
