//! Plantward's drivers: they read and write devices, and report raw values.
//!
//! This crate knows nothing of scaling, quality, users or storage, and never blocks its thread.
//! What all drivers share is at the top: supervision, reloads, health, and the rules that make a
//! write happen at most once. A driver is one folder, and a line in `driver::DRIVERS`.

mod backoff;
mod channel;
mod driver;
mod field;
mod iec104;
mod modbus;
mod mqtt;
mod opcua_client;
mod pending;
mod s7;
mod session;
mod simulation;
mod slot;
mod socket;
mod sql;
mod stream;
mod supervisor;
mod tap;
mod workbench;

pub use driver::drivers;
pub use field::Field;
pub use modbus::LeaseRegisters;
pub use socket::{abort_sockets, tether_sockets};
pub use workbench::Workbench;
