//! Networks and θ as bytes. `docs/storage.md` lists the tensors.

mod container;
mod map;
mod network;

pub use container::{Damage, Encoded, verify};
pub use map::{decode_map, encode_map};
pub use network::{decode_network, encode_network};
