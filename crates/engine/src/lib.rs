//! The state machine under every node: inputs and their time go in, outputs come out.
//!
//! It has no socket, file, clock, thread or random number, and no output depends on a hash map's order,
//! so the same inputs always give the same outputs.

mod ages;
mod alarms;
mod argument;
mod automation;
mod calculations;
mod commands;
mod compare;
mod devices;
mod feedback;
mod flight;
mod guards;
mod holds;
mod letting_go;
mod owner;
mod plan;
mod replay;
mod reports;
mod saved;
mod signal;
mod tags;

use std::sync::Arc;
use std::time::Duration;

use model::{
    Admission, AlarmChange, Command, Deadline, Event, Force, Hold, Intent, KeptState, Lock, Now, Report,
    Revision, RoutineRun, Sample, Settlement, SystemAlarm, TagId, Tally, Ticket, Value, Verdict, Write,
};

use ages::Ages;
use alarms::Alarms;
pub use argument::showable;
use automation::Automation;
use calculations::Calculator;
use commands::Commands;
pub use commands::MAX_WAITING_COMMANDS;
use devices::Devices;
use holds::Holds;
pub use replay::Replay;
pub use saved::Saved;
use tags::Tags;

const CLOCK_STEP: Duration = Duration::from_secs(2);

#[derive(Debug, Clone)]
pub enum Input {
    Report(Report),
    /// Leads to exactly one `Output::Answer` or `Output::Busy` with its ticket.
    Command(Ticket, Command),
    /// The same for a command that other nodes carry out, with what the copy of its target shows.
    Relay(Ticket, Command, Option<Value>),
    /// The answer to `Output::Relay`.
    Concluded(Ticket, Verdict),
    /// The store's answer to `Output::Intend`.
    Admitted(Ticket, Admission),
    /// The store has dealt with `Output::Settle`.
    Settled(Ticket),
    Revision(Arc<Revision>),
    /// The host's finding on one of its own alarms: a sentence while something is wrong, else `None`.
    System(SystemAlarm, Option<String>),
    /// Runs the timers of commands and devices, which are as fine as the ticks. Alarms' run at every step.
    Tick,
    /// The host is about to stop, so every hold and every run ends.
    Stop,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Output {
    Intend(Box<Intent>),
    Write(Write),
    /// Its id is on disk, so it may go to its owners.
    Relay(Ticket, Box<Command>, Deadline),
    /// Its id is on disk. The host hands the lease over and ends this engine, or says why not by `Input::Concluded`.
    Switchover(Ticket),
    /// Its id is on disk, so it may go to its group's controller. `Input::Concluded` answers.
    Group(Ticket, Box<Command>),
    Settle(Settlement),
    /// The store need no longer keep this hold.
    Forget(Hold),
    Answer(Ticket, Verdict),
    /// Too many commands wait. This one was not looked at, so it has no outcome.
    Busy(Ticket),
    Journal(Event),
    /// For displays alone: a sample that is older than the change that uncovered it.
    Show(Sample),
    /// For history alone.
    Record(Sample),
    Force(TagId, Option<Force>),
    /// All that hang now.
    Locks(Vec<Lock>),
    /// Local control was taken or returned.
    Control,
    /// For displays and the store. Changes that a command made come in its `Settle` instead.
    Alarm(AlarmChange),
    /// For the store: the sums of calculated tags that have changed.
    Tallies(Vec<(TagId, Vec<Tally>)>),
    /// For displays: how far a recipe, rule or schedule has come.
    Run(Arc<RoutineRun>),
}

impl Output {
    pub fn alarm_changes(&self) -> &[AlarmChange] {
        match self {
            Self::Alarm(change) => std::slice::from_ref(change),
            Self::Settle(settlement) => &settlement.alarms,
            _ => &[],
        }
    }
}

/// What steps have put out. The caller empties it and hands it in again, so no sample costs an allocation.
#[derive(Debug, Default, PartialEq)]
pub struct Outputs {
    /// For displays and history. They come before `others`.
    pub changes: Vec<Sample>,
    pub others: Vec<Output>,
}

pub struct Engine {
    tags: Tags,
    devices: Devices,
    commands: Commands,
    alarms: Alarms,
    ages: Ages,
    calculator: Calculator,
    automation: Automation,
    /// The last step's time, against which a step of the wall clock shows.
    before: Now,
}

impl Engine {
    /// Puts out every tag's first sample. With `read_only`, every write to a device is refused.
    pub fn new(
        now: Now,
        revision: Arc<Revision>,
        mut kept: KeptState,
        read_only: bool,
        out: &mut Outputs,
    ) -> Self {
        let mut devices = Devices::default();
        devices.switch_to(now, &revision);
        let alarms =
            Alarms::new(now, revision.clone(), std::mem::take(&mut kept.alarms), kept.alarm_sequence);
        let commands = Commands::new(read_only, Holds::new(std::mem::take(&mut kept.holds)));
        let calculator = Calculator::new(now, &revision, std::mem::take(&mut kept.tallies));
        let automation = Automation::new(now, &revision);
        let tags = Tags::new(now.wall, revision, kept, out);
        let ages = Ages::default();
        let mut engine = Self { tags, devices, commands, alarms, ages, calculator, automation, before: now };
        engine.calculator.follow(now, out.changes.len(), &mut engine.tags, out);
        engine.alarms.follow(now, &engine.tags, &engine.devices, out);
        engine
    }

