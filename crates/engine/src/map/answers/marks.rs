//! A viewport whose nodes are coloured by a column, filtered and selected, drawn or not.

use netland_network::ColumnKind;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::categories::Categories;
use super::columns::{Filter, kept_categories, passing};
use super::selection::Selection;
use crate::map::MappedNetwork;
use crate::map::atlas::{NamedAtlas, Viewport, ViewportContents};
use crate::model::InvalidParam;

/// As many as a reader can tell apart by colour.
const NAMED_VALUES: usize = 10;
/// With the rarer ones that a filter asks for.
const MOST_VALUES: usize = 16;
/// More would hide one another from afar.
const MOST_FEATURED: usize = 2000;

#[derive(Clone, Debug, Default, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Marking {
    /// A column whose values group the nodes.
    pub color: Option<String>,
    /// As a selection's. It hides the nodes that it does not keep.
    #[schema(value_type = std::collections::BTreeMap<String, Vec<Option<String>>>)]
    #[serde(default)]
    pub filter: Filter,
    pub selection: Option<Selection>,
}

#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct MarkedViewport {
    #[serde(flatten)]
    pub contents: ViewportContents,
    /// Those of `color` that have a group, the commonest first or a number's bins in their order. The
    /// group after them holds all other values, and the last one the blanks.
    pub values: Vec<String>,
    /// Whether `values` are bins.
    pub ordered: bool,
    /// Beside `regions`.
    pub tallies: Vec<RegionTally>,
    /// Beside `nodes`.
    pub marks: Vec<NodeMark>,
}

/// All of a region's members, by their marks.
#[derive(Clone, Debug, Default, PartialEq, Serialize, ToSchema)]
pub struct RegionTally {
    /// Those that the filter keeps, by group.
    pub groups: Vec<u32>,
    pub hidden: u32,
    pub selected: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, ToSchema)]
pub struct NodeMark {
    /// Of several values, the first that has one. Null if the filter hides the node.
    #[schema(required)]
    pub group: Option<u8>,
    pub selected: bool,
}

/// The values that have a group, and each node's group.
fn grouped(
    mapped: &MappedNetwork<'_>,
    marking: &Marking,
) -> Result<(Vec<String>, Vec<u8>), InvalidParam> {
    let nodes = 0..mapped.network.node_count();
    let Some(name) = &marking.color else { return Ok((Vec::new(), vec![0; nodes.len()])) };
    let categories = Categories::new(mapped, mapped.column("color", name)?);
    let counts = categories.counts(nodes.clone());
    let kept = marking.filter.get(name).map(|values| kept_categories(&categories, name, values));
    let kept = kept.transpose()?;
    let is_kept = |category: usize| kept.as_ref().is_none_or(|kept| kept[category]);

    // The commonest keep their groups under any filter, and so their colours.
    let mut named = categories.commonest(&counts, NAMED_VALUES);
    if kept.is_some() {
        let asked = categories.commonest(&counts, usize::MAX).into_iter();
        let asked: Vec<_> = asked.filter(|at| is_kept(*at) && !named.contains(at)).collect();
        named.extend(asked.into_iter().take(MOST_VALUES - NAMED_VALUES));
    }
    let (other, mut held) = (named.len() as u8, Vec::new());
    let mut groups = vec![other; categories.count()];
    for (group, &category) in (0..).zip(&named).filter(|&(_, &category)| is_kept(category)) {
        groups[category] = group;
    }
    let group_of = |node| {
        categories.read(node, &mut held);
        held.iter().map(|&category| groups[category]).min().unwrap_or(other + 1)
    };
    let values = named.iter().map(|&category| categories.name(category).to_owned());
    Ok((values.collect(), nodes.map(group_of).collect()))
}

/// The nodes that are selected, or else those that a filter keeps, are listed at any scale if they are few.
pub fn mark_viewport(
    mapped: &MappedNetwork<'_>,
    named: &NamedAtlas<'_>,
    viewport: &Viewport,
    marking: &Marking,
) -> Result<MarkedViewport, InvalidParam> {
    let (values, groups) = grouped(mapped, marking)?;
    let passes = passing(mapped, &marking.filter)?;
    let mut selected = marking.selection.as_ref().map(|it| it.resolve(mapped)).transpose()?;
    selected.iter_mut().flatten().zip(&passes).for_each(|(it, passes)| *it &= passes);
    let mark = |node: usize| NodeMark {
        group: passes[node].then_some(groups[node]),
        selected: selected.as_ref().is_some_and(|selected| selected[node]),
    };
    let featured = selected.as_deref().or((!marking.filter.is_empty()).then_some(&passes[..]));
    let placed = |node: &usize| named.atlas.tree.leaf_of(*node).is_some();
    let featured = featured.filter(|all| {
        (0..all.len()).filter(|&node| all[node]).filter(placed).nth(MOST_FEATURED).is_none()
    });
    let (contents, regions, nodes) = named.contents_featuring(viewport, featured);

    // Each is a row of the groups, the hidden and the selected. Children come after their parents.
    let (tree, width) = (&named.atlas.tree, values.len() + 4);
    let mut rows = vec![0; tree.region_count() * width];
    for node in 0..passes.len() {
        let (Some(leaf), mark) = (tree.leaf_of(node), mark(node)) else { continue };
        rows[leaf * width + mark.group.map_or(width - 2, usize::from)] += 1;
        rows[leaf * width + width - 1] += u32::from(mark.selected);
    }
    for region in (0..tree.region_count()).rev() {
        let Some(parent) = tree.parent(region) else { break };
        (0..width).for_each(|at| rows[parent * width + at] += rows[region * width + at]);
    }
    let tally = |region: usize| {
        let row = &rows[region * width..][..width];
        let (hidden, selected) = (row[width - 2], row[width - 1]);
        RegionTally { groups: row[..width - 2].to_vec(), hidden, selected }
    };
    let column = marking.color.as_ref().and_then(|name| mapped.network.column(name));
    Ok(MarkedViewport {
        contents,
        values,
        ordered: column.is_some_and(|column| column.kind() == ColumnKind::Numeric),
        tallies: regions.into_iter().map(tally).collect(),
        marks: nodes.into_iter().map(mark).collect(),
    })
}
