//! Whether a map can be trusted: refits under other seeds, each with a tenth of the pairs held out.
//!
//! Pairs are held out, not links: both directions at once, linked or not. The roles' rates come from
//! the other pairs alone, and held-out links are ranked against held-out pairs that have none.

use ndarray::Array2;
use netland_network::{Attributes, Graph, Link, Network};
use rand::Rng;

use super::evidence::Evidence;
use super::finish::{Landmarks, ascend};
use super::found::landmarks;
use super::linear::{Sparse, row_sums};
use super::pins::relabelled;
use super::progress::Watch;
use super::refine::Refinement;
use super::train::train;
use super::{FitError, Progress, Stage, find, random};
use crate::model::{
    EvidenceKind, FitParams, Fitted, LandmarkCount, LinkModel, Location, Rows, SavedModel, Trust,
    TrustParams, Verdict,
};

const HELD_OUT: f64 = 0.1;
/// The most held-out links that are scored, and the number of unlinked pairs that they are ranked against.
const SCORED: usize = 50_000;
/// Below this overlap a landmark is not found again, and from `STABLE` up it is.
const DISSOLVED: f64 = 0.5;
const STABLE: f64 = 0.7;
/// The part of chance's ranking errors that roles must remove to have predicted anything.
const USEFUL: f64 = 0.05;

/// For each landmark of `original`, its best Jaccard overlap with one of `refitted`, and its size.
fn overlaps(original: &[Option<u8>], refitted: &[Option<u8>], roles: usize) -> Vec<Option<f64>> {
    let mut shared = Array2::<f64>::zeros((roles, roles + 1));
    for (then, now) in original.iter().zip(refitted) {
        if let Some(then) = then {
            shared[[usize::from(*then), now.map_or(roles, usize::from)]] += 1.0;
        }
    }
    let best = |role: usize| {
        let size = shared.row(role).sum();
        let overlap = |other: usize| {
            shared[[role, other]] / (size + shared.column(other).sum() - shared[[role, other]])
        };
        (size > 0.0).then(|| (0..roles).map(overlap).fold(0.0, f64::max))
    };
    (0..roles).map(best).collect()
}

/// The chance that a link, drawn by weight, outranks an unlinked pair. Ties count half.
fn auc(links: &[Link], pairs: &[Link], score: impl Fn(&Link) -> f64) -> Option<f64> {
    let mut unlinked: Vec<f64> = pairs.iter().map(&score).collect();
    unlinked.sort_unstable_by(f64::total_cmp);
    let outranked = |link: &Link| {
        let own = score(link);
        link.weight
            * (unlinked.partition_point(|&other| other < own)
                + unlinked.partition_point(|&other| other <= own)) as f64
            / 2.0
    };
    let contests = links.iter().map(|link| link.weight).sum::<f64>() * pairs.len() as f64;
    (contests > 0.0).then(|| links.iter().map(outranked).sum::<f64>() / contests)
}

/// Whether a run holds out the pair that a link joins, either way round.
fn is_held_out(link: &Link, seed: u64) -> bool {
    let (low, high) = (link.source.min(link.target), link.source.max(link.target));
    random(seed, u64::from(low) << 32 | u64::from(high)).random_bool(HELD_OUT)
}

/// Held-out pairs with no link, each with a source from the one list and a target from the other.
fn unlinked_pairs(graph: &Graph, [sources, targets]: [&[u32]; 2], seed: u64) -> Vec<Link> {
    let draws = ((SCORED as f64 / HELD_OUT) as usize)
        .min(sources.len().saturating_mul(targets.len()).saturating_mul(10));
    let mut random = random(seed, u64::MAX);
    let mut draw = |ends: &[u32]| ends[random.random_range(0..ends.len())];
    let pairs =
        (0..draws).map(|_| Link { source: draw(sources), target: draw(targets), weight: 1.0 });
    pairs
        .filter(|pair| pair.source != pair.target && is_held_out(pair, seed))
        .filter(|pair| !graph.has_link(pair.source as usize, pair.target as usize))
        .collect()
}

