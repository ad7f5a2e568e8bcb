use std::io::ErrorKind;

use bytes::Bytes;
use chrono::{DateTime, Days, Utc};
use futures_util::future::join_all;
use netland_engine::map::Move;
use netland_import::Report;
use object_store::PutPayload;

use super::*;
use crate::store::testing::fresh_config;
use crate::store::transfer::PART_BYTES;

#[tokio::test]
async fn everything_comes_back_after_a_restart() {
    let mut store = TestStore::new().await;
    let ward = Planted::ward();
    let name = "ward\0 '$1' {lock}";
    let added = store.add_network(name.into(), ward.network.clone(), Report::default()).await;
    let added = added.unwrap();
    let moved = vec![Move { node: 7, from: Some(2), to: None }];
    let moves = Some(Moves { matched: 9, moved, earlier_names: vec!["Nurses".into()] });
    let map = StoredMap { summary: ward.summary(), fitted: ward.fitted, moves };
    let claim = begin(&store, added.id, fit_task()).await;
    store.finish_with_map(&claim, &NewMap::encode(map.clone()).unwrap()).await.unwrap();
    let record = store.relabel(claim.target, 0, named("Nurses"), None).await.unwrap();

    store.reopen().await;
    let open = store.open_map(claim.target).await.unwrap();
    assert_eq!(format!("{:?}", open.network_record), format!("{added:?}"));
    assert_eq!(format!("{:?}", open.stored), format!("{map:?}"));
    assert_eq!((&open.record, &open.network.graph), (&record, &ward.network.graph));
    assert_eq!(store.add_ward().await.content_hash, added.content_hash);
}

#[tokio::test]
async fn a_blob_of_several_parts_comes_back() {
    let store = TestStore::new().await;
    let mut bytes = vec![0; 2 * PART_BYTES + 12_345];
    blake3::Hasher::new().finalize_xof().fill(&mut bytes);
    let bytes = Bytes::from(bytes);
    let content: PutPayload = [bytes.slice(..100), bytes.slice(100..)].into_iter().collect();
    let blob = Uuid::new_v4();
    store.0.blobs.put(blob, content).await.unwrap();
    assert!(store.0.blobs.get(blob).await.unwrap() == Some(bytes));
}

#[tokio::test]
async fn a_damaged_or_missing_blob_harms_only_its_item() {
    let mut store = TestStore::new().await;
    let [damaged, missing, sound] =
        [store.add_ward().await, store.add_ward().await, store.add_ward().await];
    store.damage(&damaged).await;
    store.0.blobs.delete(&[missing.blob]).await;
    store.reopen().await;
    for (record, reason) in [(&damaged, "checksum"), (&missing, "missing")] {
        let Failure { code, detail } = store.load_network(record).await.unwrap_err();
        assert_eq!(code, FailureCode::Damaged);
        assert!(detail.contains(reason) && detail.contains(&record.id.to_string()), "{detail}");
        store.delete_network(record.id, None).await.unwrap();
    }
    assert!(store.load_network(&sound).await.is_ok() && store.check().await.is_ok());
}

#[tokio::test]
async fn a_full_disk_refuses_the_new_item_and_keeps_the_old() {
    let store = TestStore::new().await;
    let old = store.add_ward().await;
    store.fail_blob_writes(Some(ErrorKind::StorageFull));
    let refused = store.add_network("new".into(), Planted::ward().network, Report::default()).await;
    assert_eq!(code(refused), FailureCode::DiskFull);
    assert_eq!(store.networks(ALL).await.unwrap().items[0].id, old.id);
    store.fail_blob_writes(None);
    store.add_ward().await;
    assert_eq!(store.networks(ALL).await.unwrap().total, 2);
}

#[tokio::test]
async fn the_cleanup_takes_only_old_blobs_that_nothing_owns() {
    let store = TestStore::new().await;
    add_map(&store, store.add_ward().await.id).await;
    store.0.blobs.put(Uuid::new_v4(), "orphan".into()).await.unwrap();
    store.clean_up().await.unwrap();
    assert_eq!(store.blob_count().await, 3);
    store.set_aside_unowned(DateTime::<Utc>::MAX_UTC).await.unwrap();
    assert_eq!(store.blob_count().await, 2);
    let day = store.0.blobs.list_aside().await.unwrap()[0].day;
    for (days, kept) in [(30, 1), (31, 0)] {
        store.erase_set_aside(day + Days::new(days)).await.unwrap();
        assert_eq!(store.0.blobs.list_aside().await.unwrap().len(), kept);
    }
    assert!(store.check().await.is_ok());
}

