//! Every tag's present sample, with the memory values and forces behind it.

mod observed;
mod saved;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use model::{
    Effect, Event, EventKind, Fault, Force, Formula, Kept, KeptState, Lock, Name, Profile, Qualified,
    Quality, Reading, Remark, Revision, Sample, Tag, TagId, TagPath, Timestamp, Value,
};

use crate::{Output, Outputs, argument, signal};
pub use saved::SavedTags;

pub struct Tags {
    revision: Arc<Revision>,
    slots: Vec<Option<Slot>>,
    /// These two also hold entries that the present revision has no use for, in case an edit is undone.
    memory: BTreeMap<TagId, Kept>,
    forces: BTreeMap<TagId, Kept>,
    locks: Vec<Lock>,
    /// Who took local control.
    pub control: Option<Remark>,
    /// Tags whose `source` has changed since the calculations last looked.
    changed_sources: Vec<TagId>,
    /// Tags with a `max_age` that have had a value since the ages last looked.
    pub renewed: Vec<TagId>,
    /// Tags that took a value from before their last sample in history.
    overtaken: Vec<TagId>,
}

struct Slot {
    profile: Arc<Profile>,
    /// The tag's own sample, which a force hides.
    own: Sample,
    /// The reading that a formula turns into `own`.
    source: Option<Box<Sample>>,
    confirmed: Timestamp,
    /// The time of its newest sample in history, unless it is polled.
    recorded: Timestamp,
    /// Its source tells of changes, so its value holds without a fresh reading.
    is_observed: bool,
    forced: bool,
    /// The next reading ignores the deadband, so that an operator sees what a write did.
    exact: bool,
    /// It is stale because its whole device was lost, and not by itself.
    lost_with_device: bool,
}

impl Tags {
    pub fn new(now: Timestamp, revision: Arc<Revision>, kept: KeptState, out: &mut Outputs) -> Self {
        let by_tag = |list: Vec<Kept>| list.into_iter().map(|kept| (kept.tag, kept)).collect();
        let (memory, forces) = (by_tag(kept.memory), by_tag(kept.forces));
        let mut tags = Self {
            revision: revision.clone(),
            slots: Vec::new(),
            memory,
            forces,
            locks: kept.locks,
            control: kept.control,
            changed_sources: Vec::new(),
            renewed: Vec::new(),
            overtaken: Vec::new(),
        };
        out.others.push(Output::Locks(tags.locks.clone()));
        let first = out.changes.len();
        tags.switch_to(now, revision, out);
        if !kept.inherited.is_empty() {
            kept.inherited.into_iter().for_each(|sample| tags.inherit(sample));
            for change in &mut out.changes[first..] {
                *change = tags.shown(change.tag).unwrap_or_else(|| change.clone());
            }
        }
        tags
    }

    /// Only for a tag that shows its source's value as it comes.
    fn inherit(&mut self, sample: Sample) {
        let is_plain = |slot: &&mut Slot| {
            slot.profile.formula.is_none() && (slot.profile.device.is_some() || slot.profile.is_fed())
        };
        let Some(slot) = self.slot_mut(sample.tag).filter(is_plain).filter(|_| !sample.forced) else {
            return;
        };
        let (id, ages) = (sample.tag, sample.is_live() && slot.profile.max_age.is_some());
        (slot.lost_with_device, slot.own) = (sample.quality == Quality::Stale, sample);
        self.renewed.extend(ages.then_some(id));
    }

    pub fn revision(&self) -> &Arc<Revision> {
        &self.revision
    }

    pub fn locks(&self) -> &[Lock] {
        &self.locks
    }

    /// A tag that is read as before keeps its sample. Any other starts afresh.
    pub fn switch_to(&mut self, now: Timestamp, revision: Arc<Revision>, out: &mut Outputs) {
        let before = std::mem::replace(&mut self.revision, revision.clone());
        self.slots.resize_with(revision.id_limit().max(self.slots.len()), || None);
        for (id, _) in before.tags().iter().filter(|(id, _)| revision.tag(*id).is_none()) {
            if self.slots[id.index()].take().is_some_and(|slot| slot.forced) {
                out.others.push(Output::Force(*id, None));
            }
        }
        let relinked = relinked_devices(&before, &revision);
        for (id, tag) in revision.tags() {
            let untouched = before.tag(*id).is_some_and(|old| reads_alike(old, tag))
                && tag.profile.device.as_ref().is_none_or(|device| !relinked.contains(device));
            match &mut self.slots[id.index()] {
                Some(slot) if untouched => slot.profile = tag.profile.clone(),
                _ => self.start(now, *id, tag, out),
            }
        }
    }

