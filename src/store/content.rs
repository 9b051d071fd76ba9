//! File contents, named by their SHA-256.

use std::fmt;
use std::io::{self, Read, Seek, Write};

use sha2::{Digest, Sha256};
use tempfile::NamedTempFile;

/// Always 64 hexadecimal digits, so it is safe as a file name.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct ContentHash(String);

impl ContentHash {
    pub fn of(bytes: &[u8]) -> Self {
        Self::from_digest(&Sha256::digest(bytes))
    }

    pub fn of_stream(mut reader: impl Read) -> io::Result<Self> {
        let (mut hasher, mut buffer) = (Sha256::new(), vec![0; 1 << 16]);
        loop {
            match reader.read(&mut buffer)? {
                0 => return Ok(Self::from_digest(&hasher.finalize())),
                count => hasher.update(&buffer[..count]),
            }
        }
    }

    pub fn parse(text: &str) -> Option<Self> {
        let is_hash = text.len() == 64 && text.bytes().all(|c| matches!(c, b'0'..=b'9' | b'a'..=b'f'));
        is_hash.then(|| Self(text.to_owned()))
    }

    fn from_digest(digest: &[u8]) -> Self {
        Self(hex::encode(digest))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for ContentHash {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// Content on its way into a store. Dropping it leaves nothing behind.
pub struct Spool {
    pub(super) file: NamedTempFile,
    hasher: Sha256,
    len: u64,
}

impl Spool {
    pub(super) fn new(file: NamedTempFile) -> Self {
        Self { file, hasher: Sha256::new(), len: 0 }
    }

    /// The hash of what has been written so far.
    pub fn hash(&self) -> ContentHash {
        ContentHash::from_digest(&self.hasher.clone().finalize())
    }

    pub fn len(&self) -> u64 {
        self.len
    }

    /// Reads back what was written, in place of keeping it.
    pub fn into_reader(self) -> io::Result<std::fs::File> {
        let mut file = self.file.into_file();
        file.rewind().map(|()| file)
    }
}

impl Write for Spool {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.file.write(bytes)?;
        self.hasher.update(&bytes[..written]);
        self.len += written as u64;
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
