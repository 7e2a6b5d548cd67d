//! Which rows the host has written since the last round. It is kept in memory, and only while a standby follows.

use std::collections::BTreeSet;
use std::sync::Arc;

use parking_lot::Mutex;
use rusqlite::functions::FunctionFlags;
use rusqlite::{Connection, Result};

use super::tables::{JOURNAL, SEQUENCES, Table, quoted};
use super::talk::{Cell, Row};

/// Beyond this, the whole table is sent.
const MAX_KEYS: usize = 500_000;

/// The keys of one table's rows; `None` for all.
pub type Touched = Option<BTreeSet<Row>>;

/// In the order of the tables. A row that a failed transaction touched is only sent again.
pub struct Touches(Arc<Mutex<Vec<Touched>>>);

impl Touches {
    /// Its triggers are temporary, so the file stays that of a single host. At first every table is touched.
    pub fn watch(writer: &Connection, tables: &[Table]) -> Result<Self> {
        Self::forget(writer)?;
        let touched = Arc::new(Mutex::new(vec![None; tables.len()]));
        let shared = touched.clone();
        writer.create_scalar_function("touch", -1, FunctionFlags::SQLITE_UTF8, move |call| {
            let (mut all, table) = (shared.lock(), call.get::<u32>(0)? as usize);
            let touched: &mut Touched = &mut all[table];
            touched.take_if(|keys| {
                keys.insert((1..call.len()).map(|at| Cell::of(call.get_raw(at))).collect());
                keys.len() > MAX_KEYS
            });
            Ok(true)
        })?;
        // Otherwise the row that a REPLACE removes would go unseen.
        writer.pragma_update(None, "recursive_triggers", true)?;
        for (number, table) in
            tables.iter().enumerate().filter(|(_, table)| ![JOURNAL, SEQUENCES].contains(&&*table.name))
        {
            let touch = |row| format!("touch({number}, {row}.{})", table.key.join(&format!(", {row}.")));
            let (old, new) = (touch("old"), touch("new"));
            for (event, calls) in [("UPDATE", format!("{old}, {new}")), ("INSERT", new), ("DELETE", old)] {
                let on = format!("AFTER {event} ON main.{}", quoted(&table.name));
                writer.execute_batch(&format!(
                    "CREATE TEMP TRIGGER touch_{number}_{event} {on} BEGIN SELECT {calls}; END"
                ))?;
            }
        }
        Ok(Self(touched))
    }

    pub fn forget(writer: &Connection) -> Result<()> {
        let mut select = writer.prepare("SELECT name FROM temp.sqlite_schema WHERE type = 'trigger'")?;
        let names: Vec<String> = select.query_map([], |row| row.get(0))?.collect::<Result<_>>()?;
        names.iter().try_for_each(|name| writer.execute_batch(&format!("DROP TRIGGER temp.{name}")))
    }

    pub fn take(&self) -> Vec<Touched> {
        self.0.lock().iter_mut().map(|touched| touched.replace(BTreeSet::new())).collect()
    }
}
