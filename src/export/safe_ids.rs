//! Node ids for formats that cannot hold every character.

use foldhash::{HashMap, HashSet};
use netland_network::Network;

use super::markup::stand_ins;

/// An id with a control character gets its stand-in, and a number if another node has that id.
pub struct SafeIds<'a> {
    network: &'a Network,
    changed: HashMap<usize, String>,
}

impl<'a> SafeIds<'a> {
    /// Changes only the ids that the format finds unfit.
    pub fn new(network: &'a Network, is_unfit: impl Fn(&str) -> bool) -> Self {
        let (mut changed, mut taken) = (HashMap::default(), HashSet::default());
        for node in (0..network.node_count()).filter(|&node| is_unfit(network.ids.get(node))) {
            let plain = stand_ins(network.ids.get(node));
            let numbered = [plain.clone(), format!("{plain}_{node}")].into_iter();
            let mut options = numbered.chain((0..).map(|more| format!("{plain}_{node}_{more}")));
            let free =
                options.find(|id| network.ids.find(id).is_none() && taken.insert(id.clone()));
            changed.insert(node, free.unwrap_or(plain));
        }
        Self { network, changed }
    }

    pub fn get(&self, node: usize) -> &str {
        self.changed.get(&node).map_or_else(|| self.network.ids.get(node), String::as_str)
    }
}
