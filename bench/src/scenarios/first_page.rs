//! What a browser with an empty cache has to fetch.

use std::collections::BTreeMap;
use std::time::Duration;

use anyhow::{Context, Result, ensure};

use super::{Extent, Scenario};
use crate::screen::{Desk, ELEMENTS, FEW_ELEMENTS, LARGE, at_desk, number};
use crate::table::{Row, Target};

pub const SCENARIO: Scenario = Scenario {
    name: "first-page",
    about: "What Chromium fetches with an empty cache, as it is on the wire. The first page is a screen of 100 \
            elements with a trend, a table and an alarm list.",
    run,
};

/// KiB by path.
type Transfers = BTreeMap<String, f64>;

fn run(_: Extent) -> Result<Vec<Row>> {
    at_desk(Duration::from_secs(1), |desk| {
        desk.empty_cache()?;
        desk.load("/", FEW_ELEMENTS)?;
        let first = transfers(desk)?;
        desk.empty_cache()?;
        desk.load(&format!("/screens/{LARGE}"), ELEMENTS)?;
        let large = transfers(desk)?;
        desk.visit("/editor")?;
        let editor = transfers(desk)?;

        let is_editor = |path: &String| path.starts_with("/assets/Editor");
        ensure!(editor.keys().any(is_editor), "the editor has no chunk of its own: {editor:?}");
        ensure!(!first.keys().chain(large.keys()).any(is_editor), "a screen loaded the editor: {first:?}");
        let sum = |transfers: &Transfers, counts: &dyn Fn(&String) -> bool| -> f64 {
            transfers.iter().filter(|(path, _)| counts(path)).map(|(_, kib)| kib).sum()
        };
        let is_new = |path: &String| path.starts_with("/assets/") && !first.contains_key(path);
        Ok(vec![
            Row::new("the first page", sum(&first, &|_| true), "KiB").target(Target::Under(300.0)),
            Row::new("of that, the API's answers", sum(&first, &|path| path.starts_with("/api/")), "KiB"),
            Row::new("the screen of 1,000 elements as the first page", sum(&large, &|_| true), "KiB"),
            Row::new("the editor, on demand", sum(&editor, &is_new), "KiB"),
        ])
    })
}

fn transfers(desk: &mut Desk) -> Result<Transfers> {
    let mut transfers = Transfers::new();
    for transfer in desk.browser.evaluate("probe.transfers()")?.as_array().into_iter().flatten() {
        let path = transfer["path"].as_str().context("a transfer has no path")?;
        *transfers.entry(path.into()).or_default() += number(&transfer["bytes"])? / 1024.0;
    }
    Ok(transfers)
}
