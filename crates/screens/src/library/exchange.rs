//! All that is published, as files: pulled, pushed, and fetched by other nodes.

use std::collections::BTreeMap;

use model::{ScreenParcel, SharedFile};

use super::{Editor, Library, Shelf, key};
use crate::{Content, FilePath, Push, Pushed, Result, ScreenError, ScreenFile, digest, some_of};

const MAX_FILES: usize = 3_000;
const MAX_WARNINGS: usize = 100;

impl Shelf {
    /// It changes whenever something that is published does.
    pub fn edition(&self) -> String {
        digest(
            self.file_digests().iter().map(|(path, digest)| format!("{digest} {path}\n")).collect::<String>(),
        )
    }

    fn file_digests(&self) -> BTreeMap<FilePath, &String> {
        let drawings = self.all_published().map(|(entry, published)| {
            (FilePath::Drawing(entry.kind, entry.path().into()), &published.digest)
        });
        let images = self.images.values().map(|image| (FilePath::Image(image.name.clone()), &image.digest));
        drawings.chain(images).collect()
    }
}

impl Library {
    /// All that is published.
    pub fn files(&self) -> Result<Vec<ScreenFile>> {
        // Images are read from the store, and must be those of the shelf.
        let _unchanging = self.editing.lock();
        let shelf = self.shelf();
        let file = |(path, digest): (FilePath, &String)| {
            Ok(ScreenFile::new(&path, self.content(&shelf, &path)?, Some(digest.clone())))
        };
        shelf.file_digests().into_iter().map(file).collect()
    }

    /// What a node lacks that has the files of `cursor`, which has a digest, a space and a path on each line.
    /// The parcel ends with the file that takes it to `most_bytes`.
    pub fn files_after(&self, cursor: &str, most_bytes: usize) -> Result<ScreenParcel> {
        let (_unchanging, shelf) = (self.editing.lock(), self.shelf());
        let mut held: BTreeMap<_, _> = cursor
            .lines()
            .filter_map(|line| line.split_once(' '))
            .map(|(digest, path)| (path, digest))
            .collect();
        let (mut parcel, mut size) = (ScreenParcel::default(), 0);
        for (file, digest) in shelf.file_digests() {
            let path = file.to_string();
            if held.remove(path.as_str()) == Some(digest) {
                continue;
            }
            parcel.has_more = size >= most_bytes;
            if !parcel.has_more {
                let bytes = self.content(&shelf, &file)?;
                size += bytes.len();
                parcel.changed.push(SharedFile { path, digest: digest.clone(), bytes });
            }
        }
        Ok(ScreenParcel { removed: held.into_keys().map(Into::into).collect(), ..parcel })
    }

    fn content(&self, shelf: &Shelf, file: &FilePath) -> Result<Vec<u8>> {
        match file {
            FilePath::Image(name) => self.image(name),
            FilePath::Drawing(kind, path) => Ok(shelf
                .published(*kind, path)
                .map(|published| published.drawing.to_toml())
                .unwrap_or_default()
                .into()),
        }
    }

    /// Publishes every file that differs, or none.
    pub fn push(&self, editor: Editor, push: &Push) -> Result<Pushed> {
        let files = read(&push.files)?;
        let drawings: Vec<_> = (files.keys())
            .filter_map(
                |path| if let FilePath::Drawing(kind, path) = path { Some(key(*kind, path)) } else { None },
            )
            .collect();
        let (mut pushed, shelf) = self.edit(editor, |edit| {
            let (before, mut pushed, mut outdated) = (edit.before.clone(), Pushed::default(), Vec::new());
            let mut held = before.file_digests();
            for (path, (content, seen)) in files {
                let (digest, old) = (content.digest(), held.remove(&path));
                pushed.digests.insert(path.to_string(), digest.clone());
                if old == Some(&digest) {
                    continue;
                }
                if old.is_some() && old != seen && !push.force {
                    outdated.push(path.to_string());
                }
                pushed.changed.push(path.to_string());
                match (path, content) {
                    (FilePath::Drawing(kind, path), Content::Drawing(drawing)) => {
                        edit.publish((kind, path), *drawing, "Pushed from a file.");
                    }
                    (FilePath::Image(name), Content::Image(bytes)) => drop(edit.put_image(&name, bytes)),
                    _ => {}
                }
            }
            if !outdated.is_empty() {
                return Err(ScreenError::Outdated(format!(
                    "The host has changes in {} that these files have not seen. Pull first, or force the push.",
                    some_of(outdated)
                )));
            }
            let only_here = held.keys().map(ToString::to_string).collect();
            if !push.prune {
                return Ok(Pushed { left: only_here, ..pushed });
            }
            let mut entries = Vec::new();
            for path in held.keys() {
                match path {
                    FilePath::Drawing(kind, path) => entries.extend(before.entries.get(&key(*kind, path))),
                    FilePath::Image(name) => edit.remove_image(name)?,
                }
            }
            if !entries.is_empty() {
                edit.remove(entries.into_iter().map(|entry| &**entry));
            }
            Ok(Pushed { removed: only_here, ..pushed })
        })?;
        let warnings = drawings.iter().filter_map(|key| {
            Some(shelf.warnings(
                shelf.entries.get(key)?,
                shelf.uses.get(key)?,
                editor.revision,
                &self.gallery(),
            ))
        });
        pushed.warnings = warnings.flatten().take(MAX_WARNINGS).collect();
        Ok(pushed)
    }
}

/// Each file's content, and the digest that its sender last saw.
fn read(files: &[ScreenFile]) -> Result<BTreeMap<FilePath, (Content, Option<&String>)>> {
    if files.len() > MAX_FILES {
        return Err(ScreenError::Invalid(format!("A push has at most {MAX_FILES} files.")));
    }
    let mut read = BTreeMap::new();
    for file in files {
        let path: FilePath = file.path.parse()?;
        let content = path.read(&file.bytes()?)?;
        if read.insert(path, (content, file.digest.as_ref())).is_some() {
            return Err(ScreenError::Invalid(format!("The file \"{}\" is there twice.", file.path)));
        }
    }
    Ok(read)
}
