//! A database's tables, as SQLite itself describes them.

use std::collections::BTreeMap;

use rusqlite::{Connection, Result};
use serde::{Deserialize, Serialize};

/// It only grows, and the command line adds to it too, so it is followed by its end and not by its changes.
pub const JOURNAL: &str = "journal";
/// SQLite's own, which takes no trigger.
pub const SEQUENCES: &str = "sqlite_sequence";

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Schema {
    version: u32,
    /// What makes each table, and then its indexes.
    tables: BTreeMap<String, Vec<String>>,
}

impl Schema {
    pub fn of(connection: &Connection) -> Result<Self> {
        let sql =
            "SELECT tbl_name, sql FROM main.sqlite_schema WHERE sql IS NOT NULL AND name NOT LIKE 'sqlite_%'
                   ORDER BY type DESC, name";
        let mut tables = BTreeMap::<String, Vec<String>>::new();
        for row in connection.prepare(sql)?.query_map([], |row| row.try_into())? {
            let (table, sql) = row?;
            tables.entry(table).or_default().push(sql);
        }
        Ok(Self { version: connection.pragma_query_value(None, "user_version", |row| row.get(0))?, tables })
    }

    pub fn agrees_on(&self, other: &Self, table: &str) -> bool {
        self.tables.get(table) == other.tables.get(table)
    }

    /// Tables that differ are made anew, and empty.
    pub fn impose(&self, connection: &Connection) -> Result<()> {
        let present = Self::of(connection)?;
        for table in present.tables.keys().filter(|table| !self.agrees_on(&present, table)) {
            connection.execute(&format!("DROP TABLE {}", quoted(table)), [])?;
        }
        for (_, statements) in self.tables.iter().filter(|(table, _)| !self.agrees_on(&present, table)) {
            statements.iter().try_for_each(|sql| connection.execute(sql, []).map(drop))?;
        }
        connection.pragma_update(None, "user_version", self.version)
    }
}

pub struct Table {
    pub name: String,
    /// The rowid, or else the primary key.
    pub key: Vec<String>,
    /// With the rowid, unless one of them is that.
    columns: Vec<String>,
}

impl Table {
    pub fn all(connection: &Connection) -> Result<Vec<Self>> {
        let sql = "SELECT name, wr FROM pragma_table_list WHERE schema = 'main' AND type = 'table'
                   AND (name NOT LIKE 'sqlite_%' OR name = ?1) ORDER BY name = ?1, name";
        let listed: Vec<(String, bool)> =
            connection.prepare(sql)?.query_map([SEQUENCES], |row| row.try_into())?.collect::<Result<_>>()?;
        listed.into_iter().map(|(name, lacks_rowid)| Self::read(connection, name, lacks_rowid)).collect()
    }

    fn read(connection: &Connection, name: String, lacks_rowid: bool) -> Result<Self> {
        let mut select =
            connection.prepare("SELECT name, type, pk FROM pragma_table_info(?) ORDER BY cid")?;
        let described: Vec<(String, String, u32)> =
            select.query_map([&name], |row| row.try_into())?.collect::<Result<_>>()?;
        let primary: Vec<_> = described.iter().filter(|(.., place)| *place > 0).collect();
        let mut columns: Vec<_> = described.iter().map(|(column, ..)| quoted(column)).collect();
        if !lacks_rowid && !matches!(&primary[..], [(_, kind, _)] if kind == "INTEGER") {
            columns.push("rowid".into());
        }
        let key = match lacks_rowid {
            true => primary.iter().map(|(column, ..)| quoted(column)).collect(),
            false => vec!["rowid".into()],
        };
        Ok(Self { name, key, columns })
    }

    /// `filter` is the rest of the statement, here and in `delete`.
    pub fn select(&self, filter: &str) -> String {
        format!("SELECT {} FROM {} {filter}", self.columns.join(", "), quoted(&self.name))
    }

    pub fn delete(&self, filter: &str) -> String {
        format!("DELETE FROM {} {filter}", quoted(&self.name))
    }

    pub fn replace(&self) -> String {
        let places = vec!["?"; self.columns.len()].join(", ");
        format!("REPLACE INTO {} ({}) VALUES ({places})", quoted(&self.name), self.columns.join(", "))
    }

    pub fn by_key(&self) -> String {
        format!("WHERE {} = ?", self.key.join(" = ? AND "))
    }
}

pub fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}
