//! Connects forwarding to the rest of the host. Once it has started, no call here blocks.

use std::sync::Arc;

use model::{Forwarder, Revision};
use northbound::{Forwards, Records};
use store::Store;
use tokio::runtime::Handle;
use web::Live;

pub struct Forwarding {
    forwards: Arc<Forwards>,
    store: Arc<Store>,
}

impl Forwarding {
    /// It begins with `configure`. `runtime` is the web server's, not the engine's.
    pub fn new(runtime: &Handle, store: &Arc<Store>, live: Arc<Live>) -> Self {
        let present = Arc::new(move |tags: &[_]| live.samples(tags));
        let records =
            Records { feed: store.feed(), history: store.history(), journal: store.journal(), present };
        Self { forwards: Arc::new(Forwards::new(runtime.clone(), records)), store: store.clone() }
    }

    /// Until the next `configure`.
    pub fn suspend(&self) {
        self.store.read_back_from(None);
        self.forwards.suspend();
    }

    pub fn configure(&self, revision: &Arc<Revision>) {
        self.forwards.configure(revision);
        self.store.read_back_from(self.forwards.archive());
    }

    pub fn forwarder(&self) -> Arc<dyn Forwarder> {
        self.forwards.clone()
    }

    /// A sentence while something is wrong, for the host's alarm.
    pub fn trouble(&self) -> Option<String> {
        self.forwards.trouble()
    }

    pub async fn stop(self) {
        self.store.read_back_from(None);
        self.forwards.stop().await;
    }
}
