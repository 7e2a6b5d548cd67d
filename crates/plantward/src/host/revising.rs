//! Makes each revision from the plant file, the screens' data tags, the groups' metrics and other nodes' copies.
//! Every call here may block.

use std::collections::HashSet;
use std::sync::Arc;

use anyhow::Result;
use model::{Copies, Name, Revision, Tag, TagPath};
use screens::{Editor, Library, Push};
use store::Store;

use super::Loaded;

#[derive(Clone)]
pub struct Reviser {
    pub store: Arc<Store>,
    pub screens: Arc<Library>,
}

impl Reviser {
    pub fn first_revision(&self, loaded: Loaded, first_screens: Option<(Name, Push)>) -> Result<Revision> {
        let revision = self.revise(loaded)?;
        let Some((user, push)) = first_screens.filter(|_| self.screens.shelf().is_untouched()) else {
            return Ok(revision);
        };
        if let Err(error) = self.screens.push(Editor { user: &user, revision: &revision }, &push) {
            tracing::warn!("The first screens were not published. {error}");
        }
        self.renew_data_tags(&Arc::new(revision), None)
    }

    pub fn revise(&self, loaded: Loaded) -> Result<Revision> {
        self.revise_with(loaded, None)
    }

    /// On a gateway, the data tags are those that the replicas have `agreed` on, and not its own screens'.
    pub fn revise_with(
        &self,
        Loaded { plant, node, .. }: Loaded,
        agreed: Option<Vec<Tag>>,
    ) -> Result<Revision> {
        let copies = plant.copies_for(&node.name);
        let own = self.store.revise(plant, node)?;
        self.gather_screens(&own)?;
        let data_tags = agreed.unwrap_or_else(|| self.data_tags(&own, &copies));
        let own = if data_tags.is_empty() { own } else { self.store.with_data_tags(&own, data_tags)? };
        self.with_copies(own, copies)
    }

    pub fn renew_data_tags(&self, revision: &Arc<Revision>, agreed: Option<Vec<Tag>>) -> Result<Revision> {
        let (own, copies) = (revision.own(), revision.copies());
        let data_tags = agreed.unwrap_or_else(|| self.data_tags(own, &copies));
        self.with_copies(self.store.with_data_tags(own, data_tags)?, copies)
    }

    /// Those that were last copied from the nodes that it sees.
    fn gather_screens(&self, own: &Revision) -> Result<()> {
        let (seen, exchange) = (own.tree.seen_by(&own.node.name), self.store.exchange());
        self.screens.retain_guests(|node| seen.contains(node));
        for node in seen.iter().filter(|node| !self.screens.gallery().has_guest(node)) {
            let files = exchange.screens_of(node)?;
            if !files.is_empty() {
                self.screens.take_guest(node, files);
            }
        }
        Ok(())
    }

    pub fn data_tags(&self, own: &Revision, copies: &Copies) -> Vec<Tag> {
        let mut data_tags = self.screens.shelf().data_tags(&own.node.name);
        let declared: HashSet<_> = data_tags.iter().map(|tag| tag.path.clone()).collect();
        let discovered = runs::discovered_tags(&*self.store.runs(), own).into_iter();
        data_tags.extend(discovered.filter(|tag| !declared.contains(&tag.path)));
        let copied = if data_tags.is_empty() { HashSet::new() } else { paths(copies) };
        let is_taken = |tag: &mut Tag| own.has_plant_tag(tag.path.as_str()) || copied.contains(&tag.path);
        let taken: Vec<_> = data_tags.extract_if(.., is_taken).map(|tag| tag.path).collect();
        if !taken.is_empty() {
            tracing::warn!(
                "The plant file's tags take the place of the screens' data tags {}.",
                screens::some_of(taken)
            );
        }
        data_tags
    }

    fn with_copies(&self, own: Revision, mut copies: Copies) -> Result<Revision> {
        if own.node.replication().is_some() {
            // Another gateway's screens may have declared such a path.
            copies.tags.retain(|tag| own.find(tag.path.as_str()).is_none());
        }
        let mut data_tags = self.screens.gallery().copied_data_tags();
        if !data_tags.is_empty() {
            let copied = paths(&copies);
            data_tags.retain(|tag| own.find(tag.path.as_str()).is_none() && !copied.contains(&tag.path));
        }
        copies.tags.extend(data_tags);
        Ok(self.store.with_copies(own, copies)?)
    }
}

fn paths(copies: &Copies) -> HashSet<&TagPath> {
    copies.tags.iter().map(|tag| &tag.path).collect()
}
