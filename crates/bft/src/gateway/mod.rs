//! What stands in the engine's place on a gateway. It takes the same inputs and gives the same outputs, but those about
//! the plant come from f+1 replicas. Like the engine, it has no socket, file or clock.

mod alarms;
mod editions;
mod following;
mod mirror;
mod orders;
mod oversight;
mod readings;
mod requests;
mod stream;
mod votes;
mod watch;

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::sync::Arc;
use std::time::Duration;

use engine::{Engine, Input, Outputs};
use model::{
    AlarmStatus, CommandId, Force, KeptState, Lock, Monotonic, Name, Now, Owner, Remark, Replication,
    Revision, Sample, SystemAlarm, Tag, TagId,
};

use crate::batch::{Cursor, Submitted};
use crate::facts::Fact;
use crate::key::Key;
use crate::links::Happening;
use crate::wire::Message;
use alarms::Alarms;
use editions::Asking;
pub use editions::Wanted;
use mirror::Mirror;
use orders::Orders;
use readings::Readings;
use requests::Requests;
use stream::{Haste, Sighting, Stream};
use votes::Votes;
use watch::Watch;

pub struct Gateway {
    name: Name,
    key: Key,
    revision: Arc<Revision>,
    hosts: Arc<Replication>,
    /// For the gateway's own alarms, and for storing the ids of its users' commands.
    own: Engine,
    started: Now,
    /// For the host to send: to one replica, or to all.
    pub messages: Vec<(Option<Name>, Message)>,
    connected: BTreeSet<Name>,
    votes: Votes,
    watch: Watch,
    /// Of the last agreed block: when it came, what its head says, and what is left of its facts.
    latest: Option<Sighting>,
    cursors: BTreeMap<Name, Cursor>,
    has_plant: bool,
    awaits_holds: bool,
    facts: VecDeque<Fact>,
    /// No facts have been missed since the last picture.
    is_whole: bool,
    stream: Option<Stream>,
    last_run: u64,
    /// Since when the stream stands. Only then are values good, devices polled and writes sent.
    fresh: Option<Monotonic>,
    /// When the latest ordered batch was signed.
    confirmed: Now,
    round_trip: Option<Duration>,
    mirror: Mirror,
    alarms: Alarms,
    readings: Readings,
    requests: Requests,
    orders: Orders,
    wanted: Option<Wanted>,
    asking: Option<Asking>,
    /// Those of its own screens, and the number of the batch that declares them.
    data_tags: Vec<Tag>,
    data_tags_batch: Option<u64>,
    /// On its own disk and store.
    findings: BTreeMap<SystemAlarm, String>,
    told_trouble: Option<String>,
}

pub struct Step {
    /// The times of the samples in `Outputs` are their sources' own.
    pub has_source_times: bool,
}

impl Gateway {
    /// `revision` is of the gateway's own plant file, and counts until the replicas' is known. `seed` must be drawn
    /// at random. `None` if its node has no replicas.
    pub fn new(
        now: Now,
        name: Name,
        key: Key,
        revision: Arc<Revision>,
        kept: KeptState,
        seed: u64,
        out: &mut Outputs,
    ) -> Option<Self> {
        let (hosts, bare) = (revision.node.replication()?.clone(), Arc::new(revision.for_gateway()));
        let is_replicated = |status: &AlarmStatus| {
            revision.find_alarm(status.path.as_str()).is_some_and(|(_, alarm)| alarm.is_replicated())
        };
        let (agreed, own): (Vec<_>, _) = kept.alarms.into_iter().partition(is_replicated);
        let kept = KeptState { alarms: own, alarm_sequence: kept.alarm_sequence, ..KeptState::default() };
        let mut mirror = Mirror::default();
        mirror.switch_to(now.wall, &revision, out);
        Some(Self {
            name,
            key,
            hosts,
            own: Engine::new(now, bare, kept, false, out),
            revision,
            started: now,
            messages: Vec::new(),
            connected: BTreeSet::new(),
            votes: Votes::default(),
            watch: Watch::default(),
            latest: None,
            cursors: BTreeMap::new(),
            has_plant: false,
            awaits_holds: false,
            facts: VecDeque::new(),
            is_whole: false,
            stream: None,
            last_run: seed,
            fresh: None,
            confirmed: now,
            round_trip: None,
            mirror,
            alarms: Alarms::new(agreed.into_iter()),
            readings: Readings::default(),
            requests: Requests::new(seed),
            orders: Orders::default(),
            wanted: None,
            asking: None,
            data_tags: Vec::new(),
            data_tags_batch: None,
            findings: BTreeMap::new(),
            told_trouble: None,
        })
    }

    pub fn step(&mut self, now: Now, input: Input, out: &mut Outputs) {
        match input {
            Input::Report(report) => self.take_report(now.monotonic, report),
            Input::Command(ticket, command) => self.take_command(now, ticket, command, out),
            Input::Admitted(ticket, admission) if Orders::is_recording(ticket) => {
                self.take_admission(now, ticket, admission, out)
            }
            Input::Revision(revision) => self.switch_to(now, revision, out),
            Input::Tick => {
                self.check_freshness(now, out);
                self.expire_requests(now, out);
                self.ask_for_plant(now);
                self.oversee(now, out);
                self.own.step(now, Input::Tick, out);
            }
            input => {
                if let Input::System(alarm @ (SystemAlarm::Disk | SystemAlarm::Store), finding) = &input {
                    self.findings.remove(alarm);
                    self.findings.extend(finding.clone().map(|text| (alarm.clone(), text)));
                }
                self.own.step(now, input, out);
            }
        }
        self.intercept(now, out);
    }

