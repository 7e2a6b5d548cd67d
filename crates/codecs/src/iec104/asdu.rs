//! What an information frame carries: a header, and objects of one type.

use super::point::{self, Point};

/// Causes of transmission.
pub mod cause {
    pub const PERIODIC: u8 = 1;
    pub const BACKGROUND: u8 = 2;
    pub const SPONTANEOUS: u8 = 3;
    pub const ACTIVATION: u8 = 6;
    pub const CONFIRMATION: u8 = 7;
    pub const DEACTIVATION: u8 = 8;
    pub const TERMINATION: u8 = 10;
    pub const AFTER_REMOTE_COMMAND: u8 = 11;
    pub const AFTER_LOCAL_COMMAND: u8 = 12;
    pub const UNKNOWN_TYPE: u8 = 44;
    pub const UNKNOWN_CAUSE: u8 = 45;
    pub const UNKNOWN_STATION: u8 = 46;
    pub const UNKNOWN_ADDRESS: u8 = 47;
}

const END_OF_INITIALISATION: u8 = 70;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Asdu<'a> {
    pub type_id: u8,
    pub cause: u8,
    pub is_negative: bool,
    pub is_test: bool,
    /// The common address.
    pub station: u16,
    count: usize,
    /// Only the first object has an address, and the others follow it.
    is_sequence: bool,
    objects: &'a [u8],
}

impl<'a> Asdu<'a> {
    /// Errors are clauses.
    pub fn read(bytes: &'a [u8]) -> Result<Self, String> {
        let [type_id, structure, cause, _originator, low, high, ref objects @ ..] = *bytes else {
            return Err(format!("an ASDU of {} bytes has no whole header", bytes.len()));
        };
        Ok(Self {
            type_id,
            cause: cause & 0x3F,
            is_negative: cause & 0x40 != 0,
            is_test: cause & 0x80 != 0,
            station: u16::from_le_bytes([low, high]),
            count: usize::from(structure & 0x7F),
            is_sequence: structure & 0x80 != 0,
            objects,
        })
    }

    /// That of its first object.
    pub fn address(&self) -> Option<u32> {
        self.objects.first_chunk().map(|&[low, middle, high]| u32::from_le_bytes([low, middle, high, 0]))
    }

    pub fn tells_of_restart(&self) -> bool {
        self.type_id == END_OF_INITIALISATION
    }

    /// Whether it is the station's answer to an activation, and says no.
    pub fn refusal(&self) -> Option<&'static str> {
        match self.cause {
            cause::UNKNOWN_TYPE => Some("it does not know this type"),
            cause::UNKNOWN_CAUSE => Some("it does not know the cause of transmission"),
            cause::UNKNOWN_STATION => Some("it does not have this common address"),
            cause::UNKNOWN_ADDRESS => Some("it has no such object for this type"),
            cause::CONFIRMATION if self.is_negative => Some("it sent a negative confirmation"),
            _ => None,
        }
    }

    /// `None` if its type holds no values that are known here.
    pub fn points(&self) -> Result<Option<impl Iterator<Item = Point> + use<'a>>, String> {
        let Some(layout) = point::Layout::of(self.type_id) else { return Ok(None) };
        let Self { type_id, count, is_sequence, objects, .. } = *self;
        let size = layout.size();
        let expected = if is_sequence && count > 0 { 3 + count * size } else { count * (3 + size) };
        if objects.len() != expected {
            return Err(format!(
                "{count} objects of type {type_id} take {expected} bytes, not {}",
                objects.len()
            ));
        }
        let address = move |at: usize| u32::from_le_bytes([objects[at], objects[at + 1], objects[at + 2], 0]);
        Ok(Some((0..count).map(move |index| match is_sequence {
            true => layout.read(address(0) + index as u32, &objects[3 + index * size..][..size]),
            false => layout.read(address(index * (3 + size)), &objects[index * (3 + size) + 3..][..size]),
        })))
    }
}
