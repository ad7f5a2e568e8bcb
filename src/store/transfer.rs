//! Moving blobs over a network that may be slow or may stall, and what the far end's errors mean.

use std::error::Error as _;
use std::ops::Range;
use std::time::Duration;

use bytes::Bytes;
use futures_util::{StreamExt, TryStreamExt, stream};
use object_store::path::Path;
use object_store::{
    Error, GetOptions, GetResult, ObjectStore, ObjectStoreExt, PutPayload, Result, WriteMultipart,
};

use super::Failure;

/// A larger blob moves in parts of this size, each a request that can be retried.
pub const PART_BYTES: usize = 16 << 20;
const PARTS_IN_FLIGHT: usize = 4;
const SILENCE_SECONDS: u64 = 30;
/// Half a megabit. The client does not tell how far an upload is, so its time follows its size.
const SLOWEST_BYTES_A_SECOND: usize = 64 << 10;
/// The parts in flight share the link.
#[cfg(feature = "cluster")]
pub const LONGEST_REQUEST: Duration = patience(PARTS_IN_FLIGHT * PART_BYTES);

const fn patience(bytes_sent: usize) -> Duration {
    Duration::from_secs(SILENCE_SECONDS + (bytes_sent / SLOWEST_BYTES_A_SECOND) as u64)
}

/// Gives up on a step that sends this many bytes and gets no answer.
pub async fn in_time<T>(bytes_sent: usize, step: impl Future<Output = Result<T>>) -> Result<T> {
    let outcome = tokio::time::timeout(patience(bytes_sent), step).await;
    outcome.map_err(|elapsed| Error::Generic { store: "S3", source: elapsed.into() })?
}

pub async fn upload(objects: &dyn ObjectStore, path: &Path, content: &PutPayload) -> Result<()> {
    let size = content.content_length();
    if size <= PART_BYTES {
        return in_time(size, objects.put(path, content.clone())).await.map(drop);
    }
    let upload = in_time(0, objects.put_multipart(path)).await?;
    let mut writer = WriteMultipart::new_with_chunk_size(upload, PART_BYTES);
    for piece in content {
        for part in piece.chunks(PART_BYTES) {
            if let Err(error) = writer.wait_for_capacity(PARTS_IN_FLIGHT).await {
                // The first error says more than one from cleaning up would.
                let _ = in_time(0, writer.abort()).await;
                return Err(error);
            }
            writer.put(piece.slice_ref(part));
        }
    }
    writer.finish().await.map(drop)
}

pub async fn download(objects: &dyn ObjectStore, path: &Path) -> Result<Bytes> {
    let whole = in_time(0, objects.get(path)).await?;
    let size = whole.meta.size;
    if size <= PART_BYTES as u64 {
        return receive(whole).await.map(Bytes::from);
    }
    drop(whole);
    let mut bytes = Vec::with_capacity(size as usize);
    let part = |start| download_part(objects, path, start..size.min(start + PART_BYTES as u64));
    let mut parts = stream::iter((0..size).step_by(PART_BYTES)).map(part).buffered(PARTS_IN_FLIGHT);
    while let Some(part) = parts.try_next().await? {
        bytes.extend_from_slice(&part);
    }
    Ok(bytes.into())
}

async fn download_part(
    objects: &dyn ObjectStore,
    path: &Path,
    part: Range<u64>,
) -> Result<Vec<u8>> {
    let options = GetOptions { range: Some(part.into()), ..GetOptions::default() };
    receive(in_time(0, objects.get_opts(path, options)).await?).await
}

/// It may take any time, as long as bytes keep coming.
async fn receive(reply: GetResult) -> Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity((reply.range.end - reply.range.start) as usize);
    let mut chunks = reply.into_stream();
    while let Some(chunk) = in_time(0, chunks.try_next()).await? {
        bytes.extend_from_slice(&chunk);
    }
    Ok(bytes)
}

pub fn failure(error: &Error) -> Failure {
    // Only the innermost error names such causes as a bad certificate.
    let innermost = std::iter::successors(error.source(), |&cause| cause.source()).last();
    let (mut cause, detail) = (error.to_string(), innermost.map(ToString::to_string));
    if let Some(detail) = detail.filter(|detail| !cause.contains(detail)) {
        cause = format!("{cause}: {detail}");
    }
    // object_store keeps the status of most replies private, but for its text.
    let status =
        cause.split_once("status code: ").and_then(|(_, rest)| rest.get(..3)?.parse().ok());
    let passing = ["RequestTimeout", "ExpiredToken", "IncompleteBody"];
    let is_lasting = match status {
        Some(507) => return Failure::disk_full(),
        Some(404 | 408 | 409 | 429) => false,
        Some(400..=499 | 501_u16) => !passing.iter().any(|code| cause.contains(code)),
        _ => matches!(error, Error::PermissionDenied { .. } | Error::Unauthenticated { .. }),
    };
    if !is_lasting {
        return Failure::unavailable("blob store", cause);
    }
    Failure::refused(
        "The blob store refused netland's request; the server's log has its answer. Check the S3 key and region, and that the key may put, get, list and delete objects under `blob_url`.",
        cause,
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::FailureCode::{DiskFull, StorageRefused, Unavailable};

    #[test]
    fn only_a_reply_that_will_not_change_is_a_refusal() {
        for (reply, code) in [
            ("400 Bad Request: <Code>InvalidRequest</Code>", StorageRefused),
            ("400 Bad Request: <Code>RequestTimeout</Code>", Unavailable),
            ("429 Too Many Requests", Unavailable),
            ("503 Service Unavailable: <Code>SlowDown</Code>", Unavailable),
            ("507 Insufficient Storage", DiskFull),
        ] {
            let source = format!("Server returned non-2xx status code: {reply}").into();
            assert_eq!(failure(&Error::Generic { store: "S3", source }).code, code, "{reply}");
        }
    }
}
