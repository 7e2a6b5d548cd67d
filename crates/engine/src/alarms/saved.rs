//! The alarms without what their revision gives.

use std::collections::{BTreeSet, VecDeque};
use std::sync::Arc;

use model::{AlarmChange, AlarmStatus, Monotonic};
use serde::{Deserialize, Serialize};

use super::band::Band;
use super::watch::SavedWatch;
use super::{Alarms, Index, Slot};

#[derive(Serialize, Deserialize)]
pub struct SavedAlarms {
    slots: Vec<SavedSlot>,
    by_tag: Vec<(Index, Band)>,
    marked: Vec<Index>,
    waiting: VecDeque<Index>,
    timers: BTreeSet<(Monotonic, Index)>,
    sequence: u64,
    changes: Vec<AlarmChange>,
}

#[derive(Serialize, Deserialize)]
struct SavedSlot(SavedWatch, Option<Arc<AlarmStatus>>, [bool; 6], [Option<Monotonic>; 2]);

impl Alarms {
    pub fn save(&self) -> SavedAlarms {
        let Self {
            revision: _,
            starts: _,
            parents: _,
            children: _,
            slots,
            by_tag,
            marked,
            waiting,
            timers,
            sequence,
            changes,
        } = self;
        let save = |slot: &Slot| {
            let Slot {
                watch,
                status,
                active,
                entry: _,
                is_marked,
                is_waiting,
                is_queued,
                is_suppressed,
                recurs,
                shelved_until,
                timer,
            } = slot;
            let flags = [*active, *is_marked, *is_waiting, *is_queued, *is_suppressed, *recurs];
            SavedSlot(watch.save(), status.clone(), flags, [*shelved_until, *timer])
        };
        SavedAlarms {
            slots: slots.iter().map(save).collect(),
            by_tag: by_tag.clone(),
            marked: marked.clone(),
            waiting: waiting.clone(),
            timers: timers.clone(),
            sequence: *sequence,
            changes: changes.clone(),
        }
    }

    /// `None` if they were saved under another revision.
    pub fn restore(self, saved: SavedAlarms) -> Option<Self> {
        let SavedAlarms { slots, by_tag, marked, waiting, timers, sequence, changes } = saved;
        if (slots.len(), by_tag.len()) != (self.slots.len(), self.by_tag.len()) {
            return None;
        }
        let restore = |(fresh, SavedSlot(watch, status, flags, [shelved_until, timer])): (Slot, _)| {
            let [active, is_marked, is_waiting, is_queued, is_suppressed, recurs] = flags;
            let (watch, entry) = (fresh.watch.restore(watch), fresh.entry);
            Slot {
                watch,
                status,
                active,
                entry,
                is_marked,
                is_waiting,
                is_queued,
                is_suppressed,
                recurs,
                shelved_until,
                timer,
            }
        };
        let slots = self.slots.into_iter().zip(slots).map(restore).collect();
        Some(Self { slots, by_tag, marked, waiting, timers, sequence, changes, ..self })
    }
}
