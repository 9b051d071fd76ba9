//! Lets equal texts share their memory, if they follow each other closely enough.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use lean_string::LeanStr;

/// A table of this size stays in the processor's cache. One of all texts would mostly hold ids, which never recur.
const SLOTS: usize = 1 << 12;

/// By the remainder of its hash, the latest text with that hash.
pub struct Texts(Vec<(u64, LeanStr)>);

impl Default for Texts {
    fn default() -> Self {
        Self(vec![(0, LeanStr::new()); SLOTS])
    }
}

impl Texts {
    /// A short one lies in its value, and has nothing to share.
    #[inline]
    pub fn share(&mut self, text: &str) -> LeanStr {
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
