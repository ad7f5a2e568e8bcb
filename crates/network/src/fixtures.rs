//! Small networks with times, for tests.

use super::{Graph, Link, LinkRecord, LinkRecords, Network, NumberUnit};

impl Network {
    /// Ids are the node numbers, and types are named by theirs.
    pub fn from_records(
        nodes: usize,
        directed: bool,
        time_unit: NumberUnit,
        mut links: Vec<LinkRecord>,
    ) -> Self {
        for link in links.iter_mut().filter(|link| !directed && link.source > link.target) {
            std::mem::swap(&mut link.source, &mut link.target);
        }
        links.sort_by(|a, b| {
            let key = |link: &LinkRecord| (link.source, link.target, link.link_type);
            key(a).cmp(&key(b)).then(a.start.total_cmp(&b.start))
        });
        let last_type = links.iter().map(|link| link.link_type).max().filter(|&last| last > 0);
        let records = LinkRecords {
            sources: links.iter().map(|link| link.source).collect(),
            targets: links.iter().map(|link| link.target).collect(),
            type_names: last_type
                .iter()
                .flat_map(|&last| 0..=last)
                .map(|index| index.to_string())
                .collect(),
            types: links
                .iter()
                .map(|link| link.link_type)
                .filter(|_| last_type.is_some())
                .collect(),
            weights: links.iter().map(|link| link.weight).collect(),
            starts: links.iter().map(|link| link.start).collect(),
            ends: links.iter().map(|link| link.end).collect(),
            time_unit,
        };
        let pairs = links.iter().map(|&LinkRecord { source, target, weight, .. }| Link {
            source,
            target,
            weight,
        });
        Self {
            graph: Graph::from_links(nodes, directed, pairs.collect()),
            records: Some(records),
            ..Self::from_pairs(nodes, directed, &[], Vec::new())
        }
    }

    /// A spell is a source, a target, a start and an end.
    pub fn from_spells(
        nodes: usize,
        directed: bool,
        unit: NumberUnit,
        spells: &[(u32, u32, f64, f64)],
    ) -> Self {
        let link = |&(source, target, start, end)| LinkRecord {
            source,
            target,
            link_type: 0,
            weight: 1.0,
            start,
            end,
        };
        Self::from_records(nodes, directed, unit, spells.iter().map(link).collect())
    }
}
