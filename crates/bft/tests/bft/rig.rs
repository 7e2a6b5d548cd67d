//! A machine and two gateways on a virtual clock. The test is the consensus engine, the devices and the stores.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use engine::{Input, Output, Outputs};
use model::*;
use plantward_bft::{
    self as bft, Batch, BatchHead, Block, Body, Fact, Happening, Key, Machine, Message, SignedOutputs,
    Submitted,
};

pub const DESK: usize = 0;
pub const FIELD: usize = 1;
const HOSTS: [&str; 6] = ["r1", "r2", "r3", "r4", "desk", "field"];

const TABLES: &str = r#"
[devices.plc]
driver = "modbus-tcp"
address = "127.0.0.1:1"

[tags]
level = { device = "plc", at = "holding:0", type = "u16" }
setpoint = { device = "plc", at = "holding:1", type = "u16", writable = true, feedback = { tag = "level", within = "2s" } }
jog = { device = "plc", at = "holding:2", type = "u16", writable = true }
note = { type = "u16", writable = true, initial = 0 }
sum = { formula = "total([level], 1h) + average([level], 5s)" }

[alarms]
high = { tag = "level", above = 5, on_delay = "1s" }
fast = { tag = "level", rises_by = 3, within = "2s" }

[recipes.night]
set = { setpoint = 2, note = 0 }

[rules.spill]
when = "[level] > 7"
on_delay = "500ms"
set = { setpoint = 0, note = 1 }
"#;

pub fn name(text: &str) -> Name {
    text.parse().unwrap()
}

pub fn key(host: &str) -> Key {
    let prefix = [0x30, 0x2e, 2, 1, 0, 0x30, 5, 6, 3, 0x2b, 0x65, 0x70, 4, 0x22, 4, 0x20];
    Key::new([&prefix[..], &bft::digest(host.as_bytes())].concat()).unwrap()
}

pub fn plant() -> Plant {
    let mut text = "[nodes.main]\nredundancy = \"bft\"\n".to_owned();
    for (number, host) in HOSTS.iter().enumerate() {
        let rest = match *host {
            "desk" => "role = \"gateway\"\nweb = \"127.0.0.1:8080\"\ngrant = \"operator\"".into(),
            "field" => "role = \"gateway\"".into(),
            _ => format!("role = \"replica\"\nlink = \"127.0.0.1:740{number}\""),
        };
        text += &format!("[nodes.main.hosts.{host}]\nkey = \"{}\"\n{rest}\n", key(host).public);
    }
    let files = vec![("plant.toml".into(), (text + TABLES).into_bytes())];
    let document = config::Document::of_files_alone(Path::new("plant.toml"), &files).unwrap();
    document.plant(field::drivers()).unwrap_or_else(|problems| panic!("{problems}"))
}

pub fn command(id: &str, action: Action, target: &str, value: i128) -> Command {
    Command {
        id: id.parse().unwrap(),
        user: name("ada"),
        role: Role::Admin,
        action,
        target: target.into(),
        value: if matches!(action, Action::Write | Action::Press | Action::Force) {
            Argument::Whole(value)
        } else {
            Argument::None
        },
        comment: String::new(),
        lifetime: Command::DEFAULT_LIFETIME,
        scope: Scope::default(),
        proof: Proof::default(),
    }
}

pub struct Host {
    pub gateway: bft::Gateway,
    /// The ids that its store has.
    stored: BTreeMap<CommandId, Option<Verdict>>,
    /// Those that were within their deadlines.
    pub sent: Vec<Write>,
    pub answers: Vec<Verdict>,
    pub journal: Vec<String>,
}

pub struct Rig {
    pub now: Now,
    pub plant: Plant,
    pub revision: Arc<Revision>,
    pub machine: Machine,
    pub hosts: [Host; 2],
    /// Signed by the gateways, and not yet in a block.
    pub pool: Vec<Batch>,
    pub bodies: Vec<Body>,
    /// Whether the machine is replaced by one from its own checkpoint before each block.
    pub is_restored_often: bool,
    pub ticket: u64,
}

