//! Scheduled reports.

use std::time::Duration;

use model::{Every, Figure};

use crate::plants::*;

const DAILY: &str = "every = 'day'; time_zone = 'Europe/Berlin'";
const LEVEL: &str = "columns = { tag = 'level', figure = 'mean' }";
const AROUND: &str = "[tags]
level = { type = 'f32' }
unrecorded = { type = 'f32', history = false }
[channels]
mail = { kind = 'mail', server = 'smtp.example.org:587', from = 'plant@example.org' }
chat = { kind = 'slack', url = 'env:HOOK' }
";

/// `keys` are separated by "; ", and start on line 2.
fn report(keys: &str) -> String {
    format!("[reports.r]\n{}\n{AROUND}", keys.replace("; ", "\n"))
}

fn daily(keys: &str) -> String {
    report(&format!("{keys}; {DAILY}; {LEVEL}"))
}

fn column(keys: &str) -> String {
    report(&format!("columns = [{{ {keys} }}]; {DAILY}"))
}

#[test]
fn a_report_is_read_with_its_defaults() {
    let read = &plant(&daily("channel = 'mail'; to = 'a@example.org'")).reports[0];
    assert_eq!((read.title.as_str(), read.node.as_str()), ("r", "main"));
    assert_eq!((read.periods.every, read.rows), (Every::Day, Every::Interval(Duration::from_hours(1))));
    assert_eq!((read.delay, read.catch_up, read.keep), (Duration::from_mins(1), 31, 1_200));
    assert_eq!((read.columns[0].figure, &read.to[..]), (Figure::Mean, &["a@example.org".to_owned()][..]));
}

#[test]
fn every_key_counts_towards_the_hash() {
    let keys =
        ["", "title = 't'", "starts = '06:00'", "rows = '2h'", "delay = '1h'", "catch_up = 1", "keep = 1"];
    let columns = ["", ", title = 't'", ", decimals = 1", ", wrap = 10"];
    let columns = columns.map(|more| column(&format!("tag = 'level', figure = 'total'{more}")));
    let texts = keys.map(daily).into_iter().chain(columns);
    let hashes: std::collections::BTreeSet<_> = texts.map(|text| plant(&text).hash).collect();
    assert_eq!(hashes.len(), 11);
}

#[test]
fn each_mistake_is_named() {
    assert_each_refused(&[
        (report(DAILY), 1, "has no columns"),
        (report(&format!("every = 'day'; {LEVEL}")), 1, "time_zone is missing"),
        (report(&format!("time_zone = 'Berlin'; every = 'day'; {LEVEL}")), 2, "not a time zone"),
        (report(&format!("every = 'shift'; time_zone = 'UTC'; {LEVEL}")), 1, "starts is missing"),
        (report(&format!("rows = '5m'; every = 'month'; time_zone = 'UTC'; {LEVEL}")), 2, "more than 3000"),
        (daily("starts = ['6 am']"), 2, "times of day"),
        (daily("rows = 'week'"), 2, "not shorter than a day"),
        (daily("rows = '7m'"), 2, "divide a day"),
        (daily("rows = 'often'"), 2, "is not shift, day"),
        (daily("channel = 'mial'; to = 'a@example.org'"), 2, "did you mean"),
        (daily("channel = 'chat'; to = 'a@example.org'"), 2, "takes no files"),
        (daily("channel = 'mail'"), 1, "to whom"),
        (daily("to = 'a@example.org'"), 1, "channel is missing"),
        (daily("to = 'nobody'; channel = 'mail'"), 2, "not a mail address"),
        (column("tag = 'levle', figure = 'mean'"), 2, "unknown tag"),
        (column("tag = 'level'"), 2, "figure is missing"),
        (column("tag = 'note', figure = 'mean'"), 2, "has no mean"),
        (column("tag = 'unrecorded', figure = 'last'"), 2, "history = false"),
        (column("tag = 'level', figure = 'mean', wrap = 10"), 2, "only for the figure total"),
    ]);
}

#[test]
fn a_figure_goes_by_what_the_formula_of_a_reading_gives() {
    let of_text = device_tag(r#"type = 'u16'; formula = 'if(raw > 1, "up", "down")'"#);
    let text = format!(
        "[reports.r]\ncolumns = {{ tag = 'x', figure = 'mean' }}\n{}\n{of_text}",
        DAILY.replace("; ", "\n")
    );
    assert_each_refused(&[(text, 2, "has no mean")]);
}
