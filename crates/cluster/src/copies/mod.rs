//! The copy of one other node: a snapshot, then numbered changes, and a new snapshot after a gap.

mod alarms;
mod names;
mod puller;
mod records;
mod tags;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use model::{Deadline, Monotonic, Name, Record, TagId, Value};

use crate::Output;
use crate::post::Context;
use crate::publishing::ACKNOWLEDGED_AT_ONCE;
use crate::timing::Timing;
use crate::wire::{Batch, Delivery, Message, Serial, Summary, Want, unpack};
use alarms::CopiedAlarms;
use names::Names;
use records::Records;
use tags::CopiedTags;

const NONCE_INTERVAL: Duration = Duration::from_secs(1);
/// A copy is good for this long from the making of a nonce that its owner has echoed.
const GOOD_FOR: Duration = Duration::from_secs(4);
/// So that batches that never fit cost their owner no more than a few snapshots a second.
const RESUBSCRIBE_PAUSE: Duration = Duration::from_millis(250);

pub type Copies = BTreeMap<Name, Copy>;

pub struct Copy {
    node: Name,
    subscription: Serial,
    subscribed_at: Monotonic,
    nonce: Monotonic,
    next_nonce_at: Monotonic,
    /// `None` until the subscription's first batch.
    run: Option<Run>,
    /// The owner's stream, a time of its own, and the time here when that arrived.
    clock: (u64, Monotonic, Monotonic),
    /// The owner's stream at the end of the last snapshot.
    whole_in: Option<u64>,
    names: Names,
    tags: CopiedTags,
    pub alarms: CopiedAlarms,
    pub records: Records,
    pub summary: Arc<Summary>,
    pub timing: Option<Timing>,
    pub good_until: Monotonic,
    /// Until then it is no news that the copy is not good.
    pub excused_until: Monotonic,
    pub is_declined: bool,
}

struct Run {
    serial: Serial,
    received: u64,
    unacknowledged_bytes: usize,
    has_snapshot: bool,
}

/// Brings `copies` to the nodes that the revision sees.
pub fn follow_revision(copies: &mut Copies, cx: &mut Context, excused_until: Monotonic) {
    let revision = cx.post.revision.clone();
    let (seen, mut ids) = (revision.tree.seen_by(&revision.node.name), tags::by_owner(&revision));
    for node in &seen {
        copies.entry((*node).clone()).or_insert_with(|| Copy::new(cx, (*node).clone(), excused_until));
    }
    copies.retain(|node, copy| {
        copy.tags.switch_to(cx, ids.remove(node).unwrap_or_default());
        let lacks_alarms = copy.alarms.sort_anew(cx, node);
        if !seen.contains(node) {
            cx.out.push(Output::Locks(node.clone(), Vec::new()));
        } else if copy.names.resolve_anew(cx, node, &copy.tags) || lacks_alarms {
            copy.resubscribe(cx);
        }
        seen.contains(node)
    });
}

impl Copy {
    fn new(cx: &mut Context, node: Name, excused_until: Monotonic) -> Self {
        let now = cx.now.monotonic;
        Self {
            node,
            subscription: cx.post.serial(),
            subscribed_at: now,
            nonce: now,
            next_nonce_at: now,
            run: None,
            clock: (0, now, now),
            whole_in: None,
            names: Names::default(),
            tags: CopiedTags::default(),
            alarms: CopiedAlarms::default(),
            records: Records::new(),
            summary: Arc::default(),
            timing: None,
            good_until: Monotonic(0),
            excused_until,
            is_declined: false,
        }
    }

    pub fn is_good(&self) -> bool {
        self.tags.is_good()
    }

    /// After the owner has restarted, what users see here is partly from before until the snapshot has ended.
    pub fn takes_commands(&self) -> bool {
        self.is_good() && self.whole_in == Some(self.clock.0)
    }

    pub fn value(&self, tag: TagId) -> Option<Value> {
        self.tags.value(tag)
    }

    pub fn count_differing(&self) -> usize {
        self.names.differing
    }

    /// By the owner's clock. It comes out early by the time that the last batch was on its way, never late.
    pub fn deadline_there(&self, Deadline(here): Deadline) -> (u64, Monotonic) {
        let (stream, there, arrived) = self.clock;
        (stream, Monotonic(there.0.saturating_add(here.0).saturating_sub(arrived.0)))
    }

    pub fn tick(&mut self, cx: &mut Context) {
        self.tags.set_good(cx.now.monotonic < self.good_until, cx.out);
        if cx.now.monotonic >= self.next_nonce_at {
            self.ask_anew(cx);
        }
        self.pull(cx);
    }

