use std::collections::HashSet;

use futures_util::future::join_all;

use super::*;

#[tokio::test]
async fn each_job_is_claimed_once() {
    let store = TestStore::new().await;
    let network = store.add_ward().await.id;
    let jobs = join_all((0..12).map(|_| enqueue(&store, network, fit_task()))).await;
    let replicas = [store.clone(), store.replica().await];
    let claims = join_all((0..16).map(|turn| replicas[turn % 2].claim(Lane::Fit, ROOMY, LEASE)));
    let claimed: Vec<_> = claims.await.into_iter().filter_map(Result::unwrap).collect();
    assert_eq!(claimed.len(), 12);
    let claimed: HashSet<_> = claimed.iter().map(|claim| claim.job).collect();
    assert_eq!(claimed, jobs.iter().map(|job| job.id).collect());
}

#[tokio::test]
async fn a_worker_that_wakes_after_its_lease_changes_nothing() {
    let store = TestStore::new().await;
    let network = store.add_ward().await.id;
    let late = begin(&store, network, fit_task()).await;
    assert!(store.recover_expired(3).await.unwrap().is_empty());
    let at = JobProgress { stage: "refine".into(), fraction: 0.5 };
    assert!(store.renew(&late, Duration::ZERO, at.clone()).await.unwrap());
    assert_eq!(store.job(late.job).await.unwrap().progress, at);
    assert_eq!(store.recover_expired(3).await.unwrap(), [late.job]);
    let heir = store.claim(Lane::Fit, ROOMY, LEASE).await.unwrap().unwrap();

    let wake = async || {
        let failure = Failure::new(FailureCode::Internal, "late");
        store.release(&late).await.unwrap();
        assert!(!store.holds(&late).await.unwrap());
        assert!(!store.renew(&late, LEASE, at.clone()).await.unwrap());
        assert!(!store.finish_with_failure(&late, &failure).await.unwrap());
        assert!(!store.finish_with_map(&late, &new_map(2)).await.unwrap());
    };
    wake().await;
    let map = finish(&store, &heir, 3).await;
    wake().await;
    assert_eq!(store.open_map(map).await.unwrap().stored.fitted.theta.roles(), 3);
    assert_eq!((store.maps(None, ALL).await.unwrap().total, store.blob_count().await), (1, 2));
}

#[tokio::test]
async fn repeating_a_commit_whose_answer_was_lost_keeps_the_map() {
    let mut store = TestStore::new().await;
    let claim = begin(&store, store.add_ward().await.id, fit_task()).await;
    let map = new_map(3);
    assert!(store.finish_with_map(&claim, &map).await.unwrap());
    assert!(!store.finish_with_map(&claim, &map).await.unwrap());
    store.reopen().await;
    assert!(store.open_map(claim.target).await.is_ok());
}

#[tokio::test]
async fn crashes_count_as_tries_and_graceful_stops_do_not() {
    let store = TestStore::new().await;
    let job = enqueue(&store, store.add_ward().await.id, fit_task()).await.id;
    let claim = async || store.claim(Lane::Fit, ROOMY, LEASE).await.unwrap().unwrap();
    for _ in 0..3 {
        store.release(&claim().await).await.unwrap();
    }
    for status in [JobStatus::Queued, JobStatus::Failed] {
        claim().await;
        store.recover_all(2).await.unwrap();
        assert_eq!(store.job(job).await.unwrap().status, status);
    }
    let failure = store.job(job).await.unwrap().error.unwrap();
    assert!(failure.code == FailureCode::GaveUp && failure.detail.contains("2 time"), "{failure}");
}

