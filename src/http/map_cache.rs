//! The JSON of recently read maps, ready to send.

use std::io::Write;
use std::sync::Arc;

use axum::body::Bytes;
use axum::http::header::{ACCEPT_ENCODING, CONTENT_ENCODING, CONTENT_TYPE, VARY};
use axum::http::{HeaderMap, HeaderValue};
use axum::response::{IntoResponse, Response};
use flate2::write::GzEncoder;
use moka::future::Cache;
use netland_engine::map::Strength;
use serde::Serialize;
use uuid::Uuid;

use super::problem::{Problem, Reply};
use crate::store::MapRecord;

const CAPACITY_BYTES: u64 = 32 << 20;

/// An entry is used only while its version is the store's, so a change made on another replica
/// needs no message to this one.
pub struct MapCache(Cache<Uuid, Arc<EncodedMap>>);

pub struct EncodedMap {
    version: String,
    strength: Strength,
    plain: Bytes,
    gzipped: Bytes,
}

impl MapCache {
    pub fn new() -> Self {
        let weigh = |_: &Uuid, map: &Arc<EncodedMap>| {
            u32::try_from(map.plain.len() + map.gzipped.len()).unwrap_or(u32::MAX)
        };
        Self(Cache::builder().max_capacity(CAPACITY_BYTES).weigher(weigh).build())
    }

    pub async fn get(&self, record: &MapRecord, strength: Strength) -> Option<Arc<EncodedMap>> {
        let cached = self.0.get(&record.id).await;
        cached.filter(|map| map.version == record.version && map.strength == strength)
    }

    pub async fn insert(&self, id: Uuid, map: Arc<EncodedMap>) {
        self.0.insert(id, map).await;
    }

    pub async fn forget(&self, ids: &[Uuid]) {
        for id in ids {
            self.0.invalidate(id).await;
        }
    }
}

impl EncodedMap {
    pub fn new(record: &MapRecord, strength: Strength, map: &impl Serialize) -> Reply<Self> {
        let plain = serde_json::to_vec(map).map_err(Problem::internal)?;
        let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::fast());
        let gzipped = encoder.write_all(&plain).and_then(|()| encoder.finish());
        Ok(Self {
            version: record.version.clone(),
            strength,
            plain: plain.into_boxed_slice().into(),
            gzipped: gzipped.map_err(Problem::internal)?.into_boxed_slice().into(),
        })
    }

    pub fn response(&self, request: &HeaderMap) -> Response {
        let headers = [
            (CONTENT_TYPE, HeaderValue::from_static("application/json")),
            (VARY, HeaderValue::from_static("accept-encoding")),
        ];
        // Codings with a weight (`gzip;q=0`) are left to the compression layer.
        let accepted = request.get(ACCEPT_ENCODING).and_then(|codings| codings.to_str().ok());
        if accepted.is_some_and(|codings| codings.split(',').any(|name| name.trim() == "gzip")) {
            let coding = [(CONTENT_ENCODING, HeaderValue::from_static("gzip"))];
            (headers, coding, self.gzipped.clone()).into_response()
        } else {
            (headers, self.plain.clone()).into_response()
        }
    }
}
