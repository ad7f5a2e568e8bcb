//! An atlas as tensors.

use netland_engine::map::atlas::{Atlas, Disc, DrawnRoad, Tree};

use super::container::{Damage, Encoded, Reader, Writer};
use crate::store::Result;

const KIND: &str = "atlas";
const TREE: [&str; 3] = ["parents", "leaves", "order"];

pub fn encode_atlas(Atlas { tree, discs, names, offsets, roads, keys }: &Atlas) -> Result<Encoded> {
    let mut writer = Writer::default();
    TREE.into_iter().zip(tree.parts()).for_each(|(name, part)| writer.vector(name, &part));
    let circles = discs.iter().flat_map(|disc| [disc.center[0], disc.center[1], disc.radius]);
    writer.tensor("discs", &[discs.len(), 3], circles);
    writer.texts("names", names);
    writer.tensor("offsets", &[offsets.len(), 2], offsets.iter().flatten().copied());
    let counts = roads.iter().flat_map(|road| [road.source, road.target, road.links]);
    writer.tensor("roads.links", &[roads.len(), 3], counts);
    let looks = roads.iter().flat_map(|road| [road.lift, road.width, road.shade]);
    writer.tensor("roads.looks", &[roads.len(), 3], looks);
    writer.vector("keys", keys);
    writer.finish(KIND)
}

pub fn decode_atlas(bytes: &[u8]) -> Result<Atlas, Damage> {
    let reader = Reader::open(bytes, KIND)?;
    let [parents, leaves, order] = TREE.map(|name| reader.vector(name));
    let disc = |&[x, y, radius]: &[f64; 3]| Disc { center: [x, y], radius };
    let road = |(&[source, target, links], &[lift, width, shade]): (&[u32; 3], &[f32; 3])| {
        DrawnRoad { source, target, links, lift, width, shade }
    };
    let (counts, looks) = (reader.vector("roads.links")?, reader.vector("roads.looks")?);
    let tree = Tree::from_parts([parents?, leaves?, order?]);
    Ok(Atlas {
        // In format 2 no region continued another.
        keys: match reader.has("keys") {
            true => reader.vector("keys")?,
            false => (0..tree.region_count() as u64).collect(),
        },
        tree,
        discs: reader.vector("discs")?.as_chunks().0.iter().map(disc).collect(),
        names: reader.texts("names")?,
        offsets: reader.vector("offsets")?.as_chunks().0.to_vec(),
        roads: counts.as_chunks().0.iter().zip(looks.as_chunks().0).map(road).collect(),
    })
}
