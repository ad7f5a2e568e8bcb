//! How many members of each landmark really have each attribute.

use std::ops::Range;

use netland_network::Search;
use rayon::prelude::*;
use serde::Serialize;
use utoipa::ToSchema;

use crate::answer_guard;
use crate::map::MappedNetwork;
use crate::map::census::{Census, Tally, Values};
use crate::map::shortlist::Shortlist;

#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct Prevalence {
    /// `column=value`, or `column` for a binary one.
    pub attribute: String,
    pub column: String,
    /// Null for a binary column.
    #[schema(required)]
    pub value: Option<String>,
    /// False for a column that the fit ignored.
    pub fitted: bool,
    /// For each landmark, the members that have it.
    pub members: Vec<usize>,
    /// For each landmark, the members whose cell is not blank.
    pub known: Vec<usize>,
}

/// An attribute, and the landmark that it sets apart most.
struct Candidate {
    column: usize,
    attribute: usize,
    peak: usize,
    z_score: f64,
}

fn name(values: &Values<'_>, attribute: usize) -> String {
    let column = &values.column.name;
    values.value(attribute).map_or_else(|| column.clone(), |value| format!("{column}={value}"))
}

/// The attributes that `search` finds, in the columns' order. If `places` leaves some out,
/// it counts from the most telling.
pub fn prevalence(
    mapped: &MappedNetwork<'_>,
    search: &Search,
    places: Range<usize>,
) -> Shortlist<Prevalence> {
    let (nodes, roles) = (mapped.network.node_count(), mapped.roles());
    let group = |node| mapped.landmark_of(node).unwrap_or(roles);
    let censuses: Vec<Census<'_>> = (mapped.network.columns.par_iter())
        .filter_map(|column| Values::new(column, &mapped.fitted.encoding))
        .map(|values| Census::new(values, nodes, roles + 1, group))
        .collect();

    let mut candidates = Vec::new();
    for (column, census) in censuses.iter().enumerate() {
        answer_guard::check();
        let is_found = |&attribute: &usize| search.finds(&name(&census.values, attribute));
        for attribute in (0..census.values.width()).filter(is_found) {
            let all = census.tally(attribute, 0..=roles);
            let contrast = |role| {
                let inside = census.tally(attribute, [role]);
                let rest = Tally { ones: all.ones - inside.ones, known: all.known - inside.known };
                (role, inside.z_score(rest))
            };
            let best = (0..roles).map(contrast).max_by(|a, b| a.1.total_cmp(&b.1));
            let (peak, z_score) = best.unwrap_or_default();
            candidates.push(Candidate { column, attribute, peak, z_score });
        }
    }
    let total = candidates.len();
    if places.start > 0 || total > places.end {
        candidates = most_telling(candidates, roles, places);
    }
    let describe = |Candidate { column, attribute, .. }| {
        let census = &censuses[column];
        answer_guard::count_bytes(2 * name(&census.values, attribute).len());
        let tallies = || (0..roles).map(|role| census.tally(attribute, [role]));
        Prevalence {
            attribute: name(&census.values, attribute),
            column: census.values.column.name.clone(),
            value: census.values.value(attribute).map(str::to_owned),
            fitted: census.values.fitted,
            members: tallies().map(|tally| tally.ones).collect(),
            known: tallies().map(|tally| tally.known).collect(),
        }
    };
    Shortlist { total, items: candidates.into_iter().map(describe).collect() }
}

/// Landmarks take turns, so that one with many attributes does not fill the list.
fn most_telling(
    mut candidates: Vec<Candidate>,
    roles: usize,
    places: Range<usize>,
) -> Vec<Candidate> {
    candidates.sort_by(|a, b| b.z_score.total_cmp(&a.z_score));
    let mut turns = vec![0; roles];
    let with_turn = |candidate: Candidate| {
        turns[candidate.peak] += 1;
        (turns[candidate.peak], candidate)
    };
    let mut ranked: Vec<(usize, Candidate)> = candidates.into_iter().map(with_turn).collect();
    ranked.sort_by_key(|(turn, _)| *turn);
    ranked.truncate(places.end);
    ranked.drain(..places.start.min(ranked.len()));
    ranked.sort_by_key(|(_, candidate)| candidate.peak);
    ranked.into_iter().map(|(_, candidate)| candidate).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::map::fixtures::{Planted, categorical};

    #[test]
    fn counts_are_those_of_the_cells() {
        let planted = Planted::ward();
        let found = planted.ask(|mapped| prevalence(mapped, &Search::new("status: "), 0..100));
        let status = planted.network.column("status").unwrap();
        assert_eq!(found.total, 3);
        for item in found.items {
            let has = |node| status.value(node).map(|value| value.to_string()) == item.value;
            for role in 0..3 {
                let members = (0..120).filter(|&node| planted.roles[node] == role);
                assert_eq!(item.members[role], members.filter(|&node| has(node)).count());
            }
        }
    }

    #[test]
    fn of_too_many_each_landmark_keeps_its_most_telling() {
        let mut planted = Planted::ward();
        let noise = categorical("noise", &["p", "q", "r", "s"], (0..120).map(|node| node % 4));
        let role = categorical("role", &["a", "b", "c"], planted.roles.clone().into_iter());
        planted.set_columns(vec![noise, role], &[]);
        let found = planted.ask(|mapped| prevalence(mapped, &Search::new(""), 0..3));
        let names: Vec<_> = found.items.iter().map(|item| item.attribute.as_str()).collect();
        assert_eq!((found.total, names), (7, vec!["role=a", "role=b", "role=c"]));
    }
}
