//! A write that has yet to be answered. However it ends, it is answered exactly once.

use std::sync::Arc;

use model::{Fence, Report, TagId, Ticket, Value, Write, WriteResult};
use tokio::runtime::Handle;
use tokio::sync::{OwnedRwLockReadGuard, RwLock, mpsc};
use tokio::time::Instant;

use crate::slot::Slot;

pub(crate) struct Pending {
    pub slot: Arc<Slot>,
    pub tag: TagId,
    pub value: Value,
    pub deadline: Instant,
    pub fence: Fence,
    /// Another device that holds the tag's feedback.
    pub feedback: Option<Arc<Slot>>,
    /// Keeps the channel's task alive while bytes may be out.
    on_wire: Option<OwnedRwLockReadGuard<()>>,
    answer: Answer,
}

/// Sends `result` when dropped, unless it has been sent.
pub(crate) struct Answer {
    ticket: Ticket,
    reports: mpsc::Sender<Report>,
    result: Option<WriteResult>,
}

impl Answer {
    pub fn new(ticket: Ticket, reports: mpsc::Sender<Report>) -> Self {
        let result = WriteResult::Refused("The driver stopped before the write was sent.".into());
        Self { ticket, reports, result: Some(result) }
    }

    pub fn refuse(mut self, reason: String) {
        self.result = Some(WriteResult::Refused(reason));
    }

    async fn send(mut self) {
        if let Ok(room) = self.reports.reserve().await
            && let Some(result) = self.result.take()
        {
            room.send(Report::Written { ticket: self.ticket, result });
        }
    }
}

impl Drop for Answer {
    fn drop(&mut self) {
        let Some(result) = self.result.take() else { return };
        let report = Report::Written { ticket: self.ticket, result };
        if let Err(mpsc::error::TrySendError::Full(report)) = self.reports.try_send(report)
            && let Ok(runtime) = Handle::try_current()
        {
            let reports = self.reports.clone();
            runtime.spawn(async move { reports.send(report).await });
        }
    }
}

impl Pending {
    pub fn new(
        write: Write,
        slot: Arc<Slot>,
        deadline: Instant,
        fence: Fence,
        feedback: Option<Arc<Slot>>,
        answer: Answer,
    ) -> Self {
        Self { slot, tag: write.tag, value: write.value, deadline, fence, feedback, on_wire: None, answer }
    }

    /// Why it may no longer be sent, if so.
    pub fn hindrance(&self) -> Option<String> {
        let name = &self.slot.device.name;
        if self.slot.is_retired() {
            Some(format!("The driver of {name} was stopped or reloaded before the write was sent."))
        } else if !self.fence.is_open() {
            Some(format!("{} Nothing was sent to {name}.", Fence::CLOSED))
        } else if Instant::now() >= self.deadline {
            Some(format!("The deadline passed before {name} was ready for the write, so it was not sent."))
        } else {
            None
        }
    }

    /// The last check. A driver calls it right before each request that changes the device, with no
    /// wait in between.
    pub fn clear_to_send(&mut self, wire: &Arc<RwLock<()>>) -> Result<(), String> {
        if let Some(reason) = self.hindrance() {
            return Err(reason);
        }
        let name = &self.slot.device.name;
        if self.on_wire.is_none() {
            let stopping = |_| format!("The driver of {name} stopped before the write was sent.");
            self.on_wire = Some(Arc::clone(wire).try_read_owned().map_err(stopping)?);
        }
        self.answer.result = Some(WriteResult::Unknown(format!(
            "The driver failed while it was writing to {name}. Check the value before you write again."
        )));
        Ok(())
    }

    /// The answer if it is dropped.
    pub fn if_cut_off(&mut self, result: WriteResult) {
        self.answer.result = Some(result);
    }

    pub fn refuse(self, reason: String) {
        self.answer.refuse(reason);
    }

    pub async fn finish(self, result: WriteResult) {
        let Self { mut answer, feedback, on_wire, .. } = self;
        answer.result = Some(result);
        drop(on_wire);
        match feedback {
            None => answer.send().await,
            // The engine takes whatever follows the answer as feedback, so older readings go first.
            Some(other) => drop(tokio::spawn(async move {
                other.earlier_batch_sent().await;
                answer.send().await;
            })),
        }
    }
}
