use std::fs;
use std::panic::{AssertUnwindSafe, catch_unwind};

use model::{
    Channel, EditionForm, Event, Journal, JournalQuery, Mail, MailFailure, MailState, Mailer,
    ScheduledReport, StorageError,
};
use parking_lot::Mutex;
use tempfile::TempDir;

use super::*;
use crate::test_history::{ScriptedHistory, daily_report, revision, time};

#[derive(Clone, Copy)]
enum Mishap {
    Refusal { is_permanent: bool },
    DeathWhileConnecting,
    DeathWhileSending,
}

#[derive(Default)]
struct Outside {
    events: Mutex<Vec<String>>,
    mails: Mutex<Vec<Mail>>,
    mishap: Mutex<Option<Mishap>>,
}

impl Journal for Outside {
    fn append(&self, event: Event) {
        self.events.lock().push(event.text);
    }

    fn events(&self, _: &JournalQuery) -> Result<Vec<(i64, Event)>, StorageError> {
        Ok(Vec::new())
    }
}

impl Mailer for Outside {
    fn send(
        &self,
        _: &Channel,
        mail: Mail,
        when_connected: &mut dyn FnMut() -> Result<(), StorageError>,
    ) -> Result<(), MailFailure> {
        let mishap = *self.mishap.lock();
        assert!(!matches!(mishap, Some(Mishap::DeathWhileConnecting)));
        when_connected().unwrap();
        if let Some(Mishap::Refusal { is_permanent }) = mishap {
            return Err(MailFailure { cause: "Refused.".into(), is_permanent });
        }
        self.mails.lock().push(mail);
        assert!(!matches!(mishap, Some(Mishap::DeathWhileSending)));
        Ok(())
    }
}

struct Rig {
    dir: TempDir,
    history: Arc<ScriptedHistory>,
    outside: Arc<Outside>,
    report: ScheduledReport,
}

impl Rig {
    /// It has first run on 7 January 2030.
    fn new(report: ScheduledReport) -> Self {
        let rig =
            Self { dir: TempDir::new().unwrap(), history: Arc::default(), outside: Arc::default(), report };
        rig.run(7);
        rig
    }

    /// Starts afresh from the disk, and does ten rounds ten minutes apart. The wall clock stays at that noon.
    fn run(&self, day: u8) -> Arc<Office> {
        let surroundings = Surroundings {
            fence: model::Fence::default(),
            dir: self.dir.path().join("reports"),
            history: self.history.clone(),
            journal: self.outside.clone(),
            mailer: self.outside.clone(),
        };
        let office = Arc::new(Office::new(surroundings, revision(self.report.clone())));
        let (mut worker, wall) = (Worker::new(office.clone()), time(&format!("2030-01-{day:02}T12:00:00")));
        (0..10).for_each(|round| worker.round(wall, Instant::now() + Duration::from_mins(10) * round));
        office
    }

    fn die(&self, day: u8, mishap: Mishap) {
        *self.outside.mishap.lock() = Some(mishap);
        assert!(catch_unwind(AssertUnwindSafe(|| self.run(day))).is_err());
        *self.outside.mishap.lock() = None;
    }

    fn count_events(&self, part: &str) -> usize {
        self.outside.events.lock().iter().filter(|text| text.contains(part)).count()
    }

    fn count_mails(&self) -> usize {
        self.outside.mails.lock().len()
    }
}

fn trouble(office: &Office) -> String {
    office.reports()[0].trouble.clone().unwrap_or_default()
}

fn ids(office: &Office) -> Vec<String> {
    office.editions("daily").unwrap().into_iter().map(|edition| edition.id).collect()
}

