//! The roles that were found, in the order of the network, with an account of what found them.

use super::linear::leading_columns;
use super::search::{CHANCE, Partition, Search};
use crate::model::{Contribution, EvidenceKind, Rows};

pub struct Found {
    /// Each node's probability of each landmark. It belongs to the likeliest, or with zeros to none.
    pub chances: Rows,
    /// As in [`crate::model::SavedModel`]; empty where no search has found the roles.
    pub weights: Vec<(EvidenceKind, f64)>,
    pub evidence: Vec<Contribution>,
    pub notes: Vec<String>,
}

/// Each node's likeliest role; `None` for a row of zeros.
pub fn landmarks(chances: &Rows) -> Vec<Option<u8>> {
    leading_columns(chances)
}

/// The inverse of [`landmarks`].
pub fn certain(landmarks: &[Option<u8>], roles: usize) -> Rows {
    Rows::from_fn(landmarks.len(), roles, |node, role| {
        f64::from(landmarks[node] == Some(role as u8))
    })
}

/// Gives each empty role up to `most` members of the largest: those that lean furthest its way, or
/// else are least sure of their own. Each row's `id` breaks ties, so that the order of a file counts for nothing.
pub fn fill_empty<'a>(chances: &mut Rows, most: usize, id: impl Fn(usize) -> &'a str) {
    let mut landmarks = landmarks(chances);
    let mut sizes = vec![0; chances.width()];
    landmarks.iter().flatten().for_each(|&role| sizes[usize::from(role)] += 1);
    while let Some(empty) = sizes.iter().position(|&size| size == 0) {
        let Some(largest) =
            (0..sizes.len()).max_by_key(|&role| sizes[role]).filter(|&role| sizes[role] > 1)
        else {
            return;
        };
        let mut members: Vec<usize> =
            (0..landmarks.len()).filter(|&node| landmarks[node] == Some(largest as u8)).collect();
        let leaning = |node: &usize| chances.row(*node)[empty] - chances.row(*node)[largest];
        let taken = (members.len() / 2).min(most.max(1));
        members.select_nth_unstable_by(taken, |a, b| {
            leaning(b).total_cmp(&leaning(a)).then_with(|| id(*a).cmp(id(*b)))
        });
        for &node in &members[..taken] {
            // Nothing tells the two apart, so the node is barely surer of the one than of the other.
            let row = chances.row_mut(node);
            let both = row[empty] + row[largest];
            row.iter_mut().for_each(|chance| *chance = chance.min(0.49 * both));
            (row[empty], row[largest], landmarks[node]) =
                (0.51 * both, 0.49 * both, Some(empty as u8));
        }
        (sizes[empty], sizes[largest]) = (taken, sizes[largest] - taken);
    }
}

fn summary(name: &str, kind: EvidenceKind, weight: f64, share: f64) -> String {
    let subject = match kind {
        EvidenceKind::Links if name != "links" => format!("The pattern of the {name}"),
        EvidenceKind::Links => "Who links to whom".into(),
        EvidenceKind::Direction => "The direction of the links".into(),
        EvidenceKind::LinkTypes => "The type of the links".into(),
        EvidenceKind::Weights => "The weight of the links".into(),
        EvidenceKind::Degrees => "How many links a node has".into(),
        EvidenceKind::Categories | EvidenceKind::Numbers | EvidenceKind::Vectors => {
            format!("{name:?}")
        }
        EvidenceKind::Words => format!("The wording of {name:?}"),
        EvidenceKind::Mode => {
            return format!("{name:?} tells kinds of node apart, and no landmark mixes them.");
        }
    };
    if weight == 0.0 {
        return format!("{subject} is much the same in every landmark, so it did not count.");
    }
    let part = if share < 0.01 { "less than 1%".into() } else { format!("{:.0}%", 100.0 * share) };
    let mut summary = format!("{subject} makes {part} of the case for these landmarks.");
    if share > 0.5 && kind.is_column() {
        summary += " Put it in `ignore` to see what the rest shows.";
    }
    summary
}

/// What each column and each side of the links counted for, the largest share first.
pub fn contributions(search: &Search<'_>, partition: &Partition) -> Vec<Contribution> {
    let terms = search.evidence.terms.iter().zip(&partition.counts.tallies).zip(&search.weights);
    let mut parts = Vec::new();
    for ((term, tally), &weight) in terms {
        for (name, score) in term.itemized(tally) {
            let is_constraint = term.kind() == EvidenceKind::Mode;
            let gain = if is_constraint { 0.0 } else { weight * score.max(0.0) };
            parts.push((name, term.kind(), if score >= CHANCE { weight } else { 0.0 }, gain));
        }
    }
    parts.sort_by(|a, b| b.3.total_cmp(&a.3));
    let total: f64 = parts.iter().filter(|part| part.2 > 0.0).map(|part| part.3).sum();
    let contribution = |(name, kind, weight, gain): (&str, _, f64, f64)| {
        let share = if weight > 0.0 && total > 0.0 { gain / total } else { 0.0 };
        Contribution {
            name: name.into(),
            kind,
            weight,
            share,
            summary: summary(name, kind, weight, share),
        }
    };
    parts.into_iter().map(contribution).collect()
}

impl Found {
    /// For a network of `nodes`.
    pub fn new(search: &Search<'_>, partition: &Partition, nodes: usize) -> Self {
        let kinds = search.evidence.terms.iter().map(|term| term.kind());
        Self {
            weights: kinds.zip(search.weights.iter().copied()).collect(),
            chances: search.evidence.restored(&partition.posteriors, nodes),
            evidence: contributions(search, partition),
            notes: search.evidence.notes.clone(),
        }
    }
}
