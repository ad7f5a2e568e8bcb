//! Small networks drawn from a known θ, so that tests of a map do not depend on a fit.

use ndarray::{Array1, Array2};
use netland_network::{Cells, Column, Encoding, Graph, Link, LinkRecords, Network, NumberUnit};
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::{MapView, MappedNetwork, Origin, Strength, Summary};
use crate::model::{FitParams, FitReport, Fitted, SavedModel, Theta};

pub struct Planted {
    pub network: Network,
    pub fitted: Fitted,
    /// Each node's main role.
    pub roles: Vec<usize>,
}

#[track_caller]
pub fn assert_close(got: f64, want: f64) {
    assert!((got - want).abs() <= 1e-6 * want.abs().max(1.0), "got {got}, want {want}");
}

pub fn categorical(name: &str, values: &[&str], codes: impl Iterator<Item = usize>) -> Column {
    let cells = Cells::Categorical {
        vocabulary: values.iter().collect(),
        codes: codes.map(|code| code as u32).collect(),
    };
    Column { name: name.into(), cells }
}

impl Planted {
    /// Every tenth node also plays the next role a little.
    pub fn new(roles: Vec<usize>, directed: bool, rate: impl Fn(usize, usize) -> f64) -> Self {
        let (nodes, count) = (roles.len(), roles.iter().max().map_or(1, |last| last + 1));
        let mut random = Pcg64Mcg::seed_from_u64(1);
        let mut x = Array2::zeros((nodes, count));
        for (node, &role) in roles.iter().enumerate() {
            if node % 10 == 9 {
                x[[node, (role + 1) % count]] = 0.2;
            }
            x[[node, role]] = random.random_range(0.8..1.2);
        }
        let r = Array2::from_shape_fn((count, count), |(k, l)| rate(k, l));
        let (w, b) = (Array2::zeros((0, count)), Array1::zeros(0));
        let theta = Theta { x, r, w, b, background: 1e-4 };
        let mut links = Vec::new();
        for source in 0..nodes {
            for target in if directed { 0 } else { source }..nodes {
                if random.random::<f64>() > (-theta.rate(source, target)).exp() {
                    let weight = f64::from(random.random_range(1..5));
                    links.push(Link { source: source as u32, target: target as u32, weight });
                }
            }
        }
        let mut network = Network::from_pairs(nodes, directed, &[], Vec::new());
        network.graph = Graph::from_links(nodes, directed, links);
        let (encoding, params, report) =
            (Encoding::default(), FitParams::default(), FitReport::default());
        Self {
            network,
            fitted: Fitted {
                theta,
                model: SavedModel::default(),
                encoding,
                params,
                report,
                confidence: vec![1.0; nodes],
                steering: None,
                history: None,
            },
            roles,
        }
    }

    /// 40 nurses who link to everyone, 20 doctors who link to one another, and 60 patients who
    /// link to nurses. `status` is fitted. `on_call` (the doctors) and `age` (noise) are ignored.
    pub fn ward() -> Self {
        let roles = [vec![0; 40], vec![1; 20], vec![2; 60]].concat();
        let rates = [[0.5, 0.1, 0.3], [0.1, 1.2, 0.02], [0.3, 0.02, 0.01]];
        let mut planted = Self::new(roles.clone(), false, |k, l| rates[k][l]);
        let on_call = Cells::Binary(roles.iter().map(|&role| Some(role == 1)).collect());
        let ages = (0..roles.len()).map(|node| (20 + node * 7 % 10) as f64).collect();
        let columns = vec![
            categorical("status", &["nurse", "doctor", "patient"], roles.into_iter()),
            Column { name: "on_call".into(), cells: on_call },
            Column {
                name: "age".into(),
                cells: Cells::Numeric { numbers: ages, unit: NumberUnit::Plain },
            },
        ];
        planted.set_columns(columns, &["on_call", "age"]);
        planted
    }

    /// Attribute `i` is tied to role `i`.
    pub fn set_columns(&mut self, columns: Vec<Column>, ignore: &[&str]) {
        self.network.columns = columns;
        let Fitted { theta, encoding, params, .. } = &mut self.fitted;
        params.ignore = ignore.iter().map(|&name| name.into()).collect();
        *encoding = Encoding::new(&self.network, &params.ignore);
        let shape = (encoding.attribute_names().len(), theta.roles());
        theta.w = Array2::from_shape_fn(shape, |(i, k)| if i == k { 6.0 } else { 0.0 });
        theta.b = Array1::from_elem(shape.0, -3.0);
    }

    /// Every link is of the type `any` on day 1. Those heavier than 2 are also `heavy`, on days 2 and 3.
    pub fn set_types(&mut self) {
        let days =
            |link: Link| (1..if link.weight > 2.0 { 4_u8 } else { 2 }).map(move |day| (link, day));
        let rows: Vec<(Link, u8)> = self.network.graph.links().flat_map(days).collect();
        self.network.records = Some(LinkRecords {
            sources: rows.iter().map(|(link, _)| link.source).collect(),
            targets: rows.iter().map(|(link, _)| link.target).collect(),
            type_names: vec!["any".into(), "heavy".into()],
            types: rows.iter().map(|&(_, day)| u8::from(day > 1)).collect(),
            weights: Vec::new(),
            starts: rows.iter().map(|&(_, day)| 86_400.0 * f64::from(day)).collect(),
            ends: Vec::new(),
            time_unit: NumberUnit::Date,
        });
    }

    pub fn summary(&self) -> Summary {
        Summary::new(&self.network, &self.fitted, Origin::Fit)
    }

    pub fn ask<T>(&self, question: impl FnOnce(&MappedNetwork<'_>) -> T) -> T {
        let summary = self.summary();
        let view = MapView::new(&self.fitted, &summary, Strength::default());
        question(&MappedNetwork::new(&self.network, &self.fitted, &summary, view))
    }

    /// Replaces a node's links with links to `neighbors`.
    pub fn rewire(&mut self, node: u32, neighbors: impl Iterator<Item = u32>) {
        let graph = &self.network.graph;
        let kept = graph.links().filter(|link| link.source != node && link.target != node);
        let links = kept.chain(neighbors.map(|target| Link { source: node, target, weight: 1.0 }));
        self.network.graph =
            Graph::from_links(graph.node_count(), graph.directed(), links.collect());
    }

    /// Four roles, each pair at its own rate.
    pub fn lopsided(directed: bool) -> Self {
        let rate =
            |k: usize, l: usize| 0.02 * (1 + k * l + if directed { 2 * k } else { 0 }) as f64;
        Self::new((0..150).map(|node| node % 4).collect(), directed, rate)
    }
}
