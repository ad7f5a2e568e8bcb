//! Roles that only one kind of evidence shows, and evidence that shows none.

use netland_network::synthetic::{Recipe, Shape};
use netland_network::{Cells, Column, Graph, Link, LinkRecords, Network, NodeIds, NumberUnit};
use rand::Rng;
use rand::seq::SliceRandom;
use rand_distr::StandardNormal;

use super::oracle::nmi;
use super::{auto, fit_roles, params};
use crate::fit::{Unwatched, fit, random};
use crate::model::{EvidenceKind, FitParams, Fitted, LinkModel, NO_COLUMN};

const NODES: usize = 300;

fn roles() -> Vec<usize> {
    (0..NODES).map(|node| node % 3).collect()
}

fn same_role(link: &Link) -> bool {
    link.source % 3 == link.target % 3
}

/// Links that show no role.
fn noise(columns: Vec<Column>) -> Network {
    let random = &mut random(5, 0);
    let mut end = || random.random_range(0..NODES as u32);
    Network::from_pairs(
        NODES,
        false,
        &(0..15 * NODES).map(|_| (end(), end())).collect::<Vec<_>>(),
        columns,
    )
}

fn weighed(mut weight: impl FnMut(&Link) -> f64) -> Network {
    let network = noise(vec![]);
    let links = network.graph.links().map(|link| Link { weight: weight(&link), ..link }).collect();
    Network { graph: Graph::from_links(NODES, false, links), ..network }
}

fn category(name: &str, values: usize, codes: Vec<u32>) -> Column {
    let vocabulary = (0..values).map(|value| value.to_string()).collect();
    Column { name: name.into(), cells: Cells::Categorical { vocabulary, codes } }
}

#[track_caller]
fn assert_found_by(kind: EvidenceKind, truth: &[usize], fitted: &Fitted) {
    let (found, first) = (nmi(truth, &fitted.theta.landmarks()), &fitted.report.evidence[0]);
    assert!(found > 0.85 && first.kind == kind, "NMI {found}, {:?}", fitted.report.evidence);
}

#[track_caller]
fn assert_left_out(network: &Network, params: FitParams, note: &str) {
    let fitted = fit(network, &params, &Unwatched).unwrap();
    assert!(nmi(&roles(), &fitted.theta.landmarks()) < 0.1);
    assert!(
        note.is_empty() || fitted.report.notes.iter().any(|own| own.contains(note)),
        "{:?}",
        fitted.report.notes
    );
}

#[test]
fn prose_is_read_with_or_without_spaces_and_names_are_not() {
    let topics = [
        [
            "apple", "pear", "plum", "grape", "train", "ship", "tram", "bus", "drum", "flute",
            "harp", "horn",
        ],
        [
            "苹果", "香蕉", "葡萄", "西瓜", "火车", "飞机", "汽车", "轮船", "钢琴", "音乐", "吉他",
            "歌曲",
        ],
    ];
    for (words, gap) in topics.into_iter().zip([" ", ""]) {
        let random = &mut random(6, 0);
        let mut text =
            |role: usize| [(); 5].map(|()| words[4 * role + random.random_range(0..4)]).join(gap);
        let about = Column {
            name: "about".into(),
            cells: Cells::Text(roles().into_iter().map(&mut text).collect()),
        };
        let names = Cells::Text((0..NODES).map(|node| format!("Ann Lee{node}")).collect());
        let network = noise(vec![about, Column { name: "name".into(), cells: names }]);
        let fitted = fit_roles(&network, 3);
        assert_found_by(EvidenceKind::Words, &roles(), &fitted);
        assert!(fitted.report.notes.iter().any(|note| note.contains("not prose: \"name\"")));
        assert_left_out(&network, FitParams { text: Some(vec![]), ..params(&network, 3) }, "");
    }
}

#[test]
fn numbers_show_small_roles_in_a_long_tail_and_one_skewed_column_shows_none() {
    let truth: Vec<usize> =
        (0..NODES).map(|node| [0, 0, 0, 0, 0, 0, 0, 1, 1, 2][node % 10]).collect();
    let column = |stream: u64, step: f64, spread: f64| {
        let random = &mut random(7, stream);
        let amount = |&role: &usize| {
            (step * role as f64 + spread * random.sample::<f64, _>(StandardNormal)).exp()
        };
        let cells =
            Cells::Numeric { numbers: truth.iter().map(amount).collect(), unit: NumberUnit::Plain };
        Column { name: stream.to_string(), cells }
    };
    let fitted = fit_roles(&noise(vec![column(0, 2.5, 0.4), column(1, 2.5, 0.4)]), 3);
    assert_found_by(EvidenceKind::Numbers, &truth, &fitted);
    assert_eq!(auto(&noise(vec![column(0, 0.0, 3.0)])).theta.roles(), 1);
}

