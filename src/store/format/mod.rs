//! Networks, θ, atlases and ledgers as bytes. `docs/storage.md` lists the tensors.

mod atlas;
mod container;
pub mod earlier;
mod ledger;
mod links;
mod map;
mod network;

pub use atlas::{AtlasPatching, decode_atlas_patch, encode_atlas_patch};
pub use atlas::{decode_atlas, encode_atlas};
pub use container::{Damage, is_sound, verify};
pub use ledger::{Ledger, decode_ledger, encode_ledger};
pub use links::{decode_links, encode_links};
pub use map::{MapDraft, Ownership, decode_map, decode_ownership, encode_map};
pub use map::{Patching, decode_patch, encode_patch};
pub use network::{decode_addition, decode_update, encode_addition, encode_update};
pub use network::{decode_files, decode_network, encode_network, encode_with_files};
