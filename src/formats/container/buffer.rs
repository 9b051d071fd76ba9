//! Gathers the many short parts of a container. Unlike that of a `Vec`, its length stays in a register.

use crate::formats::xml::escape;

/// What has been gathered goes to the output once it is longer than this.
pub const SIZE: usize = 512;

/// The longest part that is gathered.
const PART: usize = 64;

pub struct Room([u8; SIZE + PART]);

/// It is quick only while the functions that take it are inlined.
pub struct Buffer<'a> {
    room: &'a mut Room,
    len: usize,
    out: &'a mut Vec<u8>,
}

impl Default for Room {
    fn default() -> Self {
        Self([0; SIZE + PART])
    }
}

impl<'a> Buffer<'a> {
    pub fn before(out: &'a mut Vec<u8>, room: &'a mut Room) -> Self {
        Self { room, len: 0, out }
    }

    /// The length of the output, without what is still gathered.
    pub fn passed_on(&self) -> usize {
        self.out.len()
    }

    /// The output, with all that has been gathered.
    pub fn flush(&mut self) -> &mut Vec<u8> {
        pass_on(self.room, std::mem::take(&mut self.len), self.out);
        self.out
    }

    /// Adds the first `len` bytes. A copy of a fixed length takes a few instructions, and any other a call.
    pub fn block<const N: usize>(&mut self, block: &[u8; N], len: usize) {
        self.free()[..N].copy_from_slice(block);
        self.len += len;
    }

    /// Adds the content of an element.
    pub fn text(&mut self, text: &str) {
        if self.free().get_mut(..text.len()).is_some_and(|place| escape::copy_plain(text, place)) {
            self.len += text.len();
        } else {
            escape::text(self.flush(), text);
        }
    }

    fn free(&mut self) -> &mut [u8] {
        if self.len > SIZE {
            self.flush();
        }
        &mut self.room.0[self.len..][..PART]
    }
}

#[cold]
#[inline(never)]
fn pass_on(room: &Room, len: usize, out: &mut Vec<u8>) {
    out.extend_from_slice(&room.0[..len]);
}
