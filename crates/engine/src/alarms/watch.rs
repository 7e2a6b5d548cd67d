//! One alarm's eyes: whether its condition is present, and whether the plant's state suppresses it.

use std::sync::Arc;
use std::time::Duration;

use model::{
    AlarmRule, Condition, Direction, Fault, Limit, Monotonic, Quality, Revision, SystemAlarm, TagId, TagPath,
    Test, Value,
};
use serde::{Deserialize, Serialize};

use super::band::Band;
use super::trend::Trend;
use crate::compare;
use crate::devices::{Devices, Link};
use crate::tags::Tags;

/// How long a suppression outlasts its input. Tags come back from an outage a poll apart.
const DOUBT: Duration = Duration::from_secs(10);

#[derive(Clone, Copy)]
pub struct World<'a> {
    pub now: Monotonic,
    pub tags: &'a Tags,
    pub devices: &'a Devices,
}

pub struct Watch {
    pub rule: Arc<AlarmRule>,
    pub tag: Option<TagId>,
    limit: Option<TagId>,
    /// Since when the condition has differed from what the alarm shows.
    pending: Option<Monotonic>,
    /// Most alarms have no use for this, and stay small without it.
    extras: Option<Box<Extras>>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
struct Extras {
    other: Option<TagId>,
    /// The tag and the limit's tag of each of `suppressed_when`.
    checks: Vec<(Option<TagId>, Option<TagId>)>,
    /// The tags that its formulas read.
    read_by_formulas: Vec<TagId>,
    is_suppressing: bool,
    doubted_since: Option<Monotonic>,
    trend: Trend,
    /// The last word on a condition that no tag shows: a sentence while it is present.
    signal: Option<Option<String>>,
}

/// All of a watch that the revision does not give.
#[derive(Serialize, Deserialize)]
pub struct SavedWatch(Option<Monotonic>, Option<Box<Extras>>);

/// The earliest moment at which something must be looked at again.
#[derive(Default)]
pub struct Wake(pub Option<Monotonic>);

impl Wake {
    pub fn by(&mut self, moment: Option<Monotonic>) {
        self.0 = self.0.into_iter().chain(moment).min();
    }
}

impl Watch {
    /// `before` is the same alarm under the last revision, whose timers go on if its condition is the same.
    pub fn new(
        rule: Arc<AlarmRule>,
        tag: Option<TagId>,
        revision: &Revision,
        before: Option<Self>,
        is_suppressed: bool,
    ) -> Self {
        let id = |path: &TagPath| revision.find(path.as_str()).map(|(id, _)| id);
        let limit_id = |limit: Option<&Limit>| id(limit?.tag()?);
        let before = before.filter(|before| before.tag == tag && before.rule.condition == rule.condition);
        let (pending, extras) = before.map_or((None, None), |before| (before.pending, before.extras));
        let mut watch =
            Self { rule: rule.clone(), tag, limit: limit_id(rule.condition.limit()), pending, extras };
        if let Condition::Deviation { from, .. } = &rule.condition {
            watch.extras().other = id(from);
        }
        let own =
            if let Condition::Test(test @ Test::Holds(_)) = &rule.condition { Some(test) } else { None };
        if !rule.suppressed_when.is_empty() || own.is_some() || watch.extras.is_some() {
            let extras = watch.extras();
            let tests = rule.suppressed_when.iter().map(|check| &check.test).chain(own);
            let formulas = tests.filter(|test| matches!(test, Test::Holds(_)));
            extras.read_by_formulas = formulas.flat_map(Test::inputs).filter_map(id).collect();
            extras.checks = rule
                .suppressed_when
                .iter()
                .map(|check| (id(&check.tag), limit_id(check.test.limit())))
                .collect();
            extras.is_suppressing |= is_suppressed;
        }
        watch
    }

    pub fn save(&self) -> SavedWatch {
        let Self { rule: _, tag: _, limit: _, pending, extras } = self;
        SavedWatch(*pending, extras.clone())
    }

    pub fn restore(self, SavedWatch(pending, extras): SavedWatch) -> Self {
        Self { pending, extras, ..self }
    }

    /// Every tag whose change matters to it, its own first.
    pub fn inputs(&self) -> impl Iterator<Item = TagId> {
        let more = self.extras.iter().flat_map(|extras| {
            let checked = extras.checks.iter().flat_map(|(tag, limit)| [*tag, *limit]);
            checked.chain([extras.other]).chain(extras.read_by_formulas.iter().copied().map(Some))
        });
        [self.tag, self.limit].into_iter().chain(more).flatten()
    }

    /// False if that was known already.
    pub fn signal(&mut self, finding: Option<String>) -> bool {
        self.extras().signal.replace(finding.clone()) != Some(finding)
    }

    /// What the host has to add to the alarm's description.
    pub fn finding(&self) -> &str {
        self.extras.as_ref().and_then(|extras| extras.signal.as_ref()?.as_deref()).unwrap_or_default()
    }

    pub fn restart_delay(&mut self) {
        self.pending = None;
    }

    /// Whether the condition has been the opposite of `active` for long enough.
    #[inline]
    pub fn flips(&mut self, world: World, active: bool, wake: &mut Wake) -> bool {
        // While it is not known, the alarm stays as it is: bad quality neither raises nor clears.
        if self.is_present(world, active, wake) != Some(!active) {
            self.pending = None;
            return false;
        }
        let due = *self.pending.get_or_insert(world.now)
            + if active { self.rule.off_delay } else { self.rule.on_delay };
        if due > world.now {
            wake.by(Some(due));
            return false;
        }
        self.pending = None;
        true
    }