impl Rig {
    /// With a plant in force, and both gateways following.
    pub fn new() -> Self {
        let (now, plant) = (Now { wall: Timestamp(1_900_000_000_000), monotonic: Monotonic(0) }, plant());
        let node = plant.nodes[0].clone();
        let machine = Machine::new(node.name.clone(), node.replication().unwrap().clone());
        // In the order of the file, so they are not the replicas' ids.
        let revision = Arc::new(Revision::unstored(plant.clone(), node));
        let hosts = [DESK, FIELD].map(|host| Host::new(now, host, &revision, 1, BTreeMap::new()));
        let (pool, bodies) = Default::default();
        let mut rig =
            Self { now, plant, revision, machine, hosts, pool, bodies, is_restored_often: false, ticket: 0 };
        rig.order();
        for replica in &HOSTS[..3] {
            rig.pool.push(rig.sign_as(replica, replica, &[Submitted::Loaded(rig.plant.hash.clone())]));
        }
        rig.run(4);
        assert!(rig.hosts.iter().all(|host| host.gateway.run().is_some()));
        rig
    }

    pub fn restart(&mut self, host: usize) {
        let stored = std::mem::take(&mut self.hosts[host].stored);
        self.hosts[host] = Host::new(self.now, host, &self.revision, self.now.monotonic.0 << 32, stored);
    }

    /// The batch that counts next for `host`, with the signature of `signer`.
    pub fn sign_as(&self, host: &str, signer: &str, inputs: &[Submitted]) -> Batch {
        let (progress, now) = (self.machine.progress(), self.bodies.last().unwrap().head.now.monotonic);
        let cursor = progress.cursors.get(host).copied().unwrap_or_default();
        let (stream, number) =
            if cursor.is_open { (cursor.stream, cursor.next) } else { (cursor.stream + 1, 0) };
        let head = BatchHead {
            chain: progress.chain,
            from: name(host),
            stream,
            run: cursor.run,
            number,
            basis: now,
            sent: now,
            edition: 1,
            is_urgent: true,
        };
        Batch::sign(&key(signer), &head, inputs)
    }

    /// By the replicas' ids.
    pub fn agreed_id(&self, path: &str) -> TagId {
        TagId(self.revision.tags().iter().position(|(_, tag)| tag.path.as_str() == path).unwrap() as u32)
    }

    pub fn shown(&self, host: usize, path: &str) -> (Value, Quality) {
        let sample = self.hosts[host].gateway.sample(self.revision.find(path).unwrap().0).unwrap();
        (sample.value, sample.quality)
    }

    pub fn alarm(&self, host: usize, path: &str) -> Option<Arc<AlarmStatus>> {
        self.hosts[host].gateway.standing_alarms().into_iter().find(|status| status.path.as_str() == path)
    }

    pub fn read(&mut self, level: i64) {
        let readings =
            vec![Reading { tag: self.revision.find("level").unwrap().0, value: Value::Int(level) }];
        let fingerprint = self.revision.device("plc").unwrap().fingerprint;
        self.step(
            FIELD,
            Input::Report(Report::Read { device: name("plc"), fingerprint, time: self.now.wall, readings }),
        );
    }

    pub fn submit(&mut self, command: Command) {
        self.ticket += 1;
        self.step(DESK, Input::Command(Ticket(self.ticket), command));
    }

    pub fn step(&mut self, host: usize, input: Input) {
        let mut out = Outputs::default();
        self.hosts[host].gateway.step(self.now, input, &mut out);
        self.carry_out(host, out);
    }

    /// No block is agreed meanwhile.
    pub fn wait(&mut self, millis: u64) {
        let time = Duration::from_millis(millis);
        self.now = Now { wall: self.now.wall + time, monotonic: self.now.monotonic + time };
        for host in [DESK, FIELD] {
            self.step(host, Input::Tick);
            self.follow(host);
        }
    }

    /// A block every 250 ms.
    pub fn run(&mut self, blocks: usize) {
        for _ in 0..blocks {
            self.wait(250);
            let outputs = self.order();
            [DESK, FIELD].into_iter().for_each(|host| self.deliver(host, &outputs));
        }
    }

    pub fn order(&mut self) -> Vec<(&'static str, SignedOutputs)> {
        let batches = std::mem::take(&mut self.pool);
        self.order_as("r1", self.now.wall, batches)
    }

