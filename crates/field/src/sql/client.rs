//! Runs one database's queries at their rates, and writes between them.

use std::collections::{BTreeMap, HashMap};
use std::time::Duration;

use model::{Fault, Occasion, Quality, RawRow, TagId, Timestamp, Value, WriteResult};
use tokio::time::{Instant, sleep_until};

use super::Trouble;
use super::postgres::{self, Postgres};
use super::sqlite::{self, Sqlite};
use super::table::{MAX_RESULT_ROWS, Table};
use crate::pending::Pending;
use crate::session::{Connection, Job, MAX_ROWS, TOP, Work};
use crate::workbench::Peek;

/// A connection that is idle for this long is tried, so that a loss shows however slow the polls are.
const KEEP_ALIVE: Duration = Duration::from_secs(2);

enum Database {
    Postgres(Postgres),
    Sqlite(Sqlite),
}

pub struct Client {
    database: Database,
    queries: Vec<Query>,
    /// Of tags with a `time_column`. A row that stays as it is gives them no new value.
    dated: HashMap<TagId, (Value, Option<Timestamp>)>,
}

/// Tags with the same text and rate share it.
struct Query {
    text: String,
    poll: Duration,
    due: Instant,
    /// Positions among the device's tags.
    tags: Vec<usize>,
}

impl Connection for Client {
    async fn open(job: &Job) -> Result<Self, String> {
        let database = match job.device().settings.file("file") {
            Some(path) => Database::Sqlite(Sqlite { path: path.into(), patience: job.device().timeout }),
            None => Database::Postgres(Postgres::open(job.device()).await?),
        };
        Ok(Self { database, queries: Vec::new(), dated: HashMap::new() })
    }

    async fn serve(&mut self, job: &mut Job) -> Result<(), String> {
        self.follow(job);
        let mut idle = Instant::now() + if self.queries.is_empty() { Duration::ZERO } else { KEEP_ALIVE };
        loop {
            let next =
                self.queries.iter().map(|query| query.due).zip(0..).min().filter(|(due, _)| *due < idle);
            let work = tokio::select! {
                work = job.next(|_| true) => Some(work),
                () = sleep_until(next.map_or(idle, |(due, _)| due)) => None,
            };
            match (work, next) {
                (Some(Work::Write(_, write)), _) => self.write(write, job).await?,
                (Some(Work::Peek(peek)), _) => self.peek(peek, job).await?,
                (Some(Work::Tick), _) => continue,
                (Some(Work::Outdated), _) => return Ok(()),
                (None, Some((_, query))) => self.poll(query, job).await?,
                (None, None) => drop(self.query("", job).await?),
            }
            job.deliver().await;
            idle = Instant::now() + KEEP_ALIVE;
        }
    }
}

impl Client {
    fn follow(&mut self, job: &Job) {
        let (served, mut shared) = (&job.devices[0], BTreeMap::<_, Vec<_>>::new());
        for (position, (_, tag)) in served.tags.iter().enumerate() {
            shared
                .entry((&*tag.at, tag.profile.poll.unwrap_or(served.slot.device.poll)))
                .or_default()
                .push(position);
        }
        let query = |((text, poll), tags): ((&str, _), _)| Query {
            text: text.into(),
            poll,
            due: Instant::now(),
            tags,
        };
        (self.queries, self.dated) = (shared.into_iter().map(query).collect(), HashMap::new());
        served.slot.health().reads_per_poll = self.queries.len();
    }

