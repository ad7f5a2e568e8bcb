//! Scored pairs and a node's links, with names.

use netland_network::{LinkRecords, Network};
use serde::Serialize;
use utoipa::ToSchema;

use super::predictor::{Predictor, Scored};
use super::reasons::{Case, LinkReason};
use super::viewpoint::{Effort, in_parallel};
use crate::answer_guard;
use crate::fit::Watch;
use crate::map::MappedNetwork;
use crate::map::answers::Shortlist;

/// A link that may be missing, or one that is there and is judged without itself.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct PredictedLink {
    pub source: String,
    pub target: String,
    pub source_label: String,
    pub target_label: String,
    #[schema(required)]
    pub source_landmark: Option<usize>,
    #[schema(required)]
    pub target_landmark: Option<usize>,
    /// Whether the network has this link.
    pub linked: bool,
    /// Its types or, if it is not there, the likeliest. Empty where links have no types.
    pub types: Vec<String>,
    /// `probability_means`, in `GET /maps/{id}/links`, says of what.
    pub probability: f32,
    /// How many times likelier it is than the two nodes' numbers of links alone make it.
    pub lift: f32,
    /// What speaks for it or, if it is there and its lift is below 1, against it.
    pub reasons: Vec<LinkReason>,
}

/// One link of a node.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
#[schema(as = NodeLink)]
pub struct Neighbor {
    /// The node at the other end.
    pub id: String,
    pub label: String,
    #[schema(required)]
    pub landmark: Option<usize>,
    pub degree: usize,
    /// `out` if the link leads to this neighbour, `in` if it comes from it, and `both` if links have no direction.
    pub direction: &'static str,
    pub weight: f64,
    /// Empty where links have no types.
    pub types: Vec<String>,
}

fn typed(network: &Network) -> Option<&LinkRecords> {
    network.records.as_ref().filter(|records| !records.types.is_empty())
}

/// The indices of a link's types.
fn types_of(network: &Network, [source, target]: [u32; 2]) -> Vec<u8> {
    let Some(records) = typed(network) else { return Vec::new() };
    let (source, target) = if network.graph.directed() {
        (source, target)
    } else {
        (source.min(target), source.max(target))
    };
    let within = |column: &[u32], value: u32| {
        column.partition_point(|&other| other < value)
            ..column.partition_point(|&other| other <= value)
    };
    let of_source = within(&records.sources, source);
    let of_pair = within(&records.targets[of_source.clone()], target);
    records.types[of_source][of_pair].chunk_by(|a, b| a == b).map(|same| same[0]).collect()
}

/// The type that is commonest among both the source's links and the target's, by naive Bayes.
fn likeliest_type(network: &Network, [source, target]: [u32; 2]) -> Option<u8> {
    const SAMPLE: usize = 64;
    let (records, graph) = (typed(network)?, &network.graph);
    let tally = |types: &mut dyn Iterator<Item = u8>| {
        let mut counts = vec![0.0; records.type_names.len()];
        types.for_each(|index| counts[usize::from(index)] += 1.0);
        counts
    };
    let sample =
        |row: &[u32]| -> Vec<u32> { row.iter().step_by(row.len() / SAMPLE + 1).copied().collect() };
    let all = tally(&mut records.types.iter().step_by(records.len() / 1024 + 1).copied());
    let sent = sample(graph.outgoing().row(source as usize)).into_iter();
    let sent = tally(&mut sent.flat_map(|other| types_of(network, [source, other])));
    let received =
        sample(graph.incoming().unwrap_or(graph.outgoing()).row(target as usize)).into_iter();
    let received = tally(&mut received.flat_map(|other| types_of(network, [other, target])));
    let odds = |&index: &usize| {
        let usual = (all[index] + 1.0) / all.iter().sum::<f64>();
        (sent[index] + usual) * (received[index] + usual) / usual
    };
    (0..all.len()).max_by(|a, b| odds(a).total_cmp(&odds(b))).map(|index| index as u8)
}

fn type_names(network: &Network, types: impl IntoIterator<Item = u8>) -> Vec<String> {
    let name = |index: u8| Some(typed(network)?.type_names[usize::from(index)].clone());
    types.into_iter().filter_map(name).collect()
}

impl Predictor {
    /// Names the ends of some pairs, and gives the reasons for each.
    pub fn explain(&self, map: &MappedNetwork<'_>, list: &[Scored]) -> Vec<PredictedLink> {
        let (network, neighbors) = (map.network, &self.signs.neighbors);
        let is_linked = |scored: &Scored| neighbors.has_link(scored.pair[0], scored.pair[1]);
        // One walk serves all the suggestions of a node.
        let runs: Vec<&[Scored]> = list
            .chunk_by(|a, b| a.pair[0] == b.pair[0] && !is_linked(a) && !is_linked(b))
            .collect();
        let explained =
            in_parallel(Watch::silent(), (&self.signs, network), &runs, |viewpoint, run| {
                let linked = is_linked(&run[0]);
                viewpoint.stand_at(run[0].pair[0], linked.then_some(run[0].pair[1]), Effort::FULL);
                let explain = |&Scored { pair, probability, lift }: &Scored| {
                    let case = Case { map, viewpoint, pair };
                    let reasons = match linked && lift < 1.0 {
                        true => case.reasons_against(),
                        false => case.reasons_for(&self.learned.odds),
                    };
                    answer_guard::count_bytes(
                        reasons
                            .iter()
                            .map(|reason| reason.evidence.len() + reason.text.len())
                            .sum(),
                    );
                    let [source, target] = pair.map(|node| map.node_ref(node as usize));
                    PredictedLink {
                        types: match linked {
                            true => type_names(network, types_of(network, pair)),
                            false => type_names(network, likeliest_type(network, pair)),
                        },
                        source: source.id,
                        target: target.id,
                        source_label: source.label,
                        target_label: target.label,
                        source_landmark: source.landmark,
                        target_landmark: target.landmark,
                        linked,
                        probability,
                        lift,
                        reasons,
                    }
                };
                run.iter().map(explain).collect::<Vec<_>>()
            });
        explained.into_iter().flatten().flatten().collect()
    }
}

/// The links of a node that stand at some `places` of its list: the outgoing first, then by weight and by the neighbour's degree.
pub fn neighbors_of(
    map: &MappedNetwork<'_>,
    node: usize,
    places: std::ops::Range<usize>,
) -> Shortlist<Neighbor> {
    let (network, graph) = (map.network, &map.network.graph);
    let mut links: Vec<(usize, f64, u32)> = (graph.sides().enumerate())
        .flat_map(|(side, rows)| {
            rows.span(node).map(move |slot| (side, rows.weight(slot), rows.neighbors[slot]))
        })
        .collect();
    let degree = |other: u32| graph.degree(other as usize);
    links.sort_by(|a, b| {
        a.0.cmp(&b.0).then(b.1.total_cmp(&a.1)).then(degree(b.2).cmp(&degree(a.2)))
    });
    let neighbor = |&(side, weight, other): &(usize, f64, u32)| {
        let (named, own) = (map.node_ref(other as usize), node as u32);
        Neighbor {
            id: named.id,
            label: named.label,
            landmark: named.landmark,
            degree: named.degree,
            direction: if graph.directed() { ["out", "in"][side] } else { "both" },
            weight,
            types: type_names(network, types_of(network, [[own, other], [other, own]][side])),
        }
    };
    let items = links.iter().take(places.end).skip(places.start).map(neighbor).collect();
    Shortlist { total: links.len(), items }
}
