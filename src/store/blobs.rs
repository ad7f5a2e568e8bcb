//! Immutable blobs, in a folder or on S3.
//!
//! Each write has a new random key, so that no writer can replace another's blob. All keys lie under
//! the store's id, so that a new database never clears away an old one's blobs.

use std::error::Error;
use std::path::PathBuf;
use std::sync::Arc;
use std::{fs, io};

use bytes::Bytes;
use chrono::{DateTime, NaiveDate, Utc};
use futures_util::{StreamExt, TryStreamExt, future, stream};
use object_store::local::LocalFileSystem;
use object_store::path::Path;
use object_store::{ObjectMeta, ObjectStore, ObjectStoreExt, PutPayload};
use uuid::Uuid;

use super::folder::{BLOBS, SET_ASIDE, remove_files};
use super::{Failure, OpenError, Result, disk, transfer};

const EXTENSION: &str = ".safetensors";
const WITHDRAWN: &str = "withdrawn";
pub const MARKER: &str = "marker";

pub fn file_name(blob: Uuid) -> String {
    format!("{blob}{EXTENSION}")
}

/// A blob that no row owned, and the day on which it was moved out of the way.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SetAside {
    pub blob: Uuid,
    pub day: NaiveDate,
}

pub struct Blobs {
    objects: Arc<dyn ObjectStore>,
    prefix: Path,
    aside_prefix: Path,
    /// Where `prefix` is on disk; `None` on S3.
    folder: Option<PathBuf>,
    aside_folder: Option<PathBuf>,
    #[cfg(test)]
    pub fault: std::sync::Mutex<Option<io::ErrorKind>>,
}

impl Blobs {
    pub fn in_folder(data_dir: &std::path::Path, store: Uuid) -> Result<Self, OpenError> {
        let root = data_dir.join(BLOBS);
        let unusable = |error: &dyn Error| {
            OpenError(format!("Cannot keep blobs in {}: {error}.", root.display()))
        };
        fs::create_dir_all(&root).map_err(|error| unusable(&error))?;
        let objects =
            LocalFileSystem::new_with_prefix(data_dir).map_err(|error| unusable(&error))?;
        let objects = Arc::new(objects.with_fsync(true));
        Ok(Self {
            prefix: Path::from(BLOBS).join(store.to_string()),
            folder: Some(root.join(store.to_string())),
            aside_folder: Some(data_dir.join(SET_ASIDE).join(store.to_string())),
            ..Self::new(objects, Path::default(), store)
        })
    }

    pub fn new(objects: Arc<dyn ObjectStore>, prefix: Path, store: Uuid) -> Self {
        Self {
            objects,
            aside_prefix: prefix.clone().join(SET_ASIDE).join(store.to_string()),
            prefix: prefix.join(store.to_string()),
            folder: None,
            aside_folder: None,
            #[cfg(test)]
            fault: std::sync::Mutex::default(),
        }
    }

    pub async fn put(&self, blob: Uuid, content: PutPayload) -> Result<()> {
        let written = self.put_at(&self.path(blob), content).await;
        // object_store leaves the draft of a blob in parts if the last step fails.
        if let Some(folder) = self.folder.as_ref().filter(|_| written.is_err()) {
            let _ = remove_files(folder, |name| name.starts_with(&(file_name(blob) + "#")));
        }
        written
    }

    async fn put_at(&self, path: &Path, content: PutPayload) -> Result<()> {
        #[cfg(test)]
        match *self.fault.lock().unwrap() {
            Some(io::ErrorKind::TimedOut) => return Err(Failure::unavailable("store", "fault")),
            Some(kind) => return Err(Failure::from_io(&kind.into())),
            None => {}
        }
        self.write(path, content).await
    }

    async fn write(&self, path: &Path, content: PutPayload) -> Result<()> {
        let written = match self.folder {
            Some(_) => disk::write(&*self.objects, path, content).await,
            None => transfer::upload(&*self.objects, path, &content).await,
        };
        written.map_err(|error| self.failure(&error))
    }

    /// `None` if the blob is missing.
    pub async fn get(&self, blob: Uuid) -> Result<Option<Bytes>> {
        self.read(&self.path(blob)).await
    }

    async fn read(&self, path: &Path) -> Result<Option<Bytes>> {
        let read = match self.folder {
            Some(_) => async { self.objects.get(path).await?.bytes().await }.await,
            None => transfer::download(&*self.objects, path).await,
        };
        match read {
            Ok(bytes) => Ok(Some(bytes)),
            // A missing bucket or an unmounted volume looks the same, but is no loss.
            Err(object_store::Error::NotFound { .. }) => self.check().await.map(|()| None),
            Err(error) => Err(self.failure(&error)),
        }
    }

    /// 0 if the blob is missing.
    pub async fn size(&self, blob: Uuid) -> Result<u64> {
        match transfer::in_time(0, self.objects.head(&self.path(blob))).await {
            Ok(object) => Ok(object.size),
            Err(object_store::Error::NotFound { .. }) => self.check().await.map(|()| 0),
            Err(error) => Err(self.failure(&error)),
        }
    }

