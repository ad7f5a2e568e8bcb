//! θ made readable: landmarks, roads, names, layout and quality.
//!
//! A job reduces a network and its θ to a [`Summary`] once. A [`MapView`] follows from that without
//! the network, and a [`MappedNetwork`] joins all three to give the analyst [`answers`].
//! Another job divides the landmarks into an [`atlas`].

pub mod answers;
pub mod atlas;
mod census;
pub mod drawing;
#[cfg(any(test, feature = "internals"))]
pub mod fixtures;
mod layout;
mod mapped_network;
mod member_links;
mod membership;
mod moves;
mod names;
mod palette;
mod placement;
mod short_names;
mod shortlist;
mod steps;
mod summary;
pub mod time;
mod traffic;
mod traits;
mod view;

pub use crate::wording;
pub use mapped_network::{MappedNetwork, NodeRef};
pub use moves::{Move, MoveKind, merge_moves, moves};
pub use names::{Keyword, Namer};
pub use short_names::shorten_among;
pub use steps::{describe_merge, describe_pins};
pub use summary::{Origin, Summary};
pub use view::{Landmark, Layers, MapView, Measure, Road, Strength, check_link_type};
