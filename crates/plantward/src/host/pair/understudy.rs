//! Keeps the standby ready with the plant that it would take over with. Every call may block.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use config::{Document, Rewrite};
use model::{PlantFiles, PlantVersion, PlantVersions};

use super::super::{Loaded, Source};

pub struct Understudy {
    source: Source,
    pub loaded: Option<Loaded>,
    /// Whether `loaded` came from this host's disk, and is to be kept if the pair does not know it.
    is_own: bool,
    /// The active host's newest version, as last seen.
    seen: Option<PlantVersion>,
    /// A sentence about the files here.
    pub remark: Option<String>,
}

impl Understudy {
    /// A host that is new to the pair takes the pair's plant, whatever its own file says.
    pub fn new(source: Source, loaded: Option<Loaded>, is_new: bool) -> Self {
        Self { source, is_own: loaded.is_some() && !is_new, loaded, seen: None, remark: None }
    }

    /// After a SIGHUP.
    pub fn load_own(&mut self) -> Result<()> {
        let loaded = self.source.load()?;
        ensure!(loaded.node.pairing().is_some(), "Adding or removing `redundancy` takes a restart.");
        (self.loaded, self.is_own, self.seen) = (Some(loaded), true, None);
        Ok(())
    }

    /// Whether it has the plant that the active host last ran.
    pub fn is_in_step(&self) -> bool {
        self.loaded
            .as_ref()
            .zip(self.seen.as_ref())
            .is_some_and(|(loaded, seen)| loaded.plant.hash == seen.hash)
    }

    /// Follows the newest of `kept`, unless this host was given an edit after it.
    pub fn follow(&mut self, kept: &dyn PlantVersions) -> Result<()> {
        let versions = kept.versions()?;
        let Some(newest) = versions.first().filter(|newest| self.seen.as_ref() != Some(newest)) else {
            return Ok(());
        };
        let is_known = |digest: &str| versions.iter().any(|version| version.digest == digest);
        let (digest, hash) =
            self.loaded.as_ref().map(|own| (own.sources.digest(), own.plant.hash.clone())).unzip();
        let is_edit = !versions.iter().any(|version| Some(&version.hash) == hash.as_ref());
        let has_moved_on = self.seen.replace(newest.clone()).is_some_and(|seen| seen.digest != newest.digest);
        self.remark = None;
        if digest.as_ref().is_some_and(|digest| {
            *digest == newest.digest || (!is_known(digest) && hash == Some(newest.hash.clone()))
        }) {
            return Ok(());
        }
        if self.is_own && is_edit && !has_moved_on {
            self.remark = Some(
                "Its plant file has an edit that the active host does not run. It would take over with that."
                    .into(),
            );
            return Ok(());
        }
        let files = kept.files(newest.number)?;
        self.remark = self.take_over_files(&files, newest, digest.as_deref(), is_known).err();
        Ok(())
    }

    /// `digest` is that of the files that this host has loaded. The error is sentences.
    fn take_over_files(
        &mut self,
        files: &PlantFiles,
        newest: &PlantVersion,
        digest: Option<&str>,
        is_known: impl Fn(&str) -> bool,
    ) -> Result<(), String> {
        let on_disk = Document::open(&self.source.file).ok().map(|document| document.sources().digest());
        // Someone may be in the middle of an edit, above all where both hosts read one file.
        let is_being_edited =
            on_disk.as_deref().is_some_and(|on_disk| !is_known(on_disk) && Some(on_disk) != digest);
        let read = || {
            let loaded = self.source.read(&Document::of_files(&self.source.file, files)?)?;
            loaded.node.pairing().is_some().then_some(loaded).context("It has no pair.")
        };
        // Nothing is written for a plant that does not load, such as the one from before the node was a pair.
        let mut loaded = read();
        let lacks_files = Document::places(&self.source.file, files).any(|(path, _)| !path.exists());
        let mut written = Ok(());
        if (loaded.is_ok() || lacks_files) && !is_being_edited && on_disk.as_ref() != Some(&newest.digest) {
            written = write(&self.source.file, files, on_disk.is_some_and(|on_disk| !is_known(&on_disk)));
            // An include finds only files that are on disk.
            loaded = if lacks_files { read() } else { loaded };
        }
        let loaded =
            loaded.map_err(|error| format!("The active host's plant does not load here: {error:#}"))?;
        (self.loaded, self.is_own) = (Some(loaded), false);
        written.map_err(|cause| format!("It would start again with an older plant. {cause}"))?;
        let differs =
            "Its files do not give the active host's plant. Look for one that only this host includes.";
        self.is_in_step().then_some(()).ok_or_else(|| differs.into())
    }
}

fn write(path: &Path, files: &PlantFiles, keeps_old: bool) -> Result<(), String> {
    let rewrite = Rewrite::to_follow(path, files)?;
    if keeps_old && !rewrite.is_empty() {
        rewrite.keep_old_files()?;
        tracing::warn!(
            "The active host's plant takes the place of the one here, which is kept as {}.before.",
            path.display()
        );
    }
    rewrite.write()
}
