//! The TLS settings for the database, from libpq's parameters `sslmode`, `sslrootcert`, `sslcert` and `sslkey`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{verify_server_cert_signed_by_trust_anchor, verify_server_name};
use rustls::crypto::{self, WebPkiSupportedAlgorithms};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{ClientConfig, DigitallySignedStruct, RootCertStore, SignatureScheme};
use tokio_postgres::config::SslMode;

use crate::base::error::{Error, Result};

/// Where operating systems keep their trusted CA certificates.
const SYSTEM_CA_FILES: [&str; 3] =
    ["/etc/ssl/certs/ca-certificates.crt", "/etc/pki/tls/certs/ca-bundle.crt", "/etc/ssl/cert.pem"];

/// Builds the TLS settings. `parameter` looks up one of libpq's parameters by name.
pub fn configure(parameter: &dyn Fn(&str) -> Option<String>) -> Result<(SslMode, ClientConfig)> {
    let named_root = parameter("sslrootcert");
    let is_system = named_root.as_deref() == Some("system");
    let name =
        parameter("sslmode").unwrap_or_else(|| if is_system { "verify-full" } else { "prefer" }.into());
    let mode = match name.as_str() {
        "disable" => SslMode::Disable,
        "allow" | "prefer" => SslMode::Prefer,
        "require" | "verify-ca" | "verify-full" => SslMode::Require,
        _ => {
            return Err(Error::invalid(
                "sslmode is disable, allow, prefer, require, verify-ca or verify-full",
            ));
        }
    };
    let checks_name = name == "verify-full";
    let root = match named_root {
        Some(_) if is_system && !checks_name => {
            return Err(Error::invalid("sslrootcert=system needs sslmode=verify-full"));
        }
        _ if mode == SslMode::Disable => None,
        Some(_) if is_system => {
            let named = std::env::var_os("SSL_CERT_FILE").map(PathBuf::from);
            named.or_else(|| SYSTEM_CA_FILES.iter().map(PathBuf::from).find(|file| file.exists()))
        }
        Some(file) => Some(file.into()),
        None => {
            std::env::home_dir().map(|home| home.join(".postgresql/root.crt")).filter(|file| file.exists())
        }
    };
    if root.is_none() && name.starts_with("verify-") {
        return Err(Error::invalid(format_args!(
            "sslmode={name} needs a file of authorities: sslrootcert=FILE"
        )));
    }

    let provider = crate::base::tls::provider();
    let trusted = root.as_deref().map(certificates).transpose()?.unwrap_or_default();
    let mut authorities = RootCertStore::empty();
    authorities.add_parsable_certificates(trusted.iter().cloned());
    let verifier = CertificateVerifier {
        trusted,
        authorities,
        checks_name,
        algorithms: provider.signature_verification_algorithms,
    };
    let builder = ClientConfig::builder_with_provider(provider.into())
        .with_safe_default_protocol_versions()
        .map_err(Error::server)?
        .dangerous()
        .with_custom_certificate_verifier(Arc::new(verifier));
    let mut config = match (parameter("sslcert"), parameter("sslkey")) {
        (None, None) => builder.with_no_client_auth(),
        (Some(chain), Some(key)) => {
            let key = PrivateKeyDer::from_pem_file(&key).map_err(|error| Error::invalid(error).at(key))?;
            builder.with_client_auth_cert(certificates(chain.as_ref())?, key).map_err(Error::invalid)?
        }
        _ => return Err(Error::invalid("sslcert and sslkey go together")),
    };
    config.alpn_protocols = vec![b"postgresql".to_vec()];
    Ok((mode, config))
}

fn certificates(file: &Path) -> Result<Vec<CertificateDer<'static>>> {
    match CertificateDer::pem_file_iter(file).and_then(Iterator::collect::<Result<Vec<_>, _>>) {
        Ok(found) if found.is_empty() => Err(Error::invalid("it holds no certificate in PEM")),
        found => found.map_err(Error::invalid),
    }
    .map_err(|error| error.at(file.display()))
}

/// The verifier of the server's certificate. As in libpq, it checks the chain whenever there is a CA file, and the host
/// name only for `verify-full`.
#[derive(Debug)]
struct CertificateVerifier {
    trusted: Vec<CertificateDer<'static>>,
    authorities: RootCertStore,
    checks_name: bool,
    algorithms: WebPkiSupportedAlgorithms,
}

impl ServerCertVerifier for CertificateVerifier {
    fn verify_server_cert(
        &self,
        own: &CertificateDer,
        chain: &[CertificateDer],
        name: &ServerName,
        _ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        let parsed = ParsedCertificate::try_from(own)?;
        // A self-signed certificate is its own authority.
        if !self.trusted.is_empty() && !self.trusted.contains(own) {
            verify_server_cert_signed_by_trust_anchor(
                &parsed,
                &self.authorities,
                chain,
                now,
                self.algorithms.all,
            )?;
        }
        if self.checks_name {
            verify_server_name(&parsed, name)?;
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        own: &CertificateDer,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        crypto::verify_tls12_signature(message, own, signature, &self.algorithms)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        own: &CertificateDer,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        crypto::verify_tls13_signature(message, own, signature, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}
