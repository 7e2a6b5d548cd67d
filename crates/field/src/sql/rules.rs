//! The keys of SQL devices, and what `plantward check` knows of them.

use std::sync::LazyLock;

use model::{Device, DriverRules, Key, KeyKind, Objection, Tag};

use super::Sql;
use crate::session::checks;
use crate::session::keys::{self, key};

const TAG: &[Key] = &[
    key(
        "column",
        KeyKind::Text,
        "The column that holds the value. Default: the first, or with row the second.",
    ),
    key("row", KeyKind::Text, "What the first column holds in the tag's row. Default: the first row."),
    key(
        "time_column",
        KeyKind::Text,
        "The column that holds the value's time. Default: the time of the query.",
    ),
    key("write", KeyKind::Text, "The statement that writes the value, which stands in it as $1."),
];

/// The server and the database of a PostgreSQL address.
pub fn postgres(address: &str) -> Option<(&str, &str)> {
    let rest = address.strip_prefix("postgresql://").or(address.strip_prefix("postgres://"))?;
    rest.split_once('/').filter(|(_, database)| !database.is_empty() && !database.contains(['/', '?']))
}

impl DriverRules for Sql {
    fn name(&self) -> &'static str {
        "sql"
    }

    fn device_keys(&self) -> &'static [Key] {
        static KEYS: LazyLock<Vec<Key>> =
            LazyLock::new(|| [&keys::LOGIN[..], &keys::CERTIFICATES, &[keys::PLAIN_TEXT]].concat());
        &KEYS
    }

    fn tag_keys(&self) -> &'static [Key] {
        TAG
    }

    fn tells_of_changes(&self) -> bool {
        true
    }

    fn file_in<'a>(&self, address: &'a str) -> Option<&'a str> {
        address
            .strip_prefix("sqlite:")
            .map(|path| path.strip_prefix("//").unwrap_or(path))
            .filter(|path| !path.is_empty())
    }

    fn check_device(&self, device: &Device, _: &[Device]) -> Vec<Objection> {
        if self.file_in(&device.address).is_some() {
            let given = self.device_keys().iter().filter(|key| device.settings.get(key.name).is_some());
            return given
                .map(|key| {
                    let cause = format!("{} is not for an SQLite file", key.name);
                    Objection::new(key.name, cause, "remove it")
                })
                .collect();
        }
        let (server, mut objections) =
            (postgres(&device.address).map_or("", |(server, _)| server), checks::credentials(device));
        let example = "postgresql://db.example.org/plant\" or \"sqlite:lab.db";
        match checks::server("address", server, example) {
            Some(_) if server.contains('@') => objections.push(Objection::new(
                "address",
                "a login does not belong in the address",
                "give user and password as keys",
            )),
            Some(objection) => objections.push(objection),
            None if device.settings.get("user").is_none() => {
                objections.push(Objection::new("user", "user is missing", "add user = \"...\""))
            }
            None => {}
        }
        objections
    }

    fn check_tag(&self, _: &Device, tag: &Tag) -> Vec<Objection> {
        let unbound = tag
            .profile
            .settings
            .text("write")
            .filter(|statement| !statement.contains("$1") || statement.contains("'$1'"));
        let unbound = unbound.map(|_| {
            Objection::new(
                "write",
                "the statement has no place for the value",
                "write $1 there, without quotes",
            )
        });
        unbound
            .or_else(|| checks::way_to_write(tag, "write", "UPDATE setpoints SET level = $1 WHERE tank = 1"))
            .into_iter()
            .collect()
    }
}
