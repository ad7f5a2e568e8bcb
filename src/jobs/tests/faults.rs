use std::io::ErrorKind;

use futures_util::StreamExt;

use super::*;
use crate::store::{Capacity, Lane};

/// Claims the next fit as a worker would that then dies.
async fn claim_and_die(store: &Store) {
    let capacity = Capacity { free_memory: u64::MAX, total_memory: u64::MAX, most_tries: u32::MAX };
    store.claim(Lane::Fit, capacity, Duration::ZERO).await.unwrap().unwrap();
}

#[tokio::test]
async fn a_job_that_panics_fails_alone() {
    let (_store, network, jobs) = setup(JobsConfig { workers: 2, ..JobsConfig::default() }).await;
    let beside = jobs.submit(network).await;
    let held = jobs.next().await;
    let faulty = jobs.submit(network).await;
    jobs.order(faulty, Order::Panic).await;
    let failure = jobs.end(faulty).await.error.unwrap();
    assert!(failure.code == FailureCode::Internal && !failure.detail.contains("injected"));
    jobs.fit(network).await;
    held.order.send(Order::Proceed).unwrap();
    assert_eq!(jobs.end(beside).await.status, JobStatus::Succeeded);
}

#[tokio::test]
async fn a_stop_ends_waits_and_watches_and_requeues_without_using_a_try() {
    let config = JobsConfig { max_tries: 1, ..JobsConfig::default() };
    let (store, network, jobs) = setup(config.clone()).await;
    let job = jobs.submit(network).await;
    let _never_released = jobs.next().await;
    let mut states = Box::pin(jobs.watch(job));
    states.next().await.unwrap();
    let (waited, rest, ()) = tokio::join!(jobs.end(job), states.count(), jobs.stop());
    assert!(!waited.status.is_final() && rest == 0);
    assert_eq!(jobs.status(job).await, JobStatus::Queued);
    Harness::start(&store, config).await.finish(job).await;
}

#[tokio::test]
async fn the_job_of_a_dead_worker_moves_on() {
    let (store, network, queue) = setup(no_workers()).await;
    let job = queue.submit(network).await;
    let config = JobsConfig { lease: Duration::from_secs(2), ..JobsConfig::default() };
    claim_and_die(&store).await;
    Harness::start(&store, config).await.finish(job).await;
}

#[tokio::test]
async fn a_last_try_runs_alone() {
    let (store, network, queue) = setup(no_workers()).await;
    let suspect = queue.submit(network).await;
    for _ in 0..2 {
        claim_and_die(&store).await;
        store.recover_expired(3).await.unwrap();
    }
    let other = queue.submit(network).await;
    let jobs = Harness::start(&store, JobsConfig { workers: 2, ..JobsConfig::default() }).await;
    jobs.finish(suspect).await;
    jobs.finish(other).await;
    assert!(jobs.end(other).await.started_at > jobs.end(suspect).await.finished_at);
}

#[tokio::test]
async fn a_full_disk_fails_the_job_and_no_later_one() {
    let (store, network, jobs) = setup(JobsConfig::default()).await;
    let map = jobs.fit(network).await;
    store.fail_blob_writes(Some(ErrorKind::StorageFull));
    let zoom = jobs.zoom(map, 0).await;
    jobs.order(zoom, Order::Proceed).await;
    assert_eq!(jobs.end(zoom).await.error.unwrap().code, FailureCode::DiskFull);
    store.fail_blob_writes(None);
    jobs.finish(jobs.zoom(map, 0).await).await;
}

#[tokio::test]
async fn a_result_waits_for_a_blob_store_that_is_away() {
    let (store, network, jobs) = setup(JobsConfig::default()).await;
    store.fail_blob_writes(Some(ErrorKind::TimedOut));
    let job = jobs.submit(network).await;
    jobs.order(job, Order::Proceed).await;
    let storing = jobs.watch(job).any(|state| async move { state.progress.stage == "store" });
    assert!(storing.await);
    store.fail_blob_writes(None);
    assert_eq!(jobs.end(job).await.status, JobStatus::Succeeded);
}

#[tokio::test]
async fn a_damaged_network_fails_its_own_jobs_only() {
    let (mut store, sound, queue) = setup(no_workers()).await;
    let damaged = store.add_ward().await;
    let job = queue.submit(damaged.id).await;
    queue.stop().await;
    store.damage(&damaged).await;
    store.reopen().await;
    let jobs = Harness::start(&store, JobsConfig::default()).await;
    assert_eq!(jobs.end(job).await.error.unwrap().code, FailureCode::Damaged);
    jobs.fit(sound).await;
}
