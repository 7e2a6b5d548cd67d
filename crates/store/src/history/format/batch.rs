//! One block's samples within one period, in the order of their arrival.
//!
//! A run is samples of consecutive tags with one time and one kind, as a poll yields them. A batch is four
//! columns for its runs (first tag, length, kind, time), and the values.

use std::ops::Range;

use model::{Sample, TagId, Timestamp};
use pco::DeltaSpec;

use super::column::{self, Packed};
use super::values::{Kind, Values};
use super::{BLOCK_TAGS, Effort, block_of, unwrap, wrap};

pub const PERIOD_MILLIS: i64 = 600_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub period: i64,
    pub block: u32,
}

impl Place {
    #[inline]
    pub fn of(block: u32, time: Timestamp) -> Self {
        Self { period: time.0.div_euclid(PERIOD_MILLIS), block }
    }

    fn start(self) -> i64 {
        self.period * PERIOD_MILLIS
    }

    fn bytes(self) -> Vec<u8> {
        [&self.period.to_le_bytes()[..], &self.block.to_le_bytes()].concat()
    }
}

pub struct Batch {
    pub place: Place,
    firsts: Vec<u16>,
    lengths: Vec<u16>,
    kinds: Vec<u16>,
    times: Vec<u32>,
    values: Values,
    /// The tag, kind and time that would lengthen the last run.
    expected: Option<(u16, u16, u32)>,
}

impl Batch {
    pub fn new(place: Place) -> Self {
        let (firsts, lengths, kinds, times, values) = Default::default();
        Self { place, firsts, lengths, kinds, times, values, expected: None }
    }

    /// `sample` must belong to this batch's place.
    #[inline]
    pub fn push(&mut self, sample: &Sample) {
        let Kind(kind) = self.values.push(sample);
        let (tag, time) = ((sample.tag.0 % BLOCK_TAGS) as u16, (sample.time.0 - self.place.start()) as u32);
        match self.lengths.last_mut() {
            Some(length) if self.expected == Some((tag, kind, time)) => *length += 1,
            _ => {
                self.firsts.push(tag);
                self.lengths.push(1);
                self.kinds.push(kind);
                self.times.push(time);
            }
        }
        self.expected = Some((tag + 1, kind, time));
    }

    /// The times of its earliest and its latest sample.
    pub fn times(&self) -> (i64, i64) {
        let at = |offset: Option<&u32>| self.place.start() + i64::from(*offset.unwrap_or(&0));
        (at(self.times.iter().min()), at(self.times.iter().max()))
    }

    pub fn samples(&self) -> i64 {
        self.lengths.iter().copied().map(i64::from).sum()
    }

    pub fn encode(&self) -> Vec<u8> {
        wrap(&self.place.bytes(), |bytes| {
            column::write(&self.firsts, DeltaSpec::TryConsecutive(1), Effort::Hasty, bytes);
            column::write(&self.lengths, DeltaSpec::NoOp, Effort::Hasty, bytes);
            column::write(&self.kinds, DeltaSpec::NoOp, Effort::Hasty, bytes);
            column::write(&self.times, DeltaSpec::TryConsecutive(1), Effort::Hasty, bytes);
            // Neighbours are different tags, so their differences are no smaller than they are.
            self.values.write(DeltaSpec::NoOp, Effort::Hasty, bytes);
        })
    }
}

/// A stored batch that is intact and whose runs add up.
pub struct Unpacked {
    /// Each with its first tag and its length.
    pub runs: Vec<(TagId, usize, Kind, Timestamp)>,
    pub values: Values,
}

/// With `only`, it may leave out all that is not of that tag. `None` if it is damaged.
pub fn unpack(place: Place, stored: &[u8], only: Option<TagId>) -> Option<Unpacked> {
    let mut bytes = unwrap(&place.bytes(), stored)?;
    let [firsts, lengths, kinds, times] = [(); 4].map(|()| Packed::take(&mut bytes));
    let (firsts, lengths) = (firsts?.unpack::<u16>()?, lengths?.unpack::<u16>()?);
    let spans = || {
        let first_tags = firsts.iter().map(|first| TagId(place.block * BLOCK_TAGS + u32::from(*first)));
        first_tags.zip(lengths.iter().copied().map(usize::from))
    };
    if spans().all(|(first, length)| wanted(first, length, only).is_empty()) {
        return Some(Unpacked { runs: Vec::new(), values: Values::default() });
    }
    let (kinds, times, values) = (kinds?.unpack::<u16>()?, times?.unpack::<u32>()?, Values::read(bytes)?);
    let (mut runs, mut rest) = (Vec::with_capacity(firsts.len()), values.runs());
    for (run, (first, length)) in spans().enumerate() {
        let (kind, time) = (Kind(*kinds.get(run)?), Timestamp(place.start() + i64::from(*times.get(run)?)));
        (block_of(TagId(first.0 + length.max(1) as u32 - 1)) == place.block).then_some(())?;
        rest.next(kind, length, 0..0, |_, _| {})?;
        runs.push((first, length, kind, time));
    }
    Some(Unpacked { runs, values })
}

