//! The server's TLS configuration, read from PEM files.

use std::path::Path;

use rustls::ServerConfig;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};

use crate::base::error::{Error, Result};
use crate::service::settings::ServerSettings;

/// Loads the certificate and the key. Returns `None` if the settings ask for plain HTTP.
pub fn config(settings: &ServerSettings) -> Result<Option<ServerConfig>> {
    let (certificate, key) = match (&settings.tls_certificate, &settings.tls_key) {
        (Some(certificate), Some(key)) => (certificate, key),
        (None, None) => return Ok(None),
        _ => return Err(Error::invalid("TLS needs both server.tls_certificate and server.tls_key")),
    };
    let unreadable = |file: &Path, error| Error::invalid(error).at(file.display());
    let chain = CertificateDer::pem_file_iter(certificate)
        .and_then(Iterator::collect)
        .map_err(|error| unreadable(certificate, error))?;
    let private_key = PrivateKeyDer::from_pem_file(key).map_err(|error| unreadable(key, error))?;
    let config = ServerConfig::builder_with_provider(crate::base::tls::provider().into())
        .with_safe_default_protocol_versions()
        .and_then(|builder| builder.with_no_client_auth().with_single_cert(chain, private_key));
    config.map(Some).map_err(|error| {
        Error::invalid(format_args!(
            "{} and {} cannot serve TLS: {error}",
            certificate.display(),
            key.display()
        ))
    })
}
