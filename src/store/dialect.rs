//! How SQLite and PostgreSQL differ: in their errors, and in the few words that a statement may hold:
//! - `{now}`: the database's clock in microseconds, which all replicas therefore share;
//! - `{find}`: the function that gives the position of one text in another;
//! - `{lock}` and `{skip_locked}`: row locks. SQLite has one writer at a time and needs none.

use super::{Failure, FailureCode};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Sqlite,
    Postgres,
}

impl Dialect {
    pub fn translate(self, sql: &str) -> String {
        let (now, find, lock, skip_locked) = match self {
            Self::Sqlite => ("CAST(unixepoch('subsec') * 1000000 AS BIGINT)", "instr", "", ""),
            Self::Postgres => (
                "CAST(EXTRACT(EPOCH FROM statement_timestamp()) * 1000000 AS BIGINT)",
                "strpos",
                "FOR UPDATE",
                "FOR UPDATE SKIP LOCKED",
            ),
        };
        let words =
            [("{now}", now), ("{find}", find), ("{lock}", lock), ("{skip_locked}", skip_locked)];
        words.into_iter().fold(sql.to_owned(), |sql, (word, meaning)| sql.replace(word, meaning))
    }

    pub fn failure(self, error: &sqlx::Error) -> Failure {
        use sqlx::Error::{Database, Io, PoolClosed, PoolTimedOut, Protocol, Tls};
        match error {
            Database(reply) if self == Self::Sqlite => {
                sqlite_failure(&reply.code().unwrap_or_default(), error)
            }
            Database(reply) => postgres_failure(&reply.code().unwrap_or_default(), error),
            Io(_) | Tls(_) | Protocol(_) | PoolTimedOut | PoolClosed => {
                Failure::unavailable("database", error)
            }
            _ => Failure::internal(error),
        }
    }
}

fn sqlite_failure(code: &str, error: &sqlx::Error) -> Failure {
    // The low byte is the primary code.
    match code.parse::<u32>().map(|code| code & 0xff) {
        Ok(8) => {
            read_only("Make `netland.db` and its folder writable, and restart netland.", error)
        }
        Ok(13) => Failure::disk_full(),
        // BUSY, LOCKED, IOERR and CANTOPEN.
        Ok(5 | 6 | 10 | 14) => Failure::unavailable("database", error),
        // CORRUPT and NOTADB.
        Ok(11 | 26) => damaged(error),
        _ => Failure::internal(error),
    }
}

fn postgres_failure(code: &str, error: &sqlx::Error) -> Failure {
    match (code, code.get(..2)) {
        ("25006", _) => read_only("Point `database_url` to a primary that takes writes.", error),
        ("53100", _) => Failure::disk_full(),
        // No privilege, and no schema in which to create.
        ("42501" | "3F000", _) => Failure::refused(
            "The role in `database_url` lacks rights on its schema or tables. Make it the database's owner, or run `GRANT USAGE, CREATE ON SCHEMA public TO role`, which PostgreSQL 15 and later do not grant by default.",
            error,
        ),
        // Connection, transaction state, log-in, rollback, resources, shutdown.
        (_, Some("08" | "25" | "28" | "40" | "53" | "55" | "57" | "58")) => {
            Failure::unavailable("database", error)
        }
        _ => Failure::internal(error),
    }
}

/// Jobs wait for it to pass, as it does in a failover.
fn read_only(cure: &str, cause: &sqlx::Error) -> Failure {
    tracing::warn!(%cause, "the database is read-only");
    let detail = format!("The database is read-only, so nothing can be stored. {cure}");
    Failure::new(FailureCode::Unavailable, detail)
}

pub fn damaged(cause: impl std::fmt::Display) -> Failure {
    tracing::error!(%cause, "the database is damaged");
    Failure::new(
        FailureCode::Damaged,
        "`netland.db` is damaged. Restore it from a backup or move it away, and then run `netland recover`.",
    )
}