#[test]
fn two_small_roles_are_told_apart_before_a_large_one_is_halved() {
    let rank = |node: usize| [840, 1080, 1152].iter().filter(|&&first| node >= first).count();
    let truth: Vec<usize> = (0..1200).map(rank).collect();
    for seed in 0..6 {
        let column = |stream: u64| {
            let random = &mut random(seed, stream);
            let amount = |&role: &usize| {
                (2.0 * role as f64 + 0.4 * random.sample::<f64, _>(StandardNormal)).exp()
            };
            let numbers = truth.iter().map(amount).collect();
            let cells = Cells::Numeric { numbers, unit: NumberUnit::Plain };
            Column { name: stream.to_string(), cells }
        };
        let network = Network::from_pairs(truth.len(), false, &[], vec![column(0), column(1)]);
        let fitted = fit_roles(&network, 4);
        assert_found_by(EvidenceKind::Numbers, &truth, &fitted);
    }
}

#[test]
fn weights_are_read_in_any_unit_and_beside_a_huge_one() {
    let network = |unit: f64| {
        let (random, mut first) = (&mut random(8, 0), true);
        weighed(|link| {
            let log =
                2.0 * f64::from(same_role(link)) + 0.7 * random.sample::<f64, _>(StandardNormal);
            unit * if std::mem::take(&mut first) { 1e9 } else { log.exp() }
        })
    };
    let fitted = fit_roles(&network(1.0), 3);
    assert_found_by(EvidenceKind::Weights, &roles(), &fitted);
    assert_eq!(fit_roles(&network(1e-5), 3).theta, fitted.theta);
    let usual = params(&network(1.0), 3);
    assert_left_out(
        &network(1.0),
        FitParams { links: LinkModel::Binary, ..usual.clone() },
        "weights were left out",
    );
    let counts =
        fit(&network(1.0), &FitParams { links: LinkModel::Counts, ..usual }, &Unwatched).unwrap();
    assert!(counts.report.notes.iter().any(|note| note.contains("not counts")));
}

#[test]
fn link_types_are_read_unless_the_request_says_not() {
    let (mut network, random) = (noise(vec![]), &mut random(9, 0));
    let links: Vec<Link> = network.graph.links().collect();
    network.records = Some(LinkRecords {
        sources: links.iter().map(|link| link.source).collect(),
        targets: links.iter().map(|link| link.target).collect(),
        type_names: vec!["negative".into(), "positive".into()],
        types: links
            .iter()
            .map(|link| u8::from(same_role(link) != random.random_bool(0.1)))
            .collect(),
        weights: vec![],
        starts: vec![],
        ends: vec![],
        time_unit: NumberUnit::Plain,
    });
    assert_found_by(EvidenceKind::LinkTypes, &roles(), &fit_roles(&network, 3));
    assert_left_out(
        &network,
        FitParams { types: false, ..params(&network, 3) },
        "types were left out",
    );
}

#[test]
fn kinds_never_mix_and_the_smaller_is_divided_by_its_links_to_the_larger() {
    // 40 people of two parties, and 260 bills that mostly one party signs.
    let random = &mut random(10, 0);
    let mut signer = |bill: u32| {
        2 * random.random_range(0..20) + (bill + u32::from(random.random_bool(0.1))) % 2
    };
    let pairs: Vec<(u32, u32)> =
        (0..6).flat_map(|_| 40..300).map(|bill| (signer(bill), bill)).collect();
    let kind = category("kind", 2, (0..NODES).map(|node| u32::from(node < 40)).collect());
    let network = Network::from_pairs(NODES, false, &pairs, vec![kind]);
    for fitted in [fit_roles(&network, 3), auto(&network)] {
        let landmarks = fitted.theta.landmarks();
        assert!(landmarks[40..].iter().all(|bill| !landmarks[..40].contains(bill)));
        assert!(nmi(&(0..40).map(|node| node % 2).collect::<Vec<_>>(), &landmarks[..40]) > 0.99);
        assert!(fitted.report.notes[0].contains("\"kind\" was taken to tell 2 kinds"));
    }
    let mixed = fit(
        &network,
        &FitParams { mode: Some(NO_COLUMN.into()), ..params(&network, 2) },
        &Unwatched,
    )
    .unwrap();
    assert!(mixed.report.evidence.iter().all(|part| part.kind != EvidenceKind::Mode));
    let cramped =
        fit(&network, &FitParams { mode: Some("kind".into()), ..params(&network, 1) }, &Unwatched);
    assert!(cramped.unwrap_err().to_string().contains("ask for more landmarks"));
}

#[test]
fn columns_of_noise_count_for_nothing_and_hide_nothing() {
    let recipe =
        Recipe { roles: 3, attributes: 0, mixed: 0.0, ..Recipe::new(Shape::Community, NODES) };
    let (mut planted, random) = (recipe.generate(), &mut random(11, 0));
    let mut column = |index: usize| {
        category(&index.to_string(), 4, (0..NODES).map(|_| random.random_range(0..4)).collect())
    };
    planted.network.columns.extend((0..200).map(&mut column));
    let fitted = auto(&planted.network);
    assert_found_by(EvidenceKind::Links, &planted.roles, &fitted);
    let unused = fitted.report.evidence.iter().filter(|part| part.weight == 0.0).count();
    assert!(fitted.theta.roles() == 3 && unused > 180, "{unused} columns did not count");
}

