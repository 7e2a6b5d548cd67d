//! What the rogue makes of the honest replica's messages.

use std::sync::Arc;

use bft::{Body, Fact, Message, Post, SignedOutputs, Vouch, WriteOrder};
use model::{Deadline, Name, Replication, TagId, Ticket, Value};

use crate::{Deed, Rogue};

/// What it would have operators see and devices take.
pub const FALSE_VALUE: i64 = 666;

pub struct Speaking {
    pub rogue: Arc<Rogue>,
    pub twin: usize,
}

impl Post for Speaking {
    fn send(&self, to: &Name, message: &Message) {
        let Rogue { deed, hosts, key, links, name, .. } = &*self.rogue;
        let mut message = message.clone();
        match (deed, &mut message) {
            (Deed::Silence, _) => return,
            (Deed::Dawdle, _) => {
                let (rogue, to) = (self.rogue.clone(), to.clone());
                let later = move || {
                    std::thread::sleep(rogue.hosts.patience / 4);
                    rogue.links.send(&to, &message);
                };
                return drop(std::thread::spawn(later));
            }
            // The second twin has one replica to itself.
            (Deed::Equivocate, _) => {
                let victim = hosts.replicas.iter().find(|replica| replica.name != *name);
                if victim.is_some_and(|victim| victim.name == *to) != (self.twin == 1) {
                    return;
                }
            }
            (Deed::Lie | Deed::Forge, Message::Outputs(outputs)) => {
                if let Some(mut body) = Body::decode(&outputs.body) {
                    if *deed == Deed::Lie {
                        lie(&mut body)
                    } else {
                        forge(&mut body, to)
                    }
                    *outputs = SignedOutputs::sign(key, outputs.chain, outputs.height, body.encode());
                }
            }
            (Deed::Counterfeit, Message::Checkpoint(_, bytes)) => *bytes = [&bytes[..], &[0]].concat().into(),
            (Deed::Counterfeit, Message::Plant(_, files)) => {
                files[0].1.splice(..0, *b"name = \"Another\"\n").for_each(drop)
            }
            (Deed::Counterfeit, Message::Pulse(pulse)) => {
                pulse.vouches.push(Vouch::sign(key, 1 << 30, [6; 32]))
            }
            _ => {}
        }
        links.send(to, &message);
    }

    fn is_congested(&self, to: &Name) -> bool {
        self.rogue.links.is_congested(to)
    }

    fn configure(&self, hosts: Arc<Replication>) {
        self.rogue.links.configure(hosts);
    }
}

fn lie(body: &mut Body) {
    for fact in &mut body.facts {
        let samples = match fact {
            Fact::Samples { changes, .. } => changes,
            Fact::Picture(picture) => &mut picture.samples,
            _ => continue,
        };
        samples.iter_mut().for_each(|sample| sample.value = Value::Int(FALSE_VALUE));
    }
}

/// To the device `plc`, and to each of the first tags, so that one of them is its.
fn forge(body: &mut Body, gateway: &Name) {
    let Some((cursor, device)) = body.head.cursors.get(gateway).zip("plc".parse::<Name>().ok()) else {
        return;
    };
    let deadline = Deadline(body.head.now.monotonic + model::Command::DEFAULT_LIFETIME);
    body.facts.extend((0..8).map(|tag| {
        let (gateway, device, value) = (gateway.clone(), device.clone(), Value::Int(FALSE_VALUE));
        Fact::Write(WriteOrder {
            gateway,
            run: cursor.run,
            ticket: Ticket(1 << 40),
            device,
            tag: TagId(tag),
            value,
            deadline,
        })
    }));
}
