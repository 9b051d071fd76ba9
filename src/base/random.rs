//! Unguessable values, from the operating system.

use crate::base::error::{Error, Result};

pub fn bytes<const N: usize>() -> Result<[u8; N]> {
    let mut bytes = [0; N];
    getrandom::fill(&mut bytes).map_err(|error| Error::server(format_args!("no random numbers: {error}")))?;
    Ok(bytes)
}

/// Returns 128 random bits, in hexadecimal.
pub fn token() -> Result<String> {
    bytes::<16>().map(hex::encode)
}
