use plantward_simulator::{Tally, run, run_large, run_pair};

#[test]
fn no_promise_is_broken_in_200_seeds_that_go_through_every_fault() {
    let tally = (0..200).map(run).sum::<Result<Tally, _>>().unwrap_or_else(|violation| panic!("{violation}"));
    let faults = [
        "crashes",
        "restored disks",
        "cuts",
        "one-way cuts",
        "resets",
        "clock steps",
        "frozen hosts",
        "reloads",
    ];
    let effects = [
        "forgeries alarmed",
        "commands repeated",
        "remote writes done",
        "remote writes refused",
        "remote writes unknown",
    ];
    for what in faults.into_iter().chain(effects) {
        assert!(tally.of(what) >= 20, "Too few {what}:\n{tally}");
    }
}

#[test]
fn an_alarm_that_a_restore_brings_back_is_not_acknowledged_unseen() {
    assert_eq!([2_872, 67_097].map(|seed| run(seed).err()), [None, None]);
}

/// None of the first 200 seeds would show that mistake.
#[test]
fn a_replayed_command_is_not_taken_for_a_new_one() {
    assert_eq!(run(502).err(), None);
}

#[test]
fn a_seed_gives_the_same_run_again() {
    assert_eq!(run(7), run(7));
    assert_ne!(run(7), run(8));
    assert_eq!(run_pair(7), run_pair(7));
    assert_ne!(run_pair(7), run_pair(8));
}

#[test]
fn a_thousand_nodes_come_to_agree() {
    let tally = run_large(1, 1_000).unwrap_or_else(|violation| panic!("{violation}"));
    assert!(tally.of("crashes") > 10, "{tally}");
}

#[test]
fn no_promise_of_a_pair_is_broken_in_300_seeds_that_go_through_every_fault() {
    let tally =
        (0..300).map(run_pair).sum::<Result<Tally, _>>().unwrap_or_else(|violation| panic!("{violation}"));
    let faults = [
        "crashes",
        "blank hosts",
        "blank arbiters",
        "freezes",
        "freezes of all",
        "one-way cuts",
        "power losses",
    ];
    let effects = [
        "no arbiter",
        "takeovers with a witness",
        "takeovers with registers",
        "leases resumed",
        "leases handed over",
        "acknowledgements done",
        "commands repeated",
        "two writers after a rash promotion",
    ];
    for what in faults.into_iter().chain(effects) {
        assert!(tally.of(what) >= 5, "Too few {what}:\n{tally}");
    }
}

#[test]
fn a_blank_host_that_is_promoted_into_a_used_epoch_gets_a_standby() {
    assert_eq!(run_pair(5_555).err(), None);
}
