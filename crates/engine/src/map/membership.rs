//! Each node's landmark in one byte, so that a pass over the links rarely has to read X.

use rayon::prelude::*;

use crate::model::{Theta, largest_share};

/// Set when a node's row of X has other than exactly one non-zero entry.
pub const MIXED: u8 = 0x80;

/// A node's *group* is its landmark, or K if it has none.
pub struct Membership {
    codes: Vec<u8>,
    roles: usize,
}

impl Membership {
    /// `weights` are [`Theta::role_weights`].
    pub fn new(theta: &Theta, weights: &[f64]) -> Self {
        let roles = theta.roles();
        let code = |node| {
            let row = theta.row(node);
            let pure = row.iter().filter(|&&x| x > 0.0).count() == 1;
            largest_share(row, weights).unwrap_or(roles) as u8 | if pure { 0 } else { MIXED }
        };
        let codes = (0..theta.x.nrows()).into_par_iter().with_min_len(4096).map(code).collect();
        Self { codes, roles }
    }

    pub fn roles(&self) -> usize {
        self.roles
    }

    pub fn node_count(&self) -> usize {
        self.codes.len()
    }

    /// Each node's group, with [`MIXED`] set unless it is pure.
    #[inline(always)]
    pub fn codes(&self) -> &[u8] {
        &self.codes
    }

    #[inline(always)]
    pub fn group(&self, node: usize) -> usize {
        usize::from(self.codes[node] & !MIXED)
    }

    #[inline(always)]
    pub fn landmark(&self, node: usize) -> Option<usize> {
        Some(self.group(node)).filter(|&group| group < self.roles)
    }

    /// Whether the node plays its landmark's role and no other.
    #[inline(always)]
    pub fn is_pure(&self, node: usize) -> bool {
        self.codes[node] & MIXED == 0
    }

    /// Each landmark's members.
    pub fn groups(&self) -> Vec<Vec<u32>> {
        let mut groups = vec![Vec::new(); self.roles + 1];
        (0..self.node_count()).for_each(|node| groups[self.group(node)].push(node as u32));
        groups.truncate(self.roles);
        groups
    }

    pub fn members(&self, landmark: usize) -> impl Iterator<Item = usize> + '_ {
        (0..self.node_count()).filter(move |&node| self.group(node) == landmark)
    }
}
