//! Keeps a rollback from changing `sign_on`. No edit reaches a node's keys.
//!
//! Otherwise an engineer could become an admin, by going back to a revision that gave their group that role.

use model::{Node, Plant, Revision, SignOn};

use crate::problem::Problem;

/// `on_disk` is `None` if the files there do not load.
pub fn check(running: &Revision, on_disk: Option<&Plant>, after: &Plant) -> Result<(), Problem> {
    let wanted = sign_ons(&after.nodes);
    let is_same = match on_disk {
        Some(before) => sign_ons(&before.nodes) == wanted,
        None => after.hash == running.hash || (wanted.is_empty() && sign_ons([&running.node]).is_empty()),
    };
    let detail = "This would change sign_on, which is changed only in the plant file on disk.";
    if is_same { Ok(()) } else { Err(Problem::forbidden(detail)) }
}

fn sign_ons<'a>(nodes: impl IntoIterator<Item = &'a Node>) -> Vec<&'a SignOn> {
    nodes.into_iter().flat_map(|node| node.webs()).filter_map(|web| web.sign_on.as_deref()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// With sign-on if it gives the staff a `role`.
    fn plant(role: Option<&str>) -> Plant {
        let mut text = "[nodes.main]\nweb = '127.0.0.1:8080'\n".to_owned();
        if let Some(role) = role {
            text += "[nodes.main.sign_on]\nissuer = 'https://id.invalid'\nclient = 'plantward'\n";
            text += &format!("roles = [{{ group = 'staff', role = '{role}' }}]\n");
        }
        let files = vec![(String::new(), text.into_bytes())];
        config::Document::of_files_alone("plant.toml".as_ref(), &files).unwrap().plant(&[]).unwrap()
    }

    fn running(plant: &Plant) -> Revision {
        Revision::unstored(plant.clone(), plant.nodes[0].clone())
    }

    #[test]
    fn no_rollback_adds_changes_or_removes_sign_on() {
        let plants = [None, Some("viewer"), Some("admin")].map(plant);
        for before in &plants {
            for after in &plants {
                assert_eq!(check(&running(before), Some(before), after).is_ok(), before.hash == after.hash);
            }
        }
    }

    #[test]
    fn a_file_that_does_not_load_can_be_rolled_back_to_what_runs() {
        let plants = [None, Some("viewer"), Some("admin")].map(plant);
        assert_eq!(
            plants.each_ref().map(|after| check(&running(&plants[1]), None, after).is_ok()),
            [false, true, false]
        );
    }
}
