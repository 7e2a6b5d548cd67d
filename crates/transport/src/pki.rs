//! The host's OPC UA certificate, and those of its peers, as files in the data directory.
//!
//! The folders and the files' names are those that the OPC UA library looks for.

use std::fs::{self, DirBuilder};
use std::hash::{BuildHasher, RandomState};
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use model::{Certificate, Node, PeerCertificate, PeerKind, Timestamp, TrustList};
use opcua_crypto::{CertificateStore, X509, X509Data};
use parking_lot::Mutex;
use tokio_rustls::rustls::pki_types::CertificateDer;
use tokio_rustls::rustls::pki_types::pem::PemObject;

use crate::tls::tidy_pem;
use crate::{one_line, read_bytes};

pub const MAX_FILE_BYTES: u64 = 32 << 10;
const MAX_TRUSTED: usize = 1_000;
/// Anyone who reaches the port can add to these.
const MAX_STRANGERS: usize = 100;
const VALID_DAYS: u32 = 20 * 365;
const TRUSTED: &str = "trusted";
const REJECTED: &str = "rejected";

pub struct Pki {
    dir: PathBuf,
    /// The node's name, and the names and addresses under which it is reached.
    node: String,
    hosts: Vec<String>,
    /// What sets a host of a pair apart from the other.
    member: Option<String>,
    making: Mutex<()>,
    revoked_clients: AtomicU64,
}

impl Pki {
    /// Touches no file yet.
    pub fn of(data: &Path, node: &Node) -> Self {
        let served =
            node.opcua.iter().flat_map(|server| [server.name.clone(), server.address.ip().to_string()]);
        let hosts = served.filter(|host| !matches!(&**host, "" | "0.0.0.0" | "::" | "127.0.0.1")).collect();
        let dir = std::path::absolute(data).unwrap_or_else(|_| data.into()).join("opcua");
        Self {
            dir,
            node: node.name.to_string(),
            hosts,
            member: member(node),
            making: Mutex::new(()),
            revoked_clients: AtomicU64::new(0),
        }
    }

    pub fn machine_name() -> String {
        X509Data::computer_hostnames().into_iter().next().unwrap_or_else(|| "localhost".into())
    }

    /// The host's certificate and its key.
    pub fn own_files(&self) -> [PathBuf; 2] {
        ["own/cert.der", "private/private.pem"].map(|file| self.dir.join(file))
    }

    /// Where the library finds the trust list of `kind`. With `None`, a folder where it may note any peer.
    pub fn list(&self, kind: Option<PeerKind>) -> PathBuf {
        self.dir.join(kind.map_or("seen".into(), |kind| format!("{kind}s")))
    }

    /// For the library, with the host's own certificate, and no judgement of peers. May block.
    pub fn store(&self) -> Result<CertificateStore, String> {
        self.own_certificate()?;
        let [certificate, key] = self.own_files();
        let (mut store, ..) = CertificateStore::new_with_x509_data(
            &self.list(None),
            false,
            Some(&certificate),
            Some(&key),
            None::<X509Data>,
        );
        store.set_trust_unknown_certs(true);
        store.set_skip_verify_certs(true);
        Ok(store)
    }

    /// May block, for a second if the key must be made.
    pub fn own_certificate(&self) -> Result<X509, String> {
        let (_alone, [certificate, key]) = (self.making.lock(), self.own_files());
        if !certificate.exists() {
            DirBuilder::new()
                .recursive(true)
                .mode(0o700)
                .create(self.dir.join("private"))
                .map_err(unusable)?;
            // The certificate gets its name last, so that a crash leaves no half of the pair.
            let draft = certificate.with_extension("new");
            CertificateStore::create_certificate_and_key(&self.own_facts(), true, &draft, &key)?;
            let sync = |path| fs::File::open(path)?.sync_all();
            sync(&key).and(sync(&draft)).and_then(|()| fs::rename(&draft, &certificate)).map_err(unusable)?;
        }
        let unfit = |cause| format!("{cause} Remove {} to have a new one made.", certificate.display());
        CertificateStore::read_pkey(&key)
            .map_err(|_| unfit("The host's OPC UA key cannot be read.".into()))?;
        read(&certificate).map_err(unfit)
    }

