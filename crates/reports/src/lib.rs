//! History as files: exports, and reports that are made on a schedule, saved and mailed.
//!
//! It reads history and sends mail only through traits, and writes nothing but its own directory and an
//! xlsx export's temporary files.

mod export;
mod figures;
mod schedule;
mod sheet;
#[cfg(test)]
mod test_history;

pub use export::write_export;
pub use schedule::{Scheduler, Surroundings};
