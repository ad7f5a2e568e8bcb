use super::*;

async fn name_of(store: &Store, map: Uuid, landmark: usize) -> Option<String> {
    store.map(map).await.unwrap().labels.get(&landmark).and_then(|label| label.name.clone())
}

#[tokio::test]
async fn lists_are_newest_first_and_paged() {
    let store = TestStore::new().await;
    let (old, new) = (store.add_ward().await.id, store.add_ward().await.id);
    let maps = [add_map(&store, old).await, add_map(&store, new).await, add_map(&store, old).await];
    let second = store.networks(Page { limit: 1, offset: 1 }).await.unwrap();
    assert_eq!((second.total, second.items.len(), second.items[0].id), (2, 1, old));
    for (network, expected) in [(None, &[2, 1, 0][..]), (Some(old), &[2, 0])] {
        let listing = store.maps(network, ALL).await.unwrap();
        let ids: Vec<_> = listing.items.iter().map(|map| map.id).collect();
        assert_eq!(ids, expected.iter().map(|&index| maps[index]).collect::<Vec<_>>());
        assert_eq!(listing.total, expected.len());
    }
    let beyond = store.jobs(Page { limit: usize::MAX, offset: usize::MAX }).await.unwrap();
    assert_eq!((beyond.total, beyond.items.len()), (3, 0));
}

#[tokio::test]
async fn a_rename_reaches_every_map_that_has_the_landmark_undivided() {
    let store = TestStore::new().await;
    let other = store.replica().await;
    let root = add_map(&store, store.add_ward().await.id).await;
    let (kept, split) = (add_zoom(&store, root, 1).await, add_zoom(&store, root, 0).await);
    let (below_kept, below_split) =
        (add_zoom(&store, kept, 2).await, add_zoom(&store, split, 2).await);
    let versions = async || [kept, split].map(|map| other.map(map));
    let before = futures_util::future::try_join_all(versions().await).await.unwrap();

    let name = "Nurses'); DROP TABLE maps; --\0{now}";
    store.relabel(root, 0, named(name), None).await.unwrap();
    for (map, reached) in
        [(root, true), (kept, true), (below_kept, true), (split, false), (below_split, false)]
    {
        assert_eq!(name_of(&other, map, 0).await.as_deref(), reached.then_some(name));
    }
    let after = futures_util::future::try_join_all(versions().await).await.unwrap();
    assert_ne!(before[0].version, after[0].version);
    assert_eq!(before[1].version, after[1].version);

    store.relabel(kept, 2, named("Patients"), None).await.unwrap();
    for map in [root, split] {
        assert_eq!(name_of(&other, map, 2).await.unwrap(), "Patients");
    }
    assert_eq!(name_of(&other, below_split, 2).await, None);
    store.relabel(below_kept, 3, named("Made by the zoom"), None).await.unwrap();
    assert!(name_of(&other, kept, 3).await.is_some() && name_of(&other, split, 3).await.is_none());
    store.relabel(kept, 1, named("Half of it"), None).await.unwrap();
    assert_eq!(name_of(&other, root, 1).await, None);
    assert_eq!(code(store.relabel(root, 3, named("None"), None).await), FailureCode::NotFound);
}

#[tokio::test]
async fn a_name_and_a_note_change_apart() {
    let store = TestStore::new().await;
    let map = add_map(&store, store.add_ward().await.id).await;
    store.relabel(map, 1, named("Doctors"), None).await.unwrap();
    let note = |note| LabelChange { name: None, note: Some(note) };
    let noted = store.relabel(map, 1, note(Some("On call".into())), None).await.unwrap();
    let both =
        Label { name: Some("Doctors".into()), note: Some("On call".into()), authors: Vec::new() };
    assert_eq!(noted.labels[&1], both);
    let cleared = store.relabel(map, 1, LabelChange { name: Some(None), ..note(None) }, None).await;
    assert!(cleared.unwrap().labels.is_empty());
}

#[tokio::test]
async fn zooms_and_warm_starts_inherit_names_given_while_they_ran() {
    let store = TestStore::new().await;
    let (network, next) = (store.add_ward().await.id, store.add_ward().await.id);
    let root = add_map(&store, network).await;
    let zoom = begin(&store, network, zoom_task(root, 0)).await;
    let warm = Task::Fit { params: FitParams::default(), from: Some(root) };
    let warm = begin(&store, next, warm).await;
    store.relabel(root, 0, named("Nurses"), None).await.unwrap();
    store.relabel(root, 1, named("Doctors"), None).await.unwrap();
    let (zoom, warm) = (finish(&store, &zoom, 4).await, finish(&store, &warm, 3).await);
    assert_eq!(name_of(&store, zoom, 0).await, None);
    assert_eq!(name_of(&store, zoom, 1).await.unwrap(), "Doctors");

    store.delete_network(network, None).await.unwrap();
    assert_eq!(name_of(&store, warm, 0).await.unwrap(), "Nurses");
    assert_eq!(store.map(warm).await.unwrap().from, Some(root));
}

#[tokio::test]
async fn the_lineage_is_the_whole_tree_from_its_root() {
    let store = TestStore::new().await;
    let network = store.add_ward().await.id;
    let root = add_map(&store, network).await;
    let child = add_zoom(&store, root, 1).await;
    let grandchild = add_zoom(&store, child, 3).await;
    let sibling = add_zoom(&store, root, 2).await;
    add_map(&store, network).await;
    let tree = store.lineage(grandchild).await.unwrap();
    let ids: Vec<_> = tree.iter().map(|map| map.id).collect();
    assert_eq!(ids, [root, child, sibling, grandchild]);
    let zoom = Parent { map: child, landmark: 3, children: vec![3, 4], beta: None };
    assert_eq!(tree[3].parent, Some(zoom));
    assert_eq!(code(store.lineage(network).await), FailureCode::NotFound);
}

