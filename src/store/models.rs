//! The block models of the maps that are being asked about.

use std::sync::Arc;

use netland_engine::fit::block_model;
use netland_engine::model::BlockModel;
use tokio::sync::Semaphore;

use super::cache::{Content, model_key};
use super::{Failure, OpenMap, Result, Store, blocking};

/// Counting a model's tallies takes about as much memory as its network does.
static COUNTING: Semaphore = Semaphore::const_new(2);

impl Store {
    pub async fn load_model(&self, map: &OpenMap) -> Result<Arc<BlockModel>> {
        let count = async {
            let turn = COUNTING.acquire().await.map_err(Failure::internal)?;
            let OpenMap { network, stored, .. } = map.clone();
            // The turn goes with the work, which runs on even if the client leaves.
            blocking(move || {
                let _turn = turn;
                Content::Model(Arc::new(block_model(&network, &stored.fitted)))
            })
            .await
        };
        match self.0.cache.get_or_load(model_key(map.record.blob), count).await? {
            Content::Model(model) => Ok(model),
            _ => Err(Failure::internal("a model's key names a blob")),
        }
    }
}
