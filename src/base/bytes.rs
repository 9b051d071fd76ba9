//! The content of a whole file, as one slice of bytes.
//!
//! A small file is held in memory. A large one is copied to a scratch file and mapped, so that the operating system
//! can drop its pages when memory is short.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::ops::Deref;
use std::sync::Arc;

use memmap2::Mmap;

use crate::base::error::{Error, Result};

/// More than this goes to a scratch file in the system's temporary folder, and is mapped from there.
pub const IN_MEMORY: usize = if cfg!(test) { 1 << 10 } else { 64 << 20 };

/// A file's content. It is cheap to clone.
#[derive(Clone)]
pub enum Bytes {
    Held(Arc<Vec<u8>>),
    Mapped(Arc<Mmap>),
}

impl Bytes {
    /// Collects a file piece by piece. `more` appends the next piece, and returns whether there was one.
    pub fn gather(mut more: impl FnMut(&mut Vec<u8>) -> Result<bool>) -> Result<Self> {
        let (mut held, mut scratch) = (Vec::new(), Scratch::default());
        let mut can_spill = true;
        while more(&mut held)? {
            if can_spill && scratch.len + held.len() > IN_MEMORY && scratch.append(&mut held).is_err() {
                // With no room in the temporary folder, memory has to do.
                held = std::mem::take(&mut scratch).read_back_with(&held).map_err(Error::server)?;
                can_spill = false;
            }
        }
        scratch.file.map_or(Ok(held.into()), |file| mapped(&file).map(Self::Mapped).map_err(Error::server))
    }
}

/// The temporary file that takes the pieces of a large file.
#[derive(Default)]
struct Scratch {
    file: Option<File>,
    len: usize,
}

impl Scratch {
    fn append(&mut self, piece: &mut Vec<u8>) -> io::Result<()> {
        let file = self.file.take().map_or_else(tempfile::tempfile, Ok)?;
        let file = self.file.insert(file);
        file.write_all(piece)?;
        self.len += std::mem::take(piece).len();
        Ok(())
    }

    fn read_back_with(self, rest: &[u8]) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        if let Some(mut file) = self.file {
            file.rewind()?;
            file.take(self.len as u64).read_to_end(&mut bytes)?;
        }
        bytes.extend_from_slice(rest);
        Ok(bytes)
    }
}

#[allow(unsafe_code)]
fn mapped(file: &File) -> io::Result<Arc<Mmap>> {
    // SAFETY: the file has no name, and nothing writes to it any more, so its bytes cannot change.
    Ok(Arc::new(unsafe { Mmap::map(file) }?))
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
        }
    }
}
