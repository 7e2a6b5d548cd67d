//! The standby's copy of the active host's data directory.
//!
//! Rows are copied as they are, so a new table needs no new code, unless the command line writes to it.
//! Each round takes the copy from one committed state of the original to a later one, in one transaction.

mod apart;
mod copy;
mod files;
mod leftovers;
mod original;
mod segments;
mod tables;
mod talk;
mod touches;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use model::{Accounts, Node, Plant, PlantVersions, Revision, StorageError};

use crate::database::Database;
use crate::directory;
use crate::history;
use crate::lock::{self, DirectoryLock};
use crate::space::Space;
use crate::state::{self, AccountBook, StateFile};
pub use apart::{APART_DIR, UNSHARED_FILE, note_unshared};
pub use original::Original;
pub use talk::{Line, MAX_MESSAGE_BYTES};

/// Locked while a standby follows, so that the command line knows to wait for it.
pub const FOLLOWING_FILE: &str = "following";
const HANDING_PATIENCE: Duration = Duration::from_secs(5);

/// Each has a connection of its own, so that a command never waits behind history.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Part {
    State,
    History,
    Files,
}

impl Part {
    pub const ALL: [Self; 3] = [Self::State, Self::History, Self::Files];
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Progress {
    /// Bytes that have come, of about so many.
    Filling(u64, u64),
    /// A round is on disk. True if it changed the plant's files.
    Synced(bool),
}

/// A standby's hold on its data directory. It leaves the files in the active host's format, newer or older.
pub struct Mirror {
    state: Arc<StateFile>,
    history: Database,
    accounts: Arc<AccountBook>,
    dir: PathBuf,
    lock: DirectoryLock,
}

impl Mirror {
    pub fn open(dir: &Path) -> Result<Self, StorageError> {
        directory::create(dir)?;
        let (lock, space) = (DirectoryLock::take(dir)?, Arc::new(Space::new(dir)));
        if !directory::has_data(dir, directory::STATE_FILE) {
            StateFile::open(space.clone())?;
        }
        let state = Arc::new(StateFile::visit(space.clone())?);
        let accounts = Arc::new(AccountBook::new(state.clone())?);
        Ok(Self { state, history: history::database(space), accounts, dir: dir.into(), lock })
    }

    /// Follows the original at the other end of `line` until that fails. `host` is this one's name.
    pub fn follow(
        &self,
        part: Part,
        host: &str,
        line: &mut dyn Line,
        tell: &dyn Fn(Progress),
    ) -> StorageError {
        let Err(failure) = match part {
            Part::State => copy::follow_state(&self.dir, self.state.database(), host, line, tell),
            Part::History => copy::follow_history(&self.dir, &self.history, line, tell),
            Part::Files => files::follow(&self.dir, line, tell),
        };
        failure.explain(if part == Part::History { &self.history } else { self.state.database() })
    }

    /// Whether this version cannot run on the copy, since the active host is a newer one.
    pub fn is_too_new(&self) -> bool {
        [self.state.database(), &self.history].iter().any(|database| database.is_newer())
    }

    /// Once nothing follows any more: lets a store be opened, although a request may still read the accounts.
    pub fn release(&self) {
        self.lock.release();
    }

    /// They cannot be changed through this.
    pub fn accounts(&self) -> Arc<dyn Accounts> {
        self.accounts.clone()
    }

    pub fn plant_versions(&self) -> Arc<dyn PlantVersions> {
        Arc::new(state::VersionTables(self.state.clone()))
    }

    /// Without the screens' data tags. It fails unless the active host has given each tag its id.
    pub fn revise(&self, plant: Plant, node: Node) -> Result<Revision, StorageError> {
        let copies = plant.copies_for(&node.name);
        state::add_copies(&self.state, state::revise(&self.state, plant, node, 0)?, copies, 0)
    }
}

/// After a change of accounts beside a standby, waits until the active host has taken it up. False if it has not.
pub fn await_active_host(dir: &Path) -> bool {
    let is_following = lock::is_held(&dir.join(FOLLOWING_FILE));
    let (database, began) = (state::database(Arc::new(Space::new(dir))), Instant::now());
    while is_following && database.inspect(leftovers::ends_with_own_change).unwrap_or(true) {
        if began.elapsed() > HANDING_PATIENCE {
            return false;
        }
        std::thread::sleep(Duration::from_millis(20));
    }
    true
}
