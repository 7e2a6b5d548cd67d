//! One node among the others.

use std::sync::Arc;

use model::{
    AlarmStatus, Command, CommandId, Monotonic, Name, NodeStatus, Notary, Now, Owner, Presence, Revision,
    SystemAlarm, TagId, Ticket, Value,
};

use crate::commands::{Errands, Orders, parts};
use crate::copies::{self, Copies, Copy};
use crate::post::{Context, Post};
use crate::publishing::Publisher;
use crate::serving::Server;
use crate::wire::Message;
use crate::{Input, Output, standing};

pub struct Member {
    post: Post,
    work: Work,
}

/// Apart from the post, so that each of these can send.
#[derive(Default)]
struct Work {
    publisher: Publisher,
    server: Server,
    copies: Copies,
    orders: Orders,
    errands: Errands,
    /// What the alarm about copies was last told. Until it is told anything, it stands as it did before the start.
    finding: Option<Option<String>>,
}

impl Member {
    /// `stream` must be drawn at random. Puts out every copied tag's first sample.
    pub fn new(
        now: Now,
        revision: Arc<Revision>,
        stream: u64,
        notary: Arc<dyn Notary>,
        owner: &mut dyn Owner,
        out: &mut Vec<Output>,
    ) -> Self {
        let mut member = Self { post: Post::new(now, revision, stream, notary), work: Work::default() };
        member.work.follow_revision(&mut Context { now, post: &mut member.post, owner, out });
        member
    }

    /// Before the revision that may name another of the host's keys.
    pub fn use_keys(&mut self, notary: Arc<dyn Notary>) {
        self.post.notary = notary;
    }

    /// Nothing is sent before the next `flush`.
    pub fn step(&mut self, now: Now, input: Input, owner: &mut dyn Owner, out: &mut Vec<Output>) {
        self.work.step(&mut Context { now, post: &mut self.post, owner, out }, input);
    }

    /// These three tell of the engine's outputs, and must have been told all of them before a `flush`.
    pub fn notice_tags(&mut self, tags: impl Iterator<Item = TagId> + Clone) {
        self.work.publisher.mark(tags);
    }

    pub fn notice_alarm(&mut self, status: &Arc<AlarmStatus>) {
        self.work.publisher.mark_alarm(status);
    }

    /// Locks or local control have changed.
    pub fn notice_state(&mut self) {
        self.work.publisher.has_new_summary = true;
    }

    /// Sends what there is to send, and room for.
    pub fn flush(&mut self, now: Now, owner: &mut dyn Owner, out: &mut Vec<Output>) {
        self.work.publisher.flush(&mut Context { now, post: &mut self.post, owner, out });
        self.post.links.flush(now, out);
    }

    /// Whether any of the command's targets is another node's.
    pub fn is_remote(&self, command: &Command, owner: &dyn Owner) -> bool {
        let Self { post, work: Work { copies, .. } } = self;
        !copies.is_empty()
            && parts(command, &post.revision, copies, owner).keys().any(|node| node != post.here())
    }

    /// What the copy of a tag shows.
    pub fn value_of(&self, path: &str) -> Option<Value> {
        let (id, tag) = self.post.revision.find(path)?;
        self.work.copies.get(&tag.profile.node)?.value(id)
    }

    /// True if `command` repeats a press that holds another node's tag. That leads to one `Output::Answer`.
    pub fn renew(
        &mut self,
        now: Now,
        ticket: Ticket,
        command: &Command,
        owner: &mut dyn Owner,
        out: &mut Vec<Output>,
    ) -> bool {
        let cx = &mut Context { now, post: &mut self.post, owner, out };
        self.work.orders.renew(cx, &self.work.copies, ticket, command)
    }

    /// Whether the press with this id holds another node's tag.
    pub fn is_holding(&self, user: &Name, id: &CommandId) -> bool {
        self.work.orders.is_holding(user, id)
    }

    /// Whether another node waits for the outcome of a command.
    pub fn has_errands(&self) -> bool {
        !self.work.errands.is_idle()
    }

    pub fn nodes(&self, now: Now, owner: &dyn Owner) -> Vec<NodeStatus> {
        standing::nodes(now, &self.post, &self.work.copies, owner, &self.work.publisher.logins)
    }
}

