//! An index that finds objects by any substring of their id, name or alias.
//!
//! It is a bit-sliced signature file. Each object has a signature, in which every trigram (three consecutive bytes)
//! of its texts sets one bit. A search keeps the objects whose signatures have all bits of the search text. A few
//! have those by chance, so the caller must still compare the texts.
//!
//! The index is cut into segments by object id. A segment is built by the first search that needs it, and snapshots
//! share it until a commit changes one of its objects. So the index adds almost nothing to the cost of a load or a
//! commit.

use std::sync::{Arc, OnceLock};

use super::paged::PagedVec;
use super::{Graph, ObjectId, Objects};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::model::RoleId;
use crate::model::names::*;

/// The texts in the index.
const SEARCHABLE: [RoleId; 9] = [
    Activity::Id,
    Alias_identification::Alias_id,
    Document::Document_id,
    Document::Name,
    Item::Id,
    Item::Name,
    Observation::Name,
    Work_order::Id,
    Work_request::Id,
];

/// The number of object ids that one segment covers.
const SEGMENT_LEN: u32 = 1024;

/// The size of a signature. A usual id and name set less than a tenth of its bits.
const SIGNATURE_BITS: usize = 512;

const WORD_BITS: usize = u64::BITS as usize;

/// The segments of the index, each built at its first use.
#[derive(Clone, Default)]
pub(super) struct SubstringIndex(PagedVec<Arc<OnceLock<Segment>>>);

/// The signatures for one range of object ids.
struct Segment {
    /// The objects that have a searchable text.
    objects: Vec<ObjectId>,
    /// A row for each bit of the signature. It has a bit for each of `objects`.
    rows: Vec<u64>,
}

/// Converts `text` for a comparison that ignores letter case. It goes to upper case and then to lower case, so `ß`
/// equals `ss`.
pub fn fold_case<'b>(text: &str, buffer: &'b mut String) -> &'b str {
    buffer.clear();
    if text.is_ascii() {
        buffer.push_str(text);
        buffer.make_ascii_lowercase();
    } else {
        buffer.extend(text.chars().flat_map(char::to_uppercase).flat_map(char::to_lowercase));
    }
    buffer
}

/// The positions of the bits that a text sets, one for each trigram.
fn signature(folded: &str) -> impl Iterator<Item = usize> {
    const GOLDEN_RATIO: u32 = 0x9e37_79b9;
    folded.as_bytes().windows(3).map(|bytes| {
        let trigram = u32::from_le_bytes([bytes[0], bytes[1], bytes[2], 0]);
        (trigram.wrapping_mul(GOLDEN_RATIO) >> (u32::BITS - SIGNATURE_BITS.ilog2())) as usize
    })
}

impl SubstringIndex {
    /// Drops the segments of objects that change.
    pub fn invalidate(&mut self, changed: impl Iterator<Item = ObjectId>) {
        let mut last = None;
        for number in
            changed.map(|id| id.0 / SEGMENT_LEN).filter(|&number| last.replace(number) != Some(number))
        {
            *self.0.get_mut(number) = Arc::default();
        }
    }
}

impl Segment {
    fn build(graph: &Graph, number: u32) -> Self {
        let numbers = (0..SEGMENT_LEN).map(|offset| ObjectId(number * SEGMENT_LEN + offset));
        let is_searchable =
            |&id: &ObjectId| graph.type_of(id).is_some_and(|ty| SEARCHABLE.iter().any(|&role| ty.has(role)));
        let objects = Vec::from_iter(numbers.filter(is_searchable));
        let width = objects.len().div_ceil(WORD_BITS);
        let (mut rows, mut buffer) = (vec![0; SIGNATURE_BITS * width], String::new());
        for (place, &id) in objects.iter().enumerate() {
            for text in SEARCHABLE.iter().filter_map(|&role| graph.text(id, role)) {
                for bit in signature(fold_case(text, &mut buffer)) {
                    rows[bit * width + place / WORD_BITS] |= 1 << (place % WORD_BITS);
                }
            }
        }
        Self { objects, rows }
    }

    /// The objects whose signatures have all these bits.
    fn with_bits(&self, bits: &[usize]) -> impl Iterator<Item = ObjectId> {
        let width = self.objects.len().div_ceil(WORD_BITS);
        self.objects.chunks(WORD_BITS).enumerate().flat_map(move |(column, objects)| {
            let narrow =
                |kept: u64, bit| Some(kept & self.rows[bit * width + column]).filter(|&kept| kept != 0);
            let kept = bits.iter().try_fold(u64::MAX, narrow);
            kept.into_iter().flat_map(move |kept| {
                objects.iter().enumerate().filter(move |(place, _)| kept >> place & 1 == 1).map(|(_, &id)| id)
            })
        })
    }
}

impl Graph {
    /// The objects that have `folded` in a [`SEARCHABLE`] text, and some false positives. `folded` must come from
    /// [`fold_case`].
    pub(super) fn substring_candidates(&self, folded: &str, budget: &Budget) -> Result<Vec<ObjectId>> {
        let mut bits = Vec::from_iter(signature(folded));
        bits.sort_unstable();
        bits.dedup();
        let mut found = Vec::new();
        for number in 0..self.next_id.div_ceil(SEGMENT_LEN) {
            let Some(segment) = self.substrings.0.get(number) else { continue };
            budget.spend(if segment.get().is_some() { 1 } else { SEGMENT_LEN as usize })?;
            found.extend(segment.get_or_init(|| Segment::build(self, number)).with_bits(&bits));
        }
        Ok(found)
    }
}
