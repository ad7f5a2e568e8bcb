//! What each kind of job reads and computes.

use std::sync::Arc;

use netland_engine::fit::{self, FitError, Progress};
use netland_engine::links;
use netland_engine::map::answers::Division;
use netland_engine::map::{Origin, Summary};
use netland_engine::model::{FitParams, Fitted, MergeParams, Trust, TrustParams, ZoomParams};
use netland_network::Network;

use super::alternatives::find_alternatives;
use super::atlas::{AtlasInputs, Unreported};
use super::feature_cache::FeatureCache;
use super::steering::{self, Pinning, moves};
use super::update::Updating;
use crate::store::{
    Claim, Failure, FailureCode, Moves, NewAtlas, NewEdition, NewLinks, NewMap, OpenMap, Result,
    Store, StoredMap, Task,
};

pub enum Inputs {
    Fit(Arc<Network>, FitParams),
    WarmStart(Arc<Network>, FitParams, OpenMap),
    Zoom(OpenMap, ZoomParams),
    Trust(OpenMap, TrustParams),
    Links(OpenMap),
    Atlas(OpenMap),
    Pin(Box<Pinning>),
    Merge(OpenMap, MergeParams),
    Alternatives(OpenMap),
    Update(Box<Updating>),
}

pub enum Product {
    Map(NewMap),
    Alternatives(Vec<(NewMap, Division)>),
    Trust(Trust),
    Links(NewLinks),
    /// `None` when the map had one already.
    Atlas(Option<NewAtlas>),
    /// `None` when the update had nothing new.
    Edition(Option<Box<NewEdition>>),
}

impl Inputs {
    pub async fn load(store: &Store, claim: &Claim) -> Result<Self> {
        Ok(match claim.task.clone() {
            Task::Fit { params, from } => {
                let record = store.network(claim.network).await?;
                let network = store.load_network(&record).await?;
                match from {
                    None => Self::Fit(network, params),
                    Some(from) => Self::WarmStart(network, params, store.open_map(from).await?),
                }
            }
            Task::Zoom { parent, params } => Self::Zoom(store.open_map(parent).await?, params),
            Task::Pin { params, pins, from, names, .. } => {
                let pinning = Pinning::load(store, claim.network, params, pins, from, names);
                Self::Pin(Box::new(pinning.await?))
            }
            Task::Alternatives { map } => Self::Alternatives(store.open_map(map).await?),
            Task::Merge { parent, params } => Self::Merge(store.open_map(parent).await?, params),
            Task::Update { map, sent, .. } => {
                Self::Update(Box::new(Updating::load(store, claim, map, sent).await?))
            }
            Task::Atlas { map } => Self::Atlas(store.open_map(map).await?),
            Task::Links { map } => Self::Links(store.open_map(map).await?),
            Task::Trust { map, params } => Self::Trust(store.open_map(map).await?, params),
        })
    }

    /// Runs on the current rayon pool. `None` if it was canceled.
    pub fn compute(
        self,
        mut atlas: Option<AtlasInputs>,
        features: &FeatureCache,
        progress: &dyn Progress,
    ) -> Result<Option<Product>> {
        let product = match self {
            Self::Fit(network, params) => fit::fit(&network, &params, progress)
                .map(|fitted| new_map(&network, fitted, Origin::Fit, None)),
            Self::WarmStart(network, params, earlier) => {
                fit::refit(&network, &params, &earlier.network, &earlier.stored.fitted, progress)
                    .map(|fitted| {
                        let moves = Some(moves(&earlier, &network, &fitted));
                        let origin = Origin::WarmStart { earlier: &earlier.stored.summary };
                        new_map(&network, fitted, origin, moves)
                    })
            }
            Self::Zoom(OpenMap { network, stored, .. }, params) => {
                let origin = Origin::Zoom { parent: &stored.summary, params: &params };
                fit::zoom(&network, &stored.fitted, &params, progress)
                    .map(|fitted| new_map(&network, fitted, origin, None))
            }
            Self::Pin(pinning) => pinning.compute(features, progress).map(encoded),
            Self::Merge(parent, params) => steering::merge(&parent, &params, progress).map(encoded),
            Self::Alternatives(OpenMap { network, stored, .. }) => {
                find_alternatives(&network, &stored.fitted, progress).map(|found| {
                    let encode = |(map, division)| Ok((NewMap::encode(map)?, division));
                    found.into_iter().map(encode).collect::<Result<_>>().map(Product::Alternatives)
                })
            }
            Self::Update(updating) => {
                updating.compute(progress).map(|new| Ok(Product::Edition(new?.map(Box::new))))
            }
            Self::Atlas(map) => match atlas.take() {
                Some(atlas) => (atlas.compute(&map.stored, progress))
                    .map(|atlas| atlas.map(Some).map(Product::Atlas)),
                None => Ok(Ok(Product::Atlas(None))),
            },
            Self::Links(OpenMap { network, stored, .. }) => {
                links::learn(&network, &stored.fitted, progress)
                    .map(|predictor| NewLinks::encode(predictor).map(Product::Links))
            }
            Self::Trust(OpenMap { network, stored, .. }, params) => {
                fit::assess(&network, &stored.fitted, &params, progress)
                    .map(|trust| Ok(Product::Trust(trust)))
            }
        };
        let product = match (product, atlas) {
            (Ok(Ok(Product::Map(mut map))), Some(atlas)) => {
                atlas.compute(map.stored(), &Unreported(progress)).map(|atlas| {
                    map.atlas = Some(atlas?);
                    Ok(Product::Map(map))
                })
            }
            (product, _) => product,
        };
        match product {
            Ok(product) => product.map(Some),
            Err(FitError::Canceled) => Ok(None),
            Err(FitError::Invalid(error)) => Err(error.into()),
            Err(FitError::CannotSplit(why)) => Err(Failure::new(FailureCode::CannotSplit, why)),
        }
    }
}

fn new_map(
    network: &Network,
    fitted: Fitted,
    origin: Origin<'_>,
    moves: Option<Moves>,
) -> Result<Product> {
    let summary = Summary::new(network, &fitted, origin);
    encoded(StoredMap { fitted, summary, moves })
}

fn encoded(map: StoredMap) -> Result<Product> {
    NewMap::encode(map).map(Product::Map)
}
