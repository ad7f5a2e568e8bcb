//! These run on both back ends: see [`super::testing`]. They store planted maps, and fit nothing.

mod durability;
mod folder;
mod maps;
mod queue;

use std::time::Duration;

use netland_engine::map::fixtures::Planted;
use netland_engine::model::{FitParams, ZoomParams};
use uuid::Uuid;

use super::testing::{ALL, TestStore};
use super::*;

const LIMITS: QueueLimits = QueueLimits { queued: 100, zooms: 100, share_zooms: 100 };
const ROOMY: Capacity = Capacity { free_memory: 100, total_memory: 100, most_tries: 100 };
const LEASE: Duration = Duration::from_secs(600);

fn planted_map(roles: usize) -> StoredMap {
    let planted = Planted::new((0..24).map(|node| node % roles).collect(), false, |_, _| 0.3);
    StoredMap { summary: planted.summary(), fitted: planted.fitted, moves: None }
}

fn new_map(roles: usize) -> NewMap {
    NewMap::encode(planted_map(roles)).unwrap()
}

fn fit_task() -> Task {
    Task::Fit { params: FitParams::default(), from: None }
}

fn zoom_task(parent: Uuid, landmark: usize) -> Task {
    Task::Zoom { parent, params: ZoomParams { landmark, into: 2, beta: None } }
}

fn named(name: &str) -> LabelChange {
    LabelChange { name: Some(Some(name.into())), note: None }
}

#[track_caller]
fn code<T>(outcome: Result<T>) -> FailureCode {
    outcome.err().expect("it should fail").code
}

async fn enqueue(store: &Store, network: Uuid, task: Task) -> Job {
    match store.enqueue(&NewJob { network, task, memory: 10 }, LIMITS).await.unwrap() {
        Submitted::Pending(job) => job,
        Submitted::Ready(map) => panic!("{} exists", map.id),
    }
}

/// Queues a task, and claims it.
async fn begin(store: &Store, network: Uuid, task: Task) -> Claim {
    let lane = task.lane();
    let job = enqueue(store, network, task).await;
    let claim = store.claim(lane, ROOMY, LEASE).await.unwrap().unwrap();
    assert_eq!(claim.job, job.id);
    claim
}

async fn finish(store: &Store, claim: &Claim, roles: usize) -> Uuid {
    assert!(store.finish_with_map(claim, &new_map(roles)).await.unwrap());
    store.job(claim.job).await.unwrap().map.unwrap()
}

async fn add_map(store: &Store, network: Uuid) -> Uuid {
    finish(store, &begin(store, network, fit_task()).await, 3).await
}

async fn add_zoom(store: &Store, parent: Uuid, landmark: usize) -> Uuid {
    let record = store.map(parent).await.unwrap();
    let claim = begin(store, record.network, zoom_task(parent, landmark)).await;
    finish(store, &claim, record.landmarks + 1).await
}
