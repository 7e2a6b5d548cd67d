//! Keeps calculated tags in step with their inputs, within the step that changed those.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::Duration;

use model::{Formula, FormulaMemory, Monotonic, Now, Qualified, Quality, Revision, Sample, TagId, Tally};
use serde::{Deserialize, Serialize};

use crate::tags::Tags;
use crate::{Output, Outputs};

/// How often a formula that remembers is worked out while its inputs stand still.
const PACE: Duration = Duration::from_secs(1);
const STORING_PACE: Duration = Duration::from_secs(10);

#[derive(Serialize, Deserialize)]
pub struct Calculator {
    /// Positions among the revision's calculations.
    due: BTreeSet<usize>,
    memories: BTreeMap<TagId, (Arc<Formula>, FormulaMemory)>,
    /// As last stored. It also holds those that the present revision has no use for, in case an edit is undone.
    stored: BTreeMap<TagId, Vec<Tally>>,
    next_round: Monotonic,
    next_storing: Monotonic,
}

impl Calculator {
    pub fn new(now: Now, revision: &Revision, stored: Vec<(TagId, Vec<Tally>)>) -> Self {
        Self {
            due: (0..revision.calculations.in_order.len()).collect(),
            memories: BTreeMap::new(),
            stored: stored.into_iter().collect(),
            next_round: now.monotonic + PACE,
            next_storing: now.monotonic + STORING_PACE,
        }
    }

    pub fn switch_to(&mut self, before: &Revision, revision: &Revision, out: &mut Outputs) {
        let is_same = |id| {
            let [old, new] = [before, revision].map(|of| of.tag(id).map(|tag| &tag.profile.formula));
            old == new
        };
        if !self.memories.keys().all(|id| is_same(*id)) {
            self.store(out);
            self.memories.retain(|id, _| is_same(*id));
        }
        let calculations = revision.calculations.in_order.iter().enumerate();
        self.due = calculations.filter(|(_, one)| !is_same(one.tag)).map(|(position, _)| position).collect();
    }

    pub fn tick(&mut self, now: Now, revision: &Revision, out: &mut Outputs) {
        if now.monotonic >= self.next_round {
            self.next_round = now.monotonic + PACE;
            self.due.extend(self.memories.keys().flat_map(|id| revision.calculations.touching(*id)));
        }
        if now.monotonic >= self.next_storing {
            self.next_storing = now.monotonic + STORING_PACE;
            self.store(out);
        }
    }

    /// Puts out the sums that have changed.
    pub fn store(&mut self, out: &mut Outputs) {
        let mut changed = Vec::new();
        for (id, (formula, memory)) in &self.memories {
            let tallies = memory.tallies(formula);
            if !tallies.is_empty() && self.stored.get(id) != Some(&tallies) {
                self.stored.insert(*id, tallies.clone());
                changed.push((*id, tallies));
            }
        }
        out.others.extend((!changed.is_empty()).then_some(Output::Tallies(changed)));
    }

    /// Works out, once each, all that rests on the changes from `first_change` on.
    pub fn follow(&mut self, now: Now, first_change: usize, tags: &mut Tags, out: &mut Outputs) {
        if tags.revision().calculations.in_order.is_empty() {
            return;
        }
        let revision = tags.revision().clone();
        let calculations = &revision.calculations;
        let touched = out.changes[first_change..].iter().map(|sample| sample.tag).chain(tags.take_sources());
        self.due.extend(touched.flat_map(|tag| calculations.touching(tag)));
        while let Some(position) = self.due.pop_first() {
            let id = calculations.in_order[position].tag;
            let Some(sample) = self.calculate(now, position, tags) else { continue };
            if tags.show_result(sample, out) {
                self.due.extend(calculations.touching(id).filter(|reader| *reader > position));
            }
        }
    }

    fn calculate(&mut self, now: Now, position: usize, tags: &Tags) -> Option<Sample> {
        let calculation = &tags.revision().calculations.in_order[position];
        let (id, profile) = (calculation.tag, &tags.revision().tag(calculation.tag)?.profile);
        let (formula, source) = (profile.formula.as_ref()?, tags.source(id));
        if let Some(unread) =
            source.filter(|source| source.quality == Quality::Bad && formula.remembers().is_none())
        {
            return Some(Sample { time: now.wall, ..unread.clone() });
        }
        let mut forgetful = FormulaMemory::default();
        let memory = match formula.remembers() {
            None => &mut forgetful,
            Some(_) => {
                let resume =
                    || FormulaMemory::resume(formula, self.stored.get(&id).cloned().unwrap_or_default());
                &mut self.memories.entry(id).or_insert_with(|| (formula.clone(), resume())).1
            }
        };
        let input = |position: usize| Qualified::of(tags.shown(calculation.inputs[position]));
        let result = formula.advance(now.monotonic, input, &Qualified::of(source.cloned()), memory);
        let mut sample = Sample::new(id, result.operand.into_value(profile.shown_type()), now.wall);
        sample.quality = sample.quality.max(result.quality);
        if sample.quality == Quality::Stale {
            let inputs =
                calculation.inputs.iter().filter_map(|input| tags.shown(*input)).chain(source.cloned());
            let stale = inputs.filter(|input| input.quality == Quality::Stale).map(|input| input.time);
            sample.time = stale.min().unwrap_or(now.wall);
        }
        Some(sample)
    }
}
