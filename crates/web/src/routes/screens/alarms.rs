//! Alarms as screens show them: on a tag, and as the worst below each branch.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Weak};

use axum::Json;
use axum::extract::State;
use axum::response::{IntoResponse, Response};
use model::{Alarm, AlarmStatus, Revision};
use parking_lot::Mutex;
use screens::{Gallery, lineage};
use serde::Serialize;
use utoipa::ToSchema;

use crate::access::Caller;
use crate::app::App;
use crate::live::Ranked;
use crate::problem::Problem;
use crate::routes::Shared;
use crate::wire::{AlarmState, Priority, Time};

#[derive(Serialize, ToSchema)]
pub struct TagAlarm {
    pub path: String,
    #[schema(required)]
    pub tag: Option<String>,
    /// Its description, or else its condition in words.
    pub title: String,
    pub priority: Priority,
    pub state: AlarmState,
    pub occurrence: u64,
    #[schema(required)]
    pub raised: Option<Time>,
}

impl TagAlarm {
    pub fn new(revision: &Revision, alarm: &Alarm, status: &AlarmStatus) -> Self {
        Self {
            path: alarm.path.to_string(),
            tag: alarm.tag.as_ref().map(ToString::to_string),
            title: revision.title_of(alarm),
            priority: Priority(status.priority),
            state: AlarmState(status.state),
            occurrence: status.occurrence,
            raised: status.raised.map(Time),
        }
    }
}

#[derive(Serialize, ToSchema)]
struct ScreenAlarms {
    screens: Vec<WorstAlarm>,
}

#[derive(Serialize, ToSchema)]
struct WorstAlarm {
    path: String,
    priority: Priority,
    state: AlarmState,
    /// How many there are on and below this path.
    count: usize,
}

/// Worked out once for each role and change, however many browsers ask.
#[derive(Default)]
pub struct WorstAlarms(Mutex<BTreeMap<model::Role, Known>>);

struct Known {
    sources: (Weak<Gallery>, Weak<Ranked>, Weak<Revision>),
    answer: Arc<ScreenAlarms>,
}

impl WorstAlarms {
    fn of(&self, app: &App, role: model::Role) -> Arc<ScreenAlarms> {
        let mut known = self.0.lock();
        let (gallery, ranked, revision) =
            (app.services.screens.gallery(), app.ranking.of(&app.services.live), app.revision());
        let sources = (Arc::downgrade(&gallery), Arc::downgrade(&ranked), Arc::downgrade(&revision));
        if let Some(Known { sources: (a, b, c), answer }) = known.get(&role)
            && a.ptr_eq(&sources.0)
            && b.ptr_eq(&sources.1)
            && c.ptr_eq(&sources.2)
        {
            return answer.clone();
        }
        let answer = Arc::new(find_worst(&gallery, &ranked, &revision, role));
        known.insert(role, Known { sources, answer: answer.clone() });
        answer
    }
}

fn find_worst(gallery: &Gallery, ranked: &Ranked, revision: &Revision, role: model::Role) -> ScreenAlarms {
    let (mut worst, mut shown) = (BTreeMap::<&str, (&AlarmStatus, usize)>::new(), BTreeMap::new());
    // They come with the unacknowledged first, which so win among equal priorities.
    for status in ranked.statuses.iter().filter(|status| !status.state.is_set_aside()) {
        let Some(tag) = revision.find_alarm(status.path.as_str()).and_then(|(_, alarm)| alarm.tag.as_ref())
        else {
            continue;
        };
        let screens = gallery.screens_of(tag.as_str());
        let screens = screens.filter(|path| *shown.entry(*path).or_insert_with(|| gallery.shows(path, role)));
        for path in screens.flat_map(|path| lineage(path)).collect::<BTreeSet<_>>() {
            let (held, count) = worst.entry(path).or_insert((status, 0));
            *count += 1;
            if status.priority > held.priority {
                *held = status;
            }
        }
    }
    let screens = worst.into_iter().map(|(path, (status, count))| WorstAlarm {
        path: path.into(),
        priority: Priority(status.priority),
        state: AlarmState(status.state),
        count,
    });
    ScreenAlarms { screens: screens.collect() }
}

/// The worst alarm on or below each screen that has one. Alarms that are set aside do not count.
#[utoipa::path(get, path = "/api/v1/screen-alarms", responses((status = OK, description = "The alarms", body = ScreenAlarms)))]
pub async fn list_screen_alarms(State(app): Shared, caller: Caller) -> Result<Response, Problem> {
    app.queued(&app.showing, move |app| Ok(Json(&*app.worst_alarms.of(app, caller.role())).into_response()))
        .await
}
