//! The data folder: its layout, its format mark and its lock.

use std::collections::BTreeSet;
use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use uuid::Uuid;

use super::{FORMAT, OpenError};

pub const DATABASE: &str = "netland.db";
pub const BLOBS: &str = "blobs";
pub const SET_ASIDE: &str = "set-aside";
pub const LOCK: &str = "lock";
pub const FORMAT_FILE: &str = "format";
/// Not simply `tmp`, since it is emptied, and users may name a folder that holds files of theirs.
const SCRATCH: &str = "netland-scratch";
/// Enough for SQLite to record a delete.
const RESERVE_BYTES: usize = 1 << 20;

pub struct Folder {
    root: PathBuf,
    scratch: PathBuf,
    /// The system drops the lock when the process ends, however it ends.
    lock: Option<File>,
}

impl Folder {
    /// For a server whose rows are in the folder. A refused folder is left as it was.
    pub fn open_alone(root: &Path) -> Result<Self, OpenError> {
        check_format(root)?;
        check_database(root)?;
        Self::lock(root)
    }

    /// As [`Self::open_alone`], even if the database is lost.
    pub fn lock(root: &Path) -> Result<Self, OpenError> {
        let unusable = |error| unusable(root, &error);
        let is_current = check_format(root)?;
        create_private(root).map_err(unusable)?;
        let lock = File::options().append(true).create(true).open(root.join(LOCK));
        let lock = lock.map_err(unusable)?;
        lock.try_lock().map_err(|error| match error {
            TryLockError::WouldBlock => OpenError(format!(
                "The data folder {} is in use by another netland. Stop that one, or choose another `--data-dir`.",
                root.display()
            )),
            TryLockError::Error(error) => unusable(error),
        })?;
        seclude_database(root).map_err(unusable)?;
        // Before the tables change, so that an older netland never opens them.
        if !is_current {
            write_format(root).map_err(unusable)?;
        }
        let folder = Self { lock: Some(lock), ..Self::open_shared(root)? };
        remove_files(&folder.scratch, |_| true).map_err(unusable)?;
        folder.restore_reserve();
        Ok(folder)
    }

    /// For a replica whose rows are in PostgreSQL.
    pub fn open_shared(root: &Path) -> Result<Self, OpenError> {
        let create = || {
            ensure_private(&root.join(SCRATCH))?;
            root.canonicalize()
        };
        let root = create().map_err(|error| unusable(root, &error))?;
        Ok(Self { scratch: root.join(SCRATCH), root, lock: None })
    }

    /// For commands that read a folder, and must not make an empty one from a mistyped name.
    pub fn require_rows(root: &Path) -> Result<(), OpenError> {
        check_database(root)?;
        if has_database(root) {
            return Ok(());
        }
        Err(OpenError(format!(
            "{} is not a netland data folder. Name the right one with `--data-dir`.",
            root.display()
        )))
    }

    /// Makes the folders of the blobs, and closes them to other users.
    pub fn seclude_blobs(&self) -> Result<(), OpenError> {
        let seclude = |name| ensure_private(&self.root.join(name));
        [BLOBS, SET_ASIDE]
            .into_iter()
            .try_for_each(seclude)
            .map_err(|error| unusable(&self.root, &error))
    }

