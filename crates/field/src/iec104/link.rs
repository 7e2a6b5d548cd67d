//! The connection below the ASDUs: starting it, testing it, and numbering and acknowledging frames.

use std::collections::VecDeque;
use std::time::Duration;

use codecs::iec104::{Control, Frame, Order, Window};
use model::{Device, show_duration};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::time::{Instant, timeout};
use transport::{Wire, tls, within};

use crate::session::{self, Job, keys};

#[derive(Clone, Copy)]
pub struct Timing {
    k: u16,
    w: u16,
    t0: Duration,
    pub t1: Duration,
    pub t2: Duration,
    t3: Duration,
    /// For the answer to a test, by which a dead link shows.
    test: Duration,
}

impl Timing {
    pub fn of(device: &Device) -> Self {
        let given = |key| device.settings.duration(key);
        let t1 = given("t1").unwrap_or(Duration::from_secs(15));
        Self {
            k: device.settings.integer("k").unwrap_or(12) as u16,
            w: device.settings.integer("w").unwrap_or(8) as u16,
            t0: given("t0").unwrap_or(device.timeout * 3),
            t1,
            t2: given("t2").unwrap_or(Duration::from_secs(1).min(t1 / 2)),
            t3: given("t3").unwrap_or(Duration::from_secs(2)),
            test: given("t1").unwrap_or(device.timeout),
        }
    }
}

pub struct Link {
    pub timing: Timing,
    address: String,
    wire: Wire,
    input: Vec<u8>,
    output: Vec<u8>,
    window: Window,
    /// When each of our frames was sent that is not acknowledged.
    open: VecDeque<Instant>,
    /// Since when the station waits for our acknowledgement.
    owed: Option<Instant>,
    /// A control function that awaits its confirmation.
    asked: Option<(Control, Instant)>,
    heard: Instant,
    is_started: bool,
}

impl Link {
    pub async fn open(device: &Device) -> Result<Self, String> {
        let (timing, terms) = (Timing::of(device), keys::terms(device));
        let is_encrypted = device.settings.bool("tls").unwrap_or(terms != tls::Terms::default());
        let (host, stream) =
            session::reach(&device.address, if is_encrypted { 19_998 } else { 2_404 }, timing.t0).await?;
        Ok(Self {
            timing,
            address: device.address.clone(),
            wire: within(timing.t0, tls::secure(stream, host, is_encrypted.then_some(terms))).await?,
            input: Vec::new(),
            output: Vec::new(),
            window: Window::default(),
            open: VecDeque::new(),
            owed: None,
            asked: None,
            heard: Instant::now(),
            is_started: false,
        })
    }

    /// Sends `Start` or `Test`, and waits for the answer. What comes after that stays to be taken.
    pub async fn ask(&mut self, control: Control, job: &Job) -> Result<(), String> {
        self.begin(control);
        self.flush(job).await?;
        let patience = self.timing.test * 3;
        let answer = async {
            while self.asked.is_some() {
                self.fill().await?;
                while self.asked.is_some() && self.take(job)?.is_some() {}
                self.flush(job).await?;
            }
            Ok(())
        };
        timeout(patience, answer).await.unwrap_or_else(|_| Err(self.silence(patience)))
    }

    fn begin(&mut self, control: Control) {
        Frame::Control(control).write(&mut self.output);
        self.asked = Some((control, Instant::now()));
    }

    fn silence(&self, patience: Duration) -> String {
        format!(
            "{} did not answer within {}. Check the network, and that no other controlling station holds the link.",
            self.address,
            show_duration(patience)
        )
    }

    pub fn broken(&self, clause: impl std::fmt::Display) -> String {
        format!("The connection to {} was closed, as {clause}.", self.address)
    }

    /// Nothing is lost if this is cancelled.
    pub async fn fill(&mut self) -> Result<(), String> {
        self.input.reserve(4 << 10);
        match self.wire.read_buf(&mut self.input).await {
            Ok(0) => Err(format!("{} closed the connection.", self.address)),
            Ok(_) => Ok(()),
            Err(error) => Err(format!("The connection to {} failed: {error}.", self.address)),
        }
    }

