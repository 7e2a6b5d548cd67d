//! The jobs that change a device: writes and heartbeats. No request here is ever sent twice.

use std::sync::Arc;

use model::WriteResult;
use tokio::time::Instant;

use super::address::Span;
use super::client::Client;
use super::failure::{Failure, explain_exception};
use super::options::UnitOptions;
use super::pdu::{Exception, Request};
use super::point::Change;
use crate::pending::Pending;

/// The most that a signed register holds, so the PLC may declare it either way.
const HIGHEST_BEAT: u16 = 32_767;

/// Why a write was not confirmed.
enum Unconfirmed {
    NotSent(String),
    Exception(Request, Exception),
    Failed(Request, Failure),
}

fn coil_request(options: &UnitOptions, at: u16, on: bool) -> Request {
    if options.always_fc15 { Request::WriteCoils { at, on } } else { Request::WriteCoil { at, on } }
}

fn register_request(options: &UnitOptions, at: u16, bytes: &[u8]) -> Request {
    match bytes.try_into() {
        Ok(bytes) if !options.always_fc16 => Request::WriteRegister { at, bytes },
        _ => Request::WriteRegisters { at, bytes: bytes.into() },
    }
}

impl Client {
    pub(super) async fn write_next(&mut self) {
        // The write stays in the queue meanwhile, where its deadline and a loss can reach it.
        if let Err(cause) = self.line.prepare(true).await {
            return self.take_unreachable(cause).await;
        }
        let now = Instant::now();
        let Some((unit, mut write)) = self.channel.take_write(|slot| {
            let position = self.units.iter().position(|unit| Arc::ptr_eq(&unit.slot, slot));
            position.filter(|unit| self.units[*unit].is_sound() && self.units[*unit].ready_at <= now)
        }) else {
            return;
        };
        let Some(point) = self.units[unit].point(write.tag) else {
            let reason = format!("{} has no such tag.", write.slot.device.name);
            return write.refuse(reason);
        };
        let outcome = match point.encode(&write.value) {
            Ok(change) => self.make(unit, &mut write, point.span, change).await,
            Err(reason) => Err(Unconfirmed::NotSent(reason)),
        };
        let result = outcome.as_ref().err().map_or(WriteResult::Confirmed, |why| self.judge(unit, why));
        if !matches!(result, WriteResult::Refused(_)) && !self.units[unit].read_back.contains(&point) {
            self.units[unit].read_back.push(point);
        }
        write.finish(result).await;
        if let Err(why) = outcome {
            self.take_unconfirmed(unit, why).await;
        }
    }

    async fn make(
        &mut self,
        unit: usize,
        write: &mut Pending,
        span: Span,
        change: Change,
    ) -> Result<(), Unconfirmed> {
        let options = &self.units[unit].options;
        let request = match change {
            Change::Coil(on) => coil_request(options, span.start, on),
            Change::Registers(bytes) => register_request(options, span.start, &bytes),
            Change::Bit { mask, on } => return self.write_bit(unit, write, span, mask, on).await,
        };
        self.send_write(unit, write, request).await
    }

    async fn write_bit(
        &mut self,
        unit: usize,
        write: &mut Pending,
        span: Span,
        mask: u16,
        on: bool,
    ) -> Result<(), Unconfirmed> {
        let (keep, set) = (!mask, if on { mask } else { 0 });
        if self.units[unit].options.mask_write {
            match self.send_write(unit, write, Request::MaskWrite { at: span.start, keep, set }).await {
                // Devices that lack the function say so with any of these.
                Err(Unconfirmed::Exception(
                    _,
                    Exception::ILLEGAL_FUNCTION | Exception::ILLEGAL_ADDRESS | Exception::ILLEGAL_VALUE,
                )) => {}
                outcome => return outcome,
            }
        }
        let read = Request::Read(span);
        let old = match self.read(unit, &read).await {
            Ok(Ok(())) => self.line.data().iter().fold(0, |word, byte| word << 8 | u16::from(*byte)),
            Ok(Err(exception)) => return Err(Unconfirmed::Exception(read, exception)),
            Err(failure) => return Err(Unconfirmed::Failed(read, failure)),
        };
        let request =
            register_request(&self.units[unit].options, span.start, &(old & keep | set).to_be_bytes());
        if let Err(cause) = self.line.prepare(true).await {
            return Err(Unconfirmed::Failed(request, Failure::Unreachable(cause)));
        }
        self.send_write(unit, write, request).await?;
        self.units[unit].options.mask_write = false;
        Ok(())
    }

    async fn send_write(
        &mut self,
        unit: usize,
        write: &mut Pending,
        request: Request,
    ) -> Result<(), Unconfirmed> {
        write.clear_to_send(&self.channel.wire).map_err(Unconfirmed::NotSent)?;
        self.send(unit, request).await
    }

    async fn send(&mut self, unit: usize, request: Request) -> Result<(), Unconfirmed> {
        match self.exchange(unit, &request).await {
            Ok(Ok(())) => Ok(()),
            Ok(Err(exception)) => Err(Unconfirmed::Exception(request, exception)),
            Err(failure) => Err(Unconfirmed::Failed(request, failure)),
        }
    }

    fn judge(&self, unit: usize, why: &Unconfirmed) -> WriteResult {
        let (cause, may_have_happened) = match why {
            Unconfirmed::NotSent(reason) => return WriteResult::Refused(reason.clone()),
            Unconfirmed::Exception(request, exception) => (
                explain_exception(&self.units[unit].slot.device.name, request, *exception),
                request.is_write() && !exception.rules_out_a_write(),
            ),
            Unconfirmed::Failed(request, failure) => {
                (self.explain(unit, request, failure), request.is_write() && !failure.rules_out_a_write())
            }
        };
        if may_have_happened {
            WriteResult::Unknown(format!("{cause} The write may have happened, so check the value first."))
        } else {
            WriteResult::Refused(cause)
        }
    }

    async fn take_unconfirmed(&mut self, unit: usize, why: Unconfirmed) {
        let slot = &self.units[unit].slot;
        match why {
            Unconfirmed::NotSent(_) => {}
            Unconfirmed::Exception(request, exception) => {
                slot.note_error(explain_exception(&slot.device.name, &request, exception));
            }
            Unconfirmed::Failed(request, failure) => self.take_failure(unit, &request, failure).await,
        }
    }

    pub(super) async fn beat(&mut self, position: usize) {
        if let Err(cause) = self.line.prepare(true).await {
            return self.take_unreachable(cause).await;
        }
        let unit = &mut self.units[position];
        let Some(heartbeat) = unit.heartbeat.as_mut().filter(|_| !unit.slot.is_retired()) else { return };
        if !self.channel.fence.is_open() {
            return heartbeat.due = Instant::now() + unit.options.heartbeat_every;
        }
        let at = heartbeat.address.number;
        let request = if heartbeat.address.table.holds_bits() {
            heartbeat.count ^= 1;
            coil_request(&unit.options, at, heartbeat.count == 1)
        } else {
            heartbeat.count = heartbeat.count % HIGHEST_BEAT + 1;
            register_request(&unit.options, at, &heartbeat.count.to_be_bytes())
        };
        let outcome = self.send(position, request).await;
        let unit = &mut self.units[position];
        if let Some(heartbeat) = &mut unit.heartbeat {
            // Counted from the reply, so that on a slow line there is time for other jobs.
            heartbeat.due = Instant::now() + unit.options.heartbeat_every;
        }
        if let Err(why) = outcome {
            self.take_unconfirmed(position, why).await;
        }
    }
}