    /// Sends a new nonce.
    pub fn ask_anew(&mut self, cx: &mut Context) {
        (self.nonce, self.next_nonce_at) = (cx.now.monotonic, cx.now.monotonic + NONCE_INTERVAL);
        self.send_want(cx);
    }

    fn send_want(&mut self, cx: &mut Context) {
        self.run.iter_mut().for_each(|run| run.unacknowledged_bytes = 0);
        let (received, catalogue) = (self.run.as_ref().map_or(0, |run| run.received), self.names.digest());
        let want = Want { subscription: self.subscription, nonce: self.nonce, received, catalogue };
        cx.post.send(&self.node, &Message::Want(want));
    }

    fn resubscribe(&mut self, cx: &mut Context) {
        (self.subscription, self.run) = (cx.post.serial(), None);
        self.next_nonce_at = self.subscribed_at + RESUBSCRIBE_PAUSE;
        self.subscribed_at =
            self.next_nonce_at.max(cx.now.monotonic).min(cx.now.monotonic + RESUBSCRIBE_PAUSE);
        if cx.now.monotonic >= self.next_nonce_at {
            self.ask_anew(cx);
        }
    }

    pub fn decline(&mut self, cx: &mut Context, subscription: Serial) {
        if subscription == self.subscription && !std::mem::replace(&mut self.is_declined, true) {
            cx.out.push(Output::Nodes);
        }
    }

    /// `size` is what it took on the link.
    pub fn take_batch(&mut self, cx: &mut Context, batch: Batch, size: usize) {
        let expected = self.run.as_ref().map_or((batch.run, 0), |run| (run.serial, run.received));
        if batch.subscription != self.subscription || (batch.run == expected.0 && batch.sequence < expected.1)
        {
            return;
        }
        if (batch.run, batch.sequence) != expected || self.apply(cx, batch).is_none() {
            return self.resubscribe(cx);
        }
        if let Some(run) = &mut self.run {
            (run.received, run.unacknowledged_bytes) = (run.received + 1, run.unacknowledged_bytes + size);
            if run.unacknowledged_bytes >= ACKNOWLEDGED_AT_ONCE {
                self.send_want(cx);
            }
        }
    }

    fn apply(&mut self, cx: &mut Context, batch: Batch) -> Option<()> {
        let Batch { run, clock, opening, summary, alarms, names, samples, forces, echo, .. } = batch;
        if self.run.is_none() {
            self.names.open(opening?)?;
            self.alarms.begin_snapshot();
            self.run = Some(Run { serial: run, received: 0, unacknowledged_bytes: 0, has_snapshot: false });
        }
        (self.clock, self.is_declined) = ((run.stream, clock, cx.now.monotonic), false);
        summary.into_iter().for_each(|summary| self.take_summary(cx, summary));
        alarms.into_iter().for_each(|status| self.alarms.take(cx, &self.node, status));
        self.names.extend(cx, &self.node, &self.tags, names)?;
        self.tags.take(unpack(&samples)?, forces, self.names.targets(), cx.out)?;
        let Some(echo) = echo else { return Some(()) };
        if !std::mem::replace(&mut self.run.as_mut()?.has_snapshot, true) {
            self.tags.drop_unsent(cx.now.wall, self.names.targets(), cx.out);
            self.alarms.end_snapshot(cx);
            self.whole_in = Some(run.stream);
            self.records.hurry();
        }
        self.timing = Some(Timing::of(cx.now, echo));
        self.good_until = self.good_until.max(echo.nonce.min(self.nonce) + GOOD_FOR);
        self.tags.confirm(echo.wall);
        self.tags.set_good(cx.now.monotonic < self.good_until, cx.out);
        self.pull(cx);
        Some(())
    }

    fn take_summary(&mut self, cx: &mut Context, summary: Arc<Summary>) {
        if summary.locks != self.summary.locks {
            cx.out.push(Output::Locks(self.node.clone(), summary.locks.clone()));
        }
        cx.out.extend((summary != self.summary).then_some(Output::Nodes));
        self.records.hear_of_screens(&summary.screens);
        self.summary = summary;
    }

    /// Even a copy that is late by too much to be good has its records fetched.
    fn pull(&mut self, cx: &mut Context) {
        if self.run.as_ref().is_some_and(|run| run.has_snapshot) {
            self.records.pull(cx, &self.node);
        }
    }

    pub fn take_delivery(&mut self, cx: &mut Context, delivery: Delivery) {
        self.records.take(cx, &self.node, &self.names, delivery);
    }

    pub fn kept(&mut self, cx: &mut Context, record: Record, cursor: Result<String, String>) {
        self.records.kept(cx, record, cursor);
        self.pull(cx);
    }
}