#[tokio::test]
async fn deleting_a_map_takes_its_zooms_and_their_jobs() {
    let store = TestStore::new().await;
    let other = store.replica().await;
    let network = store.add_ward().await.id;
    let root = add_map(&store, network).await;
    let (child, sibling) = (add_zoom(&store, root, 0).await, add_zoom(&store, root, 1).await);
    let grandchild = add_zoom(&store, child, 0).await;
    let running = begin(&store, network, zoom_task(grandchild, 0)).await;
    let first_version = other.open_map(child).await.unwrap().record.version.clone();

    let deleted = store.delete_map(child, None).await.unwrap();
    assert_eq!((deleted.maps, deleted.jobs), (vec![child, grandchild], vec![running.job]));
    assert!(!store.finish_with_map(&running, &new_map(6)).await.unwrap());
    assert_eq!(code(other.open_map(child).await), FailureCode::NotFound);
    assert!(other.open_map(sibling).await.is_ok());
    assert_eq!(store.blob_count().await, 3);

    assert_eq!(add_zoom(&store, root, 0).await, child);
    assert_ne!(other.open_map(child).await.unwrap().record.version, first_version);
}

#[tokio::test]
async fn deleting_a_network_frees_all_that_it_held() {
    let store = TestStore::new().await;
    let record = store.add_ward().await;
    let map = add_map(&store, record.id).await;
    let running = begin(&store, record.id, fit_task()).await;
    let queued = enqueue(&store, record.id, zoom_task(map, 0)).await;
    assert!(store.network(record.id).await.is_ok() && store.cache_usage().bytes > 0);

    let deleted = store.delete_network(record.id, None).await.unwrap();
    assert_eq!((deleted.maps, deleted.jobs.len()), (vec![map], 2));
    assert!(!store.finish_with_map(&running, &new_map(3)).await.unwrap());
    assert_eq!(store.job(queued.id).await.unwrap().status, JobStatus::Canceled);
    assert_eq!((store.blob_count().await, store.cache_usage().bytes), (0, 0));
    assert_eq!(code(store.network(record.id).await), FailureCode::NotFound);
    assert_eq!(code(store.load_network(&record).await), FailureCode::NotFound);
    assert_eq!(code(store.delete_network(record.id, None).await), FailureCode::NotFound);
}

#[tokio::test]
async fn a_name_that_only_a_zoom_has_is_not_overwritten_from_above() {
    let mut store = TestStore::new().await;
    let root = add_map(&store, store.add_ward().await.id).await;
    let child = add_zoom(&store, root, 0).await;
    let as_in_format_1 = r#"UPDATE maps SET labels = '{"1":{"name":"Own"}}' WHERE id <> root"#;
    store.0.database.write(as_in_format_1, Vec::new()).await.unwrap();
    store.reopen().await;
    store.relabel(root, 1, named("Above"), None).await.unwrap();
    assert_eq!(name_of(&store, child, 1).await.unwrap(), "Own");
    store.relabel(child, 1, named("Asked"), None).await.unwrap();
    assert_eq!(name_of(&store, child, 1).await.unwrap(), "Asked");
}

#[tokio::test]
async fn of_changes_from_one_version_only_one_is_made() {
    let store = TestStore::new().await;
    let network = store.add_ward().await;
    let map = add_map(&store, network.id).await;
    let seen = Some(store.map(map).await.unwrap().version.clone());
    let rename = |name| store.relabel(map, 0, named(name), seen.clone());
    let outcomes = futures_util::future::join_all(["a", "b", "c"].map(rename)).await;
    assert_eq!(outcomes.iter().flatten().count(), 1);
    assert_eq!(code(store.delete_map(map, seen).await), FailureCode::PreconditionFailed);
    store.rename_network(network.id, "new".into(), Some(network.version())).await.unwrap();
    let stale = store.delete_network(network.id, Some(network.version())).await;
    assert_eq!(code(stale), FailureCode::PreconditionFailed);
}

#[tokio::test]
async fn jobs_forget_what_they_quoted_of_a_deleted_network() {
    let store = TestStore::new().await;
    let mut jobs = Vec::new();
    for network in [store.add_ward().await.id, store.add_ward().await.id] {
        let params = FitParams { ignore: vec!["diagnosis".into()], ..FitParams::default() };
        let claim = begin(&store, network, Task::Fit { params, from: None }).await;
        let failure = Failure::new(FailureCode::InvalidParameter, "No diagnosis, sorry.");
        store.finish_with_failure(&claim, &failure).await.unwrap();
        jobs.push(store.job(claim.job).await.unwrap());
    }
    store.delete_network(jobs[0].network, None).await.unwrap();
    let quoting = "SELECT id FROM jobs WHERE task LIKE '%diagnosis%' OR error LIKE '%diagnosis%'";
    let quoting = store.0.database.read(quoting, Vec::new()).await.unwrap();
    assert_eq!(row::ids(&quoting, "id").unwrap(), [jobs[1].id]);
    let forgetful = store.job(jobs[0].id).await.unwrap();
    assert_eq!(forgetful.error.as_ref().unwrap().code, FailureCode::InvalidParameter);
    assert_eq!(Job { error: jobs[0].error.clone(), ..forgetful }, jobs[0]);
    assert_eq!(store.job(jobs[1].id).await.unwrap(), jobs[1]);
}
