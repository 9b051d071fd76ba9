//! Turns an offset into a line number, for four bytes of memory per block of the file.

use std::iter;

use memchr::{memchr, memchr_iter};

const BLOCK: usize = 128;

pub struct Lines<'a> {
    bytes: &'a [u8],
    line_end: u8,
    /// The line in which each block starts.
    starts: Vec<u32>,
}

impl<'a> Lines<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let line_end = if memchr(b'\n', bytes).is_some() { b'\n' } else { b'\r' };
        let mut line = 1_u32;
        let ends = bytes.as_chunks::<BLOCK>().0.iter().map(|block| {
            line = line.saturating_add(count(line_end, block));
            line
        });
        Self { bytes, line_end, starts: iter::once(1).chain(ends).collect() }
    }

    pub fn at(&self, offset: usize) -> u32 {
        let before = self.bytes.get(..offset).unwrap_or(self.bytes);
        let (blocks, rest) = before.as_chunks::<BLOCK>();
        self.starts[blocks.len()].saturating_add(count(self.line_end, rest))
    }
}

fn count(byte: u8, block: &[u8]) -> u32 {
    memchr_iter(byte, block).count() as u32
}
