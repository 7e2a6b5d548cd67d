//! The part of the tag tree to which a role is limited.

use std::fmt;

use crate::{Action, Command, Revision, RoutineKind, TagPath, is_within};

/// Sorted. Without any, there is no limit.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Folders(Vec<TagPath>);

impl Folders {
    pub const MAX: usize = 64;

    /// The error is a clause in lower case.
    pub fn read<T: AsRef<str>>(texts: impl IntoIterator<Item = T>) -> Result<Self, String> {
        let read = |text: T| {
            let text = text.as_ref().trim();
            text.trim_matches('/').parse().map_err(|error| format!("the folder {text:.100?} {error}"))
        };
        let folders = Self::of(texts.into_iter().map(read).collect::<Result<Vec<_>, _>>()?);
        match folders.0.len() {
            count if count > Self::MAX => Err(format!("{count} folders are more than {}", Self::MAX)),
            _ => Ok(folders),
        }
    }

    pub fn of(paths: impl IntoIterator<Item = TagPath>) -> Self {
        let mut paths: Vec<_> = paths.into_iter().collect();
        paths.sort();
        paths.dedup();
        Self(paths)
    }

    pub fn paths(&self) -> &[TagPath] {
        &self.0
    }

    pub fn is_limit(&self) -> bool {
        !self.0.is_empty()
    }

    pub fn cover(&self, path: &str) -> bool {
        !self.is_limit() || self.0.iter().any(|folder| is_within(path, folder.as_str()))
    }

    /// The first thing outside them that `command` would change.
    pub fn trespass<'a>(&self, command: &'a Command, revision: &'a Revision) -> Option<&'a str> {
        let target = command.target.as_str();
        let is_alarm_of_own_tag = |path: &str| {
            let tag = revision.find_alarm(path).and_then(|(_, alarm)| alarm.tag.as_ref());
            command.action.is_for_alarms() && tag.is_some_and(|tag| self.cover(tag.as_str()))
        };
        match command.action {
            _ if !self.is_limit() => None,
            // These name a node, even where a folder has the same name.
            Action::TakeControl | Action::ReturnControl | Action::Switchover => Some(target),
            Action::Apply => revision.routine(RoutineKind::Recipe, target).map_or(Some(target), |recipe| {
                recipe.settings.iter().map(|setting| setting.tag.as_str()).find(|tag| !self.cover(tag))
            }),
            _ => std::iter::once(target)
                .chain(command.scope.more_targets.iter().map(String::as_str))
                .find(|path| !self.cover(path) && !is_alarm_of_own_tag(path)),
        }
    }
}

impl fmt::Display for Folders {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let paths: Vec<_> = self.0.iter().map(TagPath::as_str).collect();
        f.write_str(&if self.is_limit() { paths.join(", ") } else { "the whole plant".into() })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_folder_covers_whole_parts_of_a_path_only() {
        let folders = Folders::read([" north/ ", "south/pump1"]).unwrap();
        for path in ["north", "north/", "north/a/b", "south/pump1/speed"] {
            assert!(folders.cover(path), "{path}");
        }
        for path in ["northeast/a", "North/a", "south/", "south/pump10", "/", ""] {
            assert!(!folders.cover(path), "{path}");
        }
    }

    #[test]
    fn an_empty_folder_is_refused_and_not_taken_for_the_whole_plant() {
        assert!(Folders::read([""]).is_err() && Folders::read(["/"]).is_err());
    }
}
