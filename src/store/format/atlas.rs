//! An atlas as tensors.

mod patch;

use netland_engine::map::atlas::{Atlas, Disc, DrawnRoad, Tree};
use netland_network::Texts;

use super::container::{Damage, Encoded, Reader, Writer};
use crate::store::Result;
pub use patch::{AtlasPatching, decode_atlas_patch, encode_atlas_patch};

const KIND: &str = "atlas";

/// The parts of an atlas that have nothing for each node.
struct Regions {
    parents: Vec<u32>,
    discs: Vec<Disc>,
    names: Texts,
    roads: Vec<DrawnRoad>,
    keys: Vec<u64>,
}

impl Regions {
    fn write(Atlas { discs, names, roads, keys, .. }: &Atlas, parents: &[u32]) -> Writer {
        let mut writer = Writer::default();
        writer.vector("parents", parents);
        let circles = discs.iter().flat_map(|disc| [disc.center[0], disc.center[1], disc.radius]);
        writer.tensor("discs", &[discs.len(), 3], circles);
        writer.texts("names", names);
        let counts = roads.iter().flat_map(|road| [road.source, road.target, road.links]);
        writer.tensor("roads.links", &[roads.len(), 3], counts);
        let looks = roads.iter().flat_map(|road| [road.lift, road.width, road.shade]);
        writer.tensor("roads.looks", &[roads.len(), 3], looks);
        writer.vector("keys", keys);
        writer
    }

    fn read(reader: &Reader<'_>) -> Result<Self, Damage> {
        let disc = |&[x, y, radius]: &[f64; 3]| Disc { center: [x, y], radius };
        let road = |(&[source, target, links], &[lift, width, shade]): (&[u32; 3], &[f32; 3])| {
            DrawnRoad { source, target, links, lift, width, shade }
        };
        let (counts, looks) = (reader.vector("roads.links")?, reader.vector("roads.looks")?);
        let parents = reader.vector("parents")?;
        Ok(Self {
            // In format 2 no region continued another.
            keys: match reader.has("keys") {
                true => reader.vector("keys")?,
                false => (0..parents.len() as u64).collect(),
            },
            parents,
            discs: reader.vector("discs")?.as_chunks().0.iter().map(disc).collect(),
            names: reader.texts("names")?,
            roads: counts.as_chunks().0.iter().zip(looks.as_chunks().0).map(road).collect(),
        })
    }

    fn into_atlas(self, tree: impl FnOnce(Vec<u32>) -> Tree, offsets: Vec<[f32; 2]>) -> Atlas {
        let Self { parents, discs, names, roads, keys } = self;
        Atlas { tree: tree(parents), discs, names, offsets, roads, keys }
    }
}

fn write_offsets(writer: &mut Writer, offsets: &[[f32; 2]]) {
    writer.tensor("offsets", &[offsets.len(), 2], offsets.iter().flatten().copied());
}

fn read_offsets(reader: &Reader<'_>) -> Result<Vec<[f32; 2]>, Damage> {
    Ok(reader.vector("offsets")?.as_chunks().0.to_vec())
}

pub fn encode_atlas(atlas: &Atlas) -> Result<Encoded> {
    let [parents, leaves, order] = atlas.tree.parts();
    let mut writer = Regions::write(atlas, &parents);
    writer.vector("leaves", &leaves);
    writer.vector("order", &order);
    write_offsets(&mut writer, &atlas.offsets);
    writer.finish(KIND)
}

pub fn decode_atlas(bytes: &[u8]) -> Result<Atlas, Damage> {
    let reader = Reader::open(bytes, KIND)?;
    let (leaves, order) = (reader.vector("leaves")?, reader.vector("order")?);
    let tree = |parents| Tree::from_parts([parents, leaves, order]);
    Ok(Regions::read(&reader)?.into_atlas(tree, read_offsets(&reader)?))
}