    /// `id` is a key's or a grant's.
    pub async fn mark_withdrawn(&self, id: Uuid) -> Result<()> {
        let path = self.prefix.clone().join(WITHDRAWN).join(id.to_string());
        self.put_at(&path, PutPayload::new()).await
    }

    pub async fn list_withdrawn(&self) -> Result<Vec<Uuid>> {
        let marks = self.objects.list(Some(&self.prefix.clone().join(WITHDRAWN)));
        let id = |mark: ObjectMeta| mark.location.filename()?.parse::<Uuid>().ok();
        let found = marks.try_filter_map(|mark| future::ok(id(mark)));
        found.try_collect().await.map_err(|error| self.failure(&error))
    }

    /// Answers whether all are gone.
    pub async fn delete(&self, blobs: &[Uuid]) -> bool {
        self.delete_paths(blobs.iter().map(|&blob| self.path(blob)).collect()).await
    }

    async fn delete_paths(&self, paths: Vec<Path>) -> bool {
        let mut outcomes = self.objects.delete_stream(stream::iter(paths).map(Ok).boxed());
        loop {
            match transfer::in_time(0, outcomes.try_next()).await {
                Ok(None) => return true,
                Ok(Some(_)) | Err(object_store::Error::NotFound { .. }) => {}
                Err(error) => {
                    tracing::warn!(%error, "could not delete a blob; the hourly cleanup tries again");
                    return false;
                }
            }
        }
    }

    pub async fn written_before(&self, moment: DateTime<Utc>) -> Result<Vec<Uuid>> {
        self.list(&self.prefix, |blob, object| (object.last_modified < moment).then_some(blob))
            .await
    }

    async fn list<T: Send>(
        &self,
        prefix: &Path,
        select: impl Fn(Uuid, &ObjectMeta) -> Option<T>,
    ) -> Result<Vec<T>> {
        let found = self.objects.list(Some(prefix)).try_filter_map(|object| {
            let name = object.location.filename().and_then(|name| name.strip_suffix(EXTENSION));
            future::ok(name.and_then(|name| select(name.parse().ok()?, &object)))
        });
        found.try_collect().await.map_err(|error| self.failure(&error))
    }

    pub async fn set_aside(&self, aside: SetAside) -> Result<()> {
        self.rename(&self.path(aside.blob), &self.aside_path(aside)).await
    }

    pub async fn take_back(&self, aside: SetAside) -> Result<()> {
        self.rename(&self.aside_path(aside), &self.path(aside.blob)).await?;
        self.remove_day_if_empty(aside.day);
        Ok(())
    }

    pub async fn list_aside(&self) -> Result<Vec<SetAside>> {
        self.list(&self.aside_prefix, |blob, object| {
            let day = object.location.as_ref().rsplit('/').nth(1)?.parse().ok()?;
            Some(SetAside { blob, day })
        })
        .await
    }

    pub async fn get_aside(&self, aside: SetAside) -> Result<Option<Bytes>> {
        self.read(&self.aside_path(aside)).await
    }

    pub async fn delete_aside(&self, blobs: &[SetAside]) -> bool {
        let are_gone =
            self.delete_paths(blobs.iter().map(|&aside| self.aside_path(aside)).collect()).await;
        blobs.iter().for_each(|aside| self.remove_day_if_empty(aside.day));
        are_gone
    }

    /// `set-aside` itself must stay, since it would be made again open to other users.
    fn remove_day_if_empty(&self, day: NaiveDate) {
        if let Some(folder) = &self.aside_folder {
            let _ = fs::remove_dir(folder.join(day.to_string()));
        }
    }

    async fn rename(&self, from: &Path, to: &Path) -> Result<()> {
        // A rename fails across mounts, and on S3 above 5 GB. A blob that has gone needs no move.
        if self.objects.rename(from, to).await.is_err()
            && let Some(bytes) = self.read(from).await?
        {
            self.write(to, bytes.into()).await?;
            self.delete_paths(vec![from.clone()]).await;
        }
        Ok(())
    }

    /// Removes the half-written files that a crash left, which no listing shows. Nobody may be writing.
    pub fn remove_drafts(&self) -> Result<()> {
        let Some(folder) = &self.folder else { return Ok(()) };
        remove_files(folder, |name| name.contains('#')).map_err(|error| Failure::from_io(&error))
    }

    /// Whether this store's blobs are here, as told by a marker beside them.
    pub async fn is_marked(&self) -> Result<bool> {
        match transfer::in_time(0, self.objects.head(&self.marker())).await {
            Ok(_) => Ok(true),
            Err(object_store::Error::NotFound { .. }) => Ok(false),
            Err(error) => Err(self.failure(&error)),
        }
    }

    pub async fn mark(&self) -> Result<()> {
        self.write(&self.marker(), "netland\n".into()).await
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

    fn aside_path(&self, SetAside { blob, day }: SetAside) -> Path {
        self.aside_prefix.clone().join(day.to_string()).join(file_name(blob))
    }

    fn failure(&self, error: &object_store::Error) -> Failure {
        if self.folder.is_none() {
            return transfer::failure(error);
        }
        std::iter::successors(error.source(), |&cause| cause.source())
            .find_map(|cause| cause.downcast_ref::<io::Error>())
            .map_or_else(|| Failure::internal(error), Failure::from_io)
    }
}
