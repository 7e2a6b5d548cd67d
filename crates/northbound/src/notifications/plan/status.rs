//! How notifications stand, for the API and for the host's alarm.

use std::cmp::Reverse;

use model::{ChannelState, ChannelStatus, MessageState, MessageStatus, NotificationStatus, Timestamp};

use super::lane::Lane;
use super::mailbox::{Mailbox, Receipt};
use super::pace::Rate;
use super::post::to_whom;
use super::{Address, Moment, Planner};

/// The host's alarm stands at least so long, and so cannot chatter.
const MIN_TROUBLE: i64 = 30_000;
const MAX_RECENT: usize = 50;

impl Planner {
    /// `other` is a trouble that the planner cannot know of.
    pub fn trouble(&mut self, now: Moment, other: Option<String>) -> Option<String> {
        let faults = self.lanes.iter().filter_map(|(name, lane)| {
            Some(format!("The channel {name} cannot be used. {}", lane.fault.as_ref()?.1))
        });
        let failures = self.mailboxes.iter().filter_map(|(address, mailbox)| {
            let cause = mailbox.trouble.as_ref()?;
            Some(format!("The channel {} does not deliver{}. {cause}", address.0, to_whom(address)))
        });
        let mut all = other.into_iter().chain(faults).chain(failures);
        let found = all.next().map(|first| match all.count() {
            0 => first,
            more => format!("{first} The notifications page shows {more} more."),
        });
        self.trouble = match (found, self.trouble.take()) {
            (Some(found), before) => Some((found, before.map_or(now.steady, |(_, since)| since))),
            (None, before) => before.filter(|(_, since)| now.steady < since + MIN_TROUBLE),
        };
        self.trouble.as_ref().map(|(sentence, _)| sentence.clone())
    }

    pub fn status(&self, now: Moment) -> NotificationStatus {
        let channels = self.lanes.values().map(|lane| self.channel_status(now, lane)).collect();
        NotificationStatus { channels, escalating: self.escalations.len(), ..NotificationStatus::default() }
    }

    pub(super) fn mailboxes_of(&self, channel: &str) -> impl Iterator<Item = (&Address, &Mailbox)> {
        let from_first = self.mailboxes.range((channel.to_owned(), String::new())..);
        from_first.take_while(move |((name, _), _)| name == channel)
    }

    fn channel_status(&self, now: Moment, lane: &Lane) -> ChannelStatus {
        let (channel, name) = (&lane.channel, lane.channel.name.as_str());
        let mailboxes = || self.mailboxes_of(name).map(|(_, mailbox)| mailbox);
        let free_at = self.held_until(name).max(lane.allowance.ready_at(Rate::of_service(channel.kind)));
        let (mut waiting, mut recent) = (Vec::new(), Vec::new());
        for ((_, to), mailbox) in self.mailboxes_of(name) {
            let wait =
                mailbox.due(Rate::of_recipient(channel)).map(|due| (due.max(free_at) - now.steady).max(0));
            waiting.extend(mailbox.waiting().map(|message| MessageStatus {
                next_attempt: wait.map(|wait| Timestamp(now.wall.0 + wait)),
                finished: None,
                ..Receipt::new(message.clone(), MessageState::Waiting, now).status(to)
            }));
            recent.extend(mailbox.recent.iter().map(|receipt| receipt.status(to)));
        }
        waiting.sort_by_key(|message| message.id);
        recent.sort_by_key(|message| Reverse((message.finished, message.id)));
        recent.truncate(MAX_RECENT);

        let last_delivery = mailboxes().filter_map(|mailbox| mailbox.last_delivery).max().map(Timestamp);
        let last_error = mailboxes().filter_map(|mailbox| mailbox.last_error.clone()).max();
        let is_failing = lane.fault.is_some() || mailboxes().any(|mailbox| mailbox.is_failing);
        ChannelStatus {
            name: channel.name.clone(),
            kind: channel.kind,
            description: channel.description.clone(),
            state: channel_state(is_failing, last_delivery),
            recipients: lane.recipients.keys().filter(|to| !to.is_empty()).cloned().collect(),
            last_delivery,
            last_error: lane.fault.clone().or(last_error.map(|(time, cause)| (Timestamp(time), cause))),
            waiting,
            recent,
        }
    }
}

pub fn channel_state(is_failing: bool, last_delivery: Option<Timestamp>) -> ChannelState {
    match (is_failing, last_delivery) {
        (true, _) => ChannelState::Failing,
        (false, Some(_)) => ChannelState::Working,
        (false, None) => ChannelState::Untried,
    }
}

impl Receipt {
    pub fn status(&self, to: &str) -> MessageStatus {
        MessageStatus {
            id: self.id,
            to: to.into(),
            subject: self.subject.clone(),
            alarms: self.alarms,
            state: self.state,
            created: Timestamp(self.created),
            attempts: self.attempts,
            next_attempt: None,
            finished: Some(Timestamp(self.finished)),
            error: self.error.clone(),
        }
    }
}
