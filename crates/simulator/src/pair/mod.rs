//! One node that is a pair: two hosts with the real `engine` and lease, and their arbiter.

mod arbiter;
mod faults;
mod host;
mod judge;
mod mirror;
mod network;
mod service;
mod users;
mod world;

pub use world::World;
