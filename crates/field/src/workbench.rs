//! Raw reads and frames, for commissioning.
//!
//! A device whose line the host already holds is read through that line, since a serial port and many a
//! gateway take only one client.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use model::{Commissioning, Device, Exchange, RawRead, RawRow};
use parking_lot::Mutex;
use tokio::sync::oneshot;
use tokio::time::Instant;
use transport::pki::Pki;

use crate::channel::Channel;
use crate::driver::{DRIVERS, Driver, Task};
use crate::field::ChannelKey;

/// Beyond the device's own timeouts, for its turn on the line.
const PATIENCE: Duration = Duration::from_secs(15);

/// A raw read that waits for its turn.
pub(crate) struct Peek {
    pub device: Device,
    pub at: String,
    pub count: u16,
    pub pki: Option<Arc<Pki>>,
    pub answer: oneshot::Sender<Result<RawRead, String>>,
}

impl Peek {
    /// The device has answered, if only with a refusal.
    pub fn reply(self, began: Instant, rows: Result<Vec<RawRow>, String>) {
        let _ = self.answer.send(Ok(RawRead { took: began.elapsed(), rows }));
    }

    pub fn fail(self, cause: String) {
        let _ = self.answer.send(Err(cause));
    }
}

#[derive(Default)]
pub struct Workbench {
    pub(crate) channels: Mutex<BTreeMap<ChannelKey, Arc<Channel>>>,
    pub(crate) pki: Option<Arc<Pki>>,
    is_simulated: bool,
    /// Held by a read that opens a line of its own.
    own_line: Arc<tokio::sync::Mutex<()>>,
}

impl Workbench {
    pub fn new(pki: Arc<Pki>) -> Self {
        Self { pki: Some(pki), ..Self::default() }
    }

    pub(crate) fn simulated() -> Self {
        Self { is_simulated: true, ..Self::default() }
    }

    fn find(&self, device: &Device) -> Option<(&'static dyn Driver, Option<Arc<Channel>>)> {
        let driver = *DRIVERS.iter().find(|driver| driver.name() == device.driver)?;
        Some((driver, self.channels.lock().get(&(driver.name(), driver.channel_key(device))).cloned()))
    }
}

impl Commissioning for Workbench {
    fn read(&self, device: Device, at: String, count: u16) -> Task<Result<RawRead, String>> {
        let (found, own_line) = (self.find(&device).filter(|_| !self.is_simulated), self.own_line.clone());
        let (patience, pki) = (PATIENCE + device.timeout * 4, self.pki.clone());
        let read = async move {
            let (driver, channel) = found.ok_or("This host only simulates its devices, and reaches none.")?;
            let (answer, answered) = oneshot::channel();
            let peek = Peek { device, at, count, pki, answer };
            match channel.filter(|_| !driver.peeks_alone()) {
                Some(channel) => channel.enqueue_peek(peek),
                None => {
                    let _alone = own_line.lock().await;
                    driver.peek_alone(peek).await;
                }
            }
            answered.await.unwrap_or(Err("The line is busy, or a reload has closed it. Try again.".into()))
        };
        let late = |_| Err("The device's line had no time for the read. Try again.".into());
        Box::pin(async move { tokio::time::timeout(patience, read).await.unwrap_or_else(late) })
    }

    fn exchanges(&self, device: &Device, after: u64) -> Vec<Exchange> {
        let Some((driver, Some(channel))) = self.find(device) else { return Vec::new() };
        channel.tap.look(driver.unit(device), after)
    }
}
