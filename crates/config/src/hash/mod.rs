//! The hash of a plant's meaning, the same on every host and for every way of writing it down.
//!
//! Structs are taken apart without `..`, so that a new field cannot be forgotten here.

mod alarms;
mod forwards;
mod groups;
mod notifications;
mod reports;
mod routines;

use std::path::{Component, Path, PathBuf};
use std::time::Duration;

use model::{
    Alarm, Arbiter, Device, Feedback, Gateway, GroupRole, Host, Interlock, Linking, LoginLimits, Name, Node,
    OpcUaServer, Pairing, Plant, Profile, Replication, RetentionGroup, Setting, Settings, SignOn, Tag, Value,
    Web, WebSecurity,
};
use sha2::{Digest, Sha256};

/// `directory` is the plant file's. Paths count relative to it, so that a plant can be moved.
pub fn hash(plant: &Plant, directory: &Path) -> String {
    let Plant {
        name,
        hash: _,
        nodes,
        devices,
        tags,
        alarms,
        notifications,
        retention,
        reports,
        forwards,
        groups,
        routines,
        instances,
        renamed_alarms,
        forbids_browser_edits,
    } = plant;
    let mut digest = Sha256::new_with_prefix("plantward plant 1");
    let mut meaning = Meaning::default();
    meaning.text(name).count(nodes.len()).count(devices.len()).count(tags.len());
    for node in sorted(nodes, |node| node.name.as_str()) {
        meaning.node(node, directory);
    }
    for device in sorted(devices, |device| device.name.as_str()) {
        meaning.device(device, directory);
    }
    for Tag { path, at, description, profile } in sorted(tags, |tag| tag.path.as_str()) {
        digest.update(meaning.bytes());
        meaning.clear();
        meaning.text(path.as_str()).text(at).text(description).profile(profile);
    }
    meaning.count(alarms.len());
    for Alarm { path, tag, description, rule } in sorted(alarms, |alarm| alarm.path.as_str()) {
        digest.update(meaning.bytes());
        meaning.clear();
        meaning.text(path.as_str()).each(tag, |this, tag| this.text(tag.as_str()));
        meaning.text(description).alarm_rule(rule);
    }
    meaning.notifications(notifications, directory);
    meaning.each(retention, |this, RetentionGroup { name, paths, keep, size }| {
        this.text(name.as_str()).each(paths, |this, path| this.text(path));
        this.each(keep, |this, keep| this.duration(*keep))
            .each(size, |this, size| this.put(&size.to_le_bytes()))
    });
    meaning.each(reports, Meaning::report);
    meaning.each(forwards, |this, forward| this.forward(forward, directory));
    // Only where they are used, so that a plant without them keeps the hash that its journal has.
    if !routines.is_empty() || !instances.is_empty() || !renamed_alarms.is_empty() || *forbids_browser_edits {
        meaning.each(routines, Meaning::routine).each(instances, Meaning::instance);
        meaning.each(renamed_alarms, |this, (old, new)| this.text(old.as_str()).text(new.as_str()));
        meaning.put(&[(*forbids_browser_edits).into()]);
    }
    if !groups.is_empty() {
        meaning.text("groups").each(groups, |this, group| this.group(group, directory));
    }
    hex::encode(digest.chain_update(meaning.bytes()).finalize())
}

fn sorted<T>(items: &[T], name: impl Fn(&T) -> &str) -> Vec<&T> {
    let mut sorted: Vec<_> = items.iter().collect();
    sorted.sort_by(|a, b| name(a).cmp(name(b)));
    sorted
}

/// Bytes that differ whenever what was put in differs: texts and lists carry their lengths.
#[derive(Default)]
pub struct Meaning(Vec<u8>);

