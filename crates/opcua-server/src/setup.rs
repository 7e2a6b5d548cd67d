//! The library's settings: endpoints and limits.

use std::sync::Arc;

use model::{OpcUaServer, PeerKind};
use opcua::diagnostics::DiagnosticsNodeManagerBuilder;
use opcua::node_manager::ServerContext;
use opcua::node_manager::memory::{CoreNodeManagerBuilder, InMemoryNodeManagerBuilder};
use opcua::{Limits, ServerBuilder, ServerEndpoint};
use opcua_types::BuildInfo;
use transport::pki::{Pki, application_uri};

use crate::Services;
use crate::access::Access;
use crate::events::Sessions;
use crate::manager::Manager;
use crate::redundancy::Redundancy;

const MAX_NODES_PER_REQUEST: usize = 100_000;

fn host(settings: &OpcUaServer) -> String {
    match settings.address.ip() {
        _ if !settings.name.is_empty() => settings.name.clone(),
        address if address.is_unspecified() => Pki::machine_name(),
        address if address.is_ipv6() => format!("[{address}]"),
        address => address.to_string(),
    }
}

pub fn url(settings: &OpcUaServer, port: u16) -> String {
    format!("opc.tcp://{}:{port}", host(settings))
}

pub struct Parts {
    pub server: opcua::Server,
    pub manager: Arc<Manager>,
    /// In a pair.
    pub redundancy: Option<Arc<Redundancy>>,
}

pub fn build(settings: &OpcUaServer, port: u16, services: &Services) -> Result<Parts, String> {
    let pki = &services.pki;
    let (uri, [certificate, key]) = (application_uri(&pki.own_certificate()?), pki.own_files());
    let (access, sessions) = (Arc::new(Access::new(settings, services)), Arc::new(Sessions::default()));
    let mut builder = ServerBuilder::new()
        .application_name(format!("Plantward {}", services.live.revision().node.name))
        .application_uri(&uri)
        .product_uri("urn:plantward")
        .build_info(BuildInfo {
            product_uri: "urn:plantward".into(),
            product_name: "Plantward".into(),
            software_version: env!("CARGO_PKG_VERSION").into(),
            ..BuildInfo::default()
        })
        .host(host(settings))
        .port(port)
        .discovery_urls(vec![url(settings, port)])
        .pki_dir(pki.list(settings.trusted_only.then_some(PeerKind::Client)))
        .certificate_path(certificate)
        .private_key_path(key)
        .trust_client_certs(!settings.trusted_only)
        // Many PLCs start with a clock that is years off.
        .check_cert_time(false)
        .limits(limits())
        .subscription_poll_interval_ms(10)
        .max_session_timeout_ms(5 * 60_000)
        .with_authenticator(access.clone())
        .with_type_tree_getter(sessions.clone())
        .add_endpoint("basic256", ServerEndpoint::new_basic256sha256_sign_encrypt("/", &[]))
        .add_endpoint("aes128", ServerEndpoint::new_aes128_sha256_rsaoaep_sign_encrypt("/", &[]))
        .add_endpoint("aes256", ServerEndpoint::new_aes256_sha256_rsapss_sign_encrypt("/", &[]));
    if settings.anonymous.is_some() {
        builder = builder.add_endpoint("none", ServerEndpoint::new_none("/", &[]));
    }
    builder = builder.without_node_managers();
    if let Some(pair) = services.pair.clone() {
        let services = services.clone();
        builder = builder.with_node_manager(move |context| Redundancy::new(context, services, pair));
    }
    let services = services.clone();
    // Ours comes first, to take the methods of alarms from the standard address space.
    let (server, handle) = builder
        .with_node_manager(move |context: ServerContext| {
            Manager::new(&context, &uri, services, access, sessions)
        })
        .with_node_manager(InMemoryNodeManagerBuilder::new(CoreNodeManagerBuilder))
        .with_node_manager(DiagnosticsNodeManagerBuilder)
        .build()?;
    *handle.info().type_loaders.write() = crate::filters::loaders();
    let redundancy = handle.node_managers().get_of_type::<Redundancy>();
    redundancy.as_deref().map_or(Ok(()), Redundancy::declare).map_err(|status| status.to_string())?;
    let manager = handle.node_managers().get_of_type().ok_or("The library lost the tags.")?;
    Ok(Parts { server, manager, redundancy })
}

fn limits() -> Limits {
    let mut limits = Limits {
        max_array_length: MAX_NODES_PER_REQUEST,
        max_message_size: 16 << 20,
        max_chunk_count: 2_048,
        max_sessions: 100,
        ..Limits::default()
    };
    let operations = &mut limits.operational;
    (operations.max_nodes_per_read, operations.max_monitored_items_per_call) =
        (MAX_NODES_PER_REQUEST, MAX_NODES_PER_REQUEST);
    (operations.max_nodes_per_write, operations.max_nodes_per_method_call) = (1_000, 1_000);
    (operations.max_nodes_per_browse, operations.max_references_per_browse_node) = (1_000, 1_000);
    (operations.max_nodes_per_translate_browse_paths_to_node_ids, operations.max_nodes_per_register_nodes) =
        (10_000, 10_000);
    operations.max_nodes_per_history_read_data = 100;
    let subscriptions = &mut limits.subscriptions;
    (subscriptions.max_subscriptions_per_session, subscriptions.max_monitored_items_per_sub) = (100, 100_000);
    (subscriptions.min_sampling_interval_ms, subscriptions.min_publishing_interval_ms) = (0.0, 10.0);
    subscriptions.max_monitored_item_queue_size = 10_000;
    // Larger messages exceed what common clients take.
    (subscriptions.max_notifications_per_publish, subscriptions.max_queued_notifications) = (1_000, 500);
    limits
}
