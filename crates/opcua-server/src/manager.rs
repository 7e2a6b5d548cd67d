//! Answers the library's requests for the plant's nodes.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use async_trait::async_trait;
use model::{Revision, Role};
use opcua::diagnostics::NamespaceMetadata;
use opcua::node_manager::{
    AddReferenceResult, BrowseNode, BrowsePathItem, ExternalReferenceRequest, HistoryNode, MethodCall,
    MonitoredItemRef, NodeManager, ParsedReadValueId, ReadNode, RequestContext, ServerContext, WriteNode,
};
use opcua::{ContinuationPoint, CreateMonitoredItem};
use opcua_nodes::{DefaultTypeTree, TypeTree};
use opcua_types::{
    AttributeId, DataValue, DateTime, HistoryData, MonitoringMode, NodeId, NumericRange, ObjectId,
    ObjectTypeId, ReadRawModifiedDetails, StatusCode, TimestampsToReturn, Variant,
};
use parking_lot::Mutex;
use tokio::time::{sleep, timeout};
use web::Tap;

use crate::access::{Access, Caller};
use crate::alarms::Event;
use crate::events::{Events, Sessions};
use crate::history::Reading;
use crate::nodes::{self, Node};
use crate::watching::{Happenings, Item, Watching};
use crate::{Services, commands, redundancy, values};

/// Changes are gathered for this long.
const PACE: Duration = Duration::from_millis(10);
/// Above zero, as the library demands, and so short that no change is held back or given another time.
const NO_SAMPLING_MILLIS: f64 = 0.0001;

pub struct Manager {
    services: Services,
    pub access: Arc<Access>,
    context: ServerContext,
    tap: Arc<Tap>,
    watching: Mutex<Watching>,
    events: Mutex<Events>,
}

impl Manager {
    pub fn new(
        context: &ServerContext,
        own_uri: &str,
        services: Services,
        access: Arc<Access>,
        sessions: Arc<Sessions>,
    ) -> Self {
        for uri in [own_uri].into_iter().chain(nodes::NAMESPACES.map(|(_, uri)| uri)) {
            context.type_tree.write().namespaces_mut().add_namespace(uri);
        }
        let tap = Arc::new(Tap::open(&services.live));
        Self {
            watching: Mutex::new(Watching::new(tap.clone(), context.subscriptions.clone())),
            events: Mutex::new(Events::new(context.subscriptions.clone(), sessions, access.clone())),
            context: context.clone(),
            services,
            access,
            tap,
        }
    }

    pub async fn pass_on_changes(&self) {
        loop {
            self.turn();
            sleep(PACE).await;
            if !self.events.lock().is_waiting() {
                // A stalled engine rings no bell.
                let _ = timeout(Duration::from_millis(250), self.tap.rung()).await;
            }
        }
    }

    fn turn(&self) {
        let (mut watching, mut events) = (self.watching.lock(), self.events.lock());
        if self.access.has_shrunk.swap(false, Ordering::Relaxed) {
            watching.bar(|user| self.access.caller(user).is_err());
        }
        watching.turn();
        let Happenings { alarms, has_lost, has_other_tags } = std::mem::take(&mut watching.happenings);
        if !alarms.is_empty() || has_lost || has_other_tags {
            let alarms = alarms.into_iter().map(|status| Event::of_alarm(status, &watching.revision));
            let own = [
                (has_lost, ObjectTypeId::RefreshRequiredEventType),
                (has_other_tags, ObjectTypeId::BaseModelChangeEventType),
            ];
            let own = own.into_iter().filter(|(is_due, _)| *is_due).map(|(_, kind)| Event::of_server(kind));
            let listeners = events.listeners();
            events.post(&listeners, alarms.chain(own));
        }
        events.deliver(&*self.context.type_tree.read());
    }

