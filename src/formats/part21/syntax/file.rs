//! A parsed file, and the queries for its entities by type.

use std::collections::BTreeSet;
use std::hint::black_box;
use std::sync::{Mutex, OnceLock};

use foldhash::{HashMap, HashSet};

use super::index::Index;
use super::lexer::Lexer;
use super::lines::LineIndex;
use super::parser::{self, Parsed};
use super::strings::Decoding;
use super::{Entity, EntityKind, NameHash};
use crate::base::error::Result;
use crate::base::threads::{ENTITY_BYTES, join_if_large, lock};
use crate::formats::ReadOptions;
use crate::formats::encoding::Charset;
use crate::model::draft::Warning;

/// How many entities [`EntityIter`] prefetches at a time.
const PREFETCH_COUNT: usize = 32;

/// A parsed Part 21 file: its bytes, and an index of its entities.
pub struct StepFile<'a> {
    pub(super) bytes: &'a [u8],
    /// `bytes` as a string, or empty if they are not UTF-8.
    text: &'a str,
    pub(super) index: Index,
    pub(super) lines: LineIndex<'a>,
    pub(super) decoding: Decoding,
    /// The types and supertypes of all entities in the file.
    types: HashSet<NameHash>,
    /// The number of each entity, by entity index. Built on first use.
    numbers: OnceLock<Vec<u64>>,
    warnings: Vec<Warning>,
    /// For some numbers that have no entity: the reason, such as `is in another file`.
    missing_reasons: HashMap<u64, &'static str>,
    /// The broken references found so far: the index of the referring entity, and the number that it names.
    dangling: Mutex<BTreeSet<(u32, u64)>>,
}

impl<'a> StepFile<'a> {
    /// Parses a file. Without a `charset`, the encoding of its strings is guessed.
    pub fn parse(bytes: &'a [u8], charset: Option<Charset>, options: &ReadOptions) -> Result<Self> {
        let lines = LineIndex::new(bytes);
        let count_lines_and_check_utf_8 = || {
            lines.block_start_lines();
            str::from_utf8(bytes).unwrap_or_default()
        };
        let (text, parsed) = join_if_large(bytes.len() / ENTITY_BYTES, count_lines_and_check_utf_8, || {
            parser::parse(bytes, &lines, options)
        });
        let Parsed { encoding_stats: survey, index, mut warnings, missing_reasons: absent } = parsed?;
        let (decoding, encoding_warning) = survey.choose_decoding(charset);
        warnings.extend(
            encoding_warning.map(|message| Warning { line: lines.line_at(survey.first_offset), message }),
        );
        let (numbers, dangling) = Default::default();
        let types = index.kinds.iter().flat_map(EntityKind::types).collect();
        Ok(Self {
            bytes,
            text,
            types,
            index,
            lines,
            decoding,
            numbers,
            warnings,
            missing_reasons: absent,
            dangling,
        })
    }

