//! Finding satellites, and keeping up with them.

use std::collections::{BTreeMap, HashMap};
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::{Duration, UNIX_EPOCH};

use constellation::wire::chirp::Service;
use constellation::wire::cmdp::{Content, Report};
use constellation::wire::cscp::Verb;
use constellation::{Event, Group, HostId, Name, Peer, Remote, Role, State, Value};
use model::Timestamp;
use tokio::sync::{Notify, mpsc};
use tokio::task::JoinSet;
use tokio::time::sleep;

use super::Controller;
use crate::json::to_json;
use crate::roster::{Metric, Satellite};

/// As long as the Python package's controller waits.
pub const ANSWER_TIME: Duration = Duration::from_secs(5);
const RETRIES: (Duration, Duration) = (Duration::from_millis(20), Duration::from_secs(5));
const MAX_METRICS: usize = 500;
const MAX_METRIC_BYTES: usize = 64;

pub async fn query(remote: &mut Remote, command: &str) -> Option<(String, Value)> {
    let reply = remote.ask(command, Value::Nil, ANSWER_TIME).await.ok()?;
    (reply.verb == Verb::Success).then_some((reply.text, reply.payload))
}

/// How a satellite says that it stands. Heartbeats tell the same, but a first one may take half a minute.
pub async fn ask_peer(remote: &mut Remote, name: &Name) -> Option<Peer> {
    let state = State::from_name(&query(remote, "get_state").await?.0)?;
    let role = query(remote, "get_role").await.and_then(|(role, _)| Role::from_name(&role));
    let status = query(remote, "get_status").await?.0.chars().take(2000).collect();
    Some(Peer { name: name.clone(), state, role: role.unwrap_or_default(), status })
}

impl Controller {
    pub(super) async fn find(self: &Arc<Self>, group: &Group) {
        // Without a limit, since no failure may be lost. Each event is dealt with at once, without waiting.
        let (send, mut events) = mpsc::unbounded_channel();
        let pass_on = send.clone();
        let _listening = group.listen(move |event| drop(pass_on.send(event.clone())));
        for service in [Service::Control, Service::Monitoring] {
            group.seek(service);
            for (host, address) in group.offering(service) {
                let _ = send.send(Event::Offered { host, service, address });
            }
        }
        let mut tasks = HashMap::<_, (JoinSet<()>, Arc<Notify>)>::new();
        while let Some(event) = events.recv().await {
            match event {
                Event::Offered {
                    host,
                    service: service @ (Service::Control | Service::Monitoring),
                    address,
                } => {
                    let (controller, joined, stir) = (self.clone(), group.clone(), Arc::new(Notify::new()));
                    let (mut task, stirred) = (JoinSet::new(), stir.clone());
                    task.spawn(async move {
                        match service {
                            Service::Control => controller.attend(&joined, host, address, &stirred).await,
                            _ => controller.monitor(host, address).await,
                        }
                    });
                    tasks.insert((host, service), (task, stir));
                    tasks.retain(|(host, service), _| group.address(*host, *service).is_some());
                }
                Event::Offered { .. } => {}
                Event::Departed { host, service, peer } => {
                    tasks.remove(&(host, service));
                    let scene = &mut *self.scene.lock();
                    let left =
                        scene.roster.satellites.get(&host).map(|satellite| satellite.peer.clone()).or(peer);
                    if matches!(service, Service::Control | Service::Heartbeat) {
                        left.iter().for_each(|peer| scene.logbook.notice(peer, true));
                        scene.roster.satellites.remove(&host);
                        scene.roster.metrics.remove(&host);
                    }
                }
                Event::Changed { peer, before } => {
                    let (host, scene) = (peer.name.id(), &mut *self.scene.lock());
                    scene.logbook.notice(&peer, false);
                    if peer.state == State::Dead {
                        scene.roster.metrics.remove(&host);
                    }
                    let is_new_state = before.is_none_or(|before| before.state != peer.state);
                    if let Some(satellite) = scene.roster.satellites.get_mut(&host) {
                        satellite
                            .run
                            .take_if(|_| is_new_state && matches!(peer.state, State::Starting | State::Run));
                        satellite.peer = group.peer(host).unwrap_or(peer);
                    }
                    tasks
                        .get(&(host, Service::Control))
                        .filter(|_| is_new_state)
                        .inspect(|(_, stir)| stir.notify_one());
                }
            }
            self.changed.send_replace(());
        }
    }

