//! A consistent copy of a data folder, taken while a server may be using it.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::Path;

use uuid::Uuid;

use super::blobs::{MARKER, file_name};
use super::database::Database;
use super::folder::{BLOBS, DATABASE, FORMAT_FILE, Folder, check_format, create_private};
use super::row::{ids, params};
use super::sweep::SELECT_OWNED;
use super::{Failure, OpenError, Result};

/// A round fails only if something is deleted during it, and the next copies just what is new.
const ROUNDS: usize = 5;

/// Returns the number of blobs. `destination` appears only once it is whole. This blocks on the
/// disk, so it is for a command, not for the server.
pub async fn back_up(data_dir: &Path, destination: &Path) -> Result<usize, OpenError> {
    Folder::require_rows(data_dir)?;
    check_format(data_dir)?;
    let unusable = |error: io::Error| {
        OpenError(format!("Cannot back up to {}: {error}.", destination.display()))
    };
    if destination.exists() {
        return Err(unusable(io::Error::other("it exists already; name a new folder")));
    }
    let draft = destination.with_added_extension(format!("partial-{}", Uuid::new_v4().simple()));
    create_private(&draft).map_err(unusable)?;
    let outcome = fill(data_dir, &draft, unusable).await.and_then(|blobs| {
        fs::rename(&draft, destination).map_err(unusable)?;
        Ok(blobs)
    });
    if outcome.is_err() {
        // The first error says more than one from cleaning up would.
        let _ = fs::remove_dir_all(&draft);
    }
    outcome
}

async fn fill(
    data_dir: &Path,
    draft: &Path,
    unusable: impl Fn(io::Error) -> OpenError + Copy,
) -> Result<usize, OpenError> {
    copy_file(data_dir, draft, Path::new(FORMAT_FILE)).map_err(unusable)?;
    let mut missing = Vec::new();
    for _ in 0..ROUNDS {
        let (store, blobs) = snapshot_rows(&data_dir.join(DATABASE), &draft.join(DATABASE)).await?;
        File::open(draft.join(DATABASE)).and_then(|file| file.sync_all()).map_err(unusable)?;
        let folder = Path::new(BLOBS).join(store.to_string());
        fs::create_dir_all(draft.join(&folder)).map_err(unusable)?;
        missing.clear();
        for name in blobs.iter().copied().map(file_name).chain([MARKER.to_owned()]) {
            match copy_file(data_dir, draft, &folder.join(&name)) {
                Err(error) if error.kind() == ErrorKind::NotFound => missing.push(name),
                copied => copied.map_err(unusable)?,
            }
        }
        if missing.is_empty() {
            return Ok(blobs.len());
        }
        fs::remove_file(draft.join(DATABASE)).map_err(unusable)?;
    }
    Err(OpenError(format!(
        "No backup was made, because the data folder lacks {}. If something was being deleted, try again. Otherwise restore what is missing, or delete its network or map.",
        missing.join(", ")
    )))
}

/// Copies the rows as of one moment, and returns the store's id and the blobs that they own.
async fn snapshot_rows(source: &Path, copy: &Path) -> Result<(Uuid, Vec<Uuid>), OpenError> {
    let path = std::path::absolute(copy).ok().and_then(|path| path.to_str().map(str::to_owned));
    let path = path.ok_or_else(|| OpenError("Name a destination in UTF-8.".into()))?;
    let database = Database::sqlite(source).await?;
    let copied = database.read("VACUUM INTO $1", params![path]).await;
    database.close().await;
    copied?;
    let database = Database::sqlite(copy).await?;
    let contents = read_contents(&database).await;
    database.close().await;
    Ok(contents?)
}

async fn read_contents(database: &Database) -> Result<(Uuid, Vec<Uuid>)> {
    let store = ids(&database.read("SELECT id FROM store", params![]).await?, "id")?.pop();
    let blobs = ids(&database.read(SELECT_OWNED, params![]).await?, "blob_id")?;
    Ok((store.ok_or_else(|| Failure::internal("the store has no id"))?, blobs))
}

/// Blobs never change, so one that an earlier round copied is still right.
fn copy_file(from: &Path, to: &Path, file: &Path) -> io::Result<()> {
    let copy = to.join(file);
    if copy.exists() {
        return Ok(());
    }
    fs::copy(from.join(file), &copy)?;
    File::open(copy)?.sync_all()
}
