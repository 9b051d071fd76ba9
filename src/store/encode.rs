//! The page encoder, which writes objects and sources as bytes. `decode` reads them back.
//!
//! A page spells out the names of its types and roles, so it stays readable when the schema gains new ones. "Parts and
//! pages" in `docs/internals/storage.md` describes the format.

use foldhash::HashMap;

use crate::model::RoleId;
use crate::model::graph::{
    ClaimRef, Field, FieldStatus, Graph, Object, ObjectId, Owner, Source, SourceId, Value,
};

/// A page ends with the first record that takes it past this size.
const PAGE_BYTES: usize = 256 * 1024;

/// The tag bytes of the format: kinds of record, kinds of value (low four bits) and their origin (high four bits).
pub mod tag {
    pub const OBJECT: u8 = 1;
    pub const DELETED: u8 = 2;
    pub const SOURCE: u8 = 3;
    pub const COMMIT: u8 = 4;
    pub const UID_PREFIX: u8 = 5;
    /// Only in the history.
    pub const PATCH: u8 = 6;

    pub const TEXT: u8 = 0;
    pub const NUMBER: u8 = 1;
    pub const FALSE: u8 = 2;
    pub const TRUE: u8 = 3;
    pub const REFERENCE: u8 = 4;

    pub const ASSUMED: u8 = 0x10;
    pub const CLEARED: u8 = 0x20;
}

/// Encodes the state that these sources and objects have in `graph`, one page at a time. An object that is not in the
/// graph is written as deleted. The first page also has the graph's last commit and uid prefixes.
pub fn encode_pages(
    graph: &Graph,
    mut sources: impl Iterator<Item = SourceId>,
    mut objects: impl Iterator<Item = ObjectId>,
) -> impl Iterator<Item = Vec<u8>> {
    let (mut texts, mut is_first) = (HashMap::default(), true);
    std::iter::from_fn(move || {
        texts.clear();
        let mut page = PageEncoder { texts: std::mem::take(&mut texts), ..PageEncoder::default() };
        if std::mem::take(&mut is_first) {
            page.graph_properties(graph);
        }
        while page.bytes.len() < PAGE_BYTES {
            if let Some((id, source)) = sources.find_map(|id| Some((id, graph.source(id)?))) {
                page.source(id, source);
            } else if let Some(id) = objects.next() {
                page.object(id, graph.get(id));
            } else {
                break;
            }
        }
        texts = page.texts;
        Some(page.bytes).filter(|bytes| !bytes.is_empty())
    })
}

/// Encodes the whole graph, as for a compaction or a backup.
pub fn snapshot_pages(graph: &Graph) -> impl Iterator<Item = Vec<u8>> {
    // The highest number is written even if it is deleted, so that it is never given out again.
    let highest = graph.next_id().0.checked_sub(1).map(ObjectId).filter(|&id| graph.get(id).is_none());
    encode_pages(graph, graph.sources().map(|(id, _)| id), graph.iter().map(|(id, _)| id).chain(highest))
}

/// A page that is being written, with the numbers of the texts, types and roles that it has spelled out so far.
#[derive(Default)]
pub(super) struct PageEncoder<'g> {
    pub bytes: Vec<u8>,
    texts: HashMap<&'g str, u64>,
    types: SymbolTable,
    roles: SymbolTable,
}

/// The numbers that one page has given to types, or to roles. They count from 1, in the order of first use.
#[derive(Default)]
struct SymbolTable {
    /// By the index of the type or role. 0 if the page has not used it yet.
    numbers: Vec<u64>,
    count: u64,
}

impl SymbolTable {
    /// Returns the symbol's number. The first time, it assigns the next number and returns 0.
    fn lookup_or_assign(&mut self, index: usize) -> u64 {
        if self.numbers.len() <= index {
            self.numbers.resize(index + 1, 0);
        }
        let known = self.numbers[index];
        if known == 0 {
            self.count += 1;
            self.numbers[index] = self.count;
        }
        known
    }
}

