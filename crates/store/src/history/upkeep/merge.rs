//! Merges a block's segments into fewer, with longer chunks.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::io::{self, ErrorKind};
use std::ops::ControlFlow;
use std::rc::Rc;

use model::{Sample, Span, Timestamp};

use super::draft::{Draft, Drafts};
use super::groups::{HOUR, tiers, window};
use super::{Pass, Result};
use crate::history::catalogue::{Segment, State, last_key};
use crate::history::damage::Damage;
use crate::history::format::even::{Even, KnownTimes};
use crate::history::format::{Effort, Kind, chunk, segment, tags_of};
use crate::history::read::walk::{Body, Chunk, Piece, Source, Visitor, walk};

/// A window is left alone for this long after its end, so that its last batches are sealed first.
pub const GRACE_MILLIS: i64 = 10_000;
const MAX_INPUTS: usize = 64;
/// So many hasty segments are merged before their hour is over.
const CROWD: usize = 16;
/// A segment larger than this is not written again for the sake of late samples that are few beside it.
const SMALL_BYTES: u64 = 4 << 20;
const FEW: u64 = 8;
/// Of one tag at once. More go piece by piece.
const MAX_JOINED: usize = 100_000;

impl Pass<'_> {
    /// Does one merge. False if none is due, or there is no room.
    pub fn merge(&self, block: u32) -> Result<bool> {
        let listed =
            Segment::list(self.connection, "WHERE block = ? AND state < 2 ORDER BY arrival", [block])?;
        let Some(inputs) = self.choose(&listed) else { return Ok(false) };
        if self.historian.require_room(inputs.iter().map(|input| input.bytes).sum()).is_err() {
            return Ok(false);
        }
        let mut drafts = Drafts::new(self.historian.dir(), last_key(self.connection, "segments")?);
        let found = Inputs::default();
        let outputs = self.rewrite(&inputs, &found, &mut drafts)?;
        // Damage is not carried into a new file: the old one may yet be mended.
        for damage in found.damage.take() {
            self.historian.damage.note(damage);
            self.historian.write(|connection| {
                connection.execute("UPDATE segments SET state = 2 WHERE id = ?", [damage.segment()])
            })?;
        }
        if let Some(outputs) = outputs {
            drafts.keep()?;
            self.historian.write(|connection| {
                inputs.iter().try_for_each(|input| input.doom(connection))?;
                outputs.iter().try_for_each(|output| output.insert(connection))
            })?;
        }
        Ok(true)
    }

    fn choose<'s>(&self, listed: &'s [Segment]) -> Option<Vec<&'s Segment>> {
        // Tags that have been put into different groups part company.
        if let Some(mixed) = listed.iter().find(|segment| self.groups.of_segment(segment).len() > 1) {
            return Some(vec![mixed]);
        }
        let tiers = self.groups.all.iter().flat_map(|group| tiers(group).map(move |tier| (group, tier)));
        tiers.into_iter().find_map(|(group, (width, most))| {
            let mut windows = BTreeMap::<Span, Vec<_>>::new();
            for segment in listed.iter().filter(|segment| segment.owner == group.name.as_str()) {
                let window = window(segment.span.0, width);
                windows
                    .entry(window)
                    .or_default()
                    .extend(Some(segment).filter(|_| segment.span.1 < window.1));
            }
            windows.into_iter().find_map(|(window, inputs)| match window.1.0 + GRACE_MILLIS <= self.now.0 {
                true => worth_merging(inputs, most),
                false if width == HOUR => {
                    let hasty: Vec<_> = inputs
                        .into_iter()
                        .filter(|input| input.state == State::Hasty)
                        .take(MAX_INPUTS)
                        .collect();
                    (hasty.len() >= CROWD).then_some(hasty)
                }
                false => None,
            })
        })
    }

    /// `None` after damage, and when the store is closing.
    fn rewrite(
        &self,
        inputs: &[&Segment],
        found: &Inputs,
        drafts: &mut Drafts,
    ) -> Result<Option<Vec<Segment>>> {
        let open = |input: &&Segment| match segment::Reader::open(self.historian.dir(), input.id) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            opened => opened.map(|file| Some(Rc::new(file))),
        };
        let files: Vec<_> = inputs.iter().map(open).collect::<io::Result<_>>()?;
        let hasty: Vec<_> =
            inputs.iter().filter(|input| input.state == State::Hasty).map(|input| input.id).collect();
        let (&Segment { block, arrival, ref owner, .. }, mut outputs) = (inputs[0], BTreeMap::new());
        let mut known = Vec::new();
        for tag in tags_of(block).filter(|tag| inputs.iter().any(|input| input.tags.has(*tag))) {
            let holding = inputs.iter().zip(&files).filter(|(input, _)| input.tags.has(tag));
            let chunks = |(input, file): (&&Segment, &Option<_>)| {
                Piece::chunks(input, file.clone(), tag, |damage| found.note(damage))
            };
            let pieces: Vec<_> = holding.flat_map(chunks).collect();
            let group = self.groups.of_tag(tag, owner);
            let draft = match outputs.entry(group) {
                Entry::Occupied(entry) => entry.into_mut(),
                Entry::Vacant(entry) => entry.insert(drafts.begin(
                    block,
                    self.groups.all[group].name.as_str(),
                    Some(arrival),
                    Effort::Full,
                )?),
            };
            if let Some(even) = join(&pieces, &hasty, &mut known) {
                draft.put_even(&even)?;
            } else {
                let mut copier = Copier { draft, hasty: &hasty, written: Ok(()) };
                let _ = walk(found, pieces, (Timestamp(i64::MIN), Timestamp(i64::MAX)), &mut copier)?;
                copier.written?;
            }
            if !found.damage.borrow().is_empty() || self.historian.is_closing() {
                return Ok(None);
            }
            draft.end_tag(tag)?;
        }
        Ok(Some(outputs.into_values().map(Draft::finish).collect::<io::Result<_>>()?))
    }
}

