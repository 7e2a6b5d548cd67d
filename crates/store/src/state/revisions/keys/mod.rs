//! The model put back into the plant file's keys and values.
//!
//! Each type is taken apart by name, so that a new field does not compile until it has its key here.

mod nodes;

use std::fmt::{Display, Write};
use std::time::Duration;

use model::{
    Alarm, AlarmRule, Argument, Assigned, Check, Condition, Device, Feedback, Instance, Interlock, Limit,
    Profile, RetentionGroup, Revision, Routine, SecretSource, Setting, Settings, Tag, Test, Trigger, Value,
    show_duration, show_size,
};

pub use nodes::{linking, node};

/// Pairs of `key=value`, each after a tab. Values are TOML on one line.
#[derive(Clone, Default, PartialEq)]
pub struct Keys(pub String);

impl Keys {
    pub fn and(mut self, more: &Self) -> Self {
        self.0.push_str(&more.0);
        self
    }

    pub fn pairs(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.split('\t').filter_map(|pair| pair.split_once('='))
    }

    pub fn table(&self) -> String {
        let pairs: Vec<_> = self.pairs().map(|(key, value)| format!("{key} = {value}")).collect();
        if pairs.is_empty() { "{}".into() } else { format!("{{ {} }}", pairs.join(", ")) }
    }

    pub fn without(&self, key: &str) -> Self {
        self.pairs()
            .filter(|(other, _)| *other != key)
            .fold(Self::default(), |keys, (key, value)| keys.with(key, value))
    }

    fn with(mut self, key: impl Display, value: impl Display) -> Self {
        let _ = write!(self.0, "\t{key}={value}");
        self
    }

    fn maybe(self, key: &str, value: Option<impl Display>) -> Self {
        value.into_iter().fold(self, |keys, value| keys.with(key, value))
    }

    /// Left out when empty, as is a list.
    pub fn text(self, key: &str, text: &str) -> Self {
        self.maybe(key, (!text.is_empty()).then(|| quoted(text)))
    }

    fn list<T>(self, key: &str, items: &[T], show: impl Fn(&T) -> String) -> Self {
        let items: Vec<_> = items.iter().map(show).collect();
        self.maybe(key, (!items.is_empty()).then(|| format!("[{}]", items.join(", "))))
    }

    fn settings(self, settings: &Settings) -> Self {
        settings.iter().fold(self, |keys, (key, setting)| match setting {
            Setting::Bool(on) => keys.with(key, on),
            Setting::Integer(whole) => keys.with(key, whole),
            Setting::Duration(length) => keys.with(key, duration(*length)),
            Setting::Text(text) => keys.with(key, quoted(text)),
            Setting::Secret(SecretSource::Variable(name)) => keys.text(key, &format!("env:{name}")),
            Setting::Secret(SecretSource::File(path)) => keys.text(key, &format!("file:{}", path.display())),
            Setting::File(path) => keys.with(key, quoted(path.display())),
        })
    }

    fn test(self, test: &Test) -> Self {
        match test {
            Test::Above(bound) => self.with("above", limit(bound)),
            Test::Below(bound) => self.with("below", limit(bound)),
            Test::Equals(wanted) => self.with("equals", value(wanted)),
            Test::Differs(wanted) => self.with("not_equals", value(wanted)),
            Test::Bit(bit) => self.with("bit", bit),
            Test::Holds(formula) => self.text("when", formula.text()),
        }
    }
}

pub fn plant(revision: &Revision) -> Keys {
    Keys::default()
        .text("name", &revision.plant_name)
        .maybe("browser_edits", revision.forbids_browser_edits.then_some(false))
}

pub fn device(device: &Device) -> Keys {
    let Device {
        name: _,
        node: _,
        driver,
        tells_of_changes: _,
        address,
        poll,
        timeout,
        description,
        settings,
    } = device;
    Keys::default()
        .text("driver", driver)
        .text("address", address)
        .with("poll", duration(*poll))
        .with("timeout", duration(*timeout))
        .text("description", description)
        .settings(settings)
}

pub fn retention(RetentionGroup { name: _, paths, keep, size }: &RetentionGroup) -> Keys {
    Keys::default()
        .list("paths", paths, |path| quoted(path))
        .maybe("keep", keep.map(duration))
        .maybe("size", size.map(|size| quoted(show_size(size))))
}

pub fn tag(Tag { path: _, at, description, profile: _ }: &Tag) -> Keys {
    Keys::default().text("at", at).text("description", description)
}

pub fn profile(profile: &Profile) -> Keys {
    let Profile {
        node: _,
        device,
        value_type,
        scaling,
        formula,
        was,
        no_value,
        deadband,
        unit,
        decimals,
        states,
        writable,
        range,
        feedback: confirmation,
        interlocks,
        demands,
        initial,
        history,
        poll,
        max_age,
        settings,
        is_data_tag: _,
    } = profile;
    let is_measured = device.is_some() && value_type.is_number();
    let (scale, offset) = scaling.map_or((1.0, 0.0), |scaling| (scaling.scale(), scaling.offset()));
    let texts = states.iter().fold(Keys::default(), |keys, (whole, text)| keys.with(whole, quoted(text)));
    Keys::default()
        .maybe("device", device.as_ref().map(quoted))
        .text("type", value_type.word())
        .maybe("scale", is_measured.then(|| number(scale)))
        .maybe("offset", is_measured.then(|| number(offset)))
        .maybe("formula", formula.as_ref().map(|formula| quoted(formula.text())))
        .maybe("was", was.as_ref().map(quoted))
        .maybe("deadband", (is_measured || *deadband > 0.0).then(|| number(*deadband)))
        .list("no_value", no_value, value)
        .text("unit", unit)
        .maybe("decimals", *decimals)
        .maybe("states", (!states.is_empty()).then(|| texts.table()))
        .with("writable", writable)
        .maybe("range", range.map(|(least, most)| format!("[{}, {}]", number(least), number(most))))
        .maybe("feedback", confirmation.as_ref().map(feedback))
        .list("interlock", interlocks, interlock)
        .list("demands", demands, |demand| quoted(demand))
        .maybe("initial", initial.as_ref().map(value))
        .with("history", history)
        .maybe("poll", poll.map(duration))
        .maybe("max_age", max_age.map(duration))
        .settings(settings)
}

