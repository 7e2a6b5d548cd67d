//! A Sparkplug B host application.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use codecs::sparkplug::{Payload, Topic, read_state, state};
use model::{Occasion, Timestamp};
use tokio::time::Instant;
use transport::mqtt::{Arrival, Broker, Publish, QoS};

use super::edge::{self, BIRTH_PATIENCE, Edge, Metrics, Turn};
use super::writes::Writes;
use super::{connect, keep_only, peeking, unit};
use crate::session::{Connection, Job, Served, Work};
use crate::slot::Slot;

pub struct Host {
    broker: Broker,
    filters: BTreeSet<String>,
    /// The topic of its own state, and when it connected.
    state: Option<(String, Timestamp)>,
    /// By group and edge node.
    edges: BTreeMap<(String, String), Edge>,
    /// One for each of the job's devices.
    devices: Vec<(Arc<Slot>, Metrics)>,
    writes: Writes,
}

fn announcement((topic, since): &(String, Timestamp), is_online: bool) -> Publish {
    Publish { retain: true, ..Publish::new(topic, QoS::AtLeastOnce, state(is_online, *since)) }
}

/// Only the host that may write announces itself.
fn host_id(job: &Job) -> Option<&str> {
    job.device().settings.text("host_id").filter(|_| !job.channel.read_only && job.channel.fence.is_open())
}

impl Connection for Host {
    async fn open(job: &Job) -> Result<Self, String> {
        let state = host_id(job).map(|id| (Topic::of_host(id.trim()), Timestamp::now()));
        let broker = connect(job.device(), state.as_ref().map(|state| announcement(state, false))).await?;
        let (filters, edges, devices, writes) = Default::default();
        Ok(Self { broker, filters, state, edges, devices, writes })
    }

    async fn serve(&mut self, job: &mut Job) -> Result<(), String> {
        if job.is_trial {
            return peeking::metrics(&mut self.broker, job).await;
        }
        self.follow(job)?;
        loop {
            let has_room = self.writes.have_room(&self.broker);
            tokio::select! {
                work = job.next(|_| has_room) => match work {
                    Work::Write(device, write) => {
                        let (slot, metrics) = &self.devices[device];
                        let kind = if slot.device.settings.get("edge_device").is_some() { "DCMD" } else { "NCMD" };
                        let topic = edge::topic(&slot.device, kind).to_string();
                        self.writes.send(write, &mut self.broker, job, |tag, value| Ok((topic, metrics.command(&tag.at, value)?)));
                    }
                    // A will is given or left out only on connecting.
                    Work::Tick if self.state.is_some() != host_id(job).is_some() => {
                        return Err("The connection to the broker is made anew, as the pair's lease has changed.".into());
                    }
                    Work::Tick => self.pursue_births(job).await?,
                    Work::Outdated => return Ok(()),
                    Work::Peek(_) => {}
                },
                arrival = self.broker.next() => {
                    self.take(arrival?, job).await?;
                    while let Some(arrival) = self.broker.arrived()? {
                        self.take(arrival, job).await?;
                    }
                }
            }
            job.deliver().await;
            self.writes.settle().await;
        }
    }
}

impl Host {
    fn follow(&mut self, job: &Job) -> Result<(), String> {
        let (mut before, is_first) = (std::mem::take(&mut self.devices), self.edges.is_empty());
        self.edges.values_mut().for_each(|edge| edge.devices.clear());
        for (device, served) in job.devices.iter().enumerate() {
            let Topic { group, edge_node, .. } = edge::topic(&served.slot.device, "");
            let edge = self.edges.entry((group.into(), edge_node.into())).or_default();
            edge.devices.push(device);
            self.devices.push(match before.iter().position(|(slot, _)| Arc::ptr_eq(slot, &served.slot)) {
                Some(kept) => before.swap_remove(kept),
                None => {
                    edge.await_birth();
                    (served.slot.clone(), Metrics::new(served))
                }
            });
        }
        self.edges.retain(|_, edge| !edge.devices.is_empty());
        let mut wanted: BTreeSet<_> =
            job.devices.iter().map(|served| edge::filter(&served.slot.device)).collect();
        wanted.extend(self.state.as_ref().map(|(topic, _)| topic.clone()));
        wanted.difference(&self.filters).try_for_each(|filter| self.broker.subscribe(filter))?;
        keep_only(&mut self.broker, &mut self.filters, wanted)?;
        if let Some(state) = self.state.as_ref().filter(|_| is_first) {
            self.broker.publish(announcement(state, true))?;
        }
        Ok(())
    }

    async fn pursue_births(&mut self, job: &mut Job) -> Result<(), String> {
        for edge in self.edges.values_mut() {
            if edge.wants_to_ask() {
                self.broker.publish(edge::rebirth_request(&job.devices[edge.devices[0]].slot.device))?;
            }
        }
        for (device, (slot, metrics)) in self.devices.iter_mut().enumerate() {
            if metrics
                .awaited
                .take_if(|since| since.elapsed() > BIRTH_PATIENCE + slot.device.timeout)
                .is_some()
            {
                metrics.is_born = false;
                let cure = "Check that it runs, and its group, edge_node and edge_device.";
                job.lose(
                    device,
                    format!("{} has not announced itself to the broker. {cure}", slot.device.name),
                )
                .await;
            }
        }
        Ok(())
    }