#[test]
fn words_that_repeat_each_other_count_for_less() {
    let weight = |copies: u32| {
        let (random, mut codes) = (&mut random(12, 0), Vec::new());
        let recipe =
            Recipe { roles: 3, attributes: 0, mixed: 0.0, ..Recipe::new(Shape::Community, NODES) };
        let mut planted = recipe.generate();
        for (place, role) in
            planted.roles.iter().flat_map(|&role| (0..3).map(move |place| (place, role as u32)))
        {
            let value = if random.random_bool(0.3) { role } else { random.random_range(0..3) };
            codes.extend((0..copies).map(|copy| (3 * place + value) * copies + copy));
        }
        let vocabulary = (0..9 * copies).map(|word| word.to_string()).collect();
        let offsets = (0..=NODES as u64).map(|node| node * 3 * u64::from(copies)).collect();
        let cells = Cells::MultiValued { vocabulary, offsets, codes };
        planted.network.columns.push(Column { name: "tags".into(), cells });
        let evidence = fit_roles(&planted.network, 3).report.evidence;
        evidence.into_iter().find(|part| part.name == "tags").unwrap().weight
    };
    let (plain, fourfold) = (weight(1), weight(4));
    assert!(plain > 0.75 && (0.15..0.45).contains(&fourfold), "{plain} and {fourfold}");
}

#[test]
fn auto_finds_roles_that_only_weights_or_only_direction_show() {
    let random = &mut random(14, 0);
    let noisy = |link: &Link| {
        (2.0 * f64::from(same_role(link)) + 0.7 * random.sample::<f64, _>(StandardNormal)).exp()
    };
    assert_found_by(EvidenceKind::Weights, &roles(), &auto(&weighed(noisy)));

    // Each role mostly sends to the next, round a circle.
    let turned = |Link { source, target, .. }: Link| {
        let kept = [0.5, 0.9, 0.1][((3 + target % 3 - source % 3) % 3) as usize];
        if random.random_bool(kept) { (source, target) } else { (target, source) }
    };
    let pairs: Vec<_> = noise(vec![]).graph.links().map(turned).collect();
    let network = Network::from_pairs(NODES, true, &pairs, vec![]);
    assert_found_by(EvidenceKind::Direction, &roles(), &auto(&network));
}

#[test]
fn separate_cliques_are_each_a_landmark() {
    for (count, size) in [(3, 4), (12, 6)] {
        let pairs = (0..count * size).flat_map(|u| (u / size * size..u).map(move |v| (u, v)));
        let network =
            Network::from_pairs((count * size) as usize, false, &pairs.collect::<Vec<_>>(), vec![]);
        let truth: Vec<usize> = (0..count * size).map(|node| (node / size) as usize).collect();
        assert!(nmi(&truth, &auto(&network).theta.landmarks()) > 0.999, "{count} of {size}");
    }
}

#[test]
fn random_links_have_one_role_when_returned_or_wildly_weighted() {
    let random = &mut random(13, 0);
    assert_eq!(auto(&weighed(|_| random.random::<f64>().recip().floor())).theta.roles(), 1);
    let mut pairs: Vec<(u32, u32)> =
        (0..240).map(|_| (random.random_range(0..60), random.random_range(0..60))).collect();
    let returned: Vec<_> = pairs[..150].iter().map(|&(u, v)| (v, u)).collect();
    pairs.extend(returned);
    assert_eq!(auto(&Network::from_pairs(60, true, &pairs, vec![])).theta.roles(), 1);
}

#[test]
fn the_order_of_the_nodes_changes_no_landmark() {
    let network = noise(vec![]);
    let mut places: Vec<u32> = (0..NODES as u32).collect();
    places.shuffle(&mut random(14, 0));
    let moved = |link: Link| Link {
        source: places[link.source as usize],
        target: places[link.target as usize],
        ..link
    };
    let mut ids = vec![String::new(); NODES];
    places.iter().enumerate().for_each(|(node, &place)| ids[place as usize] = node.to_string());
    let shuffled = Network {
        ids: NodeIds::from_texts(ids.iter().collect()),
        graph: Graph::from_links(NODES, false, network.graph.links().map(moved).collect()),
        ..noise(vec![])
    };
    let [before, after] =
        [&network, &shuffled].map(|network| fit_roles(network, 6).theta.landmarks());
    assert_eq!(before, places.iter().map(|&place| after[place as usize]).collect::<Vec<_>>());
}

#[test]
fn a_network_with_no_links_says_so() {
    let notes = fit_roles(&Network::from_pairs(6, false, &[], vec![]), 3).report.notes;
    assert!(notes.len() == 1 && notes[0].contains("has no links"), "{notes:?}");
}
