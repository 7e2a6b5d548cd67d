//! The work of a reload that may block. One piece runs at a time, so the last edit is always the one in force.

use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use bft::Wanted;
use config::{Document, Sources};
use model::{Name, Node, PlantFiles, PlantVersion, Revision, Tag, Timestamp};
use store::Keyring;
use tokio::sync::oneshot;
use tokio::task::JoinSet;
use web::Reload;

use super::Source;
use super::revising::Reviser;

/// Who waits for a new revision.
pub enum Cause {
    Signal,
    Request(Reload),
    /// The screens' data tags have changed, and not the plant file.
    DataTags(oneshot::Sender<()>),
    /// The replicas have put it in force, and this host is their gateway.
    Agreed(Wanted),
}

/// A replica's files do not make the plant that was asked for.
#[derive(Debug)]
pub struct FalseFiles;

impl std::fmt::Display for FalseFiles {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("A replica served other files.")
    }
}

impl Cause {
    pub fn user(&self) -> Option<Name> {
        if let Self::Request(request) = self { Some(request.user.clone()) } else { None }
    }
}

pub struct Prepared {
    pub revision: Revision,
    /// Read anew with the plant file, which may name a key that was made meanwhile.
    pub keys: Option<Keyring>,
    /// Their digest and their contents, unless they have changed again.
    pub files: Option<(String, PlantFiles)>,
    /// The hash of a gateway's own plant file, which changes nothing.
    pub checked: Option<String>,
}

pub struct Reloads {
    source: Source,
    reviser: Reviser,
    cause: Option<Cause>,
    preparing: JoinSet<Result<Prepared>>,
    keeping: JoinSet<()>,
}

impl Reloads {
    /// Keeps the files that the host starts with.
    pub fn new(source: Source, reviser: Reviser, sources: Sources, hash: String) -> Self {
        let (mut keeping, keeper) = (JoinSet::new(), reviser.clone());
        keeping.spawn_blocking(move || keep(&keeper, with_contents(&sources), hash, None, "Started".into()));
        Self { source, reviser, cause: None, preparing: JoinSet::new(), keeping }
    }

    pub fn is_idle(&self) -> bool {
        self.preparing.is_empty() && self.keeping.is_empty()
    }

    pub fn begin(&mut self, cause: Cause, in_force: &Arc<Revision>) {
        let (source, reviser, in_force) = (self.source.clone(), self.reviser.clone(), in_force.clone());
        let expected = if let Cause::Request(request) = &cause { request.digest.clone() } else { None };
        match &cause {
            Cause::Signal | Cause::Request(_) => {
                self.preparing.spawn_blocking(move || load(&source, &reviser, &in_force, expected))
            }
            Cause::DataTags(_) => {
                self.preparing.spawn_blocking(move || renew(&reviser, &in_force, agreed_data_tags(&in_force)))
            }
            Cause::Agreed(wanted) => {
                let wanted = wanted.clone();
                self.preparing.spawn_blocking(move || follow(&source, &reviser, &in_force, wanted))
            }
        };
        self.cause = Some(cause);
    }

    /// Those of the host's own screens.
    pub fn data_tags(&self, in_force: &Arc<Revision>) -> Vec<Tag> {
        self.reviser.data_tags(in_force.own(), &in_force.copies())
    }

    /// `None` when only a piece of upkeep has ended. Nothing is lost if this is cancelled.
    pub async fn next(&mut self) -> Option<(Cause, Result<Prepared>)> {
        if self.keeping.join_next().await.is_some() {
            return None;
        }
        let prepared = self.preparing.join_next().await?.map_err(Into::into).flatten();
        Some((self.cause.take()?, prepared))
    }

