//! What a host of a pair tells of its health and its peer: warm, non-transparent redundancy (OPC 10000-4, 6.6.2).

use std::sync::Arc;
use std::time::Duration;

use async_trait::async_trait;
use model::{HostState, Pair, PairStatus};
use opcua::CreateMonitoredItem;
use opcua::diagnostics::NamespaceMetadata;
use opcua::node_manager::memory::CoreNodeManager;
use opcua::node_manager::{BrowseNode, BrowsePathItem, NodeManager, ReadNode, RequestContext, ServerContext};
use opcua_nodes::DefaultTypeTree;
use opcua_types::{
    DataValue, NodeId, ObjectId, ObjectTypeId, RedundancySupport, ReferenceTypeId, StatusCode,
    TimestampsToReturn, VariableId, Variant,
};
use parking_lot::Mutex;

use crate::Services;

const PACE: Duration = Duration::from_millis(50);
/// In the standard's ranges: 200 to 255, 2 to 199, and 1.
const HEALTHY: u8 = 255;
const DEGRADED: u8 = 100;
const NO_DATA: u8 = 1;

/// A server whose term is over, or yet to come, is not the active one, whatever its host has become.
fn level(services: &Services, status: &PairStatus) -> u8 {
    match status.state() {
        HostState::Active if !services.commands.is_closed() => HEALTHY,
        HostState::Active | HostState::Standby => DEGRADED,
        HostState::Waiting | HostState::Unreachable => NO_DATA,
    }
}

/// Whether this server takes commands now.
pub fn check_active(services: &Services) -> Result<(), StatusCode> {
    let is_active = services.pair.as_ref().is_none_or(|pair| level(services, &pair.status()) == HEALTHY);
    if is_active { Ok(()) } else { Err(StatusCode::BadOutOfService) }
}

/// Keeps its values in the standard nodes. It answers for those that the library would fill in itself.
pub struct Redundancy {
    services: Services,
    pair: Arc<dyn Pair>,
    context: ServerContext,
    shown: Mutex<[Variant; 4]>,
}

impl Redundancy {
    pub fn new(context: ServerContext, services: Services, pair: Arc<dyn Pair>) -> Self {
        Self { services, pair, context, shown: Mutex::default() }
    }

    /// Tells subscribers of each change. It ends only with a failure.
    pub async fn follow(&self) -> StatusCode {
        loop {
            if let Err(status) = self.refresh() {
                return status;
            }
            tokio::time::sleep(PACE).await;
        }
    }

    fn core(&self) -> Result<Arc<CoreNodeManager>, StatusCode> {
        self.context.node_managers.get_of_type().ok_or(StatusCode::BadInternalError)
    }

    /// Also before each read, so that a host that wakes without its lease never looks healthy.
    fn refresh(&self) -> Result<Arc<CoreNodeManager>, StatusCode> {
        let (core, mut shown, status) = (self.core()?, self.shown.lock(), self.pair.status());
        let known = |mut uris: Vec<String>| {
            uris.retain(|uri| !uri.is_empty());
            uris.dedup();
            Variant::from(uris)
        };
        let peer = &status.hosts[status.here.other() as usize].opcua_uri;
        let own_first = vec![self.context.info.application_uri.to_string(), peer.clone()];
        let mut primary_first = own_first.clone();
        primary_first.rotate_left(status.here as usize);
        let values = [
            (VariableId::Server_ServiceLevel, level(&self.services, &status).into()),
            (VariableId::Server_ServerArray, known(own_first)),
            (VariableId::Server_ServerRedundancy_ServerUriArray, known(primary_first)),
            (VariableId::Server_ServerRedundancy_RedundancySupport, (RedundancySupport::Warm as i32).into()),
        ];
        for ((id, value), shown) in values.into_iter().zip(&mut *shown) {
            if value != *shown {
                let dated = DataValue::new_now(value.clone());
                core.set_value(&self.context.subscriptions, &id.into(), None, dated)?;
                *shown = value;
            }
        }
        Ok(core)
    }

    /// The library's `ServerRedundancy` is of the base type, which has no list of servers.
    pub fn declare(&self) -> Result<(), StatusCode> {
        let core = self.refresh()?;
        let (mut space, object) = (core.address_space().write(), ObjectId::Server_ServerRedundancy.into());
        let [base, own] = [ObjectTypeId::ServerRedundancyType, ObjectTypeId::NonTransparentRedundancyType]
            .map(NodeId::from);
        space.delete_reference(&object, &base, ReferenceTypeId::HasTypeDefinition);
        space.insert_reference(&object, &own, ReferenceTypeId::HasTypeDefinition);
        let list = VariableId::Server_ServerRedundancy_ServerUriArray.into();
        space.insert_reference(&object, &list, ReferenceTypeId::HasProperty);
        Ok(())
    }
}

#[async_trait]
impl NodeManager for Redundancy {
    fn owns_node(&self, id: &NodeId) -> bool {
        *id == VariableId::Server_ServiceLevel || *id == VariableId::Server_ServerArray
    }

    fn name(&self) -> &str {
        "redundancy"
    }

    fn namespaces_for_user(&self, _: &RequestContext) -> Vec<NamespaceMetadata> {
        Vec::new()
    }

    async fn init(&self, _: &mut DefaultTypeTree, _: ServerContext) {}

    async fn read(
        &self,
        context: &RequestContext,
        max_age: f64,
        times: TimestampsToReturn,
        nodes: &mut [&mut ReadNode],
    ) -> Result<(), StatusCode> {
        let core = self.refresh()?;
        for node in nodes {
            node.set_result(core.address_space().read().read(context, node.node(), max_age, times));
        }
        Ok(())
    }

    async fn create_monitored_items(
        &self,
        context: &RequestContext,
        items: &mut [&mut CreateMonitoredItem],
    ) -> Result<(), StatusCode> {
        let core = self.refresh()?;
        for item in items {
            let (wanted, times) = (item.item_to_monitor(), item.timestamps_to_return());
            let value = core.address_space().read().read(context, wanted, 0.0, times);
            item.set_status(value.status());
            item.set_initial_value(value);
        }
        Ok(())
    }

    // The standard address space has the references.
    async fn browse(&self, _: &RequestContext, _: &mut [BrowseNode]) -> Result<(), StatusCode> {
        Ok(())
    }

    async fn translate_browse_paths_to_node_ids(
        &self,
        _: &RequestContext,
        _: &mut [&mut BrowsePathItem],
    ) -> Result<(), StatusCode> {
        Ok(())
    }
}
