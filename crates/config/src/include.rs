//! Reads the plant file and, depth first, the files that it includes.

use std::collections::{BTreeSet, HashMap};
use std::ffi::OsString;
use std::path::{Component, Path, PathBuf};
use std::{fs, io};

use glob::{MatchOptions, Pattern};

use crate::encoding::{Undecodable, decode};
use crate::files::{Files, Place, unreadable};
use crate::outline::Outline;
use crate::problems::{Findings, Mistake, quoted};

const MAX_DEPTH: usize = 16;
const MAX_FILES: usize = 20_000;
/// How many directory entries all patterns together may look at.
const MAX_SEARCHED: usize = 1_000_000;

/// Fails only if `path` itself cannot be read.
pub fn read_all(path: &Path, files: Files, findings: &mut Findings) -> Result<(Files, Outline), Mistake> {
    let (chain, included) = Default::default();
    let mut walk = Walk { files, outline: Outline::new(), findings, chain, included, searched: 0 };
    walk.read(path)?;
    Ok((walk.files, walk.outline))
}

struct Walk<'f> {
    files: Files,
    outline: Outline,
    findings: &'f mut Findings,
    /// The real paths of the file being read and of those that led to it.
    chain: Vec<PathBuf>,
    /// Where each file was included, by its real path.
    included: HashMap<PathBuf, Place>,
    searched: usize,
}

impl Walk<'_> {
    fn read(&mut self, path: &Path) -> Result<(), Mistake> {
        let file = match decode(self.files.read(path)?) {
            Ok(text) => self.files.add(path, text),
            Err(Undecodable { before, mistake }) => {
                let file = self.files.add(path, before);
                let end = file.start.plus(file.text.len());
                self.refuse(end, mistake);
                return Ok(());
            }
        };
        let directory = file.directory().to_owned();
        let includes = self.outline.add(file, self.findings);
        self.chain.push(self.real_path(path)?);
        for pattern in &includes.patterns {
            let included = self.expand(&directory, pattern).and_then(|paths| {
                for path in paths {
                    if self.files.count() == MAX_FILES {
                        let cause = format!("the plant has more than {MAX_FILES} files");
                        return Err(Mistake::new(cause, "join some of them"));
                    } else if let Err(mistake) = self.include(&path, pattern.contains('*'), includes.place) {
                        self.refuse(includes.place, mistake);
                    }
                }
                Ok(())
            });
            if let Err(mistake) = included {
                self.refuse(includes.place, mistake);
            }
        }
        self.chain.pop();
        Ok(())
    }

    fn refuse(&mut self, place: Place, mistake: Mistake) {
        self.findings.add(place, mistake);
        self.outline.mark_incomplete();
    }

    fn include(&mut self, path: &Path, by_star: bool, place: Place) -> Result<(), Mistake> {
        let real = self.real_path(path)?;
        if by_star && self.chain.last() == Some(&real) {
            // "*.toml" means the other files here.
        } else if self.chain.contains(&real) {
            let cause = format!("{} is included in a cycle: it leads to this file", path.display());
            self.findings.add(place, Mistake::new(cause, "remove it from this list"));
        } else if let Some(first) = self.included.get(&real) {
            let (file, line) = self.files.locate(*first);
            let cure = format!("include it once; the first time is at {}:{line}", file.display());
            self.findings.add(place, Mistake::new(format!("{} is included twice", path.display()), cure));
        } else if self.chain.len() > MAX_DEPTH {
            let cause = format!("includes are nested more than {MAX_DEPTH} deep");
            return Err(Mistake::new(cause, "include this file from one nearer the top"));
        } else {
            self.included.insert(real, place);
            self.read(path)?;
        }
        Ok(())
    }

    /// The paths that `pattern` stands for, in sorted order.
    fn expand(&mut self, directory: &Path, pattern: &str) -> Result<Vec<PathBuf>, Mistake> {
        if pattern.trim().is_empty() || pattern.contains(char::is_control) {
            let cure = "name a file, with / between directories";
            return Err(Mistake::new(format!("{} is not a path", quoted(pattern)), cure));
        } else if pattern.contains("**") {
            let cure = "give a * for each level, as in \"areas/*/*.toml\"";
            return Err(Mistake::new("include has no ** for any depth", cure));
        }
        let mut paths = vec![directory.to_owned()];
        for part in Path::new(&pattern.trim().replace('\\', "/")).components() {
            match part.as_os_str().to_str().filter(|part| part.contains('*')) {
                Some(starred) => paths = self.matches(&paths, starred)?,
                None if part == Component::CurDir => {}
                None => paths.iter_mut().for_each(|path| path.push(part)),
            }
        }
        if pattern.contains('*') && self.files.is_sealed {
            paths.retain(|path| self.files.overlay.contains_key(path));
            // The pattern may have matched only the file that it is in.
            paths.sort();
            return Ok(paths);
        } else if pattern.contains('*') {
            // A broken link stays, to be reported, and so does what cannot be looked at.
            let is_absent = |path: &Path| {
                use std::io::ErrorKind::{NotADirectory, NotFound};
                path.symlink_metadata().is_err_and(|error| matches!(error.kind(), NotFound | NotADirectory))
            };
            paths.retain(|path| !path.is_dir() && !is_absent(path));
        }
        if paths.is_empty() {
            let cause = format!("no file matches {}", quoted(pattern));
            return Err(Mistake::new(
                cause,
                "check the pattern, which is relative to this file, or remove it",
            ));
        }
        paths.sort();
        Ok(paths)
    }

    fn matches(&mut self, directories: &[PathBuf], starred: &str) -> Result<Vec<PathBuf>, Mistake> {
        // Only * is special. Editors' hidden swap files never match; ".TOML" from Windows does.
        let escaped = starred.split('*').map(Pattern::escape).collect::<Vec<_>>().join("*");
        let pattern =
            Pattern::new(&escaped).map_err(|error| Mistake::new(error.msg, "simplify the pattern"))?;
        let options = MatchOptions {
            case_sensitive: false,
            require_literal_separator: true,
            require_literal_leading_dot: true,
        };
        let mut found = Vec::new();
        for directory in directories {
            for name in self.names_in(directory).map_err(|error| unreadable(directory, &error))? {
                self.searched += 1;
                if self.searched > MAX_SEARCHED {
                    let cause = format!("the patterns search more than {MAX_SEARCHED} names");
                    return Err(Mistake::new(cause, "make them narrower"));
                } else if pattern.matches_with(&name.to_string_lossy(), options) {
                    found.push(directory.join(name));
                }
            }
        }
        Ok(found)
    }

    /// At most one more than may be searched.
    fn names_in(&self, directory: &Path) -> io::Result<BTreeSet<OsString>> {
        let listed = Path::new(".").join(directory);
        if self.files.is_sealed {
            let below = self.files.overlay.keys().filter_map(|path| path.strip_prefix(directory).ok());
            Ok(below.filter_map(|rest| rest.iter().next().map(Into::into)).collect())
        } else if listed.is_dir() {
            fs::read_dir(listed)?.take(MAX_SEARCHED + 1).map(|entry| Ok(entry?.file_name())).collect()
        } else {
            Ok(BTreeSet::new())
        }
    }

    fn real_path(&self, path: &Path) -> Result<PathBuf, Mistake> {
        if self.files.is_sealed {
            return Ok(path.into());
        }
        fs::canonicalize(path).map_err(|error| unreadable(path, &error))
    }
}
