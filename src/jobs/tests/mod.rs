//! A breakpoint before each computation lets these tests decide when, and whether, a job goes on.

mod faults;
mod results;
mod scheduling;

use std::ops::Deref;
use std::sync::mpsc as blocking;
use std::time::Duration;

use netland_engine::fit::Progress;
use netland_engine::model::{FitParams, LandmarkCount, ZoomParams};
use tokio::sync::{Mutex, mpsc};
use uuid::Uuid;

use super::{Jobs, JobsConfig, Zoom};
use crate::store::testing::{ALL, TestStore};
use crate::store::{FailureCode, Job, JobStatus, Store};

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(120);

enum Order {
    Proceed,
    Panic,
    /// Stand in for a long computation, until it is told to stop.
    Spin,
}

#[derive(Clone)]
pub struct Breakpoint(mpsc::UnboundedSender<Paused>);

/// A job that stands at the breakpoint.
struct Paused {
    job: Uuid,
    order: blocking::Sender<Order>,
}

impl Breakpoint {
    pub fn reach(&self, job: Uuid, progress: &dyn Progress) {
        let (order, orders) = blocking::channel();
        let _ = self.0.send(Paused { job, order });
        match orders.recv() {
            Ok(Order::Panic) => panic!("an injected fault"),
            Ok(Order::Spin) => {
                while !progress.is_canceled() {
                    std::thread::yield_now();
                }
            }
            Ok(Order::Proceed) | Err(_) => {}
        }
    }
}

struct Harness {
    jobs: Jobs,
    paused: Mutex<mpsc::UnboundedReceiver<Paused>>,
}

impl Deref for Harness {
    type Target = Jobs;

    fn deref(&self) -> &Jobs {
        &self.jobs
    }
}

fn three_landmarks() -> FitParams {
    FitParams { landmarks: LandmarkCount::Fixed(3), ..FitParams::default() }
}

fn halves(landmark: usize) -> ZoomParams {
    ZoomParams { landmark, into: 2, beta: None }
}

impl Harness {
    async fn start(store: &Store, config: JobsConfig) -> Self {
        let (sender, paused) = mpsc::unbounded_channel();
        let jobs = Jobs::new(store.clone(), config);
        jobs.0.breakpoint.get_or_init(|| Breakpoint(sender));
        jobs.launch().await.unwrap();
        Self { jobs, paused: Mutex::new(paused) }
    }

    /// Waits for the next job to reach the breakpoint.
    async fn next(&self) -> Paused {
        let next = async { self.paused.lock().await.recv().await.unwrap() };
        tokio::time::timeout(PATIENCE, next).await.expect("no job started")
    }

    async fn order(&self, job: Uuid, order: Order) {
        let paused = self.next().await;
        assert_eq!(paused.job, job, "another job started first");
        paused.order.send(order).unwrap();
    }

    async fn submit(&self, network: Uuid) -> Uuid {
        self.submit_fit(network, three_landmarks(), None).await.unwrap().id
    }

    async fn zoom(&self, map: Uuid, landmark: usize) -> Uuid {
        match self.submit_zoom(map, halves(landmark)).await.unwrap() {
            Zoom::Pending(job) => job.id,
            Zoom::Ready(map) => panic!("{} exists", map.id),
        }
    }

    async fn end(&self, job: Uuid) -> Job {
        self.wait(job, PATIENCE).await.unwrap()
    }

    /// Lets a job run, and returns its map.
    async fn finish(&self, job: Uuid) -> Uuid {
        self.order(job, Order::Proceed).await;
        let job = self.end(job).await;
        job.map.unwrap_or_else(|| panic!("{job:?}"))
    }

    async fn fit(&self, network: Uuid) -> Uuid {
        self.finish(self.submit(network).await).await
    }

    async fn status(&self, job: Uuid) -> JobStatus {
        self.get(job).await.unwrap().status
    }
}

/// A store with one network, and workers under `config`.
async fn setup(config: JobsConfig) -> (TestStore, Uuid, Harness) {
    let store = TestStore::new().await;
    let (network, jobs) = (store.add_ward().await.id, Harness::start(&store, config).await);
    (store, network, jobs)
}

fn no_workers() -> JobsConfig {
    JobsConfig { workers: 0, ..JobsConfig::default() }
}
