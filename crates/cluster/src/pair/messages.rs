//! What the hosts of a pair and their witness say to each other.

use std::time::Duration;

use model::{Monotonic, Sample, Side};

use crate::wire::{Blob, Packer, Wire, choice, record, unpack};

/// The oldest and the newest that this version speaks.
pub const PAIR_PROTOCOLS: (u16, u16) = (1, 1);

/// A step in the history of the lease. Epoch 0 is before anyone has held it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Mark {
    /// Rises with each promotion.
    pub epoch: u32,
    /// 0 while the epoch is only bid for. After that it rises whenever the standby catches up or falls behind.
    pub serial: u32,
    pub holder: Side,
}

impl Mark {
    pub const BLANK: Self = Self { epoch: 0, serial: 0, holder: Side::Primary };

    pub fn is_won(self) -> bool {
        self.serial > 0
    }

    pub fn rank(self) -> (u32, u32) {
        (self.epoch, self.serial)
    }
}

/// A request for a vote.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Claim {
    pub mark: Mark,
    /// Of a bid: the newest mark as of which the host has all that was confirmed.
    pub basis: Mark,
    /// When it was made, by the host's clock.
    pub made: Monotonic,
    pub lasts: Duration,
    /// Even a voter that remembers nothing may grant it.
    pub is_vouched: bool,
    /// The run of the standby that is current.
    pub current_run: Option<u64>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Vote {
    /// The claim's mark and time, if it is granted.
    pub granted: Option<(Mark, Monotonic)>,
    /// The newest mark that the voter has granted.
    pub record: Mark,
    /// Whom its vote is promised to just now.
    pub bound_to: Option<Side>,
}

/// What a host tells its peer several times in each lease.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Beat {
    pub claim: Option<Claim>,
    pub record: Mark,
    pub hold: Hold,
    /// Its data is from before the node was a pair.
    pub has_heritage: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Hold {
    None,
    ByVotes,
    Alone,
    /// It has given up the lease of its record, for the standby to take.
    Offered,
}

/// What a host says of itself, for people and for planned handovers. No vote depends on it.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Tidings {
    pub version: String,
    pub opcua_uri: String,
    pub is_following: bool,
    /// Why it should not take over.
    pub hindrance: Option<String>,
    /// What else needs attention.
    pub remark: Option<String>,
    /// Of the active host: the devices that it has lost.
    pub lost_devices: Vec<String>,
    /// Of the standby, while the active host lacks something: how many devices it has just reached.
    pub reached_devices: Option<u32>,
    pub reaches_clients: bool,
    /// It has lately handed over for want of devices or clients.
    pub has_yielded: bool,
    /// Of the active host.
    pub lag: Option<Duration>,
    /// Of the standby while it fills: the bytes that it has, and all.
    pub filling: Option<(u64, u64)>,
}

/// The first message on each connection, from the host that dials.
#[derive(Debug, Clone, PartialEq)]
pub struct Opening {
    pub protocols: (u16, u16),
    pub purpose: Purpose,
    /// Drawn at random by each start.
    pub run: u64,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Purpose {
    Votes,
    State,
    History,
    Files,
    Values,
    /// HTTP from a client of the standby's, with that client's address.
    Web(String),
}

#[derive(Debug, Clone, PartialEq)]
pub enum Word {
    Beat(Beat),
    /// To the witness. Without a claim it only asks for the record.
    Ask(Option<Claim>),
    Vote(Vote),
    Tidings(Box<Tidings>),
}

record!(Mark { epoch, serial, holder });
record!(Claim { mark, basis, made, lasts, is_vouched, current_run });
record!(Vote { granted, record, bound_to });
record!(Beat { claim, record, hold, has_heritage });
record!(Opening { protocols, purpose, run });
record!(Tidings {
    version,
    opcua_uri,
    is_following,
    hindrance,
    remark,
    lost_devices,
    reached_devices,
    reaches_clients,
    has_yielded,
    lag,
    filling
});
choice!(Side { 0 => Primary, 1 => Backup });
choice!(Hold { 0 => None, 1 => ByVotes, 2 => Alone, 3 => Offered });
choice!(Purpose { 0 => Votes, 1 => State, 2 => History, 3 => Files, 4 => Values, 5 => Web(address) });
choice!(Word { 0 => Beat(beat), 1 => Ask(claim), 2 => Vote(vote), 3 => Tidings(tidings) });

macro_rules! sendable {
    ($($name:ident),+) => {$(
        impl $name {
            pub fn encode(&self) -> Vec<u8> {
                self.to_bytes()
            }

            /// `None` for a kind that this version does not know.
            pub fn decode(mut bytes: &[u8]) -> Option<Self> {
                Self::take(&mut bytes)
            }
        }
    )+};
}

sendable!(Opening, Word);

/// By their ids, which both hosts share.
pub fn pack_values<'s>(samples: impl Iterator<Item = &'s Sample>) -> Vec<u8> {
    let mut packer = Packer::default();
    samples.for_each(|sample| packer.push(sample.tag.0, sample));
    packer.finish().0
}

pub fn unpack_values(bytes: Vec<u8>) -> Option<Vec<Sample>> {
    unpack(&Blob(bytes))
}
