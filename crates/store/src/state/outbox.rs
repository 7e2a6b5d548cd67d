//! Notifications that wait to be sent.

use std::sync::Arc;

use model::{Outbox, StorageError};

use super::{Need, StateFile};

pub struct OutboxTables(pub Arc<StateFile>);

impl Outbox for OutboxTables {
    fn load(&self) -> Result<Vec<(String, String)>, StorageError> {
        self.0.read(|connection| {
            connection
                .prepare("SELECT key, record FROM outbox")?
                .query_map([], |row| row.try_into())?
                .collect()
        })
    }

    fn commit(&self, changes: &[(String, Option<String>)]) -> Result<(), StorageError> {
        Ok(self.0.write(Need::Ordinary, |connection| {
            let mut put = connection.prepare_cached("REPLACE INTO outbox VALUES (?, ?)")?;
            let mut remove = connection.prepare_cached("DELETE FROM outbox WHERE key = ?")?;
            changes.iter().try_for_each(|(key, record)| match record {
                Some(record) => put.execute([key, record]).map(drop),
                None => remove.execute([key]).map(drop),
            })
        })?)
    }
}
