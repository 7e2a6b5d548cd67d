//! Certificates, the host's key, and whether its secrets are where the plant file says.

use model::{Setting, Timestamp, WebSecurity};
use store::Survey;
use transport::Secrets;
use transport::pki::{self, Pki};

use super::{Grade, Patient, Report};
use crate::host::CERTIFICATE_NOTICE;

pub fn check(patient: &Patient, report: &mut Report) {
    let node = &patient.loaded.node;
    if let Some(web) = &node.web {
        match web::inspect_certificate(web, &patient.dir) {
            Ok(Some(end)) => judge_end("That of HTTPS", end, report),
            Ok(None) if web.security != WebSecurity::Plain => {
                report.add(Grade::Fine, "certificate", "That of HTTPS is made at the first start.");
            }
            Ok(None) if web.address.ip().is_loopback() => {}
            Ok(None) => {
                report.add(Grade::Warning, "certificate", format!("{} is served unencrypted.", web.address))
            }
            Err(error) => report.add(Grade::Fault, "certificate", error.to_string()),
        }
    }
    let [own, _] = Pki::of(&patient.dir, node).own_files();
    match own.exists().then(|| pki::read(&own)) {
        Some(Ok(certificate)) => judge_end("That of OPC UA", pki::describe(&certificate).valid.1, report),
        Some(Err(cause)) => report.add(Grade::Fault, "certificate", cause),
        None => {}
    }
    if !patient.listed_keys().is_empty() {
        report.judge("key", check_key(patient));
    }
    if patient.has_devices() {
        check_secrets(patient, report);
    }
}

fn judge_end(whose: &str, end: Timestamp, report: &mut Report) {
    let (grade, text) = match Timestamp::now() {
        now if now > end => (Grade::Fault, format!("{whose} ran out at {end}. Replace it.")),
        now if now + CERTIFICATE_NOTICE > end => {
            (Grade::Warning, format!("{whose} runs out at {end}. Replace it."))
        }
        _ => (Grade::Fine, format!("{whose} is valid until {end}.")),
    };
    report.add(grade, "certificate", text);
}

fn check_key(patient: &Patient) -> Result<String, String> {
    let (name, listed) = (patient.name(), patient.listed_keys());
    match Survey::key(&patient.dir, listed).map_err(|error| error.0)? {
        Some(key) if listed.contains(&key) => Ok(format!("The plant file has the key of {name}.")),
        Some(key) => Err(format!("The plant file gives {name} another key. This host's is {key}.")),
        None => Err(format!("{} has no key. Check --data, or run plantward keygen.", patient.dir.display())),
    }
}

fn check_secrets(patient: &Patient, report: &mut Report) {
    let (plant, node) = (&patient.loaded.plant, &patient.loaded.node);
    let mut tries = Vec::new();
    for device in plant.devices.iter().filter(|device| device.node == node.name) {
        for (_, setting) in device.settings.iter() {
            if let Setting::Secret(source) = setting {
                tries.push((device.name.to_string(), Secrets::of_login("", Some(source))));
            }
        }
    }
    let revision = model::Revision::unstored(plant.clone(), node.clone());
    let (channels, forwards) = (revision.notifications.channels.iter(), revision.forwards.iter());
    tries.extend(channels.map(|channel| (channel.name.to_string(), Secrets::of_channel(channel))));
    tries.extend(forwards.map(|forward| (forward.name.to_string(), Secrets::of_forward(forward))));
    let sign_on = node.web.iter().flat_map(|web| &web.sign_on);
    tries.extend(sign_on.map(|sign_on| ("sign_on".into(), Secrets::of_login("", sign_on.secret.as_ref()))));
    for (user, read) in tries {
        match read {
            Ok(_) => {}
            // A service has an environment of its own.
            Err(cause) if cause.starts_with("The environment") => {
                report.add(Grade::Warning, "secret", format!("{user}: {cause} The host needs it."));
            }
            Err(cause) => report.add(Grade::Fault, "secret", format!("{user}: {cause}")),
        }
    }
}
