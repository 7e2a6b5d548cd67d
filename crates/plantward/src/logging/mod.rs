//! Where the log goes. Whoever logs only puts a line into each sink's queue, and never waits.

mod file;
mod levels;
mod line;
mod options;
mod sink;
mod subscriber;
mod syslog;
mod terminal;

use std::backtrace::{Backtrace, BacktraceStatus};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use anyhow::Result;
use model::{LogLevel, LogLevels, LogPart, Logs, SinkHealth};
use parking_lot::Mutex;

use file::RotatingFile;
use line::Line;
pub use options::LogOptions;
use sink::Sink;
use syslog::Syslog;
use terminal::Terminal;

const EXIT_PATIENCE: Duration = Duration::from_secs(2);

static SINKS: OnceLock<Vec<Arc<Sink>>> = OnceLock::new();

/// Dropping it gives the sinks a last moment to write what waits.
pub struct Logging(());

/// Call it once.
pub fn start(options: &LogOptions) -> Result<Logging> {
    let format = options.log_format;
    let syslog = options.syslog.clone().map(|server| Syslog::new(server, options)).transpose()?;
    let open = |path| RotatingFile::open(path, options.log_file_size, options.log_files_kept, format);
    let file = options.log_file.clone().map(open).transpose()?;
    let mut sinks = vec![Sink::start("terminal", Terminal::open(format)?)?];
    sinks.extend(file.map(|file| Sink::start("file", file)).transpose()?);
    sinks.extend(syslog.map(|syslog| Sink::start("syslog", syslog)).transpose()?);
    SINKS.get_or_init(|| sinks);

    levels::change(&mut |levels| *levels = options.log_level);
    tracing::subscriber::set_global_default(subscriber::ToSinks)?;
    // The usual hook writes to standard error itself, and would hang on a pipe that nobody reads.
    std::panic::set_hook(Box::new(|panic| {
        let (thread, trace) = (std::thread::current(), Backtrace::capture());
        let trace =
            if trace.status() == BacktraceStatus::Captured { trace.to_string() } else { String::new() };
        tracing::error!("The thread {} {panic}\n{trace}", thread.name().unwrap_or("without a name"));
    }));
    Ok(Logging(()))
}

impl Logging {
    /// Logs the error with which the process ends. Standard error shows it as any command's.
    pub fn end_with(self, error: String) {
        let line = Line::new(LogLevel::Error, LogPart::Host, String::new());
        publish(Line { message: error.trim_end().into(), is_last_word: true, ..line });
    }
}

impl Drop for Logging {
    fn drop(&mut self) {
        let deadline = Instant::now() + EXIT_PATIENCE;
        // The terminal is first in the list and so last here, to tell what the others have lost.
        for sink in sinks().iter().rev() {
            let lost = sink.drain(deadline);
            if lost > 0 {
                let text = format!("The log's {} did not take its last {lost} lines.", sink.name);
                publish(Line::new(LogLevel::Warn, LogPart::Host, text));
            }
        }
    }
}

fn sinks() -> &'static [Arc<Sink>] {
    SINKS.get().map_or(&[], Vec::as_slice)
}

fn publish(line: Line) {
    // So that lines from several threads have one order in all sinks.
    static TURN: Mutex<()> = Mutex::new(());
    let (line, _turn) = (Arc::new(line), TURN.lock());
    sinks().iter().for_each(|sink| sink.offer(line.clone()));
}

struct Control;

impl Logs for Control {
    fn levels(&self) -> LogLevels {
        levels::current()
    }

    fn change_levels(&self, change: &mut dyn FnMut(&mut LogLevels)) {
        levels::change(change);
    }

    fn sinks(&self) -> Vec<SinkHealth> {
        sinks().iter().map(|sink| sink.health()).collect()
    }
}

pub fn control() -> Arc<dyn Logs> {
    Arc::new(Control)
}