/// The three AUCs of [`Trust`], in its order. `lift` is the model's, from the `kept` links.
fn predict(
    graph: &Graph,
    kept: &[Sparse<'_>],
    held: &[Link],
    lift: impl Fn(usize, usize) -> f64,
    seed: u64,
) -> [Option<f64>; 3] {
    let [sent, received] = [0, kept.len() - 1].map(|side| row_sums(&kept[side..=side]));
    let by_degrees = |link: &Link| {
        f64::from(sent[link.source as usize]) * f64::from(received[link.target as usize])
    };
    let by_roles = |link: &Link| lift(link.source as usize, link.target as usize);
    // Telling isolates apart would be too easy.
    let linked: Vec<u32> =
        (0..graph.node_count() as u32).filter(|&node| graph.degree(node as usize) > 0).collect();
    let pairs = unlinked_pairs(graph, [&linked; 2], seed);
    // Degrees can decide nearly every contest with those pairs, and none with the links' ends paired anew.
    let (mut sources, mut targets): (Vec<u32>, Vec<u32>) =
        held.iter().map(|link| (link.source, link.target)).unzip();
    if !graph.directed() {
        sources.append(&mut targets);
        targets.clone_from(&sources);
    }
    [
        auc(held, &pairs, |link| by_degrees(link) * by_roles(link)),
        auc(held, &pairs, by_degrees),
        auc(held, &unlinked_pairs(graph, [&sources, &targets], seed), by_roles),
    ]
}

/// Each node's chances of the roles, in a fit of the `kept` links.
fn refitted(
    watch: Watch<'_>,
    network: &Network,
    fitted: &Fitted,
    (kept, evidence): (&Graph, &Evidence),
    params: &FitParams,
) -> Result<Rows, FitError> {
    if let Some(chances) = relabelled(watch, network, fitted, kept, params)? {
        return Ok(chances);
    }
    let nodes = network.node_count();
    let chances = find(watch, evidence, params, network)?.0.chances;
    if Landmarks::under(params, evidence) == Landmarks::Kept {
        return Ok(chances);
    }
    let attributes = &Attributes::new(nodes, &network.columns, &fitted.encoding);
    let refinement = Refinement { watch: watch.part(1.0, 1.0), graph: kept, attributes, params };
    let theta = ascend(&refinement, evidence, &chances, Landmarks::Free)?.0.into_theta();
    let (weights, mut shares) = (theta.role_weights(), chances);
    for node in 0..nodes {
        shares.row_mut(node).copy_from_slice(&Location::new(theta.row(node), &weights).shares);
    }
    Ok(shares)
}

fn mean(numbers: impl Iterator<Item = f64>) -> Option<f64> {
    let (sum, count) = numbers.fold((0.0, 0.0), |(sum, count), number| (sum + number, count + 1.0));
    (count > 0.0).then_some(sum / count)
}

/// `auc` is the matched one, from so many held-out `links`. Landmarks that `rest_on_links` must predict them.
fn judge(
    stability: &[Option<f64>],
    (auc, links): (Option<f64>, usize),
    rest_on_links: bool,
) -> (Verdict, String) {
    let found: Vec<f64> = stability.iter().flatten().copied().collect();
    let stable = found.iter().filter(|&&overlap| overlap >= STABLE).count();
    // Two standard errors of the mean of so many ranks.
    let luck = (3.0 * links as f64).sqrt().recip();
    let predicts = auc.is_none_or(|auc| auc - 0.5 > luck.max(USEFUL / 2.0));
    let dissolves = mean(found.iter().copied()).is_none_or(|overlap| overlap < DISSOLVED);
    let (verdict, lead) =
        if found.len() < 2 || dissolves && stable == 0 || !predicts && rest_on_links {
            (Verdict::Untrustworthy, "Do not trust this map")
        } else if stable == found.len() && predicts {
            (Verdict::Trustworthy, "This map can be trusted")
        } else {
            (Verdict::Mixed, "Trust this map in part")
        };
    let landmarks = if found.len() < 2 {
        "it has no roles to tell apart".into()
    } else {
        format!("{stable} of its {} landmarks come back when it is refitted", found.len())
    };
    let links = auc.map_or("no held-out link could be scored".into(), |auc| {
        format!(
            "it predicts held-out links {} than degrees alone (AUC {auc:.2} among pairs of like degrees, where chance gives 0.50)",
            if predicts { "better" } else { "no better" }
        )
    });
    // The reason for the verdict comes first.
    let comes_back = found.len() >= 2 && stable > 0;
    let reasons = match (verdict, predicts, comes_back) {
        (_, false, true) => format!("{links}, although {landmarks}"),
        (Verdict::Untrustworthy, true, _) if auc.is_some() => {
            format!("{landmarks}, although {links}")
        }
        _ => format!("{landmarks}, and {links}"),
    };
    (verdict, format!("{lead}: {reasons}."))
}

pub fn assess(
    network: &Network,
    fitted: &Fitted,
    trust: &TrustParams,
    progress: &dyn Progress,
) -> Result<Trust, FitError> {
    trust.check()?;
    let (graph, roles, original) = (&network.graph, fitted.theta.roles(), fitted.theta.landmarks());
    let (mut all_overlaps, mut all_aucs, mut scored) = (Vec::new(), Vec::new(), 0);
    for run in 0..trust.runs {
        let watch = Watch::new(progress)
            .part(run as f64 / trust.runs as f64, (run + 1) as f64 / trust.runs as f64)
            .named(Stage::Refit);
        let params = FitParams {
            landmarks: LandmarkCount::Fixed(roles),
            seed: fitted.params.seed.wrapping_add(run as u64 + 1),
            ..fitted.params.clone()
        };
        let is_held: Vec<bool> =
            graph.links().map(|link| is_held_out(&link, params.seed)).collect();
        let links = |held: bool| {
            graph
                .links()
                .zip(&is_held)
                .filter(move |(_, is_held)| **is_held == held)
                .map(|(link, _)| link)
        };
        let kept = Graph::from_merged_links(graph.node_count(), graph.directed(), links(false));
        let evidence = Evidence::with_links(watch, network, &kept, &params)?;
        let chances = refitted(watch, network, fitted, (&kept, &evidence), &params)?;
        let found = landmarks(&chances);
        all_overlaps.push(overlaps(&original, &found, roles));
        let saved = SavedModel::new(fitted.model.weights.clone(), &found, &chances);
        let model = train(watch.part(1.0, 1.0), network, evidence, &saved, (&found, roles))?;

        let counted = |link: Link| {
            if params.links == LinkModel::Counts { link } else { Link { weight: 1.0, ..link } }
        };
        let held: Vec<Link> = links(true)
            .step_by((graph.link_count() - kept.link_count()).div_ceil(SCORED).max(1))
            .map(counted)
            .collect();
        let sides = Sparse::sides(&kept, params.links);
        all_aucs.push(predict(graph, &sides, &held, model.link_lift(), params.seed));
        scored += held.len();
    }
    let stability: Vec<Option<f64>> = (0..roles)
        .map(|role| mean(all_overlaps.iter().filter_map(|overlaps| overlaps[role])))
        .collect();
    let [auc, baseline_auc, matched_auc] =
        [0, 1, 2].map(|which| mean(all_aucs.iter().filter_map(|aucs| aucs[which])));
    let beside_links = fitted.report.evidence.iter().filter(|part| match part.kind {
        EvidenceKind::Links | EvidenceKind::Direction => false,
        kind @ EvidenceKind::Degrees => kind.makes_tiers(part.weight),
        _ => true,
    });
    let rest_on_links = beside_links.map(|part| part.share).sum::<f64>() < 0.5;
    let (verdict, summary) =
        judge(&stability, (matched_auc, scored.min(graph.link_count())), rest_on_links);
    Ok(Trust { runs: trust.runs, stability, auc, baseline_auc, matched_auc, verdict, summary })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn auc_counts_wins_and_half_the_ties() {
        let links = |scores: &[u32]| {
            scores.iter().map(|&source| Link { source, target: 0, weight: 1.0 }).collect::<Vec<_>>()
        };
        assert_eq!(
            auc(&links(&[2, 5]), &links(&[1, 2, 3]), |link| f64::from(link.source)),
            Some(4.5 / 6.0)
        );
    }

    #[test]
    fn overlap_is_jaccard_with_the_best_match() {
        let [original, refitted] =
            [[0, 0, 0, 1, 1], [1, 1, 0, 0, 0]].map(|landmarks| landmarks.map(Some));
        assert_eq!(overlaps(&original, &refitted, 3), [Some(2.0 / 3.0), Some(2.0 / 3.0), None]);
    }
}
