//! Working off the queue.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use constellation::{HostId, Name, State, Transition};
use model::{Outcome, Verdict};
use serde_json::{Value as Json, json};

use super::Step;
use super::deciding::Work;
use crate::Controller;
use crate::configuration::merge;
use crate::controller::{Overrides, Scene, Turn};

const GLANCE: Duration = Duration::from_millis(50);
/// A satellite that is back may be going safe, or about to fail again.
const RESTART_PAUSE: Duration = Duration::from_secs(1);

fn must(verdict: Verdict) -> Result<(), String> {
    if verdict.outcome == Outcome::Done { Ok(()) } else { Err(verdict.reason) }
}

impl Controller {
    pub(super) async fn follow_up(&self) {
        let ended = self.scene.lock().deal_with_end();
        if let Some(news) = ended {
            self.note(news);
            // So that the end is shown, and announced, before the next start.
            let _ = self.review().await;
        }
    }

    pub(crate) async fn work_off_queue(&self) {
        loop {
            tokio::time::sleep(GLANCE).await;
            self.follow_up().await;
            let work = {
                let mut scene = self.scene.lock();
                if scene.busy.is_some() || scene.logbook.is_resumed { None } else { scene.next_work() }
            };
            let Some((work, turn)) = work.and_then(|work| Some((work, self.take_turn("the queue").ok()?)))
            else {
                continue;
            };
            if let Err(reason) = self.carry_on(&turn, work).await {
                self.note(format!("The queue cannot go on. {reason}"));
                let queue = &mut self.scene.lock().memory.queue;
                queue.view.paused.get_or_insert(reason);
                queue.cancel_restart();
            }
        }
    }

    async fn carry_on(&self, turn: &Turn<'_>, work: Work) -> Result<(), String> {
        let in_state = |wanted: fn(State) -> bool| self.those(|satellite| wanted(satellite.peer.state));
        match work {
            Work::Stop => {
                self.scene.lock().memory.queue.step.iter_mut().for_each(|step| step.is_over = true);
                let _ = self.review().await;
                must(turn.plain(Transition::Stop, in_state(|state| state == State::Run)).await)
            }
            Work::Restore => self.set_parameters(turn, &BTreeMap::new()).await,
            Work::Restart(id) => {
                tokio::time::sleep(RESTART_PAUSE).await;
                self.alarm().map_or(Ok(()), Err)?;
                if self.scene.lock().memory.queue.restart.take().is_none() {
                    return Ok(());
                }
                let grounded = in_state(|state| state.allows(Transition::Initialize));
                if !grounded.is_empty() {
                    must(turn.initialize(grounded.clone(), &Overrides::new()).await)?;
                    must(turn.plain(Transition::Launch, grounded).await)?;
                }
                let last = self.scene.lock().logbook.last.as_ref().map(|run| run.summary.clone());
                let is_queued = !self.scene.lock().memory.queue.view.entries.is_empty();
                if is_queued {
                    return Ok(());
                }
                let stem = id.rsplit_once("-again_").map_or(id.as_str(), |(stem, _)| stem);
                let (id, user) =
                    (self.next_run(&format!("{stem:.100}-again")), last.and_then(|run| run.user));
                must(turn.start((id, user.unwrap_or_default(), BTreeMap::new()), None, |_| ()).await?)
            }
            Work::Run(entry) => {
                let point = entry.scan.point(entry.done);
                self.set_parameters(turn, &point).await?;
                for name in entry.scan.satellites() {
                    let name = self.satellite_named(name)?;
                    if !in_state(|state| state == State::Orbit).contains(&name) {
                        return Err(format!("{name} is not in ORBIT."));
                    }
                }
                // Somebody may have stepped in meanwhile.
                let view = self.scene.lock().memory.queue.view.clone();
                if view.paused.is_some()
                    || view.entries.first().is_none_or(|first| first.number != entry.number)
                {
                    return Ok(());
                }
                let opened = |scene: &mut Scene| {
                    let run = scene.logbook.next_number() - 1;
                    scene.memory.queue.step =
                        Some(Step { run, entry: entry.number, since: None, is_over: false });
                };
                // If the start goes wrong, the run's end decides what follows.
                turn.start((self.next_run(&entry.scan.name), entry.user, point), None, opened).await.map(drop)
            }
        }
    }

    /// Gives the satellites these values, and their configuration's own for whatever else a scan has changed.
    async fn set_parameters(&self, turn: &Turn<'_>, point: &BTreeMap<String, Json>) -> Result<(), String> {
        let (plan, file) = (self.plan(), self.configuration().await?);
        let before = self.scene.lock().memory.queue.changed.clone();
        let touched: BTreeSet<_> = before.iter().chain(point.keys()).cloned().collect();
        let (mut overrides, mut changes) =
            (Overrides::new(), BTreeMap::<HostId, (Name, Option<Json>)>::new());
        for setting in &touched {
            let (name, key) = setting.split_once('/').unwrap_or_default();
            let scene = self.scene.lock();
            let Some(satellite) = scene.roster.find(name).filter(|one| one.peer.state == State::Orbit) else {
                continue;
            };
            let (name, pointer) = (&satellite.peer.name, format!("/{}", key.replace('.', "/")));
            let base = file.for_satellite(&plan, name)?.pointer(&pointer).cloned();
            let wanted = match (point.get(setting), &base) {
                // JSON cannot tell 5 from 5.0, and an instrument may.
                (Some(value), Some(base)) if base.is_f64() && value.is_number() => {
                    Some(value.as_f64().into())
                }
                (value, _) => value.cloned().or(base),
            };
            let nested =
                wanted.clone().map(|value| key.rsplit('.').fold(value, |inner, key| json!({ key: inner })));
            nested.iter().for_each(|nested| merge(overrides.entry(name.id()).or_default(), nested));
            if wanted.is_some() && wanted.as_ref() == satellite.config.pointer(&pointer) {
                continue;
            }
            // Only a key that it has can be reconfigured, and none can be taken away so.
            let can = satellite.commands.contains_key("reconfigure")
                && satellite.config.pointer(&pointer).is_some();
            let (_, change) = changes.entry(name.id()).or_insert_with(|| (name.clone(), Some(json!({}))));
            match (change.as_mut(), nested.filter(|_| can)) {
                (Some(change), Some(nested)) => merge(change, &nested),
                _ => *change = None,
            }
        }
        self.scene.lock().memory.queue.changed = touched;
        self.review().await?;
        let light: Vec<_> =
            changes.values().filter_map(|(name, change)| Some((name.clone(), change.clone()?))).collect();
        let cycled: Vec<_> =
            changes.into_values().filter(|(_, change)| change.is_none()).map(|(name, _)| name).collect();
        if !light.is_empty() {
            must(turn.reconfigure(light).await)?;
        }
        if !cycled.is_empty() {
            must(turn.plain(Transition::Land, cycled.clone()).await)?;
            must(turn.initialize(cycled.clone(), &overrides).await)?;
            must(turn.plain(Transition::Launch, cycled).await)?;
        }
        self.scene.lock().memory.queue.changed = point.keys().cloned().collect();
        Ok(())
    }
}
