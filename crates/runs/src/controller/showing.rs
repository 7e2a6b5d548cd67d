//! A group as the API shows it.

use model::{DeviceHealth, DeviceState, Importance};

use super::orders::is_callable;
use super::steering::some_of;
use super::{Controller, parse};
use crate::LogFilter;
use crate::json::to_json;
use crate::roster::Satellite;
use crate::view::{
    GroupView, MetricView, MissingSatellite, Run, RunSummary, SatelliteDetail, SatelliteLogLine,
    SatelliteView,
};

impl Controller {
    pub fn view(&self) -> GroupView {
        let (alarm, next_run) = (self.alarm(), self.next_run("run"));
        let scene = self.scene.lock();
        let roster = &scene.roster;
        let satellite = |Satellite { peer, .. }: &Satellite| SatelliteView {
            name: peer.name.to_string(),
            state: peer.state.name(),
            status: peer.status.clone(),
            importance: roster.importance(peer).to_string(),
            metrics: (roster.metrics.get(&peer.name.id()).into_iter().flatten())
                .map(|(name, metric)| MetricView {
                    name: name.clone(),
                    value: to_json(&metric.value),
                    unit: metric.unit.clone(),
                })
                .collect(),
        };
        let mut satellites: Vec<_> = roster.satellites.values().map(satellite).collect();
        satellites.sort_by(|a, b| a.name.cmp(&b.name));
        let missing = roster.planned().filter(|(name, _)| roster.find(name).is_none());
        let lacking = roster.lacking(Importance::Essential, |_| true);
        GroupView {
            name: roster.plan.name.to_string(),
            state: roster.state_name().into(),
            supervises: roster.plan.supervises || self.around.read_only,
            trouble: scene.trouble.as_ref().map(|(_, cause)| cause.clone()),
            busy: scene.busy.clone(),
            obstacle: alarm.or((!lacking.is_empty()).then(|| some_of(&lacking))),
            satellites,
            missing: missing
                .map(|(name, importance)| MissingSatellite { name, importance: importance.to_string() })
                .collect(),
            run: scene.logbook.open().map(|run| run.summary.clone()),
            next_run,
            queue: scene.memory.queue.view.clone(),
        }
    }

    pub async fn satellite(&self, name: &str) -> Option<SatelliteDetail> {
        let file = self.configuration().await;
        let scene = self.scene.lock();
        let satellite = scene.roster.find(name)?;
        let next = file.and_then(|file| file.for_satellite(&scene.roster.plan, &satellite.peer.name));
        Some(SatelliteDetail {
            name: satellite.peer.name.to_string(),
            address: satellite.address.to_string(),
            config: satellite.config.clone(),
            trouble: next.as_ref().err().cloned(),
            next_config: next.unwrap_or_else(|_| serde_json::json!({})),
            commands: satellite
                .commands
                .clone()
                .into_iter()
                .filter(|(command, _)| is_callable(command))
                .collect(),
        })
    }

    /// The newest first. The last run comes from memory, like the group's view, since the disk is behind.
    pub async fn runs(&self, before: Option<i64>, limit: usize) -> Result<Vec<RunSummary>, String> {
        let last = self.scene.lock().logbook.last.as_ref().map(|run| run.summary.clone());
        let last = last.filter(|run| before.is_none_or(|before| run.number < before));
        let before = last.as_ref().map(|run| run.number).or(before);
        let records = self.stored(move |store, name| store.runs(name, before, limit)).await?;
        let earlier = records.into_iter().filter_map(|record| parse(Some(record)).transpose());
        last.map(Ok).into_iter().chain(earlier).take(limit).collect()
    }

    pub async fn run(&self, id: String) -> Result<Option<Run>, String> {
        if let Some(last) = self.scene.lock().logbook.last.as_ref().filter(|run| run.summary.id == id) {
            return Ok(Some(last.clone()));
        }
        parse(self.stored(move |store, name| store.run(name, &id)).await?)
    }

    /// Gives the lines that have come, and keeps them coming for a while.
    pub fn logs(&self, filter: &LogFilter, after: u64) -> Result<Vec<SatelliteLogLine>, String> {
        self.scene.lock().logs.read(filter, after).inspect(|_| self.changed.send_replace(()))
    }

    pub(crate) fn health(&self) -> DeviceHealth {
        let scene = self.scene.lock();
        DeviceHealth {
            device: scene.roster.plan.name.clone(),
            state: match (self.group.get(), &scene.trouble) {
                (Some(_), _) => DeviceState::Online,
                (None, Some(_)) => DeviceState::Lost,
                (None, None) => DeviceState::Connecting,
            },
            since: self.began,
            address: scene.roster.plan.interface.to_string(),
            latency: None,
            last_reply: None,
            last_error: scene.trouble.clone(),
            requests: 0,
            failed_requests: 0,
            missed_polls: 0,
            reads_per_poll: 0,
        }
    }
}
