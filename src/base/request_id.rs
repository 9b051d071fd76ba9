//! The id that ties a response to the log lines of its request.

use std::cell::Cell;
use std::hash::{BuildHasher, RandomState};

const MAX_LEN: usize = 64;

tokio::task_local! {
    static CURRENT: RequestId;
}

/// The id of one request. It has only letters, digits, `-`, `_` and `.`, so it needs no escaping in a header, XML,
/// JSON or a log.
#[derive(Clone, Copy)]
pub struct RequestId {
    bytes: [u8; MAX_LEN],
    length: usize,
}

impl RequestId {
    /// Makes a new id that looks random, without a lock or a system call. Do not use it as a secret.
    pub fn generate() -> Self {
        thread_local!(static SOURCE: (RandomState, Cell<u64>) = Default::default());
        let number = SOURCE.with(|(key, count)| key.hash_one(count.replace(count.get() + 1)));
        let digit = |place: usize| b"0123456789abcdef"[(number >> (place % 16 * 4)) as usize % 16];
        Self { bytes: std::array::from_fn(digit), length: 16 }
    }

    /// Accepts the id that a proxy has sent, if it has 1 to 64 of the allowed characters.
    pub fn parse(text: &[u8]) -> Option<Self> {
        let mut bytes = [0; MAX_LEN];
        bytes.get_mut(..text.len())?.copy_from_slice(text);
        let is_harmless = text.iter().all(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(byte));
        (is_harmless && !text.is_empty()).then_some(Self { bytes, length: text.len() })
    }

    /// The id of the request that this task or thread works for.
    pub fn current() -> Option<Self> {
        CURRENT.try_with(|id| *id).ok()
    }

    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes[..self.length]
    }

    pub fn as_str(&self) -> &str {
        str::from_utf8(self.as_bytes()).unwrap_or_default()
    }

    /// Makes this the current id while `work` runs.
    pub fn scope<F: Future>(self, work: F) -> impl Future<Output = F::Output> {
        CURRENT.scope(self, work)
    }

    /// Like [`Self::scope`], for a closure.
    pub fn sync_scope<T>(self, work: impl FnOnce() -> T) -> T {
        CURRENT.sync_scope(self, work)
    }
}

/// Wraps `work` so that it keeps the current id when it runs on another thread.
pub fn propagate<T>(work: impl FnOnce() -> T) -> impl FnOnce() -> T {
    let id = RequestId::current();
    move || match id {
        Some(id) => id.sync_scope(work),
        None => work(),
    }
}
