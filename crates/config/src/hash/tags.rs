//! The meaning of devices and of their tags' profiles.

use std::path::Path;

use model::{Device, Feedback, Interlock, Profile, Setting, Settings};

use super::{Meaning, relative};

impl Meaning {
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

    pub(super) fn device(&mut self, device: &Device, directory: &Path) -> &mut Self {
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
