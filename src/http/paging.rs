//! `limit` and `offset`, and the page that they cut.

use std::ops::Range;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::extract::Query;
use super::problem::{Problem, Reply};
use crate::store::{self, Listing};

const MAX_LIMIT: usize = 10_000;

#[derive(Clone, Copy, Debug, Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
#[serde(default)]
pub struct Paging {
    /// The most items to return.
    #[param(default = 100, maximum = 10000)]
    pub limit: usize,
    /// The number of items to skip.
    #[param(default = 0)]
    pub offset: usize,
}

impl Default for Paging {
    fn default() -> Self {
        Self { limit: 100, offset: 0 }
    }
}

impl<S: Sync> FromRequestParts<S> for Paging {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Reply<Self> {
        let Query(Self { limit, offset }) = Query::from_request_parts(parts, state).await?;
        if limit > MAX_LIMIT {
            return Err(Problem::invalid(format!(
                "`limit` is {limit}; give at most {MAX_LIMIT}, and page on with `offset`."
            )));
        }
        // Past the end of any list, and safe to add to and to hand to SQL.
        Ok(Self { limit, offset: offset.min(usize::MAX / 4) })
    }
}

impl Paging {
    /// The positions of this page in a list of `total` items.
    pub fn range(self, total: usize) -> Range<usize> {
        self.offset.min(total)..(self.offset + self.limit).min(total)
    }

    /// Makes only this page's items, each from its position.
    pub fn build<T>(self, total: usize, item: impl FnMut(usize) -> T) -> Page<T> {
        Page { total, items: self.range(total).map(item).collect() }
    }
}

impl From<Paging> for store::Page {
    fn from(Paging { limit, offset }: Paging) -> Self {
        Self { limit, offset }
    }
}

/// Part of a list whose order is stable.
#[derive(Debug, Serialize, ToSchema)]
pub struct Page<T> {
    /// The length of the whole list.
    pub total: usize,
    pub items: Vec<T>,
}

impl<T> Page<T> {
    pub fn of<R>(listing: Listing<R>, item: impl FnMut(R) -> T) -> Self {
        Self { total: listing.total, items: listing.items.into_iter().map(item).collect() }
    }
}
