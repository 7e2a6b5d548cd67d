//! Carries inputs to the engine, and its outputs to the drivers, the store, the web server and other nodes.
//!
//! Nothing here waits for a disk or a socket.

mod dispatching;
mod heart;
mod relaying;
mod voting;

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Result, anyhow};
use cluster::Member;
use engine::{Engine, Input, MAX_WAITING_COMMANDS, Outputs};
use field::{Field, Workbench};
use model::{
    Action, Clock, CommandId, DeviceState, Fence, Group, KeptState, Monotonic, Name, Now, Report, Revision,
    Sample, SystemAlarm, Ticket, Verdict,
};
use runs::RunControl;
use store::{Keyring, Ledger, Receipt, Recorder, Store};
use tokio::runtime::Handle;
use tokio::sync::{mpsc, oneshot};
use tokio::task::JoinSet;
use tokio::time::{Interval, MissedTickBehavior, interval, timeout};
use transport::pki::Pki;
use web::{Answer, Live, Submission, Vitals};

use super::federation::{Federation, Footing};
use super::run_control::LivePlant;
use heart::Heart;
use voting::Voting;

const TICK: Duration = Duration::from_millis(100);
/// When it is full, drivers wait.
const REPORT_QUEUE: usize = 256;
/// How long a stop waits for writes that are on the wire, and then for their outcomes to be stored.
const WRITE_PATIENCE: Duration = Duration::from_secs(5);
const OUTCOME_PATIENCE: Duration = Duration::from_secs(1);

pub struct Switchboard {
    clock: Clock,
    heart: Heart,
    out: Outputs,
    member: Member,
    /// What the member has put out.
    said: Vec<cluster::Output>,
    pub federation: Federation,
    nodes_shown: Monotonic,
    /// `None` if the host does not poll, and once it is stopping.
    field: Option<Field>,
    pub workbench: Arc<Workbench>,
    pub groups: Arc<RunControl>,
    /// Commands that groups are carrying out.
    with_groups: JoinSet<(Ticket, Verdict)>,
    live: Arc<Live>,
    store: Arc<Store>,
    ledger: Arc<Ledger>,
    recorder: Recorder,
    reports: mpsc::Receiver<Report>,
    receipts: mpsc::UnboundedReceiver<Receipt>,
    submissions: mpsc::Receiver<Submission>,
    ticks: Interval,
    clients: HashMap<Ticket, Client>,
    last_ticket: Ticket,
    warning: Option<String>,
    is_stopping: bool,
    fence: Fence,
    /// Commands to switch over, which are on disk and wait for the host's decision.
    pub switchovers: Vec<Ticket>,
}

pub struct Modes {
    pub read_only: bool,
    pub simulates: bool,
    /// False for a host of a pair that has not won the lease, since a device may take only one client.
    pub polls: bool,
    pub fence: Fence,
    pub inherited: Vec<Sample>,
    /// The host's name, if it is a gateway.
    pub gateway: Option<Name>,
    /// Where groups run, and how they ask for the tags that they discover.
    pub for_groups: (Handle, mpsc::Sender<oneshot::Sender<()>>),
}

struct Client {
    answer: oneshot::Sender<Option<Answer>>,
    action: Action,
    user: Name,
    id: CommandId,
}

