//! What the drivers share that hold one connection open: keeping it up, and the work that waits for it.

pub mod checks;
mod job;
pub mod keys;
mod served;

use std::sync::Arc;
use std::time::Duration;

use model::{Device, DriverRules, Node, Plant, RawRead, RawRow, Revision, Value, ValueType};
use tokio::sync::{mpsc, oneshot};
use tokio::time::{Instant, sleep_until, timeout};

use crate::backoff::backoff;
use crate::channel::{Assignment, Channel};
use crate::driver::{Driver, Task};
use crate::slot::Slot;
use crate::socket::Socket;
use crate::stream::explain_open;
use crate::workbench::Peek;
pub use job::{Job, Work};
pub use served::Served;

/// A raw read at this address lists what the device has.
pub const TOP: &str = "/";
/// The most rows of such a list.
pub const MAX_ROWS: usize = 5_000;
/// A connection that lasted this long starts its backoff afresh.
const STEADY: Duration = Duration::from_secs(10);

pub trait Protocol: DriverRules {
    type Connection: Connection;
    /// See `Driver::peeks_alone`.
    const PEEKS_ALONE: bool = false;

    /// The keys in which devices may differ and still share a connection. With `None`, each has its own.
    fn own_keys(&self) -> Option<&'static [&'static str]> {
        None
    }

    fn unit(&self, _device: &Device) -> u32 {
        0
    }
}

/// Errors are sentences, and end the connection.
pub trait Connection: Sized + Send + 'static {
    fn open(job: &Job) -> impl Future<Output = Result<Self, String>> + Send;

    /// Ends well when the job is outdated, and is then called again with the new one.
    fn serve(&mut self, job: &mut Job) -> impl Future<Output = Result<(), String>> + Send;
}

impl<P: Protocol> Driver for P {
    fn channel_key(&self, device: &Device) -> String {
        let own = self.own_keys();
        let shared = self.device_keys().iter().filter(|key| own.is_none_or(|own| !own.contains(&key.name)));
        let settings: Vec<_> = shared.map(|key| device.settings.get(key.name)).collect();
        let name = own.is_none().then_some(&device.name);
        format!("{name:?} {} {:?} {settings:?}", device.address, device.timeout)
    }

    fn serve(&self, channel: Arc<Channel>, _takes_over: bool) -> Task<()> {
        Box::pin(keep_connected::<P::Connection>(Job::new(channel, false)))
    }

    fn peek_alone(&self, peek: Peek) -> Task<()> {
        Box::pin(peek_alone::<P::Connection>(peek))
    }

    fn peeks_alone(&self) -> bool {
        P::PEEKS_ALONE
    }

    fn unit(&self, device: &Device) -> u32 {
        Protocol::unit(self, device)
    }
}

async fn keep_connected<C: Connection>(mut job: Job) {
    let mut failures = 0;
    loop {
        job.renew();
        let started = Instant::now();
        let Err(cause) = serve_once::<C>(&mut job).await;
        job.renew();
        job.lose_all(&cause).await;
        while let Some(peek) = job.channel.take_peek() {
            let _ = peek.answer.send(Err(cause.clone()));
        }
        failures = if started.elapsed() < STEADY { failures + 1 } else { 1 };
        let retry = Instant::now() + backoff(failures);
        // Whoever tests the connection wants to know how it is now.
        while job.channel.oldest_peek(|_| ()).is_none() {
            tokio::select! {
                () = sleep_until(retry) => break,
                () = job.channel.work.notified() => {}
            }
        }
    }
}

async fn serve_once<C: Connection>(job: &mut Job) -> Result<std::convert::Infallible, String> {
    let mut connection = C::open(job).await?;
    loop {
        job.renew();
        connection.serve(job).await?;
    }
}

/// By a channel of its own, which has the device without its tags.
async fn peek_alone<C: Connection>(mut peek: Peek) {
    let node = Node::new(peek.device.node.clone());
    let plant = Plant { devices: vec![peek.device.clone()], ..Plant::default() };
    let revision = Arc::new(Revision::unstored(plant, node));
    let (nowhere, _) = mpsc::channel(1);
    let slots =
        revision.devices().map(|setup| Arc::new(Slot::new(setup, 0, Instant::now(), nowhere.clone())));
    let assignment = Assignment { slots: slots.collect(), revision: revision.clone() };
    let channel = Arc::new(Channel::new(assignment, true, model::Fence::default(), None, peek.pki.clone()));
    let (answer, mut answered) = oneshot::channel();
    let answer = std::mem::replace(&mut peek.answer, answer);
    channel.enqueue_peek(peek);
    let mut job = Job::new(channel, true);
    job.renew();
    let read = tokio::select! {
        Ok(read) = &mut answered => read,
        Err(cause) = serve_once::<C>(&mut job) => answered.try_recv().unwrap_or(Err(cause)),
    };
    let _ = answer.send(read);
}

/// `address` has been checked.
pub async fn reach(address: &str, usual_port: u16, patience: Duration) -> Result<(&str, Socket), String> {
    let (host, port) = model::split_server(address, usual_port).unwrap_or((address, usual_port));
    let dialled = timeout(patience, transport::dial(host, port)).await;
    let stream = dialled.unwrap_or_else(|_| Err(std::io::ErrorKind::TimedOut.into())).and_then(Socket::new);
    Ok((host, stream.map_err(|error| explain_open(address, false, &error))?))
}

/// A row for something that a device describes itself.
pub fn described(at: String, name: &str, value_type: ValueType, value: Value) -> RawRow {
    RawRow {
        at,
        name: transport::one_line(name, 200),
        readings: vec![(value_type, "", value)],
        ..RawRow::default()
    }
}

impl Peek {
    pub fn reply(self, began: Instant, rows: Result<Vec<RawRow>, String>) {
        let _ = self.answer.send(Ok(RawRead { took: began.elapsed(), rows }));
    }
}