    /// Gets to know a satellite, and then asks for its configuration and its run whenever those may have changed.
    async fn attend(&self, group: &Group, host: HostId, address: SocketAddr, stirred: &Notify) {
        let (sender, mut pause) = (format!("Plantward.{}", self.plan().node), RETRIES.0);
        let remote = Arc::new(tokio::sync::Mutex::new(Remote::new(address, &sender)));
        let commands = loop {
            if let Some(commands) = introduce(group, host, &mut *remote.lock().await).await {
                break commands;
            }
            sleep(pause).await;
            pause = (pause * 2).min(RETRIES.1);
        };
        let mut new = Some(commands);
        loop {
            let state = group.peer(host).map(|peer| peer.state);
            if new.is_some() || matches!(state, Some(State::Init | State::Orbit | State::Run)) {
                let mut asked = remote.lock().await;
                let config = query(&mut asked, "get_config").await.map(|(_, config)| to_json(&config));
                let run =
                    if state == Some(State::Run) { query(&mut asked, "get_run_id").await } else { None };
                let scene = &mut *self.scene.lock();
                if let Some((commands, peer)) = new.take().zip(group.peer(host)) {
                    let (remote, config) = (remote.clone(), config.clone().unwrap_or_default());
                    let satellite = Satellite { peer, address, remote, commands, config, run: None };
                    scene.logbook.welcome(&scene.roster, &satellite);
                    scene.roster.satellites.retain(|host, _| group.peer(*host).is_some());
                    scene.roster.satellites.insert(host, satellite);
                }
                if let Some(satellite) = scene.roster.satellites.get_mut(&host) {
                    config.into_iter().for_each(|config| satellite.config = config);
                    satellite.run = run.map(|(id, _)| id.chars().take(128).collect());
                }
                self.changed.send_replace(());
            }
            stirred.notified().await;
        }
    }

    async fn monitor(&self, host: HostId, address: SocketAddr) {
        let take = |Report { sender, time, content }| match content {
            _ if sender.id() != host => {}
            Content::Log { level, topic, text } => {
                let time = Timestamp(0) + time.duration_since(UNIX_EPOCH).unwrap_or_default();
                self.scene.lock().logs.take(&sender, time, level, &topic, &text);
            }
            Content::Metric { name, value, unit } if name.len().max(unit.len()) <= MAX_METRIC_BYTES => {
                let (name, mut scene) = (name.to_lowercase(), self.scene.lock());
                let metrics = scene.roster.metrics.entry(host).or_default();
                let has_room = metrics.len() < MAX_METRICS || metrics.contains_key(&name);
                // Heartbeats and the run log tell these two better.
                if has_room && name != "state" && name != "run_id" && !value.is_nil() {
                    let value = if value.is_number() || value.is_bool() { value } else { shortened(&value) };
                    metrics.insert(name, Metric { value, unit, heard: Timestamp::now() });
                    self.changed.send_replace(());
                }
            }
            _ => {}
        };
        constellation::monitor(address, self.topics.subscribe(), take).await;
    }
}

fn shortened(value: &Value) -> Value {
    let text = value.as_str().map_or_else(|| to_json(value).to_string(), Into::into);
    text[..text.floor_char_boundary(model::Value::MAX_TEXT_BYTES)].into()
}

/// Gives the commands that it knows, once its heartbeat is being followed too.
async fn introduce(group: &Group, host: HostId, remote: &mut Remote) -> Option<BTreeMap<String, String>> {
    let name = query(remote, "get_name").await?.0.parse().ok().filter(|name: &Name| name.id() == host)?;
    let known = group.peer(host);
    if known.as_ref().is_none_or(|peer| peer.state == State::Dead) {
        group.correct(known, ask_peer(remote, &name).await?);
    }
    let commands = serde_json::from_value(to_json(&query(remote, "get_commands").await?.1));
    group.peer(host).map(|_| commands.unwrap_or_default())
}
