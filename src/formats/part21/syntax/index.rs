//! Where each entity is, in 16 bytes an entity.

use foldhash::HashMap;

use super::Kind;

const KIND_BITS: u32 = 16;

pub struct Index {
    /// Per entity, the offset of its first parenthesis above the number of its kind.
    entries: Vec<u64>,
    pub kinds: Vec<Kind>,
    /// Per kind, its entities in the order of the file.
    pub members: Vec<Vec<u32>>,
    pub header: Vec<u32>,
    kind_numbers: HashMap<Box<[u8]>, usize>,
    /// By entity number, the entity plus one. Its untouched pages cost no memory.
    dense: Vec<u32>,
    /// For the numbers beyond `dense`.
    sparse: HashMap<u64, u32>,
}

impl Index {
    pub fn for_file_of(bytes: usize) -> Self {
        Self {
            entries: Vec::new(),
            kinds: Vec::new(),
            members: Vec::new(),
            header: Vec::new(),
            kind_numbers: HashMap::default(),
            dense: vec![0; bytes / 8],
            sparse: HashMap::default(),
        }
    }

    /// Adds an entity; one of the header has no number. Fails if the index can hold no more.
    pub fn add(&mut self, number: Option<u64>, keywords: &[u8], offset: usize) -> Option<()> {
        let kind = self.intern(keywords)?;
        let entity = u32::try_from(self.entries.len() + 1).ok()? - 1;
        self.entries.push((offset as u64) << KIND_BITS | kind as u64);
        let Some(number) = number else {
            self.header.push(entity);
            return Some(());
        };
        self.members[kind].push(entity);
        match usize::try_from(number).ok().and_then(|number| self.dense.get_mut(number)) {
            Some(slot) => *slot = entity + 1,
            None => _ = self.sparse.insert(number, entity),
        }
        Some(())
    }

    pub fn find(&self, number: u64) -> Option<u32> {
        match usize::try_from(number).ok().and_then(|number| self.dense.get(number)) {
            Some(slot) => slot.checked_sub(1),
            None => self.sparse.get(&number).copied(),
        }
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn offset(&self, entity: u32) -> usize {
        (self.entries[entity as usize] >> KIND_BITS) as usize
    }

    pub fn kind_number(&self, entity: u32) -> usize {
        (self.entries[entity as usize] & ((1 << KIND_BITS) - 1)) as usize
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
        if let Some(&kind) = self.kind_numbers.get(keywords) {
            return Some(kind);
        }
        let kind = Some(self.kinds.len()).filter(|kind| kind >> KIND_BITS == 0)?;
        self.kinds.push(Kind::new(&String::from_utf8_lossy(&super::lexer::without_line_ends(keywords))));
        self.members.push(Vec::new());
        self.kind_numbers.insert(keywords.into(), kind);
        Some(kind)
    }
}
