//! The journal's signed head, which is kept outside the database so that it does not go with a cut.

mod sealer;
mod verify;

use std::fmt;
use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::Path;
use std::str::FromStr;

use hex::FromHex;
use model::{PublicKey, Signature, StorageError};
use rusqlite::Connection;

use super::journal::chain::Head;
use crate::directory::{self, HISTORY_FILE, SEAL_FILE};
use crate::key::{HostKey, Purpose, has_signed};
pub use sealer::Sealer;
pub use verify::{Expected, Verification, verify_journal};

const FORMAT: &str = "plantward-seal-1";
const FILE_BYTES: usize = 320;

/// Shown and read as `NUMBER:HASH:SIGNATURE`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct SignedHead {
    head: Head,
    signature: Signature,
}

impl SignedHead {
    fn new(head: Head, key: &HostKey) -> Self {
        Self { head, signature: key.sign(Purpose::JournalHead, &Self::message(head)) }
    }

    fn is_by(&self, key: PublicKey) -> bool {
        has_signed(&key, Purpose::JournalHead, &Self::message(self.head), &self.signature)
    }

    fn message(head: Head) -> Vec<u8> {
        [&head.number.to_be_bytes()[..], &head.hash].concat()
    }
}

impl fmt::Display for SignedHead {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.head.number, hex::encode(self.head.hash), hex::encode(self.signature))
    }
}

impl FromStr for SignedHead {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parse = || {
            let [number, hash, signature] =
                text.trim().trim_end_matches(',').split(':').collect::<Vec<_>>()[..]
            else {
                return None;
            };
            let head = Head { number: number.parse().ok()?, hash: FromHex::from_hex(hash).ok()? };
            Some(Self { head, signature: FromHex::from_hex(signature).ok()? })
        };
        parse().ok_or("a head is NUMBER:HASH:SIGNATURE, as the log has it")
    }
}

#[derive(Clone, Copy)]
struct Seal {
    key: PublicKey,
    signed: SignedHead,
}

/// The inner error is a sentence about a seal that should be there and cannot be trusted.
type Found = Result<Option<Seal>, String>;

impl Seal {
    /// `is_due` says whether there must be one. Learn that first, since a host may be starting just now.
    fn read(dir: &Path, is_due: bool) -> Result<Found, StorageError> {
        let path = dir.join(SEAL_FILE);
        let once = || {
            let mut bytes = Vec::new();
            File::open(&path)?.take(2 * FILE_BYTES as u64).read_to_end(&mut bytes)?;
            io::Result::Ok(Self::parse(&bytes))
        };
        // A read beside the host's write can see some of each seal.
        Ok(match once().and_then(|seal| if seal.is_some() { Ok(seal) } else { once() }) {
            Ok(Some(seal)) => Ok(Some(seal)),
            Ok(None) => Err(format!("The seal in {SEAL_FILE} is damaged, or its signature is wrong.")),
            Err(error) if error.kind() != ErrorKind::NotFound => {
                return Err(directory::unusable_file(&path, &error));
            }
            Err(_) if is_due => {
                Err(format!("The seal, {SEAL_FILE}, is missing, although a host has run here."))
            }
            Err(_) => Ok(None),
        })
    }

    fn parse(bytes: &[u8]) -> Option<Self> {
        let [FORMAT, key, signed] = str::from_utf8(bytes).ok()?.split_whitespace().collect::<Vec<_>>()[..]
        else {
            return None;
        };
        Some(Self { key: key.parse().ok()?, signed: signed.parse().ok()? })
            .filter(|seal| seal.signed.is_by(seal.key))
    }

    fn write(&self, dir: &Path) -> Result<(), StorageError> {
        let line = format!("{FORMAT} {} {}", self.key, self.signed);
        let written = directory::overwrite(dir, SEAL_FILE, &line, FILE_BYTES);
        written.map_err(|error| directory::unusable_file(&dir.join(SEAL_FILE), &error))
    }
}

/// For a standby, whose journal is the active host's and whose key is its own.
pub fn reseal(dir: &Path, head: Head) -> Result<(), StorageError> {
    let key = HostKey::read_or_make(dir)?;
    Seal { key: key.public, signed: SignedHead::new(head, &key) }.write(dir)
}

/// A host makes its first seal before it leaves either of these traces.
fn has_host_run(dir: &Path, connection: &Connection) -> rusqlite::Result<bool> {
    Ok(dir.join(HISTORY_FILE).exists()
        || connection.prepare("SELECT 1 FROM journal WHERE kind = 'host'")?.exists([])?)
}

/// Says how a journal that ends at `last` fails to hold `head`, which `source` gave.
fn mismatch(head: Head, last: i64, source: &str) -> String {
    let number = head.number;
    if last < number {
        let end = if last == 0 { "is empty".into() } else { format!("ends at record {last}") };
        format!(
            "{} cut off: {source} is for record {number}, and the journal {end}.",
            records_are(last + 1, number)
        )
    } else {
        format!(
            "Record {number} does not match {source}: the journal was rewritten, or cut off and written on."
        )
    }
}

fn records_are(first: i64, last: i64) -> String {
    if first == last { format!("Record {first} is") } else { format!("Records {first} to {last} are") }
}
