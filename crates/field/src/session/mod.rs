//! What the drivers share that hold one connection open: keeping it up, and the work that waits for it.

pub mod checks;
mod job;
pub mod keys;
mod peeking;
mod served;

use std::sync::Arc;
use std::time::Duration;

use model::{Device, DriverRules};
use tokio::time::{Instant, sleep_until, timeout};

use crate::backoff::backoff;
use crate::channel::Channel;
use crate::driver::{Driver, Task};
use crate::socket::Socket;
use crate::stream::explain_open;
use crate::workbench::Peek;
pub use job::{Job, Work};
pub use peeking::{MAX_ROWS, TOP, described};
pub use served::Served;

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
        Box::pin(peeking::peek_alone::<P::Connection>(peek))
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
            peek.fail(cause.clone());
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

/// `address` has been checked.
pub async fn reach(address: &str, usual_port: u16, patience: Duration) -> Result<(&str, Socket), String> {
    let (host, port) = model::split_server(address, usual_port).unwrap_or((address, usual_port));
    let dialled = timeout(patience, transport::dial(host, port)).await;
    let stream = dialled.unwrap_or_else(|_| Err(std::io::ErrorKind::TimedOut.into())).and_then(Socket::new);
    Ok((host, stream.map_err(|error| explain_open(address, false, &error))?))
}
