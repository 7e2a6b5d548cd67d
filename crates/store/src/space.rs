//! Free disk space, and the reserve that lets commands through when there is none.

use std::fs::File;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use parking_lot::Mutex;
use rustix::fs::{FallocateFlags, fallocate, statvfs};

pub const RESERVE_FILE: &str = "reserve";
const MIB: u64 = 1 << 20;
const RESERVE: u64 = 16 * MIB;
/// Handed out a little at a time, since whatever filled the disk may take it too.
const FIRST_SLICE: u64 = 16 << 10;
/// History leaves this much for everything else.
const HISTORY_FLOOR: u64 = 64 * MIB;

/// Under this, and under an eighth of the disk, people are told in good time.
const LOW_WATER: u64 = 1024 * MIB;

/// A file system's size at one moment, in bytes.
#[derive(Debug, Clone, Copy, Default)]
pub struct Disk {
    pub free: u64,
    pub total: u64,
}

impl Disk {
    /// The one that holds `path`. `None` if it does not tell.
    pub fn of(path: &Path) -> Option<Self> {
        let disk = statvfs(path).ok().filter(|disk| disk.f_blocks > 0)?;
        let [free, total] = [disk.f_bavail, disk.f_blocks].map(|blocks| blocks.saturating_mul(disk.f_frsize));
        Some(Self { free, total })
    }

    pub fn has_room_for_history(self, bytes: u64) -> bool {
        self.free >= bytes + HISTORY_FLOOR.min(self.total / 16)
    }

    pub fn is_nearly_full(self) -> bool {
        self.free < LOW_WATER.min(self.total / 8)
    }
}

pub struct Space {
    dir: PathBuf,
    last_measured: Mutex<Disk>,
}

impl Space {
    pub fn new(dir: &Path) -> Self {
        Self { dir: dir.to_owned(), last_measured: Mutex::default() }
    }

    pub fn dir(&self) -> &Path {
        &self.dir
    }

    /// Never touches the disk.
    pub fn last_measured(&self) -> Disk {
        *self.last_measured.lock()
    }

    pub fn is_exhausted(&self) -> bool {
        self.measure().is_some_and(|disk| disk.free < MIB / 8)
    }

    pub fn has_room_for_history(&self, bytes: u64) -> bool {
        self.measure().is_none_or(|disk| disk.has_room_for_history(bytes))
    }

    /// Does nothing until the disk has room for the reserve twice over.
    pub fn refill_reserve(&self) {
        let (Some(Disk { free, total }), Some((file, held))) = (self.measure(), self.reserve()) else {
            return;
        };
        let wanted = RESERVE.min(total / 8);
        if held >= wanted || free < 2 * wanted {
            return;
        }
        // A file system that cannot allocate ahead gets bytes, and ones that it cannot compress away.
        if fallocate(&file, FallocateFlags::empty(), 0, wanted).is_err() {
            let mut noise = vec![0; wanted as usize];
            let filled = getrandom::fill(&mut noise).map_err(std::io::Error::other);
            if let Err(error) = filled.and_then(|()| std::io::Write::write_all(&mut &file, &noise)) {
                tracing::debug!("No disk space could be reserved: {error}");
            }
        }
    }

    /// Each slice for the same need is twice the one before. False once the reserve is used up.
    pub fn release_slice(&self, earlier_slices: u32) -> bool {
        let slice = FIRST_SLICE << earlier_slices.min(16);
        self.reserve().is_some_and(|(file, held)| {
            held > 0 && file.set_len(held.saturating_sub(slice)).and_then(|()| file.sync_all()).is_ok()
        })
    }

    fn reserve(&self) -> Option<(File, u64)> {
        let path = self.dir.join(RESERVE_FILE);
        let file = File::options().write(true).create(true).truncate(false).mode(0o600).open(path).ok()?;
        let held = file.metadata().ok()?.len();
        Some((file, held))
    }

    fn measure(&self) -> Option<Disk> {
        Disk::of(&self.dir).inspect(|disk| *self.last_measured.lock() = *disk)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_small_disk_has_thresholds_in_proportion() {
        let judge = |free, total| {
            let disk = Disk { free: free * MIB, total: total * MIB };
            (disk.has_room_for_history(0), disk.is_nearly_full())
        };
        let worsening = [(true, false), (true, true), (false, true)];
        assert_eq!([1024, 64, 63].map(|free| judge(free, 100_000)), worsening);
        assert_eq!([4, 2, 1].map(|free| judge(free, 32)), worsening);
    }
}
