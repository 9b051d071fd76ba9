//! The conversion of byte offsets to line numbers.

use std::iter;
use std::sync::OnceLock;

use memchr::memchr;

const BLOCK_BYTES: usize = 128;

/// A table for finding the line of an offset. It takes four bytes for each block of the file, and is built on first
/// use.
pub struct LineIndex<'a> {
    bytes: &'a [u8],
    line_end: u8,
    /// The line in which each block starts.
    starts: OnceLock<Vec<u32>>,
}

impl<'a> LineIndex<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let line_end = if memchr(b'\n', bytes).is_some() { b'\n' } else { b'\r' };
        Self { bytes, line_end, starts: OnceLock::new() }
    }

    /// Returns the line in which each block starts. The first call reads the whole file.
    #[inline]
    pub fn block_start_lines(&self) -> &[u32] {
        self.starts.get_or_init(|| {
            let mut line = 1_u32;
            let ends = self.bytes.as_chunks::<BLOCK_BYTES>().0.iter().map(|block| {
                line = line.saturating_add(count(self.line_end, block, BLOCK_BYTES));
                line
            });
            iter::once(1).chain(ends).collect()
        })
    }

    pub fn line_at(&self, offset: usize) -> u32 {
        let offset = offset.min(self.bytes.len());
        let (rest, length) = (&self.bytes[offset / BLOCK_BYTES * BLOCK_BYTES..], offset % BLOCK_BYTES);
        // Only the last block is shorter, and a length that the compiler knows is quicker.
        let before = match rest.first_chunk::<BLOCK_BYTES>() {
            Some(block) => count(self.line_end, block, length),
            None => count(self.line_end, rest, length),
        };
        self.block_start_lines()[offset / BLOCK_BYTES].saturating_add(before)
    }
}

/// Counts `wanted` among the `first` bytes of a block. It has no branch, so the compiler can vectorize it.
#[inline]
fn count(wanted: u8, block: &[u8], first: usize) -> u32 {
    static WEIGHTS: [[u8; BLOCK_BYTES]; 2] = [[1; BLOCK_BYTES], [0; BLOCK_BYTES]];
    let weights = &WEIGHTS.as_flattened()[BLOCK_BYTES - first..][..BLOCK_BYTES];
    block.iter().zip(weights).map(|(&byte, weight)| u8::from(byte == wanted) & weight).sum::<u8>().into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_offset_is_in_the_line_that_counting_gives() {
        for (length, every) in [0, 1, 127, 128, 129, 256, 700].into_iter().flat_map(|n| [(n, 1), (n, 7)]) {
            let bytes = Vec::from_iter((0..length).map(|at| if at % every == 0 { b'\n' } else { b'a' }));
            let lines = LineIndex::new(&bytes);
            for offset in 0..length + 2 {
                let ends = bytes.iter().take(offset).filter(|&&byte| byte == b'\n').count();
                assert_eq!(lines.line_at(offset) as usize, 1 + ends, "at {offset} of {length}");
            }
        }
    }
}
