//! Values on their way into and out of SQL. Every column is BIGINT, TEXT or DOUBLE PRECISION.

use chrono::{DateTime, Utc};
use serde::Serialize;
use serde::de::DeserializeOwned;
use sqlx::any::AnyRow;
use sqlx::{Any, Decode, Row as _, Type};
use uuid::Uuid;

use super::{Failure, Result};

/// PostgreSQL needs to know the type even of a null.
#[derive(Clone, Debug)]
pub enum Param {
    Integer(Option<i64>),
    Real(f64),
    Text(Option<String>),
}

/// The values of `$1`, `$2` and so on.
macro_rules! params {
    ($($value:expr),* $(,)?) => { vec![$($crate::store::row::Param::from($value)),*] };
}
pub(super) use params;

macro_rules! param_from {
    ($($value:ident: $source:ty => $param:expr;)*) => {$(
        impl From<$source> for Param {
            fn from($value: $source) -> Self {
                $param
            }
        }
    )*};
}

param_from! {
    number: Option<i64> => Self::Integer(number);
    number: i64 => Self::Integer(Some(number));
    number: u32 => Self::Integer(Some(number.into()));
    number: u64 => Self::Integer(Some(number.try_into().unwrap_or(i64::MAX)));
    number: usize => Self::from(number as u64);
    number: f64 => Self::Real(number);
    time: DateTime<Utc> => Self::Integer(Some(time.timestamp_micros()));
    text: Option<String> => Self::Text(text);
    text: String => Self::Text(Some(text));
    text: &'static str => Self::Text(Some(text.to_owned()));
    id: Uuid => Self::Text(Some(id.to_string()));
    id: Option<Uuid> => Self::Text(id.map(|id| id.to_string()));
}

/// Users' text is stored only inside JSON, which escapes the NUL that PostgreSQL refuses.
pub fn json(value: &impl Serialize) -> Result<String> {
    serde_json::to_string(value).map_err(Failure::internal)
}

/// The present, to the microsecond that a row keeps.
pub fn now() -> DateTime<Utc> {
    chrono::SubsecRound::trunc_subsecs(Utc::now(), 6)
}

pub struct Row(pub AnyRow);

impl Row {
    pub fn get<T: for<'r> Decode<'r, Any> + Type<Any>>(&self, column: &str) -> Result<T> {
        self.0.try_get(column).map_err(Failure::internal)
    }

    pub fn count(&self, column: &str) -> Result<usize> {
        self.get::<i64>(column)?.try_into().map_err(Failure::internal)
    }

    pub fn optional_id(&self, column: &str) -> Result<Option<Uuid>> {
        self.get::<Option<String>>(column)?.map(|_| self.id(column)).transpose()
    }

    pub fn id(&self, column: &str) -> Result<Uuid> {
        self.get::<String>(column)?.parse().map_err(Failure::internal)
    }

    pub fn optional_time(&self, column: &str) -> Result<Option<DateTime<Utc>>> {
        Ok(self.get::<Option<i64>>(column)?.and_then(DateTime::from_timestamp_micros))
    }

    pub fn time(&self, column: &str) -> Result<DateTime<Utc>> {
        self.optional_time(column)?.ok_or_else(|| Failure::internal(format!("no `{column}`")))
    }

    /// A null column reads as JSON's null.
    pub fn json<T: DeserializeOwned>(&self, column: &str) -> Result<T> {
        let text = self.get::<Option<String>>(column)?;
        serde_json::from_str(text.as_deref().unwrap_or("null")).map_err(Failure::internal)
    }
}

/// A cell may list several, with commas between, or be null.
pub fn ids(rows: &[Row], column: &str) -> Result<Vec<Uuid>> {
    let mut ids = Vec::new();
    for row in rows {
        for id in row.get::<Option<String>>(column)?.iter().flat_map(|listed| listed.split(',')) {
            ids.push(id.parse().map_err(Failure::internal)?);
        }
    }
    Ok(ids)
}

/// Of a `SELECT COUNT(*) AS total`.
pub fn total(rows: &[Row]) -> Result<usize> {
    rows.first().map_or(Ok(0), |row| row.count("total"))
}
