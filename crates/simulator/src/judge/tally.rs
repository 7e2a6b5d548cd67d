//! What the runs went through. A run in which nothing happened would prove nothing.

use std::collections::BTreeMap;
use std::fmt;
use std::time::Duration;

use crate::Millis;

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Tally {
    counts: BTreeMap<&'static str, u64>,
    /// How often each took how long.
    times: BTreeMap<&'static str, BTreeMap<Millis, u64>>,
    /// From the last fault until all agreed.
    longest_settling: Millis,
}

impl Tally {
    pub(crate) fn count(&mut self, what: &'static str) {
        *self.counts.entry(what).or_default() += 1;
    }

    pub(crate) fn time(&mut self, what: &'static str, time: Millis) {
        self.count(what);
        *self.times.entry(what).or_default().entry(time).or_default() += 1;
    }

    /// The median and the longest.
    fn times_of(&self, what: &str) -> Option<(Millis, Millis)> {
        let (times, mut passed) = (self.times.get(what)?, 0);
        let (median, _) = times.iter().find(|(_, count)| {
            passed += **count;
            passed * 2 >= self.of(what)
        })?;
        Some((*median, *times.last_key_value()?.0))
    }

    pub(crate) fn note_settling(&mut self, time: Millis) {
        self.longest_settling = self.longest_settling.max(time);
    }

    pub fn longest_settling(&self) -> Duration {
        Duration::from_millis(self.longest_settling)
    }

    pub fn of(&self, what: &str) -> u64 {
        self.counts.get(what).copied().unwrap_or(0)
    }
}

impl std::iter::Sum for Tally {
    fn sum<I: Iterator<Item = Self>>(tallies: I) -> Self {
        tallies.fold(Self::default(), |mut sum, tally| {
            tally.counts.into_iter().for_each(|(what, count)| *sum.counts.entry(what).or_default() += count);
            for (what, times) in tally.times {
                let sums = sum.times.entry(what).or_default();
                times.into_iter().for_each(|(time, count)| *sums.entry(time).or_default() += count);
            }
            sum.note_settling(tally.longest_settling);
            sum
        })
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.counts.iter().try_for_each(|(what, count)| match self.times_of(what) {
            Some((median, longest)) => {
                writeln!(f, "{count:>12} {what}: median {median} ms, longest {longest} ms")
            }
            None => writeln!(f, "{count:>12} {what}"),
        })?;
        write!(f, "All agreed at most {} s after the last fault.", self.longest_settling / 1000)
    }
}
