use futures_util::StreamExt;

use super::*;
use crate::jobs::submit::working_bytes;

#[tokio::test]
async fn a_zoom_passes_a_long_fit_and_its_queue() {
    let (_store, network, jobs) = setup(JobsConfig::default()).await;
    let map = jobs.fit(network).await;
    let (long, behind) = (jobs.submit(network).await, jobs.submit(network).await);
    let _held = jobs.next().await;
    jobs.finish(jobs.zoom(map, 0).await).await;
    assert_eq!(jobs.status(long).await, JobStatus::Running);
    assert_eq!(jobs.status(behind).await, JobStatus::Queued);
}

#[tokio::test]
async fn a_cancel_or_a_delete_on_any_replica_frees_the_worker() {
    let (store, network, jobs) = setup(JobsConfig::default()).await;
    let api = Harness::start(&store.replica().await, no_workers()).await;
    let doomed = store.add_ward().await.id;
    let (first, skipped) = (api.submit(network).await, api.submit(network).await);
    let (second, last) = (api.submit(doomed).await, api.submit(network).await);

    jobs.order(first, Order::Spin).await;
    api.cancel(skipped).await.unwrap();
    assert_eq!(api.cancel(first).await.unwrap().status, JobStatus::Canceled);
    jobs.order(second, Order::Spin).await;
    assert_eq!(api.delete_network(doomed, None).await.unwrap().jobs, [second]);
    jobs.order(last, Order::Proceed).await;

    assert_eq!(api.end(last).await.status, JobStatus::Succeeded);
    assert_eq!(store.maps(None, ALL).await.unwrap().total, 1);
}

async fn memory_of_a_fit(store: &TestStore) -> u64 {
    let ward = store.add_ward().await;
    working_bytes(&ward, 3)
}

#[tokio::test]
async fn a_job_waits_for_memory() {
    let store = TestStore::new().await;
    let (network, needed) = (store.add_ward().await.id, memory_of_a_fit(&store).await);
    let config = JobsConfig { workers: 3, memory_bytes: Some(needed * 5 / 2), ..no_workers() };
    let queue = Harness::start(&store, no_workers()).await;
    let ids =
        [queue.submit(network).await, queue.submit(network).await, queue.submit(network).await];
    let jobs = Harness::start(&store, config).await;
    let (freed, _held) = (jobs.next().await, jobs.next().await);
    freed.order.send(Order::Proceed).unwrap();
    let freed = jobs.end(freed.job).await;
    jobs.finish(ids[2]).await;
    assert!(jobs.end(ids[2]).await.started_at > freed.finished_at);
}

#[tokio::test]
async fn a_job_that_can_never_fit_is_refused_with_the_numbers() {
    let (store, network, queue) = setup(no_workers()).await;
    let queued = queue.submit(network).await;
    let needed = memory_of_a_fit(&store).await;
    let config = JobsConfig { memory_bytes: Some(needed - 1), ..JobsConfig::default() };
    let jobs = Harness::start(&store, config).await;
    let refusal = jobs.submit_fit(network, three_landmarks(), None).await.unwrap_err();
    assert_eq!(refusal.code, FailureCode::OutOfMemory);
    assert!(refusal.detail.contains(&format!("{:.1} MiB", needed as f64 / 1_048_576.0)));
    assert_eq!(jobs.end(queued).await.error, Some(refusal));
}

#[tokio::test]
async fn a_watch_gives_each_state_and_ends_with_the_job() {
    let (_store, network, jobs) = setup(JobsConfig::default()).await;
    let (first, job) = (jobs.submit(network).await, jobs.submit(network).await);
    let mut states = Box::pin(jobs.watch(job));
    assert_eq!(states.next().await.unwrap().status, JobStatus::Queued);
    jobs.finish(first).await;
    let paused = jobs.next().await;
    assert_eq!(states.next().await.unwrap().status, JobStatus::Running);
    paused.order.send(Order::Proceed).unwrap();
    let rest: Vec<Job> = states.collect().await;
    assert!(rest.is_sorted_by_key(|job| job.progress.fraction));
    let last = rest.last().unwrap();
    assert_eq!((last.status, last.progress.fraction), (JobStatus::Succeeded, 1.0));
}

#[tokio::test]
async fn a_lease_is_renewed_for_as_long_as_the_job_runs() {
    let lease = Duration::from_secs(2);
    let config = JobsConfig { lease, max_tries: 1, ..JobsConfig::default() };
    let (_store, network, jobs) = setup(config).await;
    let job = jobs.submit(network).await;
    let _held = jobs.next().await;
    assert_eq!(jobs.wait(job, 2 * lease).await.unwrap().status, JobStatus::Running);
}
