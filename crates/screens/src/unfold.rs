//! All that a drawing uses, once its types and faceplates stand in their places.
//!
//! `ui/src/screens/scope.ts` fills in parameters by the same rules.

use std::collections::{BTreeMap, BTreeSet};

use model::{DrawingKind, TagPath};

use crate::check::MAX_TEXT_BYTES;
use crate::format::{DataTag, Drawing, Element, ParameterSort, Property};

const MAX_DEPTH: usize = 8;
const MAX_ELEMENTS: usize = 50_000;
const MAX_TAGS: usize = 20_000;
/// Each element, tag, image and parameter counts each time that it is placed.
const MAX_STEPS: usize = 1_000_000;

#[derive(Debug, Default)]
pub struct Uses {
    pub tags: BTreeSet<String>,
    pub data_tags: BTreeMap<TagPath, DataTag>,
    /// Whether they exist or not.
    pub types: BTreeSet<String>,
    pub screens: BTreeSet<String>,
    pub images: BTreeSet<String>,
    /// Those of its alarm lists.
    pub folders: BTreeSet<String>,
    pub steps: usize,
    /// Why unfolding ended early.
    pub fault: Option<Fault>,
}

/// Reads on from the name of the drawing.
#[derive(Debug, Clone, thiserror::Error)]
pub enum Fault {
    #[error("holds a type that contains itself: {}", .0.join(" > "))]
    Cycle(Vec<String>),
    #[error("has more than {0} {1} once its types are unfolded")]
    TooMany(usize, &'static str),
    #[error("would make the data tag \"{0:.200}\", {1}")]
    DataTag(String, String),
}

#[derive(Default)]
struct Scope<'a> {
    /// What `./` stands for. It is empty around the faceplate of an instance at the top.
    path: String,
    with: BTreeMap<&'a str, String>,
    /// The types that it lies within, outermost first.
    within: Vec<&'a str>,
    is_pop_up: bool,
}

pub type Types<'a> = &'a dyn Fn(&str) -> Option<&'a Drawing>;

/// A type is unfolded with the defaults of its parameters.
pub fn unfold<'a>(kind: DrawingKind, path: &'a str, drawing: &'a Drawing, types: Types<'a>) -> Uses {
    let mut walk = Walk { types, uses: Uses::default(), elements: 0 };
    let within = if kind == DrawingKind::Type { vec![path] } else { Vec::new() };
    let scope =
        Scope { path: path.into(), with: arguments(drawing, &BTreeMap::new()), within, is_pop_up: false };
    let fault = walk.drawing(drawing, &scope).err();
    let Uses { mut types, screens, images, steps, .. } = match kind {
        DrawingKind::Screen => return Uses { fault, ..walk.uses },
        DrawingKind::Type => walk.uses,
    };
    types.extend(Some(drawing.faceplate.clone()).filter(|name| !name.is_empty()));
    Uses { types, screens, images, steps, fault, ..Uses::default() }
}

/// The name in a text that is only `{NAME}`.
pub fn only_parameter(text: &str) -> Option<&str> {
    text.strip_prefix('{')?.strip_suffix('}')
}

struct Walk<'a> {
    types: Types<'a>,
    uses: Uses,
    elements: usize,
}

impl<'a> Walk<'a> {
    fn drawing(&mut self, drawing: &'a Drawing, scope: &Scope<'a>) -> Result<(), Fault> {
        self.spend(drawing.parameters.len())?;
        for (name, data) in &drawing.data {
            self.declare(scope.below(name), data)?;
        }
        for layer in &drawing.layers {
            if let Some(Property::Bound(binding)) = &layer.visible {
                self.tag(scope.resolve(&binding.tag)?)?;
            }
        }
        drawing.elements.iter().try_for_each(|element| self.element(element, scope))
    }

    fn element(&mut self, element: &'a Element, scope: &Scope<'a>) -> Result<(), Fault> {
        self.elements += 1;
        at_most(self.elements, MAX_ELEMENTS, "elements")?;
        self.spend(1 + element.with.len())?;
        if let Some(data) = &element.data {
            self.declare(scope.below(&element.name), data)?;
        }
        for tag in element.tags.iter().chain([&element.tag]) {
            self.tag(scope.resolve(tag)?)?;
        }
        for (name, property) in &element.properties {
            let images = match property {
                Property::Fixed(value) => vec![value],
                Property::Bound(binding) => {
                    self.tag(scope.resolve(&binding.tag)?)?;
                    binding.outcomes().collect()
                }
            };
            for image in images.into_iter().filter(|_| name == "image") {
                self.spend(1)?;
                note(&mut self.uses.images, scope.fill(&image.to_string())?);
            }
        }
        note(&mut self.uses.screens, scope.resolve(&element.screen)?);
        note(&mut self.uses.folders, scope.resolve(&element.folder)?);
        self.types_of(element, scope)
    }

