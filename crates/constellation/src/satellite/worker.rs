//! The instrument's thread.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use rmpv::Value;
use tokio::runtime::Handle;
use tokio::sync::oneshot;

use super::machine::Machine;
use super::receiver::{Arrival, Receiver};
use super::{Context, Data, Instrument, Outcome, Settings};
use crate::{Condition, Group, Level, Role, State, Transition};

const OBSERVE_EVERY: Duration = Duration::from_secs(1);
/// How often a wait for other satellites looks at them.
const GLANCE: Duration = Duration::from_millis(5);

/// The queue is bounded by those who fill it: one transition, one call for each controller, and data by its size.
pub enum Job {
    Transition(Transition),
    Call {
        command: String,
        arguments: Vec<Value>,
        reply: oneshot::Sender<Outcome<Value>>,
    },
    Arrival(Arrival),
    /// There is an interruption.
    Wake,
    /// Go safe, and end.
    Leave,
    /// End, and leave the instrument as it is.
    Vanish,
}

pub struct Worker<I> {
    pub instrument: I,
    pub context: Context,
    pub machine: Arc<Machine>,
    pub group: Group,
    pub runtime: Handle,
    pub jobs: mpsc::Receiver<Job>,
    pub receiver: Option<Receiver>,
    /// A job that came while a transition was waiting for others.
    pub put_off: Option<Job>,
}

fn guarded<T>(work: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text =
            panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(format!("its instrument panicked: {}", text.unwrap_or("no reason given")).into())
    })
}

impl<I: Instrument> Worker<I> {
    pub fn work(mut self) {
        let (mut next_step, mut next_observation) = (Instant::now(), Instant::now());
        loop {
            let running = self.context.state == State::Run;
            let due = if running { next_step.min(next_observation) } else { next_observation };
            let now = Instant::now();
            let job = self.put_off.take().or_else(|| match due.checked_duration_since(now) {
                Some(wait) if !wait.is_zero() => self.jobs.recv_timeout(wait).ok(),
                _ => self.jobs.try_recv().ok(),
            });
            match job {
                Some(Job::Vanish) => return,
                Some(Job::Leave) => {
                    self.machine.interrupt(&mut self.machine.facts.lock(), "it is shutting down".into());
                    return self.attempt(Self::heed_interruption);
                }
                Some(Job::Transition(transition)) => {
                    self.attempt(|worker| worker.carry_out(transition));
                    self.attempt(Self::heed_interruption);
                    (next_step, next_observation) = (now, now);
                }
                Some(Job::Wake) => self.attempt(Self::heed_interruption),
                Some(job) => self.attempt(|worker| worker.serve(job)),
                None => {}
            }
            if self.context.state == State::Run && next_step <= now {
                self.attempt(|worker| worker.step(now).map(|next| next_step = next));
            }
            if next_observation <= now {
                next_observation = now + OBSERVE_EVERY;
                self.attempt(Self::observe);
            }
        }
    }

    fn enter(&mut self, state: State, status: String) {
        self.context.state = state;
        self.machine.enter(&mut self.machine.facts.lock(), state, status);
    }

    fn attempt(&mut self, work: impl FnOnce(&mut Self) -> Outcome) {
        let Err(failure) = guarded(|| work(self)) else { return };
        let from = self.context.state;
        // The others are told first: making safe may take long.
        self.enter(State::Error, failure.to_string());
        let _ = guarded(|| self.end_data(Condition::ABORTED | Condition::TAINTED));
        let _ = guarded(|| {
            self.instrument.fail(from, &mut self.context);
            Ok(())
        });
    }

    fn step(&mut self, now: Instant) -> Outcome<Instant> {
        let next = now + self.instrument.run(&mut self.context)?.min(Duration::from_secs(86_400));
        self.context.sender.as_mut().map_or(Ok(()), |sender| sender.flush_before(next))?;
        Ok(next)
    }

    fn observe(&mut self) -> Outcome {
        if matches!(self.context.state, State::New | State::Error) {
            return Ok(());
        }
        self.report_sent();
        self.instrument.observe(&mut self.context)
    }

    fn report_sent(&self) {
        if let Some((records, bytes)) = self.context.sender.as_ref().and_then(|sender| sender.sent()) {
            self.context.metric("TX_RECORDS", records, "");
            self.context.metric("TX_BYTES", bytes, "B");
        }
    }

    fn serve(&mut self, job: Job) -> Outcome {
        let Self { instrument, context, .. } = self;
        match job {
            // A command whose caller has given up is not carried out late.
            Job::Call { reply, .. } if reply.is_closed() => {}
            Job::Call { command, arguments, reply } => {
                let _ = reply.send(guarded(|| instrument.command(&command, &arguments, context)));
            }
            Job::Arrival(arrival) => {
                let Some(receiver) = &mut self.receiver else { return Ok(()) };
                let taken =
                    receiver.take(arrival, &mut |from, delivery| instrument.receive(from, delivery, context));
                if let Err(malformed) = taken? {
                    context.reporter.log(Level::Warning, "DATA", format!("Skipped a {malformed}"));
                }
            }
            Job::Wake => {}
            job => self.put_off = Some(job),
        }
        Ok(())
    }

    /// Goes on taking data and calls for a moment. Says whether data came.
    fn linger(&mut self) -> Outcome<bool> {
        let Ok(job) = self.jobs.recv_timeout(GLANCE) else { return Ok(false) };
        let is_data = matches!(job, Job::Arrival(_));
        self.serve(job).map(|()| is_data)
    }

