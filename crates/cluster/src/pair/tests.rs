use std::time::Duration;

use model::Monotonic;
use model::Side::{self, Backup, Primary};

use super::*;

const LEASE: Duration = Duration::from_millis(600);
/// By then the promises from before a start have run out.
const T: u64 = 1_000;

fn mark(epoch: u32, serial: u32, holder: Side) -> Mark {
    Mark { epoch, serial, holder }
}

fn claim(mark: Mark, basis: Mark) -> Claim {
    Claim { mark, basis, made: Monotonic(T), lasts: LEASE, is_vouched: mark.is_won(), current_run: None }
}

fn voter(record: Mark) -> Voter {
    Voter::new(Monotonic(0), record, LEASE)
}

fn grants(voter: &mut Voter, at: u64, claim: Claim) -> bool {
    voter.vote(Monotonic(at), Some(&claim)).granted.is_some()
}

fn elector(side: Side, record: Mark) -> Elector {
    let terms = Terms { side, lease: LEASE, has_arbiter: true, run: side as u64 };
    let mut elector = Elector::new(Monotonic(0), terms, Memory { record, has_heritage: false });
    (0..=T).step_by(100).for_each(|at| elector.tick(Monotonic(at), true));
    elector
}

fn beat(from: &mut Elector, to: &mut Elector) {
    let now = Monotonic(T);
    from.hear_vote(now, Third::Peer, to.hear_beat(now, from.beat(now)));
}

fn ask(host: &mut Elector, witness: &mut Voter) {
    let now = Monotonic(T);
    host.hear_vote(now, Third::Arbiter, witness.vote(now, host.claim(now, Third::Arbiter).as_ref()));
}

/// The primary is active, and the backup is current.
fn pair() -> (Elector, Elector, Escort<&'static str>) {
    let [mut holder, mut standby] = [Primary, Backup].map(|side| elector(side, mark(1, 1, Primary)));
    beat(&mut holder, &mut standby);
    let mut escort = Escort::default();
    escort.confirm(Backup as u64, 0);
    escort.release(Monotonic(T), &mut holder);
    beat(&mut holder, &mut standby);
    (holder, standby, escort)
}

fn round(
    host: &mut Registers,
    side: Side,
    device: &mut [[u8; BLOCK_BYTES]; 2],
    at: u64,
    claim: Claim,
) -> Vote {
    if let Some(bytes) = host.begin(Monotonic(at), Some(claim)) {
        device[side as usize].copy_from_slice(&bytes);
    }
    host.end(Monotonic(at), &device.concat())
}

#[test]
fn a_vote_binds_its_voter_for_a_lease() {
    let held = mark(1, 1, Primary);
    let (mut witness, bid) = (voter(held), claim(mark(2, 0, Backup), held));
    assert!(!grants(&mut witness, 599, bid), "a promise from before its start may still run");
    assert!(grants(&mut witness, T, claim(held, held)));
    assert!(!grants(&mut witness, T + 599, bid));
    assert!(grants(&mut witness, T + 600, bid));
}

#[test]
fn a_standby_that_is_noted_as_behind_gets_no_vote() {
    let mut witness = voter(mark(1, 3, Primary));
    assert!(!grants(&mut witness, T, claim(mark(2, 0, Backup), mark(1, 2, Primary))));
}

#[test]
fn the_holder_stops_before_its_voter_is_free() {
    let (holder, ..) = pair();
    assert!(holder.holds(Monotonic(T + 500)));
    assert!(!holder.holds(Monotonic(T + 550)));
}

#[test]
fn a_receipt_waits_for_the_standby_or_for_a_voter_that_bars_it() {
    let ((mut holder, _, mut escort), now) = (pair(), Monotonic(T));
    escort.hold(now, 1, "first");
    escort.hold(now, 2, "second");
    escort.confirm(Backup as u64, 1);
    assert_eq!(escort.release(now, &mut holder), ["first"]);
    escort.lose_standby();
    assert!(escort.release(now, &mut holder).is_empty());
    ask(&mut holder, &mut voter(mark(1, 1, Primary)));
    assert_eq!(escort.release(now, &mut holder), ["second"]);
}

#[test]
fn a_handover_succeeds_though_the_givers_beat_overtakes_its_vote() {
    let ((mut giver, mut taker, _), now) = (pair(), Monotonic(T));
    giver.offer(now);
    beat(&mut giver, &mut taker);
    let vote = giver.hear_beat(now, taker.beat(now));
    beat(&mut giver, &mut taker);
    taker.hear_vote(now, Third::Peer, vote);
    assert_eq!((giver.deed(), taker.deed()), (None, Some(Deed::WasHanded)));
}

#[test]
fn the_last_holder_outbids_only_a_bid_that_hides_no_epoch() {
    for (record, deed) in [(mark(2, 0, Backup), Some(Deed::Resumed)), (mark(3, 0, Backup), None)] {
        let (mut host, mut witness) = (elector(Primary, mark(1, 1, Primary)), voter(record));
        (0..3).for_each(|_| ask(&mut host, &mut witness));
        assert_eq!(host.deed(), deed);
    }
}

#[test]
fn a_blank_host_does_not_help_an_outdated_one_to_resume() {
    let (mut outdated, mut blank) = (elector(Primary, mark(1, 1, Primary)), elector(Backup, Mark::BLANK));
    beat(&mut blank, &mut outdated);
    beat(&mut outdated, &mut blank);
    assert_eq!(outdated.deed(), None);
}

#[test]
fn only_a_host_that_knows_its_peer_as_the_holder_may_mirror_it() {
    let may = |record| elector(Backup, record).may_mirror();
    assert_eq!([mark(1, 1, Primary), mark(2, 1, Backup), mark(3, 0, Primary)].map(may), [true, false, false]);
}

#[test]
fn two_hosts_that_act_alone_become_one_when_they_meet() {
    let [mut primary, mut backup] = [Primary, Backup].map(|side| elector(side, Mark::BLANK));
    assert!(primary.promote(Monotonic(T)) && backup.promote(Monotonic(T)));
    beat(&mut backup, &mut primary);
    beat(&mut primary, &mut backup);
    assert_eq!([primary, backup].map(|host| host.holds(Monotonic(T))), [true, false]);
}

#[test]
fn registers_vote_after_a_still_lease_and_remember_the_bid() {
    let ([mut primary, mut backup], device) =
        ([Primary, Backup].map(|side| Registers::new(side, LEASE)), &mut [[0; _]; 2]);
    let held = mark(1, 1, Primary);
    let (renewal, bid) = (claim(held, held), claim(mark(2, 0, Backup), held));
    assert_eq!(
        [0, 1].map(|at| round(&mut primary, Primary, device, at, renewal).granted.is_some()),
        [false, true]
    );
    let votes = [1, 600, 601].map(|at| round(&mut backup, Backup, device, at, bid).granted.is_some());
    assert_eq!(votes, [false, false, true]);
    let late = [T, 2 * T].map(|at| round(&mut primary, Primary, device, at, renewal));
    assert_eq!(late.map(|vote| (vote.granted, vote.record)), [(None, bid.mark); 2]);
}
