//! A connection to PostgreSQL.

use std::error::Error;
use std::time::Duration;

use bytes::BytesMut;
use model::{Device, Value, show_duration};
use tokio_postgres::types::{Format, IsNull, ToSql, Type, to_sql_checked};
use tokio_postgres::{Client, SimpleQueryMessage};
use transport::postgres::{Login, Socket, connect};
use transport::{Failure, within};

use super::table::{Table, cell, limited};
use super::{Trouble, check_changes, rules};
use crate::pending::Pending;
use crate::session::{self, Job, keys};
use crate::socket::Tether;

pub const TABLES: &str = "SELECT format('%I.%I', table_schema, table_name) FROM information_schema.tables \
                          WHERE table_schema NOT IN ('pg_catalog', 'information_schema') ORDER BY 1";

pub struct Postgres {
    client: Client,
    _socket: Socket,
    _tether: Tether,
    /// The server's own limit ends a slow statement sooner, and keeps the connection.
    patience: Duration,
}

impl Postgres {
    pub async fn open(device: &Device) -> Result<Self, String> {
        let ((server, database), secrets) =
            (rules::postgres(&device.address).unwrap_or_default(), keys::secrets(device).await?);
        let (host, socket) = session::reach(server, 5432, keys::login_patience(device)).await?;
        let log_in = async {
            let login = Login { user: &secrets.user, password: &secrets.key, database };
            let (client, _socket) =
                connect(socket.stream, host, keys::terms_unless_plain(device, host), login).await?;
            let settings = "SET TimeZone = 'UTC'; SET DateStyle = ISO; SET extra_float_digits = 1; SET default_transaction_read_only = on";
            client
                .batch_execute(&format!("{settings}; SET statement_timeout = {}", device.timeout.as_millis()))
                .await?;
            Ok(Self { client, _socket, _tether: socket.tether, patience: device.timeout * 2 })
        };
        Ok(within(keys::login_patience(device), log_in)
            .await
            .map_err(|failure| secrets.strike_from(failure))?)
    }

    async fn ask<T>(
        &self,
        request: impl Future<Output = Result<T, tokio_postgres::Error>>,
    ) -> Result<T, Trouble> {
        let late =
            |_| Trouble::Lost(format!("PostgreSQL did not answer within {}.", show_duration(self.patience)));
        tokio::time::timeout(self.patience, request).await.map_err(late)?.map_err(|error| {
            let is_refusal = error
                .as_db_error()
                .is_some_and(|said| said.parsed_severity() == Some(tokio_postgres::error::Severity::Error));
            (if is_refusal { Trouble::Refused } else { Trouble::Lost })(transport::one_line(
                &Failure::from(error).cause,
                300,
            ))
        })
    }

    /// Ends the transaction, whatever `result` is.
    async fn roll_back<T>(&self, result: Result<T, Trouble>) -> Result<T, Trouble> {
        if !matches!(result, Err(Trouble::Lost(_))) {
            self.ask(self.client.batch_execute("ROLLBACK")).await?;
        }
        result
    }

    pub async fn query(&self, query: &str) -> Result<Table, Trouble> {
        // Only a single statement can be prepared, so none can end the read-only transaction for the next.
        let query = limited(query);
        let statement = self.ask(self.client.prepare(&query)).await?;
        let messages = self.ask(self.client.simple_query(&format!("BEGIN READ ONLY; {query}"))).await;
        let rows = self.roll_back(messages).await?.into_iter().filter_map(|message| match message {
            SimpleQueryMessage::Row(row) => {
                Some((0..row.len()).map(|column| row.try_get(column).ok().flatten().map(cell)).collect())
            }
            _ => None,
        });
        Ok(Table {
            columns: statement.columns().iter().map(|column| column.name().into()).collect(),
            rows: rows.collect(),
        })
    }

    /// Nothing has happened until the commit is sent.
    pub async fn write(&self, statement: &str, write: &mut Pending, job: &Job) -> Result<(), Trouble> {
        let prepared = self.ask(self.client.prepare(statement)).await?;
        if prepared.params().len() != 1 {
            return Err(Trouble::Refused("The statement must have $1, and no other parameter.".into()));
        }
        self.ask(self.client.batch_execute("BEGIN READ WRITE")).await?;
        let changed = self.ask(self.client.execute(&prepared, &[&AsText(write.value.clone())])).await;
        match changed
            .and_then(|changed| check_changes(statement, changed))
            .and_then(|()| job.clear(write).map_err(Trouble::Refused))
        {
            Ok(()) => self.ask(self.client.batch_execute("COMMIT")).await,
            refused => self.roll_back(refused).await,
        }
    }
}

/// The server reads it as whatever type the statement needs.
#[derive(Debug)]
struct AsText(Value);

impl ToSql for AsText {
    fn to_sql(&self, _: &Type, out: &mut BytesMut) -> Result<IsNull, Box<dyn Error + Sync + Send>> {
        // Both a boolean and a number take 0 and 1.
        let text = if let Value::Bool(on) = self.0 { u8::from(on).to_string() } else { self.0.plain() };
        out.extend_from_slice(text.as_bytes());
        Ok(IsNull::No)
    }

    fn accepts(_: &Type) -> bool {
        true
    }

    fn encode_format(&self, _: &Type) -> Format {
        Format::Text
    }

    to_sql_checked!();
}
