//! The tags without what their revision gives.

use std::collections::BTreeMap;
use std::sync::Arc;

use model::{Kept, Lock, Remark, Revision, Sample, TagId, Timestamp};
use serde::{Deserialize, Serialize};

use super::{Slot, Tags};

#[derive(Serialize, Deserialize)]
pub struct SavedTags {
    slots: Vec<SavedSlot>,
    memory: BTreeMap<TagId, Kept>,
    forces: BTreeMap<TagId, Kept>,
    locks: Vec<Lock>,
    control: Option<Remark>,
    marks: [Vec<TagId>; 3],
}

#[derive(Serialize, Deserialize)]
struct SavedSlot(Sample, Option<Box<Sample>>, [Timestamp; 2], [bool; 4]);

impl Tags {
    pub fn save(&self) -> SavedTags {
        let Self { revision: _, slots, memory, forces, locks, control, changed_sources, renewed, overtaken } =
            self;
        let save = |slot: &Slot| {
            let Slot {
                profile: _,
                own,
                source,
                confirmed,
                recorded,
                is_observed,
                forced,
                exact,
                lost_with_device,
            } = slot;
            let flags = [*is_observed, *forced, *exact, *lost_with_device];
            SavedSlot(own.clone(), source.clone(), [*confirmed, *recorded], flags)
        };
        SavedTags {
            slots: slots.iter().flatten().map(save).collect(),
            memory: memory.clone(),
            forces: forces.clone(),
            locks: locks.clone(),
            control: control.clone(),
            marks: [changed_sources, renewed, overtaken].map(Clone::clone),
        }
    }

    /// `None` if they were saved under another revision.
    pub fn restore(revision: Arc<Revision>, saved: SavedTags) -> Option<Self> {
        let SavedTags {
            slots: kept,
            memory,
            forces,
            locks,
            control,
            marks: [changed_sources, renewed, overtaken],
        } = saved;
        if kept.len() != revision.tags().len() {
            return None;
        }
        let mut slots = Vec::new();
        slots.resize_with(revision.id_limit(), || None);
        for SavedSlot(own, source, [confirmed, recorded], [is_observed, forced, exact, lost_with_device]) in
            kept
        {
            let (index, profile) = (own.tag.index(), revision.tag(own.tag)?.profile.clone());
            slots[index] = Some(Slot {
                profile,
                own,
                source,
                confirmed,
                recorded,
                is_observed,
                forced,
                exact,
                lost_with_device,
            });
        }
        Some(Self { revision, slots, memory, forces, locks, control, changed_sources, renewed, overtaken })
    }
}