#[tokio::test]
async fn lost_rows_are_made_again_from_their_blobs() {
    let mut store = TestStore::new().await;
    let (network, damaged) = (store.add_ward().await, store.add_ward().await);
    let root = add_map(&store, network.id).await;
    let child = add_zoom(&store, root, 0).await;
    store.relabel(root, 2, named("Nurses"), None).await.unwrap();
    let leaf = add_zoom(&store, child, 1).await;
    let places = |tree: Vec<MapRecord>| -> Vec<_> {
        tree.into_iter().map(|map| (map.id, map.network, map.parent, map.version)).collect()
    };
    let tree = places(store.lineage(root).await.unwrap());
    store.damage(&damaged).await;
    for loss in ["DELETE FROM maps", "DELETE FROM networks"] {
        store.0.database.write(loss, Vec::new()).await.unwrap();
    }
    store.set_aside_unowned(DateTime::<Utc>::MAX_UTC).await.unwrap();
    store.reopen().await;
    assert_eq!(store.blob_count().await, 0);

    assert_eq!(store.recover_blobs().await.unwrap(), Recovered { networks: 1, maps: 3, left: 1 });
    assert_eq!(places(store.lineage(root).await.unwrap()), tree);
    assert_eq!(
        store.open_map(leaf).await.unwrap().network_record.content_hash,
        network.content_hash
    );
    assert_eq!(store.recover_blobs().await.unwrap(), Recovered { left: 1, ..Recovered::default() });
}

#[tokio::test]
async fn a_delete_that_a_crash_cut_off_is_finished_and_not_undone() {
    let store = TestStore::new().await;
    store.add_ward().await;
    for step in [
        "INSERT INTO deleted_blobs SELECT blob_id FROM networks",
        "INSERT INTO deleted_blobs SELECT ledger_blob FROM networks",
        "DELETE FROM networks",
    ] {
        store.0.database.write(step, Vec::new()).await.unwrap();
    }
    store.set_aside_unowned(DateTime::<Utc>::MAX_UTC).await.unwrap();
    assert_eq!((store.blob_count().await, store.0.blobs.list_aside().await.unwrap()), (0, vec![]));
    let listed = store.0.database.read("SELECT * FROM deleted_blobs", Vec::new()).await;
    assert!(listed.unwrap().is_empty());
}

#[tokio::test]
async fn the_cache_keeps_to_its_limit_and_holds_the_newest() {
    let mut store = TestStore::new().await;
    let size = store.add_ward().await.memory_bytes;
    store.config.cache_bytes = Some(size * 5 / 2);
    store.reopen().await;
    let records = [store.add_ward().await, store.add_ward().await, store.add_ward().await];
    assert!((2 * size..=size * 5 / 2).contains(&store.cache_usage().bytes));
    store.load_network(&records[2]).await.unwrap();
    assert_eq!((store.cache_usage().hits, store.cache_usage().misses), (1, 0));
    let loads = join_all((0..4).map(|_| store.load_network(&records[0]))).await;
    let loads: Vec<_> = loads.into_iter().map(Result::unwrap).collect();
    assert!(store.cache_usage().misses > 0);
    assert!(loads.iter().all(|network| Arc::ptr_eq(network, &loads[0])));
}

#[tokio::test]
async fn replicas_that_start_together_share_one_store() {
    let folder = tempfile::tempdir().unwrap();
    let config = fresh_config(&folder).await;
    let opened = join_all((0..4).map(|_| Store::open(&config))).await;
    let stores: Vec<_> = opened.into_iter().filter_map(Result::ok).collect();
    assert_eq!(stores.len(), if config.database_url.is_some() { 4 } else { 1 });
    let added = stores[0].add_network("a".into(), Planted::ward().network, Report::default()).await;
    let added = added.unwrap();
    for store in &stores {
        store.load_network(&store.network(added.id).await.unwrap()).await.unwrap();
    }
}

#[tokio::test]
async fn a_database_in_a_newer_format_is_refused() {
    let store = TestStore::new().await;
    store.0.database.write("UPDATE store SET format = 99", Vec::new()).await.unwrap();
    store.close().await;
    let OpenError(refusal) = Store::open(&store.config).await.err().unwrap();
    assert!(refusal.contains("format 99"), "{refusal}");
}

#[tokio::test]
async fn a_copy_keeps_every_id_and_can_be_repeated() {
    let (source, target) = (TestStore::local().await, TestStore::new().await);
    let (network, damaged) = (source.add_ward().await.id, source.add_ward().await);
    source.damage(&damaged).await;
    let root = add_map(&source, network).await;
    let child = add_zoom(&source, root, 0).await;
    source.relabel(root, 1, named("Doctors"), None).await.unwrap();
    let running = begin(&source, network, fit_task()).await.job;

    let copied = source.copy_to(&target).await.unwrap();
    assert_eq!((copied.networks, copied.maps, copied.jobs), (2, 2, 3));
    assert_eq!(copied.damaged, [damaged.id]);
    assert_eq!(target.lineage(root).await.unwrap(), source.lineage(root).await.unwrap());
    assert_eq!(target.jobs(ALL).await.unwrap().items, source.jobs(ALL).await.unwrap().items);
    assert_eq!(target.open_map(child).await.unwrap().stored.fitted, planted_map(4).fitted);
    assert_eq!(target.recover_expired(3).await.unwrap(), [running]);
    assert_eq!(source.copy_to(&target).await.unwrap(), Default::default());
}
