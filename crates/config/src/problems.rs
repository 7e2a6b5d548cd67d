//! What is wrong with a plant file, gathered so that all of it is told at once.

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};

use model::Objection;

use crate::files::{Files, Place};

/// One error in a plant file.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Problem {
    pub file: PathBuf,
    /// Counted from 1; `None` if the plant file itself cannot be read.
    pub line: Option<usize>,
    pub cause: String,
    pub cure: String,
}

/// Why a plant file was refused. Never empty.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Problems {
    /// The first `MAX_LISTED`, in the order of files and lines.
    pub listed: Vec<Problem>,
    pub unlisted: usize,
}

impl Problems {
    pub const MAX_LISTED: usize = 100;

    pub(crate) fn of_whole_file(file: &Path, Mistake { cause, cure }: Mistake) -> Self {
        Self { listed: vec![Problem { file: file.into(), line: None, cause, cure }], unlisted: 0 }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.file.display())?;
        if let Some(line) = self.line {
            write!(f, ":{line}")?;
        }
        write!(f, ": {}\n    {}", self.cause, self.cure)
    }
}

impl fmt::Display for Problems {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut lines: Vec<_> = self.listed.iter().map(Problem::to_string).collect();
        if self.unlisted > 0 {
            lines.push(format!("and {} more", self.unlisted));
        }
        f.write_str(&lines.join("\n"))
    }
}

impl std::error::Error for Problems {}

/// A cause and its cure, not yet tied to a line.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Mistake {
    pub cause: String,
    pub cure: String,
}

impl Mistake {
    pub fn new(cause: impl Into<String>, cure: impl Into<String>) -> Self {
        Self { cause: cause.into(), cure: cure.into() }
    }
}

impl From<Objection> for Mistake {
    fn from(Objection { cause, cure, .. }: Objection) -> Self {
        Self { cause, cure }
    }
}

/// Keeps the first mistakes by place and counts the rest.
#[derive(Default, Clone)]
pub(crate) struct Findings {
    /// Keyed by place and arrival. The second place is that of an earlier definition.
    kept: BTreeMap<(Place, usize), (Mistake, Option<Place>)>,
    count: usize,
    /// Every mistake, for a caller who sorts out the entries at fault.
    pub all: Option<Vec<(Place, Mistake)>>,
}

impl Findings {
    pub fn add(&mut self, place: Place, mistake: Mistake) {
        self.keep(place, mistake, None);
    }

    pub fn add_repeat(&mut self, place: Place, first: Place, what: &str) {
        let mistake = Mistake::new(format!("{what} is given twice"), "remove or rename one; the first is at");
        self.keep(place, mistake, Some(first));
    }

    fn keep(&mut self, place: Place, mistake: Mistake, first: Option<Place>) {
        self.all.iter_mut().for_each(|all| all.push((place, mistake.clone())));
        self.kept.insert((place, self.count), (mistake, first));
        self.count += 1;
        if self.kept.len() > Problems::MAX_LISTED {
            self.kept.pop_last();
        }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// Whether there are already more than are listed.
    pub fn is_full(&self) -> bool {
        self.count >= Problems::MAX_LISTED
    }

    pub fn into_problems(self, files: &Files) -> Problems {
        let unlisted = self.count - self.kept.len();
        // A mistake in a template is told once, however many instances repeat it.
        let (mut listed, mut repeats) = (Vec::new(), BTreeMap::<_, (usize, usize)>::new());
        for ((place, _), (Mistake { mut cause, mut cure }, first)) in self.kept {
            if let Some((origin, maker)) = files.origin(place) {
                let (_, count) = repeats.entry((origin, cause.clone())).or_insert((listed.len(), 0));
                *count += 1;
                if *count > 1 {
                    continue;
                }
                cause = format!("{cause} ({})", files.describe(maker));
            }
            if let Some((file, line)) = first.map(|first| files.locate(first)) {
                cure = format!("{cure} {}:{line}", file.display());
            }
            let (file, line) = files.locate(place);
            listed.push(Problem { file: file.into(), line: Some(line), cause, cure });
        }
        for (position, count) in repeats.into_values().filter(|(_, count)| *count > 1) {
            listed[position].cause += &format!(", and in {}", model::counted(count - 1, "more instance"));
        }
        Problems { listed, unlisted }
    }
}

/// `text` in quotes, cut short, and with nothing in it that could steer a terminal.
pub(crate) fn quoted(text: &str) -> String {
    match text.char_indices().nth(80) {
        Some((cut, _)) => format!("{:?}...", &text[..cut]),
        None => format!("{text:?}"),
    }
}
