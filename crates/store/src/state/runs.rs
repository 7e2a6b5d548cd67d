//! Run control's log and memory.

use std::sync::Arc;

use model::{Name, RunRow, RunStore, StorageError};
use rusqlite::OptionalExtension;

use super::{Need, StateFile};

pub struct RunTables(pub Arc<StateFile>);

impl RunTables {
    fn record(&self, sql: &str, group: &Name, key: &str) -> Result<Option<String>, StorageError> {
        self.0
            .read(|connection| connection.query_row(sql, (group.as_str(), key), |row| row.get(0)).optional())
    }
}

impl RunStore for RunTables {
    fn recall(&self, group: &Name, part: &str) -> Result<Option<String>, StorageError> {
        self.record("SELECT record FROM group_memory WHERE group_name = ? AND part = ?", group, part)
    }

    fn keep(&self, group: &Name, part: Option<(&str, &str)>, runs: &[RunRow]) -> Result<(), StorageError> {
        Ok(self.0.write(Need::Ordinary, |connection| {
            if let Some((part, record)) = part {
                let sql =
                    "INSERT INTO group_memory VALUES (?1, ?2, ?3) ON CONFLICT DO UPDATE SET record = ?3";
                connection.prepare_cached(sql)?.execute((group.as_str(), part, record))?;
            }
            let sql = "INSERT INTO runs VALUES (?1, ?2, ?3, ?4) ON CONFLICT DO UPDATE SET record = ?4";
            let mut put = connection.prepare_cached(sql)?;
            runs.iter()
                .try_for_each(|run| put.execute((group.as_str(), run.number, &run.id, &run.record)).map(drop))
        })?)
    }

    fn runs(&self, group: &Name, before: Option<i64>, limit: usize) -> Result<Vec<String>, StorageError> {
        let sql = "SELECT record FROM runs WHERE group_name = ? AND number < ? ORDER BY number DESC LIMIT ?";
        let bounds = (group.as_str(), before.unwrap_or(i64::MAX), limit as i64);
        self.0.read(|connection| connection.prepare(sql)?.query_map(bounds, |row| row.get(0))?.collect())
    }

    fn run(&self, group: &Name, id: &str) -> Result<Option<String>, StorageError> {
        self.record("SELECT record FROM runs WHERE group_name = ? AND id = ? ORDER BY number DESC", group, id)
    }
}
