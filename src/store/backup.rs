//! A consistent, verified copy of a data folder, taken while a server may be using it.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

use chrono::{DateTime, Utc};
use tokio_util::sync::CancellationToken;
use uuid::Uuid;

use super::blobs::{Blobs, MARKER, file_name};
use super::cleanup::{SELECT_LEDGERS, SELECT_OWNED};
use super::database::Database;
use super::dialect::damaged;
use super::folder::{
    BLOBS, DATABASE, FORMAT_FILE, Folder, LOCK, check_format, create_private, lost_database,
    stores_with_blobs, sync_folder,
};
use super::format::is_sound;
use super::row::{ids, params};
use super::{OpenError, schema};

/// A round fails only if something is deleted during it, and the next copies just what is new.
const ROUNDS: usize = 5;
const DRAFT_MARK: &str = ".partial-";
/// How much is copied between two looks for a signal.
const STEP_BYTES: u64 = 64 << 20;

#[derive(Debug, PartialEq)]
pub struct BackedUp {
    pub blobs: usize,
    /// Blobs that the database does not know, set aside or not. They were not copied.
    pub unknown: usize,
}

/// `destination` appears only once it is whole. This blocks on the disk, so it is for a command, not
/// for the server.
pub async fn back_up(
    data_dir: &Path,
    destination: &Path,
    stop: &CancellationToken,
) -> Result<BackedUp, OpenError> {
    Folder::require_rows(data_dir)?;
    check_format(data_dir)?;
    let unusable = |error: io::Error| {
        OpenError(format!("Cannot back up to {}: {error}.", destination.display()))
    };
    if destination.exists() {
        return Err(unusable(io::Error::other("it exists already; name a new folder")));
    }
    let destination = std::path::absolute(destination).map_err(unusable)?;
    let (parent, draft) = (destination.parent().unwrap_or(&destination), draft_of(&destination));
    remove_abandoned_drafts(parent);
    create_private(&draft).map_err(unusable)?;
    let outcome = async {
        let lock = lock_draft(&draft).map_err(unusable)?;
        let backed_up = fill(data_dir, &draft, stop, unusable).await?;
        // Windows renames no folder that has an open file.
        drop(lock);
        fs::rename(&draft, &destination).and_then(|()| sync_folder(parent)).map_err(unusable)?;
        Ok(backed_up)
    };
    // The first error says more than one from cleaning up would.
    outcome.await.inspect_err(|_| drop(fs::remove_dir_all(&draft)))
}

fn draft_of(destination: &Path) -> PathBuf {
    let mut name = destination.file_name().unwrap_or_default().to_owned();
    name.push(format!("{DRAFT_MARK}{}", Uuid::new_v4().simple()));
    destination.with_file_name(name)
}

/// The system drops the lock when a backup ends, however it ends.
fn lock_draft(draft: &Path) -> io::Result<File> {
    let lock = File::options().append(true).create(true).open(draft.join(LOCK))?;
    lock.try_lock()?;
    Ok(lock)
}

/// Removes what killed backups left in `folder`, whatever their destinations were.
fn remove_abandoned_drafts(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let (name, path) = (entry.file_name(), entry.path());
        let id = name.to_str().and_then(|name| name.rsplit_once(DRAFT_MARK));
        let is_draft = id.is_some_and(|(_, id)| Uuid::try_parse(id).is_ok())
            && entry.file_type().is_ok_and(|kind| kind.is_dir());
        // Renamed first, so that a backup which has just let go of it cannot publish half of it.
        let doomed = draft_of(&folder.join("abandoned"));
        if is_draft && lock_draft(&path).is_ok() && fs::rename(&path, &doomed).is_ok() {
            match fs::remove_dir_all(doomed) {
                Ok(()) => tracing::info!(?path, "removed what an interrupted backup left"),
                Err(error) => tracing::warn!(?path, %error, "could not remove a partial backup"),
            }
        }
    }
}

