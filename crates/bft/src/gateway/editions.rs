//! Getting the plant that the replicas run, and telling them the data tags of this gateway's screens.

use std::time::Duration;

use engine::Outputs;
use model::{Monotonic, Name, Now, PlantFiles, Tag};

use super::Gateway;
use super::stream::Haste;
use crate::batch::Submitted;
use crate::facts::Edition;
use crate::wire::Message;

/// For the first replica that is asked for a plant. Each further one gets as much more.
const PLANT_PATIENCE: Duration = Duration::from_secs(1);

/// The revision that the gateway needs before it can go on.
#[derive(Clone)]
pub struct Wanted {
    pub hash: String,
    pub data_tags: Vec<Tag>,
    /// From this replica, and not checked. `None` until they have come, and if only the data tags are new.
    pub files: Option<(Name, PlantFiles)>,
}

/// The latest question for the wanted plant's files.
pub struct Asking {
    replica: Name,
    /// Nobody else is asked before.
    until: Monotonic,
    /// With this one.
    count: usize,
}

impl Gateway {
    /// False while the host has yet to switch to it.
    pub(super) fn take_edition(&mut self, now: Now, edition: &Edition) -> bool {
        if self.wanted.is_some() {
            return false;
        }
        // What has been read so far was read under the edition before.
        self.sign(now.monotonic);
        if self.mirror.take_edition(edition, &self.revision) {
            self.stream.iter_mut().for_each(|stream| stream.head.edition = edition.number);
            return true;
        }
        self.wanted =
            Some(Wanted { hash: edition.hash.clone(), data_tags: edition.data_tags.clone(), files: None });
        self.asking = None;
        self.ask_for_plant(now);
        false
    }

    pub(super) fn ask_for_plant(&mut self, now: Now) {
        let lacks_files = |wanted: &&Wanted| wanted.files.is_none() && wanted.hash != self.revision.hash;
        let Some(wanted) = self.wanted.as_ref().filter(lacks_files) else { return };
        if self.asking.as_ref().is_some_and(|asking| now.monotonic < asking.until) {
            return;
        }
        let earlier = self.asking.as_ref().map_or(0, |asking| asking.count);
        let Some(replica) = self.connected.iter().cycle().nth(earlier).cloned() else { return };
        self.messages.push((Some(replica.clone()), Message::WantPlant(wanted.hash.clone())));
        let until = now.monotonic + PLANT_PATIENCE * (earlier.min(30) as u32 + 1);
        self.asking = Some(Asking { replica, until, count: earlier + 1 });
    }

    /// Only from the replica that was asked last.
    pub(super) fn take_files(&mut self, from: &Name, hash: &str, files: PlantFiles) {
        let was_asked = self.asking.as_ref().is_some_and(|asking| asking.replica == *from);
        if let Some(wanted) = self.wanted.as_mut().filter(|wanted| was_asked && wanted.hash == hash) {
            wanted.files.get_or_insert((from.clone(), files));
        }
    }

    /// The host answers with `Input::Revision`, or with `refuse_files`.
    pub fn wanted(&self) -> Option<&Wanted> {
        self.wanted.as_ref().filter(|wanted| wanted.files.is_some() || wanted.hash == self.revision.hash)
    }

    /// The wanted plant's files are not what their hash says.
    pub fn refuse_files(&mut self, now: Now, out: &mut Outputs) {
        if let Some((replica, _)) = self.wanted.as_mut().and_then(|wanted| wanted.files.take()) {
            self.distrust(now, &replica, |_| "It served false plant files.".into(), out);
            self.asking.iter_mut().for_each(|asking| asking.until = now.monotonic);
        }
    }

    pub fn declare(&mut self, now: Now, data_tags: Vec<Tag>) {
        self.data_tags = data_tags;
        self.send_data_tags(now);
    }

    /// Whether the data tags that it has declared are on their way into force.
    pub fn is_declaring(&self) -> bool {
        let is_ordered = self
            .stream
            .as_ref()
            .zip(self.data_tags_batch)
            .is_none_or(|(stream, batch)| stream.ordered() > batch);
        self.fresh.is_some() && !(is_ordered && self.facts.is_empty())
    }

    pub(super) fn send_data_tags(&mut self, now: Now) {
        let input = Submitted::DataTags(self.data_tags.clone());
        self.data_tags_batch =
            self.stream.as_ref().map(|stream| stream.head.number).filter(|_| self.fresh.is_some());
        if self.fresh.is_some() && !self.submit(now.monotonic, &input, Haste::AtOnce) {
            tracing::error!(
                "The screens declare more data tags than fit a batch, so the replicas do not have them."
            );
        }
    }
}