    fn value(
        &self,
        revision: &Revision,
        caller: &Caller,
        wanted: &ParsedReadValueId,
    ) -> Result<DataValue, StatusCode> {
        let node = Node::find(revision, &wanted.node_id).ok_or(StatusCode::BadNodeIdUnknown)?;
        if wanted.index_range != NumericRange::None {
            return Err(StatusCode::BadIndexRangeNoData);
        }
        if let (Node::Tag(id, tag), AttributeId::Value) = (node, wanted.attribute_id) {
            let sample =
                self.services.live.samples(&[id]).pop().ok_or(StatusCode::BadWaitingForInitialData)?;
            return Ok(values::of_sample(&sample, tag.profile.shown_type(), DateTime::now()));
        }
        let is_outside = matches!(node, Node::Tag(_, tag) if !caller.within.cover(tag.path.as_str()));
        let role = if is_outside { Role::Viewer } else { caller.role };
        let value = node.attribute(wanted.attribute_id, role).ok_or(StatusCode::BadAttributeIdInvalid)?;
        Ok(DataValue { value: Some(value), status: Some(StatusCode::Good), ..DataValue::null() })
    }

    /// Sends every alarm that is not normal to one subscription, or to one of its items.
    fn refresh(&self, context: &RequestContext, arguments: &[Variant]) -> Result<(), StatusCode> {
        let ids: Option<Vec<u32>> =
            arguments.iter().map(|id| transport::ua::value(id)?.1.whole()?.try_into().ok()).collect();
        let (subscription, item) = match ids.as_deref() {
            Some([subscription]) => (*subscription, None),
            Some([subscription, item]) => (*subscription, Some(*item)),
            _ => return Err(StatusCode::BadInvalidArgument),
        };
        let own = context.subscriptions.get_session_subscriptions(context.session_id);
        if !own.is_some_and(|own| own.lock().contains(subscription)) {
            return Err(StatusCode::BadSubscriptionIdInvalid);
        }
        // What has happened so far goes first.
        self.turn();
        let (revision, mut alarms, mut events) =
            (self.services.live.revision(), self.services.live.alarms(), self.events.lock());
        alarms.sort_by_key(|status| status.sequence);
        let mut listeners = events.listeners();
        listeners.retain(|listener| *listener == (subscription, item.unwrap_or(listener.1)));
        let [start, end] =
            [ObjectTypeId::RefreshStartEventType, ObjectTypeId::RefreshEndEventType].map(Event::of_server);
        let alarms = alarms.into_iter().map(|status| Event::of_alarm(status, &revision));
        events.post(&listeners, [start].into_iter().chain(alarms).chain([end]));
        Ok(())
    }
}

/// Where browsing may start: at one of the plant's nodes, or at the folder that holds them.
fn start<'a>(revision: &'a Revision, id: &'a NodeId) -> Option<Node<'a>> {
    match id.namespace {
        0 => (*id == ObjectId::ObjectsFolder).then_some(nodes::OBJECTS),
        _ => Node::find(revision, id),
    }
}

#[async_trait]
impl NodeManager for Manager {
    fn owns_node(&self, id: &NodeId) -> bool {
        nodes::is_ours(id)
    }

    fn name(&self) -> &str {
        "plant"
    }

    fn namespaces_for_user(&self, _: &RequestContext) -> Vec<NamespaceMetadata> {
        let describe = |(namespace_index, uri): (u16, &str)| NamespaceMetadata {
            namespace_index,
            namespace_uri: uri.into(),
            ..Default::default()
        };
        nodes::NAMESPACES.map(describe).into()
    }

    async fn init(&self, _: &mut DefaultTypeTree, _: ServerContext) {}

    async fn resolve_external_references(
        &self,
        _: &RequestContext,
        items: &mut [&mut ExternalReferenceRequest],
    ) {
        let revision = self.services.live.revision();
        for item in items {
            let metadata = Node::find(&revision, item.node_id()).map(Node::metadata);
            metadata.into_iter().for_each(|metadata| item.set(metadata));
        }
    }

    async fn read(
        &self,
        context: &RequestContext,
        _: f64,
        times: TimestampsToReturn,
        nodes: &mut [&mut ReadNode],
    ) -> Result<(), StatusCode> {
        use TimestampsToReturn::{Both, Server, Source};
        let (caller, revision) = (self.access.caller(&context.token)?, self.services.live.revision());
        for node in nodes {
            match self.value(&revision, &caller, node.node()) {
                Ok(value) => node.set_result(DataValue {
                    source_timestamp: value.source_timestamp.filter(|_| matches!(times, Source | Both)),
                    server_timestamp: value.server_timestamp.filter(|_| matches!(times, Server | Both)),
                    ..value
                }),
                Err(status) => node.set_error(status),
            }
        }
        Ok(())
    }

