//! A job as it is stored.

use std::num::NonZeroUsize;

use chrono::{DateTime, Utc};
use netland_engine::model::{FitParams, MergeParams, PinParams, TrustParams, ZoomParams};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use uuid::Uuid;

use crate::store::row::Row;
use crate::store::{Failure, Result};

#[derive(Clone, Debug, PartialEq)]
pub struct Job {
    pub id: Uuid,
    pub kind: JobKind,
    pub status: JobStatus,
    pub network: Uuid,
    /// The user who asked for it, if one did.
    pub author: Option<String>,
    /// The map that it reads.
    pub source: Option<Uuid>,
    /// Once it has succeeded: the map that it made or assessed.
    pub map: Option<Uuid>,
    pub error: Option<Failure>,
    pub progress: JobProgress,
    pub created_at: DateTime<Utc>,
    pub started_at: Option<DateTime<Utc>>,
    pub finished_at: Option<DateTime<Utc>>,
}

/// How far a job has come.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct JobProgress {
    /// `queued`, `load`, `choose`, `embed`, `cluster`, `follow`, `refine`, `measure`, `refit`, `learn`, `store` or `done`.
    pub stage: String,
    /// Of the whole job, from 0 to 1.
    pub fraction: f64,
}

/// What a job does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum JobKind {
    Fit,
    Zoom,
    Trust,
    Atlas,
    Links,
    Pin,
    Merge,
    Alternatives,
    Update,
}

/// `succeeded`, `failed` and `canceled` are final.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum JobStatus {
    Queued,
    Running,
    Succeeded,
    Failed,
    Canceled,
}

/// Zooms and corrections have a queue and workers of their own, so that none waits behind a fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lane {
    Fit,
    Zoom,
}

/// The work that was asked for.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Task {
    Fit {
        params: FitParams,
        from: Option<Uuid>,
    },
    Zoom {
        parent: Uuid,
        params: ZoomParams,
    },
    Trust {
        map: Uuid,
        params: TrustParams,
    },
    Atlas {
        map: Uuid,
    },
    Links {
        map: Uuid,
    },
    /// `is_step` makes the map a correction of `from`, and so one of its lineage.
    Pin {
        params: FitParams,
        pins: PinParams,
        from: Option<Uuid>,
        is_step: bool,
        /// What the landmarks of `from` were called when the request was accepted. Format 2 lacks it.
        #[serde(default)]
        names: Option<Vec<String>>,
    },
    Merge {
        parent: Uuid,
        params: MergeParams,
    },
    Alternatives {
        map: Uuid,
    },
    /// `map` is the newest edition of `line`. `sent` is a blob.
    Update {
        map: Uuid,
        line: Uuid,
        sent: Uuid,
        keep: Option<NonZeroUsize>,
    },
}

impl JobKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Fit => "fit",
            Self::Zoom => "zoom",
            Self::Trust => "trust",
            Self::Atlas => "atlas",
            Self::Links => "links",
            Self::Pin => "pin",
            Self::Merge => "merge",
            Self::Alternatives => "alternatives",
            Self::Update => "update",
        }
    }
}

impl JobStatus {
    const ALL: [Self; 5] =
        [Self::Queued, Self::Running, Self::Succeeded, Self::Failed, Self::Canceled];

    pub fn name(self) -> &'static str {
        match self {
            Self::Queued => "queued",
            Self::Running => "running",
            Self::Succeeded => "succeeded",
            Self::Failed => "failed",
            Self::Canceled => "canceled",
        }
    }

    pub fn is_final(self) -> bool {
        !matches!(self, Self::Queued | Self::Running)
    }

    pub(in crate::store) fn from_row(row: &Row) -> Result<Self> {
        let name: String = row.get("status")?;
        let status = Self::ALL.into_iter().find(|status| status.name() == name);
        status.ok_or_else(|| Failure::internal(format!("unknown job status {name:?}")))
    }
}

impl Lane {
    pub fn name(self) -> &'static str {
        match self {
            Self::Fit => "fit",
            Self::Zoom => "zoom",
        }
    }
}