impl Switchboard {
    /// The drivers begin at the runtime's next turn.
    pub fn start(
        store: Arc<Store>,
        receipts: mpsc::UnboundedReceiver<Receipt>,
        revision: Arc<Revision>,
        Modes { read_only, simulates, polls, fence, inherited, gateway, for_groups }: Modes,
        pki: Arc<Pki>,
        (federation, keys): (Federation, Arc<Keyring>),
    ) -> Result<(Self, mpsc::Sender<Submission>)> {
        let (clock, mut out) = (Clock::start(), Outputs::default());
        let now = clock.now();
        let (report_sender, reports) = mpsc::channel(REPORT_QUEUE);
        let (submission_sender, submissions) = mpsc::channel(MAX_WAITING_COMMANDS);
        let mut ticks = interval(TICK);
        ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
        let live = Arc::new(Live::new(revision.clone()));
        let groups = RunControl::new(runs::Surroundings {
            runtime: for_groups.0,
            store: store.runs(),
            journal: store.journal(),
            plant: Arc::new(LivePlant { live: live.clone(), commands: submission_sender.clone() }),
            reports: report_sender.clone(),
            renew_tags: for_groups.1,
            fence: fence.clone(),
            read_only,
        });
        let field = Field::new(report_sender, clock, read_only).with_fence(fence.clone());
        let field = if simulates { field.simulated() } else { field.with_pki(pki) };
        let kept = KeptState { inherited, ..store.kept()? };
        let random =
            || getrandom::u64().map_err(|error| anyhow!("the system gave no random number: {error}"));
        let mut heart = match gateway {
            Some(name) => Heart::Voted(
                Voting::start(now, name, &keys, revision.own(), kept, random()?, &mut out)?.into(),
            ),
            None => {
                let mut engine = Engine::new(now, revision.own().clone(), kept, read_only, &mut out);
                if !polls {
                    engine.expect_no_readings();
                }
                Heart::Own(engine.into())
            }
        };
        let mut said = Vec::new();
        let mut switchboard = Self {
            clock,
            member: Member::new(now, revision.clone(), random()?, keys, heart.owner(), &mut said),
            heart,
            out,
            said,
            federation,
            nodes_shown: now.monotonic,
            workbench: field.workbench(),
            field: polls.then_some(field),
            groups: Arc::new(groups),
            with_groups: JoinSet::new(),
            live,
            ledger: store.ledger(),
            recorder: store.recorder(),
            store,
            reports,
            receipts,
            submissions,
            ticks,
            clients: HashMap::new(),
            last_ticket: Ticket(0),
            warning: None,
            is_stopping: false,
            fence,
            switchovers: Vec::new(),
        };
        switchboard.follow(now, revision);
        switchboard.live.publish().alarms(&switchboard.heart.owner().standing_alarms());
        switchboard.show_copies();
        switchboard.relay();
        Ok((switchboard, submission_sender))
    }

    pub fn live(&self) -> Arc<Live> {
        self.live.clone()
    }

    /// Stands in the status until it is replaced.
    pub fn warn(&mut self, warning: Option<String>) {
        self.warning = warning;
    }

    /// `finding` is a sentence while something is wrong. Telling the same again changes nothing.
    pub fn signal(&mut self, alarm: SystemAlarm, finding: Option<String>) {
        self.feed(Input::System(alarm, finding));
        self.relay();
    }

    /// Without a `footing`, the plant file is the same as before.
    pub fn switch_to(&mut self, revision: Arc<Revision>, footing: Option<Footing>) {
        // A device does not send again what it has had acknowledged.
        while let Ok(report) = self.reports.try_recv() {
            self.feed(Input::Report(report));
        }
        let now = self.clock.now();
        self.heart.step(now, Input::Revision(revision.own().clone()), &mut self.out);
        let keys = footing.as_ref().map(|footing| &*footing.keys);
        self.heart.voting_mut().into_iter().for_each(|voting| voting.switch_to(&revision, keys));
        self.follow(now, revision.clone());
        footing.iter().for_each(|footing| self.member.use_keys(footing.keys.clone()));
        self.federation.configure(footing, &revision);
        self.tell_member(cluster::Input::Revision(revision));
        self.relay();
    }

    /// Brings the other parts to the revision that the engine has just switched to.
    fn follow(&mut self, now: Now, revision: Arc<Revision>) {
        self.configure_field(&revision);
        self.dispatch(now, Some(revision.clone()), false);
        self.recorder.configure(now.wall, revision.own(), self.heart.samples());
        // It held a sample for every tag, and a poll needs far less.
        self.out = Outputs::default();
        self.beat();
    }

    fn configure_field(&mut self, revision: &Arc<Revision>) {
        let is_group = |device: &Name| {
            revision.device(device.as_str()).is_some_and(|setup| setup.device.driver == Group::DRIVER)
        };
        let polls = |device: &Name| {
            !is_group(device) && self.heart.voting().is_none_or(|voting| voting.polls(device))
        };
        if let Some(field) = &mut self.field {
            self.groups.configure(revision.own());
            field.configure_some(revision.own(), polls);
        }
    }

