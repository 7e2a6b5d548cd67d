//! Taking satellites through transitions, in the plant file's order.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use constellation::wire::cscp::Verb;
use constellation::{AskError, Name, State, Transition, Value};
use futures_util::future::join_all;
use model::{Fence, Member, Outcome, Verdict, counted, show_duration};
use tokio::time::{Instant, sleep, timeout};

use super::Controller;
use super::finding::{ANSWER_TIME, ask_peer, query};
use crate::json::to_json;
use crate::roster::Satellite;

const POLLS: (Duration, Duration) = (Duration::from_millis(2), Duration::from_millis(100));
/// How long the heartbeat may lag behind the answer to `get_state`.
const HEARTBEAT_LAG: Duration = Duration::from_millis(300);
const MAX_TOLD: usize = 5;

/// Joins the sentences, or the first few of them.
pub fn some_of(sentences: &[String]) -> String {
    let more = sentences.len().checked_sub(MAX_TOLD).filter(|more| *more > 0);
    let more = more.map(|more| format!("And {more} more."));
    sentences.iter().take(MAX_TOLD).cloned().chain(more).collect::<Vec<_>>().join(" ")
}

impl Controller {
    /// The error says why nothing may be sent to any satellite.
    pub(crate) fn may_command(&self) -> Result<(), String> {
        let plan = self.plan();
        if plan.supervises {
            Err(format!("Plantward only watches {}, since its mode is supervise.", plan.name))
        } else if self.around.read_only {
            Err("The host runs read-only, and commands no satellite.".into())
        } else if !self.around.fence.is_open() {
            Err(Fence::CLOSED.into())
        } else if self.serving.lock().strong_count() == 0 {
            Err("This host has not joined the group.".into())
        } else {
            Ok(())
        }
    }

    fn shown_state(&self, name: &Name) -> Option<State> {
        self.scene.lock().roster.satellites.get(&name.id()).map(|satellite| satellite.peer.state)
    }

    pub(crate) fn those(&self, wanted: impl Fn(&Satellite) -> bool) -> Vec<Name> {
        self.scene.lock().roster.alive().filter(|one| wanted(one)).map(|one| one.peer.name.clone()).collect()
    }

    /// Sends one command, once.
    pub(super) async fn tell(
        &self,
        name: &Name,
        command: &str,
        payload: Value,
    ) -> Result<(String, Value), Verdict> {
        let remote = self.scene.lock().roster.satellites.get(&name.id()).map(|one| one.remote.clone());
        let remote = remote.ok_or_else(|| Verdict::refused(format!("{name} is absent.")))?;
        let remote = timeout(ANSWER_TIME, remote.lock()).await;
        let mut remote =
            remote.map_err(|_| Verdict::refused(format!("{name} has not answered an earlier question.")))?;
        self.may_command().map_err(Verdict::refused)?;
        let reply = remote.ask(command, payload, ANSWER_TIME).await.map_err(|error| match error {
            AskError::NotSent(_) => Verdict::refused(format!("{name}: {error}.")),
            AskError::NoAnswer(_) => Verdict::unknown(format!("{name}: {error}.")),
        })?;
        let text: String = reply.text.chars().take(1000).collect();
        match reply.verb {
            Verb::Success => Ok((text, reply.payload)),
            Verb::Error | Verb::Request => Err(Verdict::unknown(format!("{name} answered: {text}."))),
            _ => Err(Verdict::refused(format!("{name} refused: {}.", text.trim_end_matches('.')))),
        }
    }

    /// Waits until the satellite is steady again, and until the roster shows it so.
    async fn await_steady(&self, name: &Name, transition: Transition) -> Option<()> {
        let (group, host, mut pause) = (self.group.get()?, name.id(), POLLS.0);
        let remote = self.scene.lock().roster.satellites.get(&host)?.remote.clone();
        // A satellite may finish what it is doing before it heeds an interruption.
        let is_there =
            |state: &State| state.is_steady() && !(transition == Transition::Interrupt && state.is_aloft());
        let state = loop {
            let state = query(&mut *remote.lock().await, "get_state").await;
            match state.and_then(|(state, _)| State::from_name(&state)).filter(is_there) {
                Some(state) => break state,
                None if self.shown_state(name)? == State::Dead => return None,
                None => sleep(pause).await,
            }
            pause = (pause * 2).min(POLLS.1);
        };
        let (mut changed, lagging) = (self.changed.subscribe(), Instant::now() + HEARTBEAT_LAG);
        while self.shown_state(name)? != state {
            if tokio::time::timeout_at(lagging, changed.changed()).await.is_err() {
                let known = group.peer(host);
                group.correct(known, ask_peer(&mut *remote.lock().await, name).await?);
                sleep(POLLS.1).await;
                break;
            }
        }
        if matches!(transition, Transition::Initialize | Transition::Reconfigure) {
            // The run that follows at once is logged with this.
            let config = to_json(&query(&mut *remote.lock().await, "get_config").await?.1);
            self.scene.lock().roster.satellites.get_mut(&host)?.config = config;
        }
        Some(())
    }

