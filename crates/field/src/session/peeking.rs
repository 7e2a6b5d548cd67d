//! What these drivers' raw reads have in common.

use std::sync::Arc;

use model::{Node, Plant, RawRow, Revision, Value, ValueType};
use tokio::sync::{mpsc, oneshot};
use tokio::time::Instant;

use super::{Connection, Job, serve_once};
use crate::channel::{Assignment, Channel};
use crate::slot::Slot;
use crate::workbench::Peek;

/// A raw read at this address lists what the device has.
pub const TOP: &str = "/";
/// The most rows of such a list.
pub const MAX_ROWS: usize = 5_000;

/// By a channel of its own, which has the device without its tags.
pub async fn peek_alone<C: Connection>(mut peek: Peek) {
    let node = Node::new(peek.device.node.clone());
    let plant = Plant { devices: vec![peek.device.clone()], ..Plant::default() };
    let revision = Arc::new(Revision::unstored(plant, node));
    let (nowhere, _) = mpsc::channel(1);
    let slots =
        revision.devices().map(|setup| Arc::new(Slot::new(setup, 0, Instant::now(), nowhere.clone())));
    let assignment = Assignment { slots: slots.collect(), revision: revision.clone() };
    let channel = Arc::new(Channel::new(assignment, true, model::Fence::default(), None, peek.pki.clone()));
    let (answer, mut answered) = oneshot::channel();
    let answer = std::mem::replace(&mut peek.answer, answer);
    channel.enqueue_peek(peek);
    let mut job = Job::new(channel, true);
    job.renew();
    let read = tokio::select! {
        Ok(read) = &mut answered => read,
        Err(cause) = serve_once::<C>(&mut job) => answered.try_recv().unwrap_or(Err(cause)),
    };
    let _ = answer.send(read);
}

/// A row for something that a device describes itself.
pub fn described(at: String, name: &str, value_type: ValueType, value: Value) -> RawRow {
    RawRow {
        at,
        name: transport::one_line(name, 200),
        readings: vec![(value_type, "", value)],
        ..RawRow::default()
    }
}
