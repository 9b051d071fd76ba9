//! The page decoder, which rebuilds a graph from the pages that `encode` wrote.

use lean_string::LeanStr;

use super::encode::tag;
use crate::base::error::{Error, Result};
use crate::model::graph::{
    ChangeSet, Claim, Field, FieldStatus, Fingerprint, Graph, IdSet, LastCommit, Object, ObjectId, Owner,
    Source, SourceId, StoreId, Value,
};
use crate::model::{RoleId, TypeId};

/// Collects the records of pages, to build a graph or a set of changes. Add the pages oldest first: of several records
/// for one object, the last one wins.
#[derive(Default)]
pub struct PageDecoder {
    changes: ChangeSet,
    last_commit: Option<LastCommit>,
    uid_prefixes: Vec<(ObjectId, StoreId)>,
    cost: u64,
}

impl PageDecoder {
    pub fn add_page(&mut self, bytes: &[u8]) -> Result<()> {
        let mut page = PageReader::new(bytes);
        self.cost += super::journal::PAGE_COST;
        while !page.is_at_end() {
            self.read_record(&mut page)
                .ok_or_else(|| Error::server("a page holds a record that this version cannot read"))?;
        }
        Ok(())
    }

    fn read_record(&mut self, page: &mut PageReader) -> Option<()> {
        let (kind, number) = (page.byte()?, page.number()?);
        if kind == tag::COMMIT {
            self.last_commit = Some(LastCommit { number, time: page.number()?.cast_signed() });
            return Some(());
        }
        let id = u32::try_from(number).ok()?;
        let object = match kind {
            tag::UID_PREFIX => {
                let prefix = (ObjectId(id), StoreId::parse(page.literal()?)?);
                // Each commit repeats them.
                if !self.uid_prefixes.contains(&prefix) {
                    self.uid_prefixes.push(prefix);
                }
                return Some(());
            }
            tag::SOURCE => {
                self.changes.sources.push((SourceId(id), page.source()?));
                return Some(());
            }
            tag::OBJECT => Some(page.object(ObjectId(id))?),
            tag::DELETED => None,
            _ => return None,
        };
        self.cost += super::journal::record_cost(object.as_ref());
        self.changes.objects.push((ObjectId(id), object));
        Some(())
    }

    /// The estimated cost of all records so far, outdated ones included.
    pub(super) fn cost(&self) -> u64 {
        self.cost
    }

    pub fn into_graph(self, mark: StoreId) -> Graph {
        let mut graph = Graph::new(mark);
        self.apply_to(&mut graph);
        graph
    }

    /// The objects that have a record.
    pub(super) fn changed_objects(&self) -> IdSet {
        self.changes.objects.iter().map(|&(id, _)| id).collect()
    }

    /// Applies the records to the graph that they follow. Only the last record of each object counts.
    pub(super) fn apply_to(mut self, graph: &mut Graph) {
        let objects = &mut self.changes.objects;
        objects.sort_by_key(|&(id, _)| id);
        objects.dedup_by(|later, earlier| {
            let is_same = later.0 == earlier.0;
            if is_same {
                std::mem::swap(later, earlier);
            }
            is_same
        });
        graph.apply(self.changes);
        graph.set_last_commit(self.last_commit.unwrap_or(graph.last_commit()));
        self.uid_prefixes.into_iter().for_each(|(first, prefix)| graph.set_uid_prefix(first, prefix));
    }
}

/// A page that is being read, with the texts, types and roles that it has spelled out so far. Each method reads one
/// element, and returns `None` if it is malformed or unknown.
pub(super) struct PageReader<'a> {
    rest: &'a [u8],
    texts: Vec<LeanStr>,
    types: Vec<TypeId>,
    roles: Vec<RoleId>,
}

