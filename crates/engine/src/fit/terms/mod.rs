//! The terms of the score, behind the one interface that the search knows.
//!
//! A term is the log-probability of some of the evidence, given each node's role, with the roles'
//! rates integrated out. It depends on the roles through a [`Tally`] of expected counts alone, and
//! those add up when roles merge. With one role, every term is about 0.

mod dirichlet;
mod draws;
mod encoder;
mod holdings;
mod kinds;
mod links;
mod marks;
mod pairs;
mod surroundings;
mod tally;
mod trained;
pub mod vectors;

use std::ops::Range;
use std::sync::Arc;

pub use dirichlet::PRIOR;
pub use draws::{Draws, Grouping};
pub use encoder::{Encoder, Held, MarkEncoder};
pub use holdings::Holdings;
pub use kinds::{Kinds, RULED_OUT};
pub use links::Links;
pub use marks::{Marks, Symmetry};
use ndarray::Array2;
pub use tally::Tally;
pub use vectors::Vectors;

use crate::fit::linear::Summands;
use crate::model::{Context, EvidenceKind, Rows, TermModel};
use netland_network::Adjacency;

pub trait Term: Train + Send + Sync {
    fn kind(&self) -> EvidenceKind;

    /// How many observations the term has of a node.
    fn observations(&self, node: usize) -> f32;

    /// Writes the sums of the neighbours' posteriors that the term needs for some nodes.
    fn gather(&self, _nodes: Range<usize>, _posteriors: Summands<'_>, _gathered: &mut Vec<f32>) {}

    /// The rows of the sums that [`Self::count`] adds to.
    fn running_rows(&self, _roles: usize) -> usize {
        0
    }

    /// Adds what some nodes, whose posteriors are `own`, bring to the running sums.
    fn count(&self, _nodes: Range<usize>, _own: &[f32], _gathered: &[f32], _sums: &mut Rows) {}

    /// [`Self::gather`] and [`Self::count`], for posteriors that stand still. A term may take the nodes
    /// as a sample in which they count so many `times`, which is 1 on average and may be 0.
    fn recount(
        &self,
        nodes: Range<usize>,
        _times: f32,
        posteriors: Summands<'_>,
        gathered: &mut Vec<f32>,
        sums: &mut Rows,
    ) {
        self.gather(nodes.clone(), posteriors, gathered);
        self.count(nodes.clone(), posteriors.exact.span(nodes), gathered, sums);
    }

    /// Completes the tally, from the running sums over all nodes.
    fn tally(&self, sums: Array2<f64>, posteriors: &Rows) -> Tally;

    fn score(&self, tally: &Tally) -> f64;

    /// The score by what it is made of: each column's name and part.
    fn itemized(&self, tally: &Tally) -> Vec<(&str, f64)>;

    /// Adds to `changes[other]` how the score changes if `role` merges with each of `others`.
    fn merge_changes(&self, tally: &Tally, role: usize, others: u64, changes: &mut [f64]);

    fn predictor(&self, tally: &Tally, weight: f64) -> Box<dyn Predictor + '_>;

    /// The same evidence for some of the nodes. Their links to the others become terms of their own.
    fn restricted(&self, part: &Part<'_>) -> Vec<Box<dyn Term>>;

    /// What nodes of one role have in common, from which the starts are made.
    fn profile(&self) -> Option<Profile<'_>>;
}

/// How a term goes on to answer for a map.
pub trait Train {
    /// `tally` is that of the map's landmarks. `None` for a term that only a region's search has.
    fn train(self: Box<Self>, tally: Tally, context: Context<'_>) -> Option<Box<dyn TermModel>>;
}

/// A term with its rates fixed for one sweep.
pub trait Predictor: Sync {
    /// Adds each node's weighted log-probability under each role to its padded row of `logs`.
    fn add(&self, nodes: Range<usize>, posteriors: &Rows, gathered: &[f32], logs: &mut [f32]);

    /// The rates of a term whose links can carry messages.
    fn pair_rates(&self) -> Option<&PairRates> {
        None
    }
}

/// Both matrices are symmetric, with a row and a column for each role, and are weighted.
pub struct PairRates {
    /// What a link to the row's role says for each role of a node.
    pub odds: Rows,
    /// What each link end in the row's role costs each link end of a node, for the links that they might have had.
    pub costs: Rows,
}

pub enum Profile<'a> {
    /// A symmetric matrix of nodes by nodes.
    Neighbors(&'a Adjacency),
    Items(Arc<Holdings>),
    /// Principal components, largest first, and zeros for a node that has none.
    Points(&'a Rows),
}

/// One region of a map, seen from within.
pub struct Part<'a> {
    pub region: u32,
    /// In rising order.
    pub members: &'a [u32],
    /// For every node, its region and its position among that region's members.
    pub places: &'a [(u32, u32)],
}

impl Part<'_> {
    /// The members' rows of a matrix over all the nodes.
    pub fn rows(&self) -> impl Iterator<Item = usize> {
        self.members.iter().map(|&member| member as usize)
    }

    /// A member's position, or else the node's region.
    #[inline]
    pub fn find(&self, node: u32) -> Result<u32, u32> {
        let (region, position) = self.places[node as usize];
        if region == self.region { Ok(position) } else { Err(region) }
    }
}
