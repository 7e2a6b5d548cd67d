//! A device's tags as monitored items, and what the server publishes of them.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use model::{Fault, Occasion, Quality, Tag, Value};
use opcua_types::{
    CreateMonitoredItemsRequest, CreateSubscriptionRequest, DataChangeFilter, DataChangeNotification,
    DataChangeTrigger, DataValue, DeleteMonitoredItemsRequest, DeleteSubscriptionsRequest, ExtensionObject,
    MonitoredItemCreateRequest, MonitoringMode, MonitoringParameters, PublishRequest, PublishResponse,
    ReadValueId, StatusChangeNotification, StatusCode, SubscriptionAcknowledgement, TimestampsToReturn,
    Variant,
};
use tokio::sync::mpsc;
use tokio::time::Instant;
use transport::ua;

use super::session::{Session, ask, said};
use crate::session::Served;

const PUBLISH_EVERY: Duration = Duration::from_millis(100);
const KEEP_ALIVE_COUNT: u32 = 10;
const QUEUE: u32 = 10;
const ITEMS_PER_REQUEST: usize = 500;
/// For nodes that the server refused.
const RETRIES: std::ops::RangeInclusive<Duration> = Duration::from_secs(1)..=Duration::from_secs(30);

pub struct Subscriptions {
    all: Vec<Subscription>,
    /// Positions among the device's tags, which are also their handles.
    waiting: VecDeque<usize>,
    refused: Vec<usize>,
    /// By position: the last item that was made for it.
    items: Vec<Option<Item>>,
    retry: (Instant, Duration),
    per_request: usize,
    takes_filters: bool,
}

#[derive(Clone, Copy)]
struct Item {
    /// A position in `all`.
    subscription: usize,
    id: u32,
}

struct Subscription {
    id: u32,
    items: usize,
    next_number: Option<u32>,
    heard: Instant,
    patience: Duration,
}

/// Keeps one request out. It waits while `published` is full, and the server then holds the values.
pub async fn publish(session: Arc<Session>, published: mpsc::Sender<Result<PublishResponse, StatusCode>>) {
    let mut acknowledgement = None;
    loop {
        let subscription_acknowledgements = Some(acknowledgement.take().into_iter().collect());
        let response =
            ask!(session, Duration::from_mins(10), Publish, PublishRequest { subscription_acknowledgements });
        if let Ok(PublishResponse { subscription_id, notification_message: message, .. }) = &response {
            let has_data = message.notification_data.as_ref().is_some_and(|data| !data.is_empty());
            acknowledgement = has_data.then_some(SubscriptionAcknowledgement {
                subscription_id: *subscription_id,
                sequence_number: message.sequence_number,
            });
        }
        let has_failed = response.is_err();
        if published.send(response).await.is_err() || has_failed {
            return;
        }
    }
}

impl Subscriptions {
    /// There is always one, so that the request that is out is never refused. `before` are deleted.
    pub async fn new(session: &Session, served: &Served, before: Option<Self>) -> Result<Self, StatusCode> {
        let (waiting, retry) = ((0..served.tags.len()).collect(), (Instant::now(), *RETRIES.start()));
        let mut new = Self {
            all: Vec::new(),
            waiting,
            refused: Vec::new(),
            items: vec![None; served.tags.len()],
            retry,
            per_request: ITEMS_PER_REQUEST,
            takes_filters: true,
        };
        new.add(session, served).await?;
        if let Some(before) = before {
            let subscription_ids = Some(before.all.iter().map(|old| old.id).collect());
            ask!(
                session,
                session.patience,
                DeleteSubscriptions,
                DeleteSubscriptionsRequest { subscription_ids }
            )?;
        }
        Ok(new)
    }

    async fn add(&mut self, session: &Session, served: &Served) -> Result<(), StatusCode> {
        let polls = served.tags.iter().filter_map(|(_, tag)| tag.profile.poll);
        let interval = polls.fold(PUBLISH_EVERY.min(served.slot.device.poll), Duration::min);
        let created = ask!(
            session,
            session.patience,
            CreateSubscription,
            CreateSubscriptionRequest {
                requested_publishing_interval: interval.as_millis() as f64,
                requested_lifetime_count: (60_000 / interval.as_millis().max(1)) as u32,
                requested_max_keep_alive_count: KEEP_ALIVE_COUNT,
                max_notifications_per_publish: 10_000,
                publishing_enabled: true,
                priority: 0,
            }
        )?;
        let keep_alive =
            keep_alive(created.revised_publishing_interval, created.revised_max_keep_alive_count);
        self.all.push(Subscription {
            id: created.subscription_id,
            items: 0,
            next_number: None,
            heard: Instant::now(),
            patience: keep_alive * 2 + session.patience,
        });
        served.slot.health().reads_per_poll = self.all.len();
        Ok(())
    }