    pub fn database(&self) -> PathBuf {
        self.root.join(DATABASE)
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    pub fn scratch(&self) -> &Path {
        &self.scratch
    }

    /// Removes the uploads that were last written before `moment`, which a killed replica leaves behind.
    pub fn remove_old_uploads(&self, moment: SystemTime) {
        let is_stale = |name: &str| {
            fs::metadata(self.scratch.join(name))
                .and_then(|file| file.modified())
                .is_ok_and(|written| written < moment)
        };
        if let Err(error) = remove_files(&self.scratch, is_stale) {
            tracing::warn!(%error, "could not remove old uploads");
        }
    }

    pub fn unlock(&self) {
        if let Some(Err(error)) = self.lock.as_ref().map(File::unlock) {
            tracing::warn!(%error, "could not unlock the data folder");
        }
    }

    /// Gives up the space held back for a full disk, and says whether there was any.
    pub fn spend_reserve(&self) -> bool {
        self.lock.is_some() && fs::remove_file(self.reserve()).is_ok()
    }

    pub fn restore_reserve(&self) {
        if self.lock.is_some()
            && !self.reserve().exists()
            && fs::write(self.reserve(), vec![0; RESERVE_BYTES]).is_err()
        {
            self.spend_reserve();
        }
    }

    fn reserve(&self) -> PathBuf {
        self.root.join("netland.reserve")
    }
}

/// SQLite takes an empty file for a new database.
pub fn has_database(root: &Path) -> bool {
    root.join(DATABASE).metadata().is_ok_and(|file| file.len() > 0)
}

fn check_database(root: &Path) -> Result<(), OpenError> {
    if has_database(root) || stores_with_blobs(root).is_empty() {
        return Ok(());
    }
    Err(lost_database(root))
}

pub fn lost_database(root: &Path) -> OpenError {
    OpenError(format!(
        "The data folder {} has networks in `{BLOBS}`, but not the `{DATABASE}` that lists them: that file is missing, empty or another folder's. Restore it from a backup or move it away, and run `netland recover` to get back what it lacks. If the rows are in PostgreSQL, set `database_url`.",
        root.display()
    ))
}

/// Blobs lie in one folder a store, and those that were set aside in one folder a day below that.
pub fn stores_with_blobs(root: &Path) -> BTreeSet<Uuid> {
    let entries = |folder: PathBuf| {
        fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path())
    };
    let is_blob = |path: PathBuf| path.extension().is_some_and(|ending| ending == "safetensors");
    let in_use = entries(root.join(BLOBS)).filter(|store| entries(store.clone()).any(is_blob));
    let aside = entries(root.join(SET_ASIDE))
        .filter(|store| entries(store.clone()).flat_map(entries).any(is_blob));
    in_use.chain(aside).filter_map(|store| store.file_name()?.to_str()?.parse().ok()).collect()
}

/// Makes the names in a folder last. Windows cannot open a folder, and journals its names itself.
pub fn sync_folder(folder: &Path) -> io::Result<()> {
    if cfg!(unix) { File::open(folder)?.sync_all() } else { Ok(()) }
}

/// Removes the files directly in `folder` whose names are `unwanted`.
pub fn remove_files(folder: &Path, unwanted: impl Fn(&str) -> bool) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        if entry.file_type()?.is_file() && unwanted(&entry.file_name().to_string_lossy()) {
            fs::remove_file(entry.path())?;
        }
    }
    Ok(())
}

fn unusable(root: &Path, error: &io::Error) -> OpenError {
    OpenError(format!(
        "Cannot use the data folder {}: {error}. Make it writable, or choose another `--data-dir`.",
        root.display()
    ))
}

pub fn create_private(folder: &Path) -> io::Result<()> {
    let mut builder = fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(folder)
}

/// A folder that was there may hold others' files and keeps its mode, so netland's own are closed
/// one by one. SQLite gives the files beside a database the mode of the database.
fn seclude_database(root: &Path) -> io::Result<()> {
    // Opening and closing a database would drop the locks that this process has on it.
    if !root.join(DATABASE).exists() {
        File::create_new(root.join(DATABASE))?;
    }
    for ending in ["", "-wal", "-shm"] {
        make_private(&root.join(format!("{DATABASE}{ending}")));
    }
    Ok(())
}

/// Makes a folder if need be, and closes it to other users.
fn ensure_private(folder: &Path) -> io::Result<()> {
    create_private(folder).map(|()| make_private(folder))
}

/// Only an owner may change a mode, and a volume may belong to another user and be open to our group.
fn make_private(path: &Path) {
    #[cfg(unix)]
    if let Ok(found) = path.metadata() {
        use std::os::unix::fs::PermissionsExt;
        let mode = found.permissions().mode();
        if mode & 0o077 != 0
            && let Err(error) = fs::set_permissions(path, fs::Permissions::from_mode(mode & !0o077))
        {
            tracing::warn!(?path, %error, "could not close this to other users");
        }
    }
}

/// The format has a file of its own, because merely opening SQLite writes to the folder.
/// Returns whether that file names the present format.
pub fn check_format(root: &Path) -> Result<bool, OpenError> {
    let path = root.join(FORMAT_FILE);
    match fs::read_to_string(&path).map(|text| text.trim().parse::<u32>()) {
        Ok(Ok(format)) if format <= FORMAT => Ok(format == FORMAT),
        Ok(Ok(format)) => {
            Err(OpenError::newer_format(format!("The data folder {}", root.display()), format))
        }
        Ok(Err(_)) => Err(OpenError(format!(
            "{} should hold a format number. Restore it from a backup, or choose another `--data-dir`.",
            path.display()
        ))),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(false),
        Err(error) => Err(unusable(root, &error)),
    }
}

fn write_format(root: &Path) -> io::Result<()> {
    let draft = root.join("format.new");
    let mut file = File::create(&draft)?;
    writeln!(file, "{FORMAT}")?;
    file.sync_all()?;
    drop(file);
    fs::rename(draft, root.join(FORMAT_FILE))?;
    sync_folder(root)
}
