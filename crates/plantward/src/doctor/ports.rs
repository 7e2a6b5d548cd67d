//! The ports on which the host listens.

use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr, TcpStream};
use std::time::Duration;

use super::{Patient, Report};

const PATIENCE: Duration = Duration::from_secs(2);

pub fn check(patient: &Patient, report: &mut Report) {
    let node = &patient.revision.node;
    let link = match (patient.own_entry(), node.replication()) {
        (Some(host), _) => Some(host.link),
        (None, Some(hosts)) => {
            hosts.head().filter(|head| head.name.as_str() == patient.name()).and_then(|head| head.link)
        }
        (None, None) => node.linking.link,
    };
    let (web, opcua) =
        (node.web.as_ref().map(|web| web.address), node.opcua.as_ref().map(|server| server.address));
    for (key, address) in [("web", web), ("opcua", opcua), ("link", link)] {
        let Some(address) = address else { continue };
        let outcome = match patient.is_running {
            true => TcpStream::connect_timeout(&reachable(address), PATIENCE)
                .map(|_| format!("{key} answers on {address}."))
                .map_err(|error| {
                    format!("{key} does not answer on {address}: {error}. Is this the file that runs?")
                }),
            false => web::Server::bind(address)
                .map(|_| format!("{address} is free for {key}."))
                .map_err(|error| format!("{key}: {error}")),
        };
        report.judge("port", outcome);
    }
}

fn reachable(mut address: SocketAddr) -> SocketAddr {
    if address.ip().is_unspecified() {
        address.set_ip(if address.is_ipv4() {
            Ipv4Addr::LOCALHOST.into()
        } else {
            Ipv6Addr::LOCALHOST.into()
        });
    }
    address
}
