//! Export-control marks, as in section 7.1.1 of the AP242 change management practices.

use super::{ObjectId, Objects};
use crate::model::RoleId;
use crate::model::names::*;

/// The name of the classification that marks an object as export-controlled.
pub const EXPORT_LICENSE_RELEVANCE: &str = "export license relevance";

/// Whether a `Classification_association` sets the export license relevance to `yes`. File formats put that name in
/// different places, so four are tried.
pub fn is_mark(objects: &impl Objects, association: ObjectId) -> bool {
    let Some(class) = objects.owner(association) else { return false };
    let system = objects.target(class, General_classification::Used_classification_system);
    let places = [
        (Some(association), Classification_association::Role),
        (Some(class), General_classification::Description),
        (system, Classification_system::Id),
        (system, Classification_system::Description),
    ];
    text_matches(objects, class, General_classification::Id, "yes")
        && places
            .into_iter()
            .any(|(id, role)| id.is_some_and(|id| text_matches(objects, id, role, EXPORT_LICENSE_RELEVANCE)))
}

/// Whether the text in `role` is `expected`, ignoring letter case, outer spaces, `_` for a space and the spelling
/// "licence". A mark that was missed for its spelling would show the object to everyone.
pub fn text_matches(objects: &impl Objects, id: ObjectId, role: RoleId, expected: &str) -> bool {
    objects.text(id, role).is_some_and(|text| {
        text.trim().to_lowercase().replace("licence", "license").replace('_', " ") == expected
    })
}
