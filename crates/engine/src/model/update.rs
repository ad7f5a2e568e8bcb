//! What an update did to a map. It is stored with the map that it made.

use netland_network::Network;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::wording::shorten;

const NAME_LENGTH: usize = 40;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct UpdateReport {
    /// The links that it added. One between nodes that were linked already adds to their weight.
    pub links: usize,
    /// Those of them that linked a pair of nodes for the first time, by which the network's `edges` grew.
    pub pairs: usize,
    /// The links that it left out, since the network had them.
    pub repeated_links: usize,
    /// The nodes that it added.
    pub nodes: usize,
    /// The earlier nodes whose values it changed.
    pub changed_nodes: usize,
    /// The indices of the landmarks that were born.
    pub born: Vec<usize>,
    /// The periods that it added, empty ones included.
    pub periods: usize,
    /// On a map with periods, the changes that the earlier map did not list.
    pub changes: usize,
    /// The labels of the nodes with the surest of those.
    pub changers: Vec<String>,
    /// The earlier map's changes that no longer hold, now that their periods have more links.
    pub withdrawn_changes: usize,
    /// The labels of the nodes with the surest of those.
    pub withdrawn_changers: Vec<String>,
    /// The roads that grew most beyond the network as a whole, at most five.
    pub roads: Vec<RoadGrowth>,
    /// The labels of the best linked of the nodes that arrived.
    pub arrived: Vec<String>,
    /// The same for those that moved.
    pub moved: Vec<String>,
    /// The latest comparison with a fresh fit. Null on a map with pins, and on a large one until it has grown by a quarter.
    #[schema(required)]
    pub fresh_fit: Option<FreshFit>,
    /// The network's linked pairs when its landmarks' `zoom_gain` was last measured.
    pub measured_links: usize,
}

impl UpdateReport {
    pub const EXAMPLES: usize = 3;

    /// The labels of the first few `nodes`, each once.
    pub(crate) fn examples(
        network: &Network,
        nodes: impl IntoIterator<Item = usize>,
    ) -> Vec<String> {
        let mut first = Vec::new();
        for node in nodes {
            if first.len() < Self::EXAMPLES && !first.contains(&node) {
                first.push(node);
            }
        }
        first.into_iter().map(|node| shorten(&network.label(node), NAME_LENGTH)).collect()
    }
}

/// A road's `member_links`, without and with the pairs that the update linked.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct RoadGrowth {
    pub source: usize,
    pub target: usize,
    pub before: usize,
    pub after: usize,
}

/// How a search from nothing compares with the landmarks that updates have kept.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct FreshFit {
    pub landmarks: usize,
    /// The part of its score, from 0 to 1, that this map misses.
    pub missed: f64,
    /// Whether that is a tenth or more.
    pub is_better: bool,
}
