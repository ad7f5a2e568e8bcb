//! Which nodes does the map explain worst?
//!
//! A node is compared with what is usual at its place on the map: at its landmark, or between its
//! two main landmarks. Its full `x_v` would not do, since a node that links at random is "explained"
//! by a little of every role.

use std::ops::Range;

use ndarray::Array2;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::shortlist::{Shortlist, shortlist};
use crate::map::MappedNetwork;
use crate::map::census::{Census, Tally};
use crate::map::mapped_network::NodeRef;
use crate::map::summary::fitted_censuses;

/// Blocks of a fixed number keep sums the same on any number of threads.
const BLOCKS: usize = 64;

#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct Outlier {
    #[serde(flatten)]
    pub node: NodeRef,
    /// `link_surprise` plus `attribute_surprise`, in nats.
    pub surprise: f64,
    /// How unlikely the division of its links among the landmarks is, at its place on the map.
    pub link_surprise: f64,
    /// How much rarer its fitted attributes are at its place than in the whole network.
    pub attribute_surprise: f64,
}

/// Which surprise ranks the outliers. A node has many links and few values, so the total follows the links.
#[derive(Clone, Copy, Debug, Default, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum OutlierOrder {
    #[default]
    Total,
    Links,
    Attributes,
}

/// The nodes that have a landmark (or the given one), the worst explained first.
pub fn outliers(
    mapped: &MappedNetwork<'_>,
    landmark: Option<usize>,
    order: OutlierOrder,
    places: Range<usize>,
) -> Shortlist<Outlier> {
    let norms = Norms::new(mapped);
    let wanted = |&node: &usize| {
        mapped.landmark_of(node).is_some_and(|own| landmark.is_none_or(|wanted| wanted == own))
    };
    let nodes = (0..mapped.network.node_count()).into_par_iter().filter(wanted);
    let scored = nodes.map_init(Vec::new, |scratch, node| (node, norms.surprises(node, scratch)));
    let total = |[links, attributes]: [f64; 2]| links + attributes;
    let key = |surprises: [f64; 2]| match order {
        OutlierOrder::Total => total(surprises),
        OutlierOrder::Links => surprises[0],
        OutlierOrder::Attributes => surprises[1],
    };
    let worst = shortlist(scored, places, |a, b| key(b.1).total_cmp(&key(a.1)).then(a.0.cmp(&b.0)));
    worst.map(|(node, surprises)| Outlier {
        node: mapped.node_ref(node),
        surprise: total(surprises),
        link_surprise: surprises[0],
        attribute_surprise: surprises[1],
    })
}

/// What is usual at each landmark.
pub struct Norms<'a> {
    mapped: &'a MappedNetwork<'a>,
    /// For each landmark, the sum of its members' [`MappedNetwork::tally_links`].
    pub tallies: Array2<f64>,
    /// The same as fractions, none of them 0.
    fractions: Array2<f64>,
    censuses: Vec<Census<'a>>,
    /// For each census, each attribute's tally over all nodes.
    overall: Vec<Vec<Tally>>,
}