impl Task {
    pub fn kind(&self) -> JobKind {
        match self {
            Self::Fit { .. } => JobKind::Fit,
            Self::Zoom { .. } => JobKind::Zoom,
            Self::Trust { .. } => JobKind::Trust,
            Self::Atlas { .. } => JobKind::Atlas,
            Self::Links { .. } => JobKind::Links,
            Self::Pin { .. } => JobKind::Pin,
            Self::Merge { .. } => JobKind::Merge,
            Self::Alternatives { .. } => JobKind::Alternatives,
            Self::Update { .. } => JobKind::Update,
        }
    }

    /// Whether its target is a new map.
    pub fn makes_map(&self) -> bool {
        self.source() != Some(self.target())
    }

    pub(in crate::store) fn lane(&self) -> Lane {
        match self {
            Self::Zoom { .. } | Self::Merge { .. } | Self::Pin { is_step: true, .. } => Lane::Zoom,
            _ => Lane::Fit,
        }
    }

    pub(in crate::store) fn line(&self) -> Option<Uuid> {
        if let Self::Update { line, .. } = *self { Some(line) } else { None }
    }

    pub(in crate::store) fn sent_blob(&self) -> Option<Uuid> {
        if let Self::Update { sent, .. } = *self { Some(sent) } else { None }
    }

    /// The map that the task reads.
    pub fn source(&self) -> Option<Uuid> {
        match *self {
            Self::Fit { from, .. } | Self::Pin { from, .. } => from,
            Self::Alternatives { map }
            | Self::Zoom { parent: map, .. }
            | Self::Merge { parent: map, .. }
            | Self::Trust { map, .. }
            | Self::Links { map }
            | Self::Update { map, .. }
            | Self::Atlas { map } => Some(map),
        }
    }

    /// The id of the map that the task makes or assesses. Clients keep the ids of zooms and merges, so the way in
    /// which they are derived must never change.
    pub fn target(&self) -> Uuid {
        match *self {
            Self::Fit { .. } | Self::Pin { .. } => Uuid::new_v4(),
            Self::Alternatives { map } => map,
            Self::Update { line, .. } => edition_id(line),
            Self::Merge { parent, ref params } => {
                let landmarks: Vec<String> =
                    params.landmarks.iter().map(usize::to_string).collect();
                Uuid::new_v5(&parent, format!("merge/{}", landmarks.join(",")).as_bytes())
            }
            Self::Zoom { parent, params: ZoomParams { landmark, into, beta } } => {
                // Adding zero makes one value of 0 and −0.
                let beta = beta.map_or("hold".into(), |beta| (beta + 0.0).to_bits().to_string());
                Uuid::new_v5(&parent, format!("{landmark}/{into}/{beta}").as_bytes())
            }
            Self::Trust { map, .. } | Self::Links { map } | Self::Atlas { map } => map,
        }
    }
}

/// An edition's id ends as that of its line does, so it leads to the newest even once it is deleted.
fn edition_id(line: Uuid) -> Uuid {
    Uuid::from_u64_pair(Uuid::new_v4().as_u64_pair().0, line.as_u64_pair().1)
}

/// All that stays of a task once its network or map is deleted.
#[derive(Deserialize)]
struct TaskTag {
    kind: JobKind,
}

/// A share's job bears the owner's name only to take the owner's turn.
pub(in crate::store) fn author_in(row: &Row) -> Result<Option<String>> {
    if row.optional_id("share")?.is_some() { Ok(None) } else { row.get("author") }
}

impl Job {
    pub(in crate::store) fn from_row(row: &Row) -> Result<Self> {
        let status = JobStatus::from_row(row)?;
        Ok(Self {
            id: row.id("id")?,
            kind: row.json::<TaskTag>("task")?.kind,
            status,
            network: row.id("network")?,
            author: author_in(row)?,
            source: row.optional_id("source")?,
            map: (status == JobStatus::Succeeded).then(|| row.id("target")).transpose()?,
            error: row.json("error")?,
            progress: JobProgress { stage: row.get("stage")?, fraction: row.get("fraction")? },
            created_at: row.time("created_at")?,
            started_at: row.optional_time("started_at")?,
            finished_at: row.optional_time("finished_at")?,
        })
    }
}
