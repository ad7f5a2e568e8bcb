//! What was learned of a map's links. It is small, and so is one piece of JSON.

use netland_engine::links::Learned;

use super::container::{Damage, Encoded, Reader, Writer};
use crate::store::Result;

const KIND: &str = "links";

pub fn encode_links(learned: &Learned) -> Result<Encoded> {
    let mut writer = Writer::default();
    writer.json("learned", learned)?;
    writer.finish(KIND)
}

pub fn decode_links(bytes: &[u8]) -> Result<Learned, Damage> {
    Reader::open(bytes, KIND)?.json("learned")
}
