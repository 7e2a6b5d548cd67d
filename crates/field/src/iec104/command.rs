//! A station's one command: selected if it must be, executed once, and never sent again.

use codecs::iec104::{Asdu, Order, TimeTag, cause};
use model::{Timestamp, WriteResult, show_duration};
use tokio::time::Instant;

use super::link::Link;
use super::rules::{self, PULSES};
use super::station::Station;
use crate::pending::Pending;
use crate::session::{Job, Served, keys};

pub struct Flight {
    write: Pending,
    select: Option<Order>,
    execute: Order,
    has_time: bool,
    /// Whether the tag is at the command's own address.
    is_own: bool,
    stage: Stage,
}

enum Stage {
    /// The next of its orders waits for room.
    Ready,
    /// The selection, as it was sent.
    Selecting(Order, Instant),
    Selected(Order),
    Executing(Order, Instant),
}

impl Station {
    pub fn begin(&mut self, write: Pending, job: &Job) {
        self.doubted.retain(|(_, until)| *until > Instant::now());
        let orders = job.tag_of(&write).and_then(|tag| {
            let ((kind, object), settings) = (rules::command(&tag).map_err(|objection| objection.cause)?, &tag.profile.settings);
            if self.doubted.iter().any(|(doubted, _)| *doubted == object) {
                return Err(format!("The last command to ioa:{object} may still be answered, so this was not sent. Try again shortly."));
            }
            let pulse = PULSES.iter().position(|pulse| settings.text("pulse") == Some(pulse)).unwrap_or(0) as u8;
            let order = |selects| {
                Order::command(kind, (self.address, object), &write.value, pulse, selects)
                    .map_err(|takes| format!("A {kind} command takes {takes}, so {} was not sent.", write.value))
            };
            let select = (settings.bool("select") == Some(true)).then(|| order(true)).transpose()?;
            Ok((select, order(false)?, settings.bool("command_time") == Some(true), rules::address(&tag.at) == Some((object, None))))
        });
        match orders {
            Ok((select, execute, has_time, is_own)) => {
                self.flight = Some(Flight { write, select, execute, has_time, is_own, stage: Stage::Ready });
            }
            Err(reason) => write.refuse(reason),
        }
    }

    /// The link must be flushed next, with no wait in between.
    pub fn fly(&mut self, link: &mut Link, job: &Job) {
        let Some(flight) = &mut self.flight else { return };
        let timed = |order: Order| {
            if flight.has_time { order.at(TimeTag::new(Timestamp::now(), &self.zone)) } else { order }
        };
        let cleared = match (&flight.stage, link.has_room()) {
            (Stage::Selecting(..) | Stage::Executing(..), _) => return,
            (_, true) if flight.select.is_none() => job.clear(&mut flight.write),
            _ => flight.write.hindrance().map_or(Ok(()), Err),
        };
        if let Err(reason) = cleared {
            if let (Stage::Selected(selection), true) = (&mut flight.stage, link.has_room()) {
                selection.cause = cause::DEACTIVATION;
                link.send(selection);
            }
            if let Some(flight) = self.flight.take() {
                flight.write.refuse(reason);
            }
        } else if link.has_room() {
            let (order, stage): (_, fn(_, _) -> _) = match flight.select.take() {
                Some(select) => (timed(select), Stage::Selecting),
                None => (timed(flight.execute.clone()), Stage::Executing),
            };
            link.send(&order);
            flight.stage = stage(order, Instant::now());
        }
    }

    pub async fn take_answer(&mut self, asdu: &Asdu<'_>, served: &mut Served) {
        let Some(flight) = &mut self.flight else { return };
        let (Stage::Selecting(order, since) | Stage::Executing(order, since)) = &flight.stage else { return };
        if !order.is_subject_of(asdu) || (asdu.refusal().is_none() && asdu.cause != cause::CONFIRMATION) {
            return;
        }
        self.slot.count_reply(since.elapsed(), asdu.refusal().is_none());
        let (object, selects) = (order.address, matches!(flight.stage, Stage::Selecting(..)));
        let result = match asdu.refusal() {
            Some(clause) => {
                let what = if selects { "the selection of" } else { "the command to" };
                WriteResult::Refused(format!(
                    "{} refused {what} ioa:{object}: {clause}.",
                    self.slot.device.name
                ))
            }
            None if selects => return flight.stage = Stage::Selected(order.clone()),
            None => WriteResult::Confirmed,
        };
        let Some(Flight { write, is_own, .. }) = self.flight.take() else { return };
        if result == WriteResult::Confirmed && is_own && !self.reports(object) {
            served.observe_state(write.tag, write.value.clone());
        }
        served.deliver().await;
        write.finish(result).await;
    }

    pub async fn give_up_late_command(&mut self, link: &Link) {
        let patience = keys::confirm_within(&self.slot.device);
        let is_late = |flight: &mut Flight| matches!(flight.stage, Stage::Selecting(_, since) | Stage::Executing(_, since) if since.elapsed() > patience);
        let Some(Flight { write, execute, stage, .. }) = self.flight.take_if(is_late) else { return };
        self.slot.count_miss();
        // An answer names no more than the object, so a late one would pass for the next command's.
        self.doubted.push((execute.address, Instant::now() + link.timing.t1));
        let late = |what| {
            format!("{} did not confirm the {what} within {}", self.slot.device.name, show_duration(patience))
        };
        let result = match stage {
            Stage::Selecting(..) => {
                WriteResult::Refused(format!("{}, so nothing was executed.", late("selection")))
            }
            _ => {
                WriteResult::Unknown(format!("{}. Check the value before you write again.", late("command")))
            }
        };
        write.finish(result).await;
    }
}
