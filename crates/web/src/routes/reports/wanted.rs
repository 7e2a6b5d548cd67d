//! What a client asks to have exported, as a JSON body or as a query.

use model::{Export, ExportFormat, ExportRequest, ExportedTag, Tag, TagId, Timestamp, Zone, select_tags};
use serde::Deserialize;
use serde_json::{Map, Number, Value as Json};
use utoipa::{IntoParams, ToSchema};

use crate::app::App;
use crate::extract::{parse_field, parse_optional};
use crate::problem::Problem;

#[derive(Deserialize, IntoParams, ToSchema)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct ExportOrder {
    /// Paths of tags or folders; `/` is all.
    #[param(rename = "tag")]
    tags: Vec<String>,
    /// RFC 3339, or a date or a date and time in `time_zone`.
    from: String,
    /// Not included. Now, by default.
    to: Option<String>,
    /// `csv` (the default), `csv-semicolon`, `xlsx` or `parquet`.
    format: Option<String>,
    /// Such as `Europe/Berlin`. UTC by default.
    time_zone: Option<String>,
    /// `shift`, `day`, `week`, `month`, `year`, or a duration such as `15m`. Without it, raw samples.
    every: Option<String>,
    /// When shifts begin, such as `06:00,14:00,22:00`. The first is when days do.
    starts: Option<String>,
    /// Of `mean`, `min`, `max`, `first`, `last`, `count` and `total`. All but `total`, by default.
    figures: Option<Vec<String>>,
    /// `long` (the default), or `wide` for tags side by side.
    layout: Option<String>,
    /// How far counters count, if not as far as their type does.
    wrap: Option<f64>,
}

impl ExportOrder {
    /// A query names `tag` once for each, since a path may hold a comma.
    pub fn from_query(pairs: Vec<(String, String)>) -> Result<Self, Problem> {
        let (mut fields, mut tags, mut figures) = (Map::new(), Vec::new(), Vec::new());
        for (key, text) in pairs {
            let value = match key.as_str() {
                "tag" | "tags" => {
                    tags.push(text);
                    continue;
                }
                "figures" => {
                    figures.extend(text.split(',').map(str::to_owned));
                    continue;
                }
                "wrap" => Number::from_f64(parse_field("wrap", &text)?)
                    .ok_or_else(|| Problem::bad_request("`wrap` must be a number above 0."))?
                    .into(),
                // In a query that was not encoded, the "+" of an offset arrives as a space.
                "from" | "to" if text.contains('T') => text.replace(' ', "+").into(),
                _ => text.into(),
            };
            fields.insert(key, value);
        }
        fields.extend([("tags".into(), tags.into()), ("figures".into(), figures.into())]);
        serde_json::from_value(Json::Object(fields)).map_err(|error| {
            Problem::bad_request(format!("The query does not fit: {:.300}.", error.to_string()))
        })
    }

    /// A large folder takes a moment.
    pub fn check(self, app: &App) -> Result<Export, Problem> {
        let figures = self.figures.iter().flatten().map(|figure| parse_field("figures", figure.trim()));
        let request = ExportRequest {
            from: parse_field("from", &self.from)?,
            to: parse_optional("to", self.to.as_deref())?,
            format: parse_optional("format", self.format.as_deref())?.unwrap_or(ExportFormat::Csv),
            zone: parse_optional("time_zone", self.time_zone.as_deref())?.unwrap_or(Zone::UTC),
            every: parse_optional("every", self.every.as_deref())?,
            starts: parse_optional("starts", self.starts.as_deref())?,
            figures: figures.collect::<Result<_, _>>()?,
            layout: parse_optional("layout", self.layout.as_deref())?,
            wrap: self.wrap,
        };
        let revision = app.revision();
        let describe = |(id, tag): &(TagId, Tag)| ExportedTag {
            id: *id,
            path: tag.path.to_string(),
            profile: Some(tag.profile.clone()),
        };
        let tags = select_tags(&self.tags, revision.tags(), |(_, tag)| tag.path.as_str(), describe);
        tags.and_then(|tags| request.check(tags, Timestamp::now())).map_err(Problem::bad_request)
    }
}
