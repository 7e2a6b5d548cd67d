//! One tag's samples where all are numbers of one kind, each later than the last, as nearly all are.
//!
//! Compaction keeps these as two columns, and never builds a `Sample` of each. It stores the same bytes either way.

use std::ops::Range;

use model::{Sample, TagId, Timestamp};
use pco::DeltaSpec;

use super::column::{self, Packed};
use super::rollup::{Rollup, Sums};
use super::values::{F32, F64, Kind, U64, Values};
use super::{Effort, is_good, unwrap, wrap};

pub struct Even {
    pub tag: TagId,
    kind: Kind,
    pub times: Vec<i64>,
    /// As `Kind::word` reads them.
    words: Vec<i64>,
}

/// The column of times that was last packed or unpacked. The tags of one poll all have the same.
#[derive(Default)]
pub struct KnownTimes {
    times: Vec<i64>,
    packed: Vec<u8>,
}

impl Even {
    /// `None` if `kind` is not a number's.
    pub fn new(tag: TagId, kind: Kind, room: usize) -> Option<Self> {
        kind.is_number().then(|| Self {
            tag,
            kind,
            times: Vec::with_capacity(room),
            words: Vec::with_capacity(room),
        })
    }

    /// False if it would no longer be even.
    #[inline]
    pub fn push(&mut self, kind: Kind, time: Timestamp, word: i64) -> bool {
        let fits = kind == self.kind && self.times.last().is_none_or(|last| *last < time.0);
        if fits {
            self.times.push(time.0);
            self.words.push(word);
        }
        fits
    }

    pub fn sample(&self, at: usize) -> Sample {
        self.kind.sample(self.tag, self.kind.word(self.words[at]), Timestamp(self.times[at]))
    }

    pub fn samples(&self) -> Vec<Sample> {
        (0..self.times.len()).map(|at| self.sample(at)).collect()
    }

    /// Adds a stored chunk, which `rollup` describes. `None` if that is damaged or uneven, and then this is spoilt.
    pub fn extend_from(&mut self, stored: &[u8], rollup: &Rollup, known: &mut KnownTimes) -> Option<()> {
        let mut bytes = unwrap(&self.tag.0.to_le_bytes(), stored)?;
        let (whole, times) = (bytes, Packed::take(&mut bytes)?);
        let packed = &whole[..whole.len() - bytes.len()];
        if known.packed != packed {
            let times = times.unpack::<i64>().filter(|times| times.is_sorted_by(|a, b| a < b))?;
            *known = KnownTimes { times, packed: packed.into() };
        }
        let [_, kinds] = [(); 2].map(|()| Packed::take(&mut bytes));
        let (kinds, values, first) = (kinds?.unpack::<u16>()?, Values::read(bytes)?, *known.times.first()?);
        let fits = kinds == [self.kind.0] && self.times.last().is_none_or(|last| *last < first);
        (fits && known.times.len() == rollup.samples && first == rollup.first_time().0).then_some(())?;
        self.times.extend(&known.times);
        values.runs().next_words(self.kind, rollup.samples, |_, word| self.words.push(word))
    }

    /// The same as `chunk::encode` gives. `known` must have seen no other effort.
    pub fn encode(&self, part: Range<usize>, effort: Effort, known: &mut KnownTimes) -> Vec<u8> {
        let times = &self.times[part.clone()];
        if known.times != times {
            *known = KnownTimes { times: times.into(), packed: Vec::new() };
            column::write(times, DeltaSpec::TryConsecutive(1), effort, &mut known.packed);
        }
        wrap(&self.tag.0.to_le_bytes(), |bytes| {
            bytes.extend(&known.packed);
            column::write(&[times.len() as u16], DeltaSpec::NoOp, effort, bytes);
            column::write(&[self.kind.0], DeltaSpec::NoOp, effort, bytes);
            Values::of_words(self.kind, &self.words[part]).write(DeltaSpec::TryConsecutive(1), effort, bytes);
        })
    }

    /// The same as `Rollup::of` gives.
    pub fn rollup(&self, part: Range<usize>) -> Rollup {
        match self.kind.variant() {
            F32 | F64 => self.sum_up(part, |word| f64::from_bits(word as u64), |number| number),
            U64 => self.sum_up(part, i64::cast_unsigned, |whole| whole as f64),
            _ => self.sum_up(part, |word| word, |whole| whole as f64),
        }
    }

    fn sum_up<T: PartialOrd + Copy>(
        &self,
        part: Range<usize>,
        read: impl Fn(i64) -> T,
        number: impl Fn(T) -> f64,
    ) -> Rollup {
        let (times, words) = (&self.times[part.clone()], &self.words[part.clone()]);
        let (first, last) = (read(words[0]), words.len() - 1);
        let (mut least, mut greatest, mut before) = ((0, first), (0, first), first);
        let (mut falls, mut area) = (false, 0.0);
        for (at, value) in words.iter().map(|word| read(*word)).enumerate() {
            if value < least.1 {
                least = (at, value);
            } else if value > greatest.1 {
                greatest = (at, value);
            }
            falls |= value < before;
            area += number(value) * (times[last.min(at + 1)] - times[at]) as f64;
            before = value;
        }
        let mut kept = vec![0, least.0, greatest.0, last];
        kept.sort_unstable();
        kept.dedup();
        let outline: Vec<_> = kept.into_iter().map(|at| self.sample(part.start + at)).collect();
        let (counts, millis) = (is_good(&outline[0]), times[last] - times[0]);
        let sums = Sums { count: words.len() as i64, good_millis: millis, number_millis: millis, area };
        Rollup {
            samples: words.len(),
            outline,
            sums: if counts { sums } else { Sums::default() },
            falls: falls && counts,
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::super::batch::tests::poll;
    use super::super::chunk;
    use super::*;

    const TAG: TagId = TagId(7);

    proptest! {
        #![proptest_config(ProptestConfig { cases: 256, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn it_stores_what_whole_samples_would_and_declines_the_rest(poll in poll(), step in 0..3i64) {
            let timed = |(at, sample): (i64, Sample)| Sample { tag: TAG, time: Timestamp(at * at * step), ..sample };
            let samples: Vec<_> = (1..).zip(poll).map(timed).collect();
            let (kind, rollup) = (Kind::of(&samples[0]).0, Rollup::of(&samples));
            let is_even = kind.is_number()
                && samples.is_sorted_by(|a, b| a.time < b.time && Kind::of(b).0 == kind);
            let (stored, known) = (chunk::encode(TAG, &samples, Effort::Full), &mut KnownTimes::default());
            let even = Even::new(TAG, kind, 0).and_then(|mut even| even.extend_from(&stored, &rollup, known).map(|()| even));
            prop_assert_eq!(even.is_some(), is_even);
            if let Some(mut even) = even {
                let all = 0..samples.len();
                prop_assert_eq!(even.encode(all.clone(), Effort::Full, &mut KnownTimes::default()), stored.clone());
                prop_assert_eq!(format!("{:?}", even.rollup(all)), format!("{rollup:?}"));
                prop_assert_eq!(even.extend_from(&stored, &rollup, known), None);
            }
        }
    }
}
