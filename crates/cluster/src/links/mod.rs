//! The links to the parent and the children: who is at the other end, and whether they still answer.

mod admission;
mod frames;
mod greetings;
mod pace;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::Duration;

use model::{Event, EventKind, Monotonic, Name, Now, PublicKey, Revision, SystemAlarm, show_duration};

use crate::rejections::Rejections;
use crate::timing::{Timing, elapsed};
use crate::wire::{Greeting, Hello, Wire};
use crate::{LinkId, Output};
pub use frames::Lane;
use frames::{Inbox, Outbox};
use pace::{Pace, RECEIPT_BYTES};

const PING_INTERVAL: Duration = Duration::from_secs(1);
const SILENCE: Duration = Duration::from_secs(3);
/// For a neighbour to connect after a start.
const FIRST_CONTACT: Duration = Duration::from_secs(3);
const MAX_TOLD_BYTES: usize = 2_000;

pub struct Links {
    revision: Arc<Revision>,
    links: BTreeMap<LinkId, Link>,
    neighbours: BTreeMap<Name, Neighbour>,
    /// Those that have something to send.
    pending: BTreeSet<LinkId>,
    ticked: Monotonic,
    /// Neighbours whose link came or went since the member last looked.
    pub changed: Vec<Name>,
}

struct Link {
    key: PublicKey,
    address: String,
    is_dialled: bool,
    /// `None` until its hello is accepted.
    peer: Option<Name>,
    inbox: Inbox,
    outbox: Outbox,
    pace: Pace,
    /// The bytes that have come, and those that the other end was told of.
    received: (u64, u64),
    is_writing: bool,
    heard: Monotonic,
    pinged: Monotonic,
}

#[derive(Default)]
pub struct Neighbour {
    link: Option<LinkId>,
    /// Why there is no link, as a sentence.
    pub cause: String,
    pub hello: Option<Hello>,
    pub timing: Option<Timing>,
    /// Bytes received and sent.
    pub traffic: (u64, u64),
    excused_until: Monotonic,
    /// What its alarm was last told. Until it is told anything, it stands as it did before the start.
    finding: Option<Option<String>>,
}

impl Neighbour {
    pub fn is_linked(&self) -> bool {
        self.link.is_some()
    }
}

impl Links {
    pub fn new(now: Now, revision: Arc<Revision>) -> Self {
        let (links, neighbours, pending, changed) = Default::default();
        let mut this =
            Self { revision: revision.clone(), links, neighbours, pending, ticked: now.monotonic, changed };
        this.switch_to(now, revision, &mut Vec::new());
        this
    }

    pub fn switch_to(&mut self, now: Now, revision: Arc<Revision>, out: &mut Vec<Output>) {
        self.revision = revision.clone();
        for id in self.links.keys().copied().collect::<Vec<_>>() {
            let Some(Link { peer: Some(peer), key, is_dialled, .. }) = self.links.get(&id) else { continue };
            match admission::check_place(&revision, peer, key, *is_dialled) {
                Ok(()) => self.greet(id, &self.hello()),
                Err(cause) => self.refuse(now, id, &cause, out),
            }
        }
        let mut before = std::mem::take(&mut self.neighbours);
        let neighbour = |name: &Name| {
            let (cause, excused_until) =
                ("It has not connected since the start.".into(), now.monotonic + FIRST_CONTACT);
            (
                name.clone(),
                before.remove(name).unwrap_or(Neighbour { cause, excused_until, ..Neighbour::default() }),
            )
        };
        self.neighbours = revision.tree.neighbours(&revision.node.name).map(neighbour).collect();
    }

    pub fn neighbour(&self, name: &Name) -> Option<&Neighbour> {
        self.neighbours.get(name)
    }

    pub fn lost(&self) -> Vec<Name> {
        self.neighbours
            .iter()
            .filter(|(_, neighbour)| !neighbour.is_linked())
            .map(|(name, _)| name.clone())
            .collect()
    }

    pub fn open(&mut self, now: Now, id: LinkId, key: PublicKey, address: String, is_dialled: bool) {
        let (inbox, outbox, heard) = (Inbox::default(), Outbox::default(), now.monotonic);
        let link = Link {
            key,
            address,
            is_dialled,
            peer: None,
            inbox,
            outbox,
            pace: Pace::new(now),
            received: (0, 0),
            is_writing: false,
            heard,
            pinged: heard,
        };
        self.links.insert(id, link);
    }

    pub fn dial_failed(&mut self, cause: String) {
        let parent =
            self.revision.node.linking.parent.as_ref().and_then(|parent| self.neighbours.get_mut(parent));
        if let Some(parent) = parent {
            parent.cause = cause;
        }
    }

