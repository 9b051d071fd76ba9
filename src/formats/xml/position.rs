//! Line and column numbers for messages, computed only when they are needed.

use std::fmt::{self, Display};

/// Bytes between two remembered positions.
const STRIDE: usize = 128;

/// A line and a column. Both count from 1, and the column counts characters.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

impl Position {
    const START: Self = Self { line: 1, column: 1 };

    pub(super) fn of(source: &str, offset: usize) -> Self {
        Self::START.advanced(source, 0, offset)
    }

    /// Returns the position at the offset `to`, given that `self` is the position at `from`.
    fn advanced(mut self, source: &str, from: usize, to: usize) -> Self {
        let bytes = source.as_bytes();
        for offset in from..to.min(bytes.len()) {
            match bytes[offset] {
                b'\r' if bytes.get(offset + 1) == Some(&b'\n') => {}
                b'\r' | b'\n' => self = Self { line: self.line.saturating_add(1), column: 1 },
                0x80..0xc0 => {}
                _ => self.column = self.column.saturating_add(1),
            }
        }
        self
    }
}

impl Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "line {}, column {}", self.line, self.column)
    }
}

/// An index of the position of every [`STRIDE`]th byte of a text, so that a look-up scans only a few bytes.
pub(super) struct PositionIndex(Vec<Position>);

impl PositionIndex {
    pub fn of(source: &str) -> Self {
        let mut next = Position::START;
        let mark = |from| {
            let here = next;
            next = here.advanced(source, from, from + STRIDE);
            here
        };
        Self((0..=source.len()).step_by(STRIDE).map(mark).collect())
    }

    pub fn at(&self, source: &str, offset: usize) -> Position {
        self.0[offset / STRIDE].advanced(source, offset - offset % STRIDE, offset)
    }
}
