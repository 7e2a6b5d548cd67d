//! The plant file holds no secret, and only says where each is.

use std::path::{Path, PathBuf};

/// Where a secret is kept. It is read each time that it is needed.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum SecretSource {
    Variable(String),
    File(PathBuf),
}

impl SecretSource {
    /// Reads `env:NAME` or `file:PATH`, with a path relative to `dir`. What it refuses may be the secret
    /// itself, so no error may quote it.
    pub fn parse(text: &str, dir: &Path) -> Option<Self> {
        let is_name = |name: &str| name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        match text.split_once(':').filter(|(_, rest)| !rest.is_empty())? {
            ("env", name) if is_name(name) => Some(Self::Variable(name.into())),
            ("file", path) => Some(Self::File(dir.join(path))),
            _ => None,
        }
    }
}
