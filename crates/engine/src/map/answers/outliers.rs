//! Which nodes does the map explain worst?
//!
//! A node's evidence is surprising where it is less likely at the node's place on the map than for
//! a node taken at random.

use std::ops::Range;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::reasons::objection;
use crate::map::MappedNetwork;
use crate::map::mapped_network::NodeRef;
use crate::map::shortlist::{Shortlist, shortlist};
use crate::model::Support;

#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct Outlier {
    #[serde(flatten)]
    pub node: NodeRef,
    /// `link_surprise` plus `attribute_surprise`, in nats.
    pub surprise: f64,
    /// How much less likely its links are at its place on the map than for any node.
    pub link_surprise: f64,
    /// The same for its fitted columns, words included.
    pub attribute_surprise: f64,
    /// What is most surprising; null if nothing is.
    #[schema(required)]
    pub reason: Option<String>,
}

/// Which surprise ranks the outliers.
#[derive(Clone, Copy, Debug, Default, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum OutlierOrder {
    #[default]
    Total,
    Links,
    Attributes,
}

/// The nodes that have a landmark (or the given one), the worst explained first.
pub fn outliers(
    mapped: &MappedNetwork<'_>,
    landmark: Option<usize>,
    order: OutlierOrder,
    places: Range<usize>,
) -> Shortlist<Outlier> {
    let model = mapped.model();
    let wanted = |&node: &usize| {
        mapped.landmark_of(node).is_some_and(|own| landmark.is_none_or(|wanted| wanted == own))
    };
    let nodes = (0..mapped.network.node_count()).into_par_iter().filter(wanted);
    let scored = nodes.map(|node| (node, model.support(mapped.network, node, &mapped.place(node))));
    let of_columns = match order {
        OutlierOrder::Total => None,
        OutlierOrder::Links => Some(false),
        OutlierOrder::Attributes => Some(true),
    };
    let key = |Support { surprises, .. }: Support| {
        of_columns.map_or(surprises[0] + surprises[1], |side| surprises[usize::from(side)])
    };
    let worst = shortlist(scored, places, |a, b| {
        key(b.1).total_cmp(&key(a.1)).then(a.1.total.total_cmp(&b.1.total)).then(a.0.cmp(&b.0))
    });
    worst.map(|(node, Support { surprises: [links, attributes], .. })| Outlier {
        node: mapped.node_ref(node),
        surprise: (links + attributes).into(),
        link_surprise: links.into(),
        attribute_surprise: attributes.into(),
        reason: objection(mapped, node, of_columns),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::map::fixtures::{Planted, categorical};

    #[test]
    fn planted_outliers_come_first() {
        let roles: Vec<usize> = (0..400).map(|node| node / 100).collect();
        let mut planted =
            Planted::new(roles.clone(), false, |k, l| if k == l { 0.3 } else { 0.002 });
        // Node 5 links at random, and θ goes along with it. Node 250 has another team's badge.
        planted.rewire(5, (0..400).step_by(12));
        planted.fitted.theta.x.row_mut(5).assign(&ndarray::arr1(&[0.3, 0.25, 0.2, 0.2]));
        let teams = (0..400).map(|node| if node == 250 { 0 } else { roles[node] });
        planted.set_columns(vec![categorical("team", &["a", "b", "c", "d"], teams)], &[]);
        // Node 105 plays two roles, and links as both do.
        planted.rewire(105, (100..300).step_by(7));
        planted.fitted.theta.x.row_mut(105).assign(&ndarray::arr1(&[0.0, 0.55, 0.5, 0.0]));

        let all = planted.ask(|mapped| outliers(mapped, None, OutlierOrder::Total, 0..400));
        let find = |id: &str| all.items.iter().find(|item| item.node.id == id).unwrap();
        assert_eq!((all.total, all.items[0].node.id.as_str()), (400, "5"));
        assert!(all.items.is_sorted_by(|a, b| a.surprise >= b.surprise));
        assert!(find("105").surprise < 0.1 * find("5").surprise);
        let odd = all.items.iter().filter(|item| item.attribute_surprise > 1.0);
        assert_eq!(odd.collect::<Vec<_>>(), [find("250")]);

        for (order, first) in [(OutlierOrder::Links, "5"), (OutlierOrder::Attributes, "250")] {
            assert_eq!(
                planted.ask(|mapped| outliers(mapped, None, order, 0..1)).items[0].node.id,
                first
            );
        }

        let reason = find("250").reason.as_deref().unwrap();
        assert!(reason.starts_with("Its “team” is “a”, which is unusual in"), "{reason}");

        // A hub whose links are like its landmark's is no outlier, however many they are.
        planted.rewire(320, (300..400).chain([1, 101]).filter(|&other| other != 320));
        let all = planted.ask(|mapped| outliers(mapped, None, OutlierOrder::Links, 0..400));
        assert!(all.items.iter().position(|item| item.node.id == "320").unwrap() > 200);

        let within = planted.ask(|mapped| outliers(mapped, Some(2), OutlierOrder::Total, 0..400));
        assert!(within.total == 100 && within.items.iter().all(|o| o.node.landmark == Some(2)));
    }
}
