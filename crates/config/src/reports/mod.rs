//! `[reports.NAME]`

mod keys;
mod periods;

use std::time::Duration;

use model::{ChannelKind, Figure, Name, Notifications, ReportColumn, ScheduledReport, Tag, Tree, ValueType};

use self::keys::COLUMN;
pub use self::keys::REPORT;
use self::periods::{periods, rows};
use crate::check::KnownTags;
use crate::entry::{Written, in_order_of};
use crate::fields::{DriverKeys, Fields};
use crate::files::Files;
use crate::outline::Outline;
use crate::problems::{Findings, Mistake};
use crate::references::{References, own_name, owner};
use crate::syntax::Data;

pub const MAX_REPORTS: usize = 100;

pub fn read(
    outline: &Outline,
    files: &Files,
    known: &mut KnownTags,
    notifications: &Notifications,
    (nodes, tree): (&mut References, &Tree),
    findings: &mut Findings,
) -> Vec<ScheduledReport> {
    let mut channels = References::new(&outline.channels);
    let reports = outline.reports.read(files, findings, |entry, findings| {
        report(entry, known, notifications, &mut channels, (nodes, tree), findings)
    });
    channels.report(findings);
    in_order_of(reports, |report| &report.name)
}

fn report(
    entry: Written,
    known: &mut KnownTags,
    notifications: &Notifications,
    channels: &mut References,
    (nodes, tree): (&mut References, &Tree),
    findings: &mut Findings,
) -> Option<ScheduledReport> {
    let name: Option<Name> = own_name(&entry, "report's name", findings);
    let mut fields = Fields::read(entry.pairs, entry.place, &REPORT, DriverKeys::None, findings);
    if fields.data("columns").is_none_or(|columns| matches!(columns, Data::List(list) if list.is_empty())) {
        let cure = "add columns = [{ tag = \"...\", figure = \"mean\" }]";
        fields.refuse("columns", Mistake::new("the report has no columns", cure));
    }
    let mut node = fields.has("node").then(|| owner(&mut fields, nodes)).flatten();
    let tree = fields.has("node").then_some(tree);
    let columns = fields.tables("columns", &COLUMN, |fields| column(fields, known, &mut node, tree));
    let periods = periods(&mut fields);
    let rows = periods.as_ref().and_then(|periods| rows(&mut fields, periods));
    let (channel, to) = mail(&mut fields, notifications, channels);
    let count = |key, default| fields.integer(key).map_or(default, |count| count as usize);
    let (name, keep) = (name?, count("keep", 1_200));
    Some(ScheduledReport {
        title: fields.text("title").map_or(name.as_str(), str::trim).into(),
        name,
        node: node?,
        periods: periods?,
        rows: rows?,
        columns,
        delay: fields.duration("delay").unwrap_or(Duration::from_mins(1)),
        catch_up: count("catch_up", 31),
        keep,
        channel,
        to,
    })
}

/// With a `tree`, the `node` was named and may use the tags that it sees. Else the first column's tag decides it.
fn column(
    fields: &mut Fields,
    known: &mut KnownTags,
    node: &mut Option<Name>,
    tree: Option<&Tree>,
) -> Option<ReportColumn> {
    fields.require("tag", "add tag = \"...\" with a tag's path");
    fields.require("figure", &format!("add figure with one of {}", Figure::WORDS.join(", ")));
    let tag = known.named(fields, "tag", node.as_ref().filter(|_| tree.is_none()))?;
    let (owner, is_named) = (&tag.profile.node, node.is_some());
    let node = node.get_or_insert_with(|| owner.clone());
    if tree.is_some_and(|tree| is_named && node != owner && !tree.sees(node, owner)) {
        let cause = format!("{:?} belongs to the node {owner}, which {node} does not see", tag.path);
        fields.refuse(
            "tag",
            Mistake::new(cause, format!("add it to the sees of {node}, or name another node")),
        );
    }
    let figure = fields.text("figure")?.parse().ok()?;
    fields.accept("figure", check_figure(tag, figure))?;
    if figure != Figure::Total {
        fields.forbid(&["wrap"], "is only for the figure total", "remove it");
    } else if fields.number("wrap") == Some(0.0) {
        fields
            .refuse("wrap", Mistake::new("wrap is 0", "give the reading at which the counter starts again"));
    }
    Some(ReportColumn {
        tag: tag.path.clone(),
        figure,
        title: fields.text("title").map(|title| title.trim().into()),
        decimals: fields.integer("decimals").map(|decimals| decimals as u8),
        wrap: fields.number("wrap"),
    })
}

fn check_figure(tag: &Tag, figure: Figure) -> Result<(), Mistake> {
    let kind = tag.profile.shown_type();
    let fits = match figure {
        Figure::Total => kind.is_number(),
        Figure::Mean | Figure::Min | Figure::Max => kind != ValueType::String,
        Figure::First | Figure::Last | Figure::Count | Figure::Good => true,
    };
    if !tag.profile.history {
        Err(Mistake::new(format!("{:?} has history = false", tag.path), "record it, or name another tag"))
    } else if !fits {
        let cause = format!("{:?} is a {kind}, which has no {figure}", tag.path);
        Err(Mistake::new(cause, "choose first, last, count or good"))
    } else {
        Ok(())
    }
}

fn mail(
    fields: &mut Fields,
    known: &Notifications,
    channels: &mut References,
) -> (Option<Name>, Vec<String>) {
    let to = fields.text_set("to");
    if fields.has("to") {
        fields.require("channel", "add channel = \"...\" with a mail channel's name");
    }
    if fields.has("channel") && to.is_empty() {
        let cure = "add to = \"records@example.org\"";
        fields.refuse("to", Mistake::new("the report does not say to whom it is mailed", cure));
    }
    let checked = to.iter().try_for_each(|to| ChannelKind::Mail.check_recipient(to));
    fields.accept("to", checked.map_err(Mistake::from));
    let channel = fields.text("channel").map(str::trim).and_then(|name| {
        channels.find(name, fields.place_of("channel"))?;
        known.channels.iter().find(|channel| channel.name.as_str() == name)
    });
    if let Some(other) = channel.filter(|channel| channel.kind != ChannelKind::Mail) {
        let cause = format!("{:?} is a {} channel, which takes no files", other.name, other.kind);
        fields.refuse("channel", Mistake::new(cause, "name a mail channel"));
    }
    (channel.map(|channel| channel.name.clone()), to)
}
