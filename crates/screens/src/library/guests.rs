//! The screens of other nodes, which are shown beside the node's own and are not edited here.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::sync::Arc;

use model::{DrawingKind, DrawingRevision, ImageFacts, LastIds, Name, Role, SharedFile, Tag, Timestamp};

use super::edit::MAX_DATA_TAGS;
use super::shelf::Published;
use super::{Entry, Library, Shelf};
use crate::digest;
use crate::files::{Content, FilePath};

pub struct Guest {
    pub(super) shelf: Arc<Shelf>,
    images: BTreeMap<String, Vec<u8>>,
    /// The files that did not pass the checks here.
    refused: Vec<String>,
}

/// All screens that can be shown at one moment. A path is the node's own, or else that of the first guest by name.
pub struct Gallery {
    own: Arc<Shelf>,
    guests: Arc<BTreeMap<Name, Arc<Guest>>>,
    homes: BTreeMap<String, Name>,
    /// Of each guest, the screens whose paths or data tags were taken.
    hidden: BTreeMap<Name, Vec<String>>,
}

impl Guest {
    /// Each file is checked and cleaned as if it were pushed here.
    fn new(node: &Name, files: Vec<SharedFile>) -> Self {
        let (mut entries, mut facts, mut images, mut refused) =
            (Vec::new(), Vec::new(), BTreeMap::new(), Vec::new());
        for SharedFile { path, bytes, .. } in files {
            match path.parse().and_then(|path: FilePath| Ok((path.read(&bytes)?, path))) {
                Ok((Content::Drawing(drawing), FilePath::Drawing(kind, path))) => {
                    let (title, order) = (drawing.title_at(&path).into(), drawing.order);
                    let (time, user, comment) = (Timestamp(0), node.clone(), String::new());
                    let newest = DrawingRevision { number: 0, path, time, user, comment, is_published: true };
                    entries.push(Entry {
                        id: 0,
                        kind,
                        newest,
                        title,
                        order,
                        published: Some(Published::new(0, *drawing)),
                    });
                }
                Ok((Content::Image(bytes), FilePath::Image(name))) => {
                    facts.push(ImageFacts { name: name.clone(), digest: digest(&bytes), bytes: bytes.len() });
                    images.insert(name, bytes);
                }
                _ => refused.push(path),
            }
        }
        let mut shelf = Shelf::of(entries, facts, LastIds { drawing: 0, removal: 0 });
        if shelf.declarations().count() > MAX_DATA_TAGS {
            refused.extend(std::mem::take(&mut shelf.uses).into_keys().map(|(_, path)| path));
        }
        Self { shelf: Arc::new(shelf), images, refused }
    }
}

impl Gallery {
    pub(super) fn new(own: Arc<Shelf>, guests: Arc<BTreeMap<Name, Arc<Guest>>>) -> Self {
        let (mut homes, mut hidden) = (BTreeMap::new(), BTreeMap::<_, Vec<_>>::new());
        let mut data_tags = HashSet::new();
        if !guests.is_empty() {
            data_tags.extend(own.declarations().map(|(path, ..)| path));
        }
        for (node, guest) in guests.iter() {
            for ((_, path), uses) in
                guest.shelf.uses.iter().filter(|((kind, _), _)| *kind == DrawingKind::Screen)
            {
                let declared = || uses.data_tags.keys();
                let is_taken = own.published(DrawingKind::Screen, path).is_some() || homes.contains_key(path);
                if is_taken || declared().any(|path| data_tags.contains(path)) {
                    hidden.entry(node.clone()).or_default().push(path.clone());
                } else {
                    data_tags.extend(declared());
                    homes.insert(path.clone(), node.clone());
                }
            }
        }
        Self { own, guests, homes, hidden }
    }

    /// The shelf that holds the screen, with its node if that is another.
    pub fn home(&self, path: &str) -> (&Arc<Shelf>, Option<&Name>) {
        self.homes.get(path).map_or((&self.own, None), |node| (&self.guests[node].shelf, Some(node)))
    }