    fn own_facts(&self) -> X509Data {
        let machine = Self::machine_name();
        let plain = |text: &str| text.replace(|c: char| !c.is_ascii_alphanumeric() && c != '.', "-");
        let owner: Vec<_> = [&self.node].into_iter().chain(&self.member).map(|name| plain(name)).collect();
        let uri = format!("urn:{}:plantward:{}", plain(&machine), owner.join(":"));
        let mut names = X509Data::alt_host_names(&uri, None, false, false, false);
        names.add_addresses(&[&[machine, "localhost".into(), "127.0.0.1".into()], &self.hosts[..]].concat());
        X509Data {
            key_size: 2048,
            common_name: format!("Plantward {}", owner.join(" ")),
            organization: "Plantward".into(),
            organizational_unit: String::new(),
            country: String::new(),
            state: String::new(),
            alt_host_names: names,
            certificate_duration_days: VALID_DAYS,
        }
    }

    fn path(&self, kind: PeerKind, is_trusted: bool, certificate: &X509) -> PathBuf {
        let folder = if is_trusted { TRUSTED } else { REJECTED };
        self.list(Some(kind)).join(folder).join(CertificateStore::cert_file_name(certificate))
    }

    pub fn trusts(&self, kind: PeerKind, certificate: &X509) -> bool {
        read(&self.path(kind, true, certificate))
            .is_ok_and(|kept| kept.as_byte_string() == certificate.as_byte_string())
    }

    /// How often a client has lost its trust since the start.
    pub fn revoked_clients(&self) -> u64 {
        self.revoked_clients.load(Ordering::Relaxed)
    }

    /// Keeps a stranger's certificate, for an engineer to judge.
    pub fn reject(&self, kind: PeerKind, certificate: &X509) -> Result<(), String> {
        if !self.path(kind, false, certificate).exists() {
            self.file(kind, false, certificate)?;
            self.tidy();
        }
        Ok(())
    }

    fn file(&self, kind: PeerKind, is_trusted: bool, certificate: &X509) -> Result<(), String> {
        let path = self.path(kind, is_trusted, certificate);
        if is_trusted && path.parent().is_some_and(|folder| files(folder).len() >= MAX_TRUSTED) {
            return Err(format!("{MAX_TRUSTED} certificates are trusted already. Remove some first."));
        }
        path.parent().map_or(Ok(()), fs::create_dir_all).map_err(unusable)?;
        fs::write(&path, certificate.as_byte_string())
            .and_then(|()| fs::File::open(&path)?.sync_all())
            .map_err(unusable)?;
        remove(&self.path(kind, !is_trusted, certificate))
    }

    /// Forgets all but the newest strangers.
    pub fn tidy(&self) {
        let rejected = PeerKind::ALL.iter().map(|kind| self.list(Some(*kind)).join(REJECTED));
        for folder in rejected.chain([self.list(None).join(TRUSTED)]) {
            files(&folder).iter().skip(MAX_STRANGERS).for_each(|(_, path)| drop(fs::remove_file(path)));
        }
    }

    fn kept(&self, kind: PeerKind) -> impl Iterator<Item = (bool, Timestamp, PathBuf, X509)> {
        let list = self.list(Some(kind));
        [(false, REJECTED), (true, TRUSTED)].into_iter().flat_map(move |(is_trusted, folder)| {
            let files = files(&list.join(folder)).into_iter();
            files.filter_map(move |(time, path)| read(&path).ok().map(|read| (is_trusted, time, path, read)))
        })
    }
}

impl TrustList for Pki {
    fn own(&self) -> Result<(Certificate, Vec<u8>), String> {
        let certificate = self.own_certificate()?;
        Ok((describe(&certificate), certificate.as_byte_string().as_ref().into()))
    }

    fn peers(&self) -> Vec<PeerCertificate> {
        let of_kind = |&kind| {
            self.kept(kind).map(move |(is_trusted, seen, _, certificate)| PeerCertificate {
                kind,
                certificate: describe(&certificate),
                is_trusted,
                seen,
            })
        };
        PeerKind::ALL.iter().flat_map(of_kind).collect()
    }

    fn add(&self, kind: PeerKind, file: &[u8]) -> Result<Certificate, String> {
        let certificate = parse(file).ok_or("This is not a certificate in DER or PEM.")?;
        self.file(kind, true, &certificate).map(|()| describe(&certificate))
    }

