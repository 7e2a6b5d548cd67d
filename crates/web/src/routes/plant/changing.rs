//! The one way by which the plant file changes: checked, compared, written, and loaded. Every call may block.

use std::collections::{BTreeMap, BTreeSet};

use axum::http::{StatusCode, Uri};
use config::{Document, Problems, Rewrite};
use model::{Name, Plant, Revision, Subject};
use serde::de::{DeserializeOwned, IgnoredAny};
use serde::{Deserialize, Serialize};
use tokio::sync::oneshot;
use utoipa::ToSchema;

use crate::app::{App, Reload};
use crate::extract::{Upload, check_length};
use crate::problem::Problem;

const MAX_COMMENT_BYTES: usize = 1_024;

/// What every change of the plant file says besides.
#[derive(Deserialize, ToSchema)]
pub struct Terms {
    /// The `digest` of the files that the change was made for. Other files on disk make it a 412.
    pub base: Option<String>,
    /// Only says what would change.
    #[serde(default)]
    pub dry_run: bool,
    #[serde(default)]
    pub comment: String,
    /// To files that have run before.
    #[serde(skip)]
    pub is_rollback: bool,
}

/// A body of `Terms` and the key `own`. A misspelt or misplaced `dry_run` is refused, or the change would be made.
pub fn read_request<T: DeserializeOwned, const MOST: usize>(
    uri: &Uri,
    body: &Upload<MOST>,
    own: Option<&str>,
) -> Result<T, Problem> {
    let (request, keys) = (body.json()?, body.json::<BTreeMap<String, IgnoredAny>>()?);
    let is_known = |key: &str| Some(key) == own || ["base", "dry_run", "comment"].contains(&key);
    let stray = match keys.keys().find(|key| !is_known(key)) {
        Some(key) => format!("The body has an unknown key, {:?}.", format!("{key:.100}")),
        None if uri.query().is_some_and(|query| !query.is_empty()) => "This route takes no query.".into(),
        None => return Ok(request),
    };
    Err(Problem::bad_request(format!("{stray} Give `base`, `dry_run` and `comment` in the body.")))
}

#[derive(Serialize, ToSchema)]
pub struct PlantChange {
    /// Whether it was written, and is in force.
    applied: bool,
    /// Of the files as they are now.
    digest: String,
    difference: PlantDifference,
    /// The files' own change, as a unified diff of at most 64 KiB.
    text: String,
}

#[derive(Serialize, ToSchema)]
pub struct PlantDifference {
    summary: String,
    /// Sentences on what the running plant will notice.
    effects: Vec<String>,
    /// Up to 1,000 each of additions, removals and changed keys.
    changes: Vec<EntryChange>,
}

#[derive(Serialize, ToSchema)]
struct EntryChange {
    subject: &'static str,
    name: String,
    /// `added`, `removed` or `changed`.
    action: &'static str,
    #[schema(required)]
    key: Option<String>,
    /// As TOML.
    #[schema(required)]
    old: Option<String>,
    #[schema(required)]
    new: Option<String>,
}

impl From<Problems> for Problem {
    fn from(problems: Problems) -> Self {
        Self::unprocessable(problems)
    }
}

pub fn open(app: &App) -> Result<Document, Problem> {
    Ok(Document::open(&app.services.plant_file)?)
}

pub fn check_base(document: &Document, base: Option<&str>) -> Result<(), Problem> {
    let detail = "The plant file was changed meanwhile, so nothing was done. Look at it again.";
    let is_current = base.is_none_or(|base| base == document.sources().digest());
    is_current.then_some(()).ok_or_else(|| Problem::new(StatusCode::PRECONDITION_FAILED, detail))
}

/// The files, if the plant allows that they are changed from here.
pub fn open_to_change(app: &App, base: Option<&str>) -> Result<Document, Problem> {
    let document = open(app)?;
    if app.revision().node.replication().is_some() {
        return Err(Problem::forbidden("The plant of a bft node is only changed on its replicas' disks."));
    } else if app.revision().forbids_browser_edits || document.forbids_browser_edits() {
        return Err(Problem::forbidden(
            "The plant file has browser_edits = false, so it is only changed on disk.",
        ));
    }
    check_base(&document, base).map(|()| document)
}

