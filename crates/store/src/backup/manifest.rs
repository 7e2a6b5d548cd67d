//! The list of a backup's files. Until it has them, the directory is an unfinished copy.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::path::Path;

use model::{StorageError, Timestamp};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::directory::{self, MANIFEST_FILE};

const FORMAT: u32 = 1;

#[derive(Serialize, Deserialize)]
pub struct Manifest {
    format: u32,
    /// In milliseconds since 1970.
    pub time: i64,
    /// By their paths within the directory.
    pub files: Option<BTreeMap<String, Content>>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Content {
    pub bytes: u64,
    sha256: String,
}

impl Content {
    pub fn of(path: &Path) -> io::Result<Self> {
        Self::pass(File::open(path)?, io::sink())
    }

    pub fn pass(mut from: impl Read, mut to: impl Write) -> io::Result<Self> {
        let (mut digest, mut bytes, mut buffer) = (Sha256::new(), 0, vec![0; 1 << 16]);
        loop {
            let length = from.read(&mut buffer)?;
            if length == 0 {
                return Ok(Self { bytes, sha256: hex::encode(digest.finalize()) });
            }
            digest.update(&buffer[..length]);
            to.write_all(&buffer[..length])?;
            bytes += length as u64;
        }
    }
}

impl Manifest {
    pub fn unfinished() -> Self {
        Self { format: FORMAT, time: Timestamp::now().0, files: None }
    }

    pub fn write(&self, dir: &Path) -> Result<(), StorageError> {
        let text = serde_json::to_string_pretty(self).map_err(io::Error::other);
        let written = text.and_then(|text| directory::put(dir, MANIFEST_FILE, &text));
        written.map_err(|error| super::failed(&dir.join(MANIFEST_FILE), &error))
    }

    /// When a finished backup was made, and its files.
    pub fn read(dir: &Path) -> Result<(Timestamp, BTreeMap<String, Content>), StorageError> {
        #[derive(Deserialize)]
        struct Version {
            format: u32,
        }
        let (path, shown) = (dir.join(MANIFEST_FILE), dir.display());
        let bytes = fs::read(&path).map_err(|error| match error.kind() {
            ErrorKind::NotFound | ErrorKind::NotADirectory => {
                StorageError(format!("{shown} is not a backup: it has no {MANIFEST_FILE}. Name a directory that plantward backup made."))
            }
            _ => super::failed(&path, &error),
        })?;
        let text = bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(&bytes);
        let damaged = |finding: &dyn std::fmt::Display| {
            StorageError(format!("{} is damaged: {finding}. Take another backup.", path.display()))
        };
        if serde_json::from_slice::<Version>(text).map_err(|error| damaged(&error))?.format > FORMAT {
            return Err(StorageError(format!(
                "The backup {shown} was made by a newer Plantward. Use that version."
            )));
        }
        let Self { time, files, .. } = serde_json::from_slice(text).map_err(|error| damaged(&error))?;
        let files = files.ok_or_else(|| {
            StorageError(format!("{shown} is a copy that was never finished. Take another backup."))
        })?;
        match files.keys().find(|name| !directory::stays_inside(name)) {
            Some(name) => Err(damaged(&format!("it names {name:.100?}, which is outside the backup"))),
            None => Ok((Timestamp(time), files)),
        }
    }
}
