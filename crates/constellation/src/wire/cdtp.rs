//! A run's data: a beginning, numbered records, and an end.

use std::ops::BitOr;

use rmpv::Value;

use super::fields::{Fields, pack, put};
use super::{Malformed, zmtp};
use crate::Name;

const PROTOCOL: &str = "CDTP\x02";
/// The most bytes in one message.
pub const LARGEST_MESSAGE: usize = 256 << 20;
const MOST_BLOCKS: u32 = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Data,
    /// Two records without blocks: the sender's own tags, and its configuration.
    Begin,
    /// Two records without blocks: the sender's own tags, and the facts of the run.
    End,
}

/// What was wrong with one sender's part in a run, as flags.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Condition(pub u8);

impl Condition {
    pub const GOOD: Self = Self(0);
    /// The sender doubts its data.
    pub const TAINTED: Self = Self(1);
    /// Records are missing.
    pub const INCOMPLETE: Self = Self(2);
    pub const INTERRUPTED: Self = Self(4);
    /// The sender failed, or never said that it had ended.
    pub const ABORTED: Self = Self(8);
    /// Another satellite was lost.
    pub const DEGRADED: Self = Self(16);

    pub fn name(self) -> String {
        let names = ["TAINTED", "INCOMPLETE", "INTERRUPTED", "ABORTED", "DEGRADED"].into_iter().enumerate();
        let set: Vec<_> = names.filter(|(bit, _)| self.0 >> bit & 1 == 1).map(|(_, name)| name).collect();
        if set.is_empty() { "GOOD".into() } else { set.join("|") }
    }
}

impl BitOr for Condition {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Record<'a> {
    /// Counts from 1 in each run.
    pub sequence: u64,
    /// A map.
    pub tags: Value,
    pub blocks: Vec<&'a [u8]>,
}

/// A message's records, which are read one by one where they lie.
pub struct Records<'a> {
    pub sender: Name,
    pub kind: Kind,
    left: u32,
    fields: Fields<'a>,
}

impl<'a> Records<'a> {
    pub fn open(frame: &'a [u8]) -> Result<Self, Malformed> {
        let (mut fields, sender) = Fields::open(frame, PROTOCOL)?;
        let kind = match fields.number()? {
            0 => Kind::Data,
            1 => Kind::Begin,
            2 => Kind::End,
            _ => return Err(Malformed("its kind is unknown")),
        };
        Ok(Self { sender, kind, left: fields.list()?, fields })
    }

    fn read(&mut self) -> Result<Record<'a>, Malformed> {
        if self.fields.list()? != 3 {
            return Err(Malformed("a record has not three parts"));
        }
        let (sequence, tags, count) = (self.fields.number()?, self.fields.map()?, self.fields.list()?);
        if count > MOST_BLOCKS {
            return Err(Malformed("a record has over 65,536 blocks"));
        }
        let blocks = (0..count).map(|_| self.fields.bytes()).collect::<Result<_, _>>()?;
        Ok(Record { sequence, tags, blocks })
    }
}

impl<'a> Iterator for Records<'a> {
    type Item = Result<Record<'a>, Malformed>;

    fn next(&mut self) -> Option<Self::Item> {
        self.left = self.left.checked_sub(1)?;
        Some(self.read().inspect_err(|_| self.left = 0))
    }
}

/// A message that is being filled, with its ZeroMQ framing, so that a record is copied only once.
pub struct Batch {
    bytes: Vec<u8>,
    /// Where the first record goes, just after their count.
    start: usize,
    count: u32,
}

impl Batch {
    pub fn new(sender: &Name, kind: Kind) -> Self {
        let header = pack([PROTOCOL.into(), sender.as_str().into(), (kind as u8).into()]);
        let list = [rmp::Marker::Array32.to_u8(), 0, 0, 0, 0];
        let bytes = [&zmtp::long_header(0)[..], &header, &list].concat();
        Self { start: bytes.len(), bytes, count: 0 }
    }

    /// The bytes of the records in it.
    pub fn filled(&self) -> usize {
        self.bytes.len() - self.start
    }

    pub fn push(&mut self, sequence: u64, tags: &Value, blocks: &[&[u8]]) -> Result<(), Malformed> {
        let size: usize = blocks.iter().map(|block| block.len() + 5).sum();
        // The margin is for the tags and the header.
        if blocks.len() > MOST_BLOCKS as usize || self.bytes.len() + size > LARGEST_MESSAGE - (2 << 20) {
            return Err(Malformed("a record has over 65,536 blocks or over 250 MiB"));
        }
        // Writing to memory does not fail.
        let _ = rmp::encode::write_array_len(&mut self.bytes, 3);
        let _ = rmp::encode::write_uint(&mut self.bytes, sequence);
        put(&mut self.bytes, tags);
        let _ = rmp::encode::write_array_len(&mut self.bytes, blocks.len() as u32);
        for block in blocks {
            let _ = rmp::encode::write_bin(&mut self.bytes, block);
        }
        self.count += 1;
        Ok(())
    }

    /// Hands the framed message to `send`, and begins the next.
    pub fn drain<T>(&mut self, send: impl FnOnce(&[u8]) -> T) -> T {
        let header = zmtp::long_header(self.bytes.len() - zmtp::LONG_HEADER);
        self.bytes[..header.len()].copy_from_slice(&header);
        self.bytes[self.start - 4..self.start].copy_from_slice(&self.count.to_be_bytes());
        let sent = send(&self.bytes);
        self.bytes.truncate(self.start);
        self.count = 0;
        sent
    }
}
