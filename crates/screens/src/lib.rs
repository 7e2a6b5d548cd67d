//! Screens and element types: their format, their revisions, and their files.
//!
//! It draws nothing, and opens no file or socket. It reaches the store through `model::DrawingStore`.

mod catalogue;
mod check;
mod data_tag;
mod files;
mod format;
mod image;
mod library;
mod paths;
mod retarget;
mod unfold;

use model::StorageError;
use sha2::{Digest, Sha256};

pub use files::{Content, FilePath, FileSet, Push, Pushed, ScreenFile};
pub use format::Drawing;
pub use image::{MAX_IMAGE_BYTES, content_type};
pub use library::{Editor, Entry, Gallery, Library, RemovalPlan, Save, Saved, Shelf, View};
pub use paths::lineage;

/// Why something was not done, as a sentence.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum ScreenError {
    #[error("{0}")]
    Invalid(String),
    #[error("{0}")]
    Missing(String),
    /// It does not go with what is there.
    #[error("{0}")]
    Conflict(String),
    /// It would overwrite a change that its sender has not seen.
    #[error("{0}")]
    Outdated(String),
    #[error(transparent)]
    Storage(#[from] StorageError),
}

type Result<T, E = ScreenError> = std::result::Result<T, E>;

pub fn digest(bytes: impl AsRef<[u8]>) -> String {
    hex::encode(&Sha256::digest(bytes)[..12])
}

/// The first few in quotes, and how many more there are.
pub fn some_of<T: std::fmt::Display>(names: impl IntoIterator<Item = T>) -> String {
    let mut names = names.into_iter();
    let listed: Vec<_> = names.by_ref().take(8).map(|name| format!("\"{name}\"")).collect();
    match names.count() {
        0 => listed.join(", "),
        more => format!("{} and {more} more", listed.join(", ")),
    }
}
