//! Regroups a block's batches by tag, into segments.

use std::collections::BTreeMap;
use std::ops::Range;

use model::{RetentionGroup, Span, TagId, Timestamp};

use super::draft::Drafts;
use super::groups::{HOUR, tiers, window};
use super::tracks::{Track, Tracks};
use super::{Pass, Result};
use crate::history::catalogue::{Segment, StoredBatch, last_key};
use crate::history::damage::Damage;
use crate::history::format::batch::PERIOD_MILLIS;
use crate::history::format::{Effort, blank, tags_of};

/// For samples that are still on their way when their period ends.
const GRACE_MILLIS: i64 = 5_000;
/// These bound the memory of one job, and how much a query has to look through.
const MAX_SAMPLES: usize = 700_000;
const MAX_BATCHES: usize = 20_000;
/// More than a sample takes in a hasty segment, unless it is text.
const SAMPLE_BYTES: u64 = 16;

impl Pass<'_> {
    /// The times that wait for more samples.
    fn present(&self) -> Range<i64> {
        window(Timestamp(self.now.0 - GRACE_MILLIS), PERIOD_MILLIS).0.0..self.now.0 + PERIOD_MILLIS
    }

    pub fn blocks_to_seal(&self) -> Result<Vec<u32>> {
        let Range { start, end } = self.present();
        let sql = "SELECT block FROM unsealed WHERE first_time < ? OR first_time >= ? OR samples >= ?";
        let mut select = self.connection.prepare(sql)?;
        Ok(select
            .query_map([start, end, MAX_SAMPLES as i64], |row| row.get(0))?
            .collect::<rusqlite::Result<_>>()?)
    }

    /// False if there was nothing to do, or no room.
    pub fn seal(&self, block: u32) -> Result<bool> {
        let mut batches =
            StoredBatch::unsealed(self.connection, block, self.historian.buffer.last_batch(), MAX_BATCHES)?;
        if let Some(last_due) = batches.iter().rposition(|batch| !self.present().contains(&batch.span.0.0)) {
            batches.truncate(last_due + 1);
        }
        let expected = batches.iter().map(|batch| batch.samples).sum::<usize>().min(MAX_SAMPLES);
        if batches.is_empty() || self.historian.require_room(expected as u64 * SAMPLE_BYTES).is_err() {
            return Ok(false);
        }
        let (tracks, last_batch) = self.regroup(block, &batches, expected)?;
        let mut drafts = Drafts::new(self.historian.dir(), last_key(self.connection, "segments")?);
        let segments = self.write(block, tracks, &mut drafts)?;
        drafts.keep()?;
        self.historian.write(|connection| {
            segments.iter().try_for_each(|segment| segment.insert(connection))?;
            connection.execute("DELETE FROM unsealed WHERE block = ?", [block])?;
            let rest = StoredBatch::between(
                connection,
                block,
                last_batch + 1,
                last_key(connection, "batches")?,
                MAX_BATCHES,
            )?;
            let Some(first_time) = rest.iter().map(|batch| batch.span.0.0).min() else { return Ok(()) };
            let samples: i64 = rest.iter().map(|batch| batch.samples as i64).sum();
            connection
                .execute(
                    "INSERT INTO unsealed VALUES (?, ?, ?, ?)",
                    (block, rest[0].number, first_time, samples),
                )
                .map(drop)
        })?;
        Ok(true)
    }

    /// With the number of the last batch that went into them.
    fn regroup(&self, block: u32, batches: &[StoredBatch], expected: usize) -> Result<(Vec<Track>, i64)> {
        let (mut tracks, mut count, mut last) = (Tracks::new(expected), 0, 0);
        for batch in batches {
            match batch.unpack(self.connection, None)? {
                Some(unpacked) => tracks.take_batch(&unpacked),
                None => {
                    self.historian.damage.note(Damage::Batch { number: batch.number, span: batch.span });
                    self.historian.buffer.doubt();
                    tags_of(block).for_each(|tag| tracks.other(blank(tag, batch.span.0)));
                }
            }
            (count, last) = (count + batch.samples, batch.number);
            if count >= MAX_SAMPLES {
                break;
            }
        }
        Ok((tracks.finish(), last))
    }

    /// A segment for each group and window.
    fn write(&self, block: u32, tracks: Vec<Track>, drafts: &mut Drafts) -> Result<Vec<Segment>> {
        let mut parts = BTreeMap::<(usize, Span), Vec<(TagId, Track)>>::new();
        for (tag, track) in tags_of(block).zip(tracks) {
            let place_of = |time| {
                let group = self.groups.of_tag(tag, "");
                (group, self.window_for(time, &self.groups.all[group]))
            };
            let mut samples = match track {
                Track::Mixed(samples) => samples,
                Track::Even(even) => match place_of(Timestamp(even.times[even.times.len() - 1])) {
                    (_, window) if even.times[0] < window.0.0 => even.samples(),
                    place => {
                        parts.entry(place).or_default().push((tag, Track::Even(even)));
                        continue;
                    }
                },
            };
            while let Some(last) = samples.last() {
                let (group, window) = place_of(last.time);
                let part = match samples.partition_point(|sample| sample.time < window.0) {
                    0 => std::mem::take(&mut samples),
                    start => samples.split_off(start),
                };
                parts.entry((group, window)).or_default().push((tag, Track::Mixed(part)));
            }
        }
        let write = |((group, window), tracks): ((usize, Span), Vec<(TagId, Track)>)| {
            let effort = if window.1.0 + PERIOD_MILLIS < self.now.0 { Effort::Full } else { Effort::Hasty };
            let mut draft = drafts.begin(block, self.groups.all[group].name.as_str(), None, effort)?;
            for (tag, track) in tracks {
                match track {
                    Track::Even(even) => draft.put_even(&even)?,
                    Track::Mixed(samples) => draft.push(samples)?,
                }
                draft.end_tag(tag)?;
            }
            Ok(draft.finish()?)
        };
        parts.into_iter().map(write).collect()
    }

    /// Old samples go straight into a wide window, unless that could outgrow its share of a size limit.
    fn window_for(&self, time: Timestamp, group: &RetentionGroup) -> Span {
        let fitting = tiers(group).filter(|(_, most)| *most >= MAX_SAMPLES as u64 * SAMPLE_BYTES);
        fitting
            .map(|(width, _)| window(time, width))
            .find(|window| window.1 <= self.now)
            .unwrap_or(window(time, HOUR))
    }
}
