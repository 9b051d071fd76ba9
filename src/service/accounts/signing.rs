//! Signed values that a client carries but cannot change, such as the permit in a file URL.

use hmac::{Hmac, KeyInit, Mac};
use serde::Serialize;
use serde::de::DeserializeOwned;
use sha2::Sha256;

use crate::base::error::{Error, Result};
use crate::base::random;

/// Signs values with HMAC-SHA256, and verifies them. The values are not encrypted.
pub struct Signer(Hmac<Sha256>);

impl Signer {
    /// Uses the key that all servers of a store share. Without one it makes a key that is never stored, so signatures
    /// end with the process.
    pub fn new(shared_key: Option<&[u8]>) -> Result<Self> {
        Hmac::new_from_slice(shared_key.unwrap_or(&random::bytes::<32>()?)).map(Self).map_err(Error::server)
    }

    /// Returns the value and its signature, as text that needs no escaping in a URL.
    pub fn sign(&self, statement: &impl Serialize) -> Result<String> {
        let json = serde_json::to_vec(statement).map_err(Error::server)?;
        let signature = self.0.clone().chain_update(&json).finalize().into_bytes();
        Ok(format!("{}.{}", hex::encode(&json), hex::encode(signature)))
    }

    pub fn verify<T: DeserializeOwned>(&self, signed: &str) -> Option<T> {
        let (json, signature) = signed.split_once('.')?;
        let json = hex::decode(json).ok()?;
        self.0.clone().chain_update(&json).verify_slice(&hex::decode(signature).ok()?).ok()?;
        serde_json::from_slice(&json).ok()
    }
}
