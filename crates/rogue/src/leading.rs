//! The blocks that the rogue proposes in the honest replica's place.

use std::sync::Arc;
use std::time::Duration;

use bft::{Batch, BatchHead, Block, Consensus, Epoch, Event, Happening, Message, Post, Request, Submitted};
use bytes::Bytes;
use model::{Action, Argument, Command, Replication, Role, Timestamp};
use tokio::sync::mpsc;

use crate::speaking::FALSE_VALUE;
use crate::{Deed, Rogue};

const HOUR_MILLIS: i64 = 3_600_000;

pub struct Leading {
    pub rogue: Arc<Rogue>,
    pub honest: Box<dyn Consensus>,
    /// The honest replica's, which must know of the blocks.
    pub events: mpsc::UnboundedSender<Event>,
}

impl Consensus for Leading {
    fn begin(&mut self, epoch: Epoch, hosts: &Replication, requests: mpsc::UnboundedSender<Request>) {
        let ((sender, mut asked), rogue, events) =
            (mpsc::unbounded_channel(), self.rogue.clone(), self.events.clone());
        self.honest.begin(epoch, hosts, sender);
        tokio::spawn(async move {
            while let Some(request) = asked.recv().await {
                match request {
                    Request::Propose { view, parent, reply }
                        if matches!(rogue.deed, Deed::Forge | Deed::Replay | Deed::Skew) =>
                    {
                        let (leader, time, batches) =
                            (rogue.name.clone(), rogue.time(view), rogue.batches().into_iter().collect());
                        let block = Block { epoch: epoch.number, view, parent, leader, time, batches };
                        let (digest, message) = (block.digest(), Message::Blocks(vec![block]));
                        rogue
                            .hosts
                            .replicas
                            .iter()
                            .for_each(|replica| rogue.links.send(&replica.name, &message));
                        let _ = events.send(Event {
                            from: rogue.name.clone(),
                            happening: Happening::Said(message),
                            room: None,
                        });
                        let _ = reply.send(digest);
                    }
                    // Twins that propose in the same millisecond would propose the same.
                    request @ Request::Propose { .. } if rogue.deed == Deed::Equivocate => {
                        let _turn = TWINS.lock().await;
                        tokio::time::sleep(Duration::from_millis(5)).await;
                        let _ = requests.send(request);
                    }
                    request => drop(requests.send(request)),
                }
            }
        });
    }

    fn hear(&mut self, from: usize, message: Bytes) {
        self.honest.hear(from, message);
    }
}

static TWINS: tokio::sync::Mutex<()> = tokio::sync::Mutex::const_new(());

impl Rogue {
    fn time(&self, view: u64) -> Timestamp {
        let turn = view / self.hosts.replicas.len() as u64;
        let skew = if turn.is_multiple_of(2) { HOUR_MILLIS } else { -HOUR_MILLIS };
        Timestamp(Timestamp::now().0 + if self.deed == Deed::Skew { skew } else { 0 })
    }

    fn batches(&self) -> Option<Batch> {
        let (latest, with_command) = self.overheard.lock().clone();
        if self.deed != Deed::Forge {
            return with_command.filter(|_| self.deed == Deed::Replay);
        }
        let head = latest?.head()?;
        let command = Command {
            id: format!("forged-{}", head.number).parse().ok()?,
            user: "admin".parse().ok()?,
            role: Role::Admin,
            action: Action::Write,
            target: "setpoint".into(),
            value: Argument::Whole(FALSE_VALUE.into()),
            comment: String::new(),
            lifetime: Command::DEFAULT_LIFETIME,
            scope: Default::default(),
            proof: Default::default(),
        };
        let input = Submitted::Command { request: 1, command: command.into(), is_renewal: false };
        Some(Batch::sign(&self.key, &BatchHead { number: head.number + 1, ..head }, &[input]))
    }
}