fn feedback(Feedback { tag, equals, tolerance, within }: &Feedback) -> String {
    Keys::default()
        .with("tag", quoted(tag))
        .with("within", duration(*within))
        .with("tolerance", number(*tolerance))
        .maybe("equals", equals.as_ref().map(value))
        .table()
}

fn interlock(Interlock { check: when, only, text }: &Interlock) -> String {
    check(when).list("only", only, value).text("text", text).table()
}

fn check(Check { tag, test }: &Check) -> Keys {
    Keys::default().with("tag", quoted(tag)).test(test)
}

pub fn alarm(Alarm { path: _, tag, description, rule: _ }: &Alarm) -> Keys {
    Keys::default().maybe("tag", tag.as_ref().map(quoted)).text("description", description)
}

pub fn rule(rule: &AlarmRule) -> Keys {
    let AlarmRule {
        node: _,
        condition,
        deadband,
        on_delay,
        off_delay,
        latch,
        priority,
        cause,
        consequence,
        action,
        suppressed_by,
        suppressed_when,
        longest_shelve,
    } = rule;
    let keys = Keys::default();
    let keys = match condition {
        Condition::Test(test) => keys.test(test),
        Condition::Deviation { from, by } => keys.with("deviates_from", quoted(from)).with("by", limit(by)),
        Condition::Rate { direction, by, within } => {
            keys.with(format_args!("{direction}_by"), limit(by)).with("within", duration(*within))
        }
        Condition::Unchanged(length) => keys.with("unchanged_for", duration(*length)),
        Condition::BadQuality => keys.with("bad_quality", true),
        Condition::FeedbackMissed => keys.with("feedback_missed", true),
        Condition::System(_) => keys,
    };
    keys.text("priority", priority.word())
        .with("deadband", number(*deadband))
        .with("on_delay", duration(*on_delay))
        .with("off_delay", duration(*off_delay))
        .with("latch", latch)
        .text("cause", cause)
        .text("consequence", consequence)
        .text("action", action)
        .list("suppressed_by", suppressed_by, |path| quoted(path))
        .list("suppressed_when", suppressed_when, |when| check(when).table())
        .with("longest_shelve", duration(*longest_shelve))
}

pub fn routine(routine: &Routine) -> Keys {
    let Routine { name: _, node: _, description, trigger, recipe, settings, keeps_going } = routine;
    let set = settings.iter().map(|setting| {
        let value = match &setting.value {
            Assigned::Fixed(Argument::Text(text)) => quoted(text),
            Assigned::Fixed(value) => value.to_string(),
            Assigned::Formula(formula) => Keys::default().text("formula", formula.text()).table(),
        };
        format!("{} = {value}", quoted(&setting.tag))
    });
    let keys = Keys::default()
        .text("description", description)
        .maybe("recipe", recipe.as_ref().map(quoted))
        .maybe("set", recipe.is_none().then(|| format!("{{ {} }}", set.collect::<Vec<_>>().join(", "))))
        .with("keep_going", keeps_going);
    match trigger {
        Trigger::Command => keys,
        Trigger::Condition { when, on_delay, rest, at_start } => keys
            .text("when", when.text())
            .with("on_delay", duration(*on_delay))
            .with("rest", duration(*rest))
            .with("at_start", at_start),
        Trigger::Calendar { times, zone, when, grace } => keys
            .list("at", times, |time| quoted(time))
            .text("time_zone", zone.name())
            .maybe("when", when.as_ref().map(|when| quoted(when.text())))
            .with("grace", duration(*grace)),
    }
}

pub fn instance(Instance { path: _, template, description, faceplate }: &Instance) -> Keys {
    Keys::default()
        .with("template", quoted(template))
        .text("description", description)
        .text("faceplate", faceplate)
}

fn limit(limit: &Limit) -> String {
    match limit {
        Limit::Fixed(fixed) => number(*fixed),
        Limit::Tag(path) => quoted(path),
    }
}

fn value(value: &Value) -> String {
    match value {
        Value::Text(text) => quoted(text),
        Value::F64(float) => number(*float),
        other => other.to_string(),
    }
}

fn number(number: f64) -> String {
    // Beyond this, digits alone would not be a TOML integer.
    if number.abs() < 1e18 { number.to_string() } else { format!("{number:e}") }
}

fn duration(length: Duration) -> String {
    if length.is_zero() { quoted("0s") } else { quoted(show_duration(length)) }
}

/// JSON's escapes are TOML's too.
fn quoted(text: impl Display) -> String {
    serde_json::Value::String(text.to_string()).to_string()
}
