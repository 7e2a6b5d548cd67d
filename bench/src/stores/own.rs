//! Plantward's store on one thread and a clock of the benchmark's, in a directory where a host can then run.

use std::fmt::Write;
use std::sync::Arc;

use anyhow::{Result, ensure};
use model::{Monotonic, Now, Sample, Timestamp};
use store::{Recorder, Store};

use crate::host::Site;

pub struct Own {
    pub site: Site,
    pub store: Store,
    recorder: Recorder,
}

/// Tags have their numbers as ids.
pub fn path(tag: u32) -> String {
    format!("plc{:02}/r{:03}", tag / 1000, tag % 1000)
}

impl Own {
    /// `more` is added to the plant file.
    pub fn new(tags: u32, more: &str) -> Result<Self> {
        let mut plant = String::from("[tags]\n");
        (0..tags).try_for_each(|tag| writeln!(plant, "\"{}\" = {{ type = \"f64\" }}", path(tag)))?;
        let site = Site::new(&(plant + more))?;
        let plant = config::load(&site.path("plant.toml"), &[])?;
        let (store, node) = (Store::open_stepped(&site.path("data"), drop)?, plant.nodes[0].clone());
        let revision = Arc::new(store.revise(plant, node)?);
        let mut recorder = store.recorder();
        recorder.configure(Timestamp(0), &revision, std::iter::empty());
        store.note_revision(revision, None);
        Ok(Self { site, store, recorder })
    }

    /// Records, compresses and syncs the samples, and does all the compaction that is due at `now`.
    pub fn load(&mut self, samples: &[Sample], now: i64) {
        self.append(samples, now);
        self.tidy(now);
    }

    pub fn append(&mut self, samples: &[Sample], now: i64) {
        let wall = Timestamp(now);
        samples.chunks(1000).for_each(|poll| self.recorder.record(wall, poll.iter().cloned()));
        self.store.flush_history(wall);
    }

    pub fn tidy(&self, now: i64) {
        self.store.tidy_history(Now { wall: Timestamp(now), monotonic: Monotonic(now as u64) });
    }

    pub fn close(self) -> Result<Site> {
        let health = self.store.health();
        ensure!(health.samples_lost == 0 && health.warnings.is_empty(), "the store fell short: {health:?}");
        Ok(self.site)
    }
}