    async fn take(&mut self, arrival: Arrival, job: &mut Job) -> Result<(), String> {
        match (arrival, &self.state) {
            // The will of our last connection may come after this one's announcement.
            (Arrival::Message(message), Some(state)) if message.topic == state.0 => {
                if let Some((false, _)) = read_state(&message.payload).filter(|_| !message.retain) {
                    self.broker.publish(announcement(state, true))?;
                }
            }
            // The standard retains none of them, so one that is retained is from some time ago.
            (Arrival::Message(message), _) if !message.retain => self.take_message(&message, job).await,
            (Arrival::Pong(number), _) => {
                self.writes.take_pong(number);
                job.devices.iter_mut().for_each(Served::vouch);
            }
            (Arrival::Trouble(sentence), _) => {
                job.devices.iter().for_each(|served| served.slot.note_error(sentence.clone()))
            }
            _ => {}
        }
        Ok(())
    }

    async fn take_message(&mut self, message: &Publish, job: &mut Job) {
        let Some(topic) = Topic::parse(&message.topic).filter(|topic| !topic.kind.ends_with("CMD")) else {
            return;
        };
        let Some(edge) = self.edges.get_mut(&(topic.group.into(), topic.edge_node.into())) else { return };
        let all = edge.devices.clone();
        let own: Vec<_> = all
            .iter()
            .copied()
            .filter(|at| edge::topic(&self.devices[*at].0.device, "").device == topic.device)
            .collect();
        own.iter().for_each(|at| {
            job.tap(
                unit(&self.devices[*at].0.device),
                || message.topic.clone(),
                [&[], &message.payload],
                Default::default(),
            )
        });
        let payload = match Payload::read(&message.payload) {
            Ok(payload) => payload,
            Err(clause) => {
                return self.doubt(topic, &format!("a message is not Sparkplug B ({clause})"), job).await;
            }
        };
        let mut dead = &[][..];
        match topic.kind {
            "NBIRTH" => {
                edge.take_birth(&payload);
                // The births of its devices follow. Until then the old aliases mean nothing.
                for device in &all {
                    let metrics = &mut self.devices[*device].1;
                    (metrics.is_born, metrics.awaited) = (false, Some(Instant::now()));
                }
            }
            "NDEATH" if edge.is_ended_by(&payload) => {
                edge.await_birth();
                dead = &all;
            }
            "NDEATH" if edge.is_passed_by(&payload) => {
                return self.doubt(topic, "a death came with a later bdSeq than its birth", job).await;
            }
            "NDEATH" => {}
            _ => match edge.take_turn(&payload) {
                Turn::InOrder if topic.kind == "DDEATH" => dead = &own,
                Turn::InOrder => {}
                Turn::Gap => return self.doubt(topic, "some of its messages were lost", job).await,
                // Nothing can be read before the birth, so what it feeds is no longer current.
                Turn::BeforeBirth => return self.doubt_devices(&own, job).await,
            },
        }
        for &device in dead {
            let (slot, metrics) = &mut self.devices[device];
            (metrics.is_born, metrics.awaited) = (false, None);
            job.lose(
                device,
                format!("{} is offline: the broker has sent its {}.", slot.device.name, topic.kind),
            )
            .await;
        }
        let mut fits = true;
        for device in own {
            let (metrics, served) = (&mut self.devices[device].1, &mut job.devices[device]);
            match topic.kind {
                "NBIRTH" | "DBIRTH" => metrics.take_birth(&payload, served, &mut self.writes),
                "NDATA" | "DDATA" => {
                    fits &= metrics.is_born
                        && metrics.take_data(&payload, served, &mut self.writes, Occasion::Event)
                }
                _ => {}
            }
        }
        if !fits {
            self.doubt(topic, "it sent a metric that its birth did not have", job).await;
        }
    }

    /// Until the next birth, which is asked for, the edge node's values are stale.
    async fn doubt(&mut self, topic: Topic<'_>, clause: &str, job: &mut Job) {
        let Some(edge) = self.edges.get_mut(&(topic.group.into(), topic.edge_node.into())) else { return };
        edge.await_birth();
        let devices = edge.devices.clone();
        let sentence = format!("{} is asked to announce itself again, as {clause}.", topic.edge_node);
        devices.iter().for_each(|device| self.devices[*device].0.note_error(sentence.clone()));
        self.doubt_devices(&devices, job).await;
    }

    async fn doubt_devices(&mut self, devices: &[usize], job: &mut Job) {
        for &device in devices {
            let metrics = &mut self.devices[device].1;
            if std::mem::take(&mut metrics.is_born) {
                metrics.awaited = Some(Instant::now());
                job.devices[device].doubt(None).await;
            }
        }
    }
}
