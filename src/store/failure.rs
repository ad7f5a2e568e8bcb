//! Why an operation or a job failed, in words fit for a client.

use std::fmt::Display;
use std::io;

use netland_engine::model::InvalidParam;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

pub type Result<T, E = Failure> = std::result::Result<T, E>;

/// A failed job stores one of these. Internal error text goes to the log, never into `detail`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, thiserror::Error)]
#[error("{detail}")]
pub struct Failure {
    pub code: FailureCode,
    pub detail: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum FailureCode {
    NotFound,
    /// The caller may see it, but not do this.
    Forbidden,
    /// The key is unknown, withdrawn or expired.
    InvalidKey,
    InvalidParameter,
    CannotSplit,
    /// The job needs more than the whole memory budget.
    OutOfMemory,
    TooManyZooms,
    QueueFull,
    /// The database or the object store is away, and a later try may succeed.
    Unavailable,
    /// The database or the object store said no, and would say so again.
    StorageRefused,
    /// The map or network is no longer at the version that the caller had read.
    PreconditionFailed,
    DiskFull,
    /// A user stores as much as one may.
    OverQuota,
    Damaged,
    /// The process died during each of the job's tries.
    GaveUp,
    Internal,
}

impl Failure {
    pub fn new(code: FailureCode, detail: impl Into<String>) -> Self {
        Self { code, detail: detail.into() }
    }

    pub fn from_io(error: &io::Error) -> Self {
        use io::ErrorKind::{FileTooLarge, QuotaExceeded, StorageFull};
        match error.kind() {
            StorageFull | QuotaExceeded | FileTooLarge => Self::disk_full(),
            _ => Self::internal(error),
        }
    }

    pub fn internal(cause: impl Display) -> Self {
        tracing::error!(%cause, "internal error");
        Self::new(
            FailureCode::Internal,
            "netland met an internal error. The server's log has the cause; please report it.",
        )
    }

    /// `noun` is `network`, `map`, `job` or `key`.
    pub(super) fn not_found(noun: &str, id: Uuid) -> Self {
        Self::new(
            FailureCode::NotFound,
            format!(
                "There is no {noun} {id}; it may have been deleted. `GET /{noun}s` lists them."
            ),
        )
    }

    pub(super) fn unavailable(service: &str, cause: impl Display) -> Self {
        tracing::warn!(%cause, "the {service} is unavailable");
        Self::new(
            FailureCode::Unavailable,
            format!("The {service} is unavailable; try again shortly."),
        )
    }

    pub(super) fn changed(noun: &str) -> Self {
        let detail =
            format!("The {noun} has changed since it was read. Read it again, and then decide.");
        Self::new(FailureCode::PreconditionFailed, detail)
    }

    pub(super) fn refused(detail: &str, cause: impl Display) -> Self {
        tracing::error!(%cause, "storage refused a request");
        Self::new(FailureCode::StorageRefused, detail)
    }

    pub(super) fn disk_full() -> Self {
        tracing::error!("the disk is full");
        Self::new(
            FailureCode::DiskFull,
            "The server's disk is full, so this was not stored. Delete networks or maps, or add space, and try again.",
        )
    }
}

pub fn if_found<T>(outcome: Result<T>) -> Result<Option<T>> {
    match outcome {
        Err(failure) if failure.code == FailureCode::NotFound => Ok(None),
        outcome => outcome.map(Some),
    }
}

impl From<InvalidParam> for Failure {
    fn from(error: InvalidParam) -> Self {
        Self::new(FailureCode::InvalidParameter, error.0)
    }
}

/// Why the service cannot start. It is for the operator, so it may name paths and causes.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct OpenError(pub String);

impl From<Failure> for OpenError {
    fn from(failure: Failure) -> Self {
        Self(failure.detail)
    }
}

impl OpenError {
    pub(super) fn newer_format(place: impl Display, format: u32) -> Self {
        Self(format!(
            "{place} is in storage format {format}, and this netland reads formats up to {}. It was left untouched; run a newer netland.",
            super::FORMAT
        ))
    }

    pub(super) fn needs_cluster_feature(setting: &str) -> Self {
        Self(format!(
            "`{setting}` is set, but this netland was built without PostgreSQL and S3. Use the container image, or install with `--features cluster`."
        ))
    }
}
