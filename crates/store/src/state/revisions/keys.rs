//! The model put back into the plant file's keys and values.
//!
//! Each type is taken apart by name, so that a new field does not compile until it has its key here.

use std::fmt::{Display, Write};
use std::time::Duration;

use model::{
    Alarm, AlarmRule, Arbiter, Argument, Assigned, Check, Condition, Device, Feedback, Gateway, GroupRole,
    Host, Instance, Interlock, Limit, Linking, LoginLimits, Node, OpcUaServer, Pairing, Profile, Replication,
    RetentionGroup, Revision, Role, Routine, SecretSource, Setting, Settings, SignOn, Tag, Test, Trigger,
    Value, Web, WebSecurity, show_duration, show_size,
};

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

pub fn linking(
    Linking { parent, link, dial, keys, grants, sees, bandwidth, pairing, replication }: &Linking,
) -> Keys {
    let grant = |(node, role): (&String, &Option<Role>)| {
        format!("{} = {}", quoted(node), quoted(role.map_or("none", Role::word)))
    };
    let grants: Vec<_> = grants.iter().map(grant).collect();
    let keys = if pairing.is_some() { &[] } else { &keys[..] };
    if let Some(hosts) = replication {
        return self::replication(hosts)
            .maybe("grants", (!grants.is_empty()).then(|| format!("{{ {} }}", grants.join(", "))))
            .list("sees", sees, |entry| quoted(entry));
    }
    pairing
        .as_deref()
        .map_or_else(Keys::default, self::pairing)
        .maybe("parent", parent.as_ref().map(quoted))
        .maybe("link", link.map(quoted))
        .text("dial", &dial.join(", "))
        .list("key", keys, |key| quoted(key))
        .maybe("grants", (!grants.is_empty()).then(|| format!("{{ {} }}", grants.join(", "))))
        .list("sees", sees, |entry| quoted(entry))
        .maybe("bandwidth", bandwidth.map(|bits| quoted(format!("{bits} bit/s"))))
}

fn pairing(pairing: &Pairing) -> Keys {
    let Pairing { hosts: _, arbiter, takeover, beacons } = pairing;
    let mut keys = Keys::default().text("redundancy", "pair").with("takeover", duration(*takeover));
    for (host, role) in pairing.all_hosts().zip(["primary", "backup", "witness"]) {
        let Host { name, web, opcua, link, address, url, keys: listed } = host;
        let own = Keys::default().text("role", role).with("link", quoted(link)).text("address", address);
        let own = serving(own.text("url", url).list("key", listed, |key| quoted(key)), web, opcua);
        keys = own.pairs().fold(keys, |keys, (key, value)| keys.with(format!("hosts.{name}.{key}"), value));
    }
    if let Arbiter::Registers { device, first } = arbiter {
        keys = keys.with("lease.device", quoted(device)).text("lease.at", &format!("holding:{first}"));
    }
    keys.list("beacons", beacons, |beacon| quoted(beacon))
}

fn replication(Replication { replicas, gateways, patience }: &Replication) -> Keys {
    let replicas = replicas.iter().map(|Host { name, link, address, keys, .. }| {
        let own = Keys::default().text("role", "replica").with("link", quoted(link)).text("address", address);
        (name, own.list("key", keys, |key| quoted(key)))
    });
    let gateways = gateways.iter().map(|Gateway { name, web, opcua, link, keys, devices, grant }| {
        let own = Keys::default()
            .text("role", "gateway")
            .maybe("link", link.map(quoted))
            .text("grant", grant.word());
        (
            name,
            serving(
                own.list("key", keys, |key| quoted(key)).list("devices", devices, |device| quoted(device)),
                web,
                opcua,
            ),
        )
    });
    let keys = Keys::default().text("redundancy", "bft").with("patience", duration(*patience));
    replicas.chain(gateways).fold(keys, |keys, (name, own)| {
        own.pairs().fold(keys, |keys, (key, value)| keys.with(format!("hosts.{name}.{key}"), value))
    })
}

/// The same on all hosts of a node.
pub fn node(Node { name: _, web, opcua, linking: place }: &Node) -> Keys {
    if place.pairing.is_some() || place.replication.is_some() {
        linking(place)
    } else {
        serving(linking(place), web, opcua)
    }
}

fn serving(keys: Keys, web: &Option<Web>, opcua: &Option<OpcUaServer>) -> Keys {
    let keys = opcua.iter().fold(keys, |keys, OpcUaServer { address, anonymous, trusted_only, name }| {
        keys.with("opcua", quoted(address))
            .maybe("opcua_anonymous", anonymous.map(quoted))
            .with("opcua_trusted_only", trusted_only)
            .text("opcua_name", name)
    });
    let Some(Web { address, security, origins, logins: LoginLimits { idle, absolute }, sign_on }) = web
    else {
        return keys;
    };
    let keys = keys.with("web", quoted(address)).with("https", *security != WebSecurity::Plain);
    let keys = match security {
        WebSecurity::Certificate { chain, key } => {
            keys.with("certificate", quoted(chain.display())).with("certificate_key", quoted(key.display()))
        }
        WebSecurity::Plain | WebSecurity::GeneratedCertificate => keys,
    };
    let keys = sign_on.iter().fold(keys, |keys, sign_on| self::sign_on(keys, sign_on));
    keys.list("origins", origins, |origin| quoted(origin))
        .with("login_idle", duration(*idle))
        .with("login_limit", duration(*absolute))
}

fn sign_on(keys: Keys, sign_on: &SignOn) -> Keys {
    let SignOn { issuer, client, secret, ca, label, scopes, name_claim, groups_claim, roles } = sign_on;
    let places = [
        ("sign_on.secret", secret.clone().map(Setting::Secret)),
        ("sign_on.ca", ca.clone().map(Setting::File)),
    ];
    let role = |GroupRole { group, role, within }: &GroupRole| {
        let keys = Keys::default().text("group", group).text("role", role.word());
        keys.list("within", within.paths(), |folder| quoted(folder)).table()
    };
    keys.text("sign_on.issuer", issuer)
        .text("sign_on.client", client)
        .settings(&places.into_iter().filter_map(|(key, place)| Some((key, place?))).collect())
        .text("sign_on.label", label)
        .list("sign_on.scopes", scopes, |scope| quoted(scope))
        .text("sign_on.name_claim", name_claim)
        .text("sign_on.groups_claim", groups_claim)
        .list("sign_on.roles", roles, role)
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
