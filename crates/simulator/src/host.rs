//! One running host. It joins the engine and the member as the binary's switchboard does.

use std::collections::BTreeMap;
use std::sync::Arc;

use cluster::{Member, Output as Said};
use engine::{Engine, Input, Output, Outputs};
use model::{
    AlarmState, AlarmStatus, Command, Force, Lock, Monotonic, Name, Now, Reading, Report, Revision, Sample,
    TagId, TagPath, Ticket, Timestamp, Value, Verdict, WriteResult,
};

use crate::disk::Disk;
use crate::plant::{self, ADDED, ALARMED, COUNT, Checksums, HIGH, VALVE, number_of};
use crate::world::{Happening, World};
use crate::{BEGINNING, Millis};

/// What outlives a host.
pub struct Site {
    pub host: Option<Host>,
    /// Rises with each start, so that nothing meant for one host reaches the next.
    pub starts: u64,
    pub disk: Disk,
    pub backup: Disk,
    pub restores: u64,
    pub clock_offset: i64,
    pub frozen_until: Millis,
    pub revision: Arc<Revision>,
    /// The device's registers, by tag id.
    pub registers: [i64; 5],
}

pub struct Host {
    started: Millis,
    pub engine: Engine,
    pub member: Member,
    out: Outputs,
    said: Vec<Said>,
    pub display: Display,
    /// The positions of the users' commands that wait for an answer.
    pub clients: BTreeMap<Ticket, usize>,
}

/// What users see.
#[derive(Default)]
pub struct Display {
    pub samples: BTreeMap<TagId, Sample>,
    pub forces: BTreeMap<TagId, Force>,
    pub alarms: BTreeMap<TagPath, Arc<AlarmStatus>>,
    pub locks: BTreeMap<Name, Vec<Lock>>,
    pub sequence: u64,
}

impl Display {
    fn alarm(&mut self, status: &Arc<AlarmStatus>) {
        self.sequence = self.sequence.max(status.sequence);
        match status.state {
            AlarmState::Normal => self.alarms.remove(&status.path),
            _ => self.alarms.insert(status.path.clone(), status.clone()),
        };
    }

    fn force(&mut self, tag: TagId, force: Option<Force>) {
        self.forces.remove(&tag);
        self.forces.extend(force.map(|force| (tag, force)));
    }
}

impl World {
    pub fn now_at(&self, node: usize) -> Now {
        let site = &self.sites[node];
        let started = site.host.as_ref().map_or(self.now, |host| host.started);
        Now {
            wall: Timestamp(BEGINNING + self.now as i64 + site.clock_offset),
            monotonic: Monotonic(self.now - started),
        }
    }

    pub fn start(&mut self, node: usize) {
        let (now, stream) = (self.now_at(node), self.random.u64(..));
        let (site, mut out, mut said) = (&mut self.sites[node], Outputs::default(), Vec::new());
        let mut engine =
            Engine::new(now, site.revision.own().clone(), site.disk.kept.clone(), false, &mut out);
        let notary = Arc::new(Checksums(plant::key(node)));
        let member = Member::new(now, site.revision.clone(), stream, notary, &mut engine, &mut said);
        let mut display = Display::default();
        engine.alarms().for_each(|status| display.alarm(status));
        site.host =
            Some(Host { started: self.now, engine, member, out, said, display, clients: BTreeMap::new() });
        site.starts += 1;
        self.dispatch(node);
        self.relay(node);
        for happening in [Happening::Tick, Happening::Poll, Happening::Dial] {
            let delay = self.random.u64(..200);
            self.soon(node, delay, happening);
        }
    }

    pub fn crash(&mut self, node: usize) {
        let tells = self.random.bool();
        self.links_of(node).into_iter().for_each(|link| self.hang_up(node, link, tells));
        self.sites[node].host = None;
        self.judge.fall_silent(self.now, node);
    }

    pub fn host(&mut self, node: usize) -> &mut Host {
        self.sites[node].host.as_mut().expect("only a running host has work")
    }

    pub fn reload(&mut self, node: usize, is_second: bool) {
        let revision = plant::revision(&self.plants[usize::from(is_second)], node);
        self.sites[node].revision = revision.clone();
        if self.sites[node].host.is_some() {
            self.feed(node, Input::Revision(revision.own().clone()));
            self.tell_member(node, cluster::Input::Revision(revision));
            self.relay(node);
        }
    }

    /// Every value is one that no tag has had before.
    pub fn poll(&mut self, node: usize) {
        for tag in
            [ADDED, COUNT].into_iter().chain(ALARMED).filter(|_| self.is_troubled()).collect::<Vec<_>>()
        {
            if !ALARMED.contains(&tag) || self.random.usize(..4) == 0 {
                let high = if ALARMED.contains(&tag) && self.random.bool() { HIGH } else { 0 };
                self.sites[node].registers[tag.index()] = high + self.next_number();
            }
        }
        let (site, time) = (&self.sites[node], self.now_at(node).wall);
        let setup = site.revision.devices().next().expect("each node has a device");
        let readings = setup
            .tags
            .iter()
            .map(|tag| Reading { tag: *tag, value: Value::Int(site.registers[tag.index()]) });
        let (device, fingerprint) = (setup.device.name.clone(), setup.fingerprint);
        self.feed(
            node,
            Input::Report(Report::Read { device, fingerprint, time, readings: readings.collect() }),
        );
    }