#[tokio::test]
async fn a_fit_that_lacks_memory_keeps_its_place_and_a_zoom_is_passed_over() {
    let store = TestStore::new().await;
    let network = store.add_ward().await.id;
    let map = add_map(&store, network).await;
    for (task, memory) in
        [(fit_task(), 60), (fit_task(), 10), (zoom_task(map, 0), 60), (zoom_task(map, 1), 10)]
    {
        store.enqueue(&NewJob { network, task, memory }, LIMITS).await.unwrap();
    }
    let claimed = async |lane, free_memory, total_memory| {
        let capacity = Capacity { free_memory, total_memory, ..ROOMY };
        store.claim(lane, capacity, LEASE).await.unwrap().map(|claim| claim.memory)
    };
    assert_eq!(claimed(Lane::Fit, 50, 100).await, None);
    assert_eq!(claimed(Lane::Zoom, 50, 100).await, Some(10));
    assert_eq!(claimed(Lane::Zoom, 50, 100).await, None);
    assert_eq!(claimed(Lane::Fit, 60, 100).await, Some(60));
    assert_eq!(claimed(Lane::Zoom, 50, 50).await, Some(60), "it can never fit, so it must fail");
}

#[tokio::test]
async fn requests_for_one_zoom_share_a_job_until_it_ends() {
    let store = TestStore::new().await;
    let network = store.add_ward().await.id;
    let map = add_map(&store, network).await;
    let replicas = [store.clone(), store.replica().await];
    let ask = |turn: usize| enqueue(&replicas[turn % 2], network, zoom_task(map, 0));
    let jobs = join_all((0..8).map(ask)).await;
    assert!(jobs.iter().all(|job| job.id == jobs[0].id));

    store.cancel_job(jobs[0].id).await.unwrap();
    let child = add_zoom(&store, map, 0).await;
    let again =
        store.enqueue(&NewJob { network, task: zoom_task(map, 0), memory: 1 }, LIMITS).await;
    assert!(matches!(again, Ok(Submitted::Ready(record)) if record.id == child));
}

#[test]
fn a_zoom_id_follows_from_its_parameters() {
    let id = |landmark, into, beta| {
        Task::Zoom { parent: Uuid::nil(), params: ZoomParams { landmark, into, beta } }.target()
    };
    // From Python: uuid.uuid5(uuid.UUID(int=0), "1/2/hold").
    assert_eq!(id(1, 2, None).to_string(), "75aace0a-b2eb-5c84-bcef-1073e230e62a");
    assert_eq!(id(1, 2, Some(0.0)), id(1, 2, Some(-0.0)));
    let ids = [id(1, 2, None), id(2, 2, None), id(1, 3, None), id(1, 2, Some(0.0))];
    assert_eq!(HashSet::from(ids).len(), 4);
}

#[tokio::test]
async fn the_queue_and_the_zooms_of_a_map_are_bounded() {
    let store = TestStore::new().await;
    let network = store.add_ward().await.id;
    let root = add_map(&store, network).await;
    let child = add_zoom(&store, root, 0).await;
    let submit = async |task| {
        store
            .enqueue(
                &NewJob { network, task, memory: 1 },
                QueueLimits { queued: 2, zooms: 2, share_zooms: 2 },
            )
            .await
    };
    assert!(submit(fit_task()).await.is_ok() && submit(fit_task()).await.is_ok());
    assert_eq!(code(submit(fit_task()).await), FailureCode::QueueFull);

    assert!(submit(zoom_task(child, 0)).await.is_ok(), "zooms have their own queue");
    assert_eq!(code(submit(zoom_task(root, 1)).await), FailureCode::TooManyZooms);
    assert!(submit(zoom_task(root, 0)).await.is_ok(), "a stored zoom costs nothing");
    store.delete_map(child, None).await.unwrap();
    assert!(submit(zoom_task(root, 1)).await.is_ok());
}

#[tokio::test]
async fn only_the_oldest_finished_jobs_are_forgotten() {
    let store = TestStore::new().await;
    let network = store.add_ward().await.id;
    let old = begin(&store, network, fit_task()).await;
    let map = finish(&store, &old, 3).await;
    assert_eq!(store.cancel_job(old.job).await.unwrap().status, JobStatus::Succeeded);
    let queued = enqueue(&store, network, fit_task()).await.id;
    let recent = enqueue(&store, network, fit_task()).await.id;
    store.cancel_job(recent).await.unwrap();
    store.forget_old_jobs(1).await.unwrap();
    let left: Vec<_> = store.jobs(ALL).await.unwrap().items.iter().map(|job| job.id).collect();
    assert_eq!(left, [recent, queued]);
    assert!(store.map(map).await.is_ok());
}
