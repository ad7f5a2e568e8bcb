//! Moments in JSON.

use chrono::{DateTime, SecondsFormat, Utc};
use serde::Serialize;
use utoipa::ToSchema;

/// A moment in UTC. Its width is fixed, so it sorts as text.
#[derive(Serialize, ToSchema)]
#[schema(format = DateTime)]
pub struct Timestamp(String);

impl From<DateTime<Utc>> for Timestamp {
    fn from(moment: DateTime<Utc>) -> Self {
        Self(moment.to_rfc3339_opts(SecondsFormat::Micros, true))
    }
}
