//! Answering a controller.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use rmpv::Value;
use tokio::sync::oneshot;

use super::machine::Machine;
use super::worker::Job;
use super::{Instrument, Settings};
use crate::wire::cscp::{Message, Verb};
use crate::wire::zmtp::{self, Connection};
use crate::wire::{Malformed, map, timestamp};
use crate::{State, Transition, is_run_id};

/// Less than the five seconds that controllers wait.
const LONGEST_CALL: Duration = Duration::from_secs(4);

const COMMANDS: [(&str, &str); 16] = [
    ("initialize", "Takes a configuration"),
    ("launch", "Powers up"),
    ("land", "Powers down"),
    ("start", "Starts a run with the id given"),
    ("stop", "Stops the run"),
    ("shutdown", "Ends the satellite's process"),
    ("get_name", "The satellite's type and name"),
    ("get_version", "The satellite's version"),
    ("get_commands", "The commands that it knows"),
    ("get_state", "Its state"),
    ("get_status", "Why it is in that state"),
    ("get_role", "What its failure means to the others"),
    ("get_config", "Its configuration"),
    ("get_run_id", "The id of this run, or of the last"),
    ("_interrupt", "Goes safe"),
    ("_get_commands", "The commands that are meant for programs"),
];

pub async fn attend<I: Instrument>(machine: Arc<Machine>, mut connection: Connection) -> io::Result<()> {
    loop {
        let frames = connection.receive().await?;
        // The frames up to an empty one lead the reply back.
        let body =
            1 + frames.iter().position(|frame| frame.is_empty()).ok_or(Malformed("it has no envelope"))?;
        let (reply, leaves) = match Message::decode(&frames[body..]) {
            Ok(request) if request.verb == Verb::Request => {
                let command = request.text.to_lowercase();
                let reply = answer::<I>(&machine, &command, request.payload).await;
                let leaves = command == "shutdown" && reply.verb == Verb::Success;
                (reply, leaves)
            }
            Ok(_) => (Message::new(Verb::Error, "only requests are taken"), false),
            Err(malformed) => (Message::new(Verb::Error, malformed.to_string()), false),
        };
        let reply = reply.frames(machine.name.as_str());
        let envelope = frames[..body].iter().map(|frame| &frame[..]);
        connection
            .send(&zmtp::encode(&envelope.chain(reply.iter().map(Vec::as_slice)).collect::<Vec<_>>()))
            .await?;
        if leaves {
            let _ = machine.jobs.send(Job::Leave);
        }
    }
}

async fn answer<I: Instrument>(machine: &Machine, command: &str, payload: Value) -> Message {
    if let Some(transition) = Transition::ALL.into_iter().find(|transition| transition.command() == command) {
        if transition == Transition::Reconfigure && !I::RECONFIGURES {
            return Message::new(
                Verb::NotImplemented,
                "it cannot reconfigure: land it, and initialize it again",
            );
        }
        return begin(machine, transition, payload);
    }
    if I::COMMANDS.iter().any(|(name, _)| *name == command) {
        return call(machine, command, payload).await;
    }
    let facts = machine.facts.lock();
    let (state, success) = (facts.place.state, |text: &str| Message::new(Verb::Success, text));
    match command {
        "get_name" => success(machine.name.as_str()),
        "get_version" => success(env!("CARGO_PKG_VERSION")),
        "get_status" => success(&facts.status),
        "get_run_id" => success(&facts.place.run),
        "get_role" => success(facts.role.name()).with(facts.role as u8),
        "get_config" => success("The configuration is attached").with(facts.place.settings.0.clone()),
        "get_state" => Message {
            tags: map([("last_changed", timestamp(facts.changed))]),
            ..success(state.name()).with(state as u8)
        },
        "get_commands" | "_get_commands" => {
            let reconfigure =
                I::RECONFIGURES.then_some(&("reconfigure", "Changes some settings between runs"));
            let all = COMMANDS.iter().chain(reconfigure).chain(I::COMMANDS);
            let listed = all.filter(|(name, _)| name.starts_with('_') == command.starts_with('_'));
            success("The commands are attached").with(map(listed.map(|(name, what)| (*name, (*what).into()))))
        }
        "shutdown" if state.allows(Transition::Initialize) => success("Shutting down"),
        "shutdown" => Message::new(Verb::Invalid, format!("it cannot shut down in {state}: land it first")),
        _ => Message::new(Verb::Unknown, "it knows no such command"),
    }
}

fn begin(machine: &Machine, transition: Transition, payload: Value) -> Message {
    let mut facts = machine.facts.lock();
    let state = facts.place.state;
    let accepted = Message::new(Verb::Success, "transitioning").with(transition.command());
    if transition == Transition::Interrupt
        && machine.interrupt(&mut facts, "a controller interrupted it".into())
    {
        return accepted;
    }
    if !state.allows(transition) || facts.interruption.is_some() {
        let state = if facts.interruption.is_some() { State::Interrupting } else { state };
        return Message::new(Verb::Invalid, format!("it cannot {} in {state}", transition.command()));
    }
    match transition {
        Transition::Initialize | Transition::Reconfigure if !payload.is_map() => {
            return Message::new(Verb::Incomplete, "the configuration is missing, or is not a map");
        }
        Transition::Initialize => facts.place.settings = Settings(payload),
        Transition::Reconfigure => facts.place.settings.merge(&payload),
        Transition::Start => match payload.as_str().filter(|id| is_run_id(id)) {
            Some(id) => (facts.place.run, facts.degraded) = (id.into(), false),
            None => {
                return Message::new(Verb::Incomplete, "a run's id is up to 128 letters, digits, _ and -");
            }
        },
        _ => {}
    }
    machine.enter(&mut facts, transition.during(), "A controller asked for it".into());
    let _ = machine.jobs.send(Job::Transition(transition));
    accepted
}

async fn call(machine: &Machine, command: &str, payload: Value) -> Message {
    let arguments = match payload {
        Value::Nil => Vec::new(),
        Value::Array(arguments) => arguments,
        one => vec![one],
    };
    let (reply, replied) = oneshot::channel();
    let _ = machine.jobs.send(Job::Call { command: command.into(), arguments, reply });
    match tokio::time::timeout(LONGEST_CALL, replied).await {
        Ok(Ok(Ok(Value::Nil))) => Message::new(Verb::Success, "Done"),
        Ok(Ok(Ok(value))) => {
            Message::new(Verb::Success, value.as_str().map_or_else(|| value.to_string(), Into::into))
                .with(value)
        }
        Ok(Ok(Err(failure))) => Message::new(Verb::Invalid, failure.to_string()),
        _ => Message::new(Verb::Error, "its instrument is busy, and did not answer in time"),
    }
}