    fn start(&mut self, now: Timestamp, id: TagId, tag: &Tag, out: &mut Outputs) {
        let profile = &tag.profile;
        let mut fit = |kept: Option<&Kept>, what: &str| {
            let kept = kept?;
            let value = argument::refit(profile, &kept.value);
            if value.is_none() {
                let text = format!("Its {what} {} does not fit its type now, and is set aside.", kept.value);
                out.others.push(Output::Journal(Event::new(now, EventKind::Revision, &tag.path, text)));
            }
            Some(Sample::new(id, value?, kept.time))
        };
        let own = match &profile.device {
            // What was stored is only the first value of many.
            None if profile.is_fed() => Sample::new(id, Value::Missing(Fault::NotSet), now),
            None if profile.formula.is_none() => {
                fit(self.memory.get(&id), "stored value").unwrap_or_else(|| {
                    Sample::new(id, profile.initial.clone().unwrap_or(Value::Missing(Fault::NotSet)), now)
                })
            }
            _ => Sample::new(id, Value::Missing(Fault::NotRead), now),
        };
        let forced = fit(self.forces.get(&id), "forced value").is_some();
        let slot = Slot {
            profile: profile.clone(),
            source: (profile.device.is_some() && profile.formula.is_some()).then(|| own.clone().into()),
            own,
            confirmed: now,
            recorded: now,
            is_observed: false,
            forced,
            exact: false,
            lost_with_device: false,
        };
        let was_forced = self.slots[id.index()].replace(slot).is_some_and(|old| old.forced);
        if forced || was_forced {
            out.others.push(Output::Force(id, self.force(id)));
        }
        self.announce(now, id, out);
    }

    pub fn read(&mut self, time: Timestamp, readings: Vec<Reading>, out: &mut Outputs) {
        out.changes.reserve(readings.len());
        for Reading { tag, value } in readings {
            let Some(Some(slot)) = self.slots.get_mut(tag.index()) else { continue };
            let value = signal::condition(&slot.profile, value);
            slot.confirmed = time;
            if let Some(source) = &mut slot.source {
                if source.quality == Quality::Stale || source.value != value {
                    **source = Sample::new(tag, value, time);
                    self.changed_sources.push(tag);
                }
                continue;
            }
            let deadband = if std::mem::take(&mut slot.exact) { 0.0 } else { slot.profile.deadband };
            if slot.own.quality == Quality::Stale || signal::differs(&slot.own.value, &value, deadband) {
                slot.own = Sample::new(tag, value, time);
                if slot.forced {
                    out.others.push(Output::Force(tag, self.force(tag)));
                } else {
                    out.changes.push(slot.own.clone());
                }
            }
        }
    }

    pub fn source(&self, id: TagId) -> Option<&Sample> {
        self.slots.get(id.index())?.as_ref()?.source.as_deref()
    }

    pub fn take_sources(&mut self) -> Vec<TagId> {
        std::mem::take(&mut self.changed_sources)
    }

    /// Takes the result of a tag's formula, and says whether the tag now shows something else.
    pub fn show_result(&mut self, sample: Sample, out: &mut Outputs) -> bool {
        let id = sample.tag;
        let Some(slot) = self.slot_mut(id) else { return false };
        if slot.own.quality == sample.quality
            && !signal::differs(&slot.own.value, &sample.value, slot.profile.deadband)
        {
            return false;
        }
        // Its stale input has an alarm of its own.
        slot.lost_with_device |= slot.source.is_none();
        slot.own = sample.clone();
        if slot.forced {
            out.others.push(Output::Force(id, self.force(id)));
            return false;
        }
        out.changes.push(sample);
        true
    }

    /// For a formula that remembers nothing.
    pub fn evaluate(&self, formula: &Formula) -> Qualified {
        formula.evaluate(|position| {
            Qualified::of(
                self.revision.find(formula.inputs()[position].as_str()).and_then(|(id, _)| self.shown(id)),
            )
        })
    }

    /// Shows a recorded sample as it is.
    pub fn replay(&mut self, sample: Sample) {
        if let Some(slot) = self.slot_mut(sample.tag) {
            (slot.own, slot.lost_with_device) = (sample, true);
        }
    }

    pub fn was_lost_with_device(&self, id: TagId) -> bool {
        matches!(self.slots.get(id.index()), Some(Some(slot)) if slot.lost_with_device)
    }

    /// `vouched` is when their device last said that its values still held.
    pub fn turn_stale(&mut self, ids: &[TagId], with_device: bool, vouched: Timestamp, out: &mut Outputs) {
        for &id in ids {
            let Some(slot) = self.slot_mut(id) else { continue };
            slot.lost_with_device = with_device;
            slot.confirmed = slot.confirmed.max(vouched);
            if let Some(source) = &mut slot.source {
                if source.is_live() {
                    (source.quality, source.time) = (Quality::Stale, slot.confirmed);
                    self.changed_sources.push(id);
                }
                continue;
            }
            if !slot.own.is_live() {
                continue;
            }
            slot.own.quality = Quality::Stale;
            slot.own.time = slot.confirmed;
            slot.recorded = slot.recorded.max(slot.confirmed);
            if slot.forced {
                out.others.push(Output::Force(id, self.force(id)));
            } else {
                out.changes.push(slot.own.clone());
            }
        }
    }