/// The positions within a run.
fn wanted(first: TagId, length: usize, only: Option<TagId>) -> Range<usize> {
    match only.map(|tag| tag.0.wrapping_sub(first.0) as usize) {
        None => 0..length,
        Some(position) if position < length => position..position + 1,
        Some(_) => 0..0,
    }
}

impl Unpacked {
    pub fn samples(&self, only: Option<TagId>) -> Vec<Sample> {
        let count = self.runs.iter().map(|(first, length, ..)| wanted(*first, *length, only).len()).sum();
        let (mut samples, mut values) = (Vec::with_capacity(count), self.values.runs());
        for &(first, length, kind, time) in &self.runs {
            values.next(kind, length, wanted(first, length, only), |at, value| {
                samples.push(kind.sample(TagId(first.0 + at as u32), value, time))
            });
        }
        samples
    }
}

#[cfg(test)]
pub mod tests {
    use model::{Fault, Quality, Value};
    use proptest::prelude::*;
    use proptest::sample::select;
    use proptest::test_runner::RngSeed;

    use super::*;

    const PLACE: Place = Place { period: 3_000_000, block: 2 };

    /// A poll's worth: neighbouring tags at one time, mostly of one type.
    pub fn poll() -> impl Strategy<Value = Vec<Sample>> {
        let many = |value: BoxedStrategy<Value>| prop::collection::vec(value, 1..24);
        let values = prop_oneof![
            many(select(Fault::ALL).prop_map(Value::Missing).boxed()),
            many(any::<bool>().prop_map(Value::Bool).boxed()),
            many(any::<i32>().prop_map(|whole| Value::Int(whole.into())).boxed()),
            many(prop_oneof![any::<i64>().prop_map(Value::I64), any::<u64>().prop_map(Value::U64)].boxed()),
            many(any::<f32>().prop_map(Value::F32).boxed()),
            many(any::<f64>().prop_map(Value::F64).boxed()),
            many((-9000..9000).prop_map(|steps| Value::F64(f64::from(steps) / 4.0)).boxed()),
            many(any::<i16>().prop_map(|steps| Value::F32(f32::from(steps) / 10.0)).boxed()),
            many(".{0,8}".prop_map(Value::text).boxed()),
        ];
        (values, 2048u32..2060, 0..PERIOD_MILLIS, select(Quality::ALL), any::<bool>()).prop_map(
            |(values, first, offset, quality, forced)| {
                let time = Timestamp(PLACE.start() + offset);
                (first..)
                    .zip(values)
                    .map(|(id, value)| Sample { tag: TagId(id), value, quality, forced, time })
                    .collect()
            },
        )
    }

    fn decode(place: Place, stored: &[u8], only: Option<TagId>) -> Option<Vec<Sample>> {
        Some(unpack(place, stored, only)?.samples(only))
    }

    fn encoded(samples: &[Sample]) -> Vec<u8> {
        let mut batch = Batch::new(PLACE);
        samples.iter().for_each(|sample| batch.push(sample));
        batch.encode()
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn every_sample_comes_back_as_it_went_in(polls in prop::collection::vec(poll(), 1..30)) {
            let samples = polls.concat();
            let stored = encoded(&samples);
            prop_assert_eq!(decode(PLACE, &stored, None), Some(samples.clone()));
            for tag in (2048..2090).map(TagId) {
                let expected: Vec<_> = samples.iter().filter(|sample| sample.tag == tag).cloned().collect();
                prop_assert_eq!(decode(PLACE, &stored, Some(tag)), Some(expected));
            }
        }

        #[test]
        fn a_changed_byte_or_place_is_noticed(samples in poll(), position: prop::sample::Index, flip in 1u8..) {
            let mut stored = encoded(&samples);
            prop_assert_eq!(decode(Place { block: 3, ..PLACE }, &stored, None), None);
            *position.get_mut(&mut stored) ^= flip;
            prop_assert_eq!(decode(PLACE, &stored, None), None);
        }
    }
}
