//! Bytes to drafts, and selections to bytes. Nothing here knows the store, users or HTTP.

pub mod archive;
pub mod container;
pub mod detect;
pub mod encoding;
pub mod part21;
pub mod xml;

use crate::limits::Limits;

/// What every loader is given besides the bytes.
#[derive(Clone, Copy)]
pub struct ReadOptions<'a> {
    pub limits: &'a Limits,
    /// Overrides the guess for text whose encoding the file does not declare.
    pub encoding: Option<&'a str>,
    /// Told now and then how many bytes have been read.
    pub progress: &'a (dyn Fn(u64) + Sync),
}

impl<'a> ReadOptions<'a> {
    pub fn new(limits: &'a Limits) -> Self {
        Self { limits, encoding: None, progress: &|_| {} }
    }
}
