//! The certificate for HTTPS: the user's, or one that is made once and kept in the data directory.

use std::fs::{self, File};
use std::io::{self, Write};
use std::net::IpAddr;
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;
use std::sync::Arc;

use model::{Timestamp, Web, WebSecurity};
use rcgen::{CertificateParams, DnType, ExtendedKeyUsagePurpose, KeyPair};
use sha2::{Digest, Sha256};
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio_rustls::rustls::{self, ServerConfig};
use x509_cert::der::Decode;

use crate::WebError;

const CERTIFICATE_FILE: &str = "certificate.pem";
const KEY_FILE: &str = "certificate-key.pem";
const MAX_PEM_BYTES: u64 = 1 << 20;

#[derive(Clone)]
pub struct Tls {
    pub acceptor: TlsAcceptor,
    pub expires: Option<Timestamp>,
}

/// `None` for plain HTTP.
pub fn load(web: &Web, data: &Path) -> Result<Option<Tls>, WebError> {
    let (chain_path, key_path) = match &web.security {
        WebSecurity::Plain => return Ok(None),
        WebSecurity::Certificate { chain, key } => (chain.clone(), key.clone()),
        WebSecurity::GeneratedCertificate => {
            let (chain, key) = (data.join(CERTIFICATE_FILE), data.join(KEY_FILE));
            if !chain.exists() {
                generate(web.address.ip(), &chain, &key).map_err(|error| {
                    WebError(format!("No certificate could be made in {}: {error}.", data.display()))
                })?;
            }
            (chain, key)
        }
    };
    let holds_no =
        |path: &Path, what: &str| WebError(format!("{} holds no {what} in PEM form.", path.display()));
    let chain = CertificateDer::pem_slice_iter(&read(&chain_path)?).collect::<Result<Vec<_>, _>>();
    let chain =
        chain.ok().filter(|chain| !chain.is_empty()).ok_or_else(|| holds_no(&chain_path, "certificate"))?;
    // The parser's error may quote the file, so it is left out.
    let key = PrivateKeyDer::from_pem_slice(&read(&key_path)?)
        .map_err(|_| holds_no(&key_path, "unencrypted private key"))?;
    let certificate = x509_cert::Certificate::from_der(&chain[0]).ok();
    let expires = certificate
        .map(|parsed| Timestamp(0) + parsed.tbs_certificate().validity().not_after.to_unix_duration());
    let fingerprint = hex::encode(Sha256::digest(&chain[0]));

    #[expect(deprecated, reason = "ring has no post-quantum key exchange, but builds quickly and anywhere")]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let config = ServerConfig::builder_with_provider(provider)
        .with_safe_default_protocol_versions()
        .and_then(|builder| builder.with_no_client_auth().with_single_cert(chain, key))
        .map_err(|error| {
            let (chain, key) = (chain_path.display(), key_path.display());
            WebError(match error {
                rustls::Error::InconsistentKeys(_) => {
                    format!("The key in {key} does not belong to the first certificate in {chain}.")
                }
                _ => format!("{chain} and {key} cannot be used: {error}."),
            })
        })?;
    tracing::info!("HTTPS uses {}, whose SHA-256 fingerprint is {fingerprint}.", chain_path.display());
    Ok(Some(Tls { acceptor: Arc::new(config).into(), expires }))
}

/// When the host's certificate ends, if it has one yet. It makes none.
pub fn inspect_certificate(web: &Web, data: &Path) -> Result<Option<Timestamp>, WebError> {
    if web.security == WebSecurity::GeneratedCertificate && !data.join(CERTIFICATE_FILE).exists() {
        return Ok(None);
    }
    Ok(load(web, data)?.and_then(|tls| tls.expires))
}

fn read(path: &Path) -> Result<Vec<u8>, WebError> {
    transport::tls::read_pem(path, MAX_PEM_BYTES).map_err(WebError)
}

/// It never expires: people trust it by its fingerprint, and a plant must not go dark on a date.
fn generate(address: IpAddr, chain_path: &Path, key_path: &Path) -> Result<(), Box<dyn std::error::Error>> {
    let machine = rustix::system::uname().nodename().to_string_lossy().into_owned();
    let mut names = vec!["localhost".to_owned(), "127.0.0.1".into(), "::1".into()];
    names.extend(Some(machine.clone()).filter(|name| name.is_ascii() && !name.is_empty()));
    names.extend((!address.is_unspecified()).then(|| address.to_string()));
    let mut params = CertificateParams::new(names)?;
    params.distinguished_name.push(DnType::CommonName, format!("Plantward on {machine}"));
    params.extended_key_usages.push(ExtendedKeyUsagePurpose::ServerAuth);
    let key = KeyPair::generate()?;
    let certificate = params.self_signed(&key)?;
    // The certificate comes last, since its presence says that both are there.
    write_whole(key_path, &key.serialize_pem())?;
    Ok(write_whole(chain_path, &certificate.pem())?)
}

fn write_whole(path: &Path, text: &str) -> io::Result<()> {
    let draft = path.with_extension("new");
    let mut file = File::options().write(true).create(true).truncate(true).mode(0o600).open(&draft)?;
    file.write_all(text.as_bytes())?;
    file.sync_all()?;
    fs::rename(draft, path)
}