    /// An empty text only tries the connection. The inner error is the database's refusal.
    async fn query(&self, text: &str, job: &mut Job) -> Result<Result<Table, String>, String> {
        let began = Instant::now();
        let table = match (&self.database, text) {
            (Database::Postgres(server), "") => server.query("SELECT 1").await,
            (Database::Postgres(server), TOP) => server.query(postgres::TABLES).await,
            (Database::Postgres(server), _) => server.query(text).await,
            (Database::Sqlite(file), "" | TOP) => file.query(sqlite::TABLES).await,
            (Database::Sqlite(file), _) => file.query(text).await,
        };
        let table = match table {
            Ok(table) if table.rows.len() > MAX_RESULT_ROWS => {
                Err(format!("The query gives more than {MAX_RESULT_ROWS} rows. Add WHERE or LIMIT."))
            }
            Ok(table) => Ok(table),
            Err(Trouble::Refused(sentence)) => Err(sentence),
            Err(Trouble::Lost(cause)) => return Err(cause),
        };
        job.devices[0].hear();
        job.devices[0].slot.count_reply(began.elapsed(), table.is_ok());
        if !text.is_empty() {
            let outcome =
                || table.as_ref().map_or_else(Clone::clone, |table| model::counted(table.rows.len(), "row"));
            job.tap(0, || format!("{text:.200}: {}", outcome()), [&[], &[]], began.elapsed());
        }
        Ok(table)
    }

    async fn poll(&mut self, position: usize, job: &mut Job) -> Result<(), String> {
        let table = self.query(&self.queries[position].text, job).await?;
        let (query, served) = (&mut self.queries[position], &mut job.devices[0]);
        served.slot.health().missed_polls +=
            (query.due.elapsed().as_millis() / query.poll.as_millis().max(1)) as u64;
        query.due = served.slot.next_poll(query.poll, Instant::now());
        let keyed = table.as_ref().map(Table::keyed).unwrap_or_default();
        for position in &query.tags {
            let (id, tag) = &served.tags[*position];
            let (id, is_dated) = (*id, tag.profile.settings.get("time_column").is_some());
            let found = table
                .as_ref()
                .map_err(Clone::clone)
                .and_then(|table| table.find(tag, &keyed))
                .unwrap_or_else(|sentence| {
                    served.slot.note_error(format!("{}: {sentence}", tag.path));
                    (Value::Missing(Fault::Refused), None)
                });
            if !is_dated || self.dated.insert(id, found.clone()).as_ref() != Some(&found) {
                let occasion = if found.1.is_some() { Occasion::Event } else { Occasion::State };
                served.observe(id, found.0, Quality::Good, found.1, occasion);
            }
        }
        Ok(())
    }

    async fn write(&mut self, mut write: Pending, job: &Job) -> Result<(), String> {
        let statement = job.tag_of(&write).and_then(|tag| {
            Ok(tag.profile.settings.text("write").ok_or("The tag has no write statement.")?.to_owned())
        });
        let written = match (statement, &self.database) {
            (Ok(statement), Database::Postgres(server)) => server.write(&statement, &mut write, job).await,
            (Ok(statement), Database::Sqlite(file)) => file.write(&statement, &mut write, job).await,
            (Err(reason), _) => Err(Trouble::Refused(reason)),
        };
        let holds_it = |query: &&mut Query| {
            query.tags.iter().any(|position| job.devices[0].tags[*position].0 == write.tag)
        };
        self.queries.iter_mut().filter(holds_it).for_each(|query| query.due = Instant::now());
        match written {
            Ok(()) => write.finish(WriteResult::Confirmed).await,
            Err(Trouble::Refused(sentence)) => {
                write.finish(WriteResult::Refused(format!("Nothing was written. {sentence}"))).await
            }
            Err(Trouble::Lost(cause)) => return Err(cause),
        }
        Ok(())
    }

    async fn peek(&self, peek: Peek, job: &mut Job) -> Result<(), String> {
        let began = Instant::now();
        let table = match self.query(&peek.at, job).await {
            Ok(table) => table,
            Err(cause) => {
                peek.fail(cause.clone());
                return Err(cause);
            }
        };
        let folder = |name: String| RawRow {
            at: format!("SELECT * FROM {name} LIMIT 100"),
            name: name.replace('"', ""),
            is_folder: true,
            ..RawRow::default()
        };
        let rows = table.map(|table| match &*peek.at {
            "" => Vec::new(),
            TOP => table.rows.into_iter().flatten().flatten().take(MAX_ROWS).map(folder).collect(),
            query => table.raw_rows(query),
        });
        peek.reply(began, rows);
        Ok(())
    }
}