    /// Gives what each replica signs.
    pub fn order_as(
        &mut self,
        leader: &str,
        time: Timestamp,
        batches: Vec<Batch>,
    ) -> Vec<(&'static str, SignedOutputs)> {
        if self.is_restored_often {
            let checkpoint = self.machine.checkpoint();
            self.machine = self.machine.restore(&checkpoint, Some(self.plant.clone())).unwrap();
        }
        let place = self.machine.progress().place;
        let block = Block {
            epoch: 0,
            view: place.view + 1,
            parent: place.digest,
            leader: name(leader),
            time,
            batches,
        };
        let plant = self.machine.wanted_plant().map(|_| self.plant.clone());
        let (body, progress) = (self.machine.execute(&block, &[], plant).body, self.machine.progress());
        let sign = |replica: &&'static str| {
            (*replica, SignedOutputs::sign(&key(replica), progress.chain, progress.height, body.encode()))
        };
        let outputs = HOSTS[..4].iter().map(sign).collect();
        self.bodies.push(body);
        outputs
    }

    pub fn deliver(&mut self, host: usize, outputs: &[(&str, SignedOutputs)]) {
        for (replica, signed) in outputs {
            let mut out = Outputs::default();
            self.hosts[host].gateway.hear(
                self.now,
                &name(replica),
                Happening::Said(Message::Outputs(signed.clone())),
                &mut out,
            );
            self.carry_out(host, out);
            self.follow(host);
        }
    }

    pub fn misdeeds(&self) -> Vec<(&str, &str)> {
        let facts = self.bodies.iter().flat_map(|body| &body.facts);
        facts
            .filter_map(|fact| {
                if let Fact::Misdeed(replica, text) = fact { Some((replica.as_str(), &**text)) } else { None }
            })
            .collect()
    }

    fn follow(&mut self, host: usize) {
        let mut out = Outputs::default();
        while self.hosts[host].gateway.advance(self.now, &mut out).is_some() {
            self.carry_out(host, std::mem::take(&mut out));
        }
        let gateway = &mut self.hosts[host].gateway;
        gateway.flush(self.now.monotonic);
        let batches = gateway
            .messages
            .drain(..)
            .filter_map(|(_, message)| if let Message::Batch(batch) = message { Some(batch) } else { None });
        self.pool.extend(batches);
    }

    fn carry_out(&mut self, number: usize, out: Outputs) {
        for output in out.others {
            let host = &mut self.hosts[number];
            match output {
                Output::Intend(intent) => {
                    let first = host
                        .stored
                        .get(&intent.command.id)
                        .map(|verdict| verdict.clone().unwrap_or(Verdict::unknown("Open.")));
                    host.stored.entry(intent.command.id).or_insert(intent.verdict);
                    self.step(
                        number,
                        Input::Admitted(intent.ticket, first.map_or(Admission::Fresh, Admission::Repeat)),
                    );
                }
                Output::Settle(settlement) => {
                    host.stored.get_mut(&settlement.id).unwrap().get_or_insert(settlement.verdict);
                    self.step(number, Input::Settled(settlement.ticket));
                }
                Output::Write(write) => {
                    let (ticket, is_late) = (write.ticket, write.deadline.has_passed(self.now.monotonic));
                    host.sent.extend((!is_late).then_some(write));
                    let result = if is_late {
                        WriteResult::Refused("Too late.".into())
                    } else {
                        WriteResult::Confirmed
                    };
                    self.step(number, Input::Report(Report::Written { ticket, result }));
                }
                Output::Answer(_, verdict) => host.answers.push(verdict),
                Output::Journal(event) => host.journal.push(format!("{}: {}", event.target, event.text)),
                _ => {}
            }
        }
    }
}

impl Host {
    fn new(
        now: Now,
        host: usize,
        revision: &Arc<Revision>,
        seed: u64,
        stored: BTreeMap<CommandId, Option<Verdict>>,
    ) -> Self {
        let (own, out) = (HOSTS[4 + host], &mut Outputs::default());
        let gateway =
            bft::Gateway::new(now, name(own), key(own), revision.clone(), KeptState::default(), seed, out)
                .unwrap();
        Self { gateway, stored, sent: Vec::new(), answers: Vec::new(), journal: Vec::new() }
    }
}
