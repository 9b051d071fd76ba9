//! The index of a file: where each entity and each of its attributes starts. Most entities take 24 bytes in it.

use foldhash::HashMap;

use super::EntityKind;
use super::kind::AttributeSlot;

const KIND_BITS: u32 = 16;
/// The flag of an entity whose attribute offsets do not fit into its [`Entry`].
const IS_LONG: u64 = 1 << 63;

/// More attributes than any entity type has. Further ones are not indexed.
const MAX_ATTRIBUTES: u32 = 64;

/// How many entries [`Index::dense`] grows by beyond the number that it needs.
const DENSE_STEP: u64 = 1024;

/// The index's record of one entity.
#[derive(Clone, Copy)]
struct Entry {
    /// From the highest bit down: [`IS_LONG`], the offset of the entity's first parenthesis, and the number of its
    /// kind.
    packed: u64,
    /// How far from that parenthesis each attribute starts, or 0. With [`IS_LONG`]: a position in [`Index::long`].
    distances: [u8; 8],
}

/// The offsets of the attributes of the entity that is being parsed. A complex instance has several parts.
#[derive(Default)]
pub struct AttributeOffsets {
    /// The offset of the entity's first parenthesis.
    entity_offset: usize,
    /// For each part: the number of its attributes, and then the distance of each from `entity_offset`.
    numbers: Vec<u32>,
    /// Where the current part starts in `numbers`.
    part_start: usize,
    is_too_long: bool,
}

impl AttributeOffsets {
    pub fn begin_entity(&mut self, offset: usize) {
        self.numbers.clear();
        (self.entity_offset, self.is_too_long) = (offset, false);
    }

    pub fn begin_part(&mut self) {
        self.part_start = self.numbers.len();
        self.numbers.push(0);
    }

    /// Discards the attributes of the current part, after the fast path has given up on it.
    pub fn begin_part_again(&mut self) {
        self.numbers.truncate(self.part_start);
        self.begin_part();
    }

    #[inline]
    pub fn add(&mut self, offset: usize) {
        match u32::try_from(offset - self.entity_offset) {
            Ok(distance) if self.numbers[self.part_start] < MAX_ATTRIBUTES => {
                self.numbers[self.part_start] += 1;
                self.numbers.push(distance);
            }
            other => self.is_too_long |= other.is_err(),
        }
    }

    /// Returns the distances in the form of an [`Entry`], if there is one part with at most eight, each below 256.
    #[inline]
    fn as_short(&self) -> Option<[u8; 8]> {
        let own = self.numbers.get(1..)?;
        let is_short = self.part_start == 0 && own.len() <= 8 && *own.last()? <= u8::MAX.into();
        is_short.then(|| own.iter().rfold(0, |all, &distance| all << 8 | u64::from(distance)).to_le_bytes())
    }
}

/// The kinds, numbers and offsets of all entities in a file. An entity is known by its position in `entries`.
pub struct Index {
    entries: Vec<Entry>,
    /// The [`AttributeOffsets`] of the entities for which an [`Entry`] has no room.
    long: Vec<u32>,
    pub kinds: Vec<EntityKind>,
    /// For each kind: its entities, in file order.
    pub members: Vec<Vec<u32>>,
    pub header: Vec<u32>,
    kind_numbers: HashMap<Box<[u8]>, usize>,
    /// By entity number, for numbers below `dense_bound`: the entity plus one, or 0.
    dense: Vec<u32>,
    dense_bound: u64,
    /// The entities with higher numbers.
    sparse: HashMap<u64, u32>,
}

impl Index {
    pub fn for_file_size(bytes: usize) -> Self {
        Self {
            entries: Vec::with_capacity(bytes / 48),
            long: Vec::new(),
            kinds: Vec::new(),
            members: Vec::new(),
            header: Vec::new(),
            kind_numbers: HashMap::default(),
            dense: Vec::with_capacity(bytes / 64),
            dense_bound: bytes as u64 / 8,
            sparse: HashMap::default(),
        }
    }

