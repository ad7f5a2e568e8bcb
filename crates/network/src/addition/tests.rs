use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::*;
use crate::{Cells, LinkRecord, MISSING, NumberUnit};

fn update(network: Network) -> Update {
    Update { described: (0..network.node_count() as u32).collect(), network }
}

fn added(network: &Network, sent: &Network, seen: &[u64]) -> (Addition, Repeats) {
    Addition::new(network, &update(sent.clone()), seen)
}

fn log(nodes: u32, directed: bool, days: std::ops::Range<u64>) -> Network {
    let day = |day: u64| {
        let mut random = Pcg64Mcg::seed_from_u64(day);
        (0..20 + day as u32).map(move |source| LinkRecord {
            source,
            target: (source + random.random_range(1..5)) % (20 + day as u32),
            link_type: random.random_range(0..2 + day as u8 / 4),
            weight: random.random_range(1..4).into(),
            start: day as f64,
            end: day as f64 + f64::from(day == 5),
        })
    };
    Network::from_records(nodes as usize, directed, NumberUnit::Plain, days.flat_map(day).collect())
}

#[test]
fn overlapping_exports_give_the_network_of_all_their_links() {
    for directed in [false, true] {
        let (first, whole) = (log(22, directed, 0..3), log(27, directed, 0..8));
        let (mut network, mut additions) = (first.clone(), Vec::new());
        for (nodes, days) in [(24, 2..5), (27, 3..8)] {
            let (addition, repeats) = added(&network, &log(nodes, directed, days), &[]);
            assert!(repeats.links >= 22);
            network = network.extended(std::slice::from_ref(&addition));
            additions.push(addition);
        }
        for network in [&network, &first.extended(&additions)] {
            assert_eq!((&network.graph, &network.records), (&whole.graph, &whole.records));
            assert_eq!(network.ids.texts(), whole.ids.texts());
        }
        assert!(added(&network, &whole, &[]).0.is_empty());
    }
}

#[test]
fn weights_with_no_time_add_up_once() {
    let weighted = |links: &[(u32, u32, f64)]| {
        let links = links.iter().map(|&(source, target, weight)| Link { source, target, weight });
        let graph = Graph::from_links(3, false, links.collect());
        Network { graph, ..Network::from_pairs(3, false, &[], Vec::new()) }
    };
    let (first, sent) = (weighted(&[(0, 1, 3.0)]), weighted(&[(1, 0, 2.0), (1, 2, 1.0)]));
    let (addition, repeats) = added(&first, &sent, &[]);
    let second = first.extended(&[addition]);
    assert_eq!(second.graph, weighted(&[(0, 1, 5.0), (1, 2, 1.0)]).graph);
    assert!(added(&second, &sent, &[repeats.fingerprint.unwrap()]).0.is_empty());
    assert!(added(&first, &first, &[]).0.is_empty());

    let plain = weighted(&[(0, 1, 1.0)]);
    let both = weighted(&[(0, 1, 1.0), (0, 2, 1.0)]);
    assert_eq!(plain.extended(&[added(&plain, &both, &[]).0]).graph, both.graph);
}

#[test]
fn a_new_row_replaces_the_cells_of_its_columns() {
    let teams = |vocabulary: &[&str], codes: Vec<u32>| Column {
        name: "team".into(),
        cells: Cells::Categorical { vocabulary: vocabulary.iter().collect(), codes },
    };
    let numbers = |name: &str, numbers: Vec<f64>| Column {
        name: name.into(),
        cells: Cells::Numeric { numbers, unit: NumberUnit::Plain },
    };
    let columns = vec![teams(&["Red", "Blue"], vec![0, 1, 1]), numbers("age", vec![1.0, 2.0, 3.0])];
    let network = Network::from_pairs(3, false, &[(0, 1)], columns);
    let nan = f64::NAN;
    let columns = vec![
        teams(&["green", "blue", "RED"], vec![0, 1, MISSING, 2]),
        numbers("pay", vec![5.0, nan, nan, nan]),
    ];
    let mut sent = Network::from_pairs(4, false, &[], columns);
    sent.ids = NodeIds::from_texts(["new", "0", "1", "2"].into_iter().collect());
    let after = network.extended(&[added(&network, &sent, &[]).0]);
    let cells = |name: &str| {
        let cell = |node| after.column(name).unwrap().value(node).map(|it| it.to_string());
        (0..4).map(|node| cell(node).unwrap_or_default()).collect::<Vec<_>>().join("|")
    };
    assert_eq!(["team", "age", "pay"].map(cells), ["Blue||Red|green", "1|2|3|", "|||5"]);
    assert!(added(&after, &sent, &[]).0.is_empty());

    sent.columns[1].name = "team".into();
    assert!(update(sent).obstacle(&network).unwrap().contains("holds categories in the network"));
}
