//! Taking satellites through transitions, in the plant file's order.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use constellation::wire::cscp::Verb;
use constellation::{AskError, HostId, Name, State, Transition, Value, is_run_id};
use futures_util::future::join_all;
use model::{Fence, Importance, Member, Outcome, Verdict, counted, show_duration};
use serde_json::Value as Json;
use tokio::time::{Instant, sleep, timeout};

use super::Controller;
use super::finding::{ANSWER_TIME, ask_peer, query};
use crate::configuration::{Configuration, merge};
use crate::json::{from_json, to_json};
use crate::roster::Satellite;

const POLLS: (Duration, Duration) = (Duration::from_millis(2), Duration::from_millis(100));
/// How long the heartbeat may lag behind the answer to `get_state`.
const HEARTBEAT_LAG: Duration = Duration::from_millis(300);
const MAX_TOLD: usize = 5;

/// A scan's settings, by satellite.
pub type Overrides = BTreeMap<HostId, Json>;

/// The right to command the group, which one holds at a time. Only an interruption needs none.
pub struct Turn<'c>(pub &'c Controller);

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        let mut scene = self.0.scene.lock();
        (scene.busy, scene.logbook.is_starting) = (None, false);
    }
}

/// Joins the sentences, or the first few of them.
pub fn some_of(sentences: &[String]) -> String {
    let more = sentences.len().checked_sub(MAX_TOLD).filter(|more| *more > 0);
    let more = more.map(|more| format!("And {more} more."));
    sentences.iter().take(MAX_TOLD).cloned().chain(more).collect::<Vec<_>>().join(" ")
}

impl Controller {
    /// Why nothing may be sent to any satellite.
    pub(crate) fn silence(&self) -> Option<String> {
        let plan = self.plan();
        if plan.supervises {
            Some(format!("Plantward only watches {}, since its mode is supervise.", plan.name))
        } else if self.around.read_only {
            Some("The host runs read-only, and commands no satellite.".into())
        } else if !self.around.fence.is_open() {
            Some(Fence::CLOSED.into())
        } else {
            (self.serving.lock().strong_count() == 0).then(|| "This host has not joined the group.".into())
        }
    }

    pub(crate) fn take_turn(&self, what: &str) -> Result<Turn<'_>, String> {
        self.silence().map_or(Ok(()), Err)?;
        let mut scene = self.scene.lock();
        if let Some(busy) = &scene.busy {
            return Err(format!("The group is busy with: {busy}. Wait for that, or interrupt it."));
        }
        if scene.logbook.is_resumed {
            return Err(
                "Plantward has just started, and is still finding the satellites of the open run.".into()
            );
        }
        (scene.busy, scene.is_interrupted) = (Some(what.into()), false);
        Ok(Turn(self))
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
        self.silence().map_or(Ok(()), |reason| Err(Verdict::refused(reason)))?;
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
        let shown = || self.scene.lock().roster.satellites.get(&host).map(|satellite| satellite.peer.state);
        // A satellite may finish what it is doing before it heeds an interruption.
        let is_there =
            |state: &State| state.is_steady() && !(transition == Transition::Interrupt && state.is_aloft());
        let state = loop {
            let state = query(&mut *remote.lock().await, "get_state").await;
            match state.and_then(|(state, _)| State::from_name(&state)).filter(is_there) {
                Some(state) => break state,
                None if shown()? == State::Dead => return None,
                None => sleep(pause).await,
            }
            pause = (pause * 2).min(POLLS.1);
        };
        let (mut changed, lagging) = (self.changed.subscribe(), Instant::now() + HEARTBEAT_LAG);
        while shown()? != state {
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
            let is_aloft = self
                .scene
                .lock()
                .roster
                .satellites
                .get(&name.id())
                .is_some_and(|one| one.peer.state.is_aloft());
            let failure =
                if is_aloft { self.drive(name, Transition::Interrupt, Value::Nil).await.err() } else { None };
            // It may have gone safe by itself meanwhile.
            let _ = timeout(patience, self.await_steady(name, Transition::Interrupt)).await;
            failure.filter(|_| {
                self.scene
                    .lock()
                    .roster
                    .satellites
                    .get(&name.id())
                    .is_none_or(|one| one.peer.state != State::Safe)
            })
        };
        if let Some(reason) = self.silence().or(aloft.is_empty().then(|| "No satellite is launched.".into()))
        {
            return Verdict::refused(reason);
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

    pub(crate) async fn configuration(&self) -> Result<Configuration, String> {
        let plan = self.plan();
        tokio::task::spawn_blocking(move || Configuration::of(&plan))
            .await
            .map_err(|error| error.to_string())?
    }
}

impl Turn<'_> {
    pub async fn plain(&self, transition: Transition, names: Vec<Name>) -> Verdict {
        if let Some(alarm) = self.0.alarm().filter(|_| transition == Transition::Launch) {
            return Verdict::refused(alarm);
        }
        self.0.steer(transition, names.into_iter().map(|name| (name, Value::Nil)).collect()).await
    }