    /// Waits for the satellites that the configuration puts before this one.
    fn await_others(&mut self, during: State, settings: &Settings) -> Outcome {
        let others = settings.names(&format!("_conditions.require_{during}_after"))?.unwrap_or_default();
        let deadline = Instant::now() + settings.seconds("_conditions.transition_timeout", 30)?;
        for other in others {
            loop {
                match self.group.peer(other.id()).map(|peer| peer.state) {
                    Some(state) if state == during.target() => break,
                    // Its turn to leave these states comes with the same command.
                    Some(State::Error | State::Safe) if during == State::Initializing => {}
                    Some(state) if state.has_failed() => {
                        return Err(format!("it waits for {other}, which is {state}").into());
                    }
                    _ => {}
                }
                if deadline <= Instant::now() {
                    return Err(format!("{other} did not reach {} in time", during.target()).into());
                }
                self.linger()?;
            }
        }
        Ok(())
    }

    fn carry_out(&mut self, transition: Transition) -> Outcome {
        let place = self.machine.facts.lock().place.clone();
        // An error has come between the command and its turn.
        if place.state != transition.during() {
            return Ok(());
        }
        self.context.state = place.state;
        let settings = &place.settings;
        if transition == Transition::Initialize {
            let (role, longest) =
                (role(settings, I::ROLE)?, settings.seconds("_autonomy.max_heartbeat_interval", 30)?);
            let mut facts = self.machine.facts.lock();
            (facts.role, facts.longest_interval) = (role, longest);
        }
        self.await_others(place.state, settings)?;
        let status = match transition {
            Transition::Initialize => {
                self.instrument.initialize(settings, &mut self.context).map(|()| "Initialized")
            }
            Transition::Launch => self.instrument.launch(&mut self.context).map(|()| "Launched"),
            Transition::Land => self.instrument.land(&mut self.context).map(|()| "Landed"),
            Transition::Reconfigure => {
                self.instrument.reconfigure(settings, &mut self.context).map(|()| "Reconfigured")
            }
            Transition::Start => self.start(&place.run, settings).map(|()| "Started"),
            Transition::Stop => {
                self.finish_receiving(settings)?;
                self.instrument.stop(&mut self.context)?;
                self.end_data(Condition::GOOD).map(|()| "Stopped")
            }
            Transition::Interrupt => return Ok(()),
        }?;
        self.enter(place.state.target(), status.into());
        Ok(())
    }

    fn start(&mut self, run: &str, settings: &Settings) -> Outcome {
        self.instrument.start(run, &mut self.context)?;
        self.context.metric("RUN_ID", run, "");
        if I::DATA == Data::Receives {
            let from = settings.names("_data.receive_from")?;
            self.receiver =
                Some(Receiver::begin(&self.group, from, self.machine.jobs.clone(), &self.runtime));
        }
        self.context.sender.as_mut().map_or(Ok(()), |sender| sender.begin(run, settings))
    }

    /// Takes data until every sender has ended its run, or has been silent for too long.
    fn finish_receiving(&mut self, settings: &Settings) -> Outcome {
        let (patience, mut heard) = (settings.seconds("_data.eor_timeout", 10)?, Instant::now());
        // A sender that was not told to stop would keep it here for ever.
        let deadline = heard + patience * 3;
        while self.receiver.as_ref().is_some_and(Receiver::expects_more)
            && Instant::now() < deadline.min(heard + patience)
        {
            if self.linger()? {
                heard = Instant::now();
            }
        }
        self.end_receiving()
    }

    fn end_receiving(&mut self) -> Outcome {
        let Some(receiver) = self.receiver.take() else { return Ok(()) };
        receiver.end(&mut |from, delivery| self.instrument.receive(from, delivery, &mut self.context))
    }

    fn end_data(&mut self, condition: Condition) -> Outcome {
        self.end_receiving()?;
        self.report_sent();
        let degraded = if self.machine.facts.lock().degraded { Condition::DEGRADED } else { Condition::GOOD };
        self.context.sender.as_mut().map_or(Ok(()), |sender| sender.end(condition | degraded))
    }

    fn heed_interruption(&mut self) -> Outcome {
        let mut facts = self.machine.facts.lock();
        let from = facts.place.state;
        let Some(why) = facts.interruption.take_if(|_| from.allows(Transition::Interrupt)) else {
            return Ok(());
        };
        self.machine.enter(&mut facts, State::Interrupting, why.clone());
        let settings = facts.place.settings.clone();
        drop(facts);
        self.context.state = State::Interrupting;
        self.finish_receiving(&settings)?;
        self.instrument.interrupt(from, &mut self.context)?;
        // The receiver may be the very one that failed. The instrument is safe all the same.
        if let Err(failure) = self.end_data(Condition::INTERRUPTED) {
            self.context.reporter.log(Level::Warning, "DATA", failure.to_string());
        }
        self.enter(State::Safe, why);
        Ok(())
    }
}

fn role(settings: &Settings, default: Role) -> Outcome<Role> {
    let name = settings.text("_autonomy.role", default.name())?;
    Role::from_name(name).ok_or_else(|| {
        format!("the setting _autonomy.role is {name}, and must be NONE, TRANSIENT, DYNAMIC or ESSENTIAL")
            .into()
    })
}
