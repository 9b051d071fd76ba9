//! New versions of stored items: their ids, and the links to the versions before them.

use super::merge::SourceMerge;
use super::revision::is_claimed;
use super::source_file::SOURCE_FILE;
use crate::model::graph::{Claim, Field, Graph, IdSet, Object, ObjectId, Objects, Owner, Transaction, Value};
use crate::model::names::*;
use crate::model::{RoleId, TypeId};

/// The `Relation_type` from a version to the one that follows it.
const SEQUENCE: &str = "sequence";

/// The id after `id`: `B` after `A`, `AA` after `Z`, `04` after `03`. A version without an id was the first.
pub fn next_id(id: &str) -> String {
    let id = id.trim();
    let (start, digits) = id.split_at(id.trim_end_matches(|c: char| c.is_ascii_digit()).len());
    if let Some(next) = digits.parse::<u64>().ok().and_then(|number| number.checked_add(1)) {
        return format!("{start}{next:0width$}", width = digits.len());
    }
    let start = id.trim_end_matches(['Z', 'z']);
    let first = if id.ends_with('z') { "a" } else { "A" };
    let wrapped = first.repeat(id.len() - start.len());
    match start.chars().last() {
        Some(last) if last.is_ascii_alphabetic() => {
            format!("{}{}{wrapped}", &start[..start.len() - 1], char::from(last as u8 + 1))
        }
        _ if !wrapped.is_empty() => format!("{start}{first}{wrapped}"),
        Some(_) => format!("{id}2"),
        None => "2".to_owned(),
    }
}

/// The last version in the sequence that starts at `version`.
pub fn latest(graph: &Graph, version: ObjectId, may_match: impl Fn(ObjectId) -> bool) -> ObjectId {
    let mut seen = IdSet::from_iter([version]);
    let next = |&version: &ObjectId| {
        let links = graph.targets(version, Item_version::Item_version_relationship);
        let links =
            links.filter(|&id| graph.text(id, Item_version_relationship::Relation_type) == Some(SEQUENCE));
        let following = links.filter_map(|id| graph.target(id, Item_version_relationship::Related));
        let last =
            following.filter(|&next| graph.owner(next) == graph.owner(version) && may_match(next)).last();
        last.filter(|&next| seen.insert(next))
    };
    std::iter::successors(Some(version), next).last().unwrap_or(version)
}

impl SourceMerge<'_> {
    /// The version of a stored item that the revised file stated, and that the newer one does not.
    pub fn version_left_behind(&self, graph: &Graph, item: ObjectId, restated: &IdSet) -> Option<ObjectId> {
        let versions = graph.targets(item, Item::Item_version);
        let left = Vec::from_iter(versions.filter(|&id| !restated.contains(id) && self.rights.may_match(id)));
        let own = left.iter().rfind(|&&id| is_claimed(graph, id, self.source));
        own.or_else(|| left.iter().rfind(|&&id| self.is_claimed_by_outranked(graph, id))).copied()
    }

    /// Links each pair of an old and a new version. The old one of a top-level item also gets its file, since the
    /// item now points to the newer file. Returns the number of new objects.
    pub fn link_versions(&self, transaction: &mut Transaction, pairs: &[(ObjectId, ObjectId)]) -> usize {
        if pairs.is_empty() {
            return 0;
        }
        let source = transaction.find_or_add_earlier_source(self.source);
        let (graph, mut objects) = (transaction.graph(), Vec::new());
        let mut add = |owner: Owner, ty: TypeId, target: (RoleId, ObjectId), text: (RoleId, &str)| {
            let mut fields = [
                Field::stated(target.0, Value::Reference(target.1)),
                Field::stated(text.0, Value::Text(text.1.into())),
            ];
            fields.sort_by_key(|field| field.role);
            let id = ObjectId(graph.next_id().0 + objects.len() as u32);
            objects.push((id, Some(Object::new(Some(owner), Claim { source, ty, fields: fields.into() }))));
        };
        let tops: IdSet = self.revision.tops.iter().copied().collect();
        for &(old, new) in pairs.iter().filter(|(old, _)| graph.get(*old).is_some()) {
            let (before, after) = if self.is_older { (new, old) } else { (old, new) };
            add(
                Owner { id: before, role: Item_version::Item_version_relationship },
                Item_version_relationship,
                (Item_version_relationship::Related, after),
                (Item_version_relationship::Relation_type, SEQUENCE),
            );
            let file = self.revision.file.filter(|file| graph.get(file.version).is_some());
            if let Some(file) = file.filter(|_| graph.owner(old).is_some_and(|item| tops.contains(item))) {
                add(
                    Owner { id: old, role: Item_version::Document_assignment },
                    Document_assignment,
                    (Document_assignment::Assigned_document, file.version),
                    (Document_assignment::Role, SOURCE_FILE),
                );
            }
        }
        let count = objects.len();
        transaction.put(objects);
        count
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_next_id_counts_on_in_letters_or_digits() {
        let ids = ["A", "Z", "AZ", "c", "09", "1.9", "rev 3", "", "-", "ü"];
        assert_eq!(ids.map(super::next_id), ["B", "AA", "BA", "d", "10", "1.10", "rev 4", "2", "-2", "ü2"]);
    }
}
