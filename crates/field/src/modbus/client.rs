//! The task that serves one line: it runs one job at a time, and decides who is lost.

use std::sync::Arc;
use std::time::Duration;

use model::DeviceState;
use tokio::time::{Instant, sleep_until};

use super::connection::Reply;
use super::failure::Failure;
use super::framing::Framing;
use super::line::{Line, REST};
use super::pdu::Request;
use super::schedule::Job;
use super::unit::Unit;
use crate::channel::{Assignment, Channel};

pub struct Client {
    pub(super) channel: Arc<Channel>,
    pub(super) line: Line,
    pub(super) units: Vec<Unit>,
    /// After a miss, a unit that should answer: that tells a dead unit from a dead line.
    pub(super) witness: Option<usize>,
    /// No lost unit is probed before this while others answer.
    pub(super) next_retry: Instant,
    pub(super) last_routine: Instant,
    silence: Silence,
}

/// Requests in a row that nothing on the line answered.
#[derive(Default)]
struct Silence {
    requests: u32,
    /// Those that went to units that were online.
    unexpected: u32,
}

impl Client {
    pub async fn run(channel: Arc<Channel>, line: Line, takes_over: bool) {
        let (next_retry, last_routine) = (Instant::now(), Instant::now());
        let silence = Silence::default();
        let mut client =
            Self { channel, line, units: Vec::new(), witness: None, next_retry, last_routine, silence };
        let mut adopted = client.adopt();
        if takes_over && client.line.framing() == Framing::Rtu {
            client.line.rest(client.line.patience);
        }
        loop {
            if client.channel.generation() != adopted {
                adopted = client.adopt();
            }
            let now = Instant::now();
            match client.next_job(now).map(|(at, job)| (at.max(client.line.free_at), job)) {
                Some((at, job)) if at <= now => client.run_job(job).await,
                Some((at, _)) => tokio::select! {
                    () = sleep_until(at) => {}
                    () = client.channel.work.notified() => {}
                },
                None => client.channel.work.notified().await,
            }
        }
    }

    /// Takes up the channel's devices, and returns the generation that they are of.
    fn adopt(&mut self) -> u64 {
        let generation = self.channel.generation();
        let Assignment { revision, slots } = &*self.channel.assignment();
        let mut before = std::mem::take(&mut self.units);
        for slot in slots {
            let kept = before.iter().position(|unit| Arc::ptr_eq(&unit.slot, slot));
            self.units.push(kept.map(|position| before.swap_remove(position)).unwrap_or_else(|| {
                let mut unit =
                    Unit::new(self.line.kind(), Arc::clone(slot), revision, self.channel.read_only);
                if let Some(earlier) = before.iter().find(|earlier| earlier.options.id == unit.options.id) {
                    unit.succeed(earlier);
                }
                unit
            }));
        }
        self.witness = None;
        self.line.patience = self.units.iter().map(|unit| unit.options.timeout).max().unwrap_or_default();
        generation
    }

    async fn run_job(&mut self, job: Job) {
        match job {
            Job::ReadBack(unit) => self.read_back(unit).await,
            Job::Heartbeat(unit) => self.beat(unit).await,
            Job::Write => self.write_next().await,
            Job::Peek => self.peek().await,
            Job::Probe(unit) => self.probe(unit).await,
            Job::Poll { unit, group, yields } => self.poll(unit, group, yields).await,
        }
        if matches!(job, Job::Probe(_) | Job::Poll { .. }) {
            // The rest after a failure is the job's own time, or probes of a dead line would starve a raw read.
            self.last_routine = Instant::now().max(self.line.free_at);
        }
    }

    /// A read changes nothing, so it is sent again if the device had closed an idle socket. Not on
    /// RTU, where a reply to the first could still come through the new socket.
    pub(super) async fn read(&mut self, unit: usize, request: &Request) -> Result<Reply, Failure> {
        loop {
            self.line.prepare(false).await.map_err(Failure::Unreachable)?;
            let had_answered = self.line.has_answered();
            match self.exchange(unit, request).await {
                Err(Failure::Closed) if had_answered && self.line.framing() == Framing::Tcp => {}
                outcome => return outcome,
            }
        }
    }

