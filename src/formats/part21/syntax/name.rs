//! Hashed names of entity types and attributes. The mapping looks names up millions of times, and numbers compare
//! faster.

/// The hash of a name. A test shows that no two names in `entities.txt` have the same one.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct NameHash(u64);

impl NameHash {
    /// Hashes the name of an entity type. A debug build checks that the type exists.
    #[inline]
    pub fn of_entity(ty: &str) -> Self {
        debug_assert!(super::schema::Declaration::named(ty).is_some(), "entities.txt has no entity {ty}");
        Self::of(ty)
    }

    #[inline]
    pub fn of(name: &str) -> Self {
        let bytes = name.as_bytes();
        let Some(last) = bytes.last_chunk() else {
            return Self(bytes.iter().fold(0, |word, &byte| word << 8 | u64::from(byte)));
        };
        let mix = |hash: u64, word: &[u8; 8]| {
            (hash.rotate_left(29) ^ u64::from_le_bytes(*word)).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        };
        Self(mix(bytes.as_chunks().0.iter().fold(bytes.len() as u64, mix), last))
    }
}
