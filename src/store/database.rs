//! Connections to SQLite or PostgreSQL, and the few words in which their SQL differs.
//!
//! Statements are `&'static str`, so that no user's text can become SQL. They may hold:
//! - `{now}`: the database's clock in microseconds, which all replicas therefore share;
//! - `{lock}` and `{skip_locked}`: row locks. SQLite has one writer at a time and needs none.

use std::fmt::Write;
use std::path::Path;
use std::time::Duration;

use sqlx::any::{AnyConnectOptions, AnyPoolOptions};
use sqlx::pool::PoolConnection;
use sqlx::{Any, AnyPool, AssertSqlSafe, ConnectOptions, Executor};

use super::row::{Param, Row};
use super::{Failure, FailureCode, OpenError, Result};

const SQLITE_READERS: u32 = 4;
const SQLITE_SETUP: &str =
    "PRAGMA busy_timeout = 10000; PRAGMA synchronous = FULL; PRAGMA journal_size_limit = 4194304";
/// `auto_vacuum` makes a delete shrink the file. Setting it is a write, which a full disk refuses.
const SQLITE_CREATE: &str = "PRAGMA auto_vacuum = FULL; PRAGMA journal_mode = WAL";
const SQLITE_OPEN: &str = "PRAGMA journal_mode = WAL";

const POSTGRES_CONNECTIONS: u32 = 10;
/// A replica that is paused inside a transaction must not keep its locks.
const POSTGRES_SETUP: &str =
    "SET idle_in_transaction_session_timeout = '5s'; SET client_min_messages = warning";
const POSTGRES_CONNECT_TIMEOUT: Duration = Duration::from_secs(3);
/// Longer than a paused replica can keep a lock.
const POSTGRES_STATEMENT_TIMEOUT: Duration = Duration::from_secs(15);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Sqlite,
    Postgres,
}

pub struct Database {
    pub dialect: Dialect,
    readers: AnyPool,
    /// For SQLite one connection, so that writers queue here and not in its sleeping busy handler.
    writers: AnyPool,
}

impl Database {
    pub async fn sqlite(file: &Path) -> Result<Self, OpenError> {
        let mut url = String::from("sqlite:");
        for byte in file.as_os_str().as_encoded_bytes() {
            let _ = write!(url, "%{byte:02X}");
        }
        url.push_str("?mode=rwc");
        let unusable = |error: sqlx::Error| {
            OpenError(format!(
                "Cannot open {}: {error}. Check its permissions and the free space, or restore it from a backup.",
                file.display()
            ))
        };
        // Connections stay open, since opening one can fail on a full disk.
        let lasting = |count| {
            AnyPoolOptions::new()
                .max_connections(count)
                .idle_timeout(None)
                .max_lifetime(None)
                .test_before_acquire(false)
        };
        let is_new = file.metadata().map_or(true, |file| file.len() == 0);
        let open = async {
            // A pool would try again and again, and then report only that it timed out.
            let mut first = options_of(&url)?.connect().await?;
            first.execute(if is_new { SQLITE_CREATE } else { SQLITE_OPEN }).await?;
            let writers = connect(lasting(1), &url, SQLITE_SETUP).await?;
            let readers = connect(lasting(SQLITE_READERS), &url, SQLITE_SETUP).await?;
            sqlx::Connection::close(first).await?;
            Ok(Self { dialect: Dialect::Sqlite, readers, writers })
        };
        open.await.map_err(unusable)
    }

    pub async fn postgres(url: &str) -> Result<Self, OpenError> {
        if !url.starts_with("postgres://") && !url.starts_with("postgresql://") {
            return Err(OpenError(
                "`database_url` must start with postgres://. Leave it unset for SQLite in the data folder.".into(),
            ));
        }
        if !cfg!(feature = "cluster") {
            return Err(OpenError::needs_cluster_feature("database_url"));
        }
        let options = AnyPoolOptions::new()
            .max_connections(POSTGRES_CONNECTIONS)
            .acquire_timeout(POSTGRES_CONNECT_TIMEOUT);
        let pool = connect(options, url, POSTGRES_SETUP).await.map_err(|error| {
            let cause = match error {
                sqlx::Error::PoolTimedOut => "it does not answer".to_owned(),
                error => error.to_string(),
            };
            OpenError(format!("Cannot connect to PostgreSQL: {cause}. Check `database_url`."))
        })?;
        Ok(Self { dialect: Dialect::Postgres, readers: pool.clone(), writers: pool })
    }

    pub async fn read(&self, sql: &'static str, params: Vec<Param>) -> Result<Vec<Row>> {
        self.connection(&self.readers).await?.run(sql, params).await
    }

    /// One statement, as its own transaction.
    pub async fn write(&self, sql: &'static str, params: Vec<Param>) -> Result<Vec<Row>> {
        self.connection(&self.writers).await?.run(sql, params).await
    }

    pub async fn begin(&self) -> Result<Transaction> {
        let mut transaction = Transaction(Some(self.connection(&self.writers).await?));
        let begin = match self.dialect {
            Dialect::Sqlite => "BEGIN IMMEDIATE",
            Dialect::Postgres => "BEGIN ISOLATION LEVEL READ COMMITTED",
        };
        transaction.run(begin, Vec::new()).await?;
        Ok(transaction)
    }

    /// Hands the space of deleted rows back to the system. PostgreSQL sees to that itself.
    pub async fn shrink(&self) {
        if self.dialect == Dialect::Sqlite {
            // A failure is logged, and costs only space.
            let _ = self.write("PRAGMA wal_checkpoint(TRUNCATE)", Vec::new()).await;
        }
    }

