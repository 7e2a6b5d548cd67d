//! Why somebody may not do something, in the same words for every way into the host.

use model::{Command, Folders, Name, Revision, Role};

/// Whether the command's user, whose role holds `within` these folders, may give it. The error is a sentence.
pub fn check_rights(command: &Command, within: &Folders, revision: &Revision) -> Result<(), String> {
    let (Command { user, role, .. }, least) = (command, command.action.least_role());
    if *role < least {
        return Err(too_low(user, *role, least));
    }
    within.trespass(command, revision).map_or(Ok(()), |path| Err(outside(user, *role, within, Some(path))))
}

pub fn too_low(name: &Name, role: Role, least: Role) -> String {
    format!("This takes the role {least}, and {name} is {role}.")
}

/// Without a `path`, it is about the whole plant.
pub fn outside(name: &Name, role: Role, within: &Folders, path: Option<&str>) -> String {
    let cause = match path {
        Some(path) => &format!("\"{path:.200}\" is not there"),
        None => "this concerns the whole plant",
    };
    format!("{name} is {role} only within {within}, and {cause}.")
}
