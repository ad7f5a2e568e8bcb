//! What only SQLite and a folder can show.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::time::SystemTime;

use super::*;
use crate::import::Report;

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
    fs::read_dir(store.0.folder.blobs()).unwrap().next().unwrap().unwrap().path()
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
    fs::remove_dir_all(store.0.folder.blobs()).unwrap();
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
}

#[tokio::test]
async fn the_sweep_removes_abandoned_uploads_and_keeps_live_ones() {
    let store = TestStore::local().await;
    let [abandoned, live] = ["abandoned", "live"].map(|name| store.scratch_dir().join(name));
    fs::File::create(&abandoned).unwrap().set_modified(SystemTime::UNIX_EPOCH).unwrap();
    fs::write(&live, "on its way in").unwrap();
    store.sweep().await.unwrap();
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
        assert_eq!(code(store.relabel(map, 0, named(&long)).await), FailureCode::DiskFull);
    }
    assert_eq!(store.blob_count().await, 2);
    assert!(store.map(map).await.unwrap().labels.is_empty());
    store.delete_map(map).await.unwrap();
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
    store.relabel(map, 0, named(&"x".repeat(500_000))).await.unwrap();
    assert!(used() > empty + 500_000);
    store.delete_network(network).await.unwrap();
    assert!(used() <= empty, "{} bytes, from {empty}", used());
}

#[tokio::test]
async fn a_backup_that_would_lack_a_blob_is_not_made() {
    let (store, backups) = (TestStore::local().await, tempfile::tempdir().unwrap());
    let (lost, destination) = (store.add_ward().await, backups.path().join("backup"));
    add_map(&store, store.add_ward().await.id).await;
    store.0.blobs.delete(&[lost.blob]).await;
    let OpenError(refusal) = back_up(&store.config.data_dir, &destination).await.unwrap_err();
    assert!(refusal.contains(&lost.blob.to_string()), "{refusal}");
    assert_eq!(fs::read_dir(&backups).unwrap().count(), 0);
    store.delete_network(lost.id).await.unwrap();
    assert_eq!(back_up(&store.config.data_dir, &destination).await.unwrap(), 2);
}
