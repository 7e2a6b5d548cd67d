//! Modbus TCP, RTU on a serial port, and RTU over TCP.
//!
//! One `Client` task serves a `Line` and the `Unit`s on it. A unit's tags are `Point`s, gathered into a
//! `Group` for each poll rate and merged into `Block`s, each of which is one read.

mod address;
mod block;
mod client;
mod connection;
mod failure;
mod framing;
mod group;
mod keys;
mod lease;
mod line;
mod options;
mod pdu;
mod peeking;
mod point;
mod reading;
mod rules;
mod schedule;
#[cfg(test)]
mod tests;
mod unit;
mod writing;

use std::sync::Arc;

use model::Device;

use crate::channel::Channel;
use crate::driver::{Driver, Task};
use crate::workbench::Peek;
use client::Client;
pub use lease::LeaseRegisters;
use line::{Dial, Line};
use options::{LineOptions, UnitOptions};

pub(crate) static TCP: Modbus = Modbus { kind: Kind::Tcp, dial: line::dial };
pub(crate) static RTU: Modbus = Modbus { kind: Kind::Rtu, dial: line::dial };
pub(crate) static RTU_OVER_TCP: Modbus = Modbus { kind: Kind::RtuOverTcp, dial: line::dial };

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Kind {
    Tcp,
    Rtu,
    RtuOverTcp,
}

impl Kind {
    fn name(self) -> &'static str {
        match self {
            Self::Tcp => "modbus-tcp",
            Self::Rtu => "modbus-rtu",
            Self::RtuOverTcp => "modbus-rtu-tcp",
        }
    }
}

pub(crate) struct Modbus {
    kind: Kind,
    dial: Dial,
}

impl Driver for Modbus {
    fn channel_key(&self, device: &Device) -> String {
        format!("{:?}", LineOptions::of(self.kind, device))
    }

    fn serve(&self, channel: Arc<Channel>, takes_over: bool) -> Task<()> {
        let mut line =
            Line::new(LineOptions::of(self.kind, &channel.assignment().slots[0].device), self.dial);
        line.tap = Arc::clone(&channel.tap);
        Box::pin(Client::run(channel, line, takes_over))
    }

    fn peek_alone(&self, peek: Peek) -> Task<()> {
        let mut line = Line::new(LineOptions::of(self.kind, &peek.device), self.dial);
        line.patience = peek.device.timeout;
        Box::pin(async move { peeking::alone(&mut line, peek).await })
    }

    fn unit(&self, device: &Device) -> u32 {
        UnitOptions::of(self.kind, device).id.into()
    }
}