    pub fn pass_next_reading(&mut self, id: TagId) {
        if let Some(slot) = self.slot_mut(id) {
            slot.exact = true;
        }
    }

    /// Carries out what the store has already recorded.
    pub fn apply(&mut self, now: Timestamp, effect: Effect, out: &mut Outputs) {
        if let Effect::Set(kept) = &effect
            && self.revision.tag(kept.tag).is_some_and(|tag| tag.profile.is_fed())
        {
            return self.feed(now, kept, out);
        }
        let changes_memory = matches!(effect, Effect::Set(_) | Effect::Restore(_));
        let (id, _) = match effect {
            Effect::Set(kept) => (kept.tag, self.memory.insert(kept.tag, kept)),
            Effect::Restore(id) => (id, self.memory.remove(&id)),
            Effect::Force(kept) => (kept.tag, self.forces.insert(kept.tag, kept)),
            Effect::Release(id) => (id, self.forces.remove(&id)),
            Effect::Lock(lock) => {
                return self.change_lock(&lock.target.clone(), &lock.name.clone(), Some(lock), out);
            }
            Effect::Unlock(target, name) => return self.change_lock(&target, &name, None, out),
            Effect::Control(control) => {
                self.control = control;
                return out.others.push(Output::Control);
            }
            Effect::Hold(_) => return,
        };
        // A reload may have removed or changed the tag while the store worked.
        let revision = self.revision.clone();
        let Some(tag) = revision.tag(id) else { return };
        if !changes_memory {
            let forced = self.forces.get(&id).and_then(|kept| argument::refit(&tag.profile, &kept.value));
            if let Some(slot) = self.slot_mut(id) {
                slot.forced = forced.is_some();
            }
            out.others.push(Output::Force(id, self.force(id)));
            self.announce(now, id, out);
        } else if tag.profile.device.is_none() {
            self.start(now, id, tag, out);
        }
    }

    fn change_lock(&mut self, target: &TagPath, name: &Name, new: Option<Lock>, out: &mut Outputs) {
        self.locks.retain(|lock| (&lock.target, &lock.name) != (target, name));
        self.locks.extend(new);
        out.others.push(Output::Locks(self.locks.clone()));
    }

    /// The tag's value, if it is current.
    #[inline]
    pub fn live(&self, id: TagId) -> Option<Value> {
        self.shown(id).filter(Sample::is_live).map(|sample| sample.value)
    }

    #[inline]
    pub fn shown(&self, id: TagId) -> Option<Sample> {
        let slot = self.slots.get(id.index())?.as_ref()?;
        if !slot.forced {
            return Some(slot.own.clone());
        }
        let kept = self.forces.get(&id)?;
        let value = argument::refit(&slot.profile, &kept.value)?;
        Some(Sample { forced: true, ..Sample::new(id, value, kept.time) })
    }

    pub fn samples(&self) -> impl Iterator<Item = Sample> {
        (0..).take(self.slots.len()).filter_map(|id| self.shown(TagId(id)))
    }

    pub fn force(&self, id: TagId) -> Option<Force> {
        let slot = self.slots.get(id.index())?.as_ref().filter(|slot| slot.forced)?;
        let kept = self.forces.get(&id)?;
        Some(Force { user: kept.user.clone(), time: kept.time, own: slot.own.clone() })
    }

    /// History needs the moment at which a sample came to show; displays need its true age.
    fn announce(&mut self, now: Timestamp, id: TagId, out: &mut Outputs) {
        self.slot_mut(id).into_iter().for_each(|slot| slot.recorded = now);
        let Some(sample) = self.shown(id) else { return };
        out.changes.push(Sample { time: now, ..sample.clone() });
        if sample.time != now {
            out.others.push(Output::Show(sample));
        }
    }

    fn slot_mut(&mut self, id: TagId) -> Option<&mut Slot> {
        self.slots.get_mut(id.index())?.as_mut()
    }
}

/// Whether a sample of one still means the same for the other, as long as their device is the same.
fn reads_alike(old: &Tag, new: &Tag) -> bool {
    fn source(tag: &Tag) -> impl PartialEq {
        let Profile { device, value_type, scaling, no_value, initial, settings, formula, .. } = &*tag.profile;
        let calculated = formula.as_ref().map(|_| tag.profile.shown_type());
        (device, tag.profile.max_age, &tag.at, value_type, scaling, no_value, initial, settings, calculated)
    }
    source(old) == source(new)
}

/// The devices whose name may now stand for another.
fn relinked_devices<'r>(before: &Revision, revision: &'r Revision) -> BTreeSet<&'r Name> {
    let devices = revision.devices().map(|setup| &setup.device);
    let relinked = devices.filter(|new| {
        let old = before.device(new.name.as_str()).map(|setup| &setup.device);
        old.is_none_or(|old| {
            (old.driver, &old.address, &old.settings) != (new.driver, &new.address, &new.settings)
        })
    });
    relinked.map(|device| &device.name).collect()
}
