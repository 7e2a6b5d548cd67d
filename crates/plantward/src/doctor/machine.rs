//! The clock and the disk.

use std::io::Write;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use model::{Timestamp, show_duration};
use rustix::fs::{Mode, OFlags, open, statfs};
use store::{Disk, Survey};

use super::{Grade, Report};

const CLOCK_SLACK: Duration = Duration::from_secs(5);
const SLOW_SYNC: Duration = Duration::from_millis(100);
/// By the numbers of `statfs(2)`.
const UNFIT: [(u32, &str); 4] = [
    (0x6969, "NFS, on which SQLite's locks do not hold"),
    (0xff53_4d42, "SMB, on which SQLite's locks do not hold"),
    (0xfe53_4d42, "SMB, on which SQLite's locks do not hold"),
    (0x0102_1994, "tmpfs, which a restart empties"),
];

pub fn check_clock(survey: &Survey, report: &mut Report) {
    let now = Timestamp::now();
    if let Some(last) = survey.last_time.filter(|last| last.since(now) > CLOCK_SLACK) {
        let behind = show_duration(Duration::from_secs(last.since(now).as_secs()));
        let text = format!("It is {now}, which is {behind} before the journal's last record. Set the clock.");
        return report.add(Grade::Fault, "clock", text);
    }
    let asked = Command::new("timedatectl").args(["show", "--property=NTPSynchronized", "--value"]).output();
    let (grade, verdict) = match asked.as_ref().map(|answer| answer.stdout.trim_ascii()) {
        Ok(b"yes") => (Grade::Fine, "synchronised"),
        Ok(b"no") => (Grade::Warning, "not synchronised. Set up NTP, or times will drift"),
        _ => (Grade::Warning, "timedatectl cannot say whether that is synchronised"),
    };
    report.add(grade, "clock", format!("It is {now}, and {verdict}."));
}

pub fn check_disk(dir: &Path, report: &mut Report) {
    let whole = std::path::absolute(dir).unwrap_or_else(|_| dir.into());
    let Some(place) = whole.ancestors().find(|place| place.exists()) else { return };
    if let Some(disk) = Disk::of(place) {
        let (grade, cure) = match (disk.has_room_for_history(0), disk.is_nearly_full()) {
            (false, _) => (Grade::Fault, " History is not written. Make room."),
            (true, true) => (Grade::Warning, " Make room, or set a retention."),
            (true, false) => (Grade::Fine, ""),
        };
        let (free, total) = (disk.free >> 20, disk.total >> 20);
        report.add(grade, "disk", format!("{free} of {total} MiB are free.{cure}"));
    }
    let kind = statfs(place).map(|disk| disk.f_type as u32);
    if let Some((_, flaw)) = UNFIT.iter().find(|(number, _)| kind == Ok(*number)) {
        report.add(Grade::Warning, "disk", format!("{} is on {flaw}. Use a local disk.", dir.display()));
    }
    match slowest_sync(place) {
        Ok(Some(took)) if took > SLOW_SYNC => {
            report.add(
                Grade::Warning,
                "disk",
                format!("A sync takes up to {took:.0?}, and each command waits for two."),
            );
        }
        Ok(Some(took)) => report.add(Grade::Fine, "disk", format!("A sync takes up to {took:.1?}.")),
        Ok(None) => {}
        Err(error) => {
            report.add(Grade::Fault, "disk", format!("{} cannot be written: {error}.", place.display()))
        }
    }
    check_owners(dir, report);
}

/// Of a file without a name, so that nothing is left behind. `None` where there are no such files.
fn slowest_sync(place: &Path) -> std::io::Result<Option<Duration>> {
    let mut file = match open(place, OFlags::TMPFILE | OFlags::WRONLY, Mode::WUSR) {
        Err(rustix::io::Errno::OPNOTSUPP) => return Ok(None),
        opened => std::fs::File::from(opened?),
    };
    let mut sync = |_| {
        let began = Instant::now();
        file.write_all(&[0; 4096]).and_then(|()| file.sync_data()).map(|()| began.elapsed())
    };
    (0..5).try_fold(None, |slowest: Option<Duration>, turn| Ok(slowest.max(Some(sync(turn)?))))
}

fn check_owners(dir: &Path, report: &mut Report) {
    let (Ok(own), Ok(entries)) = (dir.metadata(), dir.read_dir()) else { return };
    for (path, file) in entries.flatten().filter_map(|entry| Some((entry.path(), entry.metadata().ok()?))) {
        let is_private = path.extension().is_some_and(|ending| ending == "key" || ending == "db");
        if file.uid() != own.uid() && !path.ends_with("lost+found") {
            let cure = "Change its owner, and run commands as the host's user.";
            report.add(
                Grade::Fault,
                "data",
                format!("{} has another owner than its directory. {cure}", path.display()),
            );
        } else if is_private && file.mode() & 0o044 != 0 && own.mode() & 0o011 != 0 {
            report.add(
                Grade::Warning,
                "data",
                format!("Other users can read {}. Use chmod go-rwx.", path.display()),
            );
        }
    }
}
