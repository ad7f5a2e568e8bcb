//! Starting points for the block model: several embeddings of the nodes, and k-means on mixes of them.

mod kmeans;
mod spectrum;
mod views;

pub use views::Views;
