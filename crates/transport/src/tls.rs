//! Encrypted connections, and which certificates they trust.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use model::is_loopback_host;
use tokio_rustls::TlsConnector;
use tokio_rustls::client::TlsStream;
use tokio_rustls::rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use tokio_rustls::rustls::crypto::{self, WebPkiSupportedAlgorithms};
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName, UnixTime};
use tokio_rustls::rustls::{ClientConfig, DigitallySignedStruct, Error, RootCertStore, SignatureScheme};

use crate::{Duplex, Failure, Wire, broken, off_thread, read_bytes};

const MAX_PEM_BYTES: u64 = 4 << 20;

/// Paths of PEM files. They are read anew for each connection, so a renewed one counts at once.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Terms {
    /// Authorities in place of the system's.
    pub ca: Option<PathBuf>,
    /// The server's own certificate, in place of any authority and name.
    pub pinned: Option<PathBuf>,
    /// Our certificate and its key.
    pub identity: Option<[PathBuf; 2]>,
}

impl From<Option<PathBuf>> for Terms {
    fn from(ca: Option<PathBuf>) -> Self {
        Self { ca, ..Self::default() }
    }
}

impl Terms {
    /// Only loopback is reached unencrypted without asking.
    pub fn unless_plain(self, host: &str, plain_text: bool) -> Option<Self> {
        (!plain_text && (self != Self::default() || !is_loopback_host(host))).then_some(self)
    }
}

#[expect(deprecated, reason = "ring has no post-quantum key exchange, but builds quickly and anywhere")]
pub(crate) fn provider() -> Arc<crypto::CryptoProvider> {
    Arc::new(crypto::ring::default_provider())
}

pub async fn secure(
    stream: impl Duplex + 'static,
    host: &str,
    terms: Option<Terms>,
) -> Result<Wire, Failure> {
    Ok(match terms {
        Some(terms) => Box::new(encrypt(stream, host, terms).await?),
        None => Box::new(stream),
    })
}

pub async fn encrypt<S: Duplex>(
    stream: S,
    host: &str,
    terms: impl Into<Terms>,
) -> Result<TlsStream<S>, Failure> {
    let Terms { ca, pinned, identity } = terms.into();
    let provider = provider();
    let algorithms = provider.signature_verification_algorithms;
    let builder = ClientConfig::builder_with_provider(provider).with_safe_default_protocol_versions();
    let builder = match pinned {
        Some(path) => {
            let pin = Pin { certificates: off_thread(move || read_certificates(&path)).await?, algorithms };
            builder.map_err(broken)?.dangerous().with_custom_certificate_verifier(Arc::new(pin))
        }
        None => {
            let mut roots = RootCertStore::empty();
            roots.add_parsable_certificates(authorities(ca).await?);
            builder.map_err(broken)?.with_root_certificates(roots)
        }
    };
    let config = match identity {
        Some([chain, key]) => {
            let (chain, key) = off_thread(move || Ok((read_certificates(&chain)?, read_key(&key)?))).await?;
            let unfit =
                |error| Failure::passing(format!("The certificate and its key cannot be used: {error}."));
            builder.with_client_auth_cert(chain, key).map_err(unfit)?
        }
        None => builder.with_no_client_auth(),
    };
    let name = ServerName::try_from(host.to_owned()).map_err(broken)?;
    TlsConnector::from(Arc::new(config)).connect(name, stream).await.map_err(broken)
}

/// Those in `ca`, or else the system's.
pub async fn authorities(ca: Option<PathBuf>) -> Result<Vec<CertificateDer<'static>>, Failure> {
    off_thread(move || match ca {
        Some(path) => read_authorities(&path),
        None => usable(rustls_native_certs::load_native_certs().certs).ok_or_else(|| {
            "The system has no certificate authorities. Install them, or name one with `ca`.".into()
        }),
    })
    .await
}

pub fn read_authorities(path: &Path) -> Result<Vec<CertificateDer<'static>>, String> {
    usable(read_certificates(path)?).ok_or_else(|| no_certificate(path))
}

pub fn read_pem(path: &Path, max_bytes: u64) -> Result<Vec<u8>, String> {
    read_bytes(path, max_bytes).map(|file| tidy_pem(&file))
}

/// Without what an editor or a paste from a mail adds: a byte order mark, indents and empty lines.
pub(crate) fn tidy_pem(file: &[u8]) -> Vec<u8> {
    let text = String::from_utf8_lossy(file);
    let lines = text
        .trim_start_matches('\u{feff}')
        .split(['\r', '\n'])
        .map(str::trim)
        .filter(|line| !line.is_empty());
    lines.flat_map(|line| line.bytes().chain([b'\n'])).collect()
}

fn read_certificates(path: &Path) -> Result<Vec<CertificateDer<'static>>, String> {
    let found: Vec<_> = CertificateDer::pem_slice_iter(&read_pem(path, MAX_PEM_BYTES)?).flatten().collect();
    (!found.is_empty()).then_some(found).ok_or_else(|| no_certificate(path))
}

fn no_certificate(path: &Path) -> String {
    format!("The file {} holds no PEM certificate.", path.display())
}

fn read_key(path: &Path) -> Result<PrivateKeyDer<'static>, String> {
    PrivateKeyDer::from_pem_slice(&read_pem(path, MAX_PEM_BYTES)?)
        .map_err(|_| format!("The file {} holds no PEM key without a passphrase.", path.display()))
}

fn usable(mut certificates: Vec<CertificateDer<'static>>) -> Option<Vec<CertificateDer<'static>>> {
    certificates.retain(|certificate| RootCertStore::empty().add(certificate.clone()).is_ok());
    (!certificates.is_empty()).then_some(certificates)
}

/// Devices often have a self-signed certificate that names no address. The server must still prove its key.
#[derive(Debug)]
struct Pin {
    certificates: Vec<CertificateDer<'static>>,
    algorithms: WebPkiSupportedAlgorithms,
}

impl ServerCertVerifier for Pin {
    fn verify_server_cert(
        &self,
        shown: &CertificateDer,
        _: &[CertificateDer],
        _: &ServerName,
        _: &[u8],
        _: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        let other = || Error::General("the server shows another certificate than server_certificate".into());
        self.certificates.iter().any(|own| own == shown).then(ServerCertVerified::assertion).ok_or_else(other)
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        crypto::verify_tls12_signature(message, certificate, signature, &self.algorithms)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        crypto::verify_tls13_signature(message, certificate, signature, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_loopback_is_reached_unencrypted_without_asking() {
        let is_encrypted = |ca: Option<&str>, host, plain| {
            Terms::from(ca.map(Into::into)).unless_plain(host, plain).is_some()
        };
        assert!(
            is_encrypted(None, "db.example.org", false) && is_encrypted(None, "127.0.0.1.example.org", false)
        );
        assert!(!is_encrypted(None, "localhost", false) && !is_encrypted(None, "::1", false));
        assert!(is_encrypted(Some("ca.pem"), "localhost", false));
        assert!(!is_encrypted(None, "db.example.org", true));
    }
}