/// One tag's pieces, if all are to be compressed again and are even together. `known` has an entry for each place.
fn join(pieces: &[Piece], hasty: &[i64], known: &mut Vec<KnownTimes>) -> Option<Even> {
    let chunks = pieces.iter().map(|piece| match &piece.body {
        Body::Chunk(chunk) if !is_final(chunk, hasty) => Some(chunk),
        _ => None,
    });
    let chunks: Vec<_> = chunks.collect::<Option<_>>()?;
    let (first, count) =
        (chunks.first()?.rollup.last(), chunks.iter().map(|chunk| chunk.rollup.samples).sum());
    let kind = Kind::of(first).0;
    let is_alike =
        chunks.iter().flat_map(|chunk| &chunk.rollup.outline).all(|sample| Kind::of(sample).0 == kind);
    (is_alike && count <= MAX_JOINED && chunks.iter().all(|chunk| !chunk.rollup.is_whole())).then_some(())?;
    let mut even = Even::new(first.tag, kind, count)?;
    known.resize_with(known.len().max(chunks.len()), KnownTimes::default);
    for (Chunk { file, position, rollup }, known) in chunks.into_iter().zip(known) {
        file.part(first.tag, *position, |stored| even.extend_from(stored, rollup, known))?;
    }
    Some(even)
}

/// Compressing it again would gain nothing.
fn is_final(chunk: &Chunk, hasty: &[i64]) -> bool {
    chunk.rollup.samples >= chunk::MAX_SAMPLES / 2 && !hasty.contains(&chunk.file.id())
}

/// `inputs` share a window that is over, and are in the order of their arrival.
fn worth_merging(mut inputs: Vec<&Segment>, most: u64) -> Option<Vec<&Segment>> {
    let bytes = |inputs: &[&Segment]| inputs.iter().map(|input| input.bytes).sum::<u64>();
    while let [first, rest @ ..] = &inputs[..]
        && first.state == State::Packed
        && first.bytes > SMALL_BYTES.max(FEW * bytes(rest))
    {
        inputs.remove(0);
    }
    let has_gain = inputs.len() > 1 || inputs.iter().any(|input| input.state == State::Hasty);
    (has_gain && bytes(&inputs) <= most).then(|| inputs.into_iter().take(MAX_INPUTS).collect())
}

/// The source of a merge, whose segments are all open.
#[derive(Default)]
struct Inputs {
    damage: RefCell<Vec<Damage>>,
}

impl Inputs {
    fn note(&self, damage: Damage) {
        self.damage.borrow_mut().push(damage);
    }
}

impl Source for Inputs {
    fn open(&self, _: &Segment) -> Result<Vec<Piece>> {
        Ok(Vec::new())
    }

    fn samples(&self, body: Body) -> Result<Vec<Sample>> {
        Ok(match body {
            Body::Chunk(chunk) => chunk.samples(|damage| self.note(damage)),
            _ => Vec::new(),
        })
    }
}

struct Copier<'c> {
    draft: &'c mut Draft,
    hasty: &'c [i64],
    written: io::Result<()>,
}

impl Visitor for Copier<'_> {
    fn take_whole(&mut self, chunk @ Chunk { file, position, rollup }: &Chunk) -> bool {
        let is_final = is_final(chunk, self.hasty) && self.written.is_ok();
        let stored = is_final.then(|| file.stored_chunk(rollup.last().tag, *position)).flatten();
        stored.inspect(|stored| self.written = self.draft.copy_chunk(rollup.clone(), stored)).is_some()
    }

    fn take(&mut self, samples: Vec<Sample>) -> ControlFlow<()> {
        if self.written.is_ok() {
            self.written = self.draft.push(samples);
        }
        if self.written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }
}
