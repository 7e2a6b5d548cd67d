//! Holds back what the store has written until the standby has it too, or can no longer be elected without it.

use std::collections::VecDeque;
use std::time::Duration;

use model::Monotonic;

use super::Elector;

/// A standby that takes longer is left behind.
const PATIENCE: Duration = Duration::from_secs(1);
/// It is then not waited for again so soon, so that a slow one does not hold up every command.
const PENALTY: Duration = Duration::from_secs(3);

/// A position counts the transactions of the active host's store. Each deed needs a new escort.
#[derive(Debug)]
pub struct Escort<T> {
    /// In the order of their positions.
    held: VecDeque<(u64, Monotonic, T)>,
    /// The standby's run, and the position up to which it has everything.
    standby: Option<(u64, u64)>,
    /// The last position that went on without the standby.
    owed: u64,
    shunned_until: Monotonic,
}

impl<T> Default for Escort<T> {
    fn default() -> Self {
        Self { held: VecDeque::new(), standby: None, owed: 0, shunned_until: Monotonic(0) }
    }
}

impl<T> Escort<T> {
    pub fn hold(&mut self, now: Monotonic, position: u64, item: T) {
        self.held.push_back((position, now, item));
    }

    /// The standby has synced all up to `position`.
    pub fn confirm(&mut self, run: u64, position: u64) {
        self.standby = Some((run, position));
    }

    pub fn lose_standby(&mut self) {
        self.standby = None;
    }

    /// What may go on now, in its order. Call it after each of the others, after each vote, and each tick.
    pub fn release(&mut self, now: Monotonic, elector: &mut Elector) -> Vec<T> {
        let has_it = |standby: Option<(u64, u64)>, position| standby.is_some_and(|(_, has)| has >= position);
        let mut standby = self.standby.filter(|_| now >= self.shunned_until);
        let lacked = self.held.iter().find(|(position, ..)| !has_it(standby, *position));
        if standby.is_some() && lacked.is_some_and(|(_, since, _)| now >= *since + PATIENCE) {
            (standby, self.standby, self.shunned_until) = (None, None, now + PENALTY);
        }
        elector.mark_standby(standby.filter(|(_, has)| *has >= self.owed).map(|(run, _)| run));
        // One that is catching up is waited for too, or it would never have all that is owed.
        let goes_alone = standby.is_none() && elector.may_go_alone(now);
        let is_current = elector.is_standby_current();
        let mut released = Vec::new();
        while let Some((position, _, item)) =
            self.held.pop_front_if(|(position, ..)| goes_alone || (is_current && has_it(standby, *position)))
        {
            self.owed = self.owed.max(position);
            released.push(item);
        }
        released
    }

    pub fn count(&self) -> usize {
        self.held.len()
    }
}