    /// `advance` should be called afterwards.
    pub fn hear(&mut self, now: Now, from: &Name, happening: Happening, out: &mut Outputs) {
        if self.hosts.replica(from.as_str()).is_none() {
            return;
        }
        self.check_freshness(now, out);
        let message = match happening {
            Happening::Up => {
                self.connected.insert(from.clone());
                let unordered = self
                    .stream
                    .iter()
                    .flat_map(|stream| &stream.unordered)
                    .map(|(_, batch)| Message::Batch(batch.clone()));
                let messages = [Message::Follow(self.votes.position)].into_iter().chain(unordered);
                return self.messages.extend(messages.map(|message| (Some(from.clone()), message)));
            }
            Happening::Down(cause) => {
                self.connected.remove(from);
                return self.watch.of(from).cut = Some(cause);
            }
            Happening::Said(message) => message,
        };
        self.watch.of(from).hear(now);
        match message {
            Message::Outputs(vote) => {
                self.watch.of(from).height = vote.height.min(1 << 52);
                for (replica, judgement) in self.votes.take(now.monotonic, &self.hosts, from, vote) {
                    self.judge(now, &replica, judgement, out);
                }
            }
            Message::Pulse(pulse) => self.watch.of(from).take_pulse(now.wall, pulse),
            Message::Plant(hash, files) => self.take_files(from, &hash, files),
            _ => {}
        }
    }

    /// Signs what is due. Gives the moment at which more is.
    pub fn flush(&mut self, now: Monotonic) -> Option<Monotonic> {
        if self.stream.as_ref()?.due <= now {
            self.sign(now);
        }
        self.stream.as_ref().map(|stream| stream.due)
    }

    /// Whether it takes more reports. Otherwise the drivers should wait.
    pub fn has_room(&self) -> bool {
        self.stream.as_ref().is_none_or(Stream::has_room)
    }

    /// Devices are polled only while there is one, and anew with each, so that they tell all that they know.
    pub fn run(&self) -> Option<u64> {
        self.fresh.and(self.stream.as_ref()).map(|stream| stream.head.run)
    }

    pub fn serves(&self, device: &Name) -> bool {
        self.hosts.gateway_of(device.as_str()).is_some_and(|gateway| gateway.name == self.name)
    }

    pub fn use_key(&mut self, key: Key) {
        self.key = key;
    }

    /// Whether agreed outputs or its own alarms wait to be worked off.
    pub fn has_backlog(&self) -> bool {
        self.own.has_backlog() || (!self.facts.is_empty() && self.wanted.is_none())
    }

    /// Whether a press or its letting go is under way, which a stop should wait for.
    pub fn awaits_holds(&self) -> bool {
        self.fresh.is_some() && (self.awaits_holds || self.requests.has_presses())
    }

    pub fn samples(&self) -> impl Iterator<Item = Sample> {
        self.mirror.samples()
    }

    fn switch_to(&mut self, now: Now, revision: Arc<Revision>, out: &mut Outputs) {
        self.mirror.switch_to(now.wall, &revision, out);
        self.own.step(now, Input::Revision(Arc::new(revision.for_gateway())), out);
        self.hosts = revision.node.replication().unwrap_or(&self.hosts).clone();
        (self.revision, self.wanted) = (revision, None);
    }

    /// False if it is too large. Without a stream it is lost.
    fn submit(&mut self, now: Monotonic, input: &Submitted, haste: Haste) -> bool {
        let fits = self.stream.as_mut().is_none_or(|stream| stream.add(now, input, haste));
        if self.stream.as_ref().is_some_and(Stream::is_full) {
            self.sign(now);
        }
        fits
    }

    fn sign(&mut self, now: Monotonic) {
        if let Some((stream, latest)) = self.stream.as_mut().zip(self.latest) {
            self.messages.push((None, Message::Batch(stream.sign(now, &self.key, latest))));
        }
    }

    fn check_freshness(&mut self, now: Now, out: &mut Outputs) {
        let since =
            self.stream.as_ref().map(|stream| stream.anchor.map_or(stream.began, |anchor| anchor.own));
        if since.is_some_and(|since| now.monotonic > since + self.hosts.silence()) {
            self.end_stream(out);
        }
    }

    /// The next agreed block opens another.
    fn end_stream(&mut self, out: &mut Outputs) {
        self.stream
            .take()
            .into_iter()
            .flat_map(Stream::into_inputs)
            .for_each(|input| self.readings.salvage(input));
        if self.fresh.take().is_some() {
            self.mirror.turn_stale(self.confirmed.wall, out);
        }
    }
}

/// A replica's own words, cut to `most` bytes on one line.
fn screened(text: &str, most: usize) -> String {
    text[..text.floor_char_boundary(most)].replace(char::is_control, " ")
}

impl Owner for Gateway {
    fn sample(&self, tag: TagId) -> Option<Sample> {
        self.mirror.sample(tag)
    }

    fn force(&self, tag: TagId) -> Option<Force> {
        self.mirror.forces.get(&tag).cloned()
    }

    fn standing_alarms(&self) -> Vec<Arc<AlarmStatus>> {
        self.own.alarms().chain(self.alarms.statuses()).cloned().collect()
    }

    fn locks(&self) -> &[Lock] {
        &self.mirror.locks
    }

    fn control(&self) -> Option<&Remark> {
        self.mirror.control.as_ref()
    }

    fn is_holding(&self, user: &Name, id: &CommandId) -> bool {
        self.requests.is_holding(user, id)
    }

    fn take_alarm_sequence(&mut self) -> u64 {
        self.own.take_alarm_sequence()
    }
}
