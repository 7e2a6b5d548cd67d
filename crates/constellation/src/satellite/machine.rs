//! A satellite's state, which the network and the instrument's thread share, and which heartbeats announce.

use std::sync::mpsc;
use std::time::{Duration, SystemTime};

use parking_lot::Mutex;

use super::worker::Job;
use super::{Place, Reporter};
use crate::publisher::Publisher;
use crate::wire::chp::Beat;
use crate::{Event, Level, Name, Role, State};

const SHORTEST_INTERVAL: Duration = Duration::from_secs(1);

pub struct Facts {
    pub place: Place,
    pub status: String,
    pub changed: SystemTime,
    pub role: Role,
    pub interval: Duration,
    pub longest_interval: Duration,
    /// A peer was lost in this run.
    pub degraded: bool,
    /// Why it has to go safe as soon as its instrument is free.
    pub interruption: Option<String>,
}

pub struct Machine {
    pub name: Name,
    pub facts: Mutex<Facts>,
    pub heart: Publisher,
    pub reporter: Reporter,
    pub jobs: mpsc::Sender<Job>,
}

impl Machine {
    pub fn new(name: Name, place: Place, role: Role, jobs: mpsc::Sender<Job>) -> Self {
        let facts = Facts {
            role,
            place,
            status: "Waiting for a command".into(),
            changed: SystemTime::now(),
            interval: SHORTEST_INTERVAL,
            longest_interval: Duration::from_secs(30),
            degraded: false,
            interruption: None,
        };
        Self {
            reporter: Reporter::new(name.clone()),
            name,
            facts: facts.into(),
            heart: Publisher::default(),
            jobs,
        }
    }

    /// Made and queued under the lock, so that beats cannot overtake each other.
    pub fn beat(&self, facts: &Facts, extra: bool) -> bytes::Bytes {
        let (state, status) = (facts.place.state, Some(facts.status.clone()));
        Beat { sender: self.name.clone(), state, role: facts.role, extra, interval: facts.interval, status }
            .encode()
    }

    pub fn enter(&self, facts: &mut Facts, state: State, status: String) {
        let level = match state {
            State::Error => Level::Critical,
            State::Interrupting => Level::Warning,
            _ if state.is_steady() => Level::Status,
            _ => Level::Info,
        };
        self.reporter.log(level, "FSM", format!("{state}: {status}"));
        self.reporter.metric("STATE", state.name(), "");
        if !state.is_aloft() {
            facts.interruption = None;
        }
        (facts.place.state, facts.status, facts.changed) = (state, status, SystemTime::now());
        self.heart.publish("", || self.beat(facts, true));
    }

    pub async fn keep_beating(&self) {
        loop {
            // Everyone hears everyone, so a larger group beats more slowly.
            let wanted = Duration::from_millis(250) * self.heart.subscribers().isqrt() as u32;
            let interval = {
                let mut facts = self.facts.lock();
                facts.interval = wanted.min(facts.longest_interval).max(SHORTEST_INTERVAL);
                self.heart.publish("", || self.beat(&facts, false));
                facts.interval
            };
            tokio::time::sleep(interval * 4 / 5).await;
        }
    }

    /// Says whether there was anything to interrupt.
    pub fn interrupt(&self, facts: &mut Facts, why: String) -> bool {
        let is_aloft = facts.place.state.is_aloft();
        if is_aloft && facts.interruption.is_none() {
            facts.interruption = Some(why);
            let _ = self.jobs.send(Job::Wake);
        }
        is_aloft
    }

    pub fn heed(&self, event: &Event) {
        let (peer, interrupts, why) = match event {
            Event::Changed { peer, before } if peer.state.has_failed() => {
                // What had failed before is no news, unless it has only now come to matter.
                let was_known = |before: &crate::Peer| {
                    before.state.has_failed() && before.role.interrupts() == peer.role.interrupts()
                };
                if before.as_ref().is_some_and(was_known) {
                    return;
                }
                (peer, peer.role.interrupts(), format!("{} is {}: {}", peer.name, peer.state, peer.status))
            }
            Event::Departed { peer: Some(peer), .. } => {
                (peer, peer.role == Role::Essential, format!("{} has left", peer.name))
            }
            _ => return,
        };
        if peer.name != self.name {
            let mut facts = self.facts.lock();
            facts.degraded |= peer.role != Role::None;
            if interrupts {
                // A peer's status may quote another's, and so on through the group.
                self.interrupt(&mut facts, why.chars().take(300).collect());
            }
        }
    }
}
