//! Checks, and the limits and tags that they name. They are read once every tag is known.

use model::{Check, Limit, Name, Tag, Test};

use crate::fields::Fields;
use crate::problems::{Mistake, quoted};
use crate::references::References;
use crate::values;

pub const TESTS: &[&str] = &["above", "below", "equals", "not_equals", "bit", "when"];

/// The plant's tags, for the keys that name one.
pub struct KnownTags<'t, 's> {
    /// By position; `None` after an error.
    pub tags: &'t [Option<Tag>],
    pub paths: References<'s>,
}

impl<'t> KnownTags<'t, '_> {
    /// The tag that `key` names, which must be on `node` if that is known.
    pub fn named(&mut self, fields: &mut Fields, key: &'static str, node: Option<&Name>) -> Option<&'t Tag> {
        let position = self.paths.find(fields.text(key)?.trim(), fields.place_of(key))?;
        let tag = self.tags[position].as_ref()?;
        let Some(node) = node else { return Some(tag) };
        fields.accept(key, needs_node(tag, node)).map(|()| tag)
    }

    /// The tag that the `tag` key names.
    pub fn subject(&mut self, fields: &mut Fields, node: Option<&Name>) -> Option<&'t Tag> {
        if fields.has("when") && !fields.has("tag") {
            return self.condition(fields, node).map(|(_, first)| first);
        }
        fields.require("tag", "add tag = \"...\" with the path of the tag to watch");
        self.named(fields, "tag", node)
    }

    /// A number tag that `subject` is compared with.
    pub fn other(
        &mut self,
        fields: &mut Fields,
        key: &'static str,
        subject: Option<&Tag>,
    ) -> Option<&'t Tag> {
        let other = self.named(fields, key, subject.map(|tag| &tag.profile.node))?;
        if subject.is_some_and(|subject| subject.path == other.path) {
            let cause = format!("{key} compares {:?} with itself", other.path);
            return fields.accept(key, Err(Mistake::new(cause, "name another tag")));
        }
        fields.accept(key, needs_number(key, other, "name a tag that holds a number"))?;
        Some(other)
    }

    /// A limit for `subject`, which is `None` after an error.
    pub fn limit(&mut self, fields: &mut Fields, key: &'static str, subject: Option<&Tag>) -> Option<Limit> {
        if let Some(subject) = subject {
            fields.accept(key, needs_number(key, subject, "use an alarm or a check with equals"))?;
        }
        let Some(text) = fields.text(key).map(str::trim) else { return fields.number(key).map(Limit::Fixed) };
        if self.paths.section.position(text).is_none() && looks_like_a_number(text) {
            let cause = format!("{key} is {}, which is neither a number nor a tag", quoted(text));
            let cure = "write a number without quotes or a unit, and with a decimal point, as in 4.5";
            return fields.accept(key, Err(Mistake::new(cause, cure)));
        }
        self.other(fields, key, subject).map(|tag| Limit::Tag(tag.path.clone()))
    }

    /// `key` is one of `TESTS`.
    pub fn test(&mut self, fields: &mut Fields, key: &'static str, subject: Option<&Tag>) -> Option<Test> {
        match key {
            "above" => self.limit(fields, key, subject).map(Test::Above),
            "below" => self.limit(fields, key, subject).map(Test::Below),
            "when" => {
                let node = subject.map(|tag| &tag.profile.node);
                // Without a tag key, `subject` has already told of its unknown tags.
                let is_told = subject.is_none() && !fields.has("tag");
                (!is_told).then(|| self.condition(fields, node))?.map(|(formula, _)| Test::Holds(formula))
            }
            "bit" => {
                let bit = bit(fields.integer(key)?, subject?);
                fields.accept(key, bit).map(Test::Bit)
            }
            _ => {
                let value = values::shown(key, fields.data(key)?, &subject?.profile);
                fields.accept(key, value).map(if key == "equals" { Test::Equals } else { Test::Differs })
            }
        }
    }

    pub fn check(&mut self, fields: &mut Fields, node: Option<&Name>) -> Option<Check> {
        let subject = self.subject(fields, node);
        let key = fields.one_of(TESTS, "condition")?;
        let test = self.test(fields, key, subject)?;
        Some(Check { tag: subject?.path.clone(), test })
    }
}

pub fn needs_number(key: &str, tag: &Tag, cure: &str) -> Result<(), Mistake> {
    match tag.profile.shown_type() {
        value_type if value_type.is_number() => Ok(()),
        other => {
            Err(Mistake::new(format!("{key} is only for numbers, and {:?} is a {other}", tag.path), cure))
        }
    }
}

/// Such as `4.5`, `4,5` or `80 %`.
fn looks_like_a_number(text: &str) -> bool {
    let first_word = text.split([' ', '%']).next().unwrap_or_default();
    first_word.replace(',', "").parse::<f64>().is_ok_and(f64::is_finite)
}

fn bit(bit: i64, Tag { path, profile, .. }: &Tag) -> Result<u8, Mistake> {
    let shown = profile.shown_type();
    let Some(integers) = shown.integers() else {
        let what = if profile.scaling.is_some() { "is scaled".into() } else { format!("has type {shown}") };
        let cause = format!("bit is only for unscaled integers, and {path:?} {what}");
        return Err(Mistake::new(cause, "use equals, above or below"));
    };
    let bits = (integers.end() - integers.start()).count_ones();
    u8::try_from(bit).ok().filter(|bit| u32::from(*bit) < bits).ok_or_else(|| {
        let cause = format!("{path:?} has type {shown}, which has no bit {bit}");
        Mistake::new(cause, format!("give a bit from 0, the least significant, to {}", bits - 1))
    })
}

pub fn needs_node(tag: &Tag, node: &Name) -> Result<(), Mistake> {
    if tag.profile.node == *node {
        return Ok(());
    }
    let cause = format!("{:?} belongs to another node, {:?}", tag.path, tag.profile.node);
    Err(Mistake::new(cause, format!("name a tag of {node:?}")))
}
