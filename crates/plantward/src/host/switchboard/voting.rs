//! Between a gateway and its links to the replicas.

use std::sync::Arc;

use anyhow::{Context, Result};
use bft::{Event, Events, Gateway, Key, Links, Post, Wanted};
use engine::Outputs;
use model::{Clock, DeviceHealth, KeptState, Monotonic, Name, Now, Replication, Revision, Tag};
use store::Keyring;

use super::Switchboard;
use super::heart::Heart;

/// Of agreed outputs in one turn, so that the host's other work goes on while it catches up.
const STEPS_PER_TURN: usize = 64;

pub struct Voting {
    pub gateway: Gateway,
    links: Links,
    events: Events,
    hosts: Arc<Replication>,
    /// When the next batch is to be signed.
    due: Option<Monotonic>,
    /// The gateway's run under which its devices are polled.
    polled_run: Option<u64>,
    is_behind: bool,
}

fn key(keys: &Keyring, revision: &Revision) -> Result<Key> {
    Key::new(keys.identity(&revision.node.linking.keys).1).context("the host's key cannot be used")
}

impl Voting {
    pub fn start(
        now: Now,
        name: Name,
        keys: &Keyring,
        revision: &Arc<Revision>,
        kept: KeptState,
        seed: u64,
        out: &mut Outputs,
    ) -> Result<Self> {
        let (key, hosts) =
            (key(keys, revision)?, revision.node.replication().context("the node has no replicas")?.clone());
        let (links, events) = Links::start(name.clone(), &key, hosts.clone(), None)?;
        let gateway = Gateway::new(now, name, key, revision.clone(), kept, seed, out)
            .context("the node has no replicas")?;
        Ok(Self { gateway, links, events, hosts, due: None, polled_run: None, is_behind: false })
    }

    pub fn has_backlog(&self) -> bool {
        self.is_behind || self.gateway.has_backlog()
    }

    pub fn polls(&self, device: &Name) -> bool {
        self.polled_run.is_some() && self.gateway.serves(device)
    }

    /// Of the devices that the host does not poll.
    pub fn other_devices(&self, revision: &Revision) -> Vec<DeviceHealth> {
        let devices = revision.devices().map(|setup| &setup.device);
        devices
            .filter(|device| !self.polls(&device.name))
            .map(|device| self.gateway.health_of(device))
            .collect()
    }

    pub fn switch_to(&mut self, revision: &Revision, keys: Option<&Keyring>) {
        self.hosts = revision.node.replication().unwrap_or(&self.hosts).clone();
        let key =
            keys.and_then(|keys| key(keys, revision).ok()).filter(|key| self.links.use_key(key).is_ok());
        key.into_iter().for_each(|key| self.gateway.use_key(key));
        self.links.configure(self.hosts.clone());
    }
}

/// An event, or `None` when a batch is due. It waits for ever on a host that is no gateway.
pub async fn stirred(heart: &mut Heart, clock: Clock) -> Option<Event> {
    let Some(Voting { events, due, .. }) = heart.voting_mut() else { return std::future::pending().await };
    match due {
        Some(due) => tokio::time::timeout_at(clock.instant(*due).into(), events.recv()).await.ok().flatten(),
        None => events.recv().await,
    }
}

impl Switchboard {
    pub(super) fn hear_replica(&mut self, Event { from, happening, room: _room }: Event) {
        let now = self.clock.now();
        if let Some(voting) = self.heart.voting_mut() {
            voting.gateway.hear(now, &from, happening, &mut self.out);
        }
        self.dispatch(now, None, false);
    }

    /// Carries out what is agreed, and sends what is due.
    pub(super) fn follow_replicas(&mut self) {
        for count in 1..=STEPS_PER_TURN {
            let Some(voting) = self.heart.voting_mut() else { return };
            let now = self.clock.now();
            let step = voting.gateway.advance(now, &mut self.out);
            voting.is_behind = count == STEPS_PER_TURN;
            if std::mem::replace(&mut voting.polled_run, voting.gateway.run()) != voting.polled_run {
                let revision = self.live.revision();
                self.field.iter_mut().for_each(|field| field.configure_some(revision.own(), |_| false));
                self.configure_field(&revision);
            }
            let Some(step) = step else { break };
            self.dispatch(now, None, step.has_source_times);
        }
        let Some(Voting { gateway, links, hosts, due, .. }) = self.heart.voting_mut() else { return };
        *due = gateway.flush(self.clock.monotonic());
        for (to, message) in gateway.messages.drain(..) {
            let meant =
                hosts.replicas.iter().filter(|replica| to.as_ref().is_none_or(|to| *to == replica.name));
            meant.for_each(|replica| links.send(&replica.name, &message));
        }
    }

    /// The revision that the replicas have put in force, until this gateway has switched to it.
    pub fn wanted(&self) -> Option<&Wanted> {
        self.heart.voting()?.gateway.wanted()
    }

    pub fn refuse_files(&mut self) {
        let now = self.clock.now();
        self.heart
            .voting_mut()
            .into_iter()
            .for_each(|voting| voting.gateway.refuse_files(now, &mut self.out));
        self.dispatch(now, None, false);
    }

    /// Puts a gateway's data tags to the replicas. On any other host it does nothing.
    pub fn declare(&mut self, data_tags: impl FnOnce() -> Vec<Tag>) {
        let now = self.clock.now();
        if let Some(voting) = self.heart.voting_mut() {
            voting.gateway.declare(now, data_tags());
            self.relay();
        }
    }

    pub fn is_declaring(&self) -> bool {
        self.heart.voting().is_some_and(|voting| voting.gateway.is_declaring())
    }
}
