use std::collections::BTreeMap;

use axum::Json;
use axum::extract::State;
use axum::response::{IntoResponse, Response};
use model::{Name, Revision, Sample, TagId};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::Shared;
use super::locks::Lock;
use crate::app::App;
use crate::extract::{Path, Query, cursor, page_size, read_cursor};
use crate::problem::Problem;
use crate::wire::{Demand, Fault, Quality, TagValue, Time, ValueType};

#[derive(Serialize, ToSchema)]
pub struct LiveValue<'a> {
    path: &'a str,
    value: TagValue,
    quality: Quality,
    /// When the value was first seen; for a stale one, when its source last confirmed it.
    time: Time,
    forced: bool,
    /// Why the quality is bad.
    #[schema(required)]
    fault: Option<Fault>,
}

impl<'a> LiveValue<'a> {
    pub fn new(tag: &'a model::Tag, sample: Sample) -> Self {
        Self {
            path: tag.path.as_str(),
            fault: sample.fault().map(Fault),
            value: TagValue(sample.value),
            quality: Quality(sample.quality),
            time: Time(sample.time),
            forced: sample.forced,
        }
    }
}

#[derive(Serialize, ToSchema)]
pub struct Tag<'a> {
    #[serde(flatten)]
    pub now: LiveValue<'a>,
    unit: &'a str,
    description: &'a str,
    /// The node that owns it.
    owner: &'a str,
    #[schema(required)]
    force: Option<Force>,
    /// The type of `value`; scaling makes a float of an integer.
    #[serde(rename = "type")]
    value_type: ValueType,
    #[schema(required)]
    decimals: Option<u8>,
    states: Vec<StateText<'a>>,
    writable: bool,
    /// The least and the most that may be written.
    #[schema(required)]
    range: Option<(f64, f64)>,
    initial: TagValue,
    /// The path of the tag that confirms a write.
    #[schema(required)]
    feedback: Option<&'a str>,
    /// Those on the tag and on its folders.
    locks: Vec<Lock>,
    /// Each in words.
    interlocks: Vec<String>,
    /// What a command on it must bring.
    demands: Vec<Demand>,
    history: bool,
    #[schema(required)]
    device: Option<&'a str>,
    #[schema(required)]
    at: Option<&'a str>,
    #[schema(required)]
    wire_address: Option<String>,
    #[schema(required)]
    formula: Option<&'a str>,
    /// The tags that its formula reads.
    inputs: Vec<&'a str>,
    /// The nearest around it.
    #[schema(required)]
    instance: Option<Instance<'a>>,
}

#[derive(Serialize, ToSchema)]
#[schema(as = TemplateInstance)]
struct Instance<'a> {
    path: &'a str,
    template: &'a str,
    description: &'a str,
    has_faceplate: bool,
}

/// Who forced the tag and when, and the tag's own value and quality.
#[derive(Serialize, ToSchema)]
struct Force {
    user: String,
    time: Time,
    value: TagValue,
    quality: Quality,
}

#[derive(Serialize, ToSchema)]
pub struct StateText<'a> {
    value: i64,
    text: &'a str,
}

impl<'a> StateText<'a> {
    pub fn all(profile: &'a model::Profile) -> Vec<Self> {
        profile.states.iter().map(|(value, text)| Self { value: *value, text }).collect()
    }
}

