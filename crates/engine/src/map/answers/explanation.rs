//! Why is this node here?

use serde::Serialize;
use utoipa::ToSchema;

use super::reasons::{Case, Reason};
use super::similar::{SimilarNode, similar_nodes};
use crate::map::MappedNetwork;
use crate::map::mapped_network::NodeRef;
use crate::map::traits::Trait;
use crate::model::Subject;
use crate::wording::{isolated, percent, shorten};

/// A node may have thousands of values; those that matter most for its landmark are kept.
const MOST_ATTRIBUTES: usize = 100;

#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct Explanation {
    #[serde(flatten)]
    pub node: NodeRef,
    pub x: Vec<f32>,
    pub shares: Vec<f32>,
    /// Its landmark, and the strongest evidence for it.
    pub sentence: String,
    /// The landmark that its evidence favours next.
    #[schema(required)]
    pub runner_up: Option<usize>,
    /// What speaks for its landmark over the runner-up, or against it; the strongest first.
    pub reasons: Vec<Reason>,
    /// One row a landmark; when directed, the out-links' rows and then the in-links'.
    pub links: Vec<LinkEvidence>,
    /// What it has, and what it lacks that most of its landmark has; the most telling first.
    pub attributes: Vec<AttributeEvidence>,
    pub similar: Vec<SimilarNode>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Direction {
    Both,
    Out,
    In,
}

