//! The types and times of a network's links, as the API shows them.

use chrono::{DateTime, SecondsFormat};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{LinkRecords, NumberUnit};

/// A type of link.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct LinkType {
    pub name: String,
    /// The number of linked pairs that have it. A pair may have several types.
    pub links: usize,
}

impl LinkType {
    pub fn all(records: &LinkRecords) -> Vec<Self> {
        let types = records.type_names.iter().cloned().zip(records.links_by_type());
        types.map(|(name, links)| Self { name, links }).collect()
    }
}

/// The first and the last of the links' times.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct TimeSpan {
    pub start: LinkTime,
    pub end: LinkTime,
}

/// A date and time in UTC, as RFC 3339 writes it, or a number in the file's own unit.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(untagged)]
pub enum LinkTime {
    Date(String),
    Number(f64),
}

impl LinkTime {
    pub fn new(time: f64, unit: NumberUnit) -> Self {
        let moment = DateTime::from_timestamp(time.floor() as i64, 0);
        match moment.filter(|_| unit == NumberUnit::Date) {
            Some(moment) => Self::Date(moment.to_rfc3339_opts(SecondsFormat::Secs, true)),
            None => Self::Number(time),
        }
    }
}

impl TimeSpan {
    pub fn of(records: &LinkRecords) -> Option<Self> {
        let [start, end] = records.time_span()?.map(|time| LinkTime::new(time, records.time_unit));
        Some(Self { start, end })
    }
}
