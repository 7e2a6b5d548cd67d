//! `[routes.NAME]`

use model::{Channel, ChannelKind, Priority, Route, RouteStep, Shift, SystemAlarm, Zone};

use super::keys::{ROUTE, STEP};
use crate::entry::Written;
use crate::fields::{DriverKeys, Fields};
use crate::problems::{Findings, Mistake, quoted};
use crate::references::{References, own_name};
use crate::spelling::{closest_path, did_you_mean};
use crate::syntax::Data;

pub struct RouteReader<'r, 's, 'n> {
    /// By position; `None` after an error.
    pub channels: &'r [Option<Channel>],
    pub channel_names: References<'s>,
    pub nodes: &'r mut References<'n>,
    /// Sorted; `None` if errors may have hidden some.
    pub alarm_paths: Option<Vec<&'r str>>,
}

impl RouteReader<'_, '_, '_> {
    pub fn read(&mut self, entry: Written, findings: &mut Findings) -> Option<Route> {
        let name = own_name(&entry, "route's name", findings);
        let mut fields = Fields::read(entry.pairs, entry.place, &ROUTE, DriverKeys::None, findings);
        if fields.data("steps").is_none_or(|steps| matches!(steps, Data::List(steps) if steps.is_empty())) {
            let cure = "add steps = [{ channel = \"...\" }]";
            fields.refuse("steps", Mistake::new("the route has no steps", cure));
        }
        let steps = fields.tables("steps", &STEP, |step| self.step(step));
        let nodes = choice(&mut fields, "nodes");
        let place = fields.place_of("nodes");
        let nodes =
            nodes.iter().filter_map(|node| self.nodes.find(node, place).and(node.parse().ok())).collect();
        let (paths, except) = (choice(&mut fields, "paths"), fields.text_set("except"));
        for (key, entries) in [("paths", &paths), ("except", &except)] {
            let covered = entries.iter().try_for_each(|entry| self.check_cover(key, entry));
            fields.accept(key, covered);
        }
        let (hours, time_zone) = duty(&mut fields);
        Some(Route {
            name: name?,
            nodes,
            copies: fields.bool("copies").unwrap_or(false),
            priority: fields.text("priority").and_then(|word| word.parse().ok()).unwrap_or(Priority::Low),
            paths,
            except,
            hours,
            time_zone,
            steps,
            repeat: fields.duration("repeat"),
        })
    }

    fn step(&mut self, fields: &mut Fields) -> Option<RouteStep> {
        fields.require("channel", "add channel = \"...\" with a channel's name");
        let position = self.channel_names.find(fields.text("channel")?.trim(), fields.place_of("channel"))?;
        let channel = self.channels[position].as_ref()?;
        let to = fields.text_set("to");
        if channel.kind.has_recipients() && to.is_empty() {
            let example =
                if channel.kind == ChannelKind::Mail { "on-call@example.org" } else { "+12025550101" };
            let cause = format!("the step does not say to whom {:?} sends", channel.name);
            fields.refuse("to", Mistake::new(cause, format!("add to = {example:?}")));
        }
        let checked = to.iter().try_for_each(|to| channel.kind.check_recipient(to));
        fields.accept("to", checked.map_err(Mistake::from))?;
        Some(RouteStep {
            after: fields.duration("after").unwrap_or_default(),
            channel: channel.name.clone(),
            to,
        })
    }

    /// A slip here would leave people untold, and nothing else would show it.
    fn check_cover(&self, key: &str, entry: &str) -> Result<(), Mistake> {
        let Some(paths) = &self.alarm_paths else { return Ok(()) };
        let rank = |entry: &str| paths.partition_point(|path| *path < entry);
        let covers = |entry: &str| {
            let is_the_hosts = entry == "/" || entry.starts_with(SystemAlarm::PREFIX);
            is_the_hosts || paths.get(rank(entry)).is_some_and(|path| Route::names(entry, path))
        };
        if covers(entry) {
            return Ok(());
        }
        let folder = format!("{}/", entry.trim_end_matches(['/', '*']));
        let meant = if covers(&folder) { Some(&*folder) } else { closest_path(entry, paths) };
        let cure = || "give an alarm's path, or a folder that ends in a slash".into();
        let cause = format!("{key} has {}, which covers no alarm", quoted(entry));
        Err(Mistake::new(cause, meant.map_or_else(cure, did_you_mean)))
    }
}

/// A list that narrows the route. Left out it means all, which an empty one hardly does.
fn choice(fields: &mut Fields, key: &'static str) -> Vec<String> {
    let texts = fields.text_set(key);
    if texts.is_empty() {
        fields.forbid(&[key], "is empty", "fill it in, or remove it to mean all");
    }
    texts
}

fn duty(fields: &mut Fields) -> (Vec<Shift>, Option<Zone>) {
    let hours = choice(fields, "hours");
    if !hours.is_empty() {
        fields.require("time_zone", "say whose clock the hours are by, as in time_zone = \"Europe/Berlin\"");
    }
    let hours = hours.iter().map(|text| {
        text.parse().map_err(|_| {
            let cure =
                "write days, times or both, as in \"mon-fri 07:00-17:00\", \"sat,sun\" or \"22:00-06:00\"";
            Mistake::new(format!("hours has {}, which cannot be read", quoted(text)), cure)
        })
    });
    let hours = fields.accept("hours", hours.collect()).unwrap_or_default();
    let zone = fields.text("time_zone").map(|name| {
        let cure = "give an IANA name, such as \"Europe/Berlin\" or \"UTC\"";
        name.trim().parse().map_err(|_| Mistake::new(format!("unknown time_zone {}", quoted(name)), cure))
    });
    (hours, zone.and_then(|zone| fields.accept("time_zone", zone)))
}
