//! All of a node's devices, as the host sees them.

use std::collections::BTreeMap;
use std::sync::Arc;

use model::{Clock, DeviceHealth, Fence, Name, Report, Revision, Write};
use tokio::sync::mpsc;
use tokio::time::Instant;
use transport::pki::Pki;

use crate::channel::{Assignment, Channel};
use crate::driver::{DRIVERS, Driver};
use crate::pending::{Answer, Pending};
use crate::simulation::Written;
use crate::slot::Slot;
use crate::supervisor::{End, Supervisor};
use crate::workbench::Workbench;

/// A driver's name, and its own key for the channel.
pub(crate) type ChannelKey = (&'static str, String);

/// Runs the drivers as tasks on the current tokio runtime.
pub struct Field {
    drivers: &'static [&'static dyn Driver],
    reports: mpsc::Sender<Report>,
    clock: Clock,
    read_only: bool,
    fence: Fence,
    simulation: Option<Written>,
    workbench: Arc<Workbench>,
    revision: Option<Arc<Revision>>,
    devices: BTreeMap<Name, (Arc<Slot>, ChannelKey)>,
    channels: BTreeMap<ChannelKey, Supervisor>,
    /// Channels that were stopped and may still hold their connection.
    ending: Vec<End>,
    slots_made: u32,
    started: Instant,
}

impl Field {
    /// Polls wait while `reports` is full. With `read_only`, nothing is ever written to a device.
    pub fn new(reports: mpsc::Sender<Report>, clock: Clock, read_only: bool) -> Self {
        Self::with_drivers(DRIVERS, reports, clock, read_only)
    }

    pub(crate) fn with_drivers(
        drivers: &'static [&'static dyn Driver],
        reports: mpsc::Sender<Report>,
        clock: Clock,
        read_only: bool,
    ) -> Self {
        Self {
            drivers,
            reports,
            clock,
            read_only,
            fence: Fence::default(),
            simulation: None,
            workbench: Arc::default(),
            revision: None,
            devices: BTreeMap::new(),
            channels: BTreeMap::new(),
            ending: Vec::new(),
            slots_made: 0,
            started: Instant::now(),
        }
    }

    /// Makes up every value, and reaches no device.
    pub fn simulated(self) -> Self {
        Self { simulation: Some(Written::default()), workbench: Arc::new(Workbench::simulated()), ..self }
    }

    /// Without it, no OPC UA server is reached with encryption.
    pub fn with_pki(self, pki: Arc<Pki>) -> Self {
        Self { workbench: Arc::new(Workbench::new(pki)), ..self }
    }

    /// It is asked right before anything that changes a device.
    pub fn with_fence(self, fence: Fence) -> Self {
        Self { fence, ..self }
    }

    pub fn workbench(&self) -> Arc<Workbench> {
        Arc::clone(&self.workbench)
    }

    /// Serves the devices of `revision`. One whose fingerprint is unchanged keeps its connection and
    /// its schedule. From this call on, nothing is reported or written under an outdated fingerprint.
    pub fn configure(&mut self, revision: &Arc<Revision>) {
        self.configure_some(revision, |_| true);
    }

    /// The same for only those devices that it `serves`.
    pub fn configure_some(&mut self, revision: &Arc<Revision>, serves: impl Fn(&Name) -> bool) {
        let mut before = std::mem::take(&mut self.devices);
        let mut wanted = BTreeMap::new();
        for setup in revision.devices().filter(|setup| serves(&setup.device.name)) {
            let device = &setup.device;
            let Some(&driver) = self.drivers.iter().find(|driver| driver.name() == device.driver) else {
                tracing::error!("{} is not served, as there is no {} driver.", device.name, device.driver);
                continue;
            };
            let slot = match before.remove(&device.name) {
                Some((slot, _)) if slot.fingerprint == setup.fingerprint => slot,
                outdated => {
                    outdated.inspect(|(slot, _)| slot.retire());
                    self.slots_made += 1;
                    Arc::new(Slot::new(setup, self.slots_made - 1, self.started, self.reports.clone()))
                }
            };
            let own_key =
                if self.simulation.is_some() { device.name.to_string() } else { driver.channel_key(device) };
            let key = (driver.name(), own_key);
            wanted.entry(key.clone()).or_insert((driver, Vec::new())).1.push(Arc::clone(&slot));
            self.devices.insert(device.name.clone(), (slot, key));
        }
        before.values().for_each(|(slot, _)| slot.retire());

        self.stop_channels(|key| !wanted.contains_key(key));
        for (key, (driver, slots)) in wanted {
            let assignment = Assignment { revision: Arc::clone(revision), slots };
            if let Some(supervisor) = self.channels.get(&key) {
                supervisor.channel.assign(assignment);
            } else {
                let channel = Channel::new(
                    assignment,
                    self.read_only,
                    self.fence.clone(),
                    self.simulation.clone(),
                    self.workbench.pki.clone(),
                );
                self.channels.insert(key, Supervisor::start(driver, channel, self.ending.clone()));
            }
        }
        let channels =
            self.channels.iter().map(|(key, supervisor)| (key.clone(), Arc::clone(&supervisor.channel)));
        *self.workbench.channels.lock() = channels.collect();
        self.revision = Some(Arc::clone(revision));
    }

    /// Never blocks. Exactly one `Report::Written` follows.
    pub fn write(&self, write: Write) {
        let answer = Answer::new(write.ticket, self.reports.clone());
        if self.read_only {
            return answer.refuse("This host runs with --read-only, so it sends no writes.".into());
        }
        let current =
            self.devices.get(&write.device).filter(|(slot, _)| slot.fingerprint == write.fingerprint);
        let Some((slot, supervisor)) = current.and_then(|(slot, key)| Some((slot, self.channels.get(key)?)))
        else {
            return answer.refuse(format!(
                "A reload changed {} before the write was sent. Check the tag and write again.",
                write.device
            ));
        };
        let feedback = self.feedback_elsewhere(&write);
        let deadline = Instant::from_std(self.clock.instant(write.deadline.0));
        let pending = Pending::new(write, Arc::clone(slot), deadline, self.fence.clone(), feedback, answer);
        supervisor.channel.enqueue(pending);
    }

    /// In the order of the devices' names.
    pub fn health(&self) -> Vec<DeviceHealth> {
        self.devices.values().map(|(slot, _)| slot.health().clone()).collect()
    }

    /// Refuses the waiting writes, lets those on the wire finish, and closes every connection.
    /// Every answer has arrived once the receiver of the reports finds its channel closed.
    pub async fn stop(mut self) {
        self.stop_channels(|_| true);
        self.workbench.channels.lock().clear();
        for end in self.ending {
            end.reached().await;
        }
    }

    fn stop_channels(&mut self, unwanted: impl Fn(&ChannelKey) -> bool) {
        self.ending.retain(|end| !end.is_reached());
        let stopped = self.channels.extract_if(.., |key, _| unwanted(key));
        self.ending.extend(stopped.map(|(_, supervisor)| supervisor.end.clone()));
    }

    /// The device that holds the written tag's feedback, if it is on another channel.
    fn feedback_elsewhere(&self, write: &Write) -> Option<Arc<Slot>> {
        let revision = self.revision.as_ref()?;
        let feedback = revision.tag(write.tag)?.profile.feedback.as_ref()?;
        let (_, tag) = revision.find(feedback.tag.as_str())?;
        let (slot, key) = self.devices.get(tag.profile.device.as_ref()?)?;
        (*key != self.devices.get(&write.device)?.1).then(|| Arc::clone(slot))
    }
}
