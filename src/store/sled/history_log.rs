//! The history of a data folder: an append-only file that is read from its end backwards.
//!
//! Each entry is what a commit replaced, then the commit's header, then a [`Trailer`] with their lengths. A trailer
//! also points to an entry further back, so that any commit is found in a few steps, and without an index.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::{Range, RangeInclusive};
use std::path::Path;

use super::head::HistoryEnd;
use super::{damaged, server_error};
use crate::base::disk;
use crate::base::error::{Error, Result};
use crate::store::{HistoryEntries, HistoryEntry, HistoryParts, HistoryVisitor, pruned_meanwhile};

const TRAILER_BYTES: u64 = 44;
/// A read fetches at least this much, since the entries before the wanted one are usually wanted next.
const WINDOW_BYTES: u64 = 8 << 10;

/// The end of an entry, which says where its other parts are.
#[derive(Clone, Copy)]
struct Trailer {
    number: u64,
    replaced_len: u64,
    header_len: u64,
    /// The distance from this entry's end back to the end of entry [`skip_target`]. 0 if that is not known.
    skip: u64,
    replaced_checksum: u32,
    header_checksum: u32,
}

/// The entry to which entry `number` points: that whose number lacks the lowest bit. So 13 points to 12, and 12 to 8.
fn skip_target(number: u64) -> u64 {
    number & number.saturating_sub(1)
}

impl Trailer {
    fn to_bytes(self) -> Vec<u8> {
        let numbers = [self.number, self.replaced_len, self.header_len, self.skip].map(u64::to_be_bytes);
        let checksums = [self.replaced_checksum, self.header_checksum].map(u32::to_be_bytes);
        let mut bytes = [numbers.as_flattened(), checksums.as_flattened()].concat();
        bytes.extend(crc32fast::hash(&bytes).to_be_bytes());
        bytes
    }

    fn parse(bytes: &[u8]) -> Option<Self> {
        let (fields, checksum) = bytes.split_last_chunk()?;
        let (&[number, replaced_len, header_len, skip, checksums], []) = fields.as_chunks() else {
            return None;
        };
        let checksums = u64::from_be_bytes(checksums);
        (crc32fast::hash(fields) == u32::from_be_bytes(*checksum)).then(|| Self {
            number: u64::from_be_bytes(number),
            replaced_len: u64::from_be_bytes(replaced_len),
            header_len: u64::from_be_bytes(header_len),
            skip: u64::from_be_bytes(skip),
            replaced_checksum: (checksums >> 32) as u32,
            header_checksum: checksums as u32,
        })
    }
}

/// A verified trailer, and where the parts of its entry lie in the file.
struct Location {
    trailer: Trailer,
    replaced: Range<u64>,
    header: Range<u64>,
    end: u64,
}

/// The open history file. Its valid part never changes, so each reader opens its own and needs no lock.
pub struct HistoryLog {
    file: File,
    end: HistoryEnd,
    /// The bytes that were read last, and their offset.
    window: (u64, Vec<u8>),
}

impl HistoryLog {
    /// Makes the file ready at a start, without reading it: creates it if the history is empty, and cuts off what lies
    /// past `end`.
    pub fn prepare(path: &Path, end: HistoryEnd) -> Result<()> {
        let file = open(File::options().write(true).create(end.length == 0).truncate(false), path)?;
        let length = file.metadata().map_err(server_error)?.len();
        if length < end.length {
            return Err(damaged("its history is cut short"));
        } else if length > end.length {
            file.set_len(end.length).map_err(server_error)?;
        }
        disk::sync(disk::folder_of(path)).map_err(server_error)
    }

    pub fn open(path: &Path, end: HistoryEnd) -> Result<Self> {
        Ok(Self { file: open(File::options().read(true).write(true), path)?, end, window: (0, Vec::new()) })
    }

    /// Writes entries at the end, durably, and returns the new end.
    pub fn append(mut self, entries: HistoryEntries) -> Result<HistoryEnd> {
        for HistoryEntry { number, header, replaced } in entries {
            // Damage in the past must not stop a commit. Without the pointer, a search only takes more steps.
            let target = Some(skip_target(number)).filter(|&target| target >= self.end.oldest.max(1));
            let target = target.and_then(|target| self.find(target).ok());
            let end = self.end.length + (replaced.len() + header.len()) as u64 + TRAILER_BYTES;
            let trailer = Trailer {
                number,
                replaced_len: replaced.len() as u64,
                header_len: header.len() as u64,
                skip: target.map_or(0, |target| end - target.end),
                replaced_checksum: crc32fast::hash(&replaced),
                header_checksum: crc32fast::hash(&header),
            };
            let oldest = if replaced.is_empty() { number } else { self.end.oldest };
            let mut bytes = replaced;
            bytes.extend(header.into_iter().chain(trailer.to_bytes()));
            let written =
                self.file.seek(SeekFrom::Start(self.end.length)).and_then(|_| self.file.write_all(&bytes));
            written.map_err(server_error)?;
            self.end = HistoryEnd { length: end, oldest, last: number, ..self.end };
        }
        self.file.sync_data().map(|()| self.end).map_err(server_error)
    }

