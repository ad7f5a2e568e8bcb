use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::packing::{Sibling, pack};
use super::*;
use crate::map::fixtures::Planted;
use crate::map::layout::{distance, pairs};

const EVERYTHING: Viewport = Viewport::EVERYTHING;

/// Landmark 0 is a leaf, 1 has two children, 2 has three of which the first has two more, and 3 is
/// a leaf. Node 0 has no landmark.
fn tree(planted: &Planted) -> Tree {
    let below = [1, 1, 2, 2, 2, 6, 6].map(Some);
    let parents = [[None; 4].as_slice(), &below].concat();
    let leaf = |node: usize| match planted.roles[node] {
        1 => [4, 5][node / 4 % 2],
        2 => [9, 10, 7, 8][node / 4 % 4],
        role => role as u32,
    };
    let leaves: Vec<_> = (0..planted.roles.len()).map(|at| (at > 0).then(|| leaf(at))).collect();
    Tree::new(&parents, &leaves, &planted.network.graph)
}

fn ask<T>(planted: &Planted, question: impl FnOnce(&NamedAtlas<'_>) -> T) -> T {
    let (network, params) = (&planted.network, &planted.fitted.params);
    planted.ask(|mapped| {
        let landmarks = &mapped.view.landmarks;
        let atlas = Atlas::new(network, params, landmarks, tree(planted), None, &|| false).unwrap();
        question(&NamedAtlas::new(&atlas, network, landmarks))
    })
}

#[test]
fn paths_lead_to_their_regions_and_members() {
    let tree = tree(&Planted::lopsided(false));
    assert_eq!([9, 5, 3].map(|region| tree.path(region)), ["2.0.0", "1.1", "3"]);
    for region in 0..tree.region_count() {
        assert_eq!(tree.find(&tree.path(region)), Some(region));
        let below = |&node: &usize| {
            tree.leaf_of(node).is_some_and(|leaf| tree.ancestry(leaf).any(|at| at == region))
        };
        let mut members: Vec<usize> = tree.members(region).iter().map(|&at| at as usize).collect();
        members.sort_unstable();
        assert_eq!(members, (0..150).filter(below).collect::<Vec<_>>());
        assert!((0..150).all(|node| tree.holds(region, node) == below(&node)));
    }
    for path in ["", "4", "0.0", "1.2", "1.", "01", "+1", "1..0", "x"] {
        assert_eq!(tree.find(path), None, "{path}");
    }
    assert_eq!(Tree::from_parts(tree.parts()), tree);
}

#[test]
fn siblings_of_any_sizes_fit_their_parent_and_keep_their_proportions() {
    let mut random = Pcg64Mcg::seed_from_u64(3);
    for _ in 0..300 {
        let (count, alike) = (random.random_range(1..=14), random.random_bool(0.3));
        let mut sibling = |_| Sibling {
            size: if alike { 50 } else { 10_f64.powf(random.random_range(0.0..4.0)) as usize },
            ties: (0..count)
                .map(|_| if alike { 1.0 } else { random.random() } / count as f64)
                .collect(),
            pull: if alike { [0.0; 2] } else { random.random() },
        };
        let discs = pack(&(0..count).map(&mut sibling).collect::<Vec<_>>());
        assert!(discs.iter().all(|disc| distance(disc.center, [0.0; 2]) + disc.radius < 1.0));
        for (k, l) in pairs(count) {
            assert!(distance(discs[k].center, discs[l].center) > discs[k].radius + discs[l].radius);
        }
        let covered: f64 = discs.iter().map(|disc| disc.radius.powi(2)).sum();
        assert!(covered > 0.25, "{count} children cover {covered}");
    }
}

#[test]
fn a_node_lies_in_its_leaf_on_the_side_of_its_links() {
    let mut planted = Planted::lopsided(false);
    // Of landmark 0, half link only to landmark 1 and half only to landmark 3.
    for node in (4..150).step_by(4) {
        let role = if node % 8 == 0 { 1 } else { 3 };
        planted.rewire(node, (0..5).map(|step| (node + 4 * step) % 148 + role));
    }
    ask(&planted, |named| {
        let Atlas { tree, discs, .. } = named.atlas;
        assert_eq!(named.node(0).position, None);
        for node in 1..150 {
            let leaf = discs[tree.leaf_of(node).unwrap()];
            assert!(distance(named.node(node).position.unwrap(), leaf.center) < leaf.radius);
        }
        let leaning = |node: usize| {
            let position = named.atlas.position(node).unwrap();
            distance(position, discs[3].center) - distance(position, discs[1].center)
        };
        let pairs = (8..150).step_by(8).flat_map(|a| (4..150).step_by(8).map(move |b| (a, b)));
        let right: Vec<bool> = pairs.map(|(a, b)| leaning(a) > leaning(b)).collect();
        assert!(right.iter().filter(|&&right| right).count() * 10 >= 8 * right.len());
    });
}

#[test]
fn roads_and_flows_count_the_real_links() {
    for directed in [false, true] {
        let planted = Planted::lopsided(directed);
        ask(&planted, |named| {
            let tree = &named.atlas.tree;
            let count = |source: usize, target: usize| {
                let joins = |u: u32, v: u32| {
                    tree.holds(source, u as usize) && tree.holds(target, v as usize)
                };
                let links = planted.network.graph.links();
                links
                    .filter(|l| joins(l.source, l.target) || !directed && joins(l.target, l.source))
                    .count() as u32
            };
            assert!(named.atlas.roads.len() > 5);
            for road in &named.atlas.roads {
                assert_eq!(road.links, count(road.source as usize, road.target as usize));
            }
            let flows = named.flows(9);
            assert!(flows.iter().all(|&(source, target, links)| links == count(source, target)));
            let touching = planted.network.graph.links().filter(|link| {
                let ends = [link.source, link.target];
                !ends.contains(&0) && ends.iter().any(|&end| tree.holds(9, end as usize))
            });
            assert_eq!(flows.iter().map(|flow| flow.2 as usize).sum::<usize>(), touching.count());
        });
    }
}

#[test]
fn a_viewport_holds_what_is_in_it_and_no_more_than_its_limits() {
    let planted = Planted::lopsided(true);
    ask(&planted, |named| {
        let all = named.contents(&EVERYTHING);
        let placed = planted.network.graph.links().filter(|l| l.source > 0 && l.target > 0);
        assert_eq!((all.regions.len(), all.nodes.len(), all.truncated), (11, 149, false));
        assert_eq!(all.links.len(), placed.count());
        for link in &all.links {
            let [source, target] = link.map(|at| all.nodes[at as usize].node.id.parse().unwrap());
            assert!(planted.network.graph.has_link(source, target));
        }

        let far = named.contents(&Viewport { min_radius: 1.0, ..EVERYTHING });
        assert_eq!((far.nodes.len(), far.truncated), (0, false));
        assert_eq!(far.regions.len(), 11, "regions are outlined");
        let plain = Viewport { min_radius: 1.0, outline_radius: 1.0, ..EVERYTHING };
        let plain = named.contents(&plain);
        assert_eq!(far.roads, plain.roads, "an outline brings no roads");
        for region in plain.regions.iter().filter(|region| region.path.contains('.')) {
            let mut ends = plain.roads.iter().flat_map(|road| [&road.source, &road.target]);
            assert!(ends.any(|end| end.starts_with(&region.path)), "{}", region.path);
        }

        let Disc { center: [x, y], radius } = named.atlas.discs[9];
        let bounds = [x, y - radius, x + radius, y + radius];
        let inside = |node: &usize| {
            let [u, v] = named.atlas.position(*node).unwrap();
            u >= bounds[0] && v >= bounds[1] && u <= bounds[2] && v <= bounds[3]
        };
        let near = named.contents(&Viewport { bounds, ..EVERYTHING });
        let mut ids: Vec<usize> = near.nodes.iter().map(|at| at.node.id.parse().unwrap()).collect();
        ids.sort_unstable();
        assert!(!ids.is_empty());
        assert_eq!(ids, (1..150).filter(inside).collect::<Vec<_>>());

        let cut = named.contents(&Viewport { limit: 20, link_limit: 3, ..EVERYTHING });
        assert_eq!((cut.nodes.len(), cut.links.len(), cut.truncated), (20, 3, true));
        let one = named.contents(&Viewport { region: Some(6), ..EVERYTHING });
        let paths: Vec<_> = one.regions.iter().map(|region| region.path.as_str()).collect();
        assert_eq!(paths, ["2.0", "2.0.0", "2.0.1"]);
    });
}

#[test]
fn a_profile_sets_a_region_against_its_siblings() {
    let mut planted = Planted::lopsided(false);
    // The value is rare in landmark 1 outside its first child, and universal everywhere else.
    let codes = (0..150).map(|node| usize::from(node % 8 == 5));
    planted.set_columns(vec![crate::map::fixtures::categorical("kind", &["a", "b"], codes)], &[]);
    let profile = ask(&planted, |named| named.profile(4, &planted.fitted, 3));
    let first = &profile.traits[0];
    assert_eq!((&*first.attribute, first.inside, first.outside), ("kind=a", Some(1.0), Some(0.0)));
    assert!(
        profile.sentence.starts_with("19 nodes, mostly kind: a (19 of 19)"),
        "{}",
        profile.sentence
    );
    assert!(profile.hubs.is_sorted_by(|a, b| a.degree >= b.degree) && profile.hubs.len() == 3);
    assert_eq!(profile.ancestors[0].path, "1");
}

#[test]
fn a_landmark_keeps_its_colour_and_its_children_differ() {
    assert_eq!(tint::tint("#0072b2", std::iter::empty()), "#0072b2");
    let children = (0..12).map(|rank| tint::tint("#0072b2", [(rank, 12)].into_iter()));
    assert_eq!(children.collect::<std::collections::HashSet<_>>().len(), 12);
}

#[test]
fn a_cancel_stops_the_making() {
    let planted = Planted::lopsided(false);
    let made = planted.ask(|mapped| {
        let (params, landmarks) = (&planted.fitted.params, &mapped.view.landmarks);
        Atlas::new(&planted.network, params, landmarks, tree(&planted), None, &|| true)
    });
    assert_eq!(made, None);
}
