//! Certificates, the host's key, and whether its secrets are where the plant file says.

use model::{Channel, Revision, SecretSource, Setting, Timestamp, WebSecurity};
use store::Survey;
use transport::Secrets;
use transport::pki::{self, Pki};

use super::{Grade, Patient, Report};
use crate::host::CERTIFICATE_NOTICE;

pub fn check(patient: &Patient, report: &mut Report) {
    let node = &patient.revision.node;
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

pub fn check_secrets(patient: &Patient, report: &mut Report) {
    let Revision { node, notifications, reports, forwards, .. } = &patient.revision;
    let mut check = |user: &str, source: Option<&SecretSource>| match (Secrets::of_login("", source), source)
    {
        (Ok(_), _) => {}
        // A service has an environment of its own.
        (Err(cause), Some(SecretSource::Variable(_))) => {
            report.add(Grade::Warning, "secret", format!("{user}: {cause} The host needs it."));
        }
        (Err(cause), _) => report.add(Grade::Fault, "secret", format!("{user}: {cause}")),
    };
    for device in patient.devices() {
        for (_, setting) in device.settings.iter() {
            if let Setting::Secret(source) = setting {
                check(device.name.as_str(), Some(source));
            }
        }
    }
    let own = notifications.of_node(&node.name);
    let mails_reports = |channel: &Channel| {
        reports
            .iter()
            .any(|mailed| mailed.node == node.name && mailed.channel.as_ref() == Some(&channel.name))
    };
    for channel in &notifications.channels {
        if own.channels.iter().any(|used| used.name == channel.name) || mails_reports(channel) {
            check(channel.name.as_str(), channel.url.as_ref());
            check(channel.name.as_str(), channel.token.as_ref().or(channel.password.as_ref()));
        }
    }
    for call in &own.still_alive {
        check("still_alive", Some(&call.url));
    }
    for forward in forwards {
        check(forward.name.as_str(), forward.token.as_ref().or(forward.password.as_ref()));
    }
    for sign_on in node.web.iter().flat_map(|web| &web.sign_on) {
        check("sign_on", sign_on.secret.as_ref());
    }
}