/// A node's links with the members of one landmark. With `links: "counts"`, their total weight.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, ToSchema)]
pub struct LinkEvidence {
    pub landmark: usize,
    pub direction: Direction,
    pub observed: f64,
    /// What the model expects of this node.
    pub expected: f64,
    /// What it would have if its links fell on other nodes in proportion to their degrees.
    pub by_chance: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct AttributeEvidence {
    /// Whether the node has it.
    pub has: bool,
    #[serde(flatten)]
    pub contrast: Trait,
}

/// Lists at most `limit` similar nodes.
pub fn explain(mapped: &MappedNetwork<'_>, node: usize, limit: usize) -> Explanation {
    let subject = Subject::Known(node);
    let case = Case::new(mapped, subject, mapped.landmark_of(node));
    let similar = || similar_nodes(mapped, subject, &mapped.model().chances(node), limit);
    let (links, (attributes, similar)) = rayon::join(
        || link_evidence(mapped, node),
        || (attribute_evidence(mapped, node), similar()),
    );
    let location = mapped.location(node);
    Explanation {
        node: mapped.node_ref(node),
        x: location.x,
        shares: location.shares,
        sentence: sentence(mapped, node, &case),
        runner_up: case.runner_up,
        reasons: case.reasons(),
        links,
        attributes,
        similar,
    }
}

fn link_evidence(mapped: &MappedNetwork<'_>, node: usize) -> Vec<LinkEvidence> {
    let (graph, theta) = (&mapped.network.graph, &mapped.fitted.theta);
    let mut observed = vec![0.0; mapped.tally_width()];
    mapped.tally_links(node, &mut observed);
    let x = theta.x.row(node).mapv(f64::from);
    // For each side: the pull on a node of each role, and the far ends' own side of these links.
    let sides = match graph.incoming() {
        None => vec![(Direction::Both, x.dot(&theta.r), graph.outgoing())],
        Some(incoming) => vec![
            (Direction::Out, x.dot(&theta.r), incoming),
            (Direction::In, theta.r.dot(&x), graph.outgoing()),
        ],
    };
    let mut evidence = Vec::new();
    for ((direction, pull, far_rows), observed) in sides.into_iter().zip(observed.chunks(x.len())) {
        let (mut expected, mut ends) = (vec![0.0; x.len()], vec![0.0; x.len()]);
        let pull = pull.to_vec();
        for other in (0..graph.node_count()).filter(|&other| other != node) {
            let Some(landmark) = mapped.landmark_of(other) else { continue };
            let parts = theta.row(other).iter().zip(&pull).map(|(&x, pull)| f64::from(x) * pull);
            let rate = parts.sum::<f64>() + theta.background;
            if mapped.fits_counts() {
                expected[landmark] += rate;
                ends[landmark] +=
                    far_rows.span(other).map(|slot| far_rows.weight(slot)).sum::<f64>();
            } else {
                expected[landmark] -= (-rate).exp_m1();
                ends[landmark] += far_rows.span(other).len() as f64;
            }
        }
        let all_ends = ends.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let own: f64 = observed.iter().sum();
        evidence.extend((0..x.len()).map(|landmark| LinkEvidence {
            landmark,
            direction,
            observed: observed[landmark],
            expected: expected[landmark],
            by_chance: own * (ends[landmark] / all_ends),
        }));
    }
    evidence
}

fn attribute_evidence(mapped: &MappedNetwork<'_>, node: usize) -> Vec<AttributeEvidence> {
    let mut evidence = Vec::new();
    for contrast in mapped.contrasts(mapped.landmark_of(node)) {
        let mut held = vec![false; contrast.values().width()];
        if !contrast.values().visit(node, |attribute| held[attribute] = true) {
            continue;
        }
        for (attribute, has) in held.into_iter().enumerate() {
            let binary = contrast.values().value(attribute).is_none();
            if has || binary || contrast.inside(attribute) > Some(0.5) {
                evidence.push(AttributeEvidence { has, contrast: contrast.describe(attribute) });
            }
        }
    }
    evidence.sort_by(|a, b| b.contrast.score.abs().total_cmp(&a.contrast.score.abs()));
    evidence.truncate(MOST_ATTRIBUTES);
    evidence
}

fn sentence(mapped: &MappedNetwork<'_>, node: usize, case: &Case<'_>) -> String {
    let label = isolated(&shorten(&mapped.network.label(node), 60));
    let name = |landmark: usize| format!("“{}”", isolated(&mapped.view.landmarks[landmark].name));
    let [(landmark, share), (second, second_share)] = mapped.top_shares(node);
    if share == 0.0 {
        return format!(
            "{label} has no landmark: neither links nor attributes say anything of it."
        );
    }
    let is_pinned = mapped.fitted.is_pinned(node);
    let mut place =
        format!("{label} is {} {}", if is_pinned { "pinned to" } else { "in" }, name(landmark));
    let is_divided = second_share >= 0.1 && !is_pinned;
    if is_divided {
        place +=
            &format!(" ({}) and in {} ({})", percent(share), name(second), percent(second_share));
    }
    let Some(runner_up) = case.runner_up.map(name) else { return place + "." };
    let [favouring, opposing] = case.main_facts();
    let against =
        opposing.first().map(|fact| format!("{fact}, which is more usual in {runner_up}"));
    match (favouring.is_empty(), against) {
        (true, None) => {
            format!("{place}, but nothing in its own evidence sets it apart from {runner_up}.")
        }
        (true, Some(against)) => format!("{place}, although {against}."),
        (false, against) => {
            let rival =
                if is_divided { String::new() } else { format!(" rather than {runner_up}") };
            // A pin is the reason, whatever the evidence says.
            let joint = if is_pinned { ";" } else { ":" };
            let against = against.map_or(String::new(), |against| format!(" But {against}."));
            format!("{place}{rival}{joint} {}.{against}", favouring.join("; "))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::map::fixtures::{Planted, assert_close};
    use crate::model::LinkModel;

    #[test]
    fn links_match_brute_force() {
        for (directed, counts) in [(false, false), (true, false), (true, true)] {
            let mut planted = Planted::lopsided(directed);
            planted.fitted.params.links =
                if counts { LinkModel::Counts } else { LinkModel::Binary };
            let (graph, theta) = (&planted.network.graph, &planted.fitted.theta);
            let landmarks = theta.landmarks();
            let rows = planted.ask(|mapped| explain(mapped, 9, 0)).links;
            assert_eq!(rows.len(), if directed { 8 } else { 4 });
            for row in &rows {
                let (mut observed, mut expected) = (0.0, 0.0);
                for far in (0..150).filter(|&u| u != 9 && landmarks[u] == Some(row.landmark as u8))
                {
                    let (u, v) = if row.direction == Direction::In { (far, 9) } else { (9, far) };
                    let rate = theta.rate(u, v);
                    let link = graph.links_from(u).find(|link| link.target as usize == v);
                    let linked = f64::from(u8::from(graph.has_link(u, v)));
                    observed += if counts { link.map_or(0.0, |link| link.weight) } else { linked };
                    expected += if counts { rate } else { 1.0 - (-rate).exp() };
                }
                assert_close(row.observed, observed);
                assert_close(row.expected, expected);
            }
            let total = |of: fn(&LinkEvidence) -> f64| rows.iter().map(of).sum::<f64>();
            assert_close(total(|row| row.by_chance), total(|row| row.observed));
        }
    }

    #[test]
    fn a_node_shows_what_it_has_and_what_it_lacks() {
        let mut planted = Planted::ward();
        // A patient by status, whom θ puts among the doctors.
        planted.fitted.theta.x.row_mut(70).assign(&ndarray::arr1(&[0.0, 1.0, 0.0]));
        let rows = planted.ask(|mapped| explain(mapped, 70, 0)).attributes;
        let rows: Vec<_> =
            rows.iter().map(|row| (row.contrast.attribute.as_str(), row.has)).collect();
        assert_eq!(
            rows[..3],
            [("status=doctor", false), ("on_call", false), ("status=patient", true)]
        );

        planted.rewire(40, 41..51);
        let sentence = planted.ask(|mapped| explain(mapped, 40, 0)).sentence;
        let reason = "it has 10 of its 10 neighbours in “doctor” (";
        assert!(
            sentence.starts_with("40 is in “doctor” rather") && sentence.contains(reason),
            "{sentence}"
        );
    }

    #[test]
    fn a_reason_against_the_landmark_says_so() {
        let mut planted = Planted::ward();
        // A doctor by status, whose neighbours are all a patient's.
        planted.rewire(40, 0..12);
        let explanation = planted.ask(|mapped| explain(mapped, 40, 0));
        let reason = |name| explanation.reasons.iter().find(|own| own.evidence == name).unwrap();
        let (links, status) = (reason("links"), reason("status"));
        assert!(links.nats < 0.0 && links.text.ends_with("than in “doctor”."), "{links:?}");
        assert!(
            status.nats > 0.0
                && status
                    .text
                    .starts_with("Its “status” is “doctor”, which is more usual in “doctor”")
        );
        assert!(
            explanation.sentence.contains("12 of its 12 neighbours in “nurse”"),
            "{}",
            explanation.sentence
        );
        assert!(explanation.reasons.is_sorted_by_key(|reason| -reason.nats.abs()));
    }

    #[test]
    fn a_node_with_no_landmark_says_so() {
        let mut planted = Planted::ward();
        planted.rewire(0, 0..0);
        planted.fitted.theta.x.row_mut(0).fill(0.0);
        let explanation = planted.ask(|mapped| explain(mapped, 0, 5));
        assert!(explanation.sentence.contains("no landmark") && explanation.similar.is_empty());
    }
}
