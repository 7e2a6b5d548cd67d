#![cfg(test)]

mod checkpoints;
mod gateways;
mod leaders;
mod rig;
