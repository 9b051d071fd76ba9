//! Finds an attribute in the bytes of an entity, and remembers those that it passed on the way.

use super::kind::Slot;
use super::lexer::{Lexer, Token};

/// More than almost any entity has.
const REMEMBERED: usize = 12;

/// How far one parameter list has been read. Mapping code asks for the same few entities again and again.
#[derive(Clone, Copy, Default)]
pub struct Cursor {
    /// The offset of the entity, and the part of it.
    list: (usize, usize),
    offsets: [usize; REMEMBERED],
    known: usize,
}

impl Cursor {
    /// The offset of an attribute. `lexer` stands at the first parenthesis of its entity.
    pub fn find(&mut self, mut lexer: Lexer, slot: &Slot, is_complex: bool) -> Option<usize> {
        let list = (lexer.position(), slot.part);
        if self.list != list {
            lexer.token();
            if is_complex {
                enter_part(&mut lexer, slot.part);
            }
            (self.list, self.offsets[0], self.known) = (list, lexer.position(), 1);
        }
        if slot.position < self.known {
            return Some(self.offsets[slot.position]);
        }
        lexer.go_to(self.offsets[self.known - 1]);
        for position in self.known..=slot.position {
            if !lexer.next_member() {
                return None;
            } else if let Some(offset) = self.offsets.get_mut(position) {
                (*offset, self.known) = (lexer.position(), position + 1);
            }
        }
        Some(lexer.position())
    }
}

/// Goes to the first parameter of a part of a complex instance.
fn enter_part(lexer: &mut Lexer, part: usize) {
    for passed in 0..=part {
        while passed > 0 && lexer.next_member() {}
        while !matches!(lexer.token(), Token::Open | Token::End) {}
    }
}
