//! Where the entries of a section, such as the tags, are written, so that each can be parsed by itself.

use std::collections::BTreeMap;

use compact_str::CompactString;
use indexmap::IndexMap;

use crate::files::{Files, Place};
use crate::problems::{Findings, Mistake, quoted};
use crate::syntax::{Data, MAX_STATEMENT_BYTES, MadeBy, Pair, Repeats, Statements};

/// Enough for a tag with all its keys and the most states, each dotted.
const MAX_STRETCHES: usize = 2_000;

/// How a stretch of text gives keys to an entry.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// `[tags.a]` and the lines under it, which are the stretch.
    Table,
    /// `[tags.a.states]` and the lines under it.
    InnerTable,
    /// `a = { ... }`
    Inline,
    /// `a.key = ...`
    Dotted,
}

#[derive(Debug, Clone, Copy)]
pub struct Stretch {
    pub form: Form,
    pub start: Place,
    pub end: Place,
}

/// One node, device, tag or the like.
pub struct Entry {
    /// Of its name.
    pub place: Place,
    first: Stretch,
}

pub struct Section {
    pub key: &'static str,
    pub noun: &'static str,
    limit: usize,
    entries: IndexMap<CompactString, Entry>,
    /// Further stretches, by their entry's position. Few entries have any.
    further: BTreeMap<usize, Vec<Stretch>>,
    /// Entries that are left out, because of an error in their name. Their keys are still checked.
    nameless: Vec<Entry>,
    /// An error may have hidden entries, so a name that is not here need not be a mistake.
    pub incomplete: bool,
    over_limit: bool,
}

impl Section {
    pub fn new(key: &'static str, noun: &'static str, limit: usize) -> Self {
        let (entries, further, nameless) = Default::default();
        Self { key, noun, limit, entries, further, nameless, incomplete: false, over_limit: false }
    }

    /// `file_start` is that of the file being read; an entry cannot be spread over several.
    pub fn add(
        &mut self,
        name: &str,
        place: Place,
        stretch: Stretch,
        file_start: Place,
        findings: &mut Findings,
    ) {
        let Some((position, _, entry)) = self.entries.get_full(name) else {
            if self.has_room(place, findings) {
                self.entries.insert(name.into(), Entry { place, first: stretch });
            }
            return;
        };
        let further = self.further.entry(position).or_default();
        let joins = |earlier: &Stretch| match (earlier.form, stretch.form) {
            (Form::Dotted, Form::Dotted) | (Form::InnerTable, Form::Table) => true,
            (earlier, form) => earlier != Form::Inline && form == Form::InnerTable,
        };
        if further.len() > MAX_STRETCHES {
            // Refused as a whole when it is read.
        } else if entry.place >= file_start && further.iter().chain([&entry.first]).all(joins) {
            further.push(stretch);
        } else {
            findings.add_repeat(place, entry.place, &format!("{} {}", self.noun, quoted(name)));
        }
    }

    pub fn add_nameless(&mut self, place: Place, stretch: Stretch, findings: &mut Findings) {
        self.incomplete = true;
        if self.has_room(place, findings) {
            self.nameless.push(Entry { place, first: stretch });
        }
    }

    fn has_room(&mut self, place: Place, findings: &mut Findings) -> bool {
        if self.entries.len() + self.nameless.len() == self.limit && !self.over_limit {
            let cause = format!("the plant has more than {} {}", self.limit, self.key);
            findings.add(place, Mistake::new(cause, "split it into several plants"));
            (self.over_limit, self.incomplete) = (true, true);
        }
        !self.over_limit
    }

    /// How many entries have a name.
    pub fn count(&self) -> usize {
        self.entries.len()
    }

    /// How many more it takes.
    pub fn room(&self) -> usize {
        self.limit - self.entries.len()
    }

    pub fn stretches(&self, position: usize) -> impl Iterator<Item = Stretch> {
        let further = self.further.get(&position).into_iter().flatten();
        self.entries.get_index(position).map(|(_, entry)| &entry.first).into_iter().chain(further).copied()
    }

    /// The name of the entry whose text holds `place`.
    pub fn name_at(&self, place: Place) -> Option<&str> {
        let holds =
            |position: &usize| self.stretches(*position).any(|one| (one.start..=one.end).contains(&place));
        let nearest = self.entries.partition_point(|_, entry| entry.place <= place).checked_sub(1)?;
        let is_its_name = self.entries[nearest].place == place;
        let position = Some(nearest)
            .filter(|at| is_its_name || holds(at))
            .or_else(|| self.further.keys().copied().find(holds))?;
        self.entries.get_index(position).map(|(name, _)| name.as_str())
    }

