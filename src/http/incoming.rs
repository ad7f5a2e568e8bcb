//! A request's body, under a cap on its size and a floor on its pace.

use std::time::Duration;

use axum::body::{BodyDataStream, Bytes, HttpBody};
use axum::extract::Request;
use futures_util::{Stream, StreamExt};
use tokio::time::{Instant, timeout};

use crate::http::Service;
use crate::http::problem::{Code, Problem, Reply};

const LEAST_BYTES_A_SECOND: f64 = 10_000.0;

pub struct Incoming {
    chunks: BodyDataStream,
    received: u64,
    most_bytes: u64,
    /// What to do about a body that is too large.
    cure: &'static str,
    patience: Duration,
    /// Waiting spends it and bytes earn it back, so that a trickle runs out as a stall does.
    time_left: Duration,
}

impl Incoming {
    pub fn new(
        request: Request,
        most_bytes: u64,
        cure: &'static str,
        service: &Service,
    ) -> Reply<Self> {
        let announced = request.body().size_hint().lower();
        let patience = Duration::from_secs(service.settings.upload_timeout_seconds);
        let chunks = request.into_body().into_data_stream();
        let body = Self { chunks, received: 0, most_bytes, cure, patience, time_left: patience };
        body.require_within_cap(announced)?;
        Ok(body)
    }

    fn require_within_cap(&self, bytes: u64) -> Reply<()> {
        if bytes <= self.most_bytes {
            return Ok(());
        }
        let detail =
            format!("The body is over the limit of {} bytes; {}.", self.most_bytes, self.cure);
        Err(Problem::new(Code::TooLarge, detail))
    }

    pub async fn chunk(&mut self) -> Reply<Option<Bytes>> {
        let started = Instant::now();
        let next = timeout(self.time_left, self.chunks.next()).await.map_err(|_| {
            let detail = format!(
                "The upload stalled or crawled for {} s, after {} bytes, and nothing was kept; send it again.",
                self.patience.as_secs(),
                self.received
            );
            Problem::new(Code::UploadTimeout, detail)
        })?;
        let chunk = next.transpose().map_err(|_| {
            let detail = "The body broke off before its end, and nothing was kept; send it again.";
            Problem::new(Code::MalformedRequest, detail)
        })?;
        let length = chunk.as_ref().map_or(0, Bytes::len);
        self.received += length as u64;
        self.require_within_cap(self.received)?;
        let earned = Duration::from_secs_f64(length as f64 / LEAST_BYTES_A_SECOND);
        self.time_left =
            (self.time_left.saturating_sub(started.elapsed()) + earned).min(self.patience);
        Ok(chunk)
    }

    pub async fn collect(mut self) -> Reply<Vec<u8>> {
        let mut body = Vec::new();
        while let Some(chunk) = self.chunk().await? {
            body.extend_from_slice(&chunk);
        }
        Ok(body)
    }

    pub fn into_stream(self) -> impl Stream<Item = Reply<Bytes>> + Send {
        futures_util::stream::try_unfold(self, async |mut body| {
            Ok(body.chunk().await?.map(|chunk| (chunk, body)))
        })
    }
}
