//! A map's row.

use std::collections::BTreeMap;

use chrono::{DateTime, Utc};
use netland_engine::map::answers::Division;
use netland_engine::model::{FitParams, Trust};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use uuid::Uuid;

use crate::store::row::{Row, ids, json};
use crate::store::{Failure, Result};

#[derive(Clone, Debug, PartialEq)]
pub struct MapRecord {
    pub id: Uuid,
    pub network: Uuid,
    pub created_at: DateTime<Utc>,
    /// The user who asked for it, if one did.
    pub author: Option<String>,
    /// The map that this one's updates began with, or its own id.
    pub line: Uuid,
    /// The number of updates since that map.
    pub edition: u64,
    pub landmarks: usize,
    pub params: FitParams,
    /// Set for a zoom.
    pub parent: Option<Parent>,
    /// The map that a warm start began from. It may since have been deleted.
    pub from: Option<Uuid>,
    /// Set for a correction.
    pub step: Option<Step>,
    pub has_pins: bool,
    /// Set once other divisions have been looked for. Their maps may since have been deleted.
    pub alternatives: Option<Vec<Alternative>>,
    /// Users' names and notes by landmark, inherited ones included.
    pub labels: BTreeMap<usize, Label>,
    pub trust: Option<Trust>,
    /// The blob of its atlas.
    pub atlas: Option<Uuid>,
    /// The blob of what was learned of its links.
    pub links: Option<Uuid>,
    /// Users' names and notes below the landmarks, by the key of the region.
    pub region_labels: BTreeMap<u64, Label>,
    /// Those of the earlier atlas for which this map's has no region.
    pub lost_labels: Vec<Label>,
    /// Changes whenever anything about the map does.
    pub version: String,
    pub(in crate::store) root: Uuid,
    pub(in crate::store) blob: Uuid,
    /// Where `blob` is a difference, those before it.
    pub(in crate::store) bases: Vec<Uuid>,
    /// The same for `atlas`.
    pub(in crate::store) atlas_bases: Vec<Uuid>,
}

/// The zoom that made a map.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Parent {
    /// The map that was zoomed.
    pub map: Uuid,
    /// The landmark that was split.
    pub landmark: usize,
    /// The indices of its children.
    pub children: Vec<usize>,
    /// Null when the other landmarks were held still.
    pub beta: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum StepKind {
    Pin,
    Merge,
}

/// The correction that made a map.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Step {
    /// The map that was corrected.
    pub map: Uuid,
    pub kind: StepKind,
    /// The indices, on that map, of the landmarks that a merge joined.
    pub merged: Vec<usize>,
    /// What it did, such as `Moved Mexico to “CONCACAF”`; null in storage format 2.
    #[serde(default)]
    #[schema(required)]
    pub summary: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Alternative {
    /// The id of an ordinary map.
    pub map: Uuid,
    #[serde(flatten)]
    pub division: Division,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Label {
    pub name: Option<String>,
    pub note: Option<String>,
    /// The users who wrote the note: one, unless a merge joined several notes.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub authors: Vec<String>,
}

impl Label {
    pub fn author(&self) -> Option<String> {
        (!self.authors.is_empty()).then(|| self.authors.join(", "))
    }
}

/// The `details` column.
#[derive(Serialize, Deserialize)]
pub(in crate::store) struct Details {
    pub params: FitParams,
    pub parent: Option<Parent>,
    pub from: Option<Uuid>,
    #[serde(default)]
    pub step: Option<Step>,
    #[serde(default)]
    pub has_pins: bool,
    #[serde(default)]
    pub alternatives: Option<Vec<Alternative>>,
    #[serde(default)]
    pub author: Option<String>,
}

/// A key that is only a region's number gets 32 bits of its atlas's blob id above it.
pub(in crate::store) fn unique_key(blob: Uuid, key: u64) -> u64 {
    match key >> 32 {
        0 => (u64::from(blob.as_fields().0.max(1)) << 32) | key,
        _ => key,
    }
}

impl MapRecord {
    pub(in crate::store) fn check_version(&self, expected: Option<&str>) -> Result<()> {
        if expected.is_none_or(|version| version == self.version) {
            return Ok(());
        }
        Err(Failure::changed("map"))
    }

    pub(in crate::store) fn from_rows(rows: &[Row]) -> Result<Vec<Self>> {
        rows.iter().map(Self::from_row).collect()
    }

    pub(in crate::store) fn from_row(row: &Row) -> Result<Self> {
        let Details { params, parent, from, step, has_pins, alternatives, author } =
            row.json("details")?;
        let mut version = blake3::Hasher::new();
        for column in ["blob_id", "labels", "trust", "atlas_blob", "links_blob", "region_labels"] {
            version.update(row.get::<Option<String>>(column)?.unwrap_or_default().as_bytes());
        }
        let atlas = row.optional_id("atlas_blob")?;
        let region_labels: Option<BTreeMap<u64, Label>> = row.json("region_labels")?;
        let by_key = |(key, label)| Some((unique_key(atlas?, key), label));
        if let Some(alternatives) = &alternatives {
            version.update(json(alternatives)?.as_bytes());
        }
        Ok(Self {
            id: row.id("id")?,
            network: row.id("network")?,
            created_at: row.time("created_at")?,
            author,
            line: row.optional_id("line")?.unwrap_or(row.id("id")?),
            edition: row.get::<Option<i64>>("edition")?.unwrap_or(0) as u64,
            landmarks: row.count("landmarks")?,
            params,
            parent,
            from,
            step,
            has_pins,
            alternatives,
            labels: row.json("labels")?,
            trust: row.json("trust")?,
            atlas,
            links: row.optional_id("links_blob")?,
            region_labels: region_labels.into_iter().flatten().filter_map(by_key).collect(),
            lost_labels: row.json::<Option<_>>("lost_labels")?.unwrap_or_default(),
            version: version.finalize().to_hex()[..32].to_owned(),
            root: row.id("root")?,
            blob: row.id("blob_id")?,
            bases: ids(std::slice::from_ref(row), "bases")?,
            atlas_bases: ids(std::slice::from_ref(row), "atlas_bases")?,
        })
    }
}
