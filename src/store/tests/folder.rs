//! What only SQLite and a folder can show.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::time::SystemTime;

use netland_import::Report;
use tokio_util::sync::CancellationToken;

use super::*;
use crate::store::blobs::file_name;
use crate::store::transfer::PART_BYTES;

fn files(folder: &Path) -> BTreeMap<PathBuf, (SystemTime, Vec<u8>)> {
    let mut found = BTreeMap::new();
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            found.extend(files(&path));
        } else {
            let modified = path.metadata().unwrap().modified().unwrap();
            found.insert(path.clone(), (modified, fs::read(path).unwrap()));
        }
    }
    found
}

async fn refusal(config: &StoreConfig) -> String {
    let before = files(&config.data_dir);
    let OpenError(refusal) = Store::open(config).await.err().expect("it should be refused");
    assert!(files(&config.data_dir) == before, "the folder was touched");
    refusal
}

fn blob_folder(store: &TestStore) -> PathBuf {
    fs::read_dir(store.config.data_dir.join("blobs")).unwrap().next().unwrap().unwrap().path()
}

#[tokio::test]
async fn a_folder_in_use_is_refused_and_left_untouched() {
    let store = TestStore::local().await;
    store.add_ward().await;
    fs::write(store.scratch_dir().join("upload"), "on its way in").unwrap();
    assert!(refusal(&store.config).await.contains("in use by another netland"));
}

#[tokio::test]
async fn a_newer_folder_is_refused_and_left_untouched() {
    let store = TestStore::local().await;
    store.close().await;
    fs::write(store.config.data_dir.join("format"), "99\n").unwrap();
    fs::remove_file(store.config.data_dir.join("lock")).unwrap();
    assert!(refusal(&store.config).await.contains("format 99"));
}

#[tokio::test]
async fn rows_without_their_blobs_are_refused() {
    let store = TestStore::local().await;
    store.add_ward().await;
    fs::remove_dir_all(store.config.data_dir.join("blobs")).unwrap();
    assert_eq!(code(store.check().await), FailureCode::Unavailable);
    store.close().await;
    assert!(Store::open(&store.config).await.err().unwrap().0.contains("blobs are not here"));
}

#[tokio::test]
async fn blobs_without_their_rows_are_refused_and_left_untouched() {
    let store = TestStore::local().await;
    store.add_ward().await;
    store.close().await;
    fs::remove_file(store.0.folder.database()).unwrap();
    assert!(refusal(&store.config).await.contains("not the `netland.db`"));
    fs::write(store.0.folder.database(), "").unwrap();
    assert!(refusal(&store.config).await.contains("not the `netland.db`"));
    assert!(backup_refusal(&store).await.contains("not the `netland.db`"));

    let another = TestStore::local().await;
    another.close().await;
    fs::copy(another.0.folder.database(), store.0.folder.database()).unwrap();
    assert!(Store::open(&store.config).await.err().unwrap().0.contains("not the `netland.db`"));
    assert!(backup_refusal(&store).await.contains("not the `netland.db`"));
}

#[tokio::test]
async fn the_cleanup_removes_abandoned_uploads_and_keeps_live_ones() {
    let store = TestStore::local().await;
    let [abandoned, live] = ["abandoned", "live"].map(|name| store.scratch_dir().join(name));
    fs::File::create(&abandoned).unwrap().set_modified(SystemTime::UNIX_EPOCH).unwrap();
    fs::write(&live, "on its way in").unwrap();
    store.clean_up().await.unwrap();
    assert!(!abandoned.exists() && live.exists());
}

#[tokio::test]
async fn a_start_clears_what_a_crash_left() {
    let mut store = TestStore::local().await;
    let record = store.add_ward().await;
    let litter = [
        blob_folder(&store).join(format!("{}.safetensors", Uuid::new_v4())),
        blob_folder(&store).join(format!("{}.safetensors#1", Uuid::new_v4())),
        store.scratch_dir().join("upload"),
    ];
    litter.iter().for_each(|path| fs::write(path, "half").unwrap());
    store.reopen().await;
    assert!(litter.iter().all(|path| !path.exists()));
    assert!(store.load_network(&record).await.is_ok());
}

#[tokio::test]
async fn a_full_database_refuses_the_new_item_and_leaves_no_blob() {
    let store = TestStore::local().await;
    let map = add_map(&store, store.add_ward().await.id).await;
    store.0.database.write("PRAGMA max_page_count = 1", Vec::new()).await.unwrap();
    let long = "x".repeat(100_000);
    let refused = store.add_network(long.clone(), Planted::ward().network, Report::default()).await;
    assert_eq!(code(refused), FailureCode::DiskFull);
    // The limit is the connection's, so the second refusal shows that the connection was kept.
    for _ in 0..2 {
        assert_eq!(code(store.relabel(map, 0, named(&long), None).await), FailureCode::DiskFull);
    }
    assert_eq!(store.blob_count().await, 2);
    assert!(store.map(map).await.unwrap().labels.is_empty());
    store.delete_map(map, None).await.unwrap();
}

#[tokio::test]
async fn the_reserve_is_spent_on_a_full_disk_and_then_restored() {
    let store = TestStore::local().await;
    let reserve = store.config.data_dir.join("netland.reserve");
    let needs_room = || async { if reserve.exists() { Err(Failure::disk_full()) } else { Ok(()) } };
    assert_eq!(code(needs_room().await), FailureCode::DiskFull);
    store.despite_full_disk(needs_room).await.unwrap();
    store.restore_reserve().await.unwrap();
    assert!(reserve.exists());
}

