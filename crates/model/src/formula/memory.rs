//! What totals, run hours, counts, averages and rates remember. Only good values count.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use super::function::Function;
use super::{Formula, Operand, Qualified};
use crate::{Fault, Monotonic, Quality};

const HOUR_MILLIS: f64 = 3_600_000.0;
/// A window is kept in this many slices, however fast its input changes.
const SLICES: u64 = 60;

/// A cell for each function that remembers, in the order of their steps.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct FormulaMemory(Vec<Cell>);

/// A sum that outlives edits and restarts. `function` is its name in formulas.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Tally {
    pub function: String,
    pub sum: f64,
}

#[derive(Debug, Default, Serialize, Deserialize)]
struct Cell {
    sum: f64,
    /// The last good input, and when it was seen.
    last: Option<(u64, f64)>,
    slices: VecDeque<Slice>,
}

#[derive(Debug, Serialize, Deserialize)]
struct Slice {
    start: u64,
    first: f64,
    /// Value times milliseconds.
    area: f64,
}

fn sums(formula: &Formula) -> impl Iterator<Item = (usize, Function)> {
    let remembering = formula.functions().filter(|function| function.remembers()).enumerate();
    remembering.filter(|(_, function)| !matches!(function, Function::Average | Function::Rate))
}

impl FormulaMemory {
    /// The first `total` goes on from the first total among `tallies`, and so on.
    pub fn resume(formula: &Formula, mut tallies: Vec<Tally>) -> Self {
        let mut memory = Self::default();
        for (cell, function) in sums(formula) {
            if let Some(position) = tallies.iter().position(|tally| tally.function == function.word()) {
                memory.cell(cell).sum = tallies.remove(position).sum;
            }
        }
        memory
    }

    pub fn tallies(&self, formula: &Formula) -> Vec<Tally> {
        let sum = |cell: usize| self.0.get(cell).map_or(0.0, |cell| cell.sum);
        sums(formula)
            .map(|(cell, function)| Tally { function: function.word().into(), sum: sum(cell) })
            .collect()
    }

    fn cell(&mut self, position: usize) -> &mut Cell {
        self.0.resize_with(self.0.len().max(position + 1), Cell::default);
        &mut self.0[position]
    }

    pub(super) fn advance(
        &mut self,
        position: usize,
        function: Function,
        Monotonic(now): Monotonic,
        arguments: &[Qualified],
    ) -> Qualified {
        let (cell, input) = (self.cell(position), &arguments[0]);
        let number = input.operand.number().or(input.truth(Quality::Good).map(f64::from));
        let good = number.filter(|_| input.quality == Quality::Good);
        let millis = |position: usize| arguments.get(position).and_then(|duration| duration.operand.number());
        let span = millis(1).unwrap_or(HOUR_MILLIS);
        if matches!(function, Function::Average | Function::Rate) {
            let Some(value) = good else {
                *cell = Cell::default();
                return Qualified::new(Operand::Missing(Fault::BadInput), Quality::Bad);
            };
            cell.slide(now, value, span as u64);
            return match function {
                Function::Average => cell.average(now, value, span as u64),
                _ => cell.rate(now, value, span as u64, millis(2).unwrap_or(span)),
            };
        }
        if function == Function::Count {
            let rises = good == Some(1.0) && cell.last.is_some_and(|(_, before)| before == 0.0);
            cell.sum += f64::from(rises);
            cell.last = good.map(|value| (now, value)).or(cell.last);
        } else if let Some((since, before)) =
            std::mem::replace(&mut cell.last, good.map(|value| (now, value)))
        {
            let sum = cell.sum + before * now.saturating_sub(since) as f64 / span;
            cell.sum = if sum.is_finite() { sum } else { cell.sum };
        }
        if arguments[1..].iter().any(|reset| reset.truth(Quality::Good) == Some(true)) {
            cell.sum = 0.0;
        }
        let sum = if function == Function::Count {
            Operand::Whole(cell.sum as i128)
        } else {
            Operand::finite(cell.sum)
        };
        // The sum so far is known, even while nothing is added to it.
        Qualified::new(sum, input.quality.min(Quality::Stale))
    }
}

impl Cell {
    fn slide(&mut self, now: u64, value: f64, window: u64) {
        if let (Some((since, before)), Some(newest)) =
            (self.last.replace((now, value)), self.slices.back_mut())
        {
            newest.area += before * now.saturating_sub(since) as f64;
        }
        if self.slices.back().is_none_or(|newest| now >= newest.start + window / SLICES) {
            self.slices.push_back(Slice { start: now, first: value, area: 0.0 });
        }
        while self.slices.get(1).is_some_and(|second| second.start + window <= now) {
            self.slices.pop_front();
        }
    }

    /// How long the slices reach back, and the quality of a result that rests on them.
    fn reach(&self, now: u64, window: u64) -> (u64, Quality) {
        let reach = self.slices.front().map_or(0, |oldest| now - oldest.start);
        (reach, if reach >= window { Quality::Good } else { Quality::Uncertain })
    }

    fn average(&self, now: u64, value: f64, window: u64) -> Qualified {
        let (reach, quality) = self.reach(now, window);
        if reach == 0 {
            return Qualified::new(Operand::finite(value), quality);
        }
        let (oldest, area) = (&self.slices[0], self.slices.iter().map(|slice| slice.area).sum::<f64>());
        let length = self.slices.get(1).map_or(now, |second| second.start) - oldest.start;
        let outside = oldest.area * reach.saturating_sub(window) as f64 / length as f64;
        // Narrowed, since the sum's last digits vary from step to step even for a steady value.
        let mean = format!("{:.11e}", (area - outside) / reach.min(window) as f64);
        Qualified::new(Operand::finite(mean.parse().unwrap_or(f64::NAN)), quality)
    }

    fn rate(&self, now: u64, value: f64, window: u64, per: f64) -> Qualified {
        match self.reach(now, window) {
            (0, _) => Qualified::new(Operand::Missing(Fault::NotRead), Quality::Bad),
            (reach, quality) => {
                Qualified::new(Operand::finite((value - self.slices[0].first) * per / reach as f64), quality)
            }
        }
    }
}
