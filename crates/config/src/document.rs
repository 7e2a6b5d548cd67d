//! A plant's files as they are written: outlined, and ready to be checked, listed or edited.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use model::{Instance, Plant, PlantFiles, TagPath};

use crate::entry::Section;
use crate::files::{Files, Place};
use crate::item::{Keys, keys_of};
use crate::outline::Outline;
use crate::problems::{Findings, Mistake, Problems};
use crate::sources::Sources;
use crate::syntax::Repeats;
use crate::{Drivers, hash, include, plant, templates};

/// Reads the plant file at `path` and all that it includes.
pub fn load(path: &Path, drivers: Drivers) -> Result<Plant, Problems> {
    Document::open(path)?.plant(drivers)
}

pub struct Document {
    pub(crate) files: Files,
    pub(crate) outline: Outline,
    instances: Vec<Instance>,
    /// Those of the first reading.
    findings: Findings,
}

model::words! {
    /// The sections that name no port of the host. Of them, only devices name secrets and files.
    EditableSection {
        Devices = "devices",
        Tags = "tags",
        Alarms = "alarms",
        Instances = "instances",
        Recipes = "recipes",
        Rules = "rules",
        Schedules = "schedules",
        Routes = "routes",
    }
}

pub struct WrittenEntry {
    pub keys: Keys,
    /// From the plant file's directory.
    pub file: String,
    pub line: usize,
    /// The instance that made it. Such an entry is changed through that.
    pub instance: Option<TagPath>,
}

impl Document {
    /// Fails only if `path` itself cannot be read.
    pub fn open(path: &Path) -> Result<Self, Problems> {
        Self::with_overlay(path, HashMap::new(), Findings::default())
    }

    /// With `files` in the place of those on disk. The first of them stands for `path`, whatever its name.
    pub fn of_files(path: &Path, files: &PlantFiles) -> Result<Self, Problems> {
        let overlay = Self::places(path, files).map(|(place, bytes)| (place, bytes.to_vec()));
        Self::with_overlay(path, overlay.collect(), Findings::default())
    }

    /// The same for another host's files. It reads nothing from the disk, whatever they include.
    pub fn of_files_alone(path: &Path, given: &PlantFiles) -> Result<Self, Problems> {
        let mut files = Files::default();
        files.overlay = Self::places(path, given).map(|(place, bytes)| (place, bytes.to_vec())).collect();
        files.is_sealed = true;
        Self::read(path, files, Findings::default())
    }

    /// Where each of `files` belongs, for the plant file `path`.
    pub fn places<'f>(path: &Path, files: &'f PlantFiles) -> impl Iterator<Item = (PathBuf, &'f [u8])> {
        let directory = path.parent().unwrap_or(Path::new(""));
        let included = files.iter().skip(1).map(|(name, _)| directory.join(name));
        [path.to_owned()].into_iter().chain(included).zip(files.iter().map(|(_, bytes)| &bytes[..]))
    }

    pub(crate) fn with_overlay(
        path: &Path,
        overlay: HashMap<PathBuf, Vec<u8>>,
        findings: Findings,
    ) -> Result<Self, Problems> {
        let mut files = Files::default();
        files.overlay = overlay;
        Self::read(path, files, findings)
    }

    fn read(path: &Path, files: Files, mut findings: Findings) -> Result<Self, Problems> {
        let (mut files, mut outline) = include::read_all(path, files, &mut findings)
            .map_err(|mistake| Problems::of_whole_file(path, mistake))?;
        if outline.nodes.count() == 0 && !outline.nodes.incomplete {
            let cure = "add a table [nodes.main] with web = \"127.0.0.1:8080\"";
            findings.add(Place::default(), Mistake::new("the plant has no node", cure));
            outline.nodes.incomplete = true;
        }
        let instances = templates::expand(&mut outline, &mut files, &mut findings);
        Ok(Self { files, outline, instances, findings })
    }

    pub fn plant(&self, drivers: Drivers) -> Result<Plant, Problems> {
        self.build(drivers).map_err(|findings| findings.into_problems(&self.files))
    }

    pub(crate) fn build(&self, drivers: Drivers) -> Result<Plant, Findings> {
        let mut findings = self.findings.clone();
        let mut plant = plant::build(&self.outline, &self.files, drivers, &mut findings);
        if !findings.is_empty() {
            return Err(findings);
        }
        plant.forbids_browser_edits = self.forbids_browser_edits();
        plant.instances.clone_from(&self.instances);
        plant.hash = hash::hash(&plant, self.files.sources.directory());
        Ok(plant)
    }

    pub fn forbids_browser_edits(&self) -> bool {
        self.outline.browser_edits.is_some_and(|(allows, _)| !allows)
    }

    pub fn sources(&self) -> &Sources {
        &self.files.sources
    }

    pub(crate) fn path(&self) -> &Path {
        &self.files.file(Place::default()).path
    }

    pub(crate) fn section(&self, section: EditableSection) -> &Section {
        let Outline { devices, tags, alarms, instances, recipes, rules, schedules, routes, .. } =
            &self.outline;
        [devices, tags, alarms, instances, recipes, rules, schedules, routes][section as usize]
    }

    /// In the order of the files.
    pub fn names(&self, section: EditableSection) -> impl ExactSizeIterator<Item = &str> {
        self.section(section).names()
    }

    pub fn channel_names(&self) -> impl Iterator<Item = &str> {
        self.outline.channels.names()
    }

    /// Each template's name and parameters, with their defaults.
    pub fn templates(&self) -> Vec<(String, crate::templates::Parameters)> {
        templates::parameters(&self.outline, &self.files)
    }

    /// `None` too if it has a syntax error.
    pub fn entry(&self, section: EditableSection, name: &str) -> Option<WrittenEntry> {
        let place = self.section(section).place_of(name)?;
        let (file, line) = self.files.locate(place);
        Some(WrittenEntry {
            keys: self.keys(section, name)?,
            file: self.sources().relative(file),
            line,
            instance: self.maker(section, name).cloned(),
        })
    }

    pub(crate) fn maker(&self, section: EditableSection, name: &str) -> Option<&TagPath> {
        self.files.origin(self.section(section).place_of(name)?).map(|(_, maker)| &maker.instance.0)
    }

    /// With their names in lower case, but for an instance's parameters.
    pub(crate) fn keys(&self, section: EditableSection, name: &str) -> Option<Keys> {
        let (entries, mut findings) = (self.section(section), Findings::default());
        let written =
            entries.parse(entries.position(name)?, &self.files, &mut Repeats::default(), &mut findings)?;
        let mut keys = keys_of(written.pairs)?;
        if section != EditableSection::Instances {
            keys.iter_mut().for_each(|(key, _)| key.make_ascii_lowercase());
        }
        Some(keys)
    }
}
