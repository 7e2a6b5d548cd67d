//! Discovery: one multicast datagram for each request, offer and departure.

use std::net::{Ipv4Addr, SocketAddrV4};

use super::Malformed;
use crate::HostId;

pub const ADDRESS: SocketAddrV4 = SocketAddrV4::new(Ipv4Addr::new(239, 192, 7, 123), 7123);
const PROTOCOL: &[u8] = b"CHIRP\x01";
const LENGTH: usize = 42;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Request = 1,
    Offer = 2,
    Depart = 3,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Service {
    Control = 1,
    Heartbeat = 2,
    Monitoring = 3,
    Data = 4,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Beacon {
    pub kind: Kind,
    pub group: HostId,
    pub host: HostId,
    pub service: Service,
    pub port: u16,
}

impl Beacon {
    pub fn encode(&self) -> Vec<u8> {
        let (kind, service) = ([self.kind as u8], [self.service as u8]);
        [PROTOCOL, &kind, &self.group.0, &self.host.0, &service, &self.port.to_be_bytes()].concat()
    }

    pub fn decode(datagram: &[u8]) -> Result<Self, Malformed> {
        if datagram.len() != LENGTH || !datagram.starts_with(PROTOCOL) {
            return Err(Malformed("it is of another protocol or version"));
        }
        let id = |at: usize| HostId(std::array::from_fn(|index| datagram[at + index]));
        let kind =
            [Kind::Request, Kind::Offer, Kind::Depart].into_iter().find(|kind| *kind as u8 == datagram[6]);
        let service = [Service::Control, Service::Heartbeat, Service::Monitoring, Service::Data]
            .into_iter()
            .find(|service| *service as u8 == datagram[39]);
        Ok(Self {
            kind: kind.ok_or(Malformed("its kind is unknown"))?,
            group: id(7),
            host: id(23),
            service: service.ok_or(Malformed("its service is unknown"))?,
            port: u16::from_be_bytes([datagram[40], datagram[41]]),
        })
    }
}
