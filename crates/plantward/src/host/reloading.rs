//! The work of a reload that may block. One piece runs at a time, so the last edit is always the one in force.

use std::sync::Arc;

use anyhow::{Result, ensure};
use config::Sources;
use model::{Name, PlantFiles, PlantVersion, Revision, Timestamp};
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
        if let Cause::DataTags(_) = cause {
            self.preparing.spawn_blocking(move || {
                Ok(Prepared { revision: reviser.renew_data_tags(&in_force)?, keys: None, files: None })
            });
        } else {
            self.preparing.spawn_blocking(move || {
                let loaded = source.load()?;
                ensure!(
                    expected.is_none_or(|digest| digest == loaded.sources.digest()),
                    "It was changed on disk meanwhile."
                );
                ensure!(
                    loaded.node.pairing().is_some() == in_force.node.pairing().is_some(),
                    "Adding or removing `redundancy` takes a restart."
                );
                Ok(Prepared {
                    keys: Some(reviser.store.keyring()?),
                    files: with_contents(&loaded.sources),
                    revision: reviser.revise(loaded)?,
                })
            });
        }
        self.cause = Some(cause);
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
                Cause::DataTags(answer) => drop(answer.send(())),
            }
            drop(replaced);
        });
    }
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
