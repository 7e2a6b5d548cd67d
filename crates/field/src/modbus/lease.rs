//! The registers in which a pair keeps its life signs, over a connection of their own.

use std::time::Duration;

use model::{Device, Name, Pairing};

use super::address::{Span, Table};
use super::failure::explain_exception;
use super::line::{self, Line};
use super::options::{LineOptions, UnitOptions};
use super::pdu::Request;
use super::{Kind, RTU_OVER_TCP};

pub struct LeaseRegisters {
    device: Name,
    line: Line,
    options: UnitOptions,
    first: u16,
}

impl LeaseRegisters {
    /// A reply that takes longer than `patience` is of no use.
    pub fn new(device: &Device, first: u16, patience: Duration) -> Self {
        let kind = if device.driver == RTU_OVER_TCP.kind.name() { Kind::RtuOverTcp } else { Kind::Tcp };
        let mut options = LineOptions::of(kind, device);
        // A second address may be another PLC, with registers of its own.
        options.addresses.truncate(1);
        let mut line = Line::new(options, line::dial);
        line.patience = patience;
        let options = UnitOptions { timeout: patience, ..UnitOptions::of(kind, device) };
        Self { device: device.name.clone(), line, options, first }
    }

    /// Writes `bytes` at so many registers after the first, if given, and then reads all. The error is sentences.
    pub async fn exchange(&mut self, write: Option<(u16, Vec<u8>)>) -> Result<Vec<u8>, String> {
        let write = write.map(|(offset, bytes)| Request::WriteRegisters { at: self.first + offset, bytes });
        let read =
            Request::Read(Span { table: Table::Holding, start: self.first, count: Pairing::REGISTERS });
        for request in write.iter().chain([&read]) {
            if let Err(cause) = self.send(request).await {
                self.line.start_afresh();
                // The lease cannot wait for a long backoff.
                self.line.free_at = tokio::time::Instant::now();
                return Err(cause);
            }
        }
        Ok(self.line.data().to_vec())
    }

    async fn send(&mut self, request: &Request) -> Result<(), String> {
        let had_answered = self.line.has_answered();
        self.line.prepare(true).await?;
        // A device that has restarted may have lost the registers, which the caller must learn before it writes.
        if had_answered != self.line.has_answered() {
            return Err(format!("{} closed the connection.", self.device));
        }
        match self.line.exchange(&self.options, request).await {
            Ok(reply) => reply.map_err(|exception| explain_exception(&self.device, request, exception)),
            Err(failure) => Err(failure.explain(self.line.kind(), &self.device, self.options.id, request)),
        }
    }
}
