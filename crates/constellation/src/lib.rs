//! Constellation's protocols for run control, and a library for writing satellites.
//!
//! An instrument implements [`Instrument`] and hands itself to [`main`]. A controller joins a [`Group`], and talks to
//! what it finds there through [`Remote`] and [`monitor`]. The crate knows nothing of the rest of Plantward.

mod client;
mod group;
mod name;
mod publisher;
mod satellite;
mod state;
pub mod wire;

pub use client::{AskError, Remote, monitor};
pub use group::{Event, Group, Listening, MOST_HOSTS, Peer};
pub use name::{HostId, InvalidName, Name, is_run_id};
pub use rmpv::Value;
pub use satellite::{
    Context, Data, Delivery, Failure, Instrument, Outcome, Place, Reporter, Satellite, Settings, main, serve,
};
pub use state::{Role, State, Transition};
pub use wire::cdtp::{Condition, Record};
pub use wire::cmdp::Level;
