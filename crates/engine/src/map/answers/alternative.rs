//! What does another division follow, and how does it cross this map?

use netland_network::ColumnKind;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::agreement::entropy;
use super::comparison::compare;
use crate::map::MappedNetwork;
use crate::model::{Contribution, EvidenceKind, Fitted};
use crate::wording::{counted, quoted};

/// So many of the columns are tried for a match, each with a pass over the nodes.
const MOST_COLUMNS: usize = 30;
/// A smaller share of the evidence, or NMI with a column, is not worth a mention.
const NOTABLE: f64 = 0.15;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Division {
    /// Normalised mutual information with the map that it was found for: 0 is unrelated, and 1 the same.
    pub agreement: f64,
    /// What it follows, in a sentence.
    pub summary: String,
    /// A row for each landmark of that map, and in it the members that each landmark of this one has.
    pub crossing: Vec<Vec<usize>>,
}

fn subject(part: &Contribution) -> String {
    match part.kind {
        EvidenceKind::Links => "who links to whom".into(),
        kind if kind.is_column() => quoted(&part.name),
        _ => format!("the {}", part.name),
    }
}

fn summary(other: &MappedNetwork<'_>) -> String {
    let evidence = other.fitted.report.evidence.iter().enumerate();
    let parts: Vec<_> =
        evidence.filter(|(rank, part)| *rank == 0 || part.share >= NOTABLE).collect();
    let subjects: Vec<String> = parts.iter().take(3).map(|(_, part)| subject(part)).collect();
    let landmarks = counted(other.roles(), "landmark");
    let mut summary = format!("Its {landmarks} follow {}", subjects.join(" and "));

    let is_news = |name: &str| parts.iter().all(|(_, part)| part.name != name);
    let columns = other.network.columns.iter().filter(|column| {
        matches!(column.kind(), ColumnKind::Categorical | ColumnKind::Numeric | ColumnKind::Binary)
    });
    let matches = (columns.take(MOST_COLUMNS))
        .filter_map(|column| Some((compare(other, column, 0).nmi?, column.name.as_str())));
    let best = matches.max_by(|a, b| a.0.total_cmp(&b.0));
    if let Some((nmi, name)) = best.filter(|&(nmi, name)| nmi >= NOTABLE && is_news(name)) {
        let manner = if nmi < 0.5 { "partly line" } else { "line" };
        summary += &format!(", and {manner} up with {} (NMI {nmi:.2})", quoted(name));
    }
    summary + "."
}

/// `other` is an alternative to `map`.
pub fn describe_division(map: &Fitted, other: &MappedNetwork<'_>) -> Division {
    let mut crossing = vec![vec![0; other.roles()]; map.theta.roles()];
    for (node, own) in map.theta.landmarks().into_iter().enumerate() {
        if let Some((own, across)) = own.zip(other.landmark_of(node)) {
            crossing[usize::from(own)][across] += 1;
        }
    }
    let rows = crossing.iter().map(|row| row.iter().sum());
    let columns = (0..other.roles()).map(|across| crossing.iter().map(|row| row[across]).sum());
    let entropy =
        |counts: Vec<usize>| entropy(&counts.iter().map(|&n| n as f64).collect::<Vec<_>>());
    let apart = entropy(rows.collect()) + entropy(columns.collect());
    let shared = apart - entropy(crossing.concat());
    let agreement = (2.0 * shared / apart.max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    Division { agreement, summary: summary(other), crossing }
}
