//! The text of a plant's files, and places in it.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use model::{Name, TagPath};
use sha2::{Digest, Sha256};

use crate::problems::Mistake;
use crate::sources::Sources;

/// Of all of a plant's files together.
const MAX_BYTES: u64 = 512 << 20;

/// A byte's position in all files laid end to end, in the order in which they were read.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place(u32);

impl Place {
    /// Cannot overflow: decoding at most triples `MAX_BYTES`, and instances add half of that.
    pub fn plus(self, bytes: usize) -> Self {
        Self(self.0 + bytes as u32)
    }

    pub fn since(self, earlier: Self) -> usize {
        (self.0 - earlier.0) as usize
    }
}

pub struct File {
    pub path: PathBuf,
    pub start: Place,
    pub text: String,
    line_ends: OnceCell<Vec<u32>>,
}

#[derive(Default)]
pub struct Files {
    files: Vec<File>,
    bytes_read: u64,
    /// Read in place of what is on disk.
    pub overlay: HashMap<PathBuf, Vec<u8>>,
    /// Nothing but the overlay is looked at.
    pub is_sealed: bool,
    pub sources: Sources,
    /// Of the last file, if instances made that.
    made: Option<Made>,
}

/// Where the lines that instances made come from.
#[derive(Default)]
pub struct Made {
    pub lines: Vec<Place>,
    pub makers: Vec<Maker>,
}

pub struct Maker {
    /// Counted from 0.
    pub first_line: usize,
    pub instance: (TagPath, Place),
    /// None for a group.
    pub template: Option<(Name, Place)>,
}

impl Files {
    pub fn count(&self) -> usize {
        self.files.len()
    }

    pub fn read(&mut self, path: &Path) -> Result<Vec<u8>, Mistake> {
        let bytes = match self.overlay.remove(path) {
            Some(bytes) if self.bytes_read + bytes.len() as u64 <= MAX_BYTES => bytes,
            Some(_) => return Err(Mistake::new("the plant's files would be too large", "split the plant")),
            None if self.is_sealed => return Err(unreadable(path, &io::ErrorKind::NotFound.into())),
            None => self.read_from_disk(path)?,
        };
        self.bytes_read += bytes.len() as u64;
        self.sources.files.push((path.into(), Sha256::digest(&bytes).into()));
        Ok(bytes)
    }

    fn read_from_disk(&self, path: &Path) -> Result<Vec<u8>, Mistake> {
        let too_large = || {
            let cause = format!("the plant's files are larger than {} MiB together", MAX_BYTES >> 20);
            Mistake::new(cause, format!("check that {} is a plant file", path.display()))
        };
        let room = MAX_BYTES - self.bytes_read;
        // Before opening, because opening a pipe waits for a writer.
        let metadata = fs::metadata(path).map_err(|error| unreadable(path, &error))?;
        if metadata.is_dir() {
            let cure = format!("name a file, such as {}", path.join("plant.toml").display());
            return Err(Mistake::new(format!("{} is a directory", path.display()), cure));
        } else if !metadata.is_file() {
            let cause = format!("{} is not a regular file", path.display());
            return Err(Mistake::new(cause, "name a file on disk, not a pipe, socket or device"));
        } else if metadata.len() > room {
            return Err(too_large());
        }
        let mut bytes = Vec::with_capacity(metadata.len() as usize);
        let read = fs::File::open(path).and_then(|file| file.take(room + 1).read_to_end(&mut bytes));
        let length = read.map_err(|error| unreadable(path, &error))? as u64;
        if length > room {
            return Err(too_large());
        }
        Ok(bytes)
    }

    pub fn add(&mut self, path: &Path, text: String) -> &File {
        // One byte apart, so that the end of a file is a place in it.
        let start = self.files.last().map_or(Place(0), |last| last.start.plus(last.text.len() + 1));
        self.files.push_mut(File { path: path.into(), start, text, line_ends: OnceCell::new() })
    }

    /// No file may follow it.
    pub fn add_made(&mut self, text: String, made: Made) -> &File {
        self.made = Some(made);
        self.add(Path::new(""), text)
    }

    /// For a place in what instances made: the line that it comes from, and who made it.
    pub fn origin(&self, place: Place) -> Option<(Place, &Maker)> {
        let (made, file) =
            self.made.as_ref().zip(self.files.last()).filter(|(_, file)| file.start <= place)?;
        let line = file.line_of(place).min(made.lines.len()).checked_sub(1)?;
        Some((
            made.lines[line],
            &made.makers[made.makers.partition_point(|maker| maker.first_line <= line) - 1],
        ))
    }

    pub fn describe(&self, Maker { instance, template, .. }: &Maker) -> String {
        let at = |place| {
            let (file, line) = self.locate(place);
            format!("{}:{line}", file.display())
        };
        match template {
            Some((name, place)) => format!(
                "instance {:?} at {}, template {name:?} at {}",
                instance.0,
                at(instance.1),
                at(*place)
            ),
            None => format!("group {:?} at {}", instance.0, at(instance.1)),
        }
    }

    pub fn file(&self, place: Place) -> &File {
        &self.files[self.files.partition_point(|file| file.start <= place) - 1]
    }

    pub fn text(&self, start: Place, end: Place) -> &str {
        let file = self.file(start);
        &file.text[start.since(file.start)..end.since(file.start)]
    }

    /// The file and line of `place`.
    pub fn locate(&self, place: Place) -> (&Path, usize) {
        let place = self.origin(place).map_or(place, |(origin, _)| origin);
        let file = self.file(place);
        (&file.path, file.line_of(place))
    }
}

impl File {
    fn line_of(&self, place: Place) -> usize {
        let line_ends =
            self.line_ends.get_or_init(|| self.text.match_indices('\n').map(|(at, _)| at as u32).collect());
        1 + line_ends.partition_point(|end| self.start.plus(*end as usize) < place)
    }

    /// Where the relative paths in this file start.
    pub fn directory(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new(""))
    }
}

pub fn unreadable(path: &Path, error: &io::Error) -> Mistake {
    let path = path.display();
    match error.kind() {
        io::ErrorKind::NotFound => Mistake::new(format!("{path} does not exist"), "check the path"),
        _ => Mistake::new(format!("{path} cannot be read: {error}"), "check the path and its permissions"),
    }
}
