//! Turns an offset into a line number, for four bytes of memory per block of the file.

use memchr::{memchr, memchr_iter};

const BLOCK: usize = 512;

pub struct Lines<'a> {
    bytes: &'a [u8],
    line_end: u8,
    /// The line in which each block starts.
    starts: Vec<u32>,
}

impl<'a> Lines<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let line_end = if memchr(b'\n', bytes).is_some() { b'\n' } else { b'\r' };
        let mut lines = Self { bytes, line_end, starts: vec![1] };
        let mut line = 1_u32;
        for block in bytes.chunks_exact(BLOCK) {
            line = line.saturating_add(lines.ends_in(block));
            lines.starts.push(line);
        }
        lines
    }

    pub fn at(&self, offset: usize) -> u32 {
        let block = offset / BLOCK;
        self.starts[block].saturating_add(self.ends_in(&self.bytes[block * BLOCK..offset]))
    }

    fn ends_in(&self, block: &[u8]) -> u32 {
        memchr_iter(self.line_end, block).count() as u32
    }
}
