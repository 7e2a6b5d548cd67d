//! What is written reads back, however it is cut up, and nothing that arrives makes a reader panic.
#![cfg(test)]

use std::time::{Duration, UNIX_EPOCH};

use bytes::Bytes;
use constellation::wire::cdtp::{Batch, Kind, Records};
use constellation::wire::chp::Beat;
use constellation::wire::cmdp::{Content, Report};
use constellation::wire::cscp::{Message, Verb};
use constellation::wire::zmtp::{self, Decoder};
use constellation::wire::{chirp, map};
use constellation::{Name, Role, State};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn name() -> Name {
    "Mariner.one".parse().unwrap()
}

fn messages(bytes: &[u8], piece: usize) -> Vec<Vec<Bytes>> {
    let (mut decoder, mut messages) = (Decoder::new(1 << 20), Vec::new());
    for piece in bytes.chunks(piece) {
        decoder.arrived.extend_from_slice(piece);
        messages.extend(std::iter::from_fn(|| decoder.message().ok()?));
    }
    messages
}

fn beat() -> Beat {
    let (interval, status) = (Duration::from_millis(1500), Some("Läuft".into()));
    Beat { sender: name(), state: State::Run, role: Role::Essential, extra: true, interval, status }
}

fn report() -> Report {
    let content = Content::Metric { name: "BIAS".into(), value: 5.5.into(), unit: "V".into() };
    Report { sender: name(), time: UNIX_EPOCH + Duration::new(1 << 31, 7), content }
}

fn command() -> Message {
    Message::new(Verb::Request, "initialize").with(map([("voltage", 5.into())]))
}

fn samples() -> [Vec<u8>; 4] {
    let frames = command().frames("controller");
    let mut batch = Batch::new(&name(), Kind::Data);
    batch.push(1, &map([("channel", 3.into())]), &[b"one", b""]).unwrap();
    let command = zmtp::encode(&frames.iter().map(Vec::as_slice).collect::<Vec<_>>());
    [beat().encode().into(), report().encode().into(), command.into(), batch.drain(<[u8]>::to_vec)]
}

#[test]
fn a_frame_is_refused_by_the_length_that_it_claims() {
    let mut decoder = Decoder::new(1 << 20);
    decoder.arrived.extend_from_slice(&zmtp::long_header((1 << 20) + 1));
    assert!(decoder.message().is_err());
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn messages_read_back_in_pieces_of_any_size(piece in 1..80usize) {
        let read = messages(&samples().concat(), piece);
        prop_assert_eq!(Beat::decode(&read[0]), Ok(beat()));
        prop_assert_eq!(Report::decode(&read[1]), Ok(report()));
        prop_assert_eq!(Message::decode(&read[2]), Ok(command()));
        let record = Records::open(&read[3][0]).unwrap().next().unwrap().unwrap();
        prop_assert_eq!((record.sequence, record.blocks), (1, vec![&b"one"[..], b""]));
    }

    #[test]
    fn damage_never_panics_a_reader(which in 0..4usize, damage in vec(any::<(usize, u8)>(), 1..4)) {
        let mut bytes = samples()[which].clone();
        let length = bytes.len();
        damage.iter().for_each(|(at, byte)| bytes[at % length] = *byte);
        for frames in messages(&bytes, 64) {
            let taken = [
                Beat::decode(&frames).is_ok(),
                Report::decode(&frames).is_ok(),
                Message::decode(&frames).is_ok(),
                Records::open(&frames[0]).is_ok_and(|mut records| records.all(|record| record.is_ok())),
                chirp::Beacon::decode(&frames[0]).is_ok(),
            ];
            prop_assert!(taken.iter().filter(|is_taken| **is_taken).count() <= 1);
        }
    }
}
