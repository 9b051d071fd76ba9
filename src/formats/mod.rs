//! Bytes to drafts, and selections to bytes. Nothing here knows the store, users or HTTP.

pub mod ap242;
pub mod archive;
pub mod container;
pub mod csv;
pub mod detect;
pub mod encoding;
pub mod package;
pub mod part21;
pub mod xml;

use crate::base::bytes::Bytes;
use crate::base::limits::Limits;

/// What every loader is given besides the bytes.
#[derive(Clone, Copy)]
pub struct ReadOptions<'a> {
    pub limits: &'a Limits,
    /// Overrides the guess for text whose encoding the file does not declare.
    pub encoding: Option<&'a str>,
    /// Told now and then how many bytes have been read.
    pub progress: &'a (dyn Fn(u64) + Sync),
    /// The bytes of a file that this one names, for a loader that must look up what a uuid stands for.
    pub neighbour: &'a dyn Fn(&str) -> Option<Bytes>,
}

impl<'a> ReadOptions<'a> {
    pub fn new(limits: &'a Limits) -> Self {
        Self { limits, encoding: None, progress: &|_| {}, neighbour: &|_| None }
    }
}
