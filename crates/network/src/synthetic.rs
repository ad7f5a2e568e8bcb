//! Networks drawn from the model, with known roles.

use ndarray::Array2;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_distr::weighted::WeightedAliasIndex;
use rand_distr::{Distribution, StandardNormal};
use rand_pcg::Pcg64Mcg;

use super::{Cells, Column, Graph, Link, Network, NodeIds};

/// The name of the column that holds the planted roles.
pub const ROLE_COLUMN: &str = "role";
/// Links between any two roles, as a part of the mean rate.
const NOISE: f64 = 0.05;
/// The strength of a mixed node's second role.
const SECOND_ROLE: f64 = 0.4;
/// The standard deviation of the logarithm of a node's strength.
const DEGREE_SPREAD: f64 = 0.5;
/// The index of the strengths' Pareto tail, which gives degrees an exponent of 2.5.
const HUB_TAIL: f64 = 1.5;

/// Which roles link to which.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Shape {
    /// Each role links to itself.
    Community,
    /// Roles form a chain whose links all cross between two sides.
    Bipartite,
    /// One role links to all the others, which form a ring of strong and weak roads.
    Star,
    /// Each role links to a random few.
    Random,
}

impl Shape {
    fn rates(self, roles: usize, directed: bool, random: &mut impl Rng) -> Array2<f64> {
        let mut rates = Array2::zeros((roles, roles));
        for role in 0..roles {
            match self {
                Self::Community => rates[[role, role]] = 1.0,
                Self::Bipartite => rates[[role.saturating_sub(1), role]] = f64::from(role > 0),
                Self::Star if role > 0 => {
                    rates[[0, role]] = 0.5;
                    rates[[role, role % (roles - 1) + 1]] = if role % 2 == 1 { 1.0 } else { 0.2 };
                }
                Self::Star => {}
                Self::Random => (0..2).for_each(|_| {
                    rates[[role, random.random_range(0..roles)]] += random.random_range(0.3..1.0)
                }),
            }
        }
        if !directed {
            rates = &rates + &rates.t();
        }
        let noise = NOISE * rates.mean().unwrap_or(0.0);
        rates + noise.max(1e-9)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Recipe {
    pub shape: Shape,
    pub nodes: usize,
    /// Links drawn. Repeats merge and self loops are dropped, so slightly fewer remain.
    pub links: usize,
    pub roles: usize,
    /// Binary columns, each typical of one role.
    pub attributes: usize,
    /// The part of the nodes that play a second role.
    pub mixed: f64,
    /// How many times the largest role outnumbers the smallest.
    pub uneven: f64,
    /// Whether strengths have a power-law tail, and not a log-normal one.
    pub hubs: bool,
    pub directed: bool,
    pub seed: u64,
}

pub struct Planted {
    /// Its first column is [`ROLE_COLUMN`].
    pub network: Network,
    /// Each node's main role.
    pub roles: Vec<usize>,
}

impl Recipe {
    /// Five roles, ten links a node, ten attributes and a fifth of the nodes mixed.
    pub fn new(shape: Shape, nodes: usize) -> Self {
        Self {
            shape,
            nodes,
            links: 10 * nodes,
            roles: 5,
            attributes: 10,
            mixed: 0.2,
            uneven: 1.0,
            hubs: false,
            directed: false,
            seed: 0,
        }
    }

    /// Needs at least one role, and no more roles than nodes.
    pub fn generate(&self) -> Planted {
        let random = &mut Pcg64Mcg::seed_from_u64(self.seed);
        let rates = self.shape.rates(self.roles, self.directed, random);
        let mut roles = self.deal_roles();
        roles.shuffle(random);
        let mut players: Vec<Vec<(u32, f64)>> = vec![Vec::new(); self.roles];
        for (&role, node) in roles.iter().zip(0..) {
            let strength = if self.hubs {
                // The mean is 1.
                (1.0 - HUB_TAIL.recip()) * (1.0 - random.random::<f64>()).powf(-HUB_TAIL.recip())
            } else {
                (DEGREE_SPREAD * random.sample::<f64, _>(StandardNormal)).exp()
            };
            players[role].push((node, strength));
            if self.roles > 1 && random.random_bool(self.mixed) {
                players[(role + random.random_range(1..self.roles)) % self.roles]
                    .push((node, SECOND_ROLE * strength));
            }
        }
        let graph =
            Graph::from_links(self.nodes, self.directed, self.draw_links(&rates, &players, random));
        let vocabulary = (0..self.roles).map(|role| format!("r{role}")).collect();
        let codes = roles.iter().map(|&role| role as u32).collect();
        let mut columns = vec![Column {
            name: ROLE_COLUMN.into(),
            cells: Cells::Categorical { vocabulary, codes },
        }];
        columns.extend(
            (0..self.attributes)
                .map(|index| self.draw_attribute(index, &players[index % self.roles], random)),
        );
        let ids = NodeIds::from_texts((0..self.nodes).map(|node| node.to_string()).collect());
        Planted {
            network: Network { ids, graph, records: None, columns, label_column: None },
            roles,
        }
    }

    /// Each node goes to the role that is furthest behind its part. The parts fall geometrically.
    fn deal_roles(&self) -> Vec<usize> {
        let step = |role: usize| self.uneven.powf(role as f64 / (self.roles - 1).max(1) as f64);
        let (steps, mut dealt): (Vec<f64>, _) =
            ((0..self.roles).map(step).collect(), vec![0.0; self.roles]);
        let deal = |_| {
            let role =
                (0..self.roles).min_by(|&a, &b| f64::total_cmp(&dealt[a], &dealt[b])).unwrap_or(0);
            dealt[role] += steps[role];
            role
        };
        (0..self.nodes).map(deal).collect()
    }

    fn draw_links(
        &self,
        rates: &Array2<f64>,
        players: &[Vec<(u32, f64)>],
        random: &mut impl Rng,
    ) -> Vec<Link> {
        let drawer = |weights: Vec<f64>| {
            WeightedAliasIndex::new(weights)
                .expect("every role has a player, and every rate is positive")
        };
        let totals: Vec<f64> =
            players.iter().map(|players| players.iter().map(|player| player.1).sum()).collect();
        let roads = drawer(
            rates.indexed_iter().map(|((k, l), rate)| rate * totals[k] * totals[l]).collect(),
        );
        let ends: Vec<_> = players
            .iter()
            .map(|players| drawer(players.iter().map(|player| player.1).collect()))
            .collect();
        let draw = |_| {
            let road = roads.sample(random);
            let [source, target] = [road / self.roles, road % self.roles]
                .map(|role| players[role][ends[role].sample(random)].0);
            Link { source, target, weight: 1.0 }
        };
        (0..self.links).map(draw).collect()
    }

    fn draw_attribute(
        &self,
        index: usize,
        players: &[(u32, f64)],
        random: &mut impl Rng,
    ) -> Column {
        let mut strengths = vec![0.0; self.nodes];
        players.iter().for_each(|&(node, strength)| strengths[node as usize] = strength);
        let flags = strengths
            .into_iter()
            .map(|strength| Some(random.random_bool(1.0 / (1.0 + (2.5 - 3.0 * strength).exp()))))
            .collect();
        Column { name: format!("a{index}"), cells: Cells::Binary(flags) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn uneven_roles_and_hubs_are_as_asked() {
        let usual = Recipe { roles: 3, ..Recipe::new(Shape::Community, 2100) };
        let skewed = Recipe { uneven: 4.0, hubs: true, ..usual }.generate();
        let size = |role| skewed.roles.iter().filter(|&&own| own == role).count();
        assert_eq!([0, 1, 2].map(size), [1200, 600, 300]);
        let busiest = |graph: &Graph| (0..2100).map(|node| graph.degree(node)).max().unwrap();
        assert!(busiest(&skewed.network.graph) > 3 * busiest(&usual.generate().network.graph));
    }
}
