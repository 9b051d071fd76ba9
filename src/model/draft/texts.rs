//! A small cache that lets equal texts share their memory, if they occur close together in a file.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use lean_string::LeanStr;

/// A table of this size stays in the processor's cache. A table of all texts would mostly hold ids, which never
/// recur.
const SLOTS: usize = 1 << 12;

/// A fixed table of recent texts and their hashes. A new text replaces the one in its slot.
pub struct TextInterner(Vec<(u64, LeanStr)>);

impl Default for TextInterner {
    fn default() -> Self {
        Self(vec![(0, LeanStr::new()); SLOTS])
    }
}

impl TextInterner {
    /// Returns `text` as a `LeanStr` that shares the memory of a recent equal text. A short text is stored inline,
    /// and bypasses the table.
    #[inline]
    pub fn intern(&mut self, text: &str) -> LeanStr {
        if text.len() <= size_of::<LeanStr>() {
            return text.into();
        }
        let hash = FixedState::default().hash_one(text);
        let slot = &mut self.0[hash as usize % SLOTS];
        if slot.0 != hash || slot.1 != text {
            *slot = (hash, text.into());
        }
        slot.1.clone()
    }
}