impl<'a> Norms<'a> {
    pub fn new(mapped: &'a MappedNetwork<'a>) -> Self {
        let (nodes, roles, width) =
            (mapped.network.node_count(), mapped.roles(), mapped.tally_width());
        let block = |index: usize| {
            let mut sums = vec![0.0; roles * width];
            for node in nodes * index / BLOCKS..nodes * (index + 1) / BLOCKS {
                if let Some(landmark) = mapped.landmark_of(node) {
                    mapped.tally_links(node, &mut sums[landmark * width..][..width]);
                }
            }
            sums
        };
        let blocks: Vec<Vec<f64>> = (0..BLOCKS).into_par_iter().map(block).collect();
        let tallies = Array2::from_shape_fn((roles, width), |(k, bin)| {
            blocks.iter().map(|sums| sums[k * width + bin]).sum::<f64>()
        });
        let mut fractions = &tallies + 1.0 / width as f64;
        for mut row in fractions.rows_mut() {
            row /= row.sum();
        }
        let censuses = fitted_censuses(mapped.network, mapped.fitted, &mapped.membership);
        let overall = |census: &Census<'_>| {
            (0..census.values.width()).map(|attribute| census.tally(attribute, 0..=roles)).collect()
        };
        Self {
            mapped,
            tallies,
            fractions,
            overall: censuses.iter().map(overall).collect(),
            censuses,
        }
    }

    /// The surprise of a node's links and of its attributes. The node must have a landmark.
    pub fn surprises(&self, node: usize, scratch: &mut Vec<f64>) -> [f64; 2] {
        let [(first, major), (second, minor)] = self.mapped.top_shares(node);
        let place = [(first, major / (major + minor)), (second, minor / (major + minor))];
        let place = &place[..if minor > 0.0 { 2 } else { 1 }];
        [self.link_surprise(node, place, scratch), self.attribute_surprise(node, place)]
    }

    /// The log-likelihood ratio of the node's own division of links to the usual one.
    fn link_surprise(&self, node: usize, place: &[(usize, f64)], tallies: &mut Vec<f64>) -> f64 {
        tallies.clear();
        tallies.resize(self.fractions.ncols(), 0.0);
        self.mapped.tally_links(node, tallies);
        let total: f64 = tallies.iter().sum();
        let term = |(bin, &seen): (usize, &f64)| {
            let usual: f64 = place.iter().map(|&(k, part)| part * self.fractions[[k, bin]]).sum();
            seen * (seen / (total * usual)).ln()
        };
        let terms = tallies.iter().enumerate().filter(|(_, seen)| **seen > 0.0).map(term);
        terms.fold(0.0, |sum, term| sum + term).max(0.0)
    }

    /// A column that suits the place counts as 0, so that it cannot hide one that does not.
    fn attribute_surprise(&self, node: usize, place: &[(usize, f64)]) -> f64 {
        let column = |(census, overall): (&Census<'_>, &Vec<Tally>)| {
            let rarity = |attribute: usize, has: bool| {
                let rate = |tally: Tally| if has { tally } else { tally.negated() }.rate();
                let at =
                    |&(k, part): &(usize, f64)| Some(part * rate(census.tally(attribute, [k]))?);
                // The node counts towards its own landmark, so neither rate is 0.
                let usual: f64 = place.iter().filter_map(at).sum();
                rate(overall[attribute]).map_or(0.0, |overall| (overall / usual).ln())
            };
            let mut sum = None;
            let known = census.values.visit(node, |attribute| {
                *sum.get_or_insert(0.0) += rarity(attribute, true);
            });
            sum.or_else(|| known.then(|| rarity(0, false))).unwrap_or(0.0).max(0.0)
        };
        self.censuses.iter().zip(&self.overall).map(column).fold(0.0, |sum, term| sum + term)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::map::fixtures::{Planted, categorical};

    #[test]
    fn planted_misfits_come_first() {
        let roles: Vec<usize> = (0..400).map(|node| node / 100).collect();
        let mut planted =
            Planted::new(roles.clone(), false, |k, l| if k == l { 0.3 } else { 0.002 });
        // Node 5 links at random, and θ goes along with it. Node 250 has another team's badge.
        planted.rewire(5, (0..400).step_by(12));
        planted.fitted.theta.x.row_mut(5).assign(&ndarray::arr1(&[0.3, 0.25, 0.2, 0.2]));
        let teams = (0..400).map(|node| if node == 250 { 0 } else { roles[node] });
        planted.set_columns(vec![categorical("team", &["a", "b", "c", "d"], teams)], &[]);
        // Node 105 plays two roles, and links as both do.
        planted.rewire(105, (100..300).step_by(7));
        planted.fitted.theta.x.row_mut(105).assign(&ndarray::arr1(&[0.0, 0.55, 0.5, 0.0]));

        let all = planted.ask(|mapped| outliers(mapped, None, OutlierOrder::Total, 0..400));
        let find = |id: &str| all.items.iter().find(|item| item.node.id == id).unwrap();
        assert_eq!((all.total, all.items[0].node.id.as_str()), (400, "5"));
        assert!(all.items.is_sorted_by(|a, b| a.surprise >= b.surprise));
        assert!(find("105").surprise < 0.1 * find("5").surprise);
        let odd = all.items.iter().filter(|item| item.attribute_surprise > 1.0);
        assert_eq!(odd.collect::<Vec<_>>(), [find("250")]);

        for (order, first) in [(OutlierOrder::Links, "5"), (OutlierOrder::Attributes, "250")] {
            assert_eq!(
                planted.ask(|mapped| outliers(mapped, None, order, 0..1)).items[0].node.id,
                first
            );
        }

        let within = planted.ask(|mapped| outliers(mapped, Some(2), OutlierOrder::Total, 0..400));
        assert!(within.total == 100 && within.items.iter().all(|o| o.node.landmark == Some(2)));
    }
}