#[test]
fn a_crash_before_the_handover_loses_no_mail_and_one_during_it_repeats_none() {
    let rig = Rig::new(daily_report());
    rig.die(8, Mishap::DeathWhileConnecting);
    rig.die(8, Mishap::DeathWhileSending);
    let office = rig.run(8);
    assert_eq!((rig.count_mails(), rig.count_events("was saved"), rig.count_events("in doubt")), (1, 1, 1));
    assert!(trouble(&office).contains("may or may not"));

    office.mail_again("daily", "2030-01-07", &"anna".parse().unwrap()).unwrap();
    assert_eq!(trouble(&rig.run(8)), "");
    let mails = rig.outside.mails.lock();
    assert_eq!((mails.len(), &mails[0]), (2, &mails[1]));
}

#[test]
fn failing_mail_is_trouble_and_keeps_its_edition_until_it_has_gone() {
    let rig = Rig::new(ScheduledReport { keep: 1, ..daily_report() });
    *rig.outside.mishap.lock() = Some(Mishap::Refusal { is_permanent: false });
    let office = rig.run(9);
    assert_eq!(ids(&office), ["2030-01-08", "2030-01-07"]);
    assert_eq!((trouble(&office).ends_with("Refused."), rig.count_events("is delayed")), (true, 1));
    *rig.outside.mishap.lock() = None;
    assert_eq!((trouble(&rig.run(9)), rig.count_mails()), (String::new(), 2));
    assert_eq!(ids(&rig.run(10)), ["2030-01-09"]);
    assert_eq!(fs::read_dir(rig.dir.path().join("reports/daily")).unwrap().count(), 3);
}

#[test]
fn a_mail_that_is_given_up_is_trouble_until_a_later_one_arrives() {
    let rig = Rig::new(daily_report());
    *rig.outside.mishap.lock() = Some(Mishap::Refusal { is_permanent: true });
    let mail = rig.run(8).editions("daily").unwrap()[0].mails[0].clone();
    assert_eq!((mail.state, mail.attempts), (MailState::Failed, 1));
    *rig.outside.mishap.lock() = None;
    assert!(trouble(&rig.run(8)).ends_with("Refused."));
    assert_eq!((trouble(&rig.run(9)), rig.count_mails()), (String::new(), 1));
}

#[test]
fn unreadable_history_puts_a_report_off_and_a_notice_is_printed_on_it() {
    let rig = Rig::new(daily_report());
    *rig.history.failure.lock() = Some(StorageError("The disk failed.".into()));
    assert!(trouble(&rig.run(8)).ends_with("The disk failed."));
    assert_eq!((rig.count_events("cannot be made"), rig.count_mails()), (1, 0));
    *rig.history.failure.lock() = None;
    *rig.history.notice.lock() = Some("The <store> is down.".into());
    let page = String::from_utf8(rig.run(8).file("daily", "2030-01-07", EditionForm::Html).unwrap()).unwrap();
    assert_eq!(page.matches("Incomplete: The &lt;store&gt; is down.").count(), 1);
    assert!(rig.outside.mails.lock()[0].text.contains("Incomplete: The <store> is down."));
}

#[test]
fn an_index_that_is_damaged_or_newer_is_left_as_it_is() {
    let rig = Rig::new(daily_report());
    let path = rig.dir.path().join("reports/daily/index.json");
    for (text, says) in [("{", "is damaged"), (r#"{"version":2}"#, "newer Plantward")] {
        fs::write(&path, text).unwrap();
        assert!(trouble(&rig.run(9)).contains(says));
        assert_eq!((fs::read_to_string(&path).unwrap().as_str(), rig.count_mails()), (text, 0));
    }
}

#[test]
fn editions_on_request_are_not_mailed_and_push_out_only_each_other() {
    let rig = Rig::new(daily_report());
    let office = rig.run(8);
    for _ in 0..25 {
        Reporter::make(&*office, "daily", "2020-01-07".parse().unwrap(), &"anna".parse().unwrap()).unwrap();
    }
    let ids = ids(&rig.run(8));
    assert_eq!((ids.len(), ids[0].as_str(), rig.count_mails()), (21, "2030-01-07", 1));
}
