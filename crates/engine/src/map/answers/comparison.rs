//! Does the map match what I know?

use foldhash::HashMap;
use netland_network::{Column, ColumnKind};
use serde::Serialize;
use utoipa::ToSchema;

use super::agreement::{adjusted_mutual_information, entropy};
use super::categories::Categories;
use crate::map::MappedNetwork;

/// The landmarks against one column.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct Comparison {
    pub column: String,
    pub kind: ColumnKind,
    /// Whether the fit saw the column. If it did, a match is no independent evidence.
    pub fitted: bool,
    /// Whether it is the map's `pin_column`. The nodes then match it by decree, and `fitted` is true.
    pub pinned: bool,
    /// The commonest values, the commonest first; a numeric column's bins in their order.
    pub values: Vec<String>,
    /// One row a landmark, and in it the number of members with each of `values`.
    pub counts: Vec<Vec<usize>>,
    /// For each landmark, the count of the values that are not listed.
    pub other: Vec<usize>,
    /// For each landmark, the members whose cell is blank.
    pub blank: Vec<usize>,
    /// The nodes that have both a landmark and a value.
    pub nodes: usize,
    /// Mutual information over the mean of the two entropies, from 0 to 1, over all values. A node
    /// with several values is divided among them. Null when neither side varies, or for the pinned column.
    pub nmi: Option<f64>,
    /// Adjusted mutual information: 1 if the two agree, and about 0 if they are unrelated, where `nmi`
    /// rises with the number of values. Each of a node's several values counts. Null as `nmi` is.
    #[schema(required)]
    pub ami: Option<f64>,
}

