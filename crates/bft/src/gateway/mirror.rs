//! A gateway's copy of the replicas' tags, by its own ids.

use std::collections::BTreeMap;

use engine::{Output, Outputs};
use model::{Fault, Force, Lock, Quality, Remark, Revision, Sample, TagId, Timestamp, Value};

use crate::facts::{Edition, Picture};

const NONE: TagId = TagId(u32::MAX);

#[derive(Default)]
pub struct Mirror {
    /// What each tag shows. While the outputs are not fresh it stands still, and is stale.
    samples: Vec<Option<Sample>>,
    pub forces: BTreeMap<TagId, Force>,
    pub locks: Vec<Lock>,
    pub control: Option<Remark>,
    /// Each by the other.
    own_ids: Vec<TagId>,
    agreed_ids: Vec<TagId>,
    edition: Option<Edition>,
}

impl Mirror {
    pub fn sample(&self, tag: TagId) -> Option<Sample> {
        self.samples.get(tag.index())?.clone()
    }

    pub fn samples(&self) -> impl Iterator<Item = Sample> {
        self.samples.iter().flatten().cloned()
    }

    pub fn own_id(&self, agreed: TagId) -> Option<TagId> {
        self.own_ids.get(agreed.index()).copied().filter(|id| *id != NONE)
    }

    pub fn agreed_id(&self, own: TagId) -> Option<TagId> {
        self.agreed_ids.get(own.index()).copied().filter(|id| *id != NONE)
    }

    pub fn switch_to(&mut self, now: Timestamp, revision: &Revision, out: &mut Outputs) {
        let mut before = std::mem::replace(&mut self.samples, vec![None; revision.id_limit()]);
        for (id, _) in revision.tags() {
            let sample = before.get_mut(id.index()).and_then(Option::take).unwrap_or_else(|| {
                out.changes.push_mut(Sample::new(*id, Value::Missing(Fault::NotRead), now)).clone()
            });
            self.samples[id.index()] = Some(sample);
        }
        let gone = self.forces.extract_if(.., |id, _| revision.tag(*id).is_none());
        out.others.extend(gone.map(|(id, _)| Output::Force(id, None)));
        (self.own_ids, self.agreed_ids) = Default::default();
        if let Some(edition) = self.edition.take() {
            self.take_edition(&edition, revision);
        }
    }

    /// False, with nothing changed, unless `revision` is that edition.
    pub fn take_edition(&mut self, edition: &Edition, revision: &Revision) -> bool {
        let data_tags = revision.tags().iter().map(|(_, tag)| tag).filter(|tag| tag.profile.is_data_tag);
        let fits = revision.hash == edition.hash
            && revision.tags().len() == edition.ids.len()
            && data_tags.eq(&edition.data_tags);
        if fits {
            self.own_ids = vec![NONE; edition.ids.iter().map(|id| id.index() + 1).max().unwrap_or(0)];
            self.agreed_ids = vec![NONE; revision.id_limit()];
            for ((own, _), agreed) in revision.tags().iter().zip(&edition.ids) {
                (self.own_ids[agreed.index()], self.agreed_ids[own.index()]) = (*own, *agreed);
            }
            self.edition = Some(edition.clone());
        }
        fits
    }

    /// With the gateway's id.
    pub fn own(&self, sample: Sample) -> Option<Sample> {
        Some(Sample { tag: self.own_id(sample.tag)?, ..sample })
    }

    pub fn show(&mut self, sample: Sample) -> Option<Sample> {
        let sample = self.own(sample)?;
        self.samples[sample.tag.index()] = Some(sample.clone());
        Some(sample)
    }

    pub fn force(&mut self, tag: TagId, force: Option<Force>) -> Option<Output> {
        let tag = self.own_id(tag)?;
        let force = force.map(|force| Force { own: Sample { tag, ..force.own }, ..force });
        match &force {
            Some(force) => self.forces.insert(tag, force.clone()),
            None => self.forces.remove(&tag),
        };
        Some(Output::Force(tag, force))
    }

    /// History gets each value from now on, and displays its true age.
    pub fn take_picture(&mut self, now: Timestamp, picture: Picture, out: &mut Outputs) {
        for sample in picture.samples {
            let Some(sample) = self.show(sample) else { continue };
            out.changes.push(Sample { time: now, ..sample.clone() });
            out.others.push(Output::Show(sample));
        }
        out.others.extend(std::mem::take(&mut self.forces).into_keys().map(|tag| Output::Force(tag, None)));
        out.others.extend(picture.forces.into_iter().filter_map(|(tag, force)| self.force(tag, Some(force))));
        (self.locks, self.control) = (picture.locks, picture.control);
        out.others.extend([Output::Locks(self.locks.clone()), Output::Control]);
    }

    /// `confirmed` is when the replicas last vouched for the values.
    pub fn turn_stale(&mut self, confirmed: Timestamp, out: &mut Outputs) {
        for sample in self.samples.iter_mut().flatten().filter(|sample| sample.is_live()) {
            (sample.quality, sample.time) = (Quality::Stale, confirmed);
            out.changes.push(sample.clone());
        }
    }
}