impl<'a> Tag<'a> {
    pub fn path(&self) -> &'a str {
        self.now.path
    }

    pub fn all(app: &App, revision: &'a Revision, ids: impl IntoIterator<Item = TagId>) -> Vec<Self> {
        let table = app.services.live.table();
        let shown: Vec<_> =
            table.samples(ids).map(|sample| (table.forces.get(&sample.tag).cloned(), sample)).collect();
        let locks = table.locks.clone();
        drop(table);
        shown
            .into_iter()
            .filter_map(|(force, sample)| Self::new(app, revision, sample, force, &locks))
            .collect()
    }

    fn new(
        app: &App,
        revision: &'a Revision,
        sample: Sample,
        force: Option<model::Force>,
        locks: &BTreeMap<Name, Vec<model::Lock>>,
    ) -> Option<Self> {
        let tag = revision.tag(sample.tag)?;
        let profile = &*tag.profile;
        let device = profile
            .device
            .as_ref()
            .and_then(|name| revision.device(name.as_str()))
            .map(|setup| &setup.device);
        let wire_address = device.and_then(|device| {
            let driver = app.services.drivers.iter().find(|driver| driver.name() == device.driver)?;
            Some(driver.wire_address(device, tag))
        });
        Some(Self {
            now: LiveValue::new(tag, sample),
            unit: &profile.unit,
            description: &tag.description,
            owner: profile.node.as_str(),
            force: force.map(|force| Force {
                user: force.user.to_string(),
                time: Time(force.time),
                value: TagValue(force.own.value),
                quality: Quality(force.own.quality),
            }),
            value_type: ValueType(profile.shown_type()),
            decimals: profile.decimals,
            states: StateText::all(profile),
            writable: profile.writable,
            range: profile.range,
            initial: profile.initial.clone().map_or(TagValue::NULL, TagValue),
            feedback: profile.feedback.as_ref().map(|feedback| feedback.tag.as_str()),
            locks: (locks.get(&profile.node).into_iter().flatten())
                .filter(|lock| lock.covers(tag))
                .map(|lock| Lock::new(&profile.node, lock))
                .collect(),
            interlocks: profile
                .interlocks
                .iter()
                .map(|interlock| revision.describe_interlock(profile, interlock))
                .collect(),
            demands: profile.demands.iter().copied().map(Demand).collect(),
            history: profile.history,
            device: device.map(|device| device.name.as_str()),
            at: device.map(|_| tag.at.as_str()),
            wire_address,
            formula: profile.formula.as_ref().map(|formula| formula.text()),
            inputs: profile
                .formula
                .iter()
                .flat_map(|formula| formula.inputs())
                .map(|path| path.as_str())
                .collect(),
            instance: revision.instance_around(tag.path.as_str()).map(|instance| Instance {
                path: instance.path.as_str(),
                template: instance.template.as_str(),
                description: &instance.description,
                has_faceplate: !instance.faceplate.is_empty(),
            }),
        })
    }
}

/// One tag, with what it shows now.
#[utoipa::path(
    get, path = "/api/v1/tags/{*path}",
    params(("path" = String, Path, description = "The tag's path; its slashes need not be encoded")),
    responses((status = OK, description = "The tag", body = Tag))
)]
pub async fn read_tag(State(app): Shared, Path(path): Path<String>) -> Result<Response, Problem> {
    let revision = app.revision();
    let tag = Tag::all(&app, &revision, revision.find(&path).map(|(id, _)| id)).pop();
    Ok(Json(tag.ok_or_else(|| Problem::no_tag(&path))?).into_response())
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct TagQuery {
    /// Keeps the tags whose path begins with this.
    prefix: Option<String>,
    after: Option<String>,
    /// 1,000 by default, and at most 10,000.
    limit: Option<usize>,
}

#[derive(Serialize, ToSchema)]
struct TagPage<'a> {
    tags: Vec<Tag<'a>>,
    #[schema(required)]
    next: Option<String>,
}

/// Tags in the order of their paths' bytes.
#[utoipa::path(get, path = "/api/v1/tags", params(TagQuery), responses((status = OK, description = "A page of tags", body = TagPage)))]
pub async fn list_tags(State(app): Shared, Query(query): Query<TagQuery>) -> Result<Response, Problem> {
    let list = move |app: &App| {
        let (prefix, after) = (query.prefix.unwrap_or_default(), read_cursor(query.after)?);
        let revision = app.revision();
        let tags = revision.tags();
        let tags = &tags
            [tags.partition_point(|(_, tag)| tag.path.as_str() < &*prefix || tag.path.as_str() <= &*after)..];
        let tags = &tags[..tags.partition_point(|(_, tag)| tag.path.as_str().starts_with(&prefix))];
        let page = &tags[..tags.len().min(page_size(query.limit, 1_000, 10_000))];
        let next =
            page.last().filter(|_| page.len() < tags.len()).map(|(_, last)| cursor(last.path.as_str()));
        Ok(Json(TagPage { tags: Tag::all(app, &revision, page.iter().map(|(id, _)| *id)), next })
            .into_response())
    };
    app.queued(&app.listing, list).await
}