    /// Visits and verifies entries, newest first. An error of the file goes through `name_store`.
    pub fn read(
        mut self,
        numbers: RangeInclusive<u64>,
        parts: HistoryParts,
        visit: HistoryVisitor,
        name_store: impl Fn(Error) -> Error,
    ) -> Result<()> {
        if *numbers.start() < self.end.oldest {
            return Err(pruned_meanwhile());
        }
        let mut end = self.find(*numbers.end()).map_err(&name_store)?.end;
        for number in numbers.rev() {
            let location = self.locate(number, end).map_err(&name_store)?;
            if visit(self.entry_at(&location, parts).map_err(&name_store)?)?.is_break() {
                break;
            }
            end = location.replaced.start;
        }
        Ok(())
    }

    /// Writes the next generation to `path`, durably: the header of commit `oldest`, and all later entries.
    pub fn copy_from(mut self, oldest: u64, path: &Path) -> Result<HistoryEnd> {
        let first = self.find(oldest)?;
        let trailer = Trailer { replaced_len: 0, replaced_checksum: 0, skip: 0, ..first.trailer };
        let start = [self.entry_at(&first, HistoryParts::Header)?.header, trailer.to_bytes()].concat();
        let rest = self.end.length - first.end;
        let mut copy = || {
            let mut new = File::create(path)?;
            new.write_all(&start)?;
            self.file.seek(SeekFrom::Start(first.end))?;
            if io::copy(&mut (&self.file).take(rest), &mut new)? < rest {
                return Err(io::ErrorKind::UnexpectedEof.into());
            }
            new.sync_all().and_then(|()| disk::sync(disk::folder_of(path)))
        };
        copy().map_err(server_error)?;
        let length = start.len() as u64 + rest;
        Ok(HistoryEnd { generation: self.end.generation + 1, length, oldest, ..self.end })
    }

    fn find(&mut self, wanted: u64) -> Result<Location> {
        if wanted > self.end.last {
            return Err(damaged(format_args!("its history lacks commit {wanted}")));
        }
        let mut found = self.locate(self.end.last, self.end.length)?;
        while found.trailer.number > wanted {
            let Trailer { number, skip, .. } = found.trailer;
            found = if skip > 0 && skip_target(number) >= wanted {
                self.locate(skip_target(number), found.end.saturating_sub(skip))?
            } else {
                self.locate(number - 1, found.replaced.start)?
            };
        }
        Ok(found)
    }

    /// Reads the trailer of commit `number`, whose entry ends at `end`.
    fn locate(&mut self, number: u64, end: u64) -> Result<Location> {
        let header_end = end.saturating_sub(TRAILER_BYTES);
        let trailer = Trailer::parse(&self.bytes(header_end..end)?).filter(|found| found.number == number);
        let location = trailer.and_then(|trailer| {
            let header = header_end.checked_sub(trailer.header_len)?..header_end;
            let replaced = header.start.checked_sub(trailer.replaced_len)?..header.start;
            Some(Location { trailer, replaced, header, end })
        });
        location.ok_or_else(|| fails_checksum(number))
    }

    fn entry_at(&mut self, location: &Location, parts: HistoryParts) -> Result<HistoryEntry> {
        let Trailer { number, header_checksum, replaced_checksum, .. } = location.trailer;
        let mut verified = |range: &Range<u64>, checksum| {
            let bytes = self.bytes(range.clone())?;
            if crc32fast::hash(&bytes) == checksum { Ok(bytes) } else { Err(fails_checksum(number)) }
        };
        let header = verified(&location.header, header_checksum)?;
        let replaced = match parts {
            HistoryParts::Header => Vec::new(),
            HistoryParts::All => verified(&location.replaced, replaced_checksum)?,
        };
        Ok(HistoryEntry { number, header, replaced })
    }

    fn bytes(&mut self, range: Range<u64>) -> Result<Vec<u8>> {
        let (offset, window) = &mut self.window;
        if range.start < *offset || range.end > *offset + window.len() as u64 {
            let start = range.start.min(range.end.saturating_sub(WINDOW_BYTES));
            let mut bytes = vec![0; (range.end - start) as usize];
            let read = self.file.seek(SeekFrom::Start(start)).and_then(|_| self.file.read_exact(&mut bytes));
            read.map_err(|error| match error.kind() {
                io::ErrorKind::UnexpectedEof => damaged("its history is cut short"),
                _ => server_error(error),
            })?;
            (*offset, *window) = (start, bytes);
        }
        Ok(window[(range.start - *offset) as usize..(range.end - *offset) as usize].to_vec())
    }
}

fn open(options: &std::fs::OpenOptions, path: &Path) -> Result<File> {
    disk::if_exists(options.open(path))
        .map_err(server_error)?
        .ok_or_else(|| damaged("its history is missing"))
}

fn fails_checksum(number: u64) -> Error {
    damaged(format_args!("commit {number} of its history fails its checksum"))
}
