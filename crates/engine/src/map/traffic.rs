//! What each road carries, and how alike a landmark's members link.

mod amounts;
mod members;
mod pass;
mod roads;

use ndarray::Array2;
use netland_network::Graph;
use rayon::prelude::*;

use super::membership::Membership;
use crate::model::{LinkModel, Theta};
use pass::Pass;

pub struct Traffic {
    pub directed: bool,
    /// Each landmark's members.
    pub sizes: Vec<usize>,
    /// K × K. When undirected, a link stands once, on one side of the diagonal or divided between both.
    pub links: Array2<f64>,
    /// The same by weight, when weights were fitted as counts.
    pub weights: Option<Array2<f64>>,
    /// K × K: links by their ends' landmarks. When undirected, a link stands once from each end.
    pub member_links: Array2<f64>,
    /// For each landmark, the sums over its members of `q_v` and of `ln q_v`.
    profile_sums: Array2<f64>,
    profile_log_sums: Array2<f64>,
}

impl Traffic {
    pub fn new(graph: &Graph, theta: &Theta, membership: &Membership, model: LinkModel) -> Self {
        let pass = Pass { graph, theta, membership, model };
        let blocks: Vec<Self> =
            pass.blocks().into_par_iter().map(|nodes| pass.run(nodes)).collect();
        let mut whole = pass.empty();
        blocks.iter().for_each(|block| whole.absorb(block));
        whole
    }

    fn absorb(&mut self, later: &Self) {
        self.sizes.iter_mut().zip(&later.sizes).for_each(|(size, later)| *size += later);
        self.links += &later.links;
        if let (Some(weights), Some(later)) = (&mut self.weights, &later.weights) {
            *weights += later;
        }
        self.member_links += &later.member_links;
        self.profile_sums += &later.profile_sums;
        self.profile_log_sums += &later.profile_log_sums;
    }

    /// What the fit saw on each road: weights if it fitted them, else links.
    pub fn volume(&self) -> &Array2<f64> {
        self.weights.as_ref().unwrap_or(&self.links)
    }

    /// The volume between each two landmarks, both ways together; a loop counts for both its ends.
    pub fn ties(&self) -> Array2<f64> {
        self.volume() + &self.volume().t()
    }

    /// How closely each two landmarks belong together: by their road, and as much by their members'
    /// links, since mixed nodes can explain every link between two landmarks with no road at all.
    pub fn closeness(&self) -> Array2<f64> {
        let parts = |ties: Array2<f64>| &ties / ties.sum().max(f64::MIN_POSITIVE);
        parts(self.ties()) + parts(&self.member_links + &self.member_links.t())
    }

    /// The paper's `h_link` in nats: `(1/K) Σ_k Σ_v KL(q̄_k ‖ q_v)`, where `q_v` is how `v`'s links
    /// divide among the landmarks (out-links and in-links apart, when directed).
    pub fn link_divergence(&self) -> Option<f64> {
        let mut total = None;
        for (k, size) in
            self.sizes.iter().map(|&size| size as f64).enumerate().filter(|it| it.1 > 0.0)
        {
            for (sum, log_sum) in self.profile_sums.row(k).iter().zip(self.profile_log_sums.row(k))
            {
                let mean = sum / size;
                *total.get_or_insert(0.0) += mean * (size * mean.ln() - log_sum);
            }
        }
        total.map(|total: f64| total.max(0.0) / self.sizes.len() as f64)
    }
}
