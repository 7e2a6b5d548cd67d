//! An open data directory.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::Result;
use model::{Accounts, Name};
use screens::{Library, Push, ScreenFile};
use store::{LeaseFile, Receipt, Store};
use tokio::sync::mpsc;

const SIMULATION: &str = "simulation";

pub struct Storage {
    pub(super) dir: PathBuf,
    pub(super) store: Arc<Store>,
    /// One for each command under way at most, and the engine bounds those.
    pub(super) receipts: mpsc::UnboundedReceiver<Receipt>,
    pub(super) accounts: Arc<dyn Accounts>,
    /// Published in this user's name if nothing was ever drawn here.
    pub first_screens: Option<(Name, Push)>,
}

impl Storage {
    pub fn open(dir: &Path) -> Result<Self> {
        let (sender, receipts) = mpsc::unbounded_channel();
        let store = Store::open(dir, move |receipt| drop(sender.send(receipt)))?;
        LeaseFile::forget(dir)?;
        Ok(Self::of(dir, store, receipts))
    }

    pub(super) fn of(dir: &Path, store: Store, receipts: mpsc::UnboundedReceiver<Receipt>) -> Self {
        Self {
            dir: dir.to_owned(),
            accounts: store.accounts(),
            store: store.into(),
            receipts,
            first_screens: None,
        }
    }

    /// A directory of its own within `real`. It shares the accounts, and starts with a copy of the screens.
    pub fn for_simulation(real: &Path) -> Result<Self> {
        let accounts = Arc::new(store::open_accounts(real)?);
        let files = Library::open(store::open_drawings(real)?)?.files()?;
        let files: Vec<_> = files.into_iter().map(|file| ScreenFile { digest: None, ..file }).collect();
        let first_screens =
            (!files.is_empty()).then_some((SIMULATION.parse()?, Push { files, ..Push::default() }));
        Ok(Self { accounts, first_screens, ..Self::open(&real.join(SIMULATION))? })
    }
}
