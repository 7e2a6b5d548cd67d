//! Taking a run's data from those who send it, and keeping count.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::net::SocketAddr;
use std::sync::{Arc, mpsc};
use std::time::Duration;

use bytes::Bytes;
use parking_lot::Mutex;
use rmpv::Value;
use tokio::runtime::Handle;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::worker::Job;
use super::{Delivery, Outcome};
use crate::group::Task;
use crate::wire::cdtp::{Kind, Records};
use crate::wire::chirp::Service;
use crate::wire::zmtp::{Connection, Socket};
use crate::wire::{Malformed, entry};
use crate::{Condition, Event, Group, HostId, Listening, Name, State};

/// With so many KiB waiting for the instrument, the senders are held up.
const MOST_WAITING: u32 = 4 << 10;
const RETRY: Duration = Duration::from_millis(200);

/// A message from a sender, or none when its connection has ended.
pub struct Arrival {
    /// Tells this run's from those of the run before.
    room: Arc<Semaphore>,
    host: HostId,
    message: Option<(Bytes, OwnedSemaphorePermit)>,
}

struct Stream {
    name: Name,
    last: u64,
    missing: u64,
}

impl Stream {
    fn end(&self, tags: Value, metadata: Value, condition: Condition) -> Delivery<'static> {
        let number = |key| entry(&metadata, key).and_then(Value::as_u64).unwrap_or(0);
        let missing = self.missing.saturating_add(number("data_records").saturating_sub(self.last));
        let gaps = if missing > 0 { Condition::INCOMPLETE } else { Condition::GOOD };
        let condition = condition | gaps | Condition(number("condition_code") as u8);
        Delivery::End { tags, metadata, condition, missing }
    }

    fn cut_off(&self) -> Delivery<'static> {
        self.end(Value::Map(Vec::new()), Value::Map(Vec::new()), Condition::ABORTED)
    }
}