    /// Adds an entity; one of the header has no number. Fails if the index can hold no more.
    #[inline]
    pub fn add(&mut self, number: Option<u64>, keywords: &[u8], starts: &AttributeOffsets) -> Option<()> {
        let kind = self.intern(keywords).filter(|_| !starts.is_too_long)?;
        let entity = u32::try_from(self.entries.len() + 1).ok()? - 1;
        let packed = (starts.entity_offset as u64) << KIND_BITS | kind as u64;
        let entry = starts.as_short().map(|distances| Entry { packed, distances }).unwrap_or_else(|| {
            let distances = (self.long.len() as u64).to_le_bytes();
            self.long.extend(&starts.numbers);
            Entry { packed: packed | IS_LONG, distances }
        });
        self.entries.push(entry);
        let Some(number) = number else {
            self.header.push(entity);
            return Some(());
        };
        self.members[kind].push(entity);
        if number < self.dense_bound {
            if self.dense.len() <= number as usize {
                self.dense.resize((number + DENSE_STEP).min(self.dense_bound) as usize, 0);
            }
            self.dense[number as usize] = entity + 1;
        } else {
            self.sparse.insert(number, entity);
        }
        Some(())
    }

    /// Returns the entity that has this number in the file.
    #[inline]
    pub fn find(&self, number: u64) -> Option<u32> {
        match usize::try_from(number).ok().and_then(|number| self.dense.get(number)) {
            Some(slot) => slot.checked_sub(1),
            None => self.find_sparse(number),
        }
    }

    #[inline(never)]
    fn find_sparse(&self, number: u64) -> Option<u32> {
        self.sparse.get(&number).copied()
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    #[inline]
    pub fn offset(&self, entity: u32) -> usize {
        ((self.entries[entity as usize].packed & !IS_LONG) >> KIND_BITS) as usize
    }

    #[inline]
    pub fn kind_number(&self, entity: u32) -> usize {
        (self.entries[entity as usize].packed & ((1 << KIND_BITS) - 1)) as usize
    }

    /// Returns the offset of an attribute, or `None` if the entity ends before it.
    #[inline]
    pub fn attribute(&self, entity: u32, slot: &AttributeSlot) -> Option<usize> {
        let Entry { packed, distances } = self.entries[entity as usize];
        let distance = if packed & IS_LONG == 0 {
            distances.get(slot.position).copied().filter(|&distance| distance > 0)?.into()
        } else {
            let mut rest = self.long.get(u64::from_le_bytes(distances) as usize..)?;
            for _ in 0..slot.part {
                rest = rest.get(1 + *rest.first()? as usize..)?;
            }
            *rest.get(1..=*rest.first()? as usize)?.get(slot.position)?
        };
        Some(self.offset(entity) + distance as usize)
    }

    /// Builds the table of each entity's number. Only messages need it.
    pub fn numbers(&self) -> Vec<u64> {
        let mut numbers = vec![0; self.len()];
        let dense = (0..).zip(&self.dense).filter_map(|(number, slot)| Some((number, slot.checked_sub(1)?)));
        for (number, entity) in dense.chain(self.sparse.iter().map(|(&number, &entity)| (number, entity))) {
            numbers[entity as usize] = number;
        }
        numbers
    }

    /// Returns the number of the kind with these keywords, and adds the kind if it is new.
    #[inline]
    fn intern(&mut self, keywords: &[u8]) -> Option<usize> {
        self.kind_numbers.get(keywords).copied().or_else(|| self.add_kind(keywords))
    }

    #[cold]
    fn add_kind(&mut self, keywords: &[u8]) -> Option<usize> {
        let kind = Some(self.kinds.len()).filter(|kind| kind >> KIND_BITS == 0)?;
        self.kinds
            .push(EntityKind::new(&String::from_utf8_lossy(&super::lexer::without_line_ends(keywords))));
        self.members.push(Vec::new());
        self.kind_numbers.insert(keywords.into(), kind);
        Some(kind)
    }
}
