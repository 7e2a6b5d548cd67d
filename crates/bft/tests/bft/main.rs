mod checkpoints;
mod gateways;
mod leaders;
mod rig;
