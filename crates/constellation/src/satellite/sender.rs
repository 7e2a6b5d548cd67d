//! Sending a run's data to the one receiver that has connected for it.

use std::io::{ErrorKind, Write};
use std::net::TcpStream;
use std::sync::mpsc;
use std::time::{Duration, Instant, SystemTime};

use rmpv::Value;
use tokio::net::TcpListener;

use super::{Outcome, Settings};
use crate::wire::cdtp::{Batch, Kind};
use crate::wire::zmtp::{self, Socket};
use crate::wire::{map, timestamp};
use crate::{Condition, Name};

/// Records are gathered until they are this many bytes, or this old.
const FULL: usize = 128 << 10;
const STALE: Duration = Duration::from_millis(100);
const MOST_RECEIVERS: usize = 64;

struct Run {
    id: String,
    began: SystemTime,
    /// None if the configuration has turned sending off.
    receiver: Option<TcpStream>,
    records: u64,
    bytes: u64,
}

pub struct Sender {
    name: Name,
    arriving: mpsc::Receiver<TcpStream>,
    /// The last run's receiver, which may stay connected.
    kept: Option<TcpStream>,
    batch: Batch,
    flushed: Instant,
    run: Option<Run>,
    pub tainted: bool,
}

fn is_open(stream: &TcpStream) -> bool {
    let waits =
        |stream: &TcpStream| stream.peek(&mut [0]).is_err_and(|error| error.kind() == ErrorKind::WouldBlock);
    stream.set_nonblocking(true).is_ok() && waits(stream) && stream.set_nonblocking(false).is_ok()
}

impl Sender {
    /// The future takes receivers' connections.
    pub fn new(name: Name, listener: TcpListener) -> (Self, impl Future<Output = ()>) {
        let (arrive, arriving) = mpsc::sync_channel(MOST_RECEIVERS);
        let accept = zmtp::accept(listener, Socket::Push, MOST_RECEIVERS, move |connection| {
            std::future::ready(connection.into_blocking().map(|stream| drop(arrive.try_send(stream))))
        });
        let batch = Batch::new(&name, Kind::Data);
        (
            Self { name, arriving, kept: None, batch, flushed: Instant::now(), run: None, tainted: false },
            accept,
        )
    }

    fn await_receiver(&mut self, within: Duration) -> Outcome<TcpStream> {
        let deadline = Instant::now() + within;
        let mut candidate = self.kept.take();
        loop {
            if let Some(stream) = candidate.filter(is_open) {
                return Ok(stream);
            }
            let arrived = self.arriving.recv_timeout(deadline.saturating_duration_since(Instant::now()));
            candidate = Some(arrived.map_err(|_| {
                format!("no receiver asked for its data in {within:?}. Start one, or set _data.disable_transmission")
            })?);
        }
    }

    pub fn begin(&mut self, id: &str, settings: &Settings) -> Outcome {
        let mut receiver = None;
        if !settings.flag("_data.disable_transmission", false)? {
            let stream = self.await_receiver(settings.seconds("_data.bor_timeout", 10)?)?;
            stream.set_write_timeout(Some(settings.seconds("_data.data_timeout", 10)?.max(STALE)))?;
            receiver = Some(stream);
        }
        self.tainted = false;
        self.batch.drain(|_| ());
        self.run = Some(Run { id: id.into(), began: SystemTime::now(), receiver, records: 0, bytes: 0 });
        self.announce(Kind::Begin, &settings.0)
    }

    fn announce(&mut self, kind: Kind, facts: &Value) -> Outcome {
        let mut message = Batch::new(&self.name, kind);
        message.push(0, &Value::Map(Vec::new()), &[])?;
        message.push(1, facts, &[])?;
        message.drain(|bytes| write(&mut self.run, bytes))
    }

    pub fn send(&mut self, tags: &Value, blocks: &[&[u8]]) -> Outcome {
        let run = self.run.as_mut().ok_or("data can be sent only during a run")?;
        self.batch.push(run.records + 1, tags, blocks)?;
        run.records += 1;
        run.bytes += blocks.iter().map(|block| block.len() as u64).sum::<u64>();
        if self.batch.filled() >= FULL { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Outcome {
        self.flushed = Instant::now();
        if self.batch.filled() == 0 { Ok(()) } else { self.batch.drain(|bytes| write(&mut self.run, bytes)) }
    }

    /// Sends what would be stale by the time that more can come.
    pub fn flush_before(&mut self, next: Instant) -> Outcome {
        if next >= self.flushed + STALE { self.flush() } else { Ok(()) }
    }

    /// The records and bytes of the run so far.
    pub fn sent(&self) -> Option<(u64, u64)> {
        self.run.as_ref().map(|run| (run.records, run.bytes))
    }

    pub fn end(&mut self, condition: Condition) -> Outcome {
        let Some(run) = &self.run else { return Ok(()) };
        let condition = if self.tainted { condition | Condition::TAINTED } else { condition };
        let facts = map([
            ("version", env!("CARGO_PKG_VERSION").into()),
            ("run_id", run.id.as_str().into()),
            ("time_start", timestamp(run.began)),
            ("time_end", timestamp(SystemTime::now())),
            ("condition_code", condition.0.into()),
            ("condition", condition.name().into()),
            ("data_records", run.records.into()),
        ]);
        let sent = self.flush().and_then(|()| self.announce(Kind::End, &facts));
        self.kept = self.run.take().and_then(|run| run.receiver);
        sent
    }
}

/// A failure ends the run: after half a message the connection is of no more use.
fn write(run: &mut Option<Run>, bytes: &[u8]) -> Outcome {
    let Some(receiver) = run.as_mut().and_then(|run| run.receiver.as_mut()) else { return Ok(()) };
    receiver.write_all(bytes).map_err(|error| {
        *run = None;
        match error.kind() {
            ErrorKind::WouldBlock | ErrorKind::TimedOut => "its receiver has stopped taking data".into(),
            _ => format!("its receiver is lost: {error}").into(),
        }
    })
}