    pub fn position(&self, name: &str) -> Option<usize> {
        self.entries.get_index_of(name)
    }

    pub fn place_of(&self, name: &str) -> Option<Place> {
        self.entries.get(name).map(|entry| entry.place)
    }

    pub fn names(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        self.entries.keys().map(CompactString::as_str)
    }

    /// Parses each entry and hands it to `build`. The results are by position, `None` after an error.
    pub fn read<'a, T>(
        &self,
        files: &'a Files,
        findings: &mut Findings,
        mut build: impl FnMut(Written<'a, '_>, &mut Findings) -> Option<T>,
    ) -> Vec<Option<T>> {
        let mut repeats = Repeats::default();
        let built = (0..self.entries.len() + self.nameless.len())
            .map(|position| build(self.parse(position, files, &mut repeats, findings)?, findings));
        built.collect()
    }

    pub fn parse<'a>(
        &self,
        position: usize,
        files: &'a Files,
        repeats: &mut Repeats<'a>,
        findings: &mut Findings,
    ) -> Option<Written<'a, '_>> {
        let (name, entry) = match self.entries.get_index(position) {
            Some((name, entry)) => (Some(name.as_str()), entry),
            None => (None, self.nameless.get(position - self.entries.len())?),
        };
        let further = self.further.get(&position).into_iter().flatten();
        let mut stretches = [&entry.first].into_iter().chain(further);
        let (mut pairs, mut room) = (Vec::with_capacity(8), MAX_STATEMENT_BYTES);
        let fits = stretches.clone().count() <= MAX_STRETCHES
            && stretches
                .all(|stretch| stretch.parse(files, &mut pairs, &mut room, repeats, findings).is_some());
        if !fits {
            let (noun, most) = (self.noun, MAX_STATEMENT_BYTES >> 20);
            let cause = format!("this {noun} is longer than {most} MiB or {MAX_STRETCHES} dotted keys");
            findings
                .add(entry.place, Mistake::new(cause, "shorten it, and check that its quotes are closed"));
            return None;
        }
        Some(Written { name, position, place: entry.place, pairs })
    }
}

/// What `Section::read` has built, without the entries that errors left out.
pub fn in_order_of<T, N: Ord>(built: Vec<Option<T>>, name: fn(&T) -> &N) -> Vec<T> {
    let mut built: Vec<_> = built.into_iter().flatten().collect();
    built.sort_by(|a, b| name(a).cmp(name(b)));
    built
}

/// An entry with its keys, unchecked.
pub struct Written<'a, 'n> {
    pub name: Option<&'n str>,
    pub position: usize,
    pub place: Place,
    pub pairs: Vec<Pair<'a>>,
}

impl Stretch {
    /// `None` if the statements take more bytes than there is `room` for.
    pub fn parse<'a>(
        self,
        files: &'a Files,
        into: &mut Vec<Pair<'a>>,
        room: &mut usize,
        repeats: &mut Repeats<'a>,
        findings: &mut Findings,
    ) -> Option<()> {
        let mut statements = Statements::new(files.text(self.start, self.end), self.start);
        let has_header = self.form == Form::InnerTable && statements.advance();
        let header = has_header.then(|| statements.header(findings));
        let own = into.len();
        while let Some(pair) = repeats.next_pair(&mut statements, into.len(), findings) {
            *room = room.checked_sub(pair.end.since(pair.place))?;
            match (self.form, pair) {
                (Form::Inline | Form::Dotted, Pair { data: Data::Table { pairs, .. }, .. }) => {
                    into.extend(pairs)
                }
                (Form::Inline, broken) => into.push(Pair { key: "".into(), ..broken }),
                (_, pair) => into.push(pair),
            }
        }
        if let Some(header) = header {
            let made = if header.is_list { MadeBy::ListHeader } else { MadeBy::Header };
            let table = Data::Table { pairs: into.split_off(own), made };
            let data = if header.is_list { Data::List(vec![table]) } else { table };
            into.extend(Pair::nested(header.keys.into_iter().skip(2), self.end, data, MadeBy::DeeperHeader));
        }
        Some(())
    }
}