    async fn drive(&self, name: &Name, transition: Transition, payload: Value) -> Result<(), Verdict> {
        self.tell(name, transition.command(), payload).await?;
        let (patience, target) = (self.plan().timeout, transition.during().target());
        let is_late = timeout(patience, self.await_steady(name, transition)).await.is_err();
        let peer =
            self.scene.lock().roster.satellites.get(&name.id()).map(|satellite| satellite.peer.clone());
        Err(Verdict::unknown(match peer {
            _ if is_late => format!("{name} has not reached {target} within {}.", show_duration(patience)),
            Some(peer) if peer.state == target => return Ok(()),
            Some(peer) => format!("{name} is {}: {}.", peer.state, peer.status.trim_end_matches('.')),
            None => format!("{name} has left."),
        }))
    }

    /// Going up, a satellite is left out if one that it comes after has not arrived. Going down, nobody is.
    pub(super) async fn steer(&self, transition: Transition, orders: Vec<(Name, Value)>) -> Verdict {
        let (plan, count, target) = (self.plan(), orders.len(), transition.during().target());
        let goes_up = matches!(transition, Transition::Initialize | Transition::Launch | Transition::Start);
        let (order, mut waves) = (plan.waves(), BTreeMap::<isize, Vec<_>>::new());
        for (name, payload) in orders {
            let is_in = |wave: &Vec<&Member>| {
                wave.iter().any(|member| member.name.eq_ignore_ascii_case(name.as_str()))
            };
            let rank = order.iter().position(is_in).unwrap_or(0) as isize;
            waves.entry(if goes_up { rank } else { -rank }).or_default().push((name, payload));
        }
        let laggard = |name: &Name| {
            let scene = self.scene.lock();
            if scene.is_interrupted && goes_up {
                return Some(Verdict::refused(format!(
                    "The group was interrupted before {name} had its turn."
                )));
            }
            let has_arrived = |before: &str| {
                let state = scene.roster.find(before).map(|satellite| satellite.peer.state);
                state.is_some_and(|state| state.is_steady() && (target..=State::Run).contains(&state))
            };
            let before =
                plan.member(name.as_str()).filter(|_| goes_up)?.after.iter().find(|one| !has_arrived(one))?;
            Some(Verdict::refused(format!("{name} comes after {before}, which has not reached {target}.")))
        };
        let mut failures = Vec::new();
        for wave in waves.into_values() {
            let driven = wave.into_iter().map(async |(name, payload)| match laggard(&name) {
                Some(refusal) => Err(refusal),
                None => self.drive(&name, transition, payload).await,
            });
            failures.extend(join_all(driven).await.into_iter().filter_map(Result::err));
        }
        let _ = self.review().await;
        let reasons = some_of(&failures.iter().map(|failure| failure.reason.clone()).collect::<Vec<_>>());
        match failures.iter().filter(|failure| failure.outcome == Outcome::Refused).count() {
            _ if count == 0 => Verdict::refused(format!(
                "No satellite is in a state to {}.",
                transition.command().trim_start_matches('_')
            )),
            refused if refused == count => Verdict::refused(reasons),
            _ if failures.is_empty() => {
                Verdict::done(format!("{} reached {target}.", counted(count, "satellite")))
            }
            _ => {
                Verdict::unknown(format!("{} of {count} reached {target}. {reasons}", count - failures.len()))
            }
        }
    }

    pub(super) async fn interrupt_all(self: Arc<Self>) -> Verdict {
        self.scene.lock().is_interrupted = true;
        let aloft = self.those(|satellite| satellite.peer.state.is_aloft());
        let patience = self.plan().timeout;
        let interrupt = async |name: &Name| {
            // The Python package takes it only in a steady state.
            let _ = timeout(patience, self.await_steady(name, Transition::Launch)).await;
            let is_aloft = self.shown_state(name).is_some_and(State::is_aloft);
            let failure =
                if is_aloft { self.drive(name, Transition::Interrupt, Value::Nil).await.err() } else { None };
            // It may have gone safe by itself meanwhile.
            let _ = timeout(patience, self.await_steady(name, Transition::Interrupt)).await;
            failure.filter(|_| self.shown_state(name) != Some(State::Safe))
        };
        if let Err(reason) = self.may_command() {
            return Verdict::refused(reason);
        } else if aloft.is_empty() {
            return Verdict::refused("No satellite is launched.");
        }
        let failures: Vec<_> = join_all(aloft.iter().map(interrupt))
            .await
            .into_iter()
            .flatten()
            .map(|failure| failure.reason)
            .collect();
        let _ = self.review().await;
        match &failures[..] {
            [] => Verdict::done(format!(
                "Nothing is launched any more: {} went safe.",
                counted(aloft.len(), "satellite")
            )),
            _ => Verdict::unknown(some_of(&failures)),
        }
    }
}
