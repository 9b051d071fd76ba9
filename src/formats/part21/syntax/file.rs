//! A parsed file: its entities by type.

use std::collections::BTreeSet;
use std::sync::{Mutex, OnceLock};

use foldhash::HashMap;

use super::index::Index;
use super::lexer::Lexer;
use super::lines::Lines;
use super::parser::{self, Parsed};
use super::strings::Decoding;
use super::{Entity, Kind};
use crate::draft::Warning;
use crate::error::Result;
use crate::formats::ReadOptions;
use crate::formats::encoding::Charset;
use crate::parallel::lock;

const FETCHED: usize = 32;

pub struct File<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) index: Index,
    pub(super) lines: Lines<'a>,
    pub(super) decoding: Decoding,
    numbers: OnceLock<Vec<u64>>,
    warnings: Vec<Warning>,
    absent: HashMap<u64, &'static str>,
    /// The entities that were found to refer to nothing, each with the number that it names.
    dangling: Mutex<BTreeSet<(u32, u64)>>,
}

impl<'a> File<'a> {
    /// Without a `charset`, that of the strings is guessed.
    pub fn parse(bytes: &'a [u8], charset: Option<Charset>, options: &ReadOptions) -> Result<Self> {
        let lines = Lines::new(bytes);
        let Parsed { survey, index, mut warnings, absent } = parser::parse(bytes, &lines, options)?;
        let (decoding, doubt) = survey.conclude(charset);
        warnings.extend(doubt.map(|message| Warning { line: lines.at(survey.first_offset), message }));
        let (numbers, dangling) = Default::default();
        Ok(Self { bytes, index, lines, decoding, numbers, warnings, absent, dangling })
    }

    /// The instances of a type and of its subtypes, in the order of the file.
    pub fn all(&self, ty: &str) -> impl Iterator<Item = Entity<'_>> + use<'_, 'a> {
        self.fetching(self.all_where(|kind| kind.is_a(ty)).collect())
    }

    /// The entities, each with its bytes at hand.
    pub fn fetching<'f>(
        &'f self,
        entities: Vec<Entity<'f>>,
    ) -> impl Iterator<Item = Entity<'f>> + use<'f, 'a> {
        let mut all = entities.into_iter();
        std::iter::from_fn(move || {
            if all.len().is_multiple_of(FETCHED) {
                self.fetch(&all.as_slice()[..all.len().min(FETCHED)]);
            }
            all.next()
        })
    }

    /// Brings entities into the processor's cache. In so short a loop, all their misses are waited for at once.
    fn fetch(&self, entities: &[Entity]) {
        let offsets = entities.iter().map(|entity| self.index.offset(entity.index));
        let lines = offsets.flat_map(|offset| [offset.saturating_sub(64), offset, offset + 64]);
        std::hint::black_box(
            lines.filter_map(|offset| self.bytes.get(offset)).fold(0, |sum, byte| sum ^ byte),
        );
    }

    pub fn all_where(&self, test: impl Fn(&Kind) -> bool) -> std::vec::IntoIter<Entity<'_>> {
        let mut all: Vec<_> = self.kinds().filter(|(kind, _)| test(kind)).flat_map(|(_, all)| all).collect();
        all.sort();
        all.into_iter()
    }

    /// Each kind with its instances. [`Entity::kind_number`] counts in this order.
    pub fn kinds(&self) -> impl Iterator<Item = (&Kind, impl ExactSizeIterator<Item = Entity<'_>>)> {
        let members = self.index.members.iter().map(|all| all.iter().map(|&index| Entity::new(self, index)));
        self.index.kinds.iter().zip(members)
    }

    /// An entity of the header, such as `file_name`.
    pub fn header(&self, ty: &str) -> Option<Entity<'_>> {
        self.index.header.iter().map(|&index| Entity::new(self, index)).find(|entity| entity.is_a(ty))
    }

    /// One more than the highest [`Entity::index`].
    pub fn index_bound(&self) -> usize {
        self.index.len()
    }

    /// What was wrong with the grammar, and with the references that have been followed.
    pub fn warnings(&self) -> Vec<Warning> {
        let dangling = lock(&self.dangling);
        let dangling = dangling.iter().map(|&(index, number)| {
            let entity = Entity::new(self, index);
            let cause = self.absent.get(&number).unwrap_or(&"is not in the file");
            Warning { line: entity.line(), message: format!("{entity} refers to #{number}, which {cause}") }
        });
        self.warnings.iter().cloned().chain(dangling).collect()
    }

    #[inline]
    pub(super) fn follow(&self, from: u32, number: u64) -> Option<Entity<'_>> {
        let index = self.index.find(number);
        if index.is_none() {
            lock(&self.dangling).insert((from, number));
        }
        Some(Entity::new(self, index?))
    }

    pub(super) fn number(&self, index: u32) -> u64 {
        self.numbers.get_or_init(|| self.index.numbers())[index as usize]
    }

    pub(super) fn lexer(&self, offset: usize) -> Lexer<'a> {
        Lexer::new(self.bytes, offset)
    }
}
