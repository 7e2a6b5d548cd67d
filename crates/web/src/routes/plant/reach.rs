//! Which of the host's secrets and files a change from the browser may hand to a device.
//!
//! Otherwise an engineer could have any of them sent to a machine of their own, as a device's password.

use std::path::{Component, Path};

use config::Document;
use model::{Device, SecretSource, Setting};

use crate::app::App;
use crate::problem::Problem;

const VARIABLES: &str = "PLANTWARD_DEVICE_";
const FOLDER: &str = "devices";

/// Others stay allowed for as long as they go where the plant file on disk sends them.
pub fn check(app: &App, before: &Document, devices: &[Device]) -> Result<(), Problem> {
    let folder = app.services.plant_file.parent().unwrap_or(Path::new("")).join(FOLDER);
    let is_within = |path: &Path| {
        let [path, folder] = [path, &folder].map(|path| std::path::absolute(path).unwrap_or_default());
        path.strip_prefix(folder)
            .is_ok_and(|rest| rest.components().all(|part| matches!(part, Component::Normal(_))))
    };
    let is_guarded = |setting: &Setting| match setting {
        Setting::Secret(SecretSource::Variable(name)) => !name.starts_with(VARIABLES),
        Setting::Secret(SecretSource::File(path)) | Setting::File(path) => !is_within(path),
        _ => false,
    };
    let guarded = devices.iter().flat_map(|device| {
        device
            .settings
            .iter()
            .filter(|(_, setting)| is_guarded(setting))
            .map(move |(key, setting)| (device, key, setting))
    });
    let (revision, mut on_disk) = (app.revision(), None);
    for (device, key, setting) in guarded {
        let has_it = |old: &Device| place(old) == place(device) && old.settings.get(key) == Some(setting);
        let of_other_nodes =
            || before.plant(app.services.drivers).map(|plant| plant.devices).unwrap_or_default();
        if !revision.devices().any(|setup| has_it(&setup.device))
            && !on_disk.get_or_insert_with(of_other_nodes).iter().any(has_it)
        {
            return Err(Problem::forbidden(format!(
                "The {key} of {} cannot be set, or sent to another address, from the browser. Use a variable whose \
                 name begins with {VARIABLES} or a file in the folder {FOLDER} beside the plant file, or edit that file on disk.",
                device.name
            )));
        }
    }
    Ok(())
}

/// Where a device's secrets go, and how well they are hidden on the way.
fn place(device: &Device) -> impl PartialEq {
    (
        device.driver,
        &device.address,
        ["second_address", "plain_text", "security"].map(|key| device.settings.get(key)),
    )
}
