//! What the maps of earlier formats lack, and how it is made up for. Blobs never change, so this is
//! done at each loading.
//!
//! | Format | It has no | In its place |
//! |---|---|---|
//! | 1 and 2 | Saved model | The landmarks alone, from which the terms' weights are learned again |
//! | 1 | Confidences | The block model's |
//! | 1 | `member_weight` on the roads of counts | It is counted |

use netland_engine::fit::block_model;
use netland_engine::map::Summary;
use netland_network::Network;

use super::container::{Damage, Reader};
use crate::store::StoredMap;

/// A part that came with a later format is empty where it is absent.
pub(super) fn or_empty<T: Default>(
    reader: &Reader<'_>,
    name: &str,
    read: impl FnOnce() -> Result<T, Damage>,
) -> Result<T, Damage> {
    if reader.has(name) { read() } else { Ok(T::default()) }
}

fn lacks_weights(summary: &Summary) -> bool {
    summary.roads.iter().any(|road| road.weight.is_some() && road.member_weight.is_none())
}

/// Whether it needs [`complete`]. An empty saved model serves as it is.
pub fn is_incomplete(map: &StoredMap) -> bool {
    map.fitted.confidence.is_empty() || lacks_weights(&map.summary)
}

pub fn complete(map: &mut StoredMap, network: &Network) {
    if lacks_weights(&map.summary) {
        map.summary.weigh_members(network, &map.fitted.theta);
    }
    if map.fitted.confidence.is_empty() {
        map.fitted.confidence = block_model(network, &map.fitted).confidences(network);
    }
}
