//! Categories and classes (PLM Services 2.4.5, usage guide 2, 6, 13.4 and 13.5).

use super::support::*;
use crate::model::names::*;

/// Says whether a version is `made` or `bought`.
pub fn classify_by_source(mapper: &mut Mapper, version: ObjectId, source: &str) {
    let system = system(mapper, "source");
    let values: [(RoleId, &dyn crate::draft::IntoValue); 2] = [
        (General_classification::Id, &source),
        (General_classification::Used_classification_system, &system),
    ];
    let class = mapper.draft.shared(None, General_classification, &values);
    mapper
        .draft
        .child(class, Classification_association)
        .set(Classification_association::Role, "source")
        .set(Classification_association::Classified_element, version);
}

fn system(mapper: &mut Mapper, id: &str) -> ObjectId {
    mapper.draft.shared(None, Classification_system, &[(Classification_system::Id, &id)])
}