/// Lists at most `limit` values.
pub fn compare<'a>(mapped: &MappedNetwork<'a>, column: &'a Column, limit: usize) -> Comparison {
    let categories = Categories::new(mapped, column);
    let (mut blank, mut nodes, mut held) = (vec![0; mapped.roles()], 0, Vec::new());
    // Sparse, since a column may have as many values as there are nodes.
    let mut cells: HashMap<(usize, usize), (usize, f64)> = HashMap::default();
    for node in 0..mapped.network.node_count() {
        let Some(landmark) = mapped.landmark_of(node) else { continue };
        categories.read(node, &mut held);
        *if held.is_empty() { &mut blank[landmark] } else { &mut nodes } += 1;
        for &category in &held {
            let (count, mass) = cells.entry((category, landmark)).or_default();
            *count += 1;
            *mass += 1.0 / held.len() as f64;
        }
    }
    let mut sorted: Vec<_> = cells.iter().map(|(&key, &cell)| (key, cell)).collect();
    sorted.sort_unstable_by_key(|&(key, _)| key);

    let (mut totals, mut value_masses) =
        (vec![0; categories.count()], vec![0.0; categories.count()]);
    let (mut other, mut landmark_masses) = (vec![0; mapped.roles()], vec![0.0; mapped.roles()]);
    for &((category, landmark), (count, mass)) in &sorted {
        totals[category] += count;
        other[landmark] += count;
        value_masses[category] += mass;
        landmark_masses[landmark] += mass;
    }
    let counted: Vec<usize> = sorted.iter().map(|(_, cell)| cell.0).collect();
    let ami = adjusted_mutual_information(&counted, &totals, &other);
    let listed = categories.commonest(&totals, limit);
    let row = |(landmark, other): (usize, &mut usize)| {
        let count = |&category: &usize| cells.get(&(category, landmark)).map_or(0, |cell| cell.0);
        let row: Vec<usize> = listed.iter().map(count).collect();
        *other -= row.iter().sum::<usize>();
        row
    };
    let counts = other.iter_mut().enumerate().map(row).collect();

    let apart = entropy(&value_masses) + entropy(&landmark_masses);
    let joint = entropy(&sorted.iter().map(|(_, cell)| cell.1).collect::<Vec<_>>());
    let pinned = mapped.fitted.params.pinned_column() == Some(&column.name);
    let encoded = &mapped.fitted.encoding.columns;
    Comparison {
        column: column.name.clone(),
        kind: column.kind(),
        fitted: pinned || encoded.iter().any(|encoded| encoded.name == column.name),
        pinned,
        values: listed.iter().map(|&category| categories.name(category).to_owned()).collect(),
        counts,
        other,
        blank,
        nodes,
        nmi: (apart > 0.0 && !pinned).then(|| (2.0 * (apart - joint) / apart).clamp(0.0, 1.0)),
        ami: ami.filter(|_| !pinned),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::map::fixtures::{Planted, assert_close};
    use netland_network::Cells;

    fn against(planted: &Planted, name: &str, limit: usize) -> Comparison {
        planted.ask(|mapped| compare(mapped, mapped.column("column", name).unwrap(), limit))
    }

    #[test]
    fn planted_roles_match_and_noise_does_not() {
        let planted = Planted::ward();
        let status = against(&planted, "status", 2);
        assert_eq!(status.values, ["patient", "nurse"]);
        assert_eq!(
            (status.counts, status.other),
            (vec![vec![0, 40], vec![0, 0], vec![60, 0]], vec![0, 20, 0])
        );
        assert_close(status.nmi.unwrap(), 1.0);
        let age = against(&planted, "age", 9);
        assert_eq!((age.values[0].as_str(), age.fitted), ("20 to 21", false));
        assert_close(age.nmi.unwrap(), 0.0);
    }

    #[test]
    fn an_unrelated_column_of_many_values_agrees_by_chance_alone() {
        let mut planted = Planted::ward();
        let names: Vec<String> = (0..60).map(|value| value.to_string()).collect();
        let names: Vec<&str> = names.iter().map(String::as_str).collect();
        let codes = (0..120).map(|node| crate::map::shortlist::scramble(node) as usize % 60);
        planted.set_columns(vec![crate::map::fixtures::categorical("lot", &names, codes)], &[]);
        let Comparison { nmi, ami, .. } = against(&planted, "lot", 9);
        assert!(nmi.unwrap() > 0.15 && ami.unwrap().abs() < 0.06, "{nmi:?} {ami:?}");
    }

    #[test]
    fn nmi_matches_its_definition() {
        let on_call = against(&Planted::ward(), "on_call", 9);
        assert_eq!(on_call.values, ["false", "true"]);
        // The landmark fixes the flag, so the mutual information is the flag's entropy.
        let bits = |parts: &[f64]| parts.iter().map(|p| -p * p.log2()).sum::<f64>();
        let (flag, landmark) = (bits(&[1. / 6., 5. / 6.]), bits(&[1. / 3., 1. / 6., 0.5]));
        assert_close(on_call.nmi.unwrap(), flag / (0.5 * (flag + landmark)));
    }

    #[test]
    fn text_lists_and_blanks_are_counted() {
        let mut planted = Planted::new(vec![0, 0, 1, 1], false, |_, _| 0.5);
        let tags = Cells::MultiValued {
            vocabulary: ["a", "b", "c"].into_iter().collect(),
            offsets: vec![0, 2, 4, 5, 6],
            codes: vec![0, 1, 0, 1, 2, 2],
        };
        let towns = Cells::Text(["Oslo", "", "Rome", "Rome"].into_iter().collect());
        let columns = [("tags", tags), ("town", towns)];
        planted.set_columns(
            columns.map(|(name, cells)| Column { name: name.into(), cells }).into(),
            &[],
        );
        let town = against(&planted, "town", 9);
        assert_eq!(
            (town.counts, town.blank, town.nodes),
            (vec![vec![0, 1], vec![2, 0]], vec![1, 0], 3)
        );
        let tags = against(&planted, "tags", 9);
        assert_eq!(tags.counts, [[2, 2, 0], [0, 0, 2]]);
        assert_close(tags.nmi.unwrap(), 1.0 / 1.25);
    }
}
