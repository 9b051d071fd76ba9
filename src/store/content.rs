//! File contents: their SHA-256 names, the temporary files that collect them, and their verification when read.

use std::fmt;
use std::io::{self, Read, Seek, SeekFrom, Write};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use tempfile::NamedTempFile;

/// The SHA-256 of a content. It is always 64 hexadecimal digits, so it is safe as a file name.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Debug, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct ContentHash(String);

impl TryFrom<String> for ContentHash {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        Self::parse(&text).ok_or("this is no SHA-256")
    }
}

impl ContentHash {
    pub fn of(bytes: &[u8]) -> Self {
        Self::from_digest(&Sha256::digest(bytes))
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

/// A content in memory together with its hash, so that a [`Spool`] need not compute that again.
pub struct HashedContent<'a> {
    bytes: &'a [u8],
    hasher: Sha256,
}

impl<'a> HashedContent<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, hasher: Sha256::new_with_prefix(bytes) }
    }

    pub fn hash(&self) -> ContentHash {
        ContentHash::from_digest(&self.hasher.clone().finalize())
    }
}

/// A reader that checks a content against its hash. If they differ, the last read fails and gives no bytes. Reading
/// only a range verifies nothing.
pub(super) struct VerifyingReader<R> {
    content: R,
    hash: ContentHash,
    len: u64,
    /// The hash and the count of the bytes read so far. `None` unless reading began at the start.
    seen: Option<(Sha256, u64)>,
}

impl<R: Read + Seek> VerifyingReader<R> {
    pub fn new(mut content: R, hash: ContentHash) -> io::Result<Self> {
        let len = content.seek(SeekFrom::End(0))?;
        let mut verified = Self { content, hash, len, seen: None };
        verified.rewind()?;
        // A content that was truncated to zero bytes would never be read, so it is checked here.
        verified.hash_and_check(&[]).map(|()| verified)
    }

    fn hash_and_check(&mut self, bytes: &[u8]) -> io::Result<()> {
        let Some((hasher, count)) = &mut self.seen else { return Ok(()) };
        hasher.update(bytes);
        *count += bytes.len() as u64;
        if *count >= self.len && ContentHash::from_digest(&hasher.clone().finalize()) != self.hash {
            let message = format!("the content {} is damaged: it fails its checksum", self.hash);
            return Err(io::Error::new(io::ErrorKind::InvalidData, message));
        }
        Ok(())
    }
}

impl<R: Read + Seek> Read for VerifyingReader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.content.read(buffer)?;
        self.hash_and_check(&buffer[..count]).map(|()| count)
    }
}

impl<R: Seek> Seek for VerifyingReader<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = self.content.seek(to)?;
        self.seen = (position == 0).then(|| (Sha256::new(), 0));
        Ok(position)
    }
}

/// A temporary file that collects a content and hashes it, before it is stored. Dropping it removes the file.
pub struct Spool {
    pub(super) file: NamedTempFile,
    hasher: Sha256,
    len: u64,
}

impl Spool {
    pub(super) fn new(file: NamedTempFile) -> Self {
        Self { file, hasher: Sha256::new(), len: 0 }
    }

    /// Writes a whole content to the spool, which must be empty.
    pub fn filled_with(mut self, content: &HashedContent) -> io::Result<Self> {
        debug_assert_eq!(self.len, 0);
        self.file.write_all(content.bytes)?;
        Ok(Self { hasher: content.hasher.clone(), len: content.bytes.len() as u64, ..self })
    }

    /// The hash of what has been written so far.
    pub fn hash(&self) -> ContentHash {
        ContentHash::from_digest(&self.hasher.clone().finalize())
    }

    pub fn len(&self) -> u64 {
        self.len
    }

    /// Opens a reader at the start of what was written. It is independent of other readers.
    pub fn reopen(&self) -> io::Result<std::fs::File> {
        self.file.reopen()
    }

    /// Turns the spool into a reader of what was written, instead of storing it.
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
