//! Immutable blobs, in a folder or on S3.
//!
//! Each write has a new random key, so that no writer can replace another's blob. All keys lie under
//! the store's id, so that a new database never sweeps away an old one's blobs.

use std::error::Error;
use std::path::PathBuf;
use std::sync::Arc;
use std::{fs, io};

use bytes::Bytes;
use chrono::{DateTime, Utc};
use futures_util::{StreamExt, TryStreamExt, future, stream};
use object_store::local::LocalFileSystem;
use object_store::path::Path;
use object_store::{ObjectStore, ObjectStoreExt, PutPayload, WriteMultipart};
use uuid::Uuid;

use super::folder::remove_files;
use super::{Failure, OpenError, Result};

/// S3 moves a larger blob in parts of this size, each a request that can be retried.
pub const PART_BYTES: usize = 16 << 20;
const PARTS_IN_FLIGHT: usize = 4;
const EXTENSION: &str = ".safetensors";
pub const MARKER: &str = "marker";

pub fn file_name(blob: Uuid) -> String {
    format!("{blob}{EXTENSION}")
}

pub struct Blobs {
    objects: Arc<dyn ObjectStore>,
    prefix: Path,
    /// Where `prefix` is on disk; `None` on S3.
    folder: Option<PathBuf>,
    #[cfg(test)]
    pub fault: std::sync::Mutex<Option<io::ErrorKind>>,
}

impl Blobs {
    pub fn in_folder(root: &std::path::Path, store: Uuid) -> Result<Self, OpenError> {
        let unusable = |error: &dyn Error| {
            OpenError(format!("Cannot keep blobs in {}: {error}.", root.display()))
        };
        fs::create_dir_all(root).map_err(|error| unusable(&error))?;
        let objects = LocalFileSystem::new_with_prefix(root).map_err(|error| unusable(&error))?;
        let blobs = Self::new(Arc::new(objects.with_fsync(true)), Path::default(), store);
        Ok(Self { folder: Some(root.join(store.to_string())), ..blobs })
    }

    pub fn new(objects: Arc<dyn ObjectStore>, prefix: Path, store: Uuid) -> Self {
        Self {
            objects,
            prefix: prefix.join(store.to_string()),
            folder: None,
            #[cfg(test)]
            fault: std::sync::Mutex::default(),
        }
    }

    pub async fn put(&self, blob: Uuid, content: &PutPayload) -> Result<()> {
        #[cfg(test)]
        match *self.fault.lock().unwrap() {
            Some(io::ErrorKind::TimedOut) => return Err(Failure::unavailable("store", "fault")),
            Some(kind) => return Err(Failure::from_io(&kind.into())),
            None => {}
        }
        let path = self.path(blob);
        let written = if self.folder.is_some() || content.content_length() <= PART_BYTES {
            self.objects.put(&path, content.clone()).await.map(drop)
        } else {
            self.put_in_parts(&path, content).await
        };
        written.map_err(|error| self.failure(&error))
    }

    async fn put_in_parts(&self, path: &Path, content: &PutPayload) -> object_store::Result<()> {
        let upload = self.objects.put_multipart(path).await?;
        let mut writer = WriteMultipart::new_with_chunk_size(upload, PART_BYTES);
        for piece in content {
            for part in piece.chunks(PART_BYTES) {
                if let Err(error) = writer.wait_for_capacity(PARTS_IN_FLIGHT).await {
                    // The first error says more than one from cleaning up would.
                    let _ = writer.abort().await;
                    return Err(error);
                }
                writer.put(piece.slice_ref(part));
            }
        }
        writer.finish().await.map(drop)
    }

    /// `None` if the blob is missing.
    pub async fn get(&self, blob: Uuid) -> Result<Option<Bytes>> {
        match self.read(&self.path(blob)).await {
            Ok(bytes) => Ok(Some(bytes)),
            // A missing bucket or an unmounted volume looks the same, but is no loss.
            Err(object_store::Error::NotFound { .. }) => self.check().await.map(|()| None),
            Err(error) => Err(self.failure(&error)),
        }
    }

    async fn read(&self, path: &Path) -> object_store::Result<Bytes> {
        let whole = self.objects.get(path).await?;
        let size = whole.meta.size;
        if self.folder.is_some() || size <= PART_BYTES as u64 {
            return whole.bytes().await;
        }
        drop(whole);
        let mut bytes = Vec::with_capacity(size as usize);
        let part = |start| self.objects.get_range(path, start..size.min(start + PART_BYTES as u64));
        let mut parts =
            stream::iter((0..size).step_by(PART_BYTES)).map(part).buffered(PARTS_IN_FLIGHT);
        while let Some(part) = parts.try_next().await? {
            bytes.extend_from_slice(&part);
        }
        Ok(bytes.into())
    }

    /// What cannot be deleted now is left for the sweep.
    pub async fn delete(&self, blobs: &[Uuid]) {
        let paths: Vec<_> = blobs.iter().map(|&blob| Ok(self.path(blob))).collect();
        let mut outcomes = self.objects.delete_stream(stream::iter(paths).boxed());
        while let Some(outcome) = outcomes.next().await {
            if let Err(error) = outcome
                && !matches!(error, object_store::Error::NotFound { .. })
            {
                tracing::warn!(%error, "could not delete a blob");
            }
        }
    }

    pub async fn written_before(&self, moment: DateTime<Utc>) -> Result<Vec<Uuid>> {
        let old = self.objects.list(Some(&self.prefix)).try_filter_map(|object| {
            let name = object.location.filename().and_then(|name| name.strip_suffix(EXTENSION));
            let blob = name.and_then(|name| name.parse().ok());
            future::ok(blob.filter(|_: &Uuid| object.last_modified < moment))
        });
        old.try_collect().await.map_err(|error| self.failure(&error))
    }

    /// Removes the half-written files that a crash left, which no listing shows. Nobody may be writing.
    pub fn remove_drafts(&self) -> Result<()> {
        let Some(folder) = &self.folder else { return Ok(()) };
        remove_files(folder, |name| name.contains('#')).map_err(|error| Failure::from_io(&error))
    }

    /// Whether this store's blobs are here, as told by a marker beside them.
    pub async fn is_marked(&self) -> Result<bool> {
        match self.objects.head(&self.marker()).await {
            Ok(_) => Ok(true),
            Err(object_store::Error::NotFound { .. }) => Ok(false),
            Err(error) => Err(self.failure(&error)),
        }
    }

    pub async fn mark(&self) -> Result<()> {
        let written = self.objects.put(&self.marker(), "netland\n".into()).await;
        written.map(drop).map_err(|error| self.failure(&error))
    }

    pub async fn check(&self) -> Result<()> {
        if self.is_marked().await? {
            Ok(())
        } else {
            Err(Failure::unavailable("blob store", format!("{} is missing", self.marker())))
        }
    }

    fn marker(&self) -> Path {
        self.prefix.clone().join(MARKER)
    }

    fn path(&self, blob: Uuid) -> Path {
        self.prefix.clone().join(file_name(blob))
    }

    fn failure(&self, error: &object_store::Error) -> Failure {
        if self.folder.is_none() {
            return Failure::unavailable("blob store", error);
        }
        std::iter::successors(error.source(), |&cause| cause.source())
            .find_map(|cause| cause.downcast_ref::<io::Error>())
            .map_or_else(|| Failure::internal(error), Failure::from_io)
    }
}