    async fn history_read_raw_modified(
        &self,
        context: &RequestContext,
        details: &ReadRawModifiedDetails,
        nodes: &mut [&mut HistoryNode],
        _: TimestampsToReturn,
    ) -> Result<(), StatusCode> {
        self.access.caller(&context.token)?;
        if details.is_read_modified {
            return Err(StatusCode::BadHistoryOperationUnsupported);
        }
        let revision = self.services.live.revision();
        for node in nodes {
            let reading = match (node.continuation_point(), Node::find(&revision, node.node_id())) {
                (Some(point), _) => point.get().copied().ok_or(StatusCode::BadContinuationPointInvalid),
                (None, Some(Node::Tag(id, tag))) => Ok(Reading::new(id, tag.profile.shown_type(), details)),
                (None, Some(_)) => Err(StatusCode::BadHistoryOperationUnsupported),
                (None, None) => Err(StatusCode::BadNodeIdUnknown),
            };
            let history = self.services.history.clone();
            let read = tokio::task::spawn_blocking(move || {
                reading?
                    .next(&*history.ok_or(StatusCode::BadResourceUnavailable)?)
                    .map_err(|_| StatusCode::BadResourceUnavailable)
            });
            match read.await.unwrap_or(Err(StatusCode::BadInternalError)) {
                Ok((values, rest)) => {
                    node.set_status(if values.is_empty() {
                        StatusCode::GoodNoData
                    } else {
                        StatusCode::Good
                    });
                    node.set_next_continuation_point(rest.map(|rest| ContinuationPoint::new(Box::new(rest))));
                    node.set_result(HistoryData { data_values: Some(values) });
                }
                Err(status) => node.set_status(status),
            }
        }
        Ok(())
    }

    async fn write(&self, context: &RequestContext, nodes: &mut [&mut WriteNode]) -> Result<(), StatusCode> {
        let (caller, revision) = (self.access.caller(&context.token)?, self.services.live.revision());
        redundancy::check_active(&self.services)?;
        let orders = nodes.iter().map(|node| {
            commands::write(&revision, &caller, node.value())
                .and_then(|order| self.access.permit(&caller, &order.0, &revision).map(|()| order))
        });
        let statuses = commands::carry_out(&self.services.commands, orders.collect()).await;
        nodes.iter_mut().zip(statuses).for_each(|(node, status)| node.set_status(status));
        Ok(())
    }

    async fn call(&self, context: &RequestContext, calls: &mut [&mut MethodCall]) -> Result<(), StatusCode> {
        let (caller, live) = (self.access.caller(&context.token)?, &self.services.live);
        let revision = live.revision();
        let orders = calls.iter().map(|call| match Node::find(&revision, call.method_id()) {
            Some(Node::Standard(nodes::ACKNOWLEDGE, ..)) => {
                redundancy::check_active(&self.services)?;
                let order =
                    commands::acknowledge(&revision, &caller, call.object_id(), call.arguments(), |path| {
                        live.alarm(path)
                    })?;
                self.access.permit(&caller, &order.0, &revision).map(|()| order)
            }
            Some(Node::Standard(..)) => {
                Err(self.refresh(context, call.arguments()).err().unwrap_or(StatusCode::Good))
            }
            _ => Err(StatusCode::BadMethodInvalid),
        });
        let statuses = commands::carry_out(&self.services.commands, orders.collect()).await;
        calls.iter_mut().zip(statuses).for_each(|(call, status)| call.set_status(status));
        Ok(())
    }

    async fn browse(&self, context: &RequestContext, nodes: &mut [BrowseNode]) -> Result<(), StatusCode> {
        self.access.caller(&context.token)?;
        let (revision, types) = (self.services.live.revision(), context.type_tree.read());
        for browse in nodes {
            let id = browse.node_id().clone();
            let Some(node) = start(&revision, &id) else { continue };
            browse.set_status(StatusCode::Good);
            let skip = browse.take_continuation_point::<usize>().map_or(0, |skip| *skip);
            for (position, reference) in node.references(&revision).enumerate().skip(skip) {
                let is_wanted =
                    if reference.is_forward { browse.allows_forward() } else { browse.allows_inverse() };
                if !is_wanted {
                    continue;
                }
                let description =
                    reference.target.metadata().into_ref_desc(reference.is_forward, reference.kind);
                if let AddReferenceResult::Full(_) = browse.add(&*types, description) {
                    browse.set_next_continuation_point(Box::new(position));
                    break;
                }
            }
        }
        Ok(())
    }

