//! The bytes of a whole file, which take little memory however many they are.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::ops::Deref;
use std::sync::Arc;
use std::time::Duration;

use memmap2::Mmap;

use crate::base::error::{Error, Result};

/// More than this goes to a scratch file in the system's temporary folder, and is mapped from there.
pub const IN_MEMORY: usize = if cfg!(test) { 1 << 10 } else { 64 << 20 };

/// How long the pages of a scratch file stay mapped after they were read.
const RESIDENCE: Duration = Duration::from_millis(5);

/// Linux may map all that was written at once when one byte of it is read.
const WRITTEN_AT_ONCE: usize = 64 << 10;

/// Cheap to clone.
#[derive(Clone)]
pub enum Bytes {
    Held(Arc<Vec<u8>>),
    Mapped(Arc<Mmap>),
}

impl Bytes {
    /// `more` appends the next piece, and returns whether there was one.
    pub fn gather(mut more: impl FnMut(&mut Vec<u8>) -> Result<bool>) -> Result<Self> {
        let (mut held, mut scratch) = (Vec::new(), Scratch::default());
        let mut can_spill = true;
        while more(&mut held)? {
            if can_spill && scratch.len + held.len() > IN_MEMORY && scratch.take(&mut held).is_err() {
                // With no room in the temporary folder, memory has to do.
                held = std::mem::take(&mut scratch).before(&held).map_err(Error::server)?;
                can_spill = false;
            }
        }
        scratch.file.map_or(Ok(held.into()), |file| mapped(&file).map(Self::Mapped).map_err(Error::server))
    }
}

#[derive(Default)]
struct Scratch {
    file: Option<File>,
    len: usize,
}

impl Scratch {
    fn take(&mut self, piece: &mut Vec<u8>) -> io::Result<()> {
        let file = self.file.take().map_or_else(tempfile::tempfile, Ok)?;
        let file = self.file.insert(file);
        piece.chunks(WRITTEN_AT_ONCE).try_for_each(|part| file.write_all(part))?;
        self.len += std::mem::take(piece).len();
        Ok(())
    }

    fn before(self, rest: &[u8]) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        if let Some(mut file) = self.file {
            file.rewind()?;
            file.take(self.len as u64).read_to_end(&mut bytes)?;
        }
        bytes.extend_from_slice(rest);
        Ok(bytes)
    }
}

/// Left alone, the pages would count as this process's memory until the system ran short.
#[allow(unsafe_code)]
fn mapped(file: &File) -> io::Result<Arc<Mmap>> {
    // SAFETY: the file has no name, and nothing writes to it any more, so its bytes cannot change.
    let map = Arc::new(unsafe { Mmap::map(file) }?);
    #[cfg(unix)]
    {
        let weak = Arc::downgrade(&map);
        std::thread::Builder::new().spawn(move || {
            while let Some(map) = weak.upgrade() {
                // SAFETY: the mapping is shared and read-only, so a page comes back with the same bytes.
                unsafe { map.unchecked_advise(memmap2::UncheckedAdvice::DontNeed) }.ok();
                drop(map);
                std::thread::sleep(RESIDENCE);
            }
        })?;
    }
    Ok(map)
}

impl From<Vec<u8>> for Bytes {
    fn from(bytes: Vec<u8>) -> Self {
        Self::Held(Arc::new(bytes))
    }
}

impl Deref for Bytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::Held(bytes) => bytes,
            Self::Mapped(map) => map,
        }
    }
}

impl AsRef<[u8]> for Bytes {
    fn as_ref(&self) -> &[u8] {
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn few_bytes_are_held_and_many_are_mapped() {
        for len in [0, IN_MEMORY, IN_MEMORY + 1, 50 * IN_MEMORY] {
            let all: Vec<_> = (0..len).map(|index| (index % 251) as u8).collect();
            let mut pieces = all.chunks(300);
            let bytes =
                Bytes::gather(|held| Ok(pieces.next().map(|piece| held.extend(piece)).is_some())).unwrap();
            assert_eq!(matches!(bytes, Bytes::Mapped(_)), len > IN_MEMORY);
            assert_eq!(*bytes, all);
            std::thread::sleep(2 * RESIDENCE);
            assert_eq!(*bytes, all, "after its pages were given back");
        }
    }
}
