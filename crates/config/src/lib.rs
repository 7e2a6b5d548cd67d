//! Reads a plant file into one validated, hashed `Plant`.
//!
//! It also edits those files in place, and reads and writes tag lists. It touches nothing but files.
//! It knows no driver: each comes as `DriverRules`.
//!
//! A tree of a whole large file would take many times the memory of the plant, so files are read
//! twice. `outline` notes where each node, device, tag and alarm is written; then each is parsed by itself,
//! checked against its table in `keys`, and built. A tag with `alarms`, `interlock` or `formula` is parsed once
//! more, when the tags that those name are known.

mod alarms;
mod check;
mod device;
mod document;
mod edit;
mod encoding;
mod entry;
mod feedback;
mod fields;
mod files;
mod formula;
mod forwards;
mod groups;
mod hash;
mod hosts;
mod include;
mod interlock;
mod item;
mod keys;
mod kind;
mod linking;
mod node;
mod notifications;
mod outline;
mod pairing;
mod places;
mod plant;
mod problems;
mod references;
mod renames;
mod replication;
mod reports;
mod retention;
mod routines;
mod schema;
mod shared;
mod sign_on;
mod sources;
mod spelling;
mod syntax;
mod tag;
pub mod tag_list;
mod templates;
mod values;

pub use document::{Document, EditableSection, WrittenEntry, load};
pub use edit::{Change, Edit, Rewrite};
pub use encoding::decode_text;
pub use item::{Item, Keys, lookup};
pub use problems::{Problem, Problems};
pub use schema::schema;
pub use sources::Sources;

/// The drivers that a plant may name.
pub type Drivers<'a> = &'a [&'static dyn model::DriverRules];
