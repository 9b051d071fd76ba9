//! Turns an offset into a line number, for four bytes of memory per block of the file.

use memchr::memchr;

/// Less than 256, so that a block is counted in bytes, many at a time.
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
        let mut lines = Self { bytes, line_end, starts: Vec::with_capacity(bytes.len() / BLOCK + 1) };
        lines.starts.push(1);
        let mut line = 1_u32;
        for block in bytes.as_chunks::<BLOCK>().0 {
            line = line.saturating_add(lines.ends_in(block, BLOCK));
            lines.starts.push(line);
        }
        lines
    }

    pub fn at(&self, offset: usize) -> u32 {
        let (block, length) = (offset / BLOCK, offset % BLOCK);
        let rest = &self.bytes[block * BLOCK..];
        let ends = rest
            .first_chunk::<BLOCK>()
            .map_or_else(|| self.ends_in(rest, length), |whole| self.ends_in(whole, length));
        self.starts[block].saturating_add(ends)
    }

    /// Looks at all of the block, since a loop of a fixed length is quicker than a shorter one.
    #[inline(always)]
    fn ends_in(&self, block: &[u8], length: usize) -> u32 {
        let is_end =
            |(index, &byte): (usize, &u8)| u8::from((byte == self.line_end) & ((index as u8) < length as u8));
        block.iter().enumerate().map(is_end).fold(0, u8::wrapping_add).into()
    }
}