    /// Keeps the files, and then answers. `replaced` is freed here, as that takes a while for a large plant.
    pub fn finish(
        &mut self,
        cause: Cause,
        files: Option<(String, PlantFiles)>,
        replaced: Arc<Revision>,
        hash: String,
        told: Result<String, String>,
    ) {
        let reviser = self.reviser.clone();
        self.keeping.spawn_blocking(move || {
            match cause {
                Cause::Signal => keep(&reviser, files, hash, None, "Reloaded".into()),
                Cause::Request(Reload { user, comment, answer, .. }) => {
                    keep(&reviser, files, hash, Some(user), comment);
                    let _ = answer.send(told);
                }
                Cause::Agreed(_) => keep(&reviser, files, hash, None, "Agreed by the replicas".into()),
                Cause::DataTags(answer) => drop(answer.send(())),
            }
            drop(replaced);
        });
    }
}

fn load(
    source: &Source,
    reviser: &Reviser,
    in_force: &Arc<Revision>,
    expected: Option<String>,
) -> Result<Prepared> {
    let loaded = source.load()?;
    ensure!(
        expected.is_none_or(|digest| digest == loaded.sources.digest()),
        "It was changed on disk meanwhile."
    );
    let redundancy = |node: &Node| (node.pairing().is_some(), node.replication().is_some());
    ensure!(
        redundancy(&loaded.node) == redundancy(&in_force.node),
        "Adding or removing `redundancy` takes a restart."
    );
    let keys = Some(reviser.store.keyring()?);
    match agreed_data_tags(in_force) {
        None => Ok(Prepared {
            keys,
            files: with_contents(&loaded.sources),
            checked: None,
            revision: reviser.revise(loaded)?,
        }),
        agreed => {
            Ok(Prepared { keys, checked: Some(loaded.plant.hash), ..renew(reviser, in_force, agreed)? })
        }
    }
}

fn renew(reviser: &Reviser, in_force: &Arc<Revision>, agreed: Option<Vec<Tag>>) -> Result<Prepared> {
    Ok(Prepared {
        revision: reviser.renew_data_tags(in_force, agreed)?,
        keys: None,
        files: None,
        checked: None,
    })
}

fn follow(source: &Source, reviser: &Reviser, in_force: &Arc<Revision>, wanted: Wanted) -> Result<Prepared> {
    let Some((_, files)) = wanted.files else { return renew(reviser, in_force, Some(wanted.data_tags)) };
    let document = Document::of_files_alone(&source.file, &files).ok();
    let is_it =
        |document: &Document| document.plant(field::drivers()).is_ok_and(|plant| plant.hash == wanted.hash);
    let loaded = source.read(&document.filter(is_it).context(FalseFiles)?)?;
    let (keys, files) = (Some(reviser.store.keyring()?), Some((loaded.sources.digest(), files)));
    Ok(Prepared {
        keys,
        files,
        checked: None,
        revision: reviser.revise_with(loaded, Some(wanted.data_tags))?,
    })
}

/// `None` unless the host is a gateway.
fn agreed_data_tags(in_force: &Arc<Revision>) -> Option<Vec<Tag>> {
    let data_tags = in_force.own().tags().iter().filter(|(_, tag)| tag.profile.is_data_tag);
    in_force.node.replication().map(|_| data_tags.map(|(_, tag)| tag.clone()).collect())
}

fn with_contents(sources: &Sources) -> Option<(String, PlantFiles)> {
    Some((sources.digest(), sources.contents()?))
}

/// Files that are the same as the last ones make no new revision.
fn keep(
    reviser: &Reviser,
    files: Option<(String, PlantFiles)>,
    hash: String,
    user: Option<Name>,
    comment: String,
) {
    let (Some((digest, files)), versions) = (files, reviser.store.plant_versions()) else { return };
    let kept = versions.versions().and_then(|known| match known.first() {
        Some(last) if last.digest == digest => Ok(()),
        _ => versions
            .keep(&PlantVersion { number: 0, time: Timestamp::now(), user, comment, hash, digest }, &files),
    });
    if let Err(error) = kept {
        tracing::warn!("This revision's files were not kept, so there is no rolling back to it. {error}");
    }
}
