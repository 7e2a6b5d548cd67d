//! `[retention.NAME]`

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::time::Duration;

use model::{RetentionGroup, Route, parse_keep};

use crate::entry::{Written, in_order_of};
use crate::fields::{DriverKeys, Fields};
use crate::files::Files;
use crate::keys::{TEXT, TEXTS, Table, rule};
use crate::outline::Outline;
use crate::problems::{Findings, Mistake, quoted};
use crate::references::own_name;
use crate::spelling::{closest_path, did_you_mean};
use crate::values;

const KEEP: RangeInclusive<Duration> = Duration::from_hours(1)..=Duration::from_hours(100 * 366 * 24);

pub const RETENTION: Table = Table {
    noun: "a retention group",
    rules: &[
        rule(
            "paths",
            TEXTS,
            "Tags, and folders that end in a slash. The group named default takes the rest.",
        ),
        rule("keep", TEXT, "How long samples are kept, from \"1h\" to \"100y\". Default: for ever."),
        rule("size", TEXT, "The most that the group's files may take, such as \"20GB\". Default: no limit."),
    ],
    required: &[],
};

pub fn read(outline: &Outline, files: &Files, findings: &mut Findings) -> Vec<RetentionGroup> {
    let tags = (outline.retention.count() > 0 && !outline.tags.incomplete).then(|| {
        let mut paths: Vec<_> = outline.tags.names().collect();
        paths.sort_unstable();
        paths
    });
    let mut reader = Reader { tags, owners: BTreeMap::new() };
    let groups = outline.retention.read(files, findings, |entry, findings| reader.group(entry, findings));
    in_order_of(groups, |group| &group.name)
}

struct Reader<'o> {
    /// Sorted; `None` if errors may have hidden some.
    tags: Option<Vec<&'o str>>,
    /// The group that names each entry.
    owners: BTreeMap<String, model::Name>,
}

impl Reader<'_> {
    fn group(&mut self, entry: Written, findings: &mut Findings) -> Option<RetentionGroup> {
        let name: Option<model::Name> = own_name(&entry, "group's name", findings);
        let mut fields = Fields::read(entry.pairs, entry.place, &RETENTION, DriverKeys::None, findings);
        let size = values::size(&mut fields, "size");
        let keep = fields.text("keep").map(read_keep).and_then(|keep| fields.accept("keep", keep));
        let mut name = name?;
        let paths = fields.text_set("paths");
        if name.as_str().eq_ignore_ascii_case(RetentionGroup::DEFAULT_NAME) {
            name = RetentionGroup::unlimited_default().name;
            fields.forbid(
                &["paths"],
                "is not for the default group",
                "remove it, or give the group another name",
            );
        } else if paths.is_empty() && !fields.doubts("paths") {
            let cure =
                "add paths = [\"folder/\"], or name the group default to take all tags that no other has";
            fields.refuse("paths", Mistake::new("the group has no tags", cure));
        }
        let claimed = paths.iter().try_for_each(|path| self.claim(path, &name));
        fields.accept("paths", claimed);
        Some(RetentionGroup { name, paths, keep, size })
    }

    /// A misspelt path would leave its tags to a group that may keep them for less long.
    fn claim(&mut self, entry: &str, group: &model::Name) -> Result<(), Mistake> {
        if let Some(other) = self.owners.insert(entry.into(), group.clone()) {
            let cause = format!("{} is in the group {other} too", quoted(entry));
            return Err(Mistake::new(cause, "leave it in one of them"));
        }
        let Some(tags) = &self.tags else { return Ok(()) };
        let at = tags.partition_point(|path| *path < entry);
        if tags.get(at).is_some_and(|path| Route::names(entry, path)) {
            return Ok(());
        }
        let cure = closest_path(entry, tags)
            .map_or("give a tag's path, or a folder that ends in a slash".into(), did_you_mean);
        Err(Mistake::new(format!("{} names no tag", quoted(entry)), cure))
    }
}

fn read_keep(text: &str) -> Result<Duration, Mistake> {
    let cure = "write such as \"36h\", \"400d\", \"6 months\" or \"5y\", from \"1h\" to \"100y\"";
    let keep = parse_keep(text).map_err(|error| Mistake::new(error.to_string(), cure))?;
    KEEP.contains(&keep).then_some(keep).ok_or_else(|| Mistake::new("keep is too short or too long", cure))
}
