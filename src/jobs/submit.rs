//! Checking a request, sizing it, and putting it in the queue.

use std::sync::Arc;

use netland_engine::fit::{estimate_memory, estimate_period_memory};
use netland_engine::links;
use netland_engine::model::{FitParams, LandmarkCount, TrustParams, ZoomParams};
use uuid::Uuid;

use super::{Jobs, Zoom};
use crate::store::{
    Caller, Failure, FailureCode, Job, MapRecord, NetworkRecord, NewJob, QueueLimits, Result,
    Right, Submitted, Task, blocking,
};

/// An atlas needs about the memory of a fit of this many landmarks, however many regions it finds.
pub(super) const ATLAS_ROLES: usize = 16;
/// What `auto` tries up to where memory is short. Each halves the width of a node's row.
const LOWER_CEILINGS: [usize; 2] = [30, 12];

impl Jobs {
    /// With `from`, the fit starts from that map and keeps its landmarks.
    pub async fn submit_fit(
        &self,
        network: Uuid,
        mut params: FitParams,
        from: Option<Uuid>,
    ) -> Result<Job> {
        let store = &self.0.store;
        params.check()?;
        let record = store.network(network).await?;
        let earlier = match from {
            Some(from) => Some(store.map(from).await?),
            None => None,
        };
        if let Some(earlier) = &earlier {
            params.landmarks = landmarks_to_keep(earlier, params.landmarks)?;
        }
        let memory = loop {
            let admitted = self.admit_fit(&record, &params, earlier.as_deref()).await;
            let lower = LOWER_CEILINGS.into_iter().find(|&lower| lower < params.max_landmarks);
            match (admitted, lower.filter(|_| params.landmarks == LandmarkCount::Auto)) {
                (Err(failure), Some(lower)) if failure.code == FailureCode::OutOfMemory => {
                    params.max_landmarks = lower;
                }
                (admitted, _) => break admitted?,
            }
        };
        self.enqueue_job(NewJob { network, task: Task::Fit { params, from }, memory }).await
    }

    /// The memory of a fit, if its parameters suit the network and it can ever fit.
    async fn admit_fit(
        &self,
        record: &NetworkRecord,
        params: &FitParams,
        earlier: Option<&MapRecord>,
    ) -> Result<u64> {
        let memory = self.fit_bytes(record, params.most_landmarks(), earlier).await?;
        self.0.budget.admit(memory)?;
        let (content, checked) = (self.0.store.load_network(record).await?, params.clone());
        blocking(move || checked.check_for(&content)).await??;
        let memory = memory + self.period_bytes(record, params, params.most_landmarks()).await?;
        self.0.budget.admit(memory).map(|()| memory)
    }

    pub async fn submit_zoom(&self, parent: Uuid, params: ZoomParams) -> Result<Zoom> {
        let store = &self.0.store;
        let (record, task) = (store.map(parent).await?, Task::Zoom { parent, params });
        match store.map(task.target()).await {
            Err(failure) if failure.code == FailureCode::NotFound => {}
            found => return Ok(self.with_atlas(&record, found?).await),
        }
        params.check(record.landmarks)?;
        let members = store.load_map(&record).await?.summary.landmarks[params.landmark].size;
        if let Some(obstacle) = params.obstacle(record.landmarks, members) {
            return Err(Failure::new(FailureCode::CannotSplit, obstacle));
        }
        let memory = self.admit_on_map(&record, record.landmarks + params.into - 1).await?;
        self.enqueue(NewJob { network: record.network, task, memory }).await
    }

    /// A zoom that was made before, or the job that first gives it an atlas as its `parent` has.
    async fn with_atlas(&self, parent: &MapRecord, zoom: Arc<MapRecord>) -> Zoom {
        let is_lacking = parent.atlas.is_some() && zoom.atlas.is_none();
        if is_lacking && self.cannot_ask_for_atlas(zoom.network).await == Ok(true) {
            // Where a limit forbids the job, the map alone will do.
            return self.submit_atlas(zoom.id).await.map_or(Zoom::Ready(zoom), Zoom::Pending);
        }
        Zoom::Ready(zoom)
    }

    /// A share, or a user who may only read.
    async fn cannot_ask_for_atlas(&self, network: Uuid) -> Result<bool> {
        let store = &self.0.store;
        Ok(!matches!(store.caller(), Caller::Reader)
            && store.right_to(network).await? == Some(Right::Read))
    }

    pub async fn submit_trust(&self, map: Uuid, params: TrustParams) -> Result<Job> {
        params.check()?;
        let record = self.0.store.map(map).await?;
        let memory = self.admit_on_map(&record, record.landmarks).await?;
        let task = Task::Trust { map, params };
        self.enqueue_job(NewJob { network: record.network, task, memory }).await
    }

