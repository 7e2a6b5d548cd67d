//! What the scheduler's thread and the API share: the shelves, and the making of an edition.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::path::PathBuf;
use std::sync::Arc;

use model::{
    Event, EventKind, Fence, History, Journal, MailState, Mailer, Name, Revision, ScheduledReport, Span,
    StorageError, Timestamp,
};
use parking_lot::Mutex;

use super::index::{Index, Saved};
use super::shelf::Shelf;
use crate::sheet::{Sheet, percent};

pub struct Surroundings {
    /// Made when it is first needed.
    pub dir: PathBuf,
    pub history: Arc<dyn History>,
    pub journal: Arc<dyn Journal>,
    pub mailer: Arc<dyn Mailer>,
    /// Nothing is made or mailed by the calendar while it is closed.
    pub fence: Fence,
}

pub struct Office {
    pub surroundings: Surroundings,
    pub revision: Mutex<Arc<Revision>>,
    /// A sentence for each report that has one. It is never held across work.
    pub troubles: Mutex<BTreeMap<Name, String>>,
    shelves: Mutex<BTreeMap<Name, Shelf>>,
}

pub fn own_reports(revision: &Revision) -> impl Iterator<Item = &ScheduledReport> {
    revision.reports.iter().filter(|report| report.node == revision.node.name)
}

impl Office {
    pub fn new(surroundings: Surroundings, revision: Arc<Revision>) -> Self {
        Self {
            surroundings,
            revision: revision.into(),
            troubles: Mutex::default(),
            shelves: Mutex::default(),
        }
    }

    pub fn revision(&self) -> Arc<Revision> {
        self.revision.lock().clone()
    }

    pub fn with_shelf<T, E: From<StorageError>>(
        &self,
        report: &Name,
        work: impl FnOnce(&mut Shelf) -> Result<T, E>,
    ) -> Result<T, E> {
        match self.shelves.lock().entry(report.clone()) {
            Entry::Occupied(open) => work(open.into_mut()),
            Entry::Vacant(place) => {
                let shelf = place.insert(Shelf::open(&self.surroundings.dir, report)?);
                let mut mails = shelf.index().editions.iter().flat_map(|edition| &edition.mails);
                if mails.any(|mail| mail.state == MailState::Sending) {
                    shelf.note(|index| self.doubt_interrupted_mail(report, index));
                }
                work(shelf)
            }
        }
    }

    /// The server may have it, so it is not sent again unless someone asks.
    fn doubt_interrupted_mail(&self, report: &Name, index: &mut Index) {
        const CAUSE: &str =
            "The host stopped while the server was taking it, so it may or may not have arrived.";
        for Saved { label, mails, .. } in &mut index.editions {
            for mail in mails.iter_mut().filter(|mail| mail.state == MailState::Sending) {
                (mail.state, mail.error) = (MailState::Unknown, Some(CAUSE.into()));
                self.journal(
                    report,
                    None,
                    format!("The mail of {label} to {} is in doubt. {CAUSE}", mail.to),
                );
            }
        }
    }

    pub fn make(
        &self,
        revision: &Revision,
        report: &ScheduledReport,
        period: Span,
        maker: (Timestamp, Option<&Name>),
    ) -> Result<Saved, StorageError> {
        let sheet = Sheet::work_out(&*self.surroundings.history, revision, report, period, maker)?;
        let edition = self.with_shelf(&report.name, |shelf| shelf.add(report, period, &sheet, maker))?;
        let (label, coverage, caveats) = (&sheet.label, percent(sheet.coverage), sheet.caveats.join(" "));
        let text = format!(
            "The report for {label} was saved as {}, with {coverage} coverage. {caveats}",
            edition.id
        );
        self.journal(&report.name, maker.1, text.trim_end().into());
        Ok(edition)
    }

    pub fn journal(&self, report: &Name, user: Option<&Name>, text: String) {
        tracing::info!("Report {report}: {text}");
        self.surroundings
            .journal
            .append(Event::new(Timestamp::now(), EventKind::Report, report, text).by(user));
    }
}