    pub fn submit(&mut self, node: usize, position: usize, command: Command) {
        let ticket = Ticket(self.next_number().cast_unsigned());
        let host = self.host(node);
        host.clients.insert(ticket, position);
        let input = match host.member.is_remote(&command, &host.engine) {
            true => Input::Relay(ticket, command, None),
            false => Input::Command(ticket, command),
        };
        self.feed(node, input);
        self.relay(node);
    }

    pub fn feed(&mut self, node: usize, input: Input) {
        let (now, Host { engine, out, .. }) = (self.now_at(node), self.host(node));
        engine.step(now, input, out);
        self.dispatch(node);
    }

    pub fn tell_member(&mut self, node: usize, input: cluster::Input) {
        let (now, Host { engine, member, said, .. }) = (self.now_at(node), self.host(node));
        member.step(now, input, engine, said);
    }

    fn dispatch(&mut self, node: usize) {
        let Outputs { changes, others } = std::mem::take(&mut self.host(node).out);
        let Host { member, display, .. } = self.host(node);
        member.notice_tags(changes.iter().map(|sample| sample.tag));
        display.samples.extend(changes.iter().map(|sample| (sample.tag, sample.clone())));
        for output in &others {
            match output {
                Output::Show(Sample { tag, .. }) | Output::Force(tag, _) => {
                    member.notice_tags([*tag].into_iter())
                }
                Output::Locks(_) | Output::Control => member.notice_state(),
                _ => {}
            }
            for change in output.alarm_changes() {
                member.notice_alarm(&change.status);
                display.alarm(&change.status);
            }
        }
        for sample in changes {
            self.judge.see_change(self.now, node, &sample);
            let number = self.next_number();
            self.sites[node].disk.history.push((number, sample));
        }
        others.into_iter().for_each(|output| self.carry_out(node, output));
    }

    fn carry_out(&mut self, node: usize, output: Output) {
        for change in output.alarm_changes() {
            self.judge.see_alarm_change(change);
            self.sites[node].disk.record(change);
            self.journal(node, change.to_event());
        }
        match output {
            Output::Intend(intent) => self.at_disk(node, Happening::Intend(intent)),
            Output::Settle(settlement) => self.at_disk(node, Happening::Settle(settlement)),
            Output::Write(write) => {
                let value = write.value.whole().expect("valves take numbers") as i64;
                self.judge.see_write(self.now, node, value);
                self.sites[node].registers[VALVE.index()] = value;
                // Some writes take longer than a sender waits without a word.
                let delay = if self.random.usize(..8) == 0 { 9_000 } else { self.random.u64(..300) };
                let written = Report::Written { ticket: write.ticket, result: WriteResult::Confirmed };
                self.soon(node, delay, Happening::Engine(Input::Report(written)));
            }
            Output::Relay(ticket, command, deadline) => {
                self.tell_member(node, cluster::Input::Order(ticket, command, deadline))
            }
            Output::Answer(ticket, verdict) => self.answer(node, ticket, Some(verdict)),
            Output::Busy(ticket) => self.answer(node, ticket, None),
            Output::Journal(event) => self.journal(node, event),
            _ => {}
        }
    }

    /// Ends each happening at a host.
    pub fn relay(&mut self, node: usize) {
        loop {
            let (now, Host { engine, member, said, .. }) = (self.now_at(node), self.host(node));
            member.flush(now, engine, said);
            let said = std::mem::take(said);
            if said.is_empty() {
                return;
            }
            said.into_iter().for_each(|said| self.act_on(node, said));
        }
    }

    fn act_on(&mut self, node: usize, said: Said) {
        match said {
            Said::Send(link, bytes) => self.send(node, link, bytes),
            Said::Close(link) => self.hang_up(node, link, true),
            Said::Show(samples) => {
                self.host(node).display.samples.extend(samples.into_iter().map(|sample| (sample.tag, sample)))
            }
            Said::Force(tag, force) => self.host(node).display.force(tag, force),
            Said::Alarm(status) => self.host(node).display.alarm(&status),
            Said::Locks(owner, locks) => drop(self.host(node).display.locks.insert(owner, locks)),
            Said::Nodes => {}
            Said::Journal(event) => self.journal(node, event),
            Said::System(alarm, finding) => {
                self.judge.see_finding(self.has_meddled, &alarm, finding.as_deref(), &mut self.tally);
                self.feed(node, Input::System(alarm, finding));
            }
            Said::Obey(ticket, command) => self.feed(node, Input::Command(ticket, *command)),
            Said::Concluded(ticket, verdict) => self.feed(node, Input::Concluded(ticket, verdict)),
            Said::Answer(ticket, verdict) => self.answer(node, ticket, Some(verdict)),
            Said::Fetch(request) => self.at_disk(node, Happening::Fetch(request)),
            Said::Recall(origin, record) => self.at_disk(node, Happening::Recall(number_of(&origin), record)),
            Said::Keep(origin, parcel) => self.at_disk(node, Happening::Keep(number_of(&origin), parcel)),
        }
    }

    fn answer(&mut self, node: usize, ticket: Ticket, verdict: Option<Verdict>) {
        match self.host(node).clients.remove(&ticket) {
            Some(position) => verdict
                .into_iter()
                .for_each(|verdict| self.judge.see_answer(position, &verdict, &mut self.tally)),
            None => self.tell_member(node, cluster::Input::Obeyed(ticket, verdict)),
        }
    }

    fn journal(&mut self, node: usize, event: model::Event) {
        let number = self.next_number();
        self.sites[node].disk.journal.push((number, event));
    }
}
