//! What an instrument's author writes.

use std::time::Duration;

use rmpv::Value;

use super::{Context, Settings};
use crate::{Condition, Name, Record, Role, State};

/// Any error, or a sentence with `.into()`.
pub type Failure = Box<dyn std::error::Error + Send + Sync>;
pub type Outcome<T = ()> = Result<T, Failure>;

/// An instrument's part in a run's data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Data {
    None,
    /// It calls [`Context::send`]. It cannot start unless a receiver takes its data.
    Sends,
    /// It gets [`Instrument::receive`].
    Receives,
}

/// What comes from one sender in a run: `Begin`, any number of `Record`, and always `End`.
#[derive(Debug)]
pub enum Delivery<'a> {
    Begin {
        tags: Value,
        config: Value,
    },
    Record(Record<'a>),
    /// `missing` counts the gaps in the sequence, and the records that the sender says came after the last one seen.
    End {
        tags: Value,
        metadata: Value,
        condition: Condition,
        missing: u64,
    },
}

/// Every method runs on one thread of the instrument's own, and may block. An error or a panic in any of them but
/// `command` puts the satellite into `ERROR`, with the error as its status.
#[expect(unused_variables, reason = "the defaults name their arguments for the documentation")]
pub trait Instrument: Send + 'static {
    const DATA: Data = Data::None;
    /// Unless its configuration gives it another.
    const ROLE: Role = Role::Dynamic;
    /// Whether `reconfigure` is implemented.
    const RECONFIGURES: bool = false;
    /// The names that `command` knows, in lower case, each with a description.
    const COMMANDS: &'static [(&'static str, &'static str)] = &[];

    /// Reads the configuration and finds the hardware. Nothing is powered yet.
    fn initialize(&mut self, settings: &Settings, context: &mut Context) -> Outcome {
        Ok(())
    }

    /// Powers up.
    fn launch(&mut self, context: &mut Context) -> Outcome {
        Ok(())
    }

    /// Powers down.
    fn land(&mut self, context: &mut Context) -> Outcome {
        Ok(())
    }

    /// Applies changed settings between runs. `settings` is the whole configuration, with the changes in it.
    fn reconfigure(&mut self, settings: &Settings, context: &mut Context) -> Outcome {
        Ok(())
    }

    fn start(&mut self, run: &str, context: &mut Context) -> Outcome {
        Ok(())
    }

    /// Does a little of the run's work, and says how long to wait before the next call. Stopping, going safe and
    /// custom commands all wait for it to return.
    fn run(&mut self, context: &mut Context) -> Outcome<Duration> {
        Ok(Duration::MAX)
    }

    fn stop(&mut self, context: &mut Context) -> Outcome {
        Ok(())
    }

    /// Goes safe because something else has failed. `from` is `Orbit` or `Run`.
    fn interrupt(&mut self, from: State, context: &mut Context) -> Outcome {
        if from == State::Run {
            self.stop(context)?;
        }
        self.land(context)
    }

    /// Makes safe what it still can after an error of its own in the state `from`.
    fn fail(&mut self, from: State, context: &mut Context) {
        if from.is_aloft() || from == State::Interrupting {
            let _ = self.land(context);
        }
    }

    /// Called each second in `INIT`, `ORBIT`, `RUN` and `SAFE`: the place to publish metrics.
    fn observe(&mut self, context: &mut Context) -> Outcome {
        Ok(())
    }

    /// Carries out one of `COMMANDS`. An error goes to the caller, and changes no state.
    fn command(&mut self, name: &str, arguments: &[Value], context: &mut Context) -> Outcome<Value> {
        Err("it is not implemented".into())
    }

    fn receive(&mut self, sender: &Name, delivery: Delivery<'_>, context: &mut Context) -> Outcome {
        Ok(())
    }
}
