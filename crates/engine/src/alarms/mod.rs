//! Every alarm of the node. Inputs only mark the alarms that they touch, and `follow` then looks at each once.

mod band;
mod lifecycle;
mod machine;
mod orders;
mod revise;
mod saved;
mod trend;
mod watch;

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::sync::Arc;

use model::{
    AlarmChange, AlarmEvent, AlarmState, AlarmStatus, Condition, Monotonic, Name, Now, Revision, Sample,
    SystemAlarm, TagId,
};

use crate::devices::Devices;
use crate::tags::Tags;
use crate::{Output, Outputs};
use band::Band;
pub use orders::AlarmOrder;
pub use saved::SavedAlarms;
use watch::{Wake, Watch, World};

/// An alarm's position in `Revision::alarms`.
type Index = u32;

/// A flood is worked off over several steps, so that commands get their turn between them.
const REACTIONS_PER_STEP: usize = 2_048;

pub struct Alarms {
    revision: Arc<Revision>,
    slots: Vec<Slot>,
    /// The alarms of tag `n` are `by_tag[starts[n]..starts[n + 1]]`.
    starts: Vec<u32>,
    by_tag: Vec<(Index, Band)>,
    parents: BTreeMap<Index, Vec<Index>>,
    children: BTreeMap<Index, Vec<Index>>,
    /// Those whose condition must be looked at, and then those whose state must.
    marked: Vec<Index>,
    waiting: VecDeque<Index>,
    timers: BTreeSet<(Monotonic, Index)>,
    sequence: u64,
    /// Made since the last `follow`.
    changes: Vec<AlarmChange>,
}

struct Slot {
    watch: Watch,
    /// `None` while it is normal.
    status: Option<Arc<AlarmStatus>>,
    /// The condition, after delays. The status says the same unless it is waiting.
    active: bool,
    /// Its position in `by_tag` under its own tag.
    entry: Option<u32>,
    is_marked: bool,
    is_waiting: bool,
    /// It is in `waiting`, though it may have had its turn early.
    is_queued: bool,
    is_suppressed: bool,
    /// A momentary condition has come again.
    recurs: bool,
    shelved_until: Option<Monotonic>,
    timer: Option<Monotonic>,
}

impl Slot {
    fn state(&self) -> AlarmState {
        self.status.as_ref().map_or(AlarmState::Normal, |status| status.state)
    }

    fn is_latched(&self) -> bool {
        self.status.as_ref().is_some_and(|status| status.latched)
    }

    /// A parent that people have set aside explains nothing to anyone.
    fn hides_children(&self) -> bool {
        (self.active || self.is_latched())
            && !matches!(self.state(), AlarmState::Shelved | AlarmState::OutOfService)
    }
}

impl Alarms {
    pub fn statuses(&self) -> impl Iterator<Item = &Arc<AlarmStatus>> {
        self.slots.iter().filter_map(|slot| slot.status.as_ref())
    }

    pub fn take_sequence(&mut self) -> u64 {
        self.sequence += 1;
        self.sequence
    }

    pub fn next_timer(&self) -> Option<Monotonic> {
        self.timers.first().map(|(due, _)| *due)
    }

    #[inline]
    pub fn notice_sample(&mut self, sample: &Sample) {
        let number = sample.value.number().filter(|_| sample.is_live());
        for position in self.positions_of(sample.tag) {
            let (index, band) = self.by_tag[position];
            if !number.is_some_and(|number| band.holds(number)) {
                self.mark(index);
            }
        }
    }

    pub fn notice(&mut self, tag: TagId) {
        self.positions_of(tag).for_each(|position| self.mark(self.by_tag[position].0));
    }

    pub fn has_backlog(&self) -> bool {
        !self.waiting.is_empty()
    }

    pub fn notice_device(&mut self, device: Name) {
        if let Some(index) = self.find_own(&SystemAlarm::Device(device)) {
            self.mark(index);
        }
    }

    pub fn notice_feedback(&mut self, tag: TagId, was_missed: bool) {
        for position in self.positions_of(tag) {
            let (index, _) = self.by_tag[position];
            let watch = &self.slots[index as usize].watch;
            if watch.tag == Some(tag) && watch.rule.condition == Condition::FeedbackMissed {
                self.tell(index, was_missed.then(String::new));
            }
        }
    }

    pub fn signal(&mut self, alarm: &SystemAlarm, finding: Option<String>) {
        if let Some(index) = self.find_own(alarm) {
            self.tell(index, finding);
        }
    }