    /// Returns the entities of a type and its subtypes, in file order.
    pub fn all(&self, ty: &str) -> EntityIter<'_> {
        self.all_matching(ty, |_| true)
    }

    /// Like [`Self::all`], but only the entities that pass `test`, which is run before this returns.
    pub fn all_matching<'f>(&'f self, ty: &str, test: impl Fn(Entity<'f>) -> bool) -> EntityIter<'f> {
        let name = NameHash::of_entity(ty);
        EntityIter { file: self, rest: self.indexes(|kind| kind.has_type(name), test).into_iter() }
    }

    /// Returns the entities whose kind passes `test`, in file order.
    pub fn all_of_kinds(&self, test: impl Fn(&EntityKind) -> bool) -> std::vec::IntoIter<Entity<'_>> {
        Vec::from_iter(self.indexes(test, |_| true).into_iter().map(|index| Entity::new(self, index)))
            .into_iter()
    }

    fn indexes<'f>(
        &'f self,
        is_kind: impl Fn(&EntityKind) -> bool,
        test: impl Fn(Entity<'f>) -> bool,
    ) -> Vec<u32> {
        let mut all = Vec::new();
        for (_, members) in self.kinds().filter(|(kind, _)| is_kind(kind)) {
            all.extend(members.filter(|&entity| test(entity)).map(|entity| entity.index));
        }
        // The entities of each kind are sorted already, and the stable sort merges such runs quickly.
        all.sort();
        all
    }

    /// Whether there is an instance of a type or of a subtype.
    #[inline]
    pub fn has(&self, ty: &str) -> bool {
        self.types.contains(&NameHash::of_entity(ty))
    }

    /// Returns `content`, which is ASCII and starts at `offset`, as a string. In a UTF-8 file it is not checked again.
    #[inline]
    pub(super) fn text(&self, offset: usize, content: &'a [u8]) -> Option<&'a str> {
        self.text.get(offset..offset + content.len()).or_else(|| str::from_utf8(content).ok())
    }

    /// Returns each kind with its entities, in the order of [`Entity::kind_number`].
    pub fn kinds(&self) -> impl Iterator<Item = (&EntityKind, impl ExactSizeIterator<Item = Entity<'_>>)> {
        let members = self.index.members.iter().map(|all| all.iter().map(|&index| Entity::new(self, index)));
        self.index.kinds.iter().zip(members)
    }

    /// Returns an entity of the header, such as `file_name`.
    pub fn header(&self, ty: &str) -> Option<Entity<'_>> {
        self.index.header.iter().map(|&index| Entity::new(self, index)).find(|entity| entity.is_a(ty))
    }

    /// Returns the number of entities, with those of the header. Every [`Entity::index`] is below it.
    pub fn entity_count(&self) -> usize {
        self.index.len()
    }

    /// Returns the warnings about the syntax, and about the broken references that have been followed so far.
    pub fn warnings(&self) -> Vec<Warning> {
        let dangling = lock(&self.dangling);
        let dangling = dangling.iter().map(|&(index, number)| {
            let entity = Entity::new(self, index);
            let cause = self.missing_reasons.get(&number).unwrap_or(&"is not in the file");
            Warning { line: entity.line(), message: format!("{entity} refers to #{number}, which {cause}") }
        });
        self.warnings.iter().cloned().chain(dangling).collect()
    }

    /// Resolves a reference from the entity with index `from`. A broken one is recorded for [`Self::warnings`].
    #[inline]
    pub(super) fn follow(&self, from: u32, number: u64) -> Option<Entity<'_>> {
        let index = self.index.find(number);
        if index.is_none() {
            self.note_dangling(from, number);
        }
        Some(Entity::new(self, index?))
    }

    #[cold]
    fn note_dangling(&self, from: u32, number: u64) {
        lock(&self.dangling).insert((from, number));
    }

    pub(super) fn number(&self, index: u32) -> u64 {
        self.numbers.get_or_init(|| self.index.numbers())[index as usize]
    }

    pub(super) fn lexer(&self, offset: usize) -> Lexer<'a> {
        Lexer::new(self.bytes, offset)
    }
}

/// An iterator over entities that prefetches their bytes into the CPU cache.
///
/// It touches several entities in one short loop, so that their cache misses overlap. Without that, the benchmark's
/// import takes 15% longer.
pub struct EntityIter<'f> {
    file: &'f StepFile<'f>,
    rest: std::vec::IntoIter<u32>,
}

impl EntityIter<'_> {
    #[inline(never)]
    fn prefetch(&self) {
        let StepFile { index, bytes, .. } = self.file;
        let byte = |offset: usize| bytes.get(offset).copied().unwrap_or_default();
        let offsets = self.rest.as_slice().iter().take(PREFETCH_COUNT).map(|&entity| index.offset(entity));
        black_box(offsets.fold(0, |sum, at| sum ^ byte(at.wrapping_sub(64)) ^ byte(at) ^ byte(at + 64)));
    }
}

impl<'f> Iterator for EntityIter<'f> {
    type Item = Entity<'f>;

    #[inline]
    fn next(&mut self) -> Option<Entity<'f>> {
        if self.rest.len().is_multiple_of(PREFETCH_COUNT) {
            self.prefetch();
        }
        self.rest.next().map(|index| Entity::new(self.file, index))
    }
}