    pub fn has_work(&mut self) -> bool {
        if self.waiting.is_empty() && !self.refused.is_empty() && Instant::now() >= self.retry.0 {
            self.waiting.extend(self.refused.drain(..));
            self.retry = (Instant::now() + self.retry.1, (self.retry.1 * 2).min(*RETRIES.end()));
        }
        !self.waiting.is_empty()
    }

    pub fn is_silent(&self) -> bool {
        self.all.iter().any(|subscription| subscription.heard.elapsed() > subscription.patience)
    }

    /// Sends one request, so that values and writes get their turn while many items are made.
    pub async fn monitor_some(&mut self, session: &Session, served: &mut Served) -> Result<(), StatusCode> {
        if self.delete_superseded(session).await? {
            return Ok(());
        }
        let most = served.slot.device.settings.integer("items_per_subscription").unwrap_or(10_000) as usize;
        if self.all.last().is_none_or(|last| last.items >= most) {
            self.add(session, served).await?;
        }
        let last = self.all.len() - 1;
        let count = self.waiting.len().min(self.per_request).min(most - self.all[last].items);
        let (mut positions, mut items) = (Vec::new(), Vec::new());
        for position in self.waiting.drain(..count).collect::<Vec<_>>() {
            match self.item(session, served, position) {
                Ok(item) => {
                    positions.push(position);
                    items.push(item);
                }
                Err(sentence) => self.refuse(position, served, Fault::IllegalAddress, sentence),
            }
        }
        if items.is_empty() {
            return Ok(());
        }
        let request = ask!(
            session,
            session.patience,
            CreateMonitoredItems,
            CreateMonitoredItemsRequest {
                subscription_id: self.all[last].id,
                timestamps_to_return: TimestampsToReturn::Both,
                items_to_create: Some(items),
            }
        );
        let results = match request {
            Err(StatusCode::BadTooManyOperations) if positions.len() > 1 => {
                self.per_request = positions.len() / 2;
                self.waiting.extend(positions);
                return Ok(());
            }
            other => other?
                .results
                .filter(|results| results.len() == positions.len())
                .ok_or(StatusCode::BadUnknownResponse)?,
        };
        let had_filter = self.takes_filters;
        for (position, result) in positions.into_iter().zip(results) {
            match result.status_code {
                status if !status.is_bad() => {
                    self.all[last].items += 1;
                    self.items[position] = Some(Item { subscription: last, id: result.monitored_item_id });
                }
                status if had_filter && status.to_string().contains("Filter") => {
                    self.takes_filters = false;
                    self.waiting.push_back(position);
                }
                status => {
                    let cure = if status == StatusCode::BadTooManyMonitoredItems {
                        " Lower items_per_subscription."
                    } else {
                        ""
                    };
                    let fault = if status == StatusCode::BadNodeIdUnknown {
                        Fault::IllegalAddress
                    } else {
                        Fault::Refused
                    };
                    self.refuse(
                        position,
                        served,
                        fault,
                        format!("The server refused {}: {}{cure}", served.tags[position].1.at, said(status)),
                    );
                }
            }
        }
        Ok(())
    }

    /// The item of a removed node lives on. Beside a new one, it would report each value a second time.
    async fn delete_superseded(&mut self, session: &Session) -> Result<bool, StatusCode> {
        let next = || self.waiting.iter().take(self.per_request);
        let Some(Item { subscription, .. }) = next().find_map(|position| self.items[*position]) else {
            return Ok(false);
        };
        let ids: Vec<_> = next()
            .filter_map(|position| self.items[*position].take_if(|item| item.subscription == subscription))
            .map(|item| item.id)
            .collect();
        self.all[subscription].items -= ids.len();
        ask!(
            session,
            session.patience,
            DeleteMonitoredItems,
            DeleteMonitoredItemsRequest {
                subscription_id: self.all[subscription].id,
                monitored_item_ids: Some(ids),
            }
        )?;
        Ok(true)
    }

    fn item(
        &self,
        session: &Session,
        served: &Served,
        position: usize,
    ) -> Result<MonitoredItemCreateRequest, String> {
        let tag = &served.tags[position].1;
        // With an age limit, a value that is only confirmed must arrive too.
        let trigger = if tag.profile.max_age.is_some() {
            DataChangeTrigger::StatusValueTimestamp
        } else {
            DataChangeTrigger::StatusValue
        };
        // The second is the standard's default, yet some servers report a change of status only when asked.
        let filter = self
            .takes_filters
            .then(|| ExtensionObject::from_message(DataChangeFilter { trigger, ..Default::default() }));
        Ok(MonitoredItemCreateRequest {
            item_to_monitor: ReadValueId::new_value(session.node_id(&tag.at)?),
            monitoring_mode: MonitoringMode::Reporting,
            requested_parameters: MonitoringParameters {
                client_handle: position as u32 + 1,
                sampling_interval: tag.profile.poll.unwrap_or(served.slot.device.poll).as_millis() as f64,
                filter: filter.unwrap_or_default(),
                queue_size: QUEUE,
                discard_oldest: true,
            },
        })
    }

