//! Jobs with pins, and merges: submitting them, and making their maps.

use std::sync::Arc;

use netland_engine::fit::{self, Earlier, Features, FitError, Pins, Progress};
use netland_engine::map::{self, Origin, Summary};
use netland_engine::model::{FitParams, Fitted, InvalidParam, MergeParams, PinParams};
use netland_network::Network;
use uuid::Uuid;

use super::feature_cache::FeatureCache;
use super::{Jobs, Zoom};
use crate::store::{Job, Moves, NewJob, OpenMap, Result, Store, StoredMap, Task, blocking};

/// What a fit with pins reads.
pub struct Pinning {
    id: Uuid,
    network: Arc<Network>,
    params: FitParams,
    request: PinParams,
    earlier: Option<OpenMap>,
    /// What users call the earlier map's landmarks.
    names: Vec<String>,
}

pub fn shown_names(map: &OpenMap) -> Vec<String> {
    let given = |k: usize| map.record.labels.get(&k).and_then(|label| label.name.as_ref());
    let landmarks = map.stored.summary.landmarks.iter().enumerate();
    landmarks.map(|(k, landmark)| given(k).unwrap_or(&landmark.name).clone()).collect()
}

impl Pinning {
    pub async fn load(
        store: &Store,
        id: Uuid,
        params: FitParams,
        request: PinParams,
        from: Option<Uuid>,
        names: Option<Vec<String>>,
    ) -> Result<Self> {
        let network = store.load_network(&*store.network(id).await?).await?;
        let earlier = match from {
            Some(from) => Some(store.open_map(from).await?),
            None => None,
        };
        let names = names.or_else(|| earlier.as_ref().map(shown_names)).unwrap_or_default();
        Ok(Self { id, network, params, request, earlier, names })
    }

    fn earlier(&self) -> Option<Earlier<'_>> {
        self.earlier.as_ref().map(|map| Earlier {
            network: &map.network,
            fitted: &map.stored.fitted,
            names: &self.names,
            same_network: map.record.network == self.id,
        })
    }

    fn pins(&self) -> Result<Pins, InvalidParam> {
        Pins::new(&self.network, &self.params, &self.request, self.earlier().as_ref())
    }

    pub fn compute(
        &self,
        cache: &FeatureCache,
        progress: &dyn Progress,
    ) -> Result<StoredMap, FitError> {
        let pins = self.pins()?;
        let mut fitted = cache.with(self.id, pins.params(), |features| {
            fit::steer(&self.network, &pins, self.earlier().as_ref(), features, progress)
        })?;
        let earlier = self.earlier.as_ref().map(|map| &map.stored.summary);
        let summary =
            Summary::new(&self.network, &fitted, Origin::Pins { earlier, names: pins.new_names() });
        if let Some(earlier) = self.earlier().filter(|earlier| earlier.same_network) {
            let names = [earlier.names, pins.new_names()].concat();
            fitted.report.step =
                Some(map::describe_pins(&self.network, earlier.fitted, &fitted, &names));
        }
        let moves = self.earlier.as_ref().map(|earlier| moves(earlier, &self.network, &fitted));
        Ok(StoredMap { fitted, summary, moves })
    }
}

/// Found now and stored, since the earlier map may be deleted.
pub fn moves(earlier: &OpenMap, network: &Network, fitted: &Fitted) -> Moves {
    let known = |id: &&str| earlier.network.ids.find(id).is_some();
    Moves {
        matched: network.ids.texts().iter().filter(known).count(),
        moved: map::moves(&earlier.network, &earlier.stored.fitted, network, fitted),
        earlier_names: shown_names(earlier),
    }
}

pub fn merge(
    parent: &OpenMap,
    params: &MergeParams,
    progress: &dyn Progress,
) -> Result<StoredMap, FitError> {
    let (network, names) = (&parent.network, shown_names(parent));
    let mut fitted = fit::merge(network, &parent.stored.fitted, params, progress)?;
    fitted.report.step = Some(map::describe_merge(params, &names));
    let origin = Origin::Merge { parent: &parent.stored.summary, params, names: &names };
    let summary = Summary::new(network, &fitted, origin);
    let moved = map::merge_moves(&parent.stored.fitted, params);
    let moves = Some(Moves { matched: network.node_count(), moved, earlier_names: names });
    Ok(StoredMap { fitted, summary, moves })
}

impl Jobs {
    /// An ordinary fit, unless the request, a column or the map in `from` has pins.
    pub async fn submit_map(
        &self,
        network: Uuid,
        params: FitParams,
        pins: PinParams,
        from: Option<Uuid>,
    ) -> Result<Job> {
        let store = &self.0.store;
        let earlier = match from {
            Some(from) => Some(store.map(from).await?),
            None => None,
        };
        let inherits_pins = earlier.as_ref().is_some_and(|map| map.has_pins);
        if pins.pins.is_empty() && params.pinned_column().is_none() && !inherits_pins {
            return self.submit_fit(network, params, from).await;
        }
        let is_step = earlier.as_ref().is_some_and(|map| {
            map.network == network
                && (!pins.pins.is_empty() || params.pin_column != map.params.pin_column)
        });
        let record = store.network(network).await?;
        let features = Features::estimate_memory(record.nodes, record.columns.len());
        // Before the network is loaded to check the pins.
        self.0.budget.admit(record.memory_bytes + features)?;
        let pinning =
            Pinning::load(store, network, params.clone(), pins.clone(), from, None).await?;
        let names = Some(pinning.names.clone());
        let landmarks =
            blocking(move || pinning.pins().map(|pins| pins.most_landmarks())).await??;
        let memory = features
            + self.fit_bytes(&record, landmarks, earlier.as_deref()).await?
            + self.period_bytes(&record, &params, landmarks).await?;
        self.0.budget.admit(memory)?;
        self.enqueue_job(NewJob {
            network,
            task: Task::Pin { params, pins, from, is_step, names },
            memory,
        })
        .await
    }

    pub async fn submit_merge(&self, parent: Uuid, params: MergeParams) -> Result<Zoom> {
        let record = self.0.store.map(parent).await?;
        let task = Task::Merge { parent, params: params.checked(record.landmarks)? };
        let memory = self.admit_on_map(&record, record.landmarks).await?;
        self.enqueue(NewJob { network: record.network, task, memory }).await
    }
}