    /// Gives the neighbour, and its messages other than greetings.
    pub fn receive(
        &mut self,
        now: Now,
        id: LinkId,
        bytes: &[u8],
        rejections: &mut Rejections,
        out: &mut Vec<Output>,
    ) -> Vec<(Name, Lane, Vec<u8>)> {
        let mut messages = Vec::new();
        let Some(link) = self.links.get_mut(&id) else { return messages };
        link.inbox.push(bytes);
        link.received.0 += bytes.len() as u64;
        if link.peer.is_some() && link.received.0 >= link.received.1 + RECEIPT_BYTES {
            link.received.1 = link.received.0;
            link.outbox.push(Lane::Greetings, Greeting::Receipt(link.received.0).to_bytes());
            self.pending.insert(id);
        }
        if let Some(neighbour) = link.peer.as_ref().and_then(|peer| self.neighbours.get_mut(peer)) {
            (link.heard, neighbour.traffic.0) = (now.monotonic, neighbour.traffic.0 + bytes.len() as u64);
        }
        while let Some(link) = self.links.get_mut(&id) {
            match link.inbox.pop(link.peer.is_some()) {
                Ok(None) => break,
                Ok(Some((Lane::Greetings, bytes))) => self.take_greeting(now, id, &bytes, rejections, out),
                Ok(Some((lane, bytes))) => messages.extend(link.peer.clone().map(|peer| (peer, lane, bytes))),
                Err(cause) => self.refuse(now, id, cause, out),
            }
        }
        messages
    }

    pub fn close(&mut self, now: Now, id: LinkId, cause: &str, out: &mut Vec<Output>) {
        let Some(link) = self.links.remove(&id) else { return };
        out.push(Output::Close(id));
        match link.peer.and_then(|peer| Some((self.neighbours.get_mut(&peer)?, peer))) {
            Some((neighbour, name)) => {
                (neighbour.link, neighbour.cause) = (None, cause.into());
                let text = format!("The link is lost. {cause}");
                out.push(Output::Journal(Event::new(now.wall, EventKind::Link, &name, text)));
                self.changed.push(name);
            }
            None if link.is_dialled => self.dial_failed(cause.into()),
            None => {}
        }
    }

    pub fn drained(&mut self, id: LinkId) {
        if let Some(link) = self.links.get_mut(&id) {
            link.is_writing = false;
            self.pending.insert(id);
        }
    }

    /// False if the message is dropped, since there is no link or its lane is full.
    pub fn send(&mut self, neighbour: &Name, lane: Lane, message: Vec<u8>) -> bool {
        let id = self.neighbours.get(neighbour).and_then(|neighbour| neighbour.link);
        id.is_some_and(|id| self.push(id, lane, message))
    }

    fn greet(&mut self, id: LinkId, greeting: &Greeting) {
        self.push(id, Lane::Greetings, greeting.to_bytes());
    }

    fn push(&mut self, id: LinkId, lane: Lane, message: Vec<u8>) -> bool {
        self.pending.insert(id);
        self.links.get_mut(&id).is_some_and(|link| link.outbox.push(lane, message))
    }

    pub fn tick(&mut self, now: Now, out: &mut Vec<Output>) {
        // While this host stood still, what the others sent could not be heard.
        let standstill =
            elapsed(std::mem::replace(&mut self.ticked, now.monotonic), now).saturating_sub(PING_INTERVAL);
        let mut silent = Vec::new();
        for (id, link) in &mut self.links {
            link.heard = now.monotonic.min(link.heard + standstill);
            silent.extend((elapsed(link.heard, now) >= SILENCE).then_some(*id));
            if link.peer.is_some() && elapsed(link.pinged, now) >= PING_INTERVAL {
                link.pinged = now.monotonic;
                link.outbox.push(Lane::Greetings, Greeting::Ping(now.monotonic).to_bytes());
            }
            self.pending.extend((!link.outbox.is_empty()).then_some(*id));
        }
        for id in silent {
            self.close(now, id, &format!("Nothing came for {}.", show_duration(SILENCE)), out);
        }
        for (name, neighbour) in &mut self.neighbours {
            let finding = (!neighbour.is_linked()).then_some(&neighbour.cause);
            let is_excused = finding.is_some() && now.monotonic < neighbour.excused_until;
            if !is_excused && neighbour.finding.as_ref().map(Option::as_ref) != Some(finding) {
                neighbour.finding = Some(finding.cloned());
                out.push(Output::System(SystemAlarm::Link(name.clone()), finding.cloned()));
            }
        }
    }

    /// Hands each link that has room its next write.
    pub fn flush(&mut self, now: Now, out: &mut Vec<Output>) {
        for id in std::mem::take(&mut self.pending) {
            let Some(link) = self.links.get_mut(&id).filter(|link| !link.is_writing) else { continue };
            let child = if link.is_dialled { Some(&self.revision.node.name) } else { link.peer.as_ref() };
            let bandwidth = child.and_then(|child| self.revision.tree.get(child.as_str())?.bandwidth);
            let write = link.outbox.pop(
                now.monotonic,
                bandwidth.filter(|_| link.peer.is_some()).map(|bits| bits / 8),
                link.pace.room(),
            );
            if let Some(neighbour) = link.peer.as_ref().and_then(|peer| self.neighbours.get_mut(peer)) {
                neighbour.traffic.1 += write.len() as u64;
            }
            if !write.is_empty() {
                link.is_writing = true;
                link.pace.sent(now, write.len());
                out.push(Output::Send(id, write));
            }
        }
    }
}

/// Another node's words, fit for one line of the journal.
pub fn told(text: &str) -> String {
    text[..text.floor_char_boundary(MAX_TOLD_BYTES)].replace(char::is_control, " ")
}
