//! A block's samples by tag, on their way from batches to a segment.

use model::{Sample, TagId, Timestamp};

use crate::history::format::batch::Unpacked;
use crate::history::format::even::Even;
use crate::history::format::{BLOCK_TAGS, Kind, drop_repeats};

pub enum Track {
    Even(Even),
    Mixed(Vec<Sample>),
}

pub struct Tracks {
    by_tag: Vec<Track>,
    /// How many samples a tag has on average.
    usual: usize,
}

impl Tracks {
    pub fn new(expected: usize) -> Self {
        let by_tag = (0..BLOCK_TAGS).map(|_| Track::Mixed(Vec::new())).collect();
        Self { by_tag, usual: expected / BLOCK_TAGS as usize }
    }

    pub fn take_batch(&mut self, batch: &Unpacked) {
        let mut values = batch.values.runs();
        for &(first, length, kind, time) in &batch.runs {
            let tag = |at| TagId(first.0 + at as u32);
            match kind.is_number() {
                true => values.next_words(kind, length, |at, word| self.number(tag(at), kind, time, word)),
                false => values
                    .next(kind, length, 0..length, |at, value| self.other(kind.sample(tag(at), value, time))),
            };
        }
    }

    /// Each one's samples are oldest first.
    pub fn finish(mut self) -> Vec<Track> {
        for track in &mut self.by_tag {
            if let Track::Mixed(samples) = track {
                samples.sort_by_key(|sample| sample.time);
                drop_repeats(samples);
            }
        }
        self.by_tag
    }

    #[cold]
    fn begin_or_mix(&mut self, tag: TagId, kind: Kind, time: Timestamp, word: i64) {
        let track = &mut self.by_tag[(tag.0 % BLOCK_TAGS) as usize];
        let is_new = matches!(track, Track::Mixed(samples) if samples.is_empty());
        match is_new.then(|| Even::new(tag, kind, self.usual + self.usual / 16)).flatten() {
            Some(mut even) => {
                even.push(kind, time, word);
                *track = Track::Even(even);
            }
            None => self.other(kind.sample(tag, kind.word(word), time)),
        }
    }

    #[inline]
    fn number(&mut self, tag: TagId, kind: Kind, time: Timestamp, word: i64) {
        let is_taken = match &mut self.by_tag[(tag.0 % BLOCK_TAGS) as usize] {
            Track::Even(even) => even.push(kind, time, word),
            Track::Mixed(_) => false,
        };
        if !is_taken {
            self.begin_or_mix(tag, kind, time, word);
        }
    }

    pub fn other(&mut self, sample: Sample) {
        let track = &mut self.by_tag[(sample.tag.0 % BLOCK_TAGS) as usize];
        if let Track::Even(even) = track {
            *track = Track::Mixed(even.samples());
        }
        if let Track::Mixed(samples) = track {
            // Doubling would take up to twice the memory.
            if samples.len() == samples.capacity() {
                samples.reserve_exact((samples.len() / 4).max(self.usual) + 32);
            }
            samples.push(sample);
        }
    }
}