    fn refuse(&mut self, position: usize, served: &mut Served, fault: Fault, sentence: String) {
        served.slot.note_error(sentence);
        served.hear();
        served.observe_state(served.tags[position].0, Value::Missing(fault));
        if self.refused.is_empty() {
            self.retry.0 = self.retry.0.max(Instant::now() + *RETRIES.start());
        }
        self.refused.push(position);
    }

    /// Gives how many values it held. The error is a clause.
    pub async fn take(&mut self, response: PublishResponse, served: &mut Served) -> Result<usize, String> {
        let Some(subscription) = self.all.iter_mut().find(|own| own.id == response.subscription_id) else {
            return Ok(0);
        };
        let (number, data) = (
            response.notification_message.sequence_number,
            response.notification_message.notification_data.unwrap_or_default(),
        );
        subscription.heard = Instant::now();
        if !data.is_empty() {
            let next = subscription.next_number.replace(number.checked_add(1).unwrap_or(1));
            if next.is_some_and(|next| next != number) {
                return Err("some of its notifications were lost".into());
            }
        }
        served.hear();
        let mut count = 0;
        for notification in data {
            if let Some(change) = notification.inner_as::<StatusChangeNotification>() {
                return Err(format!("it ended the subscription ({})", change.status));
            }
            for item in notification
                .into_inner_as::<DataChangeNotification>()
                .and_then(|changes| changes.monitored_items)
                .unwrap_or_default()
            {
                if let Some(position) = (item.client_handle as usize)
                    .checked_sub(1)
                    .filter(|position| *position < served.tags.len())
                {
                    self.take_value(position, item.value, served).await;
                    count += 1;
                }
            }
        }
        Ok(count)
    }

    async fn take_value(&mut self, position: usize, data: DataValue, served: &mut Served) {
        let ((id, tag), status) =
            (&served.tags[position], StatusCode::from_category(data.status().sub_code()));
        let (id, time) = (*id, data.source_timestamp.or(data.server_timestamp).and_then(ua::timestamp));
        let (value, quality) = match status {
            StatusCode::BadNoCommunication
            | StatusCode::BadCommunicationError
            | StatusCode::BadNotConnected
            | StatusCode::BadWaitingForInitialData => {
                return served.doubt(Some(vec![id])).await;
            }
            StatusCode::BadNodeIdUnknown
                if !self.refused.contains(&position) && !self.waiting.contains(&position) =>
            {
                return self.refuse(
                    position,
                    served,
                    Fault::IllegalAddress,
                    format!("The server has removed {}.", tag.at),
                );
            }
            _ if data.status().is_bad() => {
                served.slot.note_error(format!("The server says of {}: {}", tag.at, said(status)));
                (Value::Missing(Fault::Invalid), Quality::Bad)
            }
            StatusCode::UncertainLastUsableValue | StatusCode::UncertainNoCommunicationLastUsableValue => {
                (value(tag, data.value), Quality::Stale)
            }
            _ => {
                let quality = if data.status().is_good() { Quality::Good } else { Quality::Uncertain };
                (value(tag, data.value), quality)
            }
        };
        served.observe(id, value, quality, time, Occasion::State);
    }
}

/// How long a server may be silent, by the numbers that it has chosen.
fn keep_alive(interval_millis: f64, count: u32) -> Duration {
    let seconds = interval_millis * (f64::from(count) + 1.0) / 1e3;
    Duration::try_from_secs_f64(seconds.clamp(0.0, 300.0)).unwrap_or_default()
}

fn value(tag: &Tag, variant: Option<Variant>) -> Value {
    let variant = variant.unwrap_or_default();
    let own = match (&variant, tag.profile.settings.integer("index")) {
        (Variant::Array(array), Some(index)) => array.values.get(index as usize),
        (Variant::Empty, _) | (_, None) => Some(&variant),
        _ => None,
    };
    own.and_then(ua::value)
        .map_or(Value::Missing(Fault::WrongType), |(_, value)| tag.profile.value_type.fit(value))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_numbers_from_a_server_give_a_bounded_keep_alive() {
        assert_eq!(keep_alive(100.0, 9), Duration::from_secs(1));
        assert_eq!(keep_alive(100.0, u32::MAX), Duration::from_mins(5));
        assert_eq!(keep_alive(f64::NAN, 9), Duration::ZERO);
    }
}
