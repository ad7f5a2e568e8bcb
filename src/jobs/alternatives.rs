//! The job that looks for other divisions.

use netland_engine::fit::{self, ALTERNATIVE_GROUPS, FitError, MOST_ALTERNATIVES, Progress};
use netland_engine::map::answers::{Division, describe_division};
use netland_engine::map::{MapView, MappedNetwork, Origin, Strength, Summary};
use netland_engine::model::Fitted;
use netland_network::Network;
use uuid::Uuid;

use super::Jobs;
use crate::store::{Job, NewJob, Result, StoredMap, Task};

/// The best first.
pub fn find_alternatives(
    network: &Network,
    map: &Fitted,
    progress: &dyn Progress,
) -> Result<Vec<(StoredMap, Division)>, FitError> {
    let described = |fitted: Fitted| {
        let summary = Summary::new(network, &fitted, Origin::Fit);
        let view = MapView::new(&fitted, &summary, Strength::default());
        let division =
            describe_division(map, &MappedNetwork::new(network, &fitted, &summary, view));
        (StoredMap { fitted, summary, moves: None }, division)
    };
    Ok(fit::alternatives(network, map, progress)?.into_iter().map(described).collect())
}

impl Jobs {
    pub async fn submit_alternatives(&self, map: Uuid) -> Result<Job> {
        let record = self.0.store.map(map).await?;
        // The maps that were found are held while the next is looked for.
        let roles = record.landmarks.max(MOST_ALTERNATIVES * ALTERNATIVE_GROUPS);
        let memory = self.admit_on_map(&record, roles).await?;
        self.enqueue_job(NewJob {
            network: record.network,
            task: Task::Alternatives { map },
            memory,
        })
        .await
    }
}