    pub async fn close(&self) {
        let close = async {
            self.readers.close().await;
            self.writers.close().await;
        };
        if tokio::time::timeout(POSTGRES_CONNECT_TIMEOUT, close).await.is_err() {
            tracing::warn!("the database did not close in time");
        }
    }

    async fn connection(&self, pool: &AnyPool) -> Result<Connection> {
        let inner = pool.acquire().await.map_err(|error| self.dialect.failure(&error))?;
        Ok(Connection { inner, dialect: self.dialect })
    }
}

fn options_of(url: &str) -> sqlx::Result<AnyConnectOptions> {
    sqlx::any::install_default_drivers();
    Ok(url.parse::<AnyConnectOptions>()?.disable_statement_logging())
}

async fn connect(pool: AnyPoolOptions, url: &str, setup: &'static str) -> sqlx::Result<AnyPool> {
    pool.after_connect(move |connection, _| {
        Box::pin(async move { connection.execute(setup).await.map(drop) })
    })
    .connect_with(options_of(url)?)
    .await
}

struct Connection {
    inner: PoolConnection<Any>,
    dialect: Dialect,
}

impl Connection {
    /// Always reads to the end, because only there does SQLite report a failed commit.
    async fn run(&mut self, sql: &'static str, params: Vec<Param>) -> Result<Vec<Row>> {
        let mut query = sqlx::query(AssertSqlSafe(self.dialect.translate(sql)));
        for param in params {
            query = match param {
                Param::Integer(number) => query.bind(number),
                Param::Real(number) => query.bind(number),
                Param::Text(text) => query.bind(text),
            };
        }
        let patience = match self.dialect {
            Dialect::Sqlite => Duration::MAX,
            Dialect::Postgres => POSTGRES_STATEMENT_TIMEOUT,
        };
        match tokio::time::timeout(patience, query.fetch_all(&mut *self.inner)).await {
            Ok(Ok(rows)) => Ok(rows.into_iter().map(Row).collect()),
            Ok(Err(error)) => Err(self.dialect.failure(&error)),
            Err(elapsed) => {
                self.inner.close_on_drop();
                Err(Failure::unavailable("database", elapsed))
            }
        }
    }
}

/// Rolls back when dropped. sqlx's own counts nesting, and loses count when SQLite rolls back by
/// itself on a full disk.
pub struct Transaction(Option<Connection>);

impl Transaction {
    pub async fn run(&mut self, sql: &'static str, params: Vec<Param>) -> Result<Vec<Row>> {
        let connection = self.0.as_mut().expect("only commit and drop take the connection");
        connection.run(sql, params).await
    }

    pub async fn commit(mut self) -> Result<()> {
        self.run("COMMIT", Vec::new()).await?;
        self.0 = None;
        Ok(())
    }
}

impl Drop for Transaction {
    fn drop(&mut self) {
        let Some(Connection { mut inner, dialect }) = self.0.take() else { return };
        tokio::spawn(async move {
            let rollback = sqlx::query("ROLLBACK").execute(&mut *inner);
            match tokio::time::timeout(POSTGRES_CONNECT_TIMEOUT, rollback).await {
                Ok(Ok(_)) => {}
                // SQLite has rolled back by itself.
                Ok(Err(sqlx::Error::Database(_))) if dialect == Dialect::Sqlite => {}
                _ => inner.close_on_drop(),
            }
        });
    }
}

impl Dialect {
    fn translate(self, sql: &str) -> String {
        let (now, lock, skip_locked) = match self {
            Self::Sqlite => ("CAST(unixepoch('subsec') * 1000000 AS BIGINT)", "", ""),
            Self::Postgres => (
                "CAST(EXTRACT(EPOCH FROM statement_timestamp()) * 1000000 AS BIGINT)",
                "FOR UPDATE",
                "FOR UPDATE SKIP LOCKED",
            ),
        };
        sql.replace("{now}", now).replace("{lock}", lock).replace("{skip_locked}", skip_locked)
    }

    fn failure(self, error: &sqlx::Error) -> Failure {
        use sqlx::Error::{Database, Io, PoolClosed, PoolTimedOut, Protocol, Tls};
        let code = match error {
            Database(error) => self.classify(&error.code().unwrap_or_default()),
            Io(_) | Tls(_) | Protocol(_) | PoolTimedOut | PoolClosed => FailureCode::Unavailable,
            _ => FailureCode::Internal,
        };
        match code {
            FailureCode::DiskFull => Failure::disk_full(),
            FailureCode::Unavailable => Failure::unavailable("database", error),
            _ => Failure::internal(error),
        }
    }

    fn classify(self, code: &str) -> FailureCode {
        match self {
            // The low byte is the primary code: 13 is FULL; 5, 6, 10 and 14 are BUSY, LOCKED,
            // IOERR and CANTOPEN.
            Self::Sqlite => match code.parse::<u32>().map(|code| code & 0xff) {
                Ok(13) => FailureCode::DiskFull,
                Ok(5 | 6 | 10 | 14) => FailureCode::Unavailable,
                _ => FailureCode::Internal,
            },
            Self::Postgres if code == "53100" => FailureCode::DiskFull,
            // Connection, transaction state (a standby), log-in, rollback, resources, shutdown.
            Self::Postgres => match code.get(..2) {
                Some("08" | "25" | "28" | "40" | "53" | "55" | "57" | "58") => {
                    FailureCode::Unavailable
                }
                _ => FailureCode::Internal,
            },
        }
    }
}