    pub async fn submit_links(&self, map: Uuid) -> Result<Job> {
        let record = self.0.store.map(map).await?;
        let network = self.0.store.network(record.network).await?;
        links::check_size(network.edges)?;
        let memory = theta_bytes(&network, &record)
            + working_bytes(&network, record.landmarks)
            + links::estimate_memory(network.nodes, network.edges, network.bulk);
        self.0.budget.admit(memory)?;
        self.enqueue_job(NewJob { network: record.network, task: Task::Links { map }, memory })
            .await
    }

    pub async fn submit_atlas(&self, map: Uuid) -> Result<Job> {
        let record = self.0.store.map(map).await?;
        let memory = self.admit_on_map(&record, ATLAS_ROLES).await?;
        self.enqueue_job(NewJob { network: record.network, task: Task::Atlas { map }, memory })
            .await
    }

    /// The memory of a fit that holds `earlier` and its network beside its own.
    pub(super) async fn fit_bytes(
        &self,
        network: &NetworkRecord,
        landmarks: usize,
        earlier: Option<&MapRecord>,
    ) -> Result<u64> {
        let own = working_bytes(network, landmarks);
        let Some(earlier) = earlier else { return Ok(own) };
        let earlier_network = self.0.store.network(earlier.network).await?;
        Ok(own + earlier_network.memory_bytes + theta_bytes(&earlier_network, earlier))
    }

    /// The memory of a job that reads `map` and works with `landmarks` roles, if it can ever fit.
    pub(super) async fn admit_on_map(&self, map: &MapRecord, landmarks: usize) -> Result<u64> {
        let network = self.0.store.network(map.network).await?;
        let memory = theta_bytes(&network, map) + working_bytes(&network, landmarks);
        self.0.budget.admit(memory)?;
        let memory = memory + self.period_bytes(&network, &map.params, landmarks).await?;
        self.0.budget.admit(memory).map(|()| memory)
    }

    /// What periods add to a job. It loads the network, so that must have been admitted.
    pub(super) async fn period_bytes(
        &self,
        network: &NetworkRecord,
        params: &FitParams,
        landmarks: usize,
    ) -> Result<u64> {
        if params.period_parameter().is_none() {
            return Ok(0);
        }
        let (network, params) = (self.0.store.load_network(network).await?, params.clone());
        let bytes = move || {
            let cut = params.cut(&network)?;
            Ok(cut.map_or(0, |cut| estimate_period_memory(&network, &cut, landmarks)))
        };
        blocking(bytes).await?
    }

    pub(super) async fn enqueue(&self, mut job: NewJob) -> Result<Submitted> {
        // Some steps go on to make an atlas; `AtlasInputs::load` says which.
        let cannot_ask = self.cannot_ask_for_atlas(job.network).await?;
        if let Some(source) = job.task.source().filter(|_| job.task.makes_map())
            && (cannot_ask || !self.0.store.map(source).await?.region_labels.is_empty())
        {
            let network = self.0.store.network(job.network).await?;
            job.memory = job.memory.max(working_bytes(&network, ATLAS_ROLES));
            self.0.budget.admit(job.memory)?;
        }
        self.0.store.enqueue(&job, self.queue_limits()).await.inspect(|_| self.0.wake.notify_one())
    }

    pub(super) fn queue_limits(&self) -> QueueLimits {
        let config = &self.0.config;
        QueueLimits {
            queued: config.max_queued,
            zooms: config.max_zooms,
            share_zooms: config.max_share_zooms,
        }
    }

    pub(super) async fn enqueue_job(&self, job: NewJob) -> Result<Job> {
        match self.enqueue(job).await? {
            Submitted::Pending(job) => Ok(job),
            Submitted::Ready(_) => {
                Err(Failure::internal("only a zoom or a merge can be ready at once"))
            }
        }
    }
}

fn landmarks_to_keep(earlier: &MapRecord, asked: LandmarkCount) -> Result<LandmarkCount> {
    match asked {
        LandmarkCount::Fixed(count) if count != earlier.landmarks => Err(Failure::new(
            FailureCode::InvalidParameter,
            format!(
                "`landmarks` is {count}, but a warm start keeps the {} of map {}; leave out `landmarks` or `from`.",
                earlier.landmarks, earlier.id
            ),
        )),
        _ => Ok(LandmarkCount::Fixed(earlier.landmarks)),
    }
}

/// The network itself, and the engine's peak beside it.
pub(super) fn working_bytes(network: &NetworkRecord, landmarks: usize) -> u64 {
    let NetworkRecord { nodes, edges, columns, memory_bytes, .. } = network;
    let kinds: Vec<_> = columns.iter().map(|column| column.kind).collect();
    memory_bytes + estimate_memory(*nodes, *edges, &kinds, network.bulk, landmarks)
}

fn theta_bytes(network: &NetworkRecord, map: &MapRecord) -> u64 {
    (network.nodes * map.landmarks * size_of::<f32>()) as u64
}