impl<'a> PageReader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { rest: bytes, texts: Vec::new(), types: Vec::new(), roles: Vec::new() }
    }

    pub fn is_at_end(&self) -> bool {
        self.rest.is_empty()
    }

    pub fn owner(&mut self, id: ObjectId) -> Option<Option<Owner>> {
        self.optional(|page| Some(Owner { role: page.role()?, id: page.reference(id)? }))
    }

    pub fn source(&mut self) -> Option<Source> {
        let (project, name) = (self.literal()?.into(), self.literal()?.into());
        let fingerprint = self.optional(|page| {
            let digest = page.array()?;
            Some(Fingerprint { digest, files: page.list(|page| Some(page.literal()?.to_owned()))? })
        })?;
        Some(Source { project, name, fingerprint })
    }

    fn object(&mut self, id: ObjectId) -> Option<Object> {
        let owner = self.owner(id)?;
        let (count, first) = (self.number_u32()?.checked_sub(1)?, self.claim(id)?);
        if count == 0 {
            return Some(Object::new(owner, first));
        }
        let others = (0..count).map(|_| self.claim(id));
        Object::merged(owner, [Some(first)].into_iter().chain(others).collect::<Option<_>>()?)
    }

    pub fn claim(&mut self, id: ObjectId) -> Option<Claim> {
        let source = SourceId(self.number_u32()?);
        let ty = self.symbol(|page| &mut page.types, |page| TypeId::named(page.literal()?))?;
        let mut fields = self.list(|page| page.field(id))?;
        // A later schema may number the roles differently.
        fields.sort_by_key(|field| field.role);
        Some(Claim { source, ty, fields: fields.into() })
    }

    pub fn field(&mut self, holder: ObjectId) -> Option<Field> {
        let (role, tags) = (self.role()?, self.byte()?);
        let standing = match tags & 0xf0 {
            0 => FieldStatus::Stated,
            tag::ASSUMED => FieldStatus::Assumed,
            tag::CLEARED => FieldStatus::Cleared,
            _ => return None,
        };
        let value = match tags & 0x0f {
            tag::TEXT => {
                Value::Text(self.symbol(|page| &mut page.texts, |page| Some(page.literal()?.into()))?)
            }
            tag::NUMBER => Value::Number(f64::from_le_bytes(self.array()?)),
            tag::FALSE => Value::Boolean(false),
            tag::TRUE => Value::Boolean(true),
            tag::REFERENCE => Value::Reference(self.reference(holder)?),
            _ => return None,
        };
        Some(Field { role, value, status: standing })
    }

    pub fn role(&mut self) -> Option<RoleId> {
        let spelled = |page: &mut Self| {
            let (ty, name) = (TypeId::named(page.literal()?)?, page.literal()?);
            ty.roles().iter().copied().find(|role| role.name() == name)
        };
        self.symbol(|page| &mut page.roles, spelled)
    }

    /// Reads a symbol: either its number in `table`, or 0 and its spelling, which is then added to `table`.
    fn symbol<T: Clone>(
        &mut self,
        table: fn(&mut Self) -> &mut Vec<T>,
        spelled: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Option<T> {
        if let Some(index) = self.number_u32()?.checked_sub(1) {
            return table(self).get(index as usize).cloned();
        }
        let symbol = spelled(self)?;
        table(self).push(symbol.clone());
        Some(symbol)
    }

    fn reference(&mut self, holder: ObjectId) -> Option<ObjectId> {
        let number = self.number()?;
        let distance = u32::try_from(number >> 1).ok()?;
        if number & 1 == 1 { holder.0.checked_sub(distance) } else { holder.0.checked_add(distance) }
            .map(ObjectId)
    }

    fn optional<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<Option<T>> {
        if self.byte()? == 0 { Some(None) } else { read(self).map(Some) }
    }

    pub fn list<T>(&mut self, mut read: impl FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let count = self.number_u32()? as usize;
        let mut list = Vec::with_capacity(count.min(self.rest.len()));
        for _ in 0..count {
            list.push(read(self)?);
        }
        Some(list)
    }

    fn literal(&mut self) -> Option<&'a str> {
        let len = self.number_u32()? as usize;
        str::from_utf8(self.rest.split_off(..len)?).ok()
    }

    fn array<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.rest.split_off(..N)?.try_into().ok()
    }

    pub fn number_u32(&mut self) -> Option<u32> {
        self.number()?.try_into().ok()
    }

    /// Reads an unsigned integer in LEB128.
    pub fn number(&mut self) -> Option<u64> {
        let mut number = 0;
        for shift in (0..64).step_by(7) {
            let byte = self.byte()?;
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Some(number);
            }
        }
        None
    }

    pub fn byte(&mut self) -> Option<u8> {
        self.rest.split_off_first().copied()
    }
}
