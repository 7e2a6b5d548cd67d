//! The node's channels: whom each serves, and its tests.

use std::collections::BTreeMap;

use model::{Channel, MessageState, Name, Notifications, TestRefusal, Timestamp, Zone};

use super::escalation::addresses;
use super::mailbox::Message;
use super::pace::{Allowance, Rate};
use super::post::next_id;
use super::{Address, Failure, Key, Moment, Planner};

const GONE: &str = "The plant file no longer names this channel or recipient.";

/// A channel at work.
pub struct Lane {
    pub channel: Channel,
    /// With the zone in which each reads times. A channel without recipients has the empty one.
    pub recipients: BTreeMap<String, Option<Zone>>,
    /// Since when and why its secret or its authority cannot be read.
    pub fault: Option<(Timestamp, String)>,
    pub allowance: Allowance,
    /// The message whose attempt is under way, and its recipient.
    pub in_flight: Option<(u64, String)>,
    pub test: Option<Test>,
    test_allowance: Allowance,
}

pub struct Test {
    pub to: String,
    user: Name,
    pub message: Message,
}

pub fn no_channel(name: &str) -> TestRefusal {
    TestRefusal::NoChannel(format!("This node has no channel \"{name:.64}\"."))
}

impl Planner {
    pub(super) fn open_lanes(&mut self, now: Moment, settings: &Notifications) {
        let mut old = std::mem::take(&mut self.lanes);
        for channel in settings.channels.iter().cloned() {
            let recipients =
                (!channel.kind.has_recipients()).then(|| (String::new(), None)).into_iter().collect();
            let lane = match old.remove(&channel.name) {
                Some(lane) => Lane { channel, recipients, ..lane },
                None => {
                    let (allowance, test_allowance) = Default::default();
                    Lane {
                        channel,
                        recipients,
                        fault: None,
                        allowance,
                        in_flight: None,
                        test: None,
                        test_allowance,
                    }
                }
            };
            self.lanes.insert(lane.channel.name.clone(), lane);
        }
        for route in &settings.routes {
            for (channel, to) in route.steps.iter().flat_map(addresses) {
                if let Some(lane) = self.lanes.get_mut(channel.as_str()) {
                    let zone = lane.recipients.entry(to).or_default();
                    *zone = zone.take().or_else(|| route.time_zone.clone());
                }
            }
        }
        for (name, lane) in old {
            lane.test
                .into_iter()
                .for_each(|test| self.finish_test(now, &name, test, Err(Failure::permanent(GONE))));
        }
        for (address, mut mailbox) in std::mem::take(&mut self.mailboxes) {
            if let Some(lane) = self.lane_of(&address) {
                mailbox.refresh(now, Rate::of_recipient(&lane.channel));
                self.mailboxes.insert(address, mailbox);
                continue;
            }
            while let Some(message) = mailbox.take_first() {
                let error = Some(GONE.into());
                self.finish(now, &address, Message { error, ..message }, MessageState::Failed, None);
            }
            self.unstored.insert(Key::Mailbox(address));
        }
    }

    pub(super) fn lane_of(&self, (channel, to): &Address) -> Option<&Lane> {
        self.lanes.get(channel.as_str()).filter(|lane| lane.recipients.contains_key(to))
    }

    pub fn note_faults(&mut self, now: Moment, faults: Vec<(Name, String)>) {
        for (name, lane) in &mut self.lanes {
            let cause = faults.iter().find(|(faulty, _)| faulty == name).map(|(_, cause)| cause);
            if cause != lane.fault.as_ref().map(|(_, cause)| cause) {
                lane.fault = cause.map(|cause| (now.wall, cause.clone()));
            }
        }
    }

    /// Gives the id that `Report::Tested` will carry.
    pub fn begin_test(
        &mut self,
        now: Moment,
        channel: &str,
        to: Option<&str>,
        user: Name,
    ) -> Result<u64, TestRefusal> {
        let held = (self.held_until(channel) - now.steady + 999) / 1_000;
        let lane = self.lanes.get_mut(channel).ok_or_else(|| no_channel(channel))?;
        let mut named = lane.recipients.keys().filter(|recipient| to.is_none_or(|to| to == *recipient));
        let unclear = |cause: &str| Err(TestRefusal::BadRecipient(cause.into()));
        let to = match (named.next(), named.next()) {
            (Some(recipient), None) => recipient.clone(),
            (Some(_), Some(_)) => {
                return unclear("The channel has several recipients, so `to` must name one.");
            }
            (None, _) => {
                return unclear("A test goes only to a recipient whom a route names for this channel.");
            }
        };
        if held > 0 {
            return Err(TestRefusal::Busy(format!(
                "The service asked not to be called for another {held} s."
            )));
        } else if lane.test.is_some() {
            return Err(TestRefusal::Busy("A test of this channel is under way.".into()));
        } else if lane.test_allowance.ready_at(Rate::OF_TESTS) > now.steady {
            return Err(TestRefusal::Busy("There were too many tests. Try again in a moment.".into()));
        }
        lane.test_allowance.spend(now.steady, Rate::OF_TESTS);
        let id = next_id(&mut self.last_id, now);
        lane.test = Some(Test { to, user, message: Message::new(id, now) });
        Ok(id)
    }

    pub(super) fn finish_test(
        &mut self,
        now: Moment,
        channel: &Name,
        test: Test,
        outcome: Result<(), Failure>,
    ) {
        let address = (channel.to_string(), test.to);
        if self.lane_of(&address).is_some() {
            self.mailboxes.entry(address.clone()).or_default().note_outcome(now, &outcome);
            self.unstored.insert(Key::Mailbox(address.clone()));
        }
        let state = if outcome.is_ok() { MessageState::Delivered } else { MessageState::Failed };
        let message = Message { error: outcome.err().map(|failure| failure.cause), ..test.message };
        self.finish(now, &address, message, state, Some(&test.user));
    }
}