    fn judge(
        &self,
        kind: PeerKind,
        thumbprint: &str,
        is_trusted: Option<bool>,
    ) -> Result<Option<Certificate>, String> {
        let found =
            self.kept(kind).find(|(.., kept)| describe(kept).thumbprint.eq_ignore_ascii_case(thumbprint));
        let Some((was_trusted, _, path, certificate)) = found else { return Ok(None) };
        is_trusted.map_or_else(|| remove(&path), |is_trusted| self.file(kind, is_trusted, &certificate))?;
        let is_revoked = kind == PeerKind::Client && was_trusted && is_trusted != Some(true);
        self.revoked_clients.fetch_add(is_revoked.into(), Ordering::Relaxed);
        Ok(Some(describe(&certificate)))
    }
}

/// The host's name, if its ports tell which it is. Else a random word, which the certificate then keeps.
fn member(node: &Node) -> Option<String> {
    let of_a_pair = node
        .pairing()
        .into_iter()
        .flat_map(|pairing| &pairing.hosts)
        .map(|host| (&host.name, &host.opcua, &host.web));
    let gateways = node.replication().into_iter().flat_map(|hosts| &hosts.gateways);
    let hosts: Vec<_> =
        of_a_pair.chain(gateways.map(|gateway| (&gateway.name, &gateway.opcua, &gateway.web))).collect();
    hosts.first()?;
    let fitting: Vec<_> =
        hosts.iter().filter(|(_, opcua, web)| **opcua == node.opcua && **web == node.web).collect();
    Some(match fitting[..] {
        [(name, ..)] => name.to_string(),
        _ => format!("{:08x}", RandomState::new().hash_one(()) as u32),
    })
}

pub fn describe(certificate: &X509) -> Certificate {
    let [from, until] = [certificate.not_before(), certificate.not_after()]
        .map(|time| Timestamp(time.map_or(0, |time| time.timestamp_millis())));
    Certificate {
        thumbprint: certificate.thumbprint().as_hex_string().to_uppercase(),
        name: one_line(certificate.common_name().unwrap_or_default().trim_start_matches("CN="), 200),
        subject: one_line(&certificate.subject_name(), 500),
        valid: (from, until),
    }
}

/// The URI by which OPC UA knows a certificate's owner.
pub fn application_uri(certificate: &X509) -> String {
    // The library checks a URI but does not tell it. It stands in the DER as a name with tag 6 and its length.
    let der = certificate.as_byte_string();
    let der = der.as_ref();
    let mut names = (0..der.len()).filter_map(|at| match der[at..] {
        [0x86, length, ref rest @ ..] => str::from_utf8(rest.get(..length.into())?).ok(),
        _ => None,
    });
    names.find(|name| certificate.is_application_uri_valid(name).is_ok()).unwrap_or("urn:plantward").into()
}

/// DER or PEM.
pub fn read(path: &Path) -> Result<X509, String> {
    parse(&read_bytes(path, MAX_FILE_BYTES)?)
        .ok_or_else(|| format!("The file {} holds no certificate.", path.display()))
}

fn parse(file: &[u8]) -> Option<X509> {
    let first_in_pem = || X509::from_der(&CertificateDer::from_pem_slice(&tidy_pem(file)).ok()?).ok();
    X509::from_der(file).ok().or_else(first_in_pem)
}

/// The newest first.
fn files(folder: &Path) -> Vec<(Timestamp, PathBuf)> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let dated = entries.filter_map(|entry| {
        let age = entry.metadata().ok()?.modified().ok()?.duration_since(std::time::UNIX_EPOCH).ok()?;
        Some((Timestamp(0) + age, entry.path()))
    });
    let mut dated: Vec<_> = dated.collect();
    dated.sort_by(|a, b| b.cmp(a));
    dated
}

fn remove(path: &Path) -> Result<(), String> {
    match fs::remove_file(path) {
        Err(error) if error.kind() != std::io::ErrorKind::NotFound => Err(unusable(error)),
        _ => Ok(()),
    }
}

fn unusable(error: std::io::Error) -> String {
    format!("The certificates in the data directory cannot be changed: {error}.")
}