    /// The next whole frame, with its ASDU if it has one.
    pub fn take(&mut self, job: &Job) -> Result<Option<Option<Vec<u8>>>, String> {
        let Some((frame, length)) = Frame::read(&self.input).map_err(|clause| self.broken(clause))? else {
            return Ok(None);
        };
        tap(job, &frame, [&[], &self.input[..length]]);
        self.heard = Instant::now();
        let (received, asdu) = match frame {
            Frame::Information { sent, received, asdu } => {
                // Before the start it would be acknowledged without being kept.
                let is_due = if self.is_started {
                    self.window.receive(sent)
                } else {
                    Err("it sent data before the start".into())
                };
                is_due.map_err(|clause| self.broken(clause))?;
                self.owed.get_or_insert(self.heard);
                (Some(received), Some(asdu.to_vec()))
            }
            Frame::Supervisory { received } => (Some(received), None),
            Frame::Control(control) => {
                self.take_control(control, job);
                (None, None)
            }
        };
        if let Some(received) = received {
            let count = self.window.confirm(received).map_err(|clause| self.broken(clause))?;
            self.open.drain(..usize::from(count));
        }
        self.input.drain(..length);
        Ok(Some(asdu))
    }

    fn take_control(&mut self, control: Control, job: &Job) {
        match (control, self.asked) {
            (Control::Test, _) => Frame::Control(Control::Tested).write(&mut self.output),
            (Control::Started, Some((Control::Start, since)))
            | (Control::Tested, Some((Control::Test, since))) => {
                self.is_started |= control == Control::Started;
                self.asked = None;
                job.devices.iter().for_each(|served| served.slot.count_reply(since.elapsed(), true));
            }
            _ => {}
        }
    }

    pub fn has_room(&self) -> bool {
        self.is_started && self.window.open() < self.timing.k
    }

    /// Only while there is room. It leaves with the next `flush`.
    pub fn send(&mut self, order: &Order) {
        let (sent, received) = (self.window.send(), self.window.acknowledge());
        Frame::Information { sent, received, asdu: &order.asdu() }.write(&mut self.output);
        self.open.push_back(Instant::now());
        self.owed = None;
    }

    pub fn watch_timers(&mut self) -> Result<(), String> {
        let Timing { t1, t3, test, .. } = self.timing;
        if self.open.front().is_some_and(|sent| sent.elapsed() > t1) {
            return Err(
                self.broken(format!("it did not acknowledge a frame within t1 = {}", show_duration(t1)))
            );
        }
        match self.asked {
            // On a slow line the answer waits behind data, which shows as well that the link lives.
            Some((_, since)) if since.max(self.heard).elapsed() > test => return Err(self.silence(test)),
            None if self.heard.elapsed() >= t3 => self.begin(Control::Test),
            _ => {}
        }
        Ok(())
    }

    /// Acknowledges too, so all that was taken must have reached the engine.
    pub async fn flush(&mut self, job: &Job) -> Result<(), String> {
        if self
            .owed
            .take_if(|since| self.window.owed() >= self.timing.w || since.elapsed() >= self.timing.t2)
            .is_some()
        {
            Frame::Supervisory { received: self.window.acknowledge() }.write(&mut self.output);
        }
        if self.output.is_empty() {
            return Ok(());
        }
        let mut rest = &self.output[..];
        while let Ok(Some((frame, length))) = Frame::read(rest) {
            tap(job, &frame, [&rest[..length], &[]]);
            rest = &rest[length..];
        }
        let write = async {
            self.wire.write_all(&self.output).await?;
            self.wire.flush().await
        };
        let written = timeout(self.timing.t1, write).await.map_err(|_| self.silence(self.timing.t1))?;
        self.output.clear();
        written.map_err(|error| format!("The connection to {} failed: {error}.", self.address))
    }
}

/// A frame of the link itself is shown for each of its stations.
fn tap(job: &Job, frame: &Frame, bytes: [&[u8]; 2]) {
    if !job.channel.tap.is_watched() {
        return;
    }
    let (station, text) = match *frame {
        Frame::Information { sent, asdu, .. } => match codecs::iec104::Asdu::read(asdu) {
            Ok(asdu) => {
                (Some(asdu.station), format!("frame {sent}, type {}, cause {}", asdu.type_id, asdu.cause))
            }
            Err(_) => (None, format!("frame {sent}")),
        },
        Frame::Supervisory { received } => (None, format!("acknowledgement up to {received}")),
        Frame::Control(control) => (None, format!("{control:?}").to_lowercase()),
    };
    let stations = job.devices.iter().map(|served| super::rules::common_address(&served.slot.device));
    for own in stations.filter(|own| station.is_none_or(|station| station == *own)) {
        job.tap(own.into(), || text.clone(), bytes, Duration::ZERO);
    }
}
