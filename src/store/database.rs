//! Connections to SQLite or PostgreSQL.
//!
//! Statements are `&'static str`, so that no user's text can become SQL.

use std::fmt::Write;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use sqlx::any::{AnyConnectOptions, AnyPoolOptions};
use sqlx::pool::PoolConnection;
use sqlx::{Any, AnyPool, AssertSqlSafe, ConnectOptions, Executor};

use super::dialect::Dialect;
use super::row::{Param, Row, total};
use super::{Failure, FailureCode, OpenError, Result};

const SQLITE_READERS: u32 = 4;
/// On macOS only `fullfsync` reaches the disk. A container may have no folder for temporary files.
const SQLITE_SETUP: &str = "PRAGMA busy_timeout = 10000; PRAGMA synchronous = FULL;
    PRAGMA fullfsync = ON; PRAGMA secure_delete = ON; PRAGMA temp_store = MEMORY;
    PRAGMA journal_size_limit = 4194304";
/// `auto_vacuum` makes a delete shrink the file. Setting it is a write, which a full disk refuses.
const SQLITE_CREATE: &str = "PRAGMA auto_vacuum = FULL; PRAGMA journal_mode = WAL";
const SQLITE_OPEN: &str = "PRAGMA journal_mode = WAL";
/// A larger file is rewritten by the cleanup, since that holds up every writer.
const SQLITE_QUICK_REWRITE_BYTES: usize = 8 << 20;

const POSTGRES_CONNECTIONS: u32 = 10;
/// A replica that is paused inside a transaction must not keep its locks.
const POSTGRES_SETUP: &str =
    "SET idle_in_transaction_session_timeout = '5s'; SET client_min_messages = warning";
const POSTGRES_CONNECT_TIMEOUT: Duration = Duration::from_secs(3);
/// Longer than a paused replica can keep a lock.
const POSTGRES_STATEMENT_TIMEOUT: Duration = Duration::from_secs(15);

pub struct Database {
    pub dialect: Dialect,
    readers: AnyPool,
    /// For SQLite one connection, so that writers queue here and not in its sleeping busy handler.
    writers: AnyPool,
    /// Whether anything may have been deleted since the file was last rewritten.
    has_traces: AtomicBool,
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
            Ok(Self { dialect: Dialect::Sqlite, readers, writers, has_traces: true.into() })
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
            // sqlx sends this parameter, and its `Any` driver has no way to leave it out.
            let cure = if cause.contains("extra_float_digits") {
                "PgBouncer needs `ignore_startup_parameters = extra_float_digits` and `pool_mode = session` in pgbouncer.ini."
            } else if cause.contains("certificate") {
                "Use the host name that its certificate has, and name the authority's file with `sslrootcert=` in `database_url`."
            } else {
                "Check `database_url`."
            };
            OpenError(format!("Cannot connect to PostgreSQL: {cause}. {cure}"))
        })?;
        let (readers, has_traces) = (pool.clone(), false.into());
        Ok(Self { dialect: Dialect::Postgres, readers, writers: pool, has_traces })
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

    /// Frees the space of rows that were just deleted, and overwrites their text. PostgreSQL's
    /// autovacuum sees to that itself. A failure is logged, and [`Self::remove_traces`] tries again.
    pub async fn erase_deleted(&self) {
        if self.dialect == Dialect::Postgres {
            return;
        }
        self.has_traces.store(true, Ordering::Relaxed);
        let size =
            "SELECT page_count * page_size AS total FROM pragma_page_count, pragma_page_size";
        let bytes = self.read(size, Vec::new()).await.and_then(|rows| total(&rows));
        if bytes.is_ok_and(|bytes| bytes <= SQLITE_QUICK_REWRITE_BYTES) {
            self.remove_traces().await;
        } else {
            self.empty_log().await;
        }
    }

    /// Rewrites the file. `secure_delete` misses the copy that a row can leave when it changes page.
    pub async fn remove_traces(&self) {
        if self.has_traces.swap(false, Ordering::Relaxed) {
            if self.write("VACUUM", Vec::new()).await.is_err() {
                self.has_traces.store(true, Ordering::Relaxed);
            }
            self.empty_log().await;
        }
    }

    async fn empty_log(&self) {
        let _ = self.write("PRAGMA wal_checkpoint(TRUNCATE)", Vec::new()).await;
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
            Ok(Err(error)) => {
                let failure = self.dialect.failure(&error);
                // After a failover, a new connection may reach a server that works.
                if self.dialect == Dialect::Postgres && failure.code == FailureCode::Unavailable {
                    self.inner.close_on_drop();
                }
                Err(failure)
            }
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
