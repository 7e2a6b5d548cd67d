//! States and metrics as the tags of the group's device.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

use constellation::{HostId, State};
use model::{
    Group, Observation, Occasion, Profile, Quality, Report, Revision, RunStore, Tag, TagId, Timestamp, Value,
    ValueType,
};

use crate::controller::Scene;
use crate::json::to_json;
use crate::logbook::describe;
use crate::view::RunEnding;

/// The part of a group's stored memory that lists its discovered tags.
pub const PART: &str = "tags";
const MAX_DISCOVERED: usize = 10_000;

/// Each address with the name of its type, and its unit.
pub type Discovered = BTreeMap<String, (String, String)>;

fn path(plan: &Group, at: &str) -> Option<model::TagPath> {
    format!("{}/{at}", plan.name).parse().ok()
}

/// The tags for all that the node's groups have ever published, unless the plant file has them. It blocks.
pub fn discovered_tags(store: &dyn RunStore, revision: &Revision) -> Vec<Tag> {
    let mut tags = Vec::new();
    for plan in &revision.groups {
        let declared = revision.device(plan.name.as_str()).into_iter().flat_map(|setup| &setup.tags);
        let declared: HashSet<_> =
            declared.filter_map(|id| Some(revision.tag(*id)?.at.as_str().to_lowercase())).collect();
        let text = store.recall(&plan.name, PART).ok().flatten().unwrap_or_default();
        for (at, (kind, unit)) in serde_json::from_str::<Discovered>(&text).unwrap_or_default() {
            let profile = Profile::new(
                plan.node.clone(),
                Some(plan.name.clone()),
                kind.parse().unwrap_or(ValueType::String),
            );
            let profile = Arc::new(Profile { unit, is_data_tag: true, ..profile });
            let path = path(plan, &at).filter(|_| !declared.contains(&at.to_lowercase()));
            tags.extend(path.map(|path| Tag { path, at: at.into(), description: "".into(), profile }));
        }
    }
    tags
}

fn text(text: &str) -> Value {
    Value::text(&text[..text.floor_char_boundary(Value::MAX_TEXT_BYTES)])
}

fn value_of(metric: &constellation::Value) -> Value {
    use constellation::Value as Wire;
    match metric {
        Wire::Boolean(on) => Value::Bool(*on),
        Wire::Integer(whole) => {
            whole.as_i64().map_or_else(|| Value::U64(whole.as_u64().unwrap_or(0)), Value::I64)
        }
        Wire::F32(number) => Value::F32(*number),
        Wire::F64(number) => Value::F64(*number),
        other => text(&other.as_str().map_or_else(|| to_json(other).to_string(), Into::into)),
    }
}

enum Source {
    Group(String),
    State(HostId),
    Metric(HostId, String),
}

/// What the engine has been told.
pub struct Shown {
    revision: Arc<Revision>,
    tags: Vec<(TagId, ValueType, Source)>,
    /// A value of none is stale.
    told: HashMap<TagId, Option<Value>>,
}

impl Shown {
    pub fn new(plan: &Group, revision: Arc<Revision>) -> Self {
        let own = revision.tags().iter().filter(|(_, tag)| tag.profile.device.as_ref() == Some(&plan.name));
        let source = |at: String| match at.split_once('/') {
            None => Source::Group(at),
            Some((name, "state")) => Source::State(HostId::of(name)),
            Some((name, metric)) => Source::Metric(HostId::of(name), metric.into()),
        };
        let tags = own
            .map(|(id, tag)| (*id, tag.profile.value_type, source(tag.at.as_str().to_lowercase())))
            .collect();
        Self { revision, tags, told: HashMap::new() }
    }

    pub fn is_of(&self, revision: &Arc<Revision>) -> bool {
        Arc::ptr_eq(&self.revision, revision)
    }

