//! The lease of a pair, and what must reach the standby before a command goes on.
//!
//! A lease takes two votes of three: a host's own, and its peer's or the arbiter's. `docs/pair-protocol.md` has the
//! rules, and why they hold.

mod elector;
mod escort;
mod messages;
mod registers;
#[cfg(test)]
mod tests;
mod voter;

pub use elector::{Deed, Elector, Memory, Terms, Third};
pub use escort::Escort;
pub use messages::*;
pub use registers::{BLOCK_BYTES, Registers};
pub use voter::Voter;
