//! The OPC UA server, which a reload may start, change or stop.

use std::net::TcpListener;

use anyhow::{Error, Result};
use model::{Node, OpcUaServer};
use opcua_server::{Server, Services};

/// It keeps its port between terms, so that clients wait and are not refused.
pub struct OpcUa {
    port: Port,
    services: Option<Services>,
    server: Option<Server>,
}

/// What a node's settings need, taken before anything is changed.
pub struct Port(Option<(TcpListener, OpcUaServer)>);

impl Port {
    fn bind(node: &Node) -> Result<Self> {
        let bind = |settings: &OpcUaServer| {
            web::Server::bind(settings.address).map(|listener| (listener, settings.clone()))
        };
        Ok(Self(node.opcua.as_ref().map(bind).transpose()?))
    }
}

impl OpcUa {
    pub fn bind(node: &Node) -> Result<Self> {
        Ok(Self { port: Port::bind(node)?, services: None, server: None })
    }

    pub fn start(&mut self, node: &Node, services: Services) -> Result<()> {
        let port = self.prepare(node)?.unwrap_or_else(|| std::mem::replace(&mut self.port, Port(None)));
        self.services = Some(services);
        self.serve(port)
    }

    /// Ends every session.
    pub fn stop(&mut self) {
        (self.server, self.services) = (None, None);
    }

    /// `None` if nothing changes.
    pub fn prepare(&self, node: &Node) -> Result<Option<Port>> {
        match (&self.port.0, &node.opcua) {
            (held, wanted) if held.as_ref().map(|(_, settings)| settings) == wanted.as_ref() => Ok(None),
            (Some((listener, held)), Some(wanted)) if held.address == wanted.address => {
                Ok(Some(Port(Some((listener.try_clone()?, wanted.clone())))))
            }
            _ => Port::bind(node).map(Some),
        }
    }

    pub fn serve(&mut self, port: Port) -> Result<()> {
        (self.server, self.port) = (None, port);
        let (Some((listener, settings)), Some(services)) = (&self.port.0, &self.services) else {
            return Ok(());
        };
        if let Some(role) = settings.anonymous.filter(|_| !settings.address.ip().is_loopback()) {
            tracing::warn!(
                "As the plant file asks, anyone who reaches {} is {role}, without encryption.",
                settings.address
            );
        }
        let server =
            Server::start(listener.try_clone()?, settings.clone(), services.clone()).map_err(Error::msg)?;
        tracing::info!("OPC UA clients connect to {}", self.server.insert(server).url);
        Ok(())
    }
}