    /// Looks at every marked or due alarm, and leaves what a flood has too much of for the next call.
    /// Conditions go first, so that a parent and its child that begin in the same poll give one alarm.
    pub fn follow(&mut self, now: Now, tags: &Tags, devices: &Devices, out: &mut Outputs) {
        while let Some((due, index)) = self.timers.first().copied().filter(|(due, _)| *due <= now.monotonic) {
            self.timers.remove(&(due, index));
            self.slots[index as usize].timer = None;
            self.mark(index);
        }
        let world = World { now: now.monotonic, tags, devices };
        let mut reactions = 0..REACTIONS_PER_STEP;
        loop {
            self.sense_marked(now, world);
            let count = reactions.by_ref().take(self.waiting.len()).count();
            if count == 0 {
                break;
            }
            for index in self.waiting.drain(..count).collect::<Vec<_>>() {
                self.slots[index as usize].is_queued = false;
                self.react(now, world, index);
            }
        }
        out.others.extend(self.changes.drain(..).map(Output::Alarm));
    }

    fn sense_marked(&mut self, now: Now, world: World) {
        while !self.marked.is_empty() {
            for index in std::mem::take(&mut self.marked) {
                // A change that still waits must be told before the next one can undo it.
                self.react(now, world, index);
                self.sense(world, index);
            }
        }
    }

    fn sense(&mut self, world: World, index: Index) {
        let (slot, mut wake) = (&mut self.slots[index as usize], Wake::default());
        let flips = slot.watch.flips(world, slot.active, &mut wake);
        (slot.active, slot.is_marked) = (slot.active ^ flips, false);
        let rule = &slot.watch.rule;
        let is_plain =
            rule.suppressed_by.is_empty() && rule.suppressed_when.is_empty() && !slot.is_suppressed;
        if let Some(entry) = slot.entry {
            self.by_tag[entry as usize].1 =
                if is_plain { slot.watch.band(world.tags, slot.active) } else { Band::EMPTY };
        }
        if flips || slot.recurs || slot.shelved_until.is_some() || !is_plain {
            slot.is_waiting = true;
            self.waiting.extend((!std::mem::replace(&mut slot.is_queued, true)).then_some(index));
        }
        self.arm(index, wake);
    }

    /// Does nothing unless the alarm is waiting.
    fn react(&mut self, now: Now, world: World, index: Index) {
        if !std::mem::take(&mut self.slots[index as usize].is_waiting) {
            return;
        }
        let mut parents = self.parents.get(&index).into_iter().flatten();
        let has_cause = parents.any(|parent| self.slots[*parent as usize].hides_children());
        let (slot, mut wake) = (&mut self.slots[index as usize], Wake::default());
        slot.is_suppressed = slot.watch.is_suppressing(world, &mut wake) || has_cause;
        let is_freed = !slot.is_suppressed && slot.state() == AlarmState::Suppressed;
        // A pump that has just started gets its full delay to bring the flow up.
        let is_delayed = is_freed && slot.active && !slot.watch.rule.on_delay.is_zero();
        if is_delayed {
            slot.active = false;
            slot.watch.restart_delay();
        }
        let was_active = slot.status.as_ref().is_some_and(|status| status.active);
        let recurs = std::mem::take(&mut slot.recurs);
        let is_shelve_over = slot.shelved_until.is_some_and(|until| until <= now.monotonic);
        wake.by(slot.shelved_until.filter(|_| !is_shelve_over));

        let events = [
            (slot.is_suppressed, AlarmEvent::Suppressed),
            (slot.active && (!was_active || recurs), AlarmEvent::Raised),
            (!slot.active && was_active, AlarmEvent::Cleared),
            (is_shelve_over, AlarmEvent::Unshelved),
            (is_freed, AlarmEvent::Unsuppressed),
        ];
        for (_, event) in events.into_iter().filter(|(happens, _)| *happens) {
            self.happen(now, index, event, None, world.tags);
        }
        self.arm(index, wake);
        if is_delayed {
            self.mark(index);
        }
    }

    fn tell(&mut self, index: Index, finding: Option<String>) {
        let slot = &mut self.slots[index as usize];
        slot.recurs |= finding.is_some() && slot.watch.rule.condition.is_momentary();
        if slot.watch.signal(finding) || slot.recurs {
            self.mark(index);
        }
    }

    #[inline]
    fn mark(&mut self, index: Index) {
        if !std::mem::replace(&mut self.slots[index as usize].is_marked, true) {
            self.marked.push(index);
        }
    }

    /// A timer is only ever made earlier, since one that comes too early merely looks again.
    #[inline]
    fn arm(&mut self, index: Index, Wake(due): Wake) {
        let timer = &mut self.slots[index as usize].timer;
        if let Some(due) = due.filter(|due| timer.is_none_or(|set| *due < set)) {
            if let Some(later) = timer.replace(due) {
                self.timers.remove(&(later, index));
            }
            self.timers.insert((due, index));
        }
    }

    #[inline]
    fn positions_of(&self, tag: TagId) -> std::ops::Range<usize> {
        self.starts.get(tag.index()..tag.index() + 2).map_or(0..0, |ends| ends[0] as usize..ends[1] as usize)
    }

    fn find_own(&self, alarm: &SystemAlarm) -> Option<Index> {
        self.revision
            .find_alarm(alarm.path(&self.revision.node.name).as_str())
            .map(|(index, _)| index as Index)
    }
}