    fn types_of(&mut self, element: &'a Element, scope: &Scope<'a>) -> Result<(), Fault> {
        let resolve =
            |(name, value): (&'a String, _)| Ok((name.as_str(), scope.resolve(&ToString::to_string(value))?));
        let mut given = element.with.iter().map(resolve).collect::<Result<BTreeMap<_, _>, Fault>>()?;
        let mut faceplate = &element.faceplate;
        if let Some(drawing) = self.find(&element.r#type) {
            let within = [&scope.within[..], &[element.r#type.as_str()]].concat();
            if scope.within.contains(&element.r#type.as_str()) {
                return Err(Fault::Cycle(within.into_iter().map(Into::into).collect()));
            }
            at_most(within.len(), MAX_DEPTH, "types within one another")?;
            let (path, with) = (scope.below(&element.name), arguments(drawing, &given));
            let inner = Scope { path, with, within, is_pop_up: scope.is_pop_up };
            self.drawing(drawing, &inner)?;
            given.extend(inner.with);
            if faceplate.is_empty() {
                faceplate = &drawing.faceplate;
            }
        }
        // Nothing pops up from a pop-up, so a faceplate may show the very type that opens it.
        if !scope.is_pop_up
            && let Some(drawing) = self.find(faceplate)
        {
            let (path, with) = (scope.below(&element.name), arguments(drawing, &given));
            self.drawing(drawing, &Scope { path, with, within: vec![faceplate], is_pop_up: true })?;
        }
        Ok(())
    }

    fn find(&mut self, name: &str) -> Option<&'a Drawing> {
        note(&mut self.uses.types, name.into());
        (self.types)(name)
    }

    fn tag(&mut self, path: String) -> Result<(), Fault> {
        self.spend(usize::from(!path.is_empty()))?;
        note(&mut self.uses.tags, path);
        at_most(self.uses.tags.len(), MAX_TAGS, "tags")
    }

    fn declare(&mut self, path: String, data: &DataTag) -> Result<(), Fault> {
        let parsed =
            path.parse().map_err(|error| Fault::DataTag(path.clone(), format!("whose path {error}")))?;
        if self.uses.data_tags.entry(parsed).or_insert_with(|| data.clone()) != data {
            return Err(Fault::DataTag(path, "which a type and its faceplate declare differently".into()));
        }
        self.tag(path)
    }

    fn spend(&mut self, steps: usize) -> Result<(), Fault> {
        self.uses.steps += steps;
        at_most(self.uses.steps, MAX_STEPS, "elements, bindings and parameters together")
    }
}

impl Scope<'_> {
    fn below(&self, name: &str) -> String {
        if self.path.is_empty() { name.into() } else { format!("{}/{name}", self.path) }
    }

    fn resolve(&self, text: &str) -> Result<String, Fault> {
        let filled = self.fill(text)?;
        Ok(filled.strip_prefix("./").map(|rest| self.below(rest)).unwrap_or(filled))
    }

    fn fill(&self, text: &str) -> Result<String, Fault> {
        let mut pieces = text.split('{');
        let mut filled = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let known =
                piece.split_once('}').and_then(|(name, rest)| Some([self.with.get(name)?.as_str(), rest]));
            filled.extend(known.unwrap_or(["{", piece]));
            at_most(filled.len(), MAX_TEXT_BYTES, "bytes in one text")?;
        }
        Ok(filled)
    }
}

fn arguments<'a>(drawing: &'a Drawing, given: &BTreeMap<&str, String>) -> BTreeMap<&'a str, String> {
    let values = drawing.parameters.iter().map(|(name, parameter)| {
        let unset = match parameter.sort {
            Some(ParameterSort::Number) => "0",
            Some(ParameterSort::Flag) => "false",
            Some(ParameterSort::Colour) => "none",
            _ => "",
        };
        let value =
            given.get(name.as_str()).cloned().or_else(|| parameter.default.as_ref().map(ToString::to_string));
        (name.as_str(), value.unwrap_or_else(|| unset.into()))
    });
    values.collect()
}

fn note(names: &mut BTreeSet<String>, name: String) {
    if !name.is_empty() {
        names.insert(name);
    }
}

fn at_most(count: usize, most: usize, things: &'static str) -> Result<(), Fault> {
    if count <= most { Ok(()) } else { Err(Fault::TooMany(most, things)) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_faceplate_of_an_instance_at_the_top_finds_its_own_tags() {
        let drawing =
            |element: &str| toml_edit::de::from_str::<Drawing>(&format!("elements = [{element}]")).unwrap();
        let screen = drawing("{ name = 'pump1', kind = 'instance', type = 'pump' }");
        let pump = drawing("{ name = 'speed', kind = 'value', tag = './speed' }");
        let uses = unfold(DrawingKind::Screen, "", &screen, &|name| (name == "pump").then_some(&pump));
        assert_eq!(Vec::from_iter(uses.tags), ["pump1/speed"]);
    }
}
