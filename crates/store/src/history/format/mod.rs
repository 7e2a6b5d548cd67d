//! The stored forms of samples. Each piece ends in a checksum that also covers where it belongs.

pub mod batch;
pub mod chunk;
mod column;
mod decimals;
pub mod even;
mod plain;
pub mod rollup;
pub mod segment;
mod values;

use model::{Fault, Quality, Sample, TagId, Timestamp, Value};

pub use column::Effort;
pub use values::Kind;

pub const BLOCK_TAGS: u32 = 1024;

pub fn block_of(tag: TagId) -> u32 {
    tag.0 / BLOCK_TAGS
}

pub fn tags_of(block: u32) -> impl Iterator<Item = TagId> {
    (0..BLOCK_TAGS).map(move |offset| TagId(block.wrapping_mul(BLOCK_TAGS) | offset))
}

/// One bit for each tag of a block.
#[derive(Debug, Clone, PartialEq)]
pub struct TagSet(pub [u8; BLOCK_TAGS as usize / 8]);

impl TagSet {
    pub const EMPTY: Self = Self([0; _]);

    pub fn has(&self, tag: TagId) -> bool {
        self.0[(tag.0 % BLOCK_TAGS) as usize / 8] & (1 << (tag.0 % 8)) != 0
    }

    pub fn add(&mut self, tag: TagId) {
        self.0[(tag.0 % BLOCK_TAGS) as usize / 8] |= 1 << (tag.0 % 8);
    }
}

/// A sample that only marks the end of the one before.
pub fn blank(tag: TagId, time: Timestamp) -> Sample {
    Sample::new(tag, Value::Missing(Fault::NotRead), time)
}

pub fn is_blank(sample: &Sample) -> bool {
    matches!(sample.fault(), Some(Fault::NotRead | Fault::NotSet))
}

/// False where a gap begins. A bad sample is knowledge too: the device said that there was no value.
pub fn is_known(sample: &Sample) -> bool {
    sample.quality != Quality::Stale && !is_blank(sample)
}

/// Whether aggregates count it.
#[inline]
pub fn is_good(sample: &Sample) -> bool {
    sample.quality == Quality::Good && !sample.forced
}

/// Leaves out what adds nothing to its millisecond: a sample that came twice, and a blank that was overtaken.
pub fn drop_repeats(sorted: &mut Vec<Sample>) {
    if sorted.is_sorted_by(|a, b| a.time < b.time) {
        return;
    }
    let mut kept = Vec::<Sample>::with_capacity(sorted.len());
    for sample in sorted.drain(..) {
        kept.pop_if(|last| last.time == sample.time && is_blank(last));
        if kept.last() != Some(&sample) {
            kept.push(sample);
        }
    }
    *sorted = kept;
}

fn checksum(place: &[u8], bytes: &[u8]) -> [u8; 4] {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(place);
    hasher.update(bytes);
    hasher.finalize().to_le_bytes()
}

const VERSION: u8 = 1;

/// The version, what `write` adds, and the checksum.
fn wrap(place: &[u8], write: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let mut bytes = vec![VERSION];
    write(&mut bytes);
    bytes.extend(checksum(place, &bytes));
    bytes
}

fn unwrap<'s>(place: &[u8], stored: &'s [u8]) -> Option<&'s [u8]> {
    let (bytes, found) = stored.split_last_chunk()?;
    bytes.strip_prefix(&[VERSION]).filter(|_| checksum(place, bytes) == *found)
}