type Deliver<'a> = &'a mut dyn FnMut(&Name, Delivery<'_>) -> Outcome;

/// Lives for one run.
pub struct Receiver {
    group: Group,
    room: Arc<Semaphore>,
    pulls: Arc<Mutex<BTreeMap<HostId, Task>>>,
    open: BTreeMap<HostId, Stream>,
    ended: Vec<HostId>,
    _listening: Listening,
}

impl Receiver {
    /// Connects to the senders named, or to all, now and as they appear.
    pub fn begin(group: &Group, from: Option<Vec<Name>>, jobs: mpsc::Sender<Job>, runtime: &Handle) -> Self {
        let room = Arc::new(Semaphore::new(MOST_WAITING as usize));
        let pulls = Arc::new(Mutex::new(BTreeMap::new()));
        let connect = {
            let (room, pulls, runtime) = (room.clone(), pulls.clone(), runtime.clone());
            move |host: HostId, address| {
                if from.as_ref().is_none_or(|from| from.iter().any(|name| name.id() == host)) {
                    let _entered = runtime.enter();
                    pulls.lock().insert(host, Task::spawn(pull(host, address, room.clone(), jobs.clone())));
                }
            }
        };
        let on_offer = connect.clone();
        let listening = group.listen(move |event| {
            if let Event::Offered { host, service: Service::Data, address } = event {
                on_offer(*host, *address);
            }
        });
        for (host, address) in group.offering(Service::Data) {
            if !pulls.lock().contains_key(&host) {
                connect(host, address);
            }
        }
        group.seek(Service::Data);
        Self {
            group: group.clone(),
            room,
            pulls,
            open: BTreeMap::new(),
            ended: Vec::new(),
            _listening: listening,
        }
    }

    /// The inner error is a message that had to be skipped, in whole or in part. Its records count as missing.
    pub fn take(&mut self, arrival: Arrival, deliver: Deliver<'_>) -> Outcome<Result<(), Malformed>> {
        if !Arc::ptr_eq(&arrival.room, &self.room) {
            return Ok(Ok(()));
        }
        let Some((message, _permit)) = arrival.message else {
            return self.cut_off(arrival.host, deliver).map(Ok);
        };
        match self.read(arrival.host, &message, deliver).map_err(|failure| failure.downcast::<Malformed>()) {
            Ok(()) => Ok(Ok(())),
            Err(Ok(malformed)) => Ok(Err(*malformed)),
            Err(Err(failure)) => Err(failure),
        }
    }

    fn read(&mut self, host: HostId, message: &[u8], deliver: Deliver<'_>) -> Outcome {
        let mut records = Records::open(message)?;
        let (name, empty) = (records.sender.clone(), || Value::Map(Vec::new()));
        if name.id() != host {
            return Err(Malformed("it is in another sender's name").into());
        }
        let pair = |records: &mut Records<'_>| -> Outcome<(Value, Value)> {
            let mut tags =
                || records.next().unwrap_or(Err(Malformed("it has not two records"))).map(|one| one.tags);
            Ok((tags()?, tags()?))
        };
        if records.kind == Kind::Begin {
            self.cut_off(host, deliver)?;
        }
        if let Entry::Vacant(place) = self.open.entry(host) {
            // Data without a beginning is kept too: this receiver has come late.
            let (tags, config) =
                if records.kind == Kind::Begin { pair(&mut records)? } else { (empty(), empty()) };
            place.insert(Stream { name: name.clone(), last: 0, missing: 0 });
            deliver(&name, Delivery::Begin { tags, config })?;
        }
        let Some(stream) = self.open.get_mut(&host) else { return Ok(()) };
        match records.kind {
            Kind::Begin => Ok(()),
            Kind::Data => records.try_for_each(|record| {
                let record = record?;
                let gap = record.sequence.saturating_sub(stream.last).saturating_sub(1);
                stream.missing = stream.missing.saturating_add(gap);
                stream.last = stream.last.max(record.sequence);
                deliver(&name, Delivery::Record(record))
            }),
            Kind::End => {
                let (tags, metadata) = pair(&mut records)?;
                let end = stream.end(tags, metadata, Condition::GOOD);
                self.close(host);
                deliver(&name, end)
            }
        }
    }

    fn close(&mut self, host: HostId) -> Option<Stream> {
        let stream = self.open.remove(&host)?;
        if !self.ended.contains(&host) {
            self.ended.push(host);
        }
        Some(stream)
    }

    fn cut_off(&mut self, host: HostId, deliver: Deliver<'_>) -> Outcome {
        self.close(host).map_or(Ok(()), |stream| deliver(&stream.name, stream.cut_off()))
    }

    /// Whether a sender that is alive has yet to end its run.
    pub fn expects_more(&self) -> bool {
        let state = |host: &HostId| self.group.peer(*host).map(|peer| peer.state);
        let runs =
            |host: &HostId| matches!(state(host), Some(State::Starting | State::Run | State::Stopping));
        let pulled: Vec<HostId> = self.pulls.lock().keys().copied().collect();
        self.open.keys().any(|host| state(host) != Some(State::Dead))
            || pulled.iter().any(|host| !self.ended.contains(host) && runs(host))
    }

    pub fn end(mut self, deliver: Deliver<'_>) -> Outcome {
        let open: Vec<HostId> = self.open.keys().copied().collect();
        open.into_iter().try_for_each(|host| self.cut_off(host, deliver))
    }
}

async fn pull(host: HostId, address: SocketAddr, room: Arc<Semaphore>, jobs: mpsc::Sender<Job>) {
    let hand_on = |message| drop(jobs.send(Job::Arrival(Arrival { room: room.clone(), host, message })));
    loop {
        if let Ok(mut connection) = Connection::to(address, Socket::Pull).await {
            while let Ok(frames) = connection.receive().await {
                for frame in frames {
                    let size = u32::try_from(frame.len() >> 10).unwrap_or(u32::MAX).clamp(1, MOST_WAITING);
                    let Ok(permit) = room.clone().acquire_many_owned(size).await else { return };
                    hand_on(Some((frame, permit)));
                }
            }
            hand_on(None);
        }
        tokio::time::sleep(RETRY).await;
    }
}
