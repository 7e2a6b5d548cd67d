//! The lease's record on disk, and the clock by which it runs.

use std::path::Path;
use std::time::Duration;

use anyhow::Result;
use cluster::pair::{Mark, Memory};
use model::{Monotonic, Name};
use store::LeaseFile;

pub struct MemoryFile {
    file: LeaseFile,
    node: Name,
    pub stored: Option<Memory>,
}

impl MemoryFile {
    pub fn open(dir: &Path, node: &Name) -> Result<Self> {
        let file = LeaseFile::open(dir)?;
        let stored = file.read(|words| {
            let [name, epoch, serial, holder, has_heritage] = words else { return None };
            let record = Mark {
                epoch: epoch.parse().ok()?,
                serial: serial.parse().ok()?,
                holder: holder.parse().ok()?,
            };
            (*name == node.as_str()).then_some(Memory { record, has_heritage: has_heritage.parse().ok()? })
        })?;
        Ok(Self { file, node: node.clone(), stored })
    }

    /// Syncs it, if it is new.
    pub fn keep(&mut self, memory: Memory) -> Result<()> {
        if self.stored != Some(memory) {
            let Memory { record: Mark { epoch, serial, holder }, has_heritage } = memory;
            self.file.write(&format!("{} {epoch} {serial} {holder} {has_heritage}", self.node))?;
            self.stored = Some(memory);
        }
        Ok(())
    }
}

/// Unlike `Instant`, it goes on while the machine is suspended, as the other voters' clocks do.
pub fn now() -> Monotonic {
    #[cfg(target_os = "linux")]
    let time = rustix::time::clock_gettime(rustix::time::ClockId::Boottime);
    #[cfg(not(target_os = "linux"))]
    let time = rustix::time::clock_gettime(rustix::time::ClockId::Monotonic);
    Monotonic(0) + Duration::new(time.tv_sec.cast_unsigned(), time.tv_nsec as u32)
}