    /// Sends `request` at once, on a prepared line.
    pub(super) async fn exchange(&mut self, unit: usize, request: &Request) -> Result<Reply, Failure> {
        let (unit, sent) = (&mut self.units[unit], Instant::now());
        let outcome = self.line.exchange(&unit.options, request).await;
        unit.last_request = Instant::now();
        if unit.slot.show_address(self.line.address())
            && let Some(cause) = &self.line.passed_over
        {
            unit.slot.note_error(format!("{cause} {} is used instead.", self.line.address()));
        }
        let reply = outcome?;
        self.silence = Silence::default();
        match reply {
            Err(exception) if exception.is_from_gateway() => Err(Failure::Gateway(exception)),
            _ => {
                unit.slot.count_reply(unit.last_request - sent, reply.is_ok());
                Ok(reply)
            }
        }
    }

    pub(super) fn explain(&self, unit: usize, request: &Request, failure: &Failure) -> String {
        let unit = &self.units[unit];
        failure.explain(self.line.kind(), &unit.slot.device.name, unit.options.id, request)
    }

    /// Draws the consequences of a request that got no answer. Earlier readings must have been sent.
    pub(super) async fn take_failure(&mut self, position: usize, request: &Request, failure: Failure) {
        let cause = self.explain(position, request, &failure);
        if matches!(failure, Failure::Unreachable(_)) {
            return self.take_unreachable(cause).await;
        }
        let is_silence = !matches!(failure, Failure::Gateway(_));
        let unit = &mut self.units[position];
        let (slot, was_lost) = (Arc::clone(&unit.slot), unit.is_lost());
        slot.count_miss();
        if is_silence {
            self.silence.requests += 1;
            self.silence.unexpected += u32::from(slot.state() == DeviceState::Online);
        }
        unit.take_miss(request, is_silence && self.line.framing() == Framing::Rtu);
        if unit.is_lost() {
            self.channel.lose(&slot, cause).await;
        } else {
            slot.note_error(cause);
        }
        if failure == Failure::Closed {
            self.line.rest(REST);
        }
        if is_silence && !was_lost {
            let sound = self.units.iter().enumerate().filter(|(_, unit)| unit.is_sound());
            let ready = sound.filter(|(_, unit)| unit.ready_at <= Instant::now());
            self.witness = ready.max_by_key(|(_, unit)| unit.last_request).map(|(position, _)| position);
        }
        self.judge_line(is_silence).await;
    }

    pub(super) async fn take_unreachable(&mut self, cause: String) {
        if self.line.is_down() {
            self.lose_all(&cause).await;
        }
    }

    /// A connection can die with no sign of it, and only a new one shows whether the device is back.
    async fn judge_line(&mut self, is_silence: bool) {
        let Silence { requests, unexpected } = self.silence;
        if requests >= 3 && unexpected >= 2 && self.units.iter().any(|unit| !unit.is_lost()) {
            let cause = format!(
                "No unit at {} answered {requests} requests in a row. Check the gateway or adapter, and its cables.",
                self.line.address()
            );
            self.lose_all(&cause).await;
        }
        let all_lost = self.units.iter().all(Unit::is_lost);
        // Many units that have never answered would take long to be lost one by one.
        if (all_lost && (is_silence || self.line.has_second_address())) || requests >= 8 {
            self.silence = Silence::default();
            self.line.start_afresh();
        }
    }

    async fn lose_all(&mut self, cause: &str) {
        for unit in &mut self.units {
            unit.lose_with_line();
            self.channel.lose(&unit.slot, cause.into()).await;
        }
    }

    /// Gives the units that answer as much time as a lost one has just cost.
    pub(super) fn charge_retry(&mut self, cost: Duration) {
        self.next_retry = Instant::now() + cost;
    }
}
