//! The ways out of a running host: notifications, reports and forwards.

use std::sync::Arc;

use anyhow::Result;
use model::{Fence, Revision, SystemAlarm};
use store::Store;
use web::Live;

use super::Premises;
use super::forwarding::Forwarding;
use super::notifying::Notifying;
use super::reporting::Reporting;

pub struct Outlets {
    pub notifying: Notifying,
    pub reporting: Reporting,
    pub forwarding: Forwarding,
}

impl Outlets {
    /// Forwards begin with `configure`.
    pub fn start(premises: &Premises, store: &Arc<Store>, live: Arc<Live>, fence: Fence) -> Result<Self> {
        let (runtime, revision) = (&premises.web_runtime, live.revision());
        Ok(Self {
            notifying: Notifying::start(runtime, store, live.clone(), &revision)?,
            reporting: Reporting::start(runtime, store, &premises.dir, &revision, fence)?,
            forwarding: Forwarding::new(runtime, store, live),
        })
    }

    /// A host that does not speak for its node still notifies, since a message too many is better than none.
    pub fn configure(&self, revision: &Arc<Revision>, speaks_for_node: bool) {
        self.notifying.configure(revision);
        self.reporting.configure(revision);
        self.forward(revision, speaks_for_node);
    }

    pub fn forward(&self, revision: &Arc<Revision>, speaks_for_node: bool) {
        if speaks_for_node { self.forwarding.configure(revision.own()) } else { self.forwarding.suspend() }
    }

    pub fn findings(&self) -> [(SystemAlarm, Option<String>); 3] {
        [
            (SystemAlarm::Notification, self.notifying.trouble()),
            (SystemAlarm::Report, self.reporting.trouble()),
            (SystemAlarm::Forward, self.forwarding.trouble()),
        ]
    }

    pub async fn stop(self) {
        tokio::join!(self.notifying.stop(), self.reporting.stop(), self.forwarding.stop());
    }
}
