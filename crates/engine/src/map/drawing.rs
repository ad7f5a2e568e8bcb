//! Which roads a picture shows, how wide and how dark: decided here for every picture.
//!
//! All of it follows the links that members really have, and none the model's figures.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use utoipa::ToSchema;

/// The lifts of the faintest and the darkest shade, on every map alike.
pub const SHADED_LIFTS: [f64; 2] = [0.5, 8.0];
/// A road is minor when it carries less than this part of the traffic of both its ends.
const MINOR_PART: f64 = 0.03;
/// A way back that carries less than this part of both ways together is minor too.
const MINOR_WAY: f64 = 0.1;
/// The roads, loops aside, that a picture can hold for each place, and on any map.
const ROADS_PER_PLACE: f64 = 2.5;
const LEAST_ROOM: usize = 24;

/// A landmark or a region.
#[derive(Clone, Copy, Debug, Default)]
pub struct Place {
    pub size: usize,
    /// Its members' links to and from the whole network. When undirected, both count link ends.
    pub sent: f64,
    pub received: f64,
}

/// The links from the members of one place to those of another. When undirected, a pair has one flow.
#[derive(Clone, Copy, Debug)]
pub struct Flow {
    pub source: usize,
    pub target: usize,
    pub links: usize,
    /// What the width shows: the links, or their weight.
    pub amount: f64,
    pub trail: bool,
}

/// How to draw a road.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, ToSchema)]
pub struct Drawing {
    /// Its place from the most important road, which is 0, to the least.
    pub rank: usize,
    /// Whether a picture shows it unless told otherwise. These come first in rank.
    pub shown: bool,
    /// Dashed: the members link, but nodes that play both roles explain most of it.
    pub trail: bool,
    /// The links between the members; of one type, if one was asked for.
    pub links: usize,
    /// What its width shows, in the legend's `measure`.
    pub amount: f64,
    /// From 0 to 1: the square root of `amount` over the legend's `widest`.
    pub width: f64,
    /// `links` over what the degrees alone predict, which is never more than can exist.
    pub lift: f64,
    /// From 0 to 1: where `lift` lies between the legend's `lifts`, on a log scale.
    pub shade: f64,
}

pub fn width(amount: f64, widest: f64) -> f64 {
    (amount / widest.max(f64::MIN_POSITIVE)).sqrt()
}

pub fn shade(lift: f64) -> f64 {
    let [faintest, darkest] = SHADED_LIFTS;
    ((lift / faintest).ln() / (darkest / faintest).ln()).clamp(0.0, 1.0)
}

pub fn widest(flows: &[Flow]) -> f64 {
    flows.iter().map(|flow| flow.amount).fold(0.0, f64::max)
}

impl Flow {
    fn is_loop(&self) -> bool {
        self.source == self.target
    }

    fn ends(&self) -> [usize; 2] {
        [self.source.min(self.target), self.source.max(self.target)]
    }

    /// The most links that it could have.
    fn capacity(&self, places: &[Place], directed: bool) -> f64 {
        let [from, to] = [self.source, self.target].map(|end| places[end].size as f64);
        match (self.is_loop(), directed) {
            (false, _) => from * to,
            (true, true) => from * (from - 1.0),
            (true, false) => from * (from - 1.0) / 2.0,
        }
    }

    /// `None` where chance gives no link. `total_sent` is the sum of `sent` over the whole network.
    pub fn lift(&self, places: &[Place], total_sent: f64, directed: bool) -> Option<f64> {
        let paired = places[self.source].sent * places[self.target].received / total_sent;
        let by_chance = if self.is_loop() && !directed { paired / 2.0 } else { paired };
        let lift = self.links as f64 / by_chance.min(self.capacity(places, directed));
        (paired > 0.0 && lift.is_finite()).then_some(lift)
    }
}

/// A drawing for each flow that has a link.
///
/// The heaviest pairs are always shown, and those without which linked places would look like
/// islands. Other roads take the room that is left, by what they mean to their smaller end. The two ways of a pair go together, or
/// the picture would suggest a one-way street.
pub fn draw(
    places: &[Place],
    flows: &[Flow],
    total_sent: f64,
    directed: bool,
) -> Vec<Option<Drawing>> {
    let widest = widest(flows);
    let volume = |flow: &Flow| flow.amount / widest.max(f64::MIN_POSITIVE);
    let (mut traffic, mut pairs) = (vec![0.0; places.len()], BTreeMap::new());
    for flow in flows.iter().filter(|flow| flow.links > 0) {
        flow.ends().into_iter().for_each(|end| traffic[end] += volume(flow));
        *pairs.entry(flow.ends()).or_insert(0.0) += volume(flow);
    }
    let mut between: Vec<_> = pairs.iter().filter(|([k, l], _)| k != l).collect();
    between.sort_by(|a, b| b.1.total_cmp(a.1));
    let heaviest = between.iter().take(3 * places.len().isqrt() + 3);
    let least_heavy = heaviest.map(|pair| *pair.1).fold(f64::INFINITY, f64::min);
    let backbone = backbone(places.len(), between.iter().map(|pair| *pair.0));

    // As (is it essential, its part of its smaller end's traffic, its index).
    let weigh = |(index, flow): (usize, &Flow)| {
        let (ends, both_ways) = (flow.ends(), pairs[&flow.ends()]);
        let smaller = f64::min(traffic[ends[0]], traffic[ends[1]]).max(f64::MIN_POSITIVE);
        if flow.is_loop() {
            let part = 2.0 * both_ways / smaller;
            let is_dense = 2.0 * flow.links as f64 >= flow.capacity(places, directed);
            (part >= MINOR_PART || is_dense || both_ways >= least_heavy, part, index)
        } else if volume(flow) < MINOR_WAY * both_ways {
            (volume(flow) >= least_heavy, volume(flow) / smaller, index)
        } else {
            (both_ways >= least_heavy || backbone.contains(&ends), both_ways / smaller, index)
        }
    };
    let mut ranked: Vec<_> =
        flows.iter().enumerate().filter(|(_, flow)| flow.links > 0).map(weigh).collect();
    ranked.sort_by(|a, b| b.0.cmp(&a.0).then(b.1.total_cmp(&a.1)));
    let room = LEAST_ROOM.max((ROADS_PER_PLACE * places.len() as f64) as usize);
    let mut beyond = ranked.iter().filter(|road| !flows[road.2].is_loop()).skip(room);
    let cut = beyond.find(|road| !road.0).map_or(0.0, |road| road.1).max(MINOR_PART);

    let mut drawings = vec![None; flows.len()];
    for (rank, &(is_essential, part, index)) in ranked.iter().enumerate() {
        let flow @ Flow { links, amount, trail, .. } = flows[index];
        let lift = flow.lift(places, total_sent, directed).unwrap_or(1.0);
        let (shown, width, shade) =
            (is_essential || part > cut, width(amount, widest), shade(lift));
        drawings[index] = Some(Drawing { rank, shown, trail, links, amount, width, lift, shade });
    }
    drawings
}