    pub fn shows(&self, path: &str, role: Role) -> bool {
        self.home(path).0.shows(path, role)
    }

    /// In the order of their paths.
    pub fn screens(&self) -> impl Iterator<Item = (&str, &Arc<Published>, Option<&Name>)> {
        let own = self.own.all_published().filter(|(entry, _)| entry.kind == DrawingKind::Screen);
        let paths: BTreeSet<_> =
            own.map(|(entry, _)| entry.path()).chain(self.homes.keys().map(String::as_str)).collect();
        paths.into_iter().filter_map(|path| {
            let (shelf, node) = self.home(path);
            Some((path, shelf.published(DrawingKind::Screen, path)?, node))
        })
    }

    /// The screens that show `tag`.
    pub fn screens_of<'g>(&'g self, tag: &str) -> impl Iterator<Item = &'g Arc<str>> {
        let of_guests = self.guests.iter().flat_map(move |(node, guest)| {
            guest.shelf.screens_of(tag).iter().filter(move |path| self.homes.get(&***path) == Some(node))
        });
        self.own.screens_of(tag).iter().chain(of_guests)
    }

    /// That of `node` if it has the type, and else the node's own.
    pub(super) fn shelf_with_type(&self, name: &str, node: Option<&Name>) -> &Arc<Shelf> {
        let guest = node.and_then(|node| self.guests.get(node)).map(|guest| &guest.shelf);
        guest.filter(|shelf| shelf.published(DrawingKind::Type, name).is_some()).unwrap_or(&self.own)
    }

    /// Those of the guests' screens that are shown.
    pub fn copied_data_tags(&self) -> Vec<Tag> {
        let of_guest = |(node, guest): (&Name, &Arc<Guest>)| {
            guest.shelf.data_tags_of(node, |screen| self.homes.get(screen) == Some(node))
        };
        self.guests.iter().flat_map(of_guest).collect()
    }

    /// The screens of `node` that are not shown, and its files that could not be read.
    pub fn missing_of(&self, node: &Name) -> Vec<String> {
        let refused = self.guests.get(node).into_iter().flat_map(|guest| &guest.refused);
        self.hidden.get(node).into_iter().flatten().chain(refused).cloned().collect()
    }

    pub fn guest_image(&self, name: &str, digest: &str) -> Option<&[u8]> {
        let has_it =
            |guest: &&Arc<Guest>| guest.shelf.images.get(name).is_some_and(|image| image.digest == digest);
        self.guests.values().find(has_it)?.images.get(name).map(Vec::as_slice)
    }

    pub fn has_guest(&self, node: &Name) -> bool {
        self.guests.contains_key(node)
    }

    pub(super) fn with_own(&self, own: Arc<Shelf>) -> Self {
        Self::new(own, self.guests.clone())
    }

    pub(super) fn own(&self) -> &Arc<Shelf> {
        &self.own
    }
}

impl Library {
    pub fn take_guest(&self, node: &Name, files: Vec<SharedFile>) {
        let guest = Arc::new(Guest::new(node, files));
        self.change_guests(|guests| drop(guests.insert(node.clone(), guest)));
    }

    pub fn retain_guests(&self, is_seen: impl Fn(&Name) -> bool) {
        if !self.gallery().guests.keys().all(&is_seen) {
            self.change_guests(|guests| guests.retain(|node, _| is_seen(node)));
        }
    }

    fn change_guests(&self, change: impl FnOnce(&mut BTreeMap<Name, Arc<Guest>>)) {
        let (_alone, gallery) = (self.editing.lock(), self.gallery());
        let mut guests = BTreeMap::clone(&gallery.guests);
        change(&mut guests);
        *self.gallery.write() = Arc::new(Gallery::new(gallery.own.clone(), Arc::new(guests)));
    }
}
