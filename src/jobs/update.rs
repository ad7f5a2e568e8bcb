//! The job that adds links and nodes to a map's network, and makes the map's next edition.

use std::num::NonZeroUsize;
use std::sync::Arc;

use netland_engine::fit::{self, FitError, Growth, Progress};
use netland_engine::map::time::{complete_report, update_moves};
use netland_engine::map::{Origin, Summary};
use netland_engine::model::InvalidParam;
use netland_network::{Addition, Update};
use uuid::Uuid;

use super::Jobs;
use super::atlas::{Unreported, make_atlas};
use super::steering::shown_names;
use super::submit::{ATLAS_ROLES, working_bytes};
use crate::store::{
    Claim, EarlierAtlas, Failure, GrownNetwork, Job, MapRecord, Moves, NetworkRecord, NewAtlas,
    NewEdition, NewJob, OpenMap, Result, Store, StoredMap, Submitted, Task,
};

/// What an update's link takes while it is merged in and followed through its periods.
const BYTES_A_LINK: u64 = 256;

pub struct Updating {
    claim: Claim,
    earlier: OpenMap,
    atlas: Option<EarlierAtlas>,
    update: Update,
    notes: Vec<String>,
}

impl Updating {
    pub async fn load(store: &Store, claim: &Claim, map: Uuid, sent: Uuid) -> Result<Self> {
        let (earlier, (update, notes)) =
            (store.open_map(map).await?, store.load_update(claim.job, sent).await?);
        // Whoever reads the map through a share cannot ask for its atlas.
        let is_wanted: fn(&MapRecord) -> bool = match earlier.record.atlas {
            Some(_) => |_| true,
            None => |map| !map.region_labels.is_empty(),
        };
        let atlas =
            store.scoped_to_owner(claim.owner.clone()).nearest_atlas(map, is_wanted).await?;
        Ok(Self { claim: claim.clone(), earlier, atlas, update, notes })
    }

    /// `None` if the network has all of the update.
    pub fn compute(self, progress: &dyn Progress) -> Result<Result<Option<NewEdition>>, FitError> {
        let Self { claim, earlier, atlas, update, notes } = self;
        if let Some(obstacle) = update.obstacle(&earlier.network) {
            return Err(InvalidParam(obstacle).into());
        }
        let (addition, repeats) =
            Addition::new(&earlier.network, &update, &earlier.network_record.fingerprints);
        if addition.is_empty() {
            return Ok(Ok(None));
        }
        drop(update);
        let network = Arc::new(earlier.network.extended(std::slice::from_ref(&addition)));
        if network.graph.outgoing().uneven().any(|(.., weight)| !weight.is_finite()) {
            return Err(InvalidParam(
                "The weights of a link would add up to infinity; scale them down.".into(),
            )
            .into());
        }
        let StoredMap { fitted: before, summary: drawn, .. } = &*earlier.stored;
        let growth = Growth {
            earlier: before,
            earlier_network: &earlier.network,
            addition: &addition,
            network: &network,
        };
        let (fitted, grown) = rayon::join(
            || fit::update(growth, progress),
            || {
                GrownNetwork::encode(
                    &earlier.network_record,
                    (Arc::clone(&network), &addition),
                    notes,
                    repeats.fingerprint,
                )
            },
        );
        let mut fitted = fitted?;
        let summary = Summary::new(&network, &fitted, Origin::WarmStart { earlier: drawn });
        let moved = update_moves(before, &fitted);
        if let Some(report) = &mut fitted.report.update {
            report.repeated_links = repeats.links;
        }
        let sent = (&earlier.network.graph, addition.links.as_slice());
        complete_report(&mut fitted, (&network, &summary), sent, &moved);
        let carry = |atlas| {
            let made =
                make_atlas(&network, &fitted, &summary, Some(&atlas), &Unreported(progress))?;
            Ok::<_, FitError>(NewAtlas::encode_next(made, atlas, earlier.record.id))
        };
        let atlas = atlas.map(carry).transpose()?;
        let moves = Moves {
            matched: earlier.network.node_count(),
            moved,
            earlier_names: shown_names(&earlier),
        };
        let map = StoredMap { fitted, summary, moves: Some(moves) };
        Ok(grown.and_then(|grown| {
            NewEdition::encode(&claim, &earlier, grown, map, atlas.transpose()?).map(Some)
        }))
    }
}

impl Jobs {
    /// The job continues the line of `map` from whichever edition is the newest when it runs.
    /// `notes` say how the `update` was read.
    pub async fn submit_update(
        &self,
        (map, network): (&MapRecord, &NetworkRecord),
        (update, notes): (Update, Vec<String>),
        keep: Option<NonZeroUsize>,
    ) -> Result<Job> {
        map.params.solver.allow("updates")?;
        let sent = &update.network;
        let mut grown = network.clone();
        grown.nodes += sent.node_count();
        grown.edges += sent.graph.link_count();
        grown.memory_bytes += sent.heap_bytes() as u64;
        let links = sent.records.as_ref().map_or(sent.graph.link_count(), |records| records.len());
        let atlas =
            map.atlas.map_or(0, |_| working_bytes(&grown, ATLAS_ROLES) + network.memory_bytes);
        let memory = self.fit_bytes(&grown, map.landmarks + 1, Some(map)).await?.max(atlas)
            + self.period_bytes(network, &map.params, map.landmarks + 1).await?
            + BYTES_A_LINK * links as u64;
        self.0.budget.admit(memory)?;
        let task = Task::Update { map: map.id, line: map.line, sent: Uuid::new_v4(), keep };
        let job = NewJob { network: network.family, task, memory };
        match self.0.store.enqueue_update(job, (update, notes), self.queue_limits()).await? {
            Submitted::Pending(job) => {
                self.0.wake.notify_one();
                Ok(job)
            }
            Submitted::Ready(_) => Err(Failure::internal("an update is never ready at once")),
        }
    }

    /// Answers whether this call ended the job. It can be repeated after a failure.
    pub(super) async fn store_update(
        &self,
        claim: &Claim,
        new: Option<&NewEdition>,
    ) -> Result<bool> {
        let (store, &Task::Update { line, keep, .. }) = (&self.0.store, &claim.task) else {
            return Err(Failure::internal("the task is no update"));
        };
        if let Some(new) = new {
            let is_added = store.add_edition(claim, new, keep.is_none()).await?;
            if !is_added || keep.is_none() {
                return Ok(is_added);
            }
        }
        if let Some(keep) = keep {
            self.keep_editions(line, keep).await?;
        }
        store.finish_update(claim, new.is_some()).await
    }

    pub async fn keep_editions(
        &self,
        map: Uuid,
        kept: NonZeroUsize,
    ) -> Result<crate::store::Deleted> {
        self.0.store.keep_editions(map, kept).await.inspect(|deleted| self.halt(&deleted.jobs))
    }
}
