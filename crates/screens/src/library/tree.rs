//! Moving and removing a drawing with all below it, and undoing a removal.

use std::collections::BTreeSet;
use std::sync::Arc;

use model::{DrawingChange, DrawingKind, DrawingRevision, Removal, TagPath, is_within};

use super::edit::Edit;
use super::{Editor, Entry, Library, Shelf};
use crate::retarget::Moves;
use crate::{Result, ScreenError, digest, lineage, paths};

/// What a removal would take with it.
pub struct RemovalPlan {
    /// Changes whenever any of the rest does.
    pub seen: String,
    /// Each with the number of its elements.
    pub drawings: Vec<(Arc<Entry>, usize)>,
    pub data_tags: Vec<String>,
    /// The drawings that stay, and use something that goes.
    pub users: Vec<String>,
}

impl Shelf {
    fn branch(&self, top: &Entry) -> Vec<Arc<Entry>> {
        self.entries()
            .filter(|entry| entry.kind == top.kind && is_within(entry.path(), top.path()))
            .cloned()
            .collect()
    }
}

impl Library {
    pub fn plan_removal(&self, id: i64) -> Result<RemovalPlan> {
        let shelf = self.shelf();
        let top = shelf.by_id(id)?;
        let branch = shelf.branch(top);
        let uses = branch.iter().filter_map(|entry| shelf.uses.get(&entry.key()));
        let data_tags: Vec<_> =
            uses.flat_map(|uses| uses.data_tags.keys().map(ToString::to_string)).collect();
        let linking = branch.iter().flat_map(|entry| shelf.users(entry));
        let showing = data_tags.iter().flat_map(|tag| shelf.screens_of(tag)).map(|path| &**path);
        let stays = |path: &&str| top.kind == DrawingKind::Type || !is_within(path, top.path());
        let users: BTreeSet<_> = linking.chain(showing).filter(stays).map(String::from).collect();
        let revisions: Vec<_> = branch.iter().map(|entry| (entry.id, entry.newest.number)).collect();
        let count = |entry: &Entry| self.read(entry, None).map_or(0, |drawing| drawing.elements.len());
        Ok(RemovalPlan {
            seen: digest(format!("{revisions:?}{data_tags:?}{users:?}")),
            drawings: branch.iter().map(|entry| (entry.clone(), count(entry))).collect(),
            data_tags,
            users: users.into_iter().collect(),
        })
    }

    /// `seen` is that of the plan that the user agreed to. Gives the removal's id.
    pub fn remove(&self, editor: Editor, id: i64, seen: &str) -> Result<i64> {
        let removed = self.edit(editor, |edit| {
            let plan = self.plan_removal(id)?;
            if plan.seen != seen {
                return Err(ScreenError::Outdated(
                    "What would go has changed in the meantime. Look again.".into(),
                ));
            }
            Ok(edit.remove(plan.drawings.iter().map(|(entry, _)| &**entry)))
        });
        Ok(removed?.0)
    }

    /// Newest first.
    pub fn removals(&self) -> Result<Vec<Removal>> {
        Ok(self.store.removals()?)
    }

    pub fn undo(&self, editor: Editor, removal: i64) -> Result<()> {
        let undone = self.edit(editor, |edit| {
            let drawings = self.store.drawings(Some(removal))?;
            if drawings.is_empty() {
                return Err(ScreenError::Missing(format!(
                    "The removal {removal} is undone already, or too old."
                )));
            }
            for entry in drawings.into_iter().map(Entry::restore) {
                if edit.shelf.entries.contains_key(&entry.key()) {
                    return Err(ScreenError::Conflict(format!(
                        "There is a new one in place of {entry}. Move it first."
                    )));
                }
                edit.note(entry.path(), format!("The {} was brought back.", entry.kind));
                edit.shelf.entries.insert(entry.key(), Arc::new(entry));
            }
            edit.changes.push(DrawingChange::Undo(removal));
            Ok(())
        });
        undone.map(drop)
    }

