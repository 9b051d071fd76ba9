//! Where each entity and each of its attributes is, in 24 bytes for most entities.

use foldhash::HashMap;

use super::Kind;
use super::kind::Slot;

const KIND_BITS: u32 = 16;
const IS_LONG: u64 = 1 << 63;

/// More than any entity has. Further ones are not noted.
const MOST_ATTRIBUTES: u32 = 64;

const DENSE_STEP: u64 = 1024;

#[derive(Clone, Copy)]
struct Entry {
    /// From the top: [`IS_LONG`], the offset of its first parenthesis, the number of its kind.
    place: u64,
    /// How far from that parenthesis each attribute starts, or 0. For a long entity: its place in `long`.
    distances: [u8; 8],
}

/// Where the attributes of one entity start: for each part their number, and then their distances.
#[derive(Default)]
pub struct Starts {
    entity: usize,
    numbers: Vec<u32>,
    /// Where the last part's number of attributes stands.
    part: usize,
    is_too_long: bool,
}

impl Starts {
    pub fn begin_entity(&mut self, offset: usize) {
        self.numbers.clear();
        (self.entity, self.is_too_long) = (offset, false);
    }

    pub fn begin_part(&mut self) {
        self.part = self.numbers.len();
        self.numbers.push(0);
    }

    pub fn begin_part_again(&mut self) {
        self.numbers.truncate(self.part);
        self.begin_part();
    }

    pub fn add(&mut self, offset: usize) {
        match u32::try_from(offset - self.entity) {
            Ok(distance) if self.numbers[self.part] < MOST_ATTRIBUTES => {
                self.numbers[self.part] += 1;
                self.numbers.push(distance);
            }
            other => self.is_too_long |= other.is_err(),
        }
    }

    fn as_short(&self) -> Option<[u8; 8]> {
        let own = self.numbers.get(1..)?;
        let is_short = self.part == 0 && own.len() <= 8 && *own.last()? <= u8::MAX.into();
        is_short.then(|| own.iter().rfold(0, |all, &distance| all << 8 | u64::from(distance)).to_le_bytes())
    }
}

pub struct Index {
    entries: Vec<Entry>,
    /// The [`Starts`] of the entities that an entry has no room for.
    long: Vec<u32>,
    pub kinds: Vec<Kind>,
    /// Per kind, its entities in the order of the file.
    pub members: Vec<Vec<u32>>,
    pub header: Vec<u32>,
    kind_numbers: HashMap<Box<[u8]>, usize>,
    /// By entity number, the entity plus one.
    dense: Vec<u32>,
    dense_bound: u64,
    /// For the numbers from that bound on.
    sparse: HashMap<u64, u32>,
}

impl Index {
    pub fn for_file_of(bytes: usize) -> Self {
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
    pub fn add(&mut self, number: Option<u64>, keywords: &[u8], starts: &Starts) -> Option<()> {
        let kind = self.intern(keywords).filter(|_| !starts.is_too_long)?;
        let entity = u32::try_from(self.entries.len() + 1).ok()? - 1;
        let place = (starts.entity as u64) << KIND_BITS | kind as u64;
        let entry = starts.as_short().map(|distances| Entry { place, distances }).unwrap_or_else(|| {
            let distances = (self.long.len() as u64).to_le_bytes();
            self.long.extend(&starts.numbers);
            Entry { place: place | IS_LONG, distances }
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

    pub fn offset(&self, entity: u32) -> usize {
        ((self.entries[entity as usize].place & !IS_LONG) >> KIND_BITS) as usize
    }

    pub fn kind_number(&self, entity: u32) -> usize {
        (self.entries[entity as usize].place & ((1 << KIND_BITS) - 1)) as usize
    }

    /// The offset of an attribute, unless the instance ends before it.
    pub fn attribute(&self, entity: u32, slot: &Slot) -> Option<usize> {
        let Entry { place, distances } = self.entries[entity as usize];
        let distance = if place & IS_LONG == 0 {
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

    /// The number of each entity. Only messages need them.
    pub fn numbers(&self) -> Vec<u64> {
        let mut numbers = vec![0; self.len()];
        let dense = (0..).zip(&self.dense).filter_map(|(number, slot)| Some((number, slot.checked_sub(1)?)));
        for (number, entity) in dense.chain(self.sparse.iter().map(|(&number, &entity)| (number, entity))) {
            numbers[entity as usize] = number;
        }
        numbers
    }

    fn intern(&mut self, keywords: &[u8]) -> Option<usize> {
        self.kind_numbers.get(keywords).copied().or_else(|| self.add_kind(keywords))
    }

    #[cold]
    fn add_kind(&mut self, keywords: &[u8]) -> Option<usize> {
        let kind = Some(self.kinds.len()).filter(|kind| kind >> KIND_BITS == 0)?;
        self.kinds.push(Kind::new(&String::from_utf8_lossy(&super::lexer::without_line_ends(keywords))));
        self.members.push(Vec::new());
        self.kind_numbers.insert(keywords.into(), kind);
        Some(kind)
    }
}