impl<'g> PageEncoder<'g> {
    fn graph_properties(&mut self, graph: &Graph) {
        let last = graph.last_commit();
        if last.number > 0 {
            self.bytes.push(tag::COMMIT);
            self.number(last.number);
            self.number(last.time.cast_unsigned());
        }
        for (first, prefix) in graph.uid_prefixes() {
            self.bytes.push(tag::UID_PREFIX);
            self.number(first.0.into());
            self.literal(prefix.as_str());
        }
    }

    pub fn source(&mut self, id: SourceId, source: &Source) {
        self.bytes.push(tag::SOURCE);
        self.number(id.0.into());
        self.literal(&source.project);
        self.literal(&source.name);
        self.bytes.push(source.fingerprint.is_some().into());
        if let Some(fingerprint) = &source.fingerprint {
            self.bytes.extend_from_slice(&fingerprint.digest);
            self.number(fingerprint.files.len() as u64);
            fingerprint.files.iter().for_each(|file| self.literal(file));
        }
    }

    pub fn object(&mut self, id: ObjectId, object: Option<&'g Object>) {
        self.bytes.push(if object.is_some() { tag::OBJECT } else { tag::DELETED });
        self.number(id.0.into());
        let Some(object) = object else { return };
        self.owner(id, object.owner);
        self.number(object.claim_count() as u64);
        object.claim_refs().for_each(|claim| self.claim(id, claim));
    }

    pub fn owner(&mut self, id: ObjectId, owner: Option<Owner>) {
        self.bytes.push(owner.is_some().into());
        if let Some(owner) = owner {
            self.role(owner.role);
            self.reference(id, owner.id);
        }
    }

    pub fn claim(&mut self, id: ObjectId, (source, ty, fields): ClaimRef<'g>) {
        self.number(source.0.into());
        let known = self.types.lookup_or_assign(ty.index());
        if self.symbol(known) {
            self.literal(ty.name());
        }
        self.number(fields.len() as u64);
        fields.iter().for_each(|field| self.field(id, field));
    }

    pub fn field(&mut self, holder: ObjectId, field: &'g Field) {
        self.role(field.role);
        let standing = match field.status {
            FieldStatus::Stated => 0,
            FieldStatus::Assumed => tag::ASSUMED,
            FieldStatus::Cleared => tag::CLEARED,
        };
        match field.value {
            Value::Text(ref text) => {
                self.bytes.push(standing | tag::TEXT);
                let next = self.texts.len() as u64 + 1;
                let number = *self.texts.entry(text).or_insert(next);
                if self.symbol(if number == next { 0 } else { number }) {
                    self.literal(text);
                }
            }
            Value::Number(number) => {
                self.bytes.push(standing | tag::NUMBER);
                self.bytes.extend_from_slice(&number.to_le_bytes());
            }
            Value::Boolean(flag) => self.bytes.push(standing | if flag { tag::TRUE } else { tag::FALSE }),
            Value::Reference(target) => {
                self.bytes.push(standing | tag::REFERENCE);
                self.reference(holder, target);
            }
        }
    }

    pub fn role(&mut self, role: RoleId) {
        let known = self.roles.lookup_or_assign(role.index());
        if self.symbol(known) {
            self.literal(role.declared_by().name());
            self.literal(role.name());
        }
    }

    /// Writes the number of a symbol, and returns whether it is new, so that its spelling must follow.
    fn symbol(&mut self, number: u64) -> bool {
        self.number(number);
        number == 0
    }

    /// Writes a reference as the distance from the referring object, which is mostly small. The lowest bit is the sign.
    fn reference(&mut self, holder: ObjectId, target: ObjectId) {
        self.number(u64::from(holder.0.abs_diff(target.0)) << 1 | u64::from(target < holder));
    }

    #[inline(never)]
    fn literal(&mut self, text: &str) {
        self.number(text.len() as u64);
        self.bytes.extend_from_slice(text.as_bytes());
    }

    /// Writes an unsigned integer as LEB128.
    pub fn number(&mut self, mut number: u64) {
        while number >= 0x80 {
            self.bytes.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.bytes.push(number as u8);
    }
}