    /// Links, instances and data tags follow, in drafts too.
    pub fn move_to(&self, editor: Editor, id: i64, seen: i64, path: &str) -> Result<Arc<Entry>> {
        let ((), shelf) = self.edit(editor, |edit| {
            let before = edit.before.clone();
            let top = before.as_seen(id, seen)?;
            if top.path() == path {
                return Ok(());
            }
            let moved = |old: &str| format!("{path}{}", &old[top.path().len()..]);
            let branch = before.branch(top);
            let moves = edit.relocate(&branch, moved)?;
            edit.note(path, format!("The {} was moved here from \"{}\".", top.kind, top.path()));
            let comment = format!("\"{}\" was moved to \"{path}\".", top.path());
            for entry in edit.shelf.entries().cloned().collect::<Vec<_>>() {
                let has_moved = branch.iter().any(|moved| moved.id == entry.id);
                let published = entry.published.as_ref().map(|published| &published.drawing);
                let draft = (entry.published.is_none() || !entry.newest.is_published)
                    .then(|| self.read(&entry, None));
                let draft = if has_moved { draft.transpose()? } else { draft.and_then(Result::ok) };
                let mut is_due = has_moved;
                // A draft is saved again after the published one, so that it stays the newest.
                for (old, is_published) in [(published, true), (draft.as_ref(), false)] {
                    let Some((old, new)) = old.map(|old| (old, moves.applied_to(old))) else { continue };
                    is_due |= new != *old;
                    if is_due {
                        edit.save(entry.key(), new, is_published, &comment);
                    }
                }
            }
            Ok(())
        })?;
        shelf.by_id(id).cloned()
    }
}

impl Edit<'_> {
    pub(super) fn remove<'e>(&mut self, entries: impl Iterator<Item = &'e Entry>) -> i64 {
        let (mut ids, mut paths) = (Vec::new(), Vec::new());
        for entry in entries {
            self.shelf.entries.remove(&entry.key());
            self.note(entry.path(), format!("The {} was removed.", entry.kind));
            ids.push(entry.id);
            paths.push(entry.path().into());
        }
        self.shelf.last_ids.removal += 1;
        let id = self.shelf.last_ids.removal;
        let removal = Removal { id, time: self.now, user: self.editor.user.clone(), paths };
        self.changes.push(DrawingChange::Remove(removal, ids));
        id
    }

    /// Puts each entry of `branch` at its new path, and has the store move their data tags.
    fn relocate(&mut self, branch: &[Arc<Entry>], moved: impl Fn(&str) -> String) -> Result<Moves> {
        let (mut moves, mut tags) = (Moves::default(), Vec::<(TagPath, TagPath)>::new());
        branch.iter().for_each(|entry| drop(self.shelf.entries.remove(&entry.key())));
        for old in branch {
            let path = moved(old.path());
            paths::check_path(old.kind, &path)?;
            self.check_free(old.kind, &path)?;
            let entry = Entry {
                newest: DrawingRevision { path: path.clone(), ..old.newest.clone() },
                ..Entry::clone(old)
            };
            self.shelf.entries.insert(entry.key(), Arc::new(entry));
            let paths = if old.kind == DrawingKind::Type { &mut moves.types } else { &mut moves.screens };
            paths.insert(old.path().into(), path);

            let declared =
                self.before.uses.get(&old.key()).into_iter().flat_map(|uses| uses.data_tags.keys());
            for tag in declared.filter(|tag| !self.editor.revision.has_plant_tag(tag.as_str())) {
                // A path that is too long is refused when the screen is unfolded in its new place.
                tags.extend(moved(tag.as_str()).parse().ok().map(|new| (tag.clone(), new)));
                let folders = lineage(tag.as_str()).filter(|folder| is_within(folder, old.path()));
                let folders = folders.filter(|folder| !self.editor.revision.has_plant_tags_below(folder));
                moves.folders.extend(folders.map(|folder| (folder.into(), moved(folder))));
            }
        }
        if let Some((_, taken)) =
            tags.iter().find(|(_, new)| self.editor.revision.has_plant_tag(new.as_str()))
        {
            return Err(ScreenError::Conflict(format!(
                "A data tag would move to \"{taken}\", which the plant file has."
            )));
        }
        moves.tags = tags.iter().map(|(old, new)| (old.to_string(), new.to_string())).collect();
        self.changes.push(DrawingChange::MoveTags(tags));
        Ok(moves)
    }
}
