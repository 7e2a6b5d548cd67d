//! A raw read, which is an interrogation whose answers are listed.

use std::collections::BTreeMap;

use codecs::iec104::{Asdu, COUNTER_INTERROGATION, INTERROGATION, Order, Point, cause};
use model::{RawRow, Value};
use tokio::time::Instant;

use super::link::Link;
use super::rules;
use crate::session::{MAX_ROWS, TOP, described, keys};
use crate::workbench::Peek;

pub struct Listing {
    peek: Peek,
    station: u16,
    first: u32,
    most: usize,
    began: Instant,
    heard: Instant,
    /// The last is sent first.
    orders: Vec<Order>,
    /// The types of the interrogations that have not ended.
    open: Vec<u8>,
    points: BTreeMap<u32, Point>,
    refusal: Option<String>,
}

impl Listing {
    pub fn new(peek: Peek) -> Option<Self> {
        let (station, now) = (rules::common_address(&peek.device), Instant::now());
        let (first, most) = match rules::address(&peek.at) {
            Some((first, _)) => (first, usize::from(peek.count).min(MAX_ROWS)),
            None if peek.at == TOP => (0, MAX_ROWS),
            None => {
                peek.fail(format!("Write the first address as ioa:100, or {TOP} for all."));
                return None;
            }
        };
        let orders = vec![Order::counter_interrogation(station, false), Order::interrogation(station)];
        let open = vec![INTERROGATION, COUNTER_INTERROGATION];
        Some(Self {
            peek,
            station,
            first,
            most,
            began: now,
            heard: now,
            orders,
            open,
            points: BTreeMap::new(),
            refusal: None,
        })
    }

    pub fn pursue(&mut self, link: &mut Link) {
        while let Some(order) = self.orders.pop_if(|_| link.has_room()) {
            link.send(&order);
        }
    }

    pub fn take(&mut self, asdu: &Asdu, points: &[Point]) {
        if asdu.station != self.station {
            return;
        }
        // What a station sends unasked would keep the list open for ever.
        if !matches!(asdu.cause, cause::PERIODIC | cause::BACKGROUND | cause::SPONTANEOUS) {
            self.heard = Instant::now();
        }
        if asdu.cause == cause::TERMINATION || asdu.refusal().is_some() {
            self.open.retain(|open| *open != asdu.type_id);
        }
        if let Some(clause) = asdu.refusal().filter(|_| asdu.type_id == INTERROGATION) {
            self.refusal = Some(format!("{} refused the interrogation: {clause}.", self.peek.device.name));
        }
        for point in points.iter().filter(|point| point.address >= self.first) {
            self.points.insert(point.address, *point);
            if self.points.len() > self.most {
                self.points.pop_last();
            }
        }
    }

    /// A station need not end an interrogation, nor answer one for counters.
    pub fn is_over(&self) -> bool {
        let is_silent = self.heard.elapsed() > keys::confirm_within(&self.peek.device);
        self.open.is_empty() || is_silent || self.peek.answer.is_closed()
    }

    pub fn reply(self) {
        let rows = self.refusal.map_or_else(|| Ok(self.points.values().map(row).collect()), Err);
        self.peek.reply(self.began, rows);
    }
}

fn row(point: &Point) -> RawRow {
    let (kind, value_type) = point.kind();
    let row = described(
        format!("ioa:{}", point.address),
        &point.address.to_string(),
        value_type,
        point.value(value_type),
    );
    RawRow { keys: vec![("description", Value::text(kind))], ..row }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use model::Device;

    use super::*;

    #[tokio::test(start_paused = true)]
    async fn cyclic_data_does_not_keep_an_unended_interrogation_open() {
        let device = Device {
            name: "station".parse().unwrap(),
            node: "main".parse().unwrap(),
            driver: "iec104",
            tells_of_changes: true,
            address: String::new(),
            poll: Duration::from_secs(1),
            timeout: Duration::from_secs(1),
            description: String::new(),
            settings: Default::default(),
        };
        let (answer, _answered) = tokio::sync::oneshot::channel();
        let mut listing = Listing::new(Peek { device, at: TOP.into(), count: 1, pki: None, answer }).unwrap();
        let cyclic = Asdu::read(&[13, 0, cause::PERIODIC, 0, 1, 0]).unwrap();
        for is_over in [false, true] {
            tokio::time::advance(Duration::from_secs(3)).await;
            listing.take(&cyclic, &[]);
            assert_eq!(listing.is_over(), is_over);
        }
    }
}
