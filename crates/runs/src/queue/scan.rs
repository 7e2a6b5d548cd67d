//! What is put into the queue: one run, several, or a run for each point of a grid.

use std::collections::BTreeMap;
use std::time::Duration;

use constellation::{Name, is_run_id};
use model::parse_duration;
use serde::{Deserialize, Serialize};
use serde_json::Value as Json;
use utoipa::ToSchema;

const MAX_RUNS: usize = 10_000;
const MAX_PARAMETERS: usize = 8;
const MAX_NAME_BYTES: usize = 100;

#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Scan {
    /// Its runs are called `NAME_NUMBER`.
    pub name: String,
    /// How long each run lasts, such as `10m`. With `until`, the longest.
    pub duration: Option<String>,
    pub until: Option<ScanGoal>,
    /// With several, every combination is run, and the last changes fastest.
    #[serde(default)]
    pub parameters: Vec<ScanParameter>,
    /// How many runs there are at each point. 1 by default.
    pub repeat: Option<usize>,
}

/// A run ends once a metric that its satellite publishes in that run is at least `count`.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ScanGoal {
    pub satellite: String,
    pub metric: String,
    pub count: f64,
}

/// Either `values`, or `from`, `to` and `step`.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ScanParameter {
    pub satellite: String,
    /// A key of its configuration. A dot leads into a section.
    pub key: String,
    #[schema(value_type = Option<Vec<Value>>)]
    pub values: Option<Vec<Json>>,
    #[schema(value_type = Option<f64>)]
    pub from: Option<serde_json::Number>,
    pub to: Option<f64>,
    #[schema(value_type = Option<f64>)]
    pub step: Option<serde_json::Number>,
}

impl ScanParameter {
    fn points(&self) -> Result<Vec<Json>, String> {
        let key = &self.key;
        let (from, to, step) = match (&self.values, &self.from, self.to, &self.step) {
            (Some(values), None, None, None) if !values.is_empty() => return Ok(values.clone()),
            (None, Some(from), Some(to), Some(step)) => (from, to, step),
            _ => return Err(format!("{key} needs either values, or from, to and step.")),
        };
        let is_whole = from.is_i64() && step.is_i64();
        let (from, step) = (from.as_f64().unwrap_or_default(), step.as_f64().unwrap_or_default().abs());
        // The margin keeps the last point of 0 to 0.3 by 0.1.
        let steps = ((to - from).abs() / step + 1e-9).floor();
        if !(0.0..MAX_RUNS as f64).contains(&steps) {
            return Err(format!("The step of {key} is 0, or makes more than {MAX_RUNS} runs."));
        }
        let point = |index: usize| {
            let value = from + step.copysign(to - from) * index as f64;
            // Rounded to a millionth of the step, so that 0.1 and 0.2 make 0.3.
            let decimals = (6.0 - step.log10().floor()).clamp(0.0, 300.0) as usize;
            let rounded = format!("{value:.decimals$}").parse().unwrap_or(value) + 0.0;
            if is_whole { Json::from(value as i64) } else { Json::from(rounded) }
        };
        Ok((0..=steps as usize).map(point).collect())
    }
}

impl Scan {
    pub fn duration(&self) -> Result<Option<Duration>, String> {
        self.duration
            .as_deref()
            .map(parse_duration)
            .transpose()
            .map_err(|error| format!("The duration {error}."))
    }

    pub fn satellites(&self) -> impl Iterator<Item = &str> {
        let watched = self.until.iter().map(|goal| goal.satellite.as_str());
        self.parameters.iter().map(|parameter| parameter.satellite.as_str()).chain(watched)
    }

    /// How many runs it takes, if it is sound.
    pub fn check(&self) -> Result<usize, String> {
        if !is_run_id(&self.name) || self.name.len() > MAX_NAME_BYTES {
            return Err(format!("The name is 1 to {MAX_NAME_BYTES} letters, digits, _ and -."));
        }
        if self.duration()?.map_or(self.until.is_none(), |duration| duration.is_zero()) {
            return Err("Say when each run ends: with a duration above 0, or with until.".into());
        }
        if self.parameters.len() > MAX_PARAMETERS {
            return Err(format!("A scan has at most {MAX_PARAMETERS} parameters."));
        }
        self.satellites()
            .try_for_each(|name| name.parse::<Name>().map(drop))
            .map_err(|error| format!("{error}."))?;
        let mut runs = self.repeat.unwrap_or(1);
        for parameter in &self.parameters {
            let parts: Vec<_> = parameter.key.split('.').collect();
            if parts.len() > 8 || parts.iter().any(|part| part.is_empty() || part.starts_with('_')) {
                return Err(format!("\"{:.64}\" is not one of an instrument's own keys.", parameter.key));
            }
            runs = runs.saturating_mul(parameter.points()?.len());
        }
        if self.point(0).len() < self.parameters.len() {
            return Err("A key is scanned twice.".into());
        }
        (1..=MAX_RUNS)
            .contains(&runs)
            .then_some(runs)
            .ok_or_else(|| format!("A scan has 1 to {MAX_RUNS} runs."))
    }

    /// The values for the run with this index, by `SATELLITE/KEY`.
    pub fn point(&self, index: usize) -> BTreeMap<String, Json> {
        let mut rest = index / self.repeat.unwrap_or(1).max(1);
        let value = |parameter: &ScanParameter| {
            let mut points = parameter.points().ok()?;
            let (position, count) = (rest % points.len(), points.len());
            rest /= count;
            Some((
                format!("{}/{}", parameter.satellite, parameter.key.to_lowercase()),
                points.swap_remove(position),
            ))
        };
        self.parameters.iter().rev().filter_map(value).collect()
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn scan(parameters: Json) -> Scan {
        serde_json::from_value(json!({ "name": "iv", "duration": "1s", "parameters": parameters })).unwrap()
    }

    fn range(from: Json, to: f64, step: Json) -> Result<Json, String> {
        let scan = scan(json!([{ "satellite": "A.a", "key": "v", "from": from, "to": to, "step": step }]));
        Ok((0..scan.check()?).map(|index| scan.point(index)["A.a/v"].clone()).collect())
    }

    #[test]
    fn a_range_keeps_its_end_its_decimals_and_its_type() {
        assert_eq!(range(json!(0), 0.3, json!(0.1)), Ok(json!([0.0, 0.1, 0.2, 0.3])));
        assert_eq!(range(json!(0.3), -0.1, json!(0.1)), Ok(json!([0.3, 0.2, 0.1, 0.0, -0.1])));
        assert_eq!(range(json!(10), -15.0, json!(-10)), Ok(json!([10, 0, -10])));
        assert!(range(json!(0), 1.0, json!(0)).is_err());
        assert!(range(json!(0), 1e300, json!(1)).is_err());
    }

    #[test]
    fn a_grid_changes_its_last_parameter_fastest() {
        let grid = scan(json!([
            { "satellite": "A.a", "key": "x", "values": [1, 2] },
            { "satellite": "B.b", "key": "y", "values": ["low", "high"] },
        ]));
        let points: Json = (0..grid.check().unwrap())
            .map(|index| grid.point(index).into_values().collect::<Json>())
            .collect();
        assert_eq!(points, json!([[1, "low"], [1, "high"], [2, "low"], [2, "high"]]));
    }

    #[test]
    fn a_scan_cannot_change_a_role() {
        assert!(
            scan(json!([{ "satellite": "A.a", "key": "_autonomy.role", "values": ["NONE"] }]))
                .check()
                .is_err()
        );
    }
}
