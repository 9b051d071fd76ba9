//! The cryptography behind every TLS connection, as a server and as a client.

use rustls::crypto::CryptoProvider;

/// Returns ring's provider. ring compiles in a twelfth of the time of aws-lc, but has no post-quantum key exchange.
#[expect(deprecated, reason = "rustls deprecates ring for that lack alone, which the manual states")]
pub fn provider() -> CryptoProvider {
    rustls::crypto::ring::default_provider()
}
