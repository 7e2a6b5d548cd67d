//! An instrument as a member of a group.

mod commands;
mod context;
mod instrument;
mod machine;
mod program;
mod receiver;
mod sender;
mod settings;
mod worker;

use std::io;
use std::sync::{Arc, mpsc};

use tokio::net::TcpListener;
use tokio::sync::watch;
use tokio::task::JoinSet;

pub use context::{Context, Reporter};
pub use instrument::{Data, Delivery, Failure, Instrument, Outcome};
pub use program::{main, serve};
pub use settings::Settings;

use crate::group::Offer;
use crate::wire::chirp::Service;
use crate::wire::zmtp::{self, Socket};
use crate::{Group, Listening, Name, Role, State};
use machine::Machine;
use worker::{Job, Worker};

const MOST_CONTROLLERS: usize = 64;

/// Where a satellite stands.
#[derive(Clone, Debug, PartialEq)]
pub struct Place {
    pub state: State,
    /// The id of this run, or of the last.
    pub run: String,
    pub settings: Settings,
}

impl Default for Place {
    fn default() -> Self {
        Self { state: State::New, run: String::new(), settings: Settings::default() }
    }
}

/// Dropping it is like killing its process: the instrument is left as it is, and the others find it dead.
pub struct Satellite {
    machine: Arc<Machine>,
    offers: Vec<Offer>,
    /// Closed when the instrument's thread has ended.
    working: watch::Receiver<()>,
    _listening: Listening,
    _tasks: JoinSet<()>,
}

impl Satellite {
    pub async fn start<I: Instrument>(group: &Group, name: Name, instrument: I) -> io::Result<Self> {
        Self::resume(group, name, instrument, Place::default()).await
    }

    /// Starts in a steady state that the instrument is known to be in already. A run's data is not resumed.
    pub async fn resume<I: Instrument>(
        group: &Group,
        name: Name,
        instrument: I,
        place: Place,
    ) -> io::Result<Self> {
        let (send, jobs) = mpsc::channel();
        let state = place.state;
        let machine = Arc::new(Machine::new(name.clone(), place, I::ROLE, send));
        let (mut tasks, mut ports) = (JoinSet::new(), Vec::new());
        let mut listen = async |service| {
            let listener = TcpListener::bind((group.interface(), 0)).await?;
            ports.push((service, listener.local_addr()?.port()));
            io::Result::Ok(listener)
        };

        let shared = machine.clone();
        tasks.spawn(machine.heart.clone().serve(listen(Service::Heartbeat).await?, move |_, subscriber| {
            let facts = shared.facts.lock();
            let _ = subscriber.try_send(shared.beat(&facts, true));
        }));
        let shared = machine.clone();
        tasks.spawn(async move { shared.keep_beating().await });
        let reporter = machine.reporter.clone();
        tasks.spawn(reporter.publisher.clone().serve(
            listen(Service::Monitoring).await?,
            move |topic, subscriber| {
                let _ = reporter.welcome(topic).map(|topics| subscriber.try_send(topics));
            },
        ));
        let mut sender = None;
        if I::DATA == Data::Sends {
            let (own, accept) = sender::Sender::new(name.clone(), listen(Service::Data).await?);
            tasks.spawn(accept);
            sender = Some(own);
        }
        let shared = machine.clone();
        let attend = move |connection| commands::attend::<I>(shared.clone(), connection);
        tasks.spawn(zmtp::accept(listen(Service::Control).await?, Socket::Rep, MOST_CONTROLLERS, attend));

        let worker = Worker {
            instrument,
            context: Context { reporter: machine.reporter.clone(), sender, state },
            machine: machine.clone(),
            group: group.clone(),
            runtime: tokio::runtime::Handle::current(),
            jobs,
            receiver: None,
            put_off: None,
        };
        let (works, working) = watch::channel(());
        std::thread::Builder::new().name(name.to_string()).spawn(move || {
            worker.work();
            drop(works);
        })?;
        let shared = machine.clone();
        let listening = group.listen(move |event| shared.heed(event));
        let offers = ports.into_iter().map(|(service, port)| group.offer(name.id(), service, port)).collect();
        if I::DATA == Data::Receives {
            group.seek(Service::Data);
        }
        Ok(Self { machine, offers, working, _listening: listening, _tasks: tasks })
    }

    pub fn place(&self) -> Place {
        self.machine.facts.lock().place.clone()
    }

    /// Goes safe and takes the group along, whatever its role. Does nothing unless it is launched.
    pub fn abort(&self, why: &str) {
        let mut facts = self.machine.facts.lock();
        if self.machine.interrupt(&mut facts, why.into()) && !facts.role.interrupts() {
            facts.role = Role::Dynamic;
        }
    }

    /// Waits until a controller has shut it down.
    pub async fn shut_down(&self) {
        let _ = self.working.clone().changed().await;
    }

    /// Goes safe if it is launched, and leaves the group in good order.
    pub async fn leave(mut self) {
        let _ = self.machine.jobs.send(Job::Leave);
        self.shut_down().await;
        // Its last heartbeat is still on its way out.
        tokio::time::sleep(std::time::Duration::from_millis(50)).await;
        self.offers.clear();
    }
}

impl Drop for Satellite {
    fn drop(&mut self) {
        self.offers.iter().for_each(Offer::abandon);
        let _ = self.machine.jobs.send(Job::Vanish);
    }
}
