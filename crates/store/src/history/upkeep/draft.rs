//! A segment that is being written.

use std::io;
use std::path::{Path, PathBuf};

use model::{Sample, TagId, Timestamp};

use super::groups::{HOUR, window};
use crate::history::catalogue::{Segment, State};
use crate::history::format::even::{Even, KnownTimes};
use crate::history::format::rollup::Rollup;
use crate::history::format::{Effort, TagSet, chunk, segment};

/// The new files of one job. Unless they are kept, they are removed again.
pub struct Drafts {
    dir: PathBuf,
    /// Ids after the first and up to the second are in use.
    ids: (i64, i64),
}

impl Drafts {
    pub fn new(dir: &Path, last_id: i64) -> Self {
        Self { dir: dir.to_owned(), ids: (last_id, last_id) }
    }

    /// Without an `arrival`, it has arrived after all others.
    pub fn begin(
        &mut self,
        block: u32,
        owner: &str,
        arrival: Option<i64>,
        effort: Effort,
    ) -> io::Result<Draft> {
        self.ids.1 += 1;
        let id = self.ids.1;
        let listed = Segment {
            id,
            block,
            tags: TagSet::EMPTY,
            span: (Timestamp(i64::MAX), Timestamp(i64::MIN)),
            arrival: arrival.unwrap_or(id),
            owner: owner.into(),
            bytes: 0,
            samples: 0,
            state: if effort == Effort::Full { State::Packed } else { State::Hasty },
        };
        Ok(Draft {
            file: segment::Writer::create(&self.dir, id)?,
            listed,
            effort,
            pending: Vec::new(),
            rollups: Vec::new(),
            known: KnownTimes::default(),
        })
    }

    /// Syncs their names. From here on the catalogue may list them, so they stay whatever happens.
    pub fn keep(mut self) -> io::Result<()> {
        std::fs::File::open(self.dir.join(crate::directory::SEGMENTS_DIR))?.sync_all()?;
        self.ids.0 = self.ids.1;
        Ok(())
    }
}

impl Drop for Drafts {
    fn drop(&mut self) {
        (self.ids.0 + 1..=self.ids.1).for_each(|id| drop(std::fs::remove_file(segment::path(&self.dir, id))));
    }
}

/// Takes tags in the order of their ids, and each one's samples oldest first.
pub struct Draft {
    file: segment::Writer,
    listed: Segment,
    effort: Effort,
    pending: Vec<Sample>,
    rollups: Vec<Rollup>,
    known: KnownTimes,
}

impl Draft {
    pub fn push(&mut self, mut samples: Vec<Sample>) -> io::Result<()> {
        let mut pending = std::mem::take(&mut self.pending);
        if pending.capacity() == 0 {
            pending = samples
        } else {
            pending.append(&mut samples)
        }
        let mut rest = &pending[..];
        while let Some(length) = full_chunk(rest, |sample| sample.time) {
            let (samples, later) = rest.split_at(length);
            self.put_samples(samples)?;
            rest = later;
        }
        pending.drain(..pending.len() - rest.len());
        self.pending = pending;
        Ok(())
    }

    /// All of a tag's samples.
    pub fn put_even(&mut self, even: &Even) -> io::Result<()> {
        let mut start = 0;
        while let rest @ [_, ..] = &even.times[start..] {
            let part = start..start + full_chunk(rest, |time| Timestamp(*time)).unwrap_or(rest.len());
            let rollup = even.rollup(part.clone());
            let stored =
                (!rollup.is_whole()).then(|| even.encode(part.clone(), self.effort, &mut self.known));
            self.put(rollup, stored.as_deref())?;
            start = part.end;
        }
        Ok(())
    }

    pub fn copy_chunk(&mut self, rollup: Rollup, stored: &[u8]) -> io::Result<()> {
        self.flush()?;
        self.put(rollup, Some(stored))
    }

    pub fn end_tag(&mut self, tag: TagId) -> io::Result<()> {
        self.flush()?;
        self.listed.tags.add(tag);
        self.file.put_rollups(tag, &std::mem::take(&mut self.rollups))
    }

    pub fn finish(self) -> io::Result<Segment> {
        Ok(Segment { bytes: self.file.finish()?, ..self.listed })
    }

    fn flush(&mut self) -> io::Result<()> {
        let mut pending = std::mem::take(&mut self.pending);
        if !pending.is_empty() {
            self.put_samples(&pending)?;
        }
        if self.effort == Effort::Full {
            pending.clear();
            self.pending = pending;
        }
        Ok(())
    }

    fn put_samples(&mut self, samples: &[Sample]) -> io::Result<()> {
        let rollup = Rollup::of(samples);
        let stored = (!rollup.is_whole()).then(|| chunk::encode(samples[0].tag, samples, self.effort));
        self.put(rollup, stored.as_deref())
    }

    fn put(&mut self, rollup: Rollup, stored: Option<&[u8]>) -> io::Result<()> {
        if let Some(stored) = stored {
            self.file.put_chunk(rollup.last().tag, self.rollups.len() as u32, stored)?;
        }
        let (first, last) = self.listed.span;
        self.listed.span = (first.min(rollup.first_time()), last.max(rollup.last().time));
        self.listed.samples += rollup.samples as u64;
        self.rollups.push(rollup);
        Ok(())
    }
}

/// The length of the first chunk, if there is more than one. Chunks end on the hour where they can, so that their
/// roll-ups fit the cells of most grids.
fn full_chunk<T>(samples: &[T], time: impl Fn(&T) -> Timestamp) -> Option<usize> {
    let hour = window(time(samples.get(chunk::MAX_SAMPLES)?), HOUR).0;
    Some(match samples.partition_point(|sample| time(sample) < hour) {
        0 => chunk::MAX_SAMPLES,
        length => length,
    })
}