    /// What has changed. The first report also says that the rest still holds.
    pub fn reports(&mut self, scene: &Scene) -> Vec<Report> {
        let (device, heard) = (scene.roster.plan.name.clone(), Timestamp::now());
        let Some(fingerprint) = self.revision.device(device.as_str()).map(|setup| setup.fingerprint) else {
            return Vec::new();
        };
        let (mut observations, mut stale) = (Vec::new(), Vec::new());
        for (tag, kind, source) in &self.tags {
            let (value, time) = read(scene, source)
                .map_or((None, heard), |(value, time)| (Some(kind.fit(value)), time.unwrap_or(heard)));
            if self.told.get(tag).unwrap_or(&None) != &value {
                self.told.insert(*tag, value.clone());
                match value {
                    Some(value) => observations.push(Observation {
                        tag: *tag,
                        value,
                        quality: Quality::Good,
                        time,
                        occasion: Occasion::State,
                    }),
                    None => stale.push(*tag),
                }
            }
        }
        let unread =
            (!stale.is_empty()).then(|| Report::Unread { device: device.clone(), fingerprint, tags: stale });
        [Report::Observed { device, fingerprint, heard, observations }].into_iter().chain(unread).collect()
    }
}

fn read(scene: &Scene, source: &Source) -> Option<(Value, Option<Timestamp>)> {
    let (roster, open) = (&scene.roster, scene.logbook.open().map(|run| &run.summary));
    let last = scene.logbook.last.as_ref().map(|run| &run.summary);
    let state = |host| roster.satellites.get(host).map_or(State::Dead, |satellite| satellite.peer.state);
    let value = match source {
        Source::State(host) => text(state(host).name()),
        Source::Metric(host, name) => {
            let metric = roster.metrics.get(host)?.get(name).filter(|_| state(host) != State::Dead)?;
            return Some((value_of(&metric.value), Some(metric.heard)));
        }
        Source::Group(word) => match word.as_str() {
            "state" => text(roster.state_name()),
            "run" => text(open.map_or("", |run| &run.id)),
            "degraded" => Value::Bool(open.is_some_and(|run| run.degraded)),
            "aborted" => {
                let aborted =
                    last.filter(|run| run.ending == Some(RunEnding::Aborted) && !scene.memory.has_recovered);
                let why = aborted
                    .map(|run| format!("{}: {}", run.id, run.reasons.last().map_or("", |why| &why.text)));
                text(&why.unwrap_or_default())
            }
            "run-ended" => {
                let ended = last.filter(|run| run.ended.is_some());
                text(
                    &ended
                        .and_then(|run| Some(format!("{}: {}", run.id, describe(run.ending?, run.degraded))))
                        .unwrap_or_default(),
                )
            }
            "scan-ended" => text(&scene.memory.ended_scan),
            _ => return None,
        },
    };
    Some((value, None))
}

/// Adds what is new to `discovered`, and says whether there was any.
pub fn discover(scene: &Scene, discovered: &mut Discovered) -> bool {
    let (roster, before) = (&scene.roster, discovered.len());
    let mut add = |at: String, kind: ValueType, unit: &str| {
        if discovered.len() < MAX_DISCOVERED
            && !discovered.contains_key(&at)
            && path(&roster.plan, &at).is_some()
        {
            discovered.insert(at, (kind.to_string(), unit.into()));
        }
    };
    for (host, satellite) in &roster.satellites {
        let own = satellite.peer.name.as_str();
        let name = roster.plan.member(own).map_or(own, |member| &member.name);
        add(format!("{name}/state"), ValueType::String, "");
        for (metric, latest) in roster.metrics.get(host).into_iter().flatten() {
            let kind = match latest.value {
                constellation::Value::Boolean(_) => ValueType::Bool,
                ref value if value.is_number() => ValueType::F64,
                _ => ValueType::String,
            };
            add(format!("{name}/{metric}"), kind, &latest.unit);
        }
    }
    discovered.len() > before
}