/// The document's plant, if that is the one that runs.
/// Otherwise an edit would put into force what someone else has only saved.
pub fn require_in_force(app: &App, document: &Document) -> Result<Plant, Problem> {
    let plant = document.plant(app.services.drivers).ok().filter(|plant| plant.hash == app.revision().hash);
    let detail =
        "The plant file on disk is not the one that runs. Load it, or roll back, before you change more.";
    plant.ok_or_else(|| Problem::conflict(detail))
}

/// From the revision in force to `plant`.
pub fn difference(app: &App, mut plant: Plant) -> Result<PlantDifference, Problem> {
    let running = app.revision().own().clone();
    let node = plant.nodes.iter().find(|node| node.name == running.node.name).cloned();
    let node = node
        .ok_or_else(|| Problem::unprocessable(format!("The plant has no node \"{}\".", running.node.name)))?;
    if app.services.simulated {
        plant.isolate();
    }
    let new = Revision::unstored(plant, node);
    let model::Difference { changes, summary, mut effects } =
        app.services.plant_versions.difference(&running, &new);
    let shelf = app.services.screens.shelf();
    let gone = running.plant_tags().map(|(_, tag)| tag.path.as_str()).filter(|path| new.find(path).is_none());
    let screens: BTreeSet<_> = gone.flat_map(|path| shelf.screens_of(path)).collect();
    if !screens.is_empty() {
        effects.push(format!(
            "These screens use a path that goes, and need mending: {}.",
            screens::some_of(screens)
        ));
    }
    let changes = changes.into_iter().map(|(name, change)| EntryChange {
        subject: Subject::word(change.subject),
        action: change.action(),
        name,
        key: change.key,
        old: change.old,
        new: change.new,
    });
    Ok(PlantDifference { summary, effects, changes: changes.collect() })
}

/// `what` stands in the list of revisions unless the user gives a comment.
pub fn carry_out(
    app: &App,
    user: Name,
    document: &Document,
    rewrite: &Rewrite,
    terms: Terms,
    what: String,
) -> Result<PlantChange, Problem> {
    check_length("comment", &terms.comment, MAX_COMMENT_BYTES)?;
    let after = rewrite.document()?;
    let (plant, digest) = (after.plant(app.services.drivers)?, after.sources().digest());
    drop(after);
    if terms.is_rollback {
        super::sign_on::check(&app.revision(), document.plant(app.services.drivers).ok().as_ref(), &plant)?;
    } else {
        super::reach::check(app, document, &plant.devices)?;
    }
    let is_needed = !rewrite.is_empty() || plant.hash != app.revision().hash;
    let (difference, text) = (difference(app, plant)?, rewrite.text_diff());
    if terms.dry_run || !is_needed {
        return Ok(PlantChange { applied: false, digest: document.sources().digest(), difference, text });
    }
    rewrite.write().map_err(Problem::conflict)?;
    let comment = Some(terms.comment.trim()).filter(|comment| !comment.is_empty()).map_or(what, Into::into);
    if let Err(refusal) = load(app, user, comment, Some(digest.clone())) {
        let sequel = rewrite.undo().err().unwrap_or("The files are as they were.".into());
        return Err(Problem::conflict(format!("{}\n{sequel}", refusal.detail())));
    }
    Ok(PlantChange { applied: true, digest, difference, text })
}

/// Gives what the journal says of it.
pub fn load(app: &App, user: Name, comment: String, digest: Option<String>) -> Result<String, Problem> {
    let (answer, answered) = oneshot::channel();
    let stopping = || Problem::busy("The host is stopping.");
    app.services.reloads.blocking_send(Reload { user, comment, digest, answer }).map_err(|_| stopping())?;
    answered.blocking_recv().map_err(|_| stopping())?.map_err(Problem::unprocessable)
}
