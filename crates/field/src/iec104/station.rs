//! One common address: which tags its objects feed, and when it is interrogated.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use codecs::iec104::{Asdu, CLOCK_SYNC, INTERROGATION, Measure, Order, Point, TimeTag, cause};
use model::{Fault, Fence, Occasion, TagId, Timestamp, Value, ValueType, Zone};
use tokio::time::Instant;

use super::command::Flight;
use super::link::Link;
use super::rules;
use crate::session::Served;
use crate::slot::Slot;

/// After a general interrogation that was refused or not answered.
const RETRY: Duration = Duration::from_secs(3);

struct Target {
    tag: TagId,
    value_type: ValueType,
    bit: Option<u8>,
}

#[derive(Default)]
struct Object {
    targets: Vec<Target>,
    is_reported: bool,
}

pub struct Station {
    pub slot: Arc<Slot>,
    pub address: u16,
    pub zone: Zone,
    pub flight: Option<Flight>,
    /// Objects whose last command got no answer, and until when a late one may come.
    pub doubted: Vec<(u32, Instant)>,
    objects: HashMap<u32, Object>,
    clock_sync: Option<Instant>,
    interrogation: Option<Instant>,
    freeze: Option<Instant>,
    counters: Option<Instant>,
    /// When a general interrogation was sent that is not confirmed.
    asked: Option<Instant>,
}

impl Station {
    pub fn new(served: &Served, read_only: bool) -> Self {
        let (device, now) = (&served.slot.device, Instant::now());
        let mut objects = HashMap::<_, Object>::new();
        for (id, tag) in &served.tags {
            if let Some((object, bit)) = rules::address(&tag.at) {
                objects.entry(object).or_default().targets.push(Target {
                    tag: *id,
                    value_type: tag.profile.value_type,
                    bit,
                });
            }
        }
        let (has_tags, settings) = (!objects.is_empty(), &device.settings);
        let counters =
            (has_tags && settings.duration("counters_every") != Some(Duration::ZERO)).then_some(now);
        Self {
            slot: served.slot.clone(),
            address: rules::common_address(device),
            zone: rules::zone(device),
            flight: None,
            doubted: Vec::new(),
            objects,
            clock_sync: settings.duration("clock_sync_every").filter(|_| !read_only).map(|_| now),
            interrogation: Some(now),
            freeze: counters.filter(|_| !read_only && settings.bool("counter_freeze") == Some(true)),
            counters,
            asked: None,
        }
    }

    /// Whether the station has sent a value of `object`, so that it is more than a command's address.
    pub fn reports(&self, object: u32) -> bool {
        self.objects.get(&object).is_some_and(|object| object.is_reported)
    }

    /// Sends what is due, as far as there is room.
    pub fn pursue(&mut self, link: &mut Link, fence: &Fence) {
        let (now, settings) = (Instant::now(), &self.slot.device.settings);
        let is_due = |due: &mut Option<Instant>, key, usual_minutes, link: &Link| {
            let is_due = link.has_room() && due.is_some_and(|due| due <= now);
            if is_due {
                let every = settings.duration(key).unwrap_or(Duration::from_mins(usual_minutes));
                *due = (!every.is_zero()).then(|| now + every);
            }
            is_due
        };
        if is_due(&mut self.clock_sync, "clock_sync_every", 0, link) && fence.is_open() {
            link.send(&Order::clock_sync(self.address, TimeTag::new(Timestamp::now(), &self.zone)));
        }
        if is_due(&mut self.interrogation, "interrogate_every", 15, link) {
            link.send(&Order::interrogation(self.address));
            self.asked.get_or_insert(now);
        }
        for (due, freezes) in [(&mut self.freeze, true), (&mut self.counters, false)] {
            if is_due(due, "counters_every", 1, link) && (!freezes || fence.is_open()) {
                link.send(&Order::counter_interrogation(self.address, freezes));
            }
        }
    }

    /// The cause, if the station has not answered although the link works.
    pub fn silence(&mut self, t1: Duration) -> Option<String> {
        self.asked.take_if(|since| since.elapsed() > t1)?;
        self.interrogation = Some(Instant::now() + RETRY);
        Some(format!(
            "{} does not answer a general interrogation. Check common_address = {}.",
            self.slot.device.name, self.address
        ))
    }

    /// The error is why the station is lost.
    pub fn take(&mut self, asdu: &Asdu, points: &[Point], served: &mut Served) -> Result<(), String> {
        let (name, now) = (&self.slot.device.name, Instant::now());
        if asdu.type_id == INTERROGATION {
            self.asked = None;
        }
        match (asdu.refusal(), asdu.type_id) {
            (Some(_), _) if asdu.cause == cause::UNKNOWN_STATION => {
                self.interrogation = Some(now + RETRY);
                return Err(format!(
                    "The station of {name} does not have the common address {}. Check common_address.",
                    self.address
                ));
            }
            (Some(clause), INTERROGATION) => {
                self.interrogation = Some(now + RETRY);
                self.slot.note_error(format!("{name} refused a general interrogation: {clause}."));
            }
            (Some(clause), CLOCK_SYNC) => {
                self.slot.note_error(format!("{name} refused to set its clock: {clause}."))
            }
            _ if asdu.tells_of_restart() => {
                self.interrogation = Some(now);
                for due in [&mut self.clock_sync, &mut self.counters] {
                    *due = due.map(|_| now);
                }
            }
            _ => {}
        }
        served.hear();
        let is_event = matches!(
            asdu.cause,
            cause::SPONTANEOUS | cause::AFTER_REMOTE_COMMAND | cause::AFTER_LOCAL_COMMAND
        );
        for point in points {
            let Some(object) = self.objects.get_mut(&point.address) else { continue };
            object.is_reported = true;
            let time = point.time.and_then(|time| time.moment(&self.zone));
            for target in &object.targets {
                // A bitstring's event is none for the bits that stay.
                let occasion =
                    if is_event && target.bit.is_none() { Occasion::Event } else { Occasion::State };
                served.observe(target.tag, target.value(point), point.quality, time, occasion);
            }
        }
        Ok(())
    }
}

impl Target {
    fn value(&self, point: &Point) -> Value {
        match (self.bit, point.measure) {
            (None, _) => point.value(self.value_type),
            (Some(bit), Measure::Bits(bits)) => {
                Point { measure: Measure::Single(bits >> bit & 1 == 1), ..*point }.value(ValueType::Bool)
            }
            _ => Value::Missing(Fault::WrongType),
        }
    }
}