impl Meaning {
    pub fn bytes(&self) -> &[u8] {
        &self.0
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    fn put(&mut self, bytes: &[u8]) -> &mut Self {
        self.0.extend_from_slice(bytes);
        self
    }

    fn count(&mut self, count: usize) -> &mut Self {
        match u8::try_from(count) {
            Ok(short) if short < u8::MAX => self.put(&[short]),
            _ => self.put(&[u8::MAX]).put(&(count as u64).to_le_bytes()),
        }
    }

    fn text(&mut self, text: &str) -> &mut Self {
        self.count(text.len()).put(text.as_bytes())
    }

    fn number(&mut self, number: f64) -> &mut Self {
        self.put(&number.to_le_bytes())
    }

    fn duration(&mut self, duration: Duration) -> &mut Self {
        self.put(&duration.as_nanos().to_le_bytes())
    }

    /// A list, or an option as a list of at most one.
    fn each<I>(&mut self, items: I, put: impl Fn(&mut Self, I::Item) -> &mut Self) -> &mut Self
    where
        I: IntoIterator<IntoIter: ExactSizeIterator>,
    {
        let items = items.into_iter();
        self.count(items.len());
        items.fold(self, put)
    }

    fn value(&mut self, value: &Value) -> &mut Self {
        match value {
            Value::Missing(fault) => self.put(b"m").text(fault.word()),
            Value::Bool(on) => self.put(&[b'b', (*on).into()]),
            Value::Int(whole) | Value::I64(whole) => self.put(b"i").put(&whole.to_le_bytes()),
            Value::U64(whole) => self.put(b"u").put(&whole.to_le_bytes()),
            Value::F32(number) => self.put(b"f").number((*number).into()),
            Value::F64(number) => self.put(b"f").number(*number),
            Value::Text(text) => self.put(b"t").text(text),
        }
    }

    fn settings(&mut self, settings: &Settings, directory: &Path) -> &mut Self {
        self.each(settings.iter(), |this, (key, setting)| match setting {
            Setting::Bool(on) => this.text(key).put(&[b'b', (*on).into()]),
            Setting::Integer(whole) => this.text(key).put(b"i").put(&whole.to_le_bytes()),
            Setting::Duration(duration) => this.text(key).put(b"d").duration(*duration),
            Setting::Text(text) => this.text(key).put(b"t").text(text),
            Setting::Secret(source) => this.text(key).put(b"s").secret(source, directory),
            Setting::File(path) => this.text(key).put(b"p").text(&relative(path, directory)),
        })
    }

    fn node(&mut self, Node { name, web, opcua, linking }: &Node, directory: &Path) -> &mut Self {
        if **linking != Linking::default() {
            self.put(b"\xfd").linking(linking);
        }
        if let Some(pairing) = &linking.pairing {
            self.put(b"\xfc").pairing(pairing, directory);
        }
        if let Some(replication) = &linking.replication {
            self.put(b"\xfa").replication(replication, directory);
        }
        self.serving(name, web, opcua, directory)
    }

    fn replication(
        &mut self,
        Replication { replicas, gateways, patience }: &Replication,
        directory: &Path,
    ) -> &mut Self {
        self.each(replicas, |this, replica| this.host(replica, directory)).duration(*patience);
        self.each(gateways, |this, Gateway { name, web, opcua, link, keys, devices, grant }| {
            this.each(link, |this, link| this.text(&link.to_string()))
                .each(keys, |this, key| this.put(&key.0));
            this.each(devices, |this, device| this.text(device)).text(grant.word());
            this.serving(name, web, opcua, directory)
        })
    }

    fn host(
        &mut self,
        Host { name, web, opcua, link, address, url, keys }: &Host,
        directory: &Path,
    ) -> &mut Self {
        self.text(&link.to_string()).text(address).text(url).each(keys, |this, key| this.put(&key.0));
        self.serving(name, web, opcua, directory)
    }

    fn pairing(&mut self, pairing: &Pairing, directory: &Path) -> &mut Self {
        let Pairing { hosts: _, arbiter, takeover, beacons } = pairing;
        let hosts: Vec<_> = pairing.all_hosts().collect();
        self.each(hosts, |this, host| this.host(host, directory));
        if let Arbiter::Registers { device, first } = arbiter {
            self.put(b"\xfb").text(device.as_str()).put(&first.to_le_bytes());
        }
        self.duration(*takeover).each(beacons, |this, beacon| this.text(beacon))
    }

    fn serving(
        &mut self,
        name: &Name,
        web: &Option<Web>,
        opcua: &Option<OpcUaServer>,
        directory: &Path,
    ) -> &mut Self {
        if let Some(OpcUaServer { address, anonymous, trusted_only, name }) = opcua {
            self.put(b"\xfe").text(&address.to_string()).text(name).put(&[(*trusted_only).into()]);
            self.each(anonymous, |this, role| this.text(role.word()));
        }
        self.text(name.as_str()).each(web, |this, Web { address, security, origins, logins, sign_on }| {
            if let Some(sign_on) = sign_on {
                this.put(b"\xf9").sign_on(sign_on, directory);
            }
            let LoginLimits { idle, absolute } = *logins;
            this.text(&address.to_string()).duration(idle).duration(absolute);
            this.each(origins, |this, origin| this.text(origin));
            match security {
                WebSecurity::Plain => this.put(b"p"),
                WebSecurity::GeneratedCertificate => this.put(b"g"),
                WebSecurity::Certificate { chain, key } => {
                    this.put(b"c").each([chain, key], |this, path| this.text(&relative(path, directory)))
                }
            }
        })
    }

    fn sign_on(&mut self, sign_on: &SignOn, directory: &Path) -> &mut Self {
        let SignOn { issuer, client, secret, ca, label, scopes, name_claim, groups_claim, roles } = sign_on;
        self.each([issuer, client, label, name_claim, groups_claim], |this, text| this.text(text));
        self.each(secret, |this, secret| this.secret(secret, directory));
        self.each(ca, |this, ca| this.text(&relative(ca, directory)))
            .each(scopes, |this, scope| this.text(scope));
        self.each(roles, |this, GroupRole { group, role, within }| {
            this.text(group).text(role.word()).each(within.paths(), |this, folder| this.text(folder.as_str()))
        })
    }

    fn linking(
        &mut self,
        Linking { parent, link, dial, keys, grants, sees, bandwidth, pairing: _, replication: _ }: &Linking,
    ) -> &mut Self {
        self.each(parent, |this, parent| this.text(parent.as_str())).text(&dial.join(" "));
        self.each(link, |this, link| this.text(&link.to_string())).each(keys, |this, key| this.put(&key.0));
        self.each(grants, |this, (node, role)| {
            this.text(node).each(role, |this, role| this.text(role.word()))
        });
        self.each(sees, |this, entry| this.text(entry))
            .each(bandwidth, |this, bits| this.put(&bits.to_le_bytes()))
    }

    fn device(&mut self, device: &Device, directory: &Path) -> &mut Self {
        let Device { name, node, driver, tells_of_changes: _, address, poll, timeout, description, settings } =
            device;
        self.text(name.as_str()).text(node.as_str()).text(driver).text(address).text(description);
        self.duration(*poll).duration(*timeout).settings(settings, directory)
    }

    pub fn profile(&mut self, profile: &Profile) -> &mut Self {
        let Profile {
            node,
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
            feedback,
            initial,
            history,
            poll,
            max_age,
            settings,
            interlocks,
            demands,
            is_data_tag: _,
        } = profile;
        self.text(node.as_str()).text(value_type.word()).text(unit).number(*deadband);
        self.settings(settings, Path::new(""));
        if let Some(max_age) = max_age {
            self.put(b"\xfd").duration(*max_age);
        }
        self.put(&[(*writable).into(), (*history).into()]);
        self.each(device, |this, device| this.text(device.as_str()));
        self.each(scaling, |this, scaling| this.number(scaling.scale()).number(scaling.offset()));
        if formula.is_some() || was.is_some() {
            self.put(b"\xfe").each(formula, |this, formula| this.text(formula.text()));
            self.each(was, |this, was| this.text(was.as_str()));
        }
        self.each(no_value, Self::value).each(initial, Self::value).each(*poll, Self::duration);
        self.each(*decimals, |this, decimals| this.put(&[decimals]));
        self.each(states, |this, (whole, text)| this.put(&whole.to_le_bytes()).text(text));
        self.each(*range, |this, (least, most)| this.number(least).number(most));
        self.each(demands, |this, demand| this.text(demand.word()));
        self.each(interlocks, |this, Interlock { check, only, text }| {
            this.check(check).each(only, Self::value).text(text)
        });
        self.each(feedback, |this, Feedback { tag, equals, tolerance, within }| {
            this.text(tag.as_str()).each(equals, Self::value).number(*tolerance).duration(*within)
        })
    }
}

/// `path` as the plant file itself would give it, whichever included file did.
fn relative(path: &Path, directory: &Path) -> String {
    let mut plain = PathBuf::new();
    for part in path.strip_prefix(directory).unwrap_or(path).components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir if plain.file_name().is_some() => drop(plain.pop()),
            _ => plain.push(part),
        }
    }
    plain.to_string_lossy().into()
}
