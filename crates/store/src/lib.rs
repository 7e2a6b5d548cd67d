//! The data directory: state, accounts and the journal in one SQLite file, and history in others.
//!
//! They are apart so that a command's sync never waits behind history, and so that damage to
//! history leaves the plant running. This crate decides nothing about the plant.

mod background;
mod backup;
mod commits;
mod database;
mod directory;
mod exchange;
mod history;
mod key;
mod keyring;
mod lease_file;
mod lock;
mod mirror;
mod records;
mod space;
mod state;
mod survey;

use std::path::Path;
use std::sync::Arc;

use model::{
    Accounts, Archive, Copies, Difference, DrawingStore, Feed, History, Journal, KeptState, Name, Node, Now,
    Plant, PlantVersions, Revision, StorageError, StoreHealth, Tag, Timestamp, Verdict,
};

use background::Background;
pub use backup::{Copied, Soundness, back_up, restore, verify};
pub use directory::REPLICA_DIR;
pub use exchange::Exchange;
pub use history::Recorder;
use history::{Historian, HistoryFeed, HistoryThreads};
pub use keyring::Keyring;
pub use lease_file::LeaseFile;
use lock::DirectoryLock;
pub use mirror::{
    Line, MAX_MESSAGE_BYTES, Mirror, Original, Part, Progress, await_active_host, note_unshared,
};
pub use model::PublicKey;
pub use records::Records;
pub use space::Disk;
use space::Space;
use state::{AccountBook, RevisionWriter, Sealer, StateFile, StateWriter};
pub use state::{
    Expected, ID_LIMIT, Ledger, Receipt, SignedHead, Verification, difference, outline, verify_journal,
};
pub use survey::Survey;

/// The accounts alone, for the command line. It works beside a running host.
pub fn open_accounts(dir: &Path) -> Result<impl Accounts + use<>, StorageError> {
    directory::create(dir)?;
    AccountBook::new(Arc::new(StateFile::open(Arc::new(Space::new(dir)))?))
}

/// The drawings alone, to be read. It works beside a running host.
pub fn open_drawings(dir: &Path) -> Result<Arc<dyn DrawingStore>, StorageError> {
    Ok(Arc::new(state::DrawingTables(Arc::new(StateFile::open(Arc::new(Space::new(dir)))?))))
}

/// How `revision` differs from the one that a host last loaded on `dir`. It works beside a running host.
pub fn difference_from_last(dir: &Path, revision: &Revision) -> Result<Option<Difference>, StorageError> {
    Records::require_served(dir)?;
    state::database(Arc::new(Space::new(dir)))
        .inspect(|connection| state::difference_from_stored(connection, revision))
}

/// The host's newest key, which is made if there is none. It works beside a running host.
pub fn public_key(dir: &Path) -> Result<PublicKey, StorageError> {
    Ok(Keyring::open(dir)?.newest())
}

pub struct Handover {
    /// Of the switchover that the other host left open.
    pub verdict: Verdict,
    /// The pause was too short for a gap in history.
    pub is_seamless: bool,
}

/// A host's hold on its data directory. Closing or dropping it writes out all that is queued.
pub struct Store {
    /// `None` if the caller steps history itself.
    history_threads: Option<HistoryThreads>,
    sweeper: Background,
    revision_writer: RevisionWriter,
    state_writer: StateWriter,
    /// After the writers, so that its last seal covers all that they wrote.
    sealer: Sealer,
    accounts: Arc<AccountBook>,
    history: Arc<Historian>,
    state: Arc<StateFile>,
    space: Arc<Space>,
    lock: DirectoryLock,
}

impl Store {
    /// `deliver` is called from the store's own thread, once for each intent and settlement.
    pub fn open(dir: &Path, deliver: impl Fn(Receipt) + Send + 'static) -> Result<Self, StorageError> {
        Self::open_after(dir, deliver, None)
    }

    /// The same after a `handover` from the other host of a pair.
    pub fn open_after(
        dir: &Path,
        deliver: impl Fn(Receipt) + Send + 'static,
        handover: Option<&Handover>,
    ) -> Result<Self, StorageError> {
        let store = Self::open_idle(dir, deliver, handover)?;
        Ok(Self { history_threads: Some(HistoryThreads::start(store.history.clone())?), ..store })
    }

    /// For a caller with a clock of its own: history moves only by `flush_history` and `tidy_history`.
    pub fn open_stepped(
        dir: &Path,
        deliver: impl Fn(Receipt) + Send + 'static,
    ) -> Result<Self, StorageError> {
        Self::open_idle(dir, deliver, None)
    }

    fn open_idle(
        dir: &Path,
        deliver: impl Fn(Receipt) + Send + 'static,
        handover: Option<&Handover>,
    ) -> Result<Self, StorageError> {
        directory::create(dir)?;
        let lock = DirectoryLock::take(dir)?;
        let space = Arc::new(Space::new(dir));
        let state = Arc::new(StateFile::open(space.clone())?);
        let sealer = Sealer::start(state.clone())?;
        let history =
            Arc::new(Historian::open(space.clone(), handover.is_some_and(|handover| handover.is_seamless))?);
        space.refill_reserve();
        Ok(Self {
            history_threads: None,
            sweeper: state::start_sweeper(state.clone())?,
            revision_writer: RevisionWriter::start(state.clone())?,
            state_writer: StateWriter::start(
                state.clone(),
                deliver,
                handover.map(|handover| &handover.verdict),
            )?,
            sealer,
            accounts: Arc::new(AccountBook::new(state.clone())?),
            history,
            state,
            space,
            lock,
        })
    }