    pub fn step(&mut self, now: Now, input: Input, out: &mut Outputs) {
        let mut earlier_changes = out.changes.len();
        // These must find every alarm's state in step with its condition.
        let touches_alarms = match &input {
            Input::Admitted(ticket, _) => self.commands.is_for_alarms(*ticket),
            input => matches!(input, Input::Revision(_)),
        };
        if touches_alarms {
            self.work_off_backlog(now, out);
        }
        self.watch_clock(now);
        match input {
            Input::Report(report) => self.take_report(now, report, &mut earlier_changes, out),
            Input::Command(ticket, command) => {
                match self.commands.prolong_streak(now, &command, &mut self.tags, out) {
                    Some(verdict) => out.others.push(Output::Answer(ticket, verdict)),
                    None => self.commands.arrive(now, ticket, command, &self.tags, out),
                }
            }
            Input::Relay(ticket, command, old) => self.commands.relay(now, ticket, command, old, out),
            Input::Concluded(ticket, verdict) => self.commands.conclude(now, ticket, verdict, out),
            Input::Admitted(ticket, admission) => {
                self.commands.admit(now, ticket, admission, &mut self.tags, &mut self.alarms, out);
            }
            Input::Settled(ticket) => self.commands.settled(ticket, out),
            Input::Revision(revision) => {
                self.devices.switch_to(now, &revision);
                self.alarms.switch_to(now, revision.clone());
                self.calculator.switch_to(self.tags.revision(), &revision, out);
                self.automation.switch_to(now, &revision);
                self.tags.switch_to(now.wall, revision, out);
            }
            Input::System(alarm, finding) => self.alarms.signal(&alarm, finding),
            Input::Tick => {
                self.devices.find_silent(now, &mut self.tags, out);
                self.ages.expire(now, &mut self.tags, out);
                self.commands.expire(now, self.tags.revision().node.pairing().is_some(), out);
                self.calculator.tick(now, self.tags.revision(), out);
                self.automation.tick(now);
            }
            Input::Stop => {
                self.commands.holds.stop();
                self.automation.stop();
                self.calculator.store(out);
            }
        }
        self.follow(now, earlier_changes, out);
    }

    /// Works out all that follows from the changes after the first `earlier_changes`.
    fn follow(&mut self, now: Now, earlier_changes: usize, out: &mut Outputs) {
        self.commands.follow_holds(now, &mut self.tags, &self.devices, out);
        self.calculator.follow(now, earlier_changes, &mut self.tags, out);
        let changes = std::mem::take(&mut out.changes);
        self.automation.follow(now, &changes[earlier_changes..], &mut self.commands, &self.tags, out);
        out.changes = changes;
        self.ages.follow(now, &mut self.tags);
        for (alarm, findings) in [
            (SystemAlarm::Hold, &mut self.commands.holds.findings),
            (SystemAlarm::Automation, &mut self.automation.findings),
        ] {
            if let [first, more @ ..] = &std::mem::take(findings)[..] {
                let more = (!more.is_empty()).then(|| format!(" And {} more.", more.len()));
                self.alarms.signal(&alarm, Some(first.clone() + &more.unwrap_or_default()));
            }
        }
        for sample in &out.changes[earlier_changes..] {
            self.alarms.notice_sample(sample);
        }
        for device in self.devices.changed.drain(..) {
            self.alarms.notice_device(device);
        }
        for (tag, was_missed) in self.commands.feedbacks.drain(..) {
            self.alarms.notice_feedback(tag, was_missed);
        }
        self.alarms.follow(now, &self.tags, &self.devices, out);
    }

    fn work_off_backlog(&mut self, now: Now, out: &mut Outputs) {
        while self.has_backlog() {
            self.alarms.follow(now, &self.tags, &self.devices, out);
        }
    }

    fn watch_clock(&mut self, now: Now) {
        let before = std::mem::replace(&mut self.before, now);
        let expected =
            before.wall + Duration::from_millis(now.monotonic.0.saturating_sub(before.monotonic.0));
        if now.wall.since(expected).max(expected.since(now.wall)) >= CLOCK_STEP {
            self.alarms
                .signal(&SystemAlarm::Clock, Some(format!("It went from {expected} to {}.", now.wall)));
        }
    }

    pub fn revision(&self) -> &Arc<Revision> {
        self.tags.revision()
    }

    /// For a host that does not poll, whose devices are then not taken for lost.
    pub fn expect_no_readings(&mut self) {
        self.devices.is_unpolled = true;
    }

    /// Whether a flood of alarms is not yet worked off. Every step goes on with it, a tick too.
    pub fn has_backlog(&self) -> bool {
        self.alarms.has_backlog()
    }

    /// Whether a press or its letting go is under way, which a stop should wait for.
    pub fn awaits_holds(&self) -> bool {
        self.commands.awaits_holds()
    }

    /// Whether a recipe, rule or schedule waits for the outcome of a write.
    pub fn has_runs(&self) -> bool {
        !self.automation.is_idle()
    }

    /// The alarms that are not normal, in the order of their paths.
    pub fn alarms(&self) -> impl Iterator<Item = &Arc<model::AlarmStatus>> {
        self.alarms.statuses()
    }

    /// What every tag shows, in the order of their ids.
    pub fn samples(&self) -> impl Iterator<Item = Sample> {
        self.tags.samples()
    }
}
