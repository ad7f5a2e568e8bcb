//! The nodes' locations along two landmarks, sampled.

use netland_network::Column;
use rayon::prelude::*;
use serde::Serialize;
use utoipa::ToSchema;

use super::categories::Categories;
use crate::map::MappedNetwork;
use crate::map::mapped_network::NodeRef;
use crate::map::shortlist::{scramble, shortlist};

/// With one more for all other values, as many groups as a reader can tell apart by colour.
const NAMED_GROUPS: usize = 9;

#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct Scatter {
    /// The nodes that play either role. `points` is a uniform sample of them.
    pub total: usize,
    /// The landmark along the x axis.
    pub x: usize,
    /// The landmark along the y axis.
    pub y: usize,
    /// The column that gives the groups, if one was asked for.
    pub color: Option<String>,
    /// Its commonest values in the network, and `(other)` if there are more.
    pub groups: Option<Vec<String>>,
    pub points: Vec<ScatterPoint>,
}

#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct ScatterPoint {
    #[serde(flatten)]
    pub node: NodeRef,
    pub x: f32,
    pub y: f32,
    /// An index into `groups`: of a node's several values, the commonest. Null for a blank.
    pub group: Option<usize>,
}

pub fn scatter<'a>(
    mapped: &MappedNetwork<'a>,
    [x, y]: [usize; 2],
    color: Option<&'a Column>,
    limit: usize,
) -> Scatter {
    let row = |node: usize| mapped.fitted.theta.row(node);
    let all = mapped.network.node_count();
    let nodes = (0..all).into_par_iter();
    let players = nodes.filter(|&node| row(node)[x] > 0.0 || row(node)[y] > 0.0);
    let drawn = players.map(|node| (scramble(node as u64), node));
    let sample = shortlist(drawn, 0..limit, Ord::cmp).map(|(_, node)| node);

    let grouping = color.map(|column| group(&Categories::new(mapped, column), all, &sample.items));
    let point = |(place, &node): (usize, &usize)| ScatterPoint {
        node: mapped.node_ref(node),
        x: row(node)[x],
        y: row(node)[y],
        group: grouping.as_ref().and_then(|(_, groups)| groups[place]),
    };
    let points = sample.items.iter().enumerate().map(point).collect();
    let (color, groups) =
        (color.map(|column| column.name.clone()), grouping.map(|(names, _)| names));
    Scatter { total: sample.total, x, y, color, groups, points }
}

/// The groups' names, and the group of each of `nodes`. The names follow from all the network's
/// nodes, so that a value keeps its group from one sample to the next.
fn group(
    categories: &Categories<'_>,
    all: usize,
    nodes: &[usize],
) -> (Vec<String>, Vec<Option<usize>>) {
    let (counts, mut held) = (categories.counts(0..all), Vec::new());
    let named = categories.commonest(&counts, NAMED_GROUPS);
    let group_of = |&node: &usize| {
        categories.read(node, &mut held);
        let place = named.iter().position(|category| held.contains(category));
        (!held.is_empty()).then(|| place.unwrap_or(named.len()))
    };
    let groups: Vec<Option<usize>> = nodes.iter().map(group_of).collect();
    let names = named.iter().map(|&category| categories.name(category));
    let rest = groups.contains(&Some(named.len())).then_some("(other)");
    (names.chain(rest).map(str::to_owned).collect(), groups)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::map::fixtures::{Planted, categorical};

    #[test]
    fn points_are_rows_of_x_coloured_by_the_column() {
        let planted = Planted::ward();
        let ask = |limit| planted.ask(|a| scatter(a, [1, 2], a.network.column("status"), limit));
        let (all, few) = (ask(1000), ask(20));
        // Doctors, patients, and the four nurses who are a little of a doctor.
        assert_eq!((all.total, all.points.len(), few.total, few.points.len()), (84, 84, 84, 20));
        for point in &few.points {
            let node: usize = point.node.id.parse().unwrap();
            assert_eq!([point.x, point.y], planted.fitted.theta.row(node)[1..]);
            let status = planted.network.columns[0].value(node).unwrap().to_string();
            assert_eq!(few.groups.as_ref().unwrap()[point.group.unwrap()], status);
        }
    }

    #[test]
    fn groups_do_not_depend_on_the_axes() {
        let planted = Planted::ward();
        let ask = |axes| planted.ask(|a| scatter(a, axes, a.network.column("status"), 1000)).groups;
        assert_eq!(ask([0, 0]), ask([1, 2]));
    }

    #[test]
    fn rare_values_share_a_group() {
        let mut planted = Planted::ward();
        let letters: Vec<&str> = "a b c d e f g h i j k l".split(' ').collect();
        planted.set_columns(
            vec![categorical("letter", &letters, (0..120).map(|node| node % 12))],
            &[],
        );
        let groups = planted.ask(|a| scatter(a, [0, 2], a.network.column("letter"), 200)).groups;
        assert_eq!(groups.unwrap()[NAMED_GROUPS..], ["(other)"]);
    }
}
