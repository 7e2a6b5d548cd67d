//! New bytes for some of a plant's files: checked, shown, and then written all or none.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use model::PlantFiles;
use similar::TextDiff;
use tempfile::NamedTempFile;

use crate::document::Document;
use crate::encoding::decode_text;
use crate::problems::{Findings, Problems};
use crate::sources::Sources;

const MAX_DIFF_BYTES: usize = 64 << 10;

pub struct Rewrite {
    plant_file: PathBuf,
    sources: Sources,
    /// Each path with its old bytes and its new ones.
    files: Vec<(PathBuf, Vec<u8>, Vec<u8>)>,
}

pub fn changed_meanwhile(path: &Path) -> String {
    format!("{} was changed on disk meanwhile, so nothing was written.", path.display())
}

impl Rewrite {
    pub(super) fn new(document: &Document, mut files: Vec<(PathBuf, Vec<u8>, Vec<u8>)>) -> Self {
        files.retain(|(_, old, new)| old != new);
        Self { plant_file: document.path().into(), sources: document.sources().clone(), files }
    }

    /// Brings back the files of an earlier time. The error is a sentence.
    pub fn back_to(document: &Document, earlier: PlantFiles) -> Result<Self, String> {
        let files = earlier.into_iter().map(|(name, bytes)| {
            let path = document.sources().directory().join(&name);
            let gone = |error| {
                format!(
                    "That revision has the file {name}, which cannot be read now: {error}. Put it back first."
                )
            };
            fs::read(&path).map(|now| (path, now, bytes)).map_err(gone)
        });
        Ok(Self::new(document, files.collect::<Result<_, _>>()?))
    }

    /// Takes the files of the other host of a pair. One that is missing here is made. The error is a sentence.
    pub fn to_follow(path: &Path, theirs: &PlantFiles) -> Result<Self, String> {
        let files = Document::places(path, theirs).map(|(path, bytes)| {
            let made = path.parent().map_or(Ok(()), fs::create_dir_all);
            let made = made.and_then(|()| if path.exists() { Ok(()) } else { fs::write(&path, bytes) });
            let old = made.and_then(|()| fs::read(&path));
            let old = old.map_err(|error| format!("{} cannot be written: {error}.", path.display()))?;
            Ok((path, old, bytes.to_vec()))
        });
        let mut files: Vec<_> = files.collect::<Result<_, String>>()?;
        files.retain(|(_, old, new)| old != new);
        Ok(Self { plant_file: path.into(), sources: Sources::default(), files })
    }

    /// Leaves what `write` would replace beside each file, with `.before` after its name. The error is a sentence.
    pub fn keep_old_files(&self) -> Result<(), String> {
        self.files.iter().try_for_each(|(path, ..)| {
            let kept = path.with_added_extension("before");
            fs::copy(path, &kept)
                .map(drop)
                .map_err(|error| format!("{} cannot be written: {error}.", kept.display()))
        })
    }

    pub fn is_empty(&self) -> bool {
        self.files.is_empty()
    }

    /// The plant's files as they would be.
    pub fn document(&self) -> Result<Document, Problems> {
        self.document_with(Findings::default())
    }

    pub(crate) fn document_with(&self, findings: Findings) -> Result<Document, Problems> {
        let overlay = self.files.iter().map(|(path, _, new)| (path.clone(), new.clone()));
        Document::with_overlay(&self.plant_file, overlay.collect(), findings)
    }

    /// As a unified diff, which a large change cuts short.
    pub fn text_diff(&self) -> String {
        let mut text = String::new();
        for (path, old, new) in &self.files {
            let [old, new] = [old, new].map(|bytes| decode_text(bytes.clone()).unwrap_or_default());
            let (name, diff) = (
                self.sources.relative(path),
                TextDiff::configure().timeout(Duration::from_secs(1)).diff_lines(&old, &new),
            );
            text += &diff.unified_diff().context_radius(2).header(&name, &name).to_string();
            if text.len() > MAX_DIFF_BYTES {
                text.truncate(text.floor_char_boundary(MAX_DIFF_BYTES));
                return text + "\n…\n";
            }
        }
        text
    }

    /// Each file is replaced in one step, and only if it is still as it was read. The error is a sentence.
    pub fn write(&self) -> Result<(), String> {
        replace(self.files.iter().map(|(path, old, new)| (path, old, new)).collect())
    }

    pub fn undo(&self) -> Result<(), String> {
        replace(self.files.iter().map(|(path, old, new)| (path, new, old)).collect())
    }
}

fn replace(files: Vec<(&PathBuf, &Vec<u8>, &Vec<u8>)>) -> Result<(), String> {
    let failed = |path: &Path, error: io::Error| format!("{} cannot be written: {error}.", path.display());
    let mut staged = Vec::new();
    for (path, _, new) in &files {
        staged.push(stage(path, new).map_err(|error| failed(path, error))?);
    }
    if let Some((path, ..)) = files.iter().find(|(path, old, _)| fs::read(path).ok().as_ref() != Some(old)) {
        return Err(changed_meanwhile(path));
    }
    for (real, temporary) in staged {
        temporary.persist(&real).map_err(|error| failed(&real, error.error))?;
        // The bytes are safe already; this only hurries the rename to the disk.
        let _ = real.parent().map(|directory| fs::File::open(directory)?.sync_all());
    }
    Ok(())
}

/// The file that `path` leads to, and a hidden one beside it with `bytes` and the same permissions.
fn stage(path: &Path, bytes: &[u8]) -> io::Result<(PathBuf, NamedTempFile)> {
    let real = fs::canonicalize(path)?;
    let metadata = fs::metadata(&real)?;
    if metadata.permissions().readonly() {
        return Err(io::Error::other("it is read-only"));
    }
    let mut temporary = NamedTempFile::new_in(real.parent().unwrap_or(Path::new("/")))?;
    temporary.write_all(bytes)?;
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only root may give a file away, but its group often is what lets others edit it.
        let _ = fchown(&temporary, Some(metadata.uid()), Some(metadata.gid()))
            .or_else(|_| fchown(&temporary, None, Some(metadata.gid())));
    }
    temporary.as_file().set_permissions(metadata.permissions())?;
    temporary.as_file().sync_all()?;
    Ok((real, temporary))
}
