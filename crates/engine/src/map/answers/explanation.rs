//! Why is this node here?

use serde::Serialize;
use utoipa::ToSchema;

use super::similar::{SimilarNode, similar_nodes};
use super::traits::{Contrast, Trait};
use crate::map::MappedNetwork;
use crate::map::mapped_network::NodeRef;
use crate::map::wording::{counted, isolated, percent, rounded, shorten};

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
    let (links, (attributes, similar)) = rayon::join(
        || link_evidence(mapped, node),
        || (attribute_evidence(mapped, node), similar_nodes(mapped, node, limit)),
    );
    let location = mapped.location(node);
    Explanation {
        node: mapped.node_ref(node),
        x: location.x,
        shares: location.shares,
        sentence: sentence(mapped, node, &links, &attributes),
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
    for contrast in Contrast::of_every_column(mapped, mapped.landmark_of(node)) {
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

fn sentence(
    mapped: &MappedNetwork<'_>,
    node: usize,
    links: &[LinkEvidence],
    attributes: &[AttributeEvidence],
) -> String {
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
    if second_share >= 0.1 && !is_pinned {
        place +=
            &format!(" ({}) and in {} ({})", percent(share), name(second), percent(second_share));
    }

    let excess = |row: &&LinkEvidence| row.observed - row.by_chance;
    let linked = links.iter().filter(|row| row.observed > 0.0);
    let by_links = linked.max_by(|a, b| excess(a).total_cmp(&excess(b))).map(|row| {
        let side = links.iter().filter(|other| other.direction == row.direction);
        let (kind, way) = match row.direction {
            Direction::Both => ("link", "to"),
            Direction::Out => ("out-link", "to"),
            Direction::In => ("in-link", "from"),
        };
        let (part, whole) = (rounded(row.observed), side.map(|other| other.observed).sum::<f64>());
        let amount = if mapped.fits_counts() {
            format!("{part} of its {kind} weight of {}", rounded(whole))
        } else {
            format!("{part} of its {}", counted(whole as usize, kind))
        };
        let (far, by_chance) = (name(row.landmark), rounded(row.by_chance));
        format!("it has {amount} {way} {far}, where chance would give {by_chance}")
    });
    let mut held = attributes.iter().filter(|row| row.has).map(|row| &row.contrast);
    let by_attributes = held.find(|mark| mark.fitted && mark.score > 0.1).map(|mark| {
        let [inside, outside] =
            [mark.inside, mark.outside].map(|rate| percent(rate.unwrap_or(0.0)));
        format!(
            "it has {}, as do {inside} of the landmark and {outside} of the rest",
            mark.phrase()
        )
    });
    let reasons = [by_links.or_else(|| Some("it has no links".into())), by_attributes];
    // A pin is the reason, and the evidence may be against it.
    let joint = if is_pinned { ";" } else { ":" };
    format!("{place}{joint} {}.", reasons.into_iter().flatten().collect::<Vec<_>>().join("; "))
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
        assert!(sentence.starts_with("40 is in “doctor”: it has 10 of its 10 links to “doctor”"));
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
