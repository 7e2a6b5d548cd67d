//! A node's data directory. Each call is one transaction, and a clone is a backup.

use std::collections::BTreeMap;

use cluster::Request;
use model::{
    Admission, AlarmChange, AlarmState, Command, CommandId, Effect, Event, HistoryParcel, Intent,
    JournalParcel, KeptState, Mark, Name, Outcome, Parcel, Portion, Record, Sample, ScreenParcel, Settlement,
    TagPath, Timestamp, Verdict,
};

use crate::plant::{number_of, path};

/// Entries are numbered through the whole run, so that a restored disk gives no number out again.
pub type Log<T> = Vec<(i64, T)>;

#[derive(Clone, Default)]
pub struct Disk {
    commands: BTreeMap<(Name, CommandId), (String, Option<Verdict>)>,
    pub kept: KeptState,
    pub history: Log<Sample>,
    pub journal: Log<Event>,
    pub copies: BTreeMap<usize, Copied>,
}

#[derive(Clone, Default)]
pub struct Copied {
    cursors: [String; 3],
    /// By the ids that they have here.
    pub samples: Vec<Sample>,
    /// Of tags that the revision in force lacked.
    pub strangers: Vec<(TagPath, Sample)>,
    pub events: Vec<i64>,
}

impl Disk {
    pub fn admit(&mut self, Intent { command, verdict, effect, .. }: &Intent) -> Admission {
        match self.commands.get(&(command.user.clone(), command.id.clone())) {
            Some((content, _)) if *content != command.content() => return Admission::Conflict,
            Some((_, first)) => {
                return Admission::Repeat(first.clone().unwrap_or(Verdict::unknown("Interrupted.")));
            }
            None => self
                .commands
                .insert((command.user.clone(), command.id.clone()), (command.content(), verdict.clone())),
        };
        let KeptState { memory, forces, locks, control, .. } = &mut self.kept;
        match effect.clone() {
            Some(Effect::Set(kept)) => *memory = vec![kept],
            Some(Effect::Force(kept)) => *forces = vec![kept],
            Some(Effect::Release(_)) => forces.clear(),
            Some(Effect::Lock(lock)) => locks.push(lock),
            Some(Effect::Unlock(target, name)) => {
                locks.retain(|lock| (&lock.target, &lock.name) != (&target, &name))
            }
            Some(Effect::Control(by)) => *control = by,
            Some(Effect::Restore(_) | Effect::Hold(_)) | None => {}
        }
        Admission::Fresh
    }

    /// `None` if the id is new, and `Some(None)` if it has no outcome.
    pub fn outcome(&self, Command { user, id, .. }: &Command) -> Option<Option<Outcome>> {
        let (_, verdict) = self.commands.get(&(user.clone(), id.clone()))?;
        Some(verdict.as_ref().map(|verdict| verdict.outcome))
    }

    pub fn settle(&mut self, Settlement { user, id, verdict, .. }: &Settlement) {
        self.commands
            .entry((user.clone(), id.clone()))
            .and_modify(|(_, outcome)| *outcome = Some(verdict.clone()));
    }

    pub fn record(&mut self, AlarmChange { status, .. }: &AlarmChange) {
        self.kept.alarms.retain(|kept| kept.path != status.path);
        self.kept.alarms.extend((status.state != AlarmState::Normal).then(|| (**status).clone()));
        self.kept.alarm_sequence = self.kept.alarm_sequence.max(status.sequence);
    }

    /// `most` lets a few entries fill a parcel, so that there are many.
    pub fn fetch(
        &self,
        now: Timestamp,
        Request { record, cursor, revision, .. }: &Request,
        most: usize,
    ) -> Parcel {
        let read: i64 = cursor.split(':').next().and_then(|number| number.parse().ok()).unwrap_or(0);
        match record {
            Record::History => {
                let (entries, end, left) = after(&self.history, read, most);
                let until = (left == 0).then_some(now);
                let portion = Portion { cursor: end.to_string(), until, backlog: left, ..Portion::default() };
                let mut parcel = HistoryParcel { portion, ..HistoryParcel::default() };
                for (_, sample) in entries {
                    match revision.tag(sample.tag) {
                        Some(_) => &mut parcel.portion.samples,
                        None => parcel
                            .strangers
                            .entry(path(number_of(&revision.node.name), sample.tag))
                            .or_default(),
                    }
                    .push(sample.clone());
                }
                Parcel::History(parcel)
            }
            Record::Journal => {
                let (entries, end, backlog) = after(&self.journal, read, most);
                let mark = |number| Mark { number, hash: [0; 16] };
                let events = entries.iter().map(|(number, event)| (mark(*number), event.clone())).collect();
                Parcel::Journal(JournalParcel { events, end: Some(mark(end)), backlog })
            }
            Record::Screens => Parcel::Screens(ScreenParcel::default()),
        }
    }

    pub fn cursor(&self, origin: usize, record: Record) -> String {
        self.copies.get(&origin).map(|copied| copied.cursors[record as usize].clone()).unwrap_or_default()
    }

    /// Unlike the real store it drops no repeats, so that they show.
    pub fn keep(&mut self, origin: usize, parcel: Parcel) -> Record {
        let copied = self.copies.entry(origin).or_default();
        let (record, cursor) = match parcel {
            Parcel::History(HistoryParcel { portion, strangers }) => {
                copied.samples.extend(portion.samples);
                for (path, samples) in strangers {
                    copied.strangers.extend(samples.into_iter().map(|sample| (path.clone(), sample)));
                }
                (Record::History, portion.cursor)
            }
            Parcel::Journal(JournalParcel { events, end, .. }) => {
                copied.events.extend(events.iter().map(|(mark, _)| mark.number));
                (Record::Journal, format!("{}:", end.unwrap_or_default().number))
            }
            Parcel::Screens(_) => (Record::Screens, String::new()),
        };
        copied.cursors[record as usize] = cursor;
        record
    }
}

/// With the number of the last that is given, and how many are left.
fn after<T>(log: &Log<T>, read: i64, most: usize) -> (&[(i64, T)], i64, u64) {
    let rest = &log[log.partition_point(|(number, _)| *number <= read)..];
    let (given, left) = rest.split_at(rest.len().min(most));
    (given, given.last().map_or(read, |(number, _)| *number), left.len() as u64)
}