    pub async fn reconfigure(&self, changes: Vec<(Name, Json)>) -> Verdict {
        let orders = changes.into_iter().map(|(name, changes)| (name, from_json(&changes)));
        self.0.steer(Transition::Reconfigure, orders.collect()).await
    }

    pub async fn initialize(&self, names: Vec<Name>, overrides: &Overrides) -> Verdict {
        let plan = self.0.plan();
        let orders = self.0.configuration().await.and_then(|file| {
            let order = |name: Name| {
                let mut config = file.for_satellite(&plan, &name)?;
                overrides.get(&name.id()).into_iter().for_each(|changes| merge(&mut config, changes));
                Ok((name, from_json(&config)))
            };
            names.into_iter().map(order).collect::<Result<_, String>>()
        });
        match orders {
            Ok(orders) => self.0.steer(Transition::Initialize, orders).await,
            Err(reason) => Verdict::refused(reason),
        }
    }

    /// Starts all that are launched, or `only` one. `opened` is called with the run's number before it is stored.
    pub async fn start(
        &self,
        (id, user, parameters): (String, String, BTreeMap<String, Json>),
        only: Option<&Name>,
        opened: impl FnOnce(&mut super::Scene),
    ) -> Result<Verdict, String> {
        let controller = self.0;
        if !is_run_id(&id) {
            return Err("A run's id is 1 to 128 letters, digits, _ and -.".into());
        }
        controller.review().await?;
        let wanted = id.clone();
        if controller.stored(move |store, name| store.run(name, &wanted)).await?.is_some() {
            return Err(format!("There has been a run {id}. Give this one another id."));
        }
        controller.alarm().map_or(Ok(()), Err)?;
        let takes_part = |one: &Satellite| {
            one.peer.state == State::Orbit && only.is_none_or(|only| *only == one.peer.name)
        };
        let names = controller.those(takes_part);
        {
            let scene = &mut *controller.scene.lock();
            let lacking = scene.roster.lacking(Importance::Essential, |state| state == State::Orbit);
            match scene.logbook.open() {
                Some(run) => return Err(format!("The run {} has not ended.", run.summary.id)),
                None if !lacking.is_empty() => return Err(some_of(&lacking)),
                None if names.is_empty() => return Err("No satellite is in ORBIT. Launch first.".into()),
                None => scene.logbook.begin(&scene.roster, (id.clone(), Some(user), parameters), takes_part),
            }
            scene.logbook.is_starting = true;
            scene.memory.ended_scan.clear();
            opened(scene);
        }
        let mut verdict = match controller.review().await {
            Ok(()) => {
                controller
                    .steer(
                        Transition::Start,
                        names.into_iter().map(|name| (name, id.as_str().into())).collect(),
                    )
                    .await
            }
            Err(cause) => {
                Verdict::refused(format!("The run could not be logged, so it was not started. {cause}"))
            }
        };
        {
            let scene = &mut *controller.scene.lock();
            scene.logbook.started(&scene.roster, &verdict);
            if let Some(run) = scene.logbook.open().filter(|_| verdict.outcome == Outcome::Done) {
                let reasons: Vec<_> = run.summary.reasons.iter().map(|reason| reason.text.clone()).collect();
                let degraded = if run.summary.degraded {
                    format!(" It is degraded: {}", some_of(&reasons))
                } else {
                    String::new()
                };
                verdict.reason = format!("The run {id} has started. {}{degraded}", verdict.reason);
            }
        }
        let _ = controller.review().await;
        Ok(verdict)
    }
}
