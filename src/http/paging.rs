//! `limit` and `offset`, and the page that they cut.

use std::io::{self, Write};
use std::ops::Range;

use axum::extract::FromRequestParts;
use axum::http::header::CONTENT_TYPE;
use axum::http::request::Parts;
use axum::response::IntoResponse;
use netland_engine::answer_guard;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::extract::Query;
use super::offload::streamed;
use super::problem::{Problem, Reply};
use crate::store::{self, Listing};

const MAX_LIMIT: usize = 10_000;
/// A shorter page is sent whole, which is quicker.
const STREAM_FROM_BYTES: usize = 1 << 20;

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

    /// Makes only this page's items, each from its position, within an answer's size limit.
    pub fn build<T: Serialize>(self, total: usize, item: impl FnMut(usize) -> T) -> Page<T> {
        let weigh = |item: &T| drop(serde_json::to_writer(Spending, item));
        Page { total, items: self.range(total).map(item).inspect(weigh).collect() }
    }
}

struct Spending;

impl Write for Spending {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        answer_guard::count_bytes(bytes.len());
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A [`Page`] of any length in bytes: each item is made when the client has read those before it.
pub fn streamed_page<T: Serialize + 'static>(
    total: usize,
    items: impl Iterator<Item = T> + Send + 'static,
) -> Reply {
    let write_item = |out: &mut dyn Write, (place, item): (usize, T)| -> io::Result<()> {
        out.write_all(if place > 0 { b"," } else { b"" })?;
        Ok(serde_json::to_writer(out, &item)?)
    };
    let headers = [(CONTENT_TYPE, "application/json")];
    let mut start = format!(r#"{{"total":{total},"items":["#).into_bytes();
    let mut items = items.enumerate();
    while start.len() < STREAM_FROM_BYTES {
        let Some(item) = items.next() else {
            start.extend(b"]}");
            return Ok((headers, start).into_response());
        };
        write_item(&mut start, item).map_err(Problem::internal)?;
    }
    let body = streamed(move |out| {
        out.write_all(&start)?;
        items.try_for_each(|item| write_item(out, item))?;
        out.write_all(b"]}")
    });
    Ok((headers, body).into_response())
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