    /// Waits for one input and deals with it. Nothing is lost if this is cancelled.
    pub async fn turn(&mut self) {
        let has_room = self.heart.voting().is_none_or(|voting| voting.gateway.has_room());
        let has_backlog = self.heart.has_backlog();
        tokio::select! {
            event = voting::stirred(&mut self.heart, self.clock) => event.into_iter().for_each(|event| self.hear_replica(event)),
            Some(report) = self.reports.recv(), if has_room => self.feed(Input::Report(report)),
            Some(receipt) = self.receipts.recv() => self.feed(match receipt {
                Receipt::Admitted(ticket, admission) => Input::Admitted(ticket, admission),
                Receipt::Settled(ticket) => Input::Settled(ticket),
            }),
            Some(Ok((ticket, verdict))) = self.with_groups.join_next() => self.feed(Input::Concluded(ticket, verdict)),
            Some(input) = self.federation.next() => self.tell_member(input),
            Some(Submission { command, answer }) = self.submissions.recv() => {
                self.last_ticket.0 += 1;
                let (action, user, id) = (command.action, command.user.clone(), command.id.clone());
                self.clients.insert(self.last_ticket, Client { answer, action, user, id });
                self.submit(self.last_ticket, command);
            }
            () = tokio::task::yield_now(), if has_backlog => self.feed(Input::Tick),
            _ = self.ticks.tick() => {
                self.beat();
                self.recorder.resume(self.clock.now().wall, self.heart.samples());
                self.feed(Input::Tick);
                self.tell_member(cluster::Input::Tick);
            }
        }
        self.relay();
    }

    pub fn refuse_switchover(&mut self, ticket: Ticket, reason: String) {
        self.feed(Input::Concluded(ticket, Verdict::refused(reason)));
        self.relay();
    }

    /// Before a handover: lets the commands under way end while the devices are still polled.
    pub async fn finish_commands(&mut self) {
        self.submissions.close();
        let finish = async {
            while self.has_open_commands() {
                self.turn().await;
            }
        };
        let _ = timeout(WRITE_PATIENCE, finish).await;
    }

    /// A switchover is left open, for the next active host to settle.
    fn has_open_commands(&self) -> bool {
        let has_clients = self.clients.values().any(|client| client.action != Action::Switchover);
        has_clients || self.heart.has_runs() || self.member.has_errands() || !self.submissions.is_empty()
    }

    pub fn lost_devices(&self) -> (Vec<String>, usize) {
        let all: Vec<_> = self.field.iter().flat_map(Field::health).collect();
        let lost = all.iter().filter(|health| health.state == DeviceState::Lost);
        (lost.map(|health| health.device.to_string()).collect(), all.len())
    }

    /// Takes no more commands, lets go of what is held, and lets those under way end as far as they can.
    pub async fn stop(mut self) {
        self.groups.stop();
        self.submissions.close();
        self.feed(Input::Stop);
        let let_go = async {
            while self.heart.awaits_holds() {
                self.turn().await;
            }
        };
        // What is still held is let go at the next start.
        let _ = timeout(WRITE_PATIENCE, let_go).await;
        self.is_stopping = true;
        if let Some(field) = self.field.take() {
            let mut stopped = std::pin::pin!(timeout(WRITE_PATIENCE, field.stop()));
            loop {
                tokio::select! {
                    _ = &mut stopped => break,
                    () = self.turn() => {}
                }
            }
        }
        let finish = async {
            while self.heart.has_backlog() || self.has_open_commands() || !self.reports.is_empty() {
                self.turn().await;
            }
        };
        // What is still open, such as a wait for feedback, is stored as unknown at the next start.
        let _ = timeout(OUTCOME_PATIENCE, finish).await;
        // Again, for what calculated tags have summed up meanwhile.
        self.feed(Input::Stop);
    }

    fn beat(&self) {
        if self.is_stopping {
            return;
        }
        let others =
            self.heart.voting().into_iter().flat_map(|voting| voting.other_devices(&self.live.revision()));
        let vitals = Vitals {
            devices: self
                .field
                .iter()
                .flat_map(Field::health)
                .chain(others)
                .chain(self.groups.health())
                .collect(),
            store: self.store.health(),
            warnings: self.warning.iter().cloned().collect(),
            replication: self.heart.voting().map(|voting| voting.gateway.status(self.clock.monotonic())),
        };
        self.live.publish().beat(vitals);
    }

    fn feed(&mut self, input: Input) {
        let (now, has_source_times) =
            (self.clock.now(), matches!(input, Input::Report(Report::Observed { .. })));
        self.heart.step(now, input, &mut self.out);
        self.dispatch(now, None, has_source_times);
    }
}
