//! Devices, other hosts and the sign-on provider.
//!
//! Beside a running host its own alarms answer, since a second connection could put it off a device.

use std::sync::Arc;
use std::time::Duration;

use field::Workbench;
use model::{Commissioning, Name, Revision, counted, split_server};
use store::Survey;
use tokio::task::JoinSet;
use transport::pki::Pki;
use transport::{Failure, broken, within};

use super::{Grade, Patient, Report};

const PATIENCE: Duration = Duration::from_secs(5);
const AT_ONCE: usize = 64;

struct Link<'a> {
    name: &'a Name,
    address: String,
    dialled: Result<(), Failure>,
}

pub async fn check(patient: &Patient, survey: &Survey, report: &mut Report) {
    let (node, links) = (&patient.revision.node, dial_links(patient).await);
    let is_of_pair =
        |name: &Name| node.pairing().is_some_and(|pairing| pairing.side_of(name.as_str()).is_some());
    match links.iter().find(|link| link.dialled.is_ok() && is_of_pair(link.name)) {
        _ if !patient.has_devices() => {}
        _ if patient.is_running => check_alarms(survey, report),
        // The other host of a pair may be polling them.
        Some(other) => {
            report.add(Grade::Fine, "device", format!("They are not tried while {} runs.", other.name))
        }
        None => check_devices(patient, report).await,
    }
    for Link { name, address, dialled } in links {
        let refusal = |failure: Failure| format!("{name} is not reached at {address}. {}", failure.cause);
        report.judge("link", dialled.map(|()| format!("{name} listens at {address}.")).map_err(refusal));
    }
    for sign_on in node.web.iter().flat_map(|web| &web.sign_on) {
        let (found, issuer) = (within(PATIENCE, web::Provider::discover(sign_on)).await, &sign_on.issuer);
        let refusal = |failure: Failure| format!("{issuer} cannot be used. {}", failure.cause);
        report.judge("sign-on", found.map(|_| format!("{issuer} answers.")).map_err(refusal));
    }
}

/// The parent, and the node's other hosts.
async fn dial_links(patient: &Patient) -> Vec<Link<'_>> {
    let Revision { node, tree, .. } = &patient.revision;
    let parents =
        node.linking.parent.iter().filter(|_| patient.has_devices()).flat_map(|parent| {
            tree.dial_addresses(&node.name).into_iter().map(move |address| (parent, address))
        });
    let others = patient.hosts().filter(|host| host.name.as_str() != patient.name());
    let mut links = Vec::new();
    for (name, address) in parents.chain(others.map(|host| (&host.name, host.dial_address()))) {
        let (host, port) = split_server(&address, 0).unwrap_or_default();
        let dialled =
            within(PATIENCE, async { transport::dial(host, port).await.map(drop).map_err(broken) }).await;
        links.push(Link { name, address, dialled });
    }
    links
}

fn check_alarms(survey: &Survey, report: &mut Report) {
    for alarm in &survey.alarms {
        let since = alarm.raised.map(|time| format!(" since {time}")).unwrap_or_default();
        report.add(Grade::Fault, "alarm", format!("{} stands{since}. {}", alarm.path, alarm.detail));
    }
    if survey.alarms.is_empty() {
        report.add(Grade::Fine, "alarm", "The host has no alarm about a device, a link or itself.");
    }
}

async fn check_devices(patient: &Patient, report: &mut Report) {
    let Revision { node, groups, .. } = &patient.revision;
    let devices: Vec<_> = patient
        .devices()
        .filter(|device| groups.iter().all(|group| group.name != device.name))
        .cloned()
        .collect();
    let (workbench, mut answered) = (Workbench::new(Arc::new(Pki::of(&patient.dir, node))), 0);
    for some in devices.chunks(AT_ONCE) {
        let tests = some.iter().map(|device| {
            let (name, test) = (device.name.clone(), workbench.read(device.clone(), String::new(), 1));
            async move { (name, test.await.map(drop)) }
        });
        let mut outcomes = tests.collect::<JoinSet<_>>().join_all().await;
        outcomes.sort();
        for (name, outcome) in outcomes {
            match outcome {
                Ok(()) => answered += 1,
                Err(cause) => report.add(Grade::Fault, "device", format!("{name}: {cause}")),
            }
        }
    }
    if answered > 0 {
        report.add(
            Grade::Fine,
            "device",
            format!("{answered} of {} answered.", counted(devices.len(), "device")),
        );
    }
}
