//! Making a map's atlas: afresh, or by carrying over that of a map which it came from.

use std::sync::Arc;

use netland_engine::fit::{self, FitError, Progress, Stage};
use netland_engine::map::atlas::{Atlas, Carried, Tree};
use netland_engine::map::{MapView, Strength, Summary};
use netland_engine::model::Fitted;
use netland_network::Network;

use crate::store::{
    Claim, EarlierAtlas, MapRecord, NewAtlas, Result, Right, Store, StoredMap, Task,
};

/// What a job needs to give its map an atlas.
pub struct AtlasInputs {
    network: Arc<Network>,
    earlier: Option<EarlierAtlas>,
}

impl AtlasInputs {
    /// `None` if the job is to make no atlas. A step from a map with named regions makes one unasked,
    /// so that the names are in the new map's exports, and outlive the old map. So does the zoom
    /// of a share, or of a user who may only read, since they cannot ask for one.
    pub async fn load(store: &Store, claim: &Claim) -> Result<Option<Self>> {
        // A warm start may have begun from a map that its owner can no longer read.
        let store = &store.scoped_to_owner(claim.owner.clone());
        let earlier = match (&claim.task, claim.task.source()) {
            (&Task::Atlas { map }, _) if store.map(map).await?.atlas.is_some() => return Ok(None),
            (&Task::Atlas { map }, _) => store.nearest_atlas(map, |_| true).await?,
            // It carries the atlas itself, to a network that is not stored yet.
            (Task::Update { .. }, _) => return Ok(None),
            (task, Some(source)) if task.makes_map() => {
                let author = store.scoped_to_owner(claim.author.clone());
                let cannot_ask = claim.share.is_some()
                    || author.right_to(claim.network).await? == Some(Right::Read);
                let wanted: fn(&MapRecord) -> bool = match cannot_ask {
                    true => |_| true,
                    false => |map| !map.region_labels.is_empty(),
                };
                match store.nearest_atlas(source, wanted).await? {
                    None => return Ok(None),
                    named => named,
                }
            }
            _ => return Ok(None),
        };
        let network = store.load_network(&*store.network(claim.network).await?).await?;
        Ok(Some(Self { network, earlier }))
    }

    pub fn compute(
        self,
        map: &StoredMap,
        progress: &dyn Progress,
    ) -> Result<Result<NewAtlas>, FitError> {
        let atlas =
            make_atlas(&self.network, &map.fitted, &map.summary, self.earlier.as_ref(), progress)?;
        Ok(NewAtlas::encode(atlas, self.earlier))
    }
}

/// For work after the one that a job reports on: it can be canceled, and leaves the stage as it is.
pub struct Unreported<'a>(pub &'a dyn Progress);

impl Progress for Unreported<'_> {
    fn report(&self, _: Stage, _: f64) {}

    fn is_canceled(&self) -> bool {
        self.0.is_canceled()
    }
}

pub fn make_atlas(
    network: &Network,
    fitted: &Fitted,
    summary: &Summary,
    earlier: Option<&EarlierAtlas>,
    progress: &dyn Progress,
) -> Result<Atlas, FitError> {
    let labelled = earlier.iter().flat_map(|it| it.map.region_labels.keys().copied()).collect();
    let carried = earlier.map(|earlier| {
        let (landmarks, count) = (fitted.theta.landmarks(), fitted.theta.roles());
        Carried::new(&earlier.atlas, &earlier.network, &labelled, network, &landmarks, count)
    });
    let hierarchy = match &carried {
        Some(Carried { hierarchy, open, .. }) => {
            fit::extend_atlas(network, fitted, hierarchy.clone(), open.clone(), progress)?
        }
        None => fit::atlas(network, fitted, progress)?,
    };
    let tree = Tree::new(&hierarchy.parents, &hierarchy.leaves, &network.graph);
    let landmarks = MapView::new(fitted, summary, Strength::default()).landmarks;
    let is_canceled = || progress.is_canceled();
    Atlas::new(network, &fitted.params, &landmarks, tree, carried.as_ref(), &is_canceled)
        .ok_or(FitError::Canceled)
}
