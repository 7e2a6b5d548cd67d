//! What run control needs of this machine. Nothing is sent, since discovery would reach the satellites.

use std::fs::File;
use std::net::UdpSocket;

use model::Group;

use super::{Patient, Report};

pub fn check(patient: &Patient, report: &mut Report) {
    for group in patient.revision.groups.iter().filter(|_| patient.has_devices()) {
        report.judge("group", check_group(group));
    }
}

fn check_group(Group { name, interface, configuration, .. }: &Group) -> Result<String, String> {
    UdpSocket::bind((*interface, 0))
        .map_err(|error| format!("{name}: {interface} is not an address of this machine ({error})."))?;
    if let Some(file) = configuration {
        File::open(file).map_err(|error| format!("{name}: {} cannot be read: {error}.", file.display()))?;
    }
    Ok(format!("{name} can look for satellites on {interface}."))
}
