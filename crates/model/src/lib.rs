//! The words of Plantward as types, shared by every other crate.
//!
//! This crate depends on nothing of ours and opens no file or socket. The middle crates never import
//! each other, so whatever passes between two of them is defined here.

// `words!` names this crate as the others do.
extern crate self as model;

mod account;
mod alarm;
mod alarm_status;
mod automation;
mod calculation;
mod calendar;
mod certificates;
mod check;
mod command;
mod commissioning;
mod copies;
mod dependencies;
mod device;
mod drawings;
mod federation;
mod formula;
mod forward;
mod grid;
mod history;
mod hold;
mod journal;
mod lock;
mod log;
mod name;
mod notification;
mod pair;
mod plant;
mod plant_versions;
mod replication;
mod report;
mod retention;
mod revision;
mod sample;
mod scaling;
mod settings;
mod system_alarm;
mod tag;
mod time;
mod tree;
mod trend;
mod value;
mod wording;
mod words;
mod zone;

pub use account::*;
pub use alarm::*;
pub use alarm_status::*;
pub use automation::*;
pub use calculation::*;
pub use calendar::*;
pub use certificates::*;
pub use check::*;
pub use command::*;
pub use commissioning::*;
pub use copies::*;
pub use dependencies::*;
pub use device::*;
pub use drawings::*;
pub use federation::*;
pub use formula::*;
pub use forward::*;
pub use grid::*;
pub use history::*;
pub use hold::*;
pub use journal::*;
pub use lock::*;
pub use log::*;
pub use name::*;
pub use notification::*;
pub use pair::*;
pub use plant::*;
pub use plant_versions::*;
pub use replication::*;
pub use report::*;
pub use retention::*;
pub use revision::*;
pub use sample::*;
pub use scaling::*;
#[doc(hidden)]
pub use serde;
pub use settings::*;
pub use system_alarm::*;
pub use tag::*;
pub use time::*;
pub use tree::*;
pub use trend::*;
pub use value::*;
pub use wording::counted;
pub use words::UnknownWord;
pub use zone::*;