    #[inline]
    fn is_present(&mut self, world: World, active: bool, wake: &mut Wake) -> Option<bool> {
        let Self { rule, tag, limit, extras, .. } = self;
        let slack = if active { rule.deadband } else { 0.0 };
        let value = tag.and_then(|tag| world.tags.live(tag));
        let limit = read_limit(rule.condition.limit(), *limit, world.tags);
        if let Condition::Test(test) = &rule.condition {
            return answer(test, value, limit, slack, world.tags);
        }
        let is_beyond =
            |(amount, error): (f64, f64)| Some(amount + slack > limit.as_ref()?.number()? + error);
        let extras = extras.get_or_insert_default();
        if value.is_none() {
            extras.trend = Trend::default();
        }
        match &rule.condition {
            Condition::Deviation { .. } => {
                is_beyond(compare::distance(&value?, &world.tags.live(extras.other?)?)?)
            }
            Condition::Rate { direction, within, .. } => {
                let value = value?;
                let past = extras.trend.look_back(world.now, &value, *within);
                wake.by(past.until);
                let (rise, error) = compare::difference(&value, past.value)?;
                let amount = match direction {
                    Direction::Rises => rise,
                    Direction::Falls => -rise,
                    Direction::Changes => rise.abs(),
                };
                is_beyond((amount, error)).filter(|is_beyond| *is_beyond || past.is_whole_window)
            }
            Condition::Unchanged(time) => {
                let (is_still, due) = extras.trend.stands_still(world.now, &value?, *time, rule.deadband);
                wake.by(due);
                is_still
            }
            Condition::BadQuality => is_bad((*tag)?, world),
            Condition::System(SystemAlarm::Device(device)) => {
                extras.signal = match world.devices.link(device) {
                    Link::Untried => None,
                    Link::Up => Some(None),
                    Link::Lost(cause) => Some(Some(cause.clone())),
                };
                extras.signal.as_ref().map(Option::is_some)
            }
            Condition::FeedbackMissed | Condition::System(_) | Condition::Test(_) => {
                extras.signal.as_ref().map(Option::is_some)
            }
        }
    }

    /// Where the tag's value may move without the condition's changing, as long as its limit stays.
    pub fn band(&self, tags: &Tags, active: bool) -> Band {
        let Condition::Test(test) = &self.rule.condition else { return Band::EMPTY };
        let limit = read_limit(test.limit(), self.limit, tags).and_then(|limit| limit.number());
        let (slack, is_above) =
            (if active { self.rule.deadband } else { 0.0 }, matches!(test, Test::Above(_)) == active);
        limit
            .filter(|_| self.pending.is_none())
            .map_or(Band::EMPTY, |limit| Band::beside(limit, slack, is_above))
    }

    /// Whether one of `suppressed_when` holds. An unknown input does not hide a live alarm for long.
    pub fn is_suppressing(&mut self, world: World, wake: &mut Wake) -> bool {
        let Some(extras) = self.extras.as_mut().filter(|extras| !extras.checks.is_empty()) else {
            return false;
        };
        let answers = self.rule.suppressed_when.iter().zip(&extras.checks).map(|(check, (tag, limit))| {
            let limit = read_limit(check.test.limit(), *limit, world.tags);
            answer(&check.test, tag.and_then(|tag| world.tags.live(tag)), limit, 0.0, world.tags)
        });
        let (holds, is_doubted) = answers.fold((false, false), |(holds, doubted), answer| {
            (holds || answer == Some(true), doubted || answer.is_none())
        });
        let is_own_tag_live = self.tag.and_then(|tag| world.tags.live(tag)).is_some();
        if holds || !is_doubted {
            (extras.is_suppressing, extras.doubted_since) = (holds, None);
        } else if is_own_tag_live {
            let end = *extras.doubted_since.get_or_insert(world.now) + DOUBT;
            extras.is_suppressing &= world.now < end;
            wake.by(extras.is_suppressing.then_some(end));
        } else {
            extras.doubted_since = None;
        }
        extras.is_suppressing
    }

    fn extras(&mut self) -> &mut Extras {
        self.extras.get_or_insert_default()
    }
}

#[inline]
fn answer(test: &Test, value: Option<Value>, limit: Option<Value>, slack: f64, tags: &Tags) -> Option<bool> {
    match test {
        Test::Holds(formula) => tags.evaluate(formula).truth(Quality::Uncertain),
        _ => compare::test(test, &value?, limit.as_ref(), slack),
    }
}

#[inline]
fn read_limit(limit: Option<&Limit>, tag: Option<TagId>, tags: &Tags) -> Option<Value> {
    match limit? {
        Limit::Fixed(number) => Some(Value::F64(*number)),
        Limit::Tag(_) => tags.live(tag?),
    }
}

/// Not known while the device is lost, which has an alarm of its own, nor until the tag's next poll after that.
fn is_bad(tag: TagId, world: World) -> Option<bool> {
    let sample = world.tags.shown(tag)?;
    let is_excused = sample.fault() == Some(Fault::NotRead)
        || (sample.quality == Quality::Stale && world.tags.was_lost_with_device(tag));
    (!is_excused).then_some(sample.quality != Quality::Good)
}
