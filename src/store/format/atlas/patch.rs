//! An updated map's atlas as its difference from the one before: all the regions, and the nodes that
//! have a new leaf or a new place.

use std::collections::HashMap;

use netland_engine::map::atlas::{Atlas, Tree};
use netland_network::Graph;

use super::{Regions, read_offsets, write_offsets};
use crate::store::Result;
use crate::store::format::container::{Damage, Encoded, Reader};

const KIND: &str = "atlas-patch";
const NO_REGION: u32 = u32::MAX;

/// What is read of one blob.
pub struct AtlasPatch {
    regions: Regions,
    /// Each earlier region's number now.
    renumbered: Vec<u32>,
    /// Every new node, and each earlier one that has changed, in rising order.
    nodes: Vec<u32>,
    leaves: Vec<u32>,
    offsets: Vec<[f32; 2]>,
}

fn renumber(renumbered: &[u32], region: u32) -> u32 {
    renumbered.get(region as usize).copied().unwrap_or(NO_REGION)
}

/// `None` where `atlas` is better stored whole.
pub fn encode_atlas_patch(earlier: &Atlas, atlas: &Atlas) -> Result<Option<Encoded>> {
    let numbers: HashMap<u64, u32> = atlas.keys.iter().copied().zip(0..).collect();
    let number = |key| numbers.get(key).copied().unwrap_or(NO_REGION);
    let renumbered: Vec<u32> = earlier.keys.iter().map(number).collect();
    let ([_, known, _], [parents, leaves, _]) = (earlier.tree.parts(), atlas.tree.parts());
    let differs = |&node: &usize| {
        let then =
            known.get(node).map(|&leaf| (renumber(&renumbered, leaf), earlier.offsets[node]));
        then != Some((leaves[node], atlas.offsets[node]))
    };
    let nodes: Vec<usize> = (0..leaves.len()).filter(differs).collect();
    if 2 * nodes.len() > leaves.len() {
        return Ok(None);
    }
    let mut writer = Regions::write(atlas, &parents);
    writer.vector("patch.renumbered", &renumbered);
    writer.tensor("patch.nodes", &[nodes.len()], nodes.iter().map(|&node| node as u32));
    writer.tensor("leaves", &[nodes.len()], nodes.iter().map(|&node| leaves[node]));
    write_offsets(&mut writer, &Vec::from_iter(nodes.iter().map(|&node| atlas.offsets[node])));
    writer.finish(KIND).map(Some)
}

pub fn decode_atlas_patch(bytes: &[u8]) -> Result<AtlasPatch, Damage> {
    let reader = Reader::open(bytes, KIND)?;
    Ok(AtlasPatch {
        regions: Regions::read(&reader)?,
        renumbered: reader.vector("patch.renumbered")?,
        nodes: reader.vector("patch.nodes")?,
        leaves: reader.vector("leaves")?,
        offsets: read_offsets(&reader)?,
    })
}

/// A whole atlas to which patches are applied in turn.
pub struct AtlasPatching {
    regions: Regions,
    leaves: Vec<u32>,
    offsets: Vec<[f32; 2]>,
}

impl AtlasPatching {
    pub fn new(Atlas { tree, discs, names, offsets, roads, keys }: Atlas) -> Self {
        let [parents, leaves, _] = tree.parts();
        Self { regions: Regions { parents, discs, names, roads, keys }, leaves, offsets }
    }

    pub fn applied(mut self, patch: AtlasPatch) -> Self {
        self.leaves.iter_mut().for_each(|leaf| *leaf = renumber(&patch.renumbered, *leaf));
        let count = self.leaves.len().max(patch.nodes.last().map_or(0, |&last| last as usize + 1));
        self.leaves.resize(count, NO_REGION);
        self.offsets.resize(count, [0.0; 2]);
        for ((node, leaf), offset) in patch.nodes.into_iter().zip(patch.leaves).zip(patch.offsets) {
            (self.leaves[node as usize], self.offsets[node as usize]) = (leaf, offset);
        }
        Self { regions: patch.regions, ..self }
    }

    /// The order of a leaf's nodes follows from their links.
    pub fn finish(self, graph: &Graph) -> Atlas {
        let optional = |regions: &[u32]| -> Vec<_> {
            regions.iter().map(|&region| (region != NO_REGION).then_some(region)).collect()
        };
        let tree =
            |parents: Vec<u32>| Tree::new(&optional(&parents), &optional(&self.leaves), graph);
        self.regions.into_atlas(tree, self.offsets)
    }
}