#[tokio::test]
async fn deleting_gives_the_disk_back() {
    let store = TestStore::local().await;
    let used = || files(&store.config.data_dir).values().map(|file| file.1.len()).sum::<usize>();
    let empty = used();
    let network = store.add_ward().await.id;
    let map = add_map(&store, network).await;
    store.relabel(map, 0, named(&"x".repeat(500_000)), None).await.unwrap();
    assert!(used() > empty + 500_000);
    store.delete_network(network, None).await.unwrap();
    assert!(used() <= empty, "{} bytes, from {empty}", used());
}

#[tokio::test]
async fn nothing_of_a_deleted_network_stays_in_the_folder() {
    let store = TestStore::local().await;
    let mut networks = Vec::new();
    for number in 0..12 {
        let secret = format!("secret-{number:02}");
        let network = store.add_network(secret.clone(), Planted::ward().network, Report::default());
        let network = network.await.unwrap().id;
        let params = FitParams { ignore: vec![secret.clone()], ..FitParams::default() };
        let map =
            finish(&store, &begin(&store, network, Task::Fit { params, from: None }).await, 3)
                .await;
        for length in [300, 10 + 17 * number] {
            store.relabel(map, 0, named(&secret.repeat(length)), None).await.unwrap();
        }
        networks.push((network, secret));
    }
    let is_there = |secret: &str| {
        let files = files(&store.config.data_dir);
        files.values().any(|file| memchr::memmem::find(&file.1, secret.as_bytes()).is_some())
    };
    for (network, secret) in networks {
        assert!(is_there(&secret));
        store.delete_network(network, None).await.unwrap();
        assert!(!is_there(&secret), "{secret}");
    }
}

#[tokio::test]
async fn a_read_only_database_is_not_ready_and_says_why() {
    let store = TestStore::local().await;
    store.0.database.write("PRAGMA query_only = ON", Vec::new()).await.unwrap();
    let upload = store.add_network("new".into(), Planted::ward().network, Report::default()).await;
    for failure in [store.check().await.unwrap_err(), upload.unwrap_err()] {
        assert!(failure.code == FailureCode::Unavailable && failure.detail.contains("read-only"));
    }
}

async fn backup_refusal(store: &TestStore) -> String {
    let (backups, stop) = (tempfile::tempdir().unwrap(), CancellationToken::new());
    let outcome = back_up(&store.config.data_dir, &backups.path().join("backup"), &stop).await;
    assert_eq!(fs::read_dir(&backups).unwrap().count(), 0);
    outcome.unwrap_err().0
}

#[tokio::test]
async fn a_backup_that_would_not_restore_is_not_made() {
    let store = TestStore::local().await;
    let lost = store.add_ward().await;
    let file = blob_folder(&store).join(blobs::file_name(lost.blob));
    let whole = fs::read(&file).unwrap();
    store.damage(&lost).await;
    assert!(backup_refusal(&store).await.contains(&lost.blob.to_string()));
    for length in [whole.len() - 1, 5, 0] {
        fs::write(&file, &whole[..length]).unwrap();
        assert!(backup_refusal(&store).await.contains("checksum"));
    }
    fs::remove_file(&file).unwrap();
    assert!(backup_refusal(&store).await.contains(&lost.blob.to_string()));
    fs::write(&file, whole).unwrap();
    store.0.database.write("DELETE FROM networks", Vec::new()).await.unwrap();
    assert!(backup_refusal(&store).await.contains("lists nothing"));
}

#[tokio::test]
async fn an_interrupted_backup_is_cleared_by_itself_or_by_the_next() {
    let (store, backups) = (TestStore::local().await, tempfile::tempdir().unwrap());
    add_map(&store, store.add_ward().await.id).await;
    let (destination, stop) = (backups.path().join("tuesday"), CancellationToken::new());
    stop.cancel();
    assert!(back_up(&store.config.data_dir, &destination, &stop).await.is_err());
    assert_eq!(fs::read_dir(&backups).unwrap().count(), 0);

    let draft = |day| backups.path().join(format!("{day}.partial-{}", Uuid::new_v4().simple()));
    let [killed, running, users] =
        [draft("sunday"), draft("monday"), backups.path().join("a.partial-b")];
    for folder in [&killed, &running, &users] {
        fs::create_dir_all(folder.join("blobs")).unwrap();
    }
    let lock = fs::File::create(running.join("lock")).unwrap();
    lock.lock().unwrap();
    let done = back_up(&store.config.data_dir, &destination, &CancellationToken::new()).await;
    assert_eq!(done.unwrap(), BackedUp { blobs: 2, unknown: 0 });
    assert!(running.exists() && users.exists());
    assert_eq!(fs::read_dir(&backups).unwrap().count(), 3);
}

#[tokio::test]
async fn a_blob_that_fails_at_its_last_step_leaves_no_draft() {
    let (store, blob) = (TestStore::local().await, Uuid::new_v4());
    let folder = blob_folder(&store);
    fs::create_dir(folder.join(file_name(blob))).unwrap();
    let before = files(&folder);
    for bytes in [1, PART_BYTES + 1] {
        assert!(store.0.blobs.put(blob, vec![0; bytes].into()).await.is_err());
        assert!(files(&folder) == before, "a draft of {bytes} bytes is left");
    }
}
