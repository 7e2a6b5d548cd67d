//! What happens when. Of two things at the same moment, the one that was planned first goes first.

use std::collections::BTreeMap;

use crate::Millis;

pub struct Agenda<T> {
    entries: BTreeMap<(Millis, i64), T>,
    last_number: i64,
}

impl<T> Default for Agenda<T> {
    fn default() -> Self {
        Self { entries: BTreeMap::new(), last_number: 0 }
    }
}

impl<T> Agenda<T> {
    /// One that was never given before.
    pub fn next_number(&mut self) -> i64 {
        self.last_number += 1;
        self.last_number
    }

    pub fn plan(&mut self, at: Millis, due: T) {
        let order = self.next_number();
        self.entries.insert((at, order), due);
    }

    /// For what waits at a frozen host, and so goes before all that is due only at the thaw.
    pub fn postpone(&mut self, thaw: Millis, due: T) {
        let order = self.next_number() + i64::MIN;
        self.entries.insert((thaw, order), due);
    }

    pub fn pop(&mut self) -> Option<(Millis, T)> {
        self.entries.pop_first().map(|((at, _), due)| (at, due))
    }
}