/// The maximum spanning forest of some pairs, which come heaviest first.
fn backbone(places: usize, pairs: impl Iterator<Item = [usize; 2]>) -> BTreeSet<[usize; 2]> {
    let mut leaders: Vec<usize> = (0..places).collect();
    let joins_islands = |ends: &[usize; 2]| {
        let [one, other] = ends.map(|mut place| {
            while leaders[place] != place {
                leaders[place] = leaders[leaders[place]];
                place = leaders[place];
            }
            place
        });
        leaders[one] = other;
        one != other
    };
    pairs.filter(joins_islands).collect()
}

/// The places of a map whose flows hold all of its links.
pub fn places(sizes: impl Iterator<Item = usize>, flows: &[Flow], directed: bool) -> Vec<Place> {
    let mut places: Vec<Place> = sizes.map(|size| Place { size, ..Place::default() }).collect();
    for flow in flows {
        let ways = [(flow.source, flow.target), (flow.target, flow.source)];
        for (from, to) in ways.into_iter().take(if directed { 1 } else { 2 }) {
            places[from].sent += flow.links as f64;
            places[to].received += flow.links as f64;
        }
    }
    places
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Drawings by source and target, for a directed map.
    fn drawn(sizes: &[usize], links: impl Fn(usize, usize) -> usize) -> Vec<Vec<Option<Drawing>>> {
        let count = sizes.len();
        let flow = |index: usize| {
            let (source, target) = (index / count, index % count);
            let links = links(source, target);
            Flow { source, target, links, amount: links as f64, trail: false }
        };
        let flows: Vec<Flow> = (0..count * count).map(flow).collect();
        let places = places(sizes.iter().copied(), &flows, true);
        let total = places.iter().map(|place| place.sent).sum();
        draw(&places, &flows, total, true).chunks(count).map(<[_]>::to_vec).collect()
    }

    #[test]
    fn a_core_with_every_possible_link_has_a_loop_at_chance() {
        let links = [[90, 9000], [9000, 0]];
        let drawings = drawn(&[10, 1000], |k, l| links[k][l]);
        let core = drawings[0][0].unwrap();
        assert!(core.shown && core.lift == 1.0 && drawings[1][1].is_none());
    }

    #[test]
    fn the_heaviest_flow_is_shown_though_it_is_little_to_its_ends() {
        // Two giants keep to themselves, among many small places that link to one another.
        let drawings = drawn(&[5000; 30], |k, l| match (k < 2, l < 2) {
            (true, true) => [100_000, 400][usize::from(k != l)],
            (false, false) => 1 + (k + l) % 7,
            _ => 0,
        });
        assert!(drawings[0][1].unwrap().shown && drawings[1][0].unwrap().shown);

        let mut all: Vec<Drawing> = drawings.iter().flatten().flatten().copied().collect();
        all.sort_by_key(|drawing| drawing.rank);
        assert!(all.is_sorted_by_key(|drawing| !drawing.shown) && !all[all.len() - 1].shown);
        let shown = |k: usize, l: usize| drawings[k][l].is_some_and(|drawing| drawing.shown);
        for k in 0..30 {
            assert!((0..30).any(|l| l != k && shown(k, l)), "{k} is an island");
            assert!((0..30).all(|l| shown(k, l) == shown(l, k)));
        }
    }

    #[test]
    fn the_only_bridge_between_two_clusters_is_shown() {
        let drawings = drawn(&[100; 20], |k, l| match (k, l) {
            (3, 14) => 1,
            _ => 500 * usize::from(k / 10 == l / 10),
        });
        assert!(drawings[3][14].unwrap().shown);
    }

    #[test]
    fn even_links_have_a_lift_of_one_either_way() {
        let flow =
            |source, target, links| Flow { source, target, links, amount: 1.0, trail: false };
        let flows = [flow(0, 0, 50), flow(0, 1, 200), flow(1, 1, 200)];
        let places = places([100, 200].into_iter(), &flows, false);
        assert_eq!(flows.map(|flow| flow.lift(&places, 900.0, false)), [Some(1.0); 3]);
    }
}
