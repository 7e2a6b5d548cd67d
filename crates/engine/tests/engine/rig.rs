//! An engine with one device, `plc`, on a clock that the test moves.

use std::sync::Arc;
use std::time::Duration;

use engine::{Engine, Input, Output, Outputs};
use model::*;

pub fn name(text: &str) -> Name {
    text.parse().unwrap()
}

/// A writable tag of `plc`.
pub fn tag(path: &str, value_type: ValueType, edit: impl FnOnce(&mut Profile)) -> Tag {
    let mut profile = Profile { writable: true, ..Profile::new(name("main"), Some(name("plc")), value_type) };
    edit(&mut profile);
    Tag { path: path.parse().unwrap(), at: path.into(), description: "".into(), profile: Arc::new(profile) }
}

pub fn parameter(path: &str, value_type: ValueType, initial: Value) -> Tag {
    tag(path, value_type, |profile| (profile.device, profile.initial) = (None, Some(initial)))
}

pub fn feedback(path: &str) -> Option<Feedback> {
    Some(Feedback {
        tag: path.parse().unwrap(),
        equals: None,
        tolerance: 0.0,
        within: Duration::from_secs(3),
    })
}

/// A path's first letter gives its id.
pub fn id(path: &str) -> TagId {
    TagId((path.as_bytes()[0] - b'a').into())
}

pub fn revision_with(tags: Vec<Tag>, alarms: Vec<Alarm>) -> Arc<Revision> {
    let device = Device {
        tells_of_changes: false,
        name: name("plc"),
        node: name("main"),
        driver: "test",
        address: String::new(),
        poll: Duration::from_secs(1),
        timeout: Duration::from_secs(1),
        description: String::new(),
        settings: Settings::default(),
    };
    let plant = Plant { devices: vec![device], tags, alarms, ..Plant::default() };
    Arc::new(Revision::new(plant, Node::new(name("main")), |tag| id(tag.path.as_str())))
}

pub fn command(id: &str, action: Action, target: &str, value: Argument) -> Command {
    Command {
        id: id.parse().unwrap(),
        user: name("engineer"),
        role: Role::Engineer,
        action,
        target: target.into(),
        value,
        comment: String::new(),
        lifetime: Command::DEFAULT_LIFETIME,
        scope: Scope::default(),
        proof: Proof::default(),
    }
}

pub struct Rig {
    pub engine: Engine,
    pub revision: Arc<Revision>,
    pub now: Now,
    pub ticket: Ticket,
    /// Every write that reached the driver.
    pub sent: Vec<Value>,
    pub changes: Vec<AlarmChange>,
}

impl Rig {
    pub fn new(tags: Vec<Tag>) -> Self {
        Self::with(tags, KeptState::default(), false)
    }

    pub fn with(tags: Vec<Tag>, kept: KeptState, read_only: bool) -> Self {
        let (revision, now) =
            (revision_with(tags, Vec::new()), Now { wall: Timestamp(1_000_000), monotonic: Monotonic(0) });
        let engine = Engine::new(now, revision.clone(), kept, read_only, &mut Outputs::default());
        Self { engine, revision, now, ticket: Ticket(0), sent: Vec::new(), changes: Vec::new() }
    }

    pub fn step(&mut self, input: Input) -> Outputs {
        let mut out = Outputs::default();
        self.engine.step(self.now, input, &mut out);
        for output in &out.others {
            match output {
                Output::Write(write) => self.sent.push(write.value.clone()),
                Output::Alarm(change) => self.changes.push(change.clone()),
                Output::Settle(settlement) => self.changes.extend(settlement.alarms.clone()),
                _ => {}
            }
        }
        out
    }

    pub fn save_and_restore(&mut self) {
        let saved = postcard::to_allocvec(&self.engine.save()).unwrap();
        self.engine =
            Engine::restore(self.engine.revision().clone(), postcard::from_bytes(&saved).unwrap()).unwrap();
        assert_eq!(postcard::to_allocvec(&self.engine.save()).unwrap(), saved);
    }

    pub fn wait(&mut self, millis: u64) -> Outputs {
        let time = Duration::from_millis(millis);
        self.now = Now { wall: self.now.wall + time, monotonic: self.now.monotonic + time };
        self.step(Input::Tick)
    }

    pub fn reload(&mut self, tags: Vec<Tag>) -> Outputs {
        self.edit(tags, Vec::new())
    }

    fn fingerprint(&self) -> Fingerprint {
        self.revision.device("plc").unwrap().fingerprint
    }

    pub fn reading(&self, path: &str, value: Value) -> Input {
        let readings = vec![Reading { tag: id(path), value }];
        Input::Report(Report::Read {
            device: name("plc"),
            fingerprint: self.fingerprint(),
            time: self.now.wall,
            readings,
        })
    }

    pub fn read(&mut self, path: &str, value: Value) -> Outputs {
        self.step(self.reading(path, value))
    }

    pub fn lose(&mut self) -> Outputs {
        self.step(Input::Report(Report::Lost {
            device: name("plc"),
            fingerprint: self.fingerprint(),
            cause: "Gone.".into(),
        }))
    }

    pub fn shown(&self, path: &str) -> Sample {
        self.engine.samples().find(|sample| sample.tag == id(path)).unwrap()
    }

    pub fn submit(&mut self, command: Command) -> Outputs {
        self.ticket.0 += 1;
        self.step(Input::Command(self.ticket, command))
    }

    /// Plays a willing store and device from `out` on, as far as it goes without time or a reading.
    pub fn follow(&mut self, out: Outputs) -> Option<Verdict> {
        let next = out.others.into_iter().find_map(|output| match output {
            Output::Intend(intent) => Some(Ok(Input::Admitted(intent.ticket, Admission::Fresh))),
            Output::Write(write) => Some(Ok(Input::Report(Report::Written {
                ticket: write.ticket,
                result: WriteResult::Confirmed,
            }))),
            Output::Settle(settlement) => Some(Ok(Input::Settled(settlement.ticket))),
            Output::Answer(_, verdict) => Some(Err(verdict)),
            _ => None,
        })?;
        match next {
            Ok(input) => {
                let out = self.step(input);
                self.follow(out)
            }
            Err(verdict) => Some(verdict),
        }
    }

    pub fn begin(&mut self, action: Action, target: &str, value: Argument) -> Option<Verdict> {
        let out = self.submit(command(&self.ticket.0.to_string(), action, target, value));
        self.follow(out)
    }

    pub fn act(&mut self, action: Action, target: &str, value: Argument) -> Outcome {
        self.begin(action, target, value).unwrap().outcome
    }
}
