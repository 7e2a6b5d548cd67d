//! Random histories, with a store and a driver that answer late, in any way, or never.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use engine::{Input, Output, Outputs};
use model::*;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::alarm_rig::{above, alarm, path, seconds};
use crate::rig::*;

#[derive(Debug, Clone)]
enum Move {
    Read(&'static str, u8),
    Lose,
    Wait(u64),
    Reload(u8),
    Command(u8, Action, &'static str, u8),
    RepeatPress,
    StoreAnswers { fails: bool },
    DriverAnswers(WriteResult),
}

fn moves() -> impl Strategy<Value = Vec<Move>> {
    let results = vec![
        WriteResult::Confirmed,
        WriteResult::Refused("No.".into()),
        WriteResult::Unknown("Silence.".into()),
    ];
    let one = prop_oneof![
        4 => (select(&["a", "b"][..]), 0u8..4).prop_map(|(path, raw)| Move::Read(path, raw)),
        1 => Just(Move::Lose),
        2 => (0u64..4000).prop_map(Move::Wait),
        1 => (0u8..4).prop_map(Move::Reload),
        5 => (0u8..100, select(Action::ALL), select(&["a", "a", "b", "c", "x", "y", "/"][..]), 0u8..2)
            .prop_map(|(id, action, target, value)| Move::Command(id, action, target, value)),
        2 => (0u8..100, select(&[Action::Press, Action::Press, Action::LetGo][..]), select(&["a", "c"][..]))
            .prop_map(|(id, action, target)| Move::Command(id, action, target, 1)),
        1 => Just(Move::RepeatPress),
        8 => prop::bool::weighted(0.1).prop_map(|fails| Move::StoreAnswers { fails }),
        3 => select(results).prop_map(Move::DriverAnswers),
    ];
    prop::collection::vec(one, 0..300)
}

fn plant(edition: u8) -> Vec<Tag> {
    let mut tags = vec![
        tag("a", ValueType::U16, |profile| profile.feedback = feedback("b")),
        tag("b", ValueType::U16, |profile| {
            (profile.deadband, profile.no_value) = (2.0, vec![Value::Int(edition.into())])
        }),
    ];
    tags.extend((edition != 1).then(|| parameter("c", ValueType::I32, Value::Int(edition.into()))));
    tags
}

fn alarms(edition: u8) -> Vec<Alarm> {
    let check = Check { tag: path("a"), test: Test::Equals(Value::Int(0)) };
    let mut alarms = vec![
        alarm("x", "a", above((edition % 3).into()), |rule| {
            (rule.latch, rule.off_delay) = (edition > 1, seconds(1))
        }),
        alarm("y", "b", above(0.0), |rule| {
            (rule.on_delay, rule.suppressed_by, rule.suppressed_when) =
                (seconds(1), vec![path("x")], vec![check]);
        }),
    ];
    alarms.extend((edition != 1).then(|| alarm("z", "a", Condition::FeedbackMissed, |_| {})));
    alarms
}

#[derive(Default)]
struct World {
    transcript: String,
    to_store: VecDeque<Output>,
    to_driver: VecDeque<Ticket>,
    stored: BTreeMap<CommandId, (String, Option<Verdict>)>,
    ids: BTreeMap<Ticket, CommandId>,
    sent: BTreeSet<CommandId>,
    last_press: Option<Command>,
    /// As the disk has them.
    holds: BTreeMap<TagId, Hold>,
    /// How often the engine has written to let go of each.
    tries: BTreeMap<CommandId, usize>,
    /// The commands to let go, each of which may add a try.
    asked_to_let_go: usize,
    display: BTreeMap<TagId, Sample>,
    alarms: BTreeMap<TagPath, std::sync::Arc<AlarmStatus>>,
}

impl World {
    fn take(&mut self, out: Outputs) {
        self.transcript += &format!("{out:?}\n");
        self.display.extend(out.changes.into_iter().map(|sample| (sample.tag, sample)));
        for output in out.others {
            match output {
                Output::Intend(_) | Output::Settle(_) => self.to_store.push_back(output),
                Output::Forget(hold) => {
                    assert_eq!(self.holds.remove(&hold.rest.tag), Some(hold), "forgot what was not stored")
                }
                Output::Write(write) if !self.ids.contains_key(&write.ticket) => {
                    let hold = &self.holds[&write.tag];
                    assert!(self.sent.contains(&hold.id), "let go of what was never pressed");
                    assert_eq!(write.value, Value::Int(0));
                    let tries = self.tries.entry(hold.id.clone()).or_default();
                    *tries += 1;
                    assert!(*tries <= 3 + self.asked_to_let_go, "tried too often");
                    self.to_driver.push_back(write.ticket);
                }
                Output::Write(write) => {
                    let id = &self.ids[&write.ticket];
                    assert!(self.stored.contains_key(id), "sent before it was stored");
                    assert!(self.sent.insert(id.clone()), "sent twice");
                    self.to_driver.push_back(write.ticket);
                }
                Output::Answer(ticket, _) => {
                    assert!(self.transcript.matches(&format!("Answer({ticket:?}")).count() == 1)
                }
                Output::Show(sample) => drop(self.display.insert(sample.tag, sample)),
                _ => {}
            }
        }
    }

    fn store_answers(&mut self, fails: bool) -> Option<Input> {
        Some(match self.to_store.pop_front()? {
            Output::Intend(intent) => {
                let Intent { ticket, command, verdict, effect, .. } = *intent;
                let admission = match self.stored.get(&command.id) {
                    Some((content, _)) if *content != command.content() => Admission::Conflict,
                    Some((_, first)) => Admission::Repeat(first.clone().unwrap_or(Verdict::unknown("Open."))),
                    None if fails => Admission::Failed { cause: "Full.".into(), rolled_back: true },
                    None => {
                        self.stored.insert(command.id.clone(), (command.content(), verdict));
                        if let Some(Effect::Hold(hold)) = effect {
                            assert_eq!(self.holds.insert(hold.rest.tag, hold), None, "held twice");
                        }
                        Admission::Fresh
                    }
                };
                Input::Admitted(ticket, admission)
            }
            Output::Settle(settlement) => {
                self.stored.get_mut(&settlement.id).unwrap().1 = Some(settlement.verdict);
                Input::Settled(settlement.ticket)
            }
            _ => unreachable!(),
        })
    }
}

/// Checks the invariants along the way, and gives every output as text.
fn play(moves: &[Move], is_restored_often: bool) -> String {
    let (mut rig, mut world) = (Rig::new(plant(0)), World::default());
    world.display = rig.engine.samples().map(|sample| (sample.tag, sample)).collect();
    // Time enough for every try to let go, with a device that answers reads and never a write.
    let end = [Move::Wait(60_000), Move::Wait(60_000), Move::Read("a", 1)];
    let moves = [&[Move::Reload(0)], moves, &end, &end, &end, &end].concat();
    for next in moves {
        if is_restored_often {
            rig.save_and_restore();
        }
        let out = match next {
            Move::Read(path, raw) => Some(rig.read(path, Value::Int(raw.into()))),
            Move::Lose => Some(rig.lose()),
            Move::Wait(millis) => Some(rig.wait(millis)),
            Move::Reload(edition) => Some(rig.edit(plant(edition), alarms(edition))),
            Move::Command(id, action, target, value) => {
                let value = match action {
                    Action::Shelve | Action::Lock | Action::Unlock => {
                        Argument::Text(format!("{}s", value + 1))
                    }
                    Action::LetGo => Argument::None,
                    _ => Argument::Whole(value.into()),
                };
                let command = command(&id.to_string(), action, target, value);
                world.ids.insert(Ticket(rig.ticket.0 + 1), command.id.clone());
                world.asked_to_let_go += usize::from(action == Action::LetGo);
                if action == Action::Press {
                    world.last_press = Some(command.clone());
                }
                Some(rig.submit(command))
            }
            Move::RepeatPress => world.last_press.clone().map(|command| {
                world.ids.insert(Ticket(rig.ticket.0 + 1), command.id.clone());
                rig.submit(command)
            }),
            Move::StoreAnswers { fails } => world.store_answers(fails).map(|input| rig.step(input)),
            Move::DriverAnswers(result) => world
                .to_driver
                .pop_front()
                .map(|ticket| rig.step(Input::Report(Report::Written { ticket, result }))),
        };
        world.take(out.unwrap_or_default());
        for change in rig.changes.drain(..) {
            let before = world.alarms.remove(&change.status.path);
            assert_eq!(
                before.map_or(AlarmState::Normal, |status| status.state),
                change.old,
                "a change went untold"
            );
            world.alarms.extend(
                (change.status.state != AlarmState::Normal)
                    .then(|| (change.status.path.clone(), change.status)),
            );
        }
        assert!(world.alarms.values().eq(rig.engine.alarms()), "a list that follows the changes has drifted");
        for status in world.alarms.values().filter(|status| !status.state.is_set_aside()) {
            assert_eq!(
                status.active || status.latched,
                status.state != AlarmState::ReturnedUnacknowledged,
                "{status:?}"
            );
        }
        for sample in rig.engine.samples() {
            assert_eq!(world.display[&sample.tag], sample, "a display that follows the outputs has drifted");
            assert_eq!(sample.quality == Quality::Bad, sample.fault().is_some());
        }
    }
    assert_eq!(world.transcript.matches("Answer(").count(), world.ids.len(), "a command was left unanswered");
    assert!(world.holds.is_empty(), "a hold never ended");
    world.transcript
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 128, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn the_same_inputs_give_byte_identical_outputs_and_no_command_is_sent_twice(moves in moves()) {
        let first = play(&moves, false);
        // Another thread has other hash seeds and other addresses.
        let second = std::thread::scope(|scope| scope.spawn(|| play(&moves, false)).join().unwrap());
        prop_assert_eq!(first.as_bytes(), second.as_bytes());
    }

    #[test]
    fn an_engine_that_is_saved_and_restored_at_every_step_gives_the_same_outputs(moves in moves()) {
        prop_assert_eq!(play(&moves, false), play(&moves, true));
    }
}