    /// Whether a host has ever run on `dir`.
    pub fn has_served(dir: &Path) -> bool {
        dir.join(directory::HISTORY_FILE).exists()
    }

    /// What is handed in after this is not stored.
    pub fn close(&self) {
        self.history_threads.iter().for_each(HistoryThreads::close);
        self.sweeper.close();
        self.revision_writer.close();
        self.state_writer.close();
        self.sealer.close();
    }

    /// After `close`: lets the directory be opened again, although some task may not have dropped the store yet.
    pub fn release(&self) {
        self.lock.release();
    }

    /// Gives each of `node`'s tags its lasting id. May block.
    pub fn revise(&self, plant: Plant, node: Node) -> Result<Revision, StorageError> {
        state::revise(&self.state, plant, node, self.history.unused_id)
    }

    /// `revision` with these as its data tags, each with its lasting id. May block.
    pub fn with_data_tags(&self, revision: &Revision, tags: Vec<Tag>) -> Result<Revision, StorageError> {
        state::add_data_tags(&self.state, revision, tags, self.history.unused_id)
    }

    /// `revision` with other nodes' tags and alarms. May block.
    pub fn with_copies(&self, revision: Revision, copies: Copies) -> Result<Revision, StorageError> {
        state::add_copies(&self.state, revision, copies, self.history.unused_id)
    }

    /// May block.
    pub fn keyring(&self) -> Result<Keyring, StorageError> {
        Keyring::open(self.space.dir())
    }

    /// For a standby to copy. There should be one.
    pub fn original(&self) -> Original {
        Original::new(self.state.clone(), self.history.clone())
    }

    /// Blocks until a command could have been stored, and a write has reached the disk.
    pub fn take_pulse(&self) -> Result<(), StorageError> {
        if self.state_writer.has_failed() {
            return Err(StorageError("The store's thread has failed. The log says why.".into()));
        }
        let begun = self.state.with_writer(|writer| writer.execute_batch("BEGIN IMMEDIATE; ROLLBACK"));
        begun.map_err(|error| self.state.database().explain(&error))?;
        directory::take_pulse(self.space.dir())
    }

    pub fn exchange(&self) -> Exchange {
        Exchange::new(self.history.clone(), self.state.clone(), self.ledger())
    }

    pub fn kept(&self) -> Result<KeptState, StorageError> {
        self.state.read(state::read_kept)
    }

    pub fn ledger(&self) -> Arc<Ledger> {
        self.state_writer.ledger()
    }

    /// There should be one, on the engine's thread.
    pub fn recorder(&self) -> Recorder {
        Recorder::new(self.history.buffer.clone())
    }

    pub fn accounts(&self) -> Arc<dyn Accounts> {
        self.accounts.clone()
    }

    pub fn journal(&self) -> Arc<dyn Journal> {
        self.ledger()
    }

    pub fn outbox(&self) -> Arc<dyn model::Outbox> {
        Arc::new(state::OutboxTables(self.state.clone()))
    }

    pub fn runs(&self) -> Arc<dyn model::RunStore> {
        Arc::new(state::RunTables(self.state.clone()))
    }

    pub fn trends(&self) -> Arc<dyn model::SavedTrends> {
        Arc::new(state::TrendTable(self.state.clone()))
    }

    pub fn drawings(&self) -> Arc<dyn DrawingStore> {
        Arc::new(state::DrawingTables(self.state.clone()))
    }

    pub fn plant_versions(&self) -> Arc<dyn PlantVersions> {
        Arc::new(state::VersionTables(self.state.clone()))
    }

    /// Takes up `revision`, now in force, and journals how it differs from the one before. Never blocks.
    pub fn note_revision(&self, revision: Arc<Revision>, user: Option<Name>) {
        self.history.configure(revision.clone());
        self.revision_writer.note(revision.own().clone(), user);
    }

    pub fn history(&self) -> Arc<dyn History> {
        self.history.clone()
    }

    pub fn feed(&self) -> Arc<dyn Feed> {
        Arc::new(HistoryFeed { historian: self.history.clone(), state: self.state.clone() })
    }

    /// Queries turn to `archive` for what retention has dropped.
    pub fn read_back_from(&self, archive: Option<Arc<dyn Archive>>) {
        *self.history.archive.lock() = archive;
    }

    pub fn flush_history(&self, now: Timestamp) {
        self.history.flush(now, true);
    }

    /// Seals, merges and drops all that is due.
    pub fn tidy_history(&self, now: Now) {
        while self.history.tidy(now) {}
    }

    /// Sentences about damage to history that was found since the last call. Never touches the disk.
    pub fn take_damage(&self, revision: &Revision) -> Vec<String> {
        let path_of = |tag| revision.tag(tag).map(|tag| tag.path.to_string());
        self.history.damage.take().into_iter().map(|damage| damage.tell(path_of)).collect()
    }

    /// Never touches the disk.
    pub fn health(&self) -> StoreHealth {
        let (samples_stored, samples_lost) = self.history.buffer.counts();
        let has_failed = self.history_threads.as_ref().is_some_and(HistoryThreads::has_failed)
            || self.revision_writer.has_failed()
            || self.state_writer.has_failed()
            || self.sweeper.has_failed()
            || self.sealer.has_failed();
        let failure = has_failed
            .then(|| "A thread of the store has failed. The log says why. Restart the host.".into());
        let disk = self.space.last_measured();
        StoreHealth {
            warnings: [failure, self.state.trouble(), self.sealer.warning()]
                .into_iter()
                .chain(self.history.troubles())
                .flatten()
                .collect(),
            free_bytes: disk.free,
            is_nearly_full: disk.is_nearly_full(),
            samples_stored,
            samples_lost,
        }
    }
}
