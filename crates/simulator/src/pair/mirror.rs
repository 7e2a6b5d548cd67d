//! How the standby copies the holder's store, and the switchover that waits for it.

use std::rc::Rc;

use super::network::Packet;
use super::world::World;
use crate::Millis;
use crate::disk::Disk;

const SILENCE: Millis = 2_500;
const IDLE_ROUND: Millis = 1_000;

pub enum Copying {
    Open,
    /// The standby's run, and its position.
    Synced(u64, u64),
    /// All up to a position. A snapshot and a round of changes come to the same.
    Round(u64, Rc<Disk>),
    Closed,
}

/// One end of the connection.
pub struct Mirror {
    connection: u64,
    heard: Millis,
    /// At the holder: the position that the standby has, while it waits for more.
    synced: Option<u64>,
    /// At the standby: a round that is not yet on its disk.
    round: Option<(u64, Rc<Disk>)>,
}

impl World {
    pub fn close_mirror(&mut self, place: usize) {
        let host = self.host(place);
        let Some(Mirror { connection, .. }) = host.mirror.take() else { return };
        host.service.iter_mut().for_each(|service| service.escort.lose_standby());
        self.send(place, 1 - place, Packet::Mirror(connection, Copying::Closed));
    }

    pub fn hear_mirror(&mut self, place: usize, connection: u64, word: Copying) {
        let (heard, host) = (self.now, self.host(place));
        let mirror = host.mirror.as_mut().filter(|mirror| mirror.connection == connection);
        match (word, mirror, host.service.as_mut().filter(|_| host.has_deed)) {
            (Copying::Open, _, Some(_)) => {
                self.close_mirror(place);
                self.host(place).mirror = Some(Mirror { connection, heard, synced: None, round: None });
                self.send_round(place, connection);
            }
            (Copying::Synced(run, position), Some(mirror), Some(service)) => {
                service.escort.confirm(run, position);
                (mirror.heard, mirror.synced) = (heard, Some(position));
            }
            (Copying::Round(position, disk), Some(mirror), _) => {
                (mirror.heard, mirror.round) = (heard, Some((position, disk)));
            }
            (Copying::Closed, Some(_), _) => self.close_mirror(place),
            (Copying::Closed, None, _) => {}
            _ => self.send(place, 1 - place, Packet::Mirror(connection, Copying::Closed)),
        }
    }

    pub fn tend_mirror(&mut self, place: usize) {
        let (now, host) = (self.now, self.host(place));
        if host.mirror.as_ref().is_some_and(|mirror| now > mirror.heard + SILENCE) {
            self.close_mirror(place);
        }
        if self.host(place).has_deed { self.serve_mirror(place) } else { self.take_mirror(place) }
    }

    fn send_round(&mut self, place: usize, connection: u64) {
        let round = Copying::Round(self.service(place).position, self.disks[place].clone());
        self.send(place, 1 - place, Packet::Mirror(connection, round));
    }

    fn serve_mirror(&mut self, place: usize) {
        let (true_now, now, service) = (self.now, self.clock(place), self.service(place));
        let (position, is_handing_over, host) = (service.position, service.is_handing_over, self.host(place));
        if is_handing_over && !host.elector.is_standby_current() {
            self.close_mirror(place);
            return self.start_service(place);
        }
        let Some(Mirror { connection, heard, synced, .. }) = &mut host.mirror else { return };
        if is_handing_over && *synced == Some(position) {
            host.elector.offer(now);
        } else if synced.take_if(|has| *has < position || true_now > *heard + IDLE_ROUND).is_some() {
            let connection = *connection;
            self.send_round(place, connection);
        }
    }

    fn take_mirror(&mut self, place: usize) {
        let (heard, number, host) = (self.now, self.next_number(), self.host(place));
        if host.service.is_some() || !host.elector.may_mirror() {
            return self.close_mirror(place);
        }
        let Some(Mirror { connection, round, .. }) = &mut host.mirror else {
            host.mirror = Some(Mirror { connection: number, heard, synced: None, round: None });
            return self.send(place, 1 - place, Packet::Mirror(number, Copying::Open));
        };
        if let Some((position, disk)) = round.take() {
            let synced = Packet::Mirror(*connection, Copying::Synced(host.terms.run, position));
            host.has_mirrored = true;
            self.disks[place] = disk;
            self.send(place, 1 - place, synced);
        }
    }
}