    async fn translate_browse_paths_to_node_ids(
        &self,
        context: &RequestContext,
        items: &mut [&mut BrowsePathItem],
    ) -> Result<(), StatusCode> {
        self.access.caller(&context.token)?;
        let (revision, types) = (self.services.live.revision(), context.type_tree.read());
        for item in items.iter_mut().filter(|item| item.unmatched_browse_name().is_none()) {
            let id = item.node_id().clone();
            let mut reached = Vec::from_iter(start(&revision, &id));
            for (depth, step) in (1..).zip(item.path()) {
                let (name, wanted) = (
                    (step.target_name.namespace_index, step.target_name.name.as_ref()),
                    &step.reference_type_id,
                );
                let is_wanted = |kind: NodeId| {
                    wanted.is_null()
                        || kind == *wanted
                        || (step.include_subtypes && types.is_subtype_of(&kind, wanted))
                };
                let references = reached.iter().flat_map(|node| node.references(&revision));
                let taken = references.filter(|it| {
                    it.target.name() == name && it.is_forward != step.is_inverse && is_wanted(it.kind.into())
                });
                reached = taken.map(|reference| reference.target).collect();
                // A tag and a folder may share a name, and a path that goes up and down would double them.
                reached.dedup_by_key(|node| node.id());
                reached.iter().for_each(|node| item.add_element(node.id(), depth, None));
            }
        }
        Ok(())
    }

    async fn create_monitored_items(
        &self,
        context: &RequestContext,
        items: &mut [&mut CreateMonitoredItem],
    ) -> Result<(), StatusCode> {
        let (caller, user) = (self.access.caller(&context.token)?, Arc::new(context.token.clone()));
        let mut watching = self.watching.lock();
        watching.catch_up(&[]);
        let revision = watching.revision.clone();
        let tag_of = |wanted: &ParsedReadValueId| {
            revision
                .find(nodes::tag_path(&wanted.node_id)?)
                .filter(|_| wanted.attribute_id == AttributeId::Value)
        };
        let tags: Vec<_> =
            items.iter().filter_map(|item| tag_of(item.item_to_monitor())).map(|(id, _)| id).collect();
        let present: HashMap<_, _> =
            watching.catch_up(&tags).into_iter().map(|sample| (sample.tag, sample)).collect();
        for item in items {
            let wanted = item.item_to_monitor().clone();
            let mut value = self.value(&revision, &caller, &wanted);
            if let (Ok(value), Some((id, tag))) = (&mut value, tag_of(&wanted))
                && let Some(sample) = present.get(&id)
            {
                let shown_type = tag.profile.shown_type();
                *value = values::of_sample(sample, shown_type, DateTime::now());
                if item.sampling_interval() > 0.0 {
                    item.revise_sampling_interval(NO_SAMPLING_MILLIS);
                }
                let own = Item {
                    handle: item.handle(),
                    user: user.clone(),
                    // The library does not export the filter's type.
                    has_filter: format!("{:?}", item.filter()) != "None",
                    omits_source_time: item.sampling_interval() < 0.0,
                    is_barred: false,
                };
                watching.add(sample, &wanted.node_id, shown_type, own);
            }
            item.set_status(value.as_ref().err().copied().unwrap_or(StatusCode::Good));
            value.into_iter().for_each(|value| item.set_initial_value(value));
        }
        Ok(())
    }

    async fn set_monitoring_mode(&self, _: &RequestContext, _: MonitoringMode, items: &[&MonitoredItemRef]) {
        let mut watching = self.watching.lock();
        items.iter().for_each(|item| watching.send_again(item.node_id()));
    }

    async fn delete_monitored_items(&self, _: &RequestContext, items: &[&MonitoredItemRef]) {
        let mut watching = self.watching.lock();
        items.iter().for_each(|item| watching.remove(item.node_id(), item.handle()));
    }
}