impl Work {
    fn step(&mut self, cx: &mut Context, input: Input) {
        let (now, Post { links, rejections, .. }) = (cx.now, &mut *cx.post);
        match input {
            Input::Opened { link, key, address, is_dialled } => {
                links.open(now, link, key, address, is_dialled);
                links.begin(now, link, rejections, cx.out);
            }
            Input::Received(link, bytes) => {
                let messages = links.receive(now, link, &bytes, rejections, cx.out);
                self.follow_links(cx);
                for (neighbour, lane, bytes) in messages {
                    let size = bytes.len();
                    if let Some((from, message)) = cx.unseal(&neighbour, lane, bytes) {
                        self.take(cx, from, message, size);
                    }
                }
            }
            Input::Drained(link) => links.drained(link),
            Input::Closed(link, cause) => links.close(now, link, &cause, cx.out),
            Input::DialFailed(cause) => links.dial_failed(cause),
            Input::Tick => self.tick(cx),
            Input::Revision(revision) => {
                links.switch_to(now, revision.clone(), cx.out);
                cx.post.revision = revision;
                self.follow_revision(cx);
            }
            Input::Logins(mut logins) => {
                logins.truncate(Presence::MAX_COUNT);
                self.publisher.has_new_summary |= self.publisher.logins != logins;
                self.publisher.logins = logins;
            }
            Input::Screens(edition) => {
                self.publisher.has_new_summary |= self.publisher.screens != edition;
                self.publisher.screens = edition;
            }
            Input::Order(ticket, command, deadline) => {
                self.orders.order(cx, &self.copies, &mut self.errands, ticket, *command, deadline);
            }
            Input::Obeyed(ticket, verdict) => {
                if let Some(ended) = self.errands.end(cx, ticket, verdict) {
                    self.orders.end(cx, &cx.post.here().clone(), ended);
                }
            }
            Input::Fetched(request, parcel) => {
                self.server.deliver(cx, &mut self.publisher, request, parcel.map(|parcel| *parcel))
            }
            Input::Kept(node, record, cursor) => {
                if let Some(copy) = self.copies.get_mut(&node) {
                    copy.kept(cx, record, cursor);
                }
            }
        }
        self.follow_links(cx);
    }

    fn take(&mut self, cx: &mut Context, from: Name, message: Message, size: usize) {
        match (message, self.copies.get_mut(&from)) {
            (Message::Want(want), _) => self.publisher.hear(cx, from, want),
            (Message::Order(order), _) => self.errands.take(cx, from, *order),
            (Message::Ask(ask), _) => self.server.ask(cx, from, ask),
            (Message::Working(order), _) => self.orders.hear_working(cx, &from, order),
            (Message::Ended(ended), _) => self.orders.end(cx, &from, ended),
            (Message::Batch(batch), Some(copy)) => copy.take_batch(cx, *batch, size),
            (Message::Declined(subscription), Some(copy)) => copy.decline(cx, subscription),
            (Message::Delivery(delivery), Some(copy)) => copy.take_delivery(cx, *delivery),
            (Message::Batch(_) | Message::Declined(_) | Message::Delivery(_), None) => {}
        }
    }

    fn follow_revision(&mut self, cx: &mut Context) {
        copies::follow_revision(&mut self.copies, cx, cx.now.monotonic + standing::SNAPSHOT_TIME);
        self.publisher.follow_revision(cx);
        cx.out.push(Output::Nodes);
    }

    /// A link that has come need not wait for the next nonce.
    fn follow_links(&mut self, cx: &mut Context) {
        for neighbour in std::mem::take(&mut cx.post.links.changed) {
            self.publisher.has_new_summary = true;
            cx.out.push(Output::Nodes);
            let revision = cx.post.revision.clone();
            let is_beyond =
                |node: &Name| revision.tree.next_hop(&revision.node.name, node) == Some(&neighbour);
            for (_, copy) in self.copies.iter_mut().filter(|(node, _)| is_beyond(node)) {
                copy.ask_anew(cx);
                copy.records.hurry();
            }
        }
    }

    fn tick(&mut self, cx: &mut Context) {
        cx.post.links.tick(cx.now, cx.out);
        self.publisher.tick(cx);
        self.copies.values_mut().for_each(|copy| copy.tick(cx));
        self.orders.tick(cx);
        self.errands.tick(cx);
        let finding = standing::finding(cx, &mut self.copies);
        let is_early = self.finding.is_none()
            && finding.is_none()
            && cx.now.monotonic < Monotonic(0) + standing::SNAPSHOT_TIME
            && !self.copies.values().all(Copy::is_good);
        if !is_early && self.finding.as_ref() != Some(&finding) {
            self.finding = Some(finding.clone());
            cx.out.push(Output::System(SystemAlarm::Copies, finding));
        }
    }
}