async fn fill(
    data_dir: &Path,
    draft: &Path,
    stop: &CancellationToken,
    unusable: impl Fn(io::Error) -> OpenError + Copy,
) -> Result<BackedUp, OpenError> {
    let copy = |file: &Path| copy_file(&data_dir.join(file), &draft.join(file), stop);
    let (began, mut missing) = (Utc::now(), Vec::new());
    for _ in 0..ROUNDS {
        let Contents { store, blobs, ledgers } =
            snapshot_rows(&data_dir.join(DATABASE), &draft.join(DATABASE)).await?;
        let rows = File::options().write(true).open(draft.join(DATABASE));
        rows.and_then(|file| file.sync_all()).map_err(unusable)?;
        if blobs.is_empty() && stores_with_blobs(data_dir).iter().any(|&other| other != store) {
            return Err(lost_database(data_dir));
        }
        let folder = Path::new(BLOBS).join(store.to_string());
        fs::create_dir_all(draft.join(&folder)).map_err(unusable)?;
        let mut broken = Vec::new();
        missing.clear();
        for name in blobs.iter().copied().map(file_name).chain([MARKER.to_owned()]) {
            let file = folder.join(&name);
            // Blobs never change, so one that an earlier round copied is still right.
            if draft.join(&file).exists() {
                continue;
            }
            match copy(&file) {
                Err(error) if error.kind() == ErrorKind::NotFound => missing.push(name),
                Err(error) => return Err(unusable(error)),
                Ok(()) if name == MARKER || is_sound(&draft.join(&file)).map_err(unusable)? => {}
                Ok(()) => broken.push(name),
            }
        }
        if !broken.is_empty() {
            return Err(OpenError(format!(
                "No backup was made, because these files are damaged and fail their checksums: {}. Restore them from an earlier backup, or delete their networks or maps.",
                broken.join(", ")
            )));
        }
        if missing.is_empty() {
            // A rename may just have replaced a ledger. The server that opens the backup writes it again.
            for file in ledgers.iter().map(|&ledger| folder.join(file_name(ledger))) {
                match copy(&file) {
                    Err(error) if error.kind() == ErrorKind::NotFound => {}
                    copied => copied.map_err(unusable)?,
                }
            }
            let source = Blobs::in_folder(data_dir, store)?;
            let unknown = count_unknown(&source, &[&blobs[..], &ledgers].concat(), began).await?;
            if blobs.is_empty() && unknown > 0 {
                return Err(OpenError(format!(
                    "No backup was made, because `{DATABASE}` lists nothing, and the data folder holds {unknown} blob(s). Unless a first upload is being stored, put back the right database or run `netland recover`."
                )));
            }
            let unknown = unknown + source.list_aside().await?.len();
            copy(Path::new(FORMAT_FILE)).map_err(unusable)?;
            let mut folders = folder.ancestors().map(|folder| draft.join(folder));
            folders.try_for_each(|folder| sync_folder(&folder)).map_err(unusable)?;
            return Ok(BackedUp { blobs: blobs.len(), unknown });
        }
        fs::remove_file(draft.join(DATABASE)).map_err(unusable)?;
    }
    Err(OpenError(format!(
        "No backup was made, because the data folder lacks {}. If something was being deleted, try again. Otherwise restore what is missing, or delete its network or map.",
        missing.join(", ")
    )))
}

/// The blobs that were written before `moment`, and that no row owns.
async fn count_unknown(
    blobs: &Blobs,
    owned: &[Uuid],
    moment: DateTime<Utc>,
) -> Result<usize, OpenError> {
    let owned: HashSet<_> = owned.iter().collect();
    let present = blobs.written_before(moment).await?;
    Ok(present.iter().filter(|blob| !owned.contains(blob)).count())
}

/// A store's id, and the blobs that its rows own.
struct Contents {
    store: Uuid,
    blobs: Vec<Uuid>,
    ledgers: Vec<Uuid>,
}

/// Copies the rows as of one moment.
async fn snapshot_rows(source: &Path, copy: &Path) -> Result<Contents, OpenError> {
    let path = copy.to_str().ok_or_else(|| OpenError("Name a destination in UTF-8.".into()))?;
    let database = Database::sqlite(source).await?;
    let copied = database.read("VACUUM INTO $1", params![path.to_owned()]).await;
    database.close().await;
    copied?;
    let database = Database::sqlite(copy).await?;
    let contents = read_contents(&database).await;
    database.close().await;
    contents
}

async fn read_contents(database: &Database) -> Result<Contents, OpenError> {
    for row in database.read("PRAGMA integrity_check(1)", params![]).await? {
        let verdict: String = row.get("integrity_check")?;
        if verdict != "ok" {
            return Err(damaged(verdict).into());
        }
    }
    // Never committed: a backup keeps its format, so that the release which wrote it can open it.
    let mut transaction = database.begin().await?;
    let store = schema::migrate_within(&mut transaction).await?.store;
    let mut blobs = ids(&transaction.run(SELECT_OWNED, params![]).await?, "blob_id")?;
    blobs.sort_unstable();
    blobs.dedup();
    let ledgers = ids(&transaction.run(SELECT_LEDGERS, params![]).await?, "ledger_blob")?;
    Ok(Contents { store, blobs, ledgers })
}

/// Syncs through the handle that wrote, since Windows syncs no other.
fn copy_file(from: &Path, to: &Path, stop: &CancellationToken) -> io::Result<()> {
    let (mut source, mut copy) = (File::open(from)?, File::create(to)?);
    while !stop.is_cancelled() {
        if io::copy(&mut (&mut source).take(STEP_BYTES), &mut copy)? == 0 {
            return copy.sync_all();
        }
    }
    Err(io::Error::other("it was interrupted"))
}
