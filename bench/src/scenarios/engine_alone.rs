//! The engine on one thread, with nothing around it.

use std::hint::black_box;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use engine::{Engine, Input, Outputs};
use model::{
    Device, DeviceSetup, KeptState, Monotonic, Name, Node, Now, Plant, Profile, Reading, Report, Revision,
    Scaling, Settings, Tag, TagId, Timestamp, Value, ValueType,
};

use super::{Extent, Scenario};
use crate::signal::{self, DEVICES, REGISTERS, TAGS};
use crate::table::{Row, Target};

pub const SCENARIO: Scenario = Scenario {
    name: "engine",
    about: "100,000 tags that all change, in batches of 1,000, on one core. The baseline only compares and keeps \
            each value.",
    run,
};

const POLLS: u16 = 300;

fn run(_: Extent) -> Result<Vec<Row>> {
    let row = |figure, scaling| {
        let revision = Arc::new(revision(scaling)?);
        let row = Row::new(figure, through_engine(&revision)?, "million/s");
        Ok(row.baseline(through_table(&revision)?).target(Target::AtLeast(10.0)))
    };
    [row("changes", None), row("changes, scaled", Scaling::new(0.1, -50.0))].into_iter().collect()
}

fn revision(scaling: Option<Scaling>) -> Result<Revision> {
    let (node, mut plant) = ("main".parse::<Name>()?, Plant::default());
    for device in 0..DEVICES {
        let name: Name = signal::device_name(device).parse()?;
        let profile =
            Arc::new(Profile { scaling, ..Profile::new(node.clone(), Some(name.clone()), ValueType::U16) });
        for register in 0..REGISTERS {
            let (path, at) = (signal::path(device, register).parse()?, format!("holding:{register}").into());
            plant.tags.push(Tag { path, at, description: "".into(), profile: Arc::clone(&profile) });
        }
        plant.devices.push(Device {
            tells_of_changes: false,
            name,
            node: node.clone(),
            driver: "modbus-tcp",
            address: String::new(),
            poll: Duration::from_secs(1),
            timeout: Duration::from_secs(1),
            description: String::new(),
            settings: Settings::default(),
        });
    }
    let mut made = 0;
    Ok(Revision::new(plant, Node::new(node), |_| {
        made += 1;
        TagId(made - 1)
    }))
}

/// Millions of changes a second. `take` returns how many it found; making its readings is not timed.
fn rate(revision: &Revision, mut take: impl FnMut(Now, &DeviceSetup, Vec<Reading>) -> usize) -> Result<f64> {
    let (mut changes, mut spent) = (0, Duration::ZERO);
    for poll in 1..=POLLS {
        let since_start = Duration::from_secs(poll.into());
        let now = Now { wall: Timestamp(0) + since_start, monotonic: Monotonic(0) + since_start };
        for (device, setup) in revision.devices().enumerate() {
            let reading = |(register, tag): (u16, &TagId)| Reading {
                tag: *tag,
                value: Value::Int(signal::value(device, register, poll).into()),
            };
            let readings = (0..).zip(&setup.tags).map(reading).collect();
            let started = Instant::now();
            changes += take(now, setup, readings);
            spent += started.elapsed();
        }
    }
    ensure!(changes == TAGS * usize::from(POLLS), "{changes} changes came out of {POLLS} polls");
    Ok(changes as f64 / spent.as_secs_f64() / 1e6)
}

fn through_engine(revision: &Arc<Revision>) -> Result<f64> {
    let mut out = Outputs::default();
    let mut engine = Engine::new(Now::default(), Arc::clone(revision), KeptState::default(), false, &mut out);
    rate(revision, |now, setup, readings| {
        out.changes.clear();
        let (device, fingerprint) = (setup.device.name.clone(), setup.fingerprint);
        engine.step(
            now,
            Input::Report(Report::Read { device, fingerprint, time: now.wall, readings }),
            &mut out,
        );
        black_box(&out.changes).len()
    })
}

fn through_table(revision: &Revision) -> Result<f64> {
    let (mut kept, mut changed) = (vec![Value::Int(-1); TAGS], Vec::new());
    rate(revision, |_, _, readings| {
        changed.clear();
        for Reading { tag, value } in readings {
            if kept[tag.index()] != value {
                kept[tag.index()] = value;
                changed.push(tag);
            }
        }
        black_box(&changed).len()
    })
}
