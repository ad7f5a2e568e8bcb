//! A column's values, and the nodes that a filter on them lets through.

use std::collections::BTreeMap;

use foldhash::HashMap;
use netland_network::{Column, Search, fold_case};
use serde::Serialize;
use utoipa::ToSchema;

use super::categories::Categories;
use crate::answer_guard;
use crate::map::MappedNetwork;
use crate::map::wording::shorten;
use crate::model::InvalidParam;

/// For each column, the values to keep. `None` stands for a blank.
pub type Filter = BTreeMap<String, Vec<Option<String>>>;

/// A category, a number's bin, or a flag's `true` or `false`.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct ColumnValue {
    /// Null for the blank cells.
    #[schema(required)]
    pub value: Option<String>,
    /// The nodes that have it.
    pub nodes: usize,
}

/// The values that `search` finds, the commonest first; bins stay in their order. Blanks come last.
pub fn column_values<'a>(
    mapped: &MappedNetwork<'a>,
    column: &'a Column,
    search: &Search,
) -> Vec<ColumnValue> {
    let categories = Categories::new(mapped, column);
    let counts = categories.counts(0..mapped.network.node_count());
    let found = categories.commonest(&counts, usize::MAX).into_iter();
    let found = found.filter(|&category| search.finds(categories.name(category)));
    let value = |category: usize| {
        answer_guard::check();
        ColumnValue { value: Some(categories.name(category).to_owned()), nodes: counts[category] }
    };
    let blank = ColumnValue { value: None, nodes: column.missing() };
    found.map(value).chain((blank.nodes > 0 && search.is_empty()).then_some(blank)).collect()
}

/// A column's values among some nodes, and each one's places in that list.
pub fn coded_cells<'a>(
    mapped: &MappedNetwork<'a>,
    column: &'a Column,
    nodes: &[usize],
) -> (Vec<String>, Vec<Vec<usize>>) {
    let categories = Categories::new(mapped, column);
    let order = categories.commonest(&categories.counts(nodes.iter().copied()), usize::MAX);
    let places: HashMap<usize, usize> = order.iter().copied().zip(0..).collect();
    let cell = |&node: &usize| {
        let mut held = Vec::new();
        categories.read(node, &mut held);
        held.iter().map(|category| places[category]).collect()
    };
    let values = order.iter().map(|&category| categories.name(category).to_owned());
    (values.collect(), nodes.iter().map(cell).collect())
}

/// By category: whether it is one of `values`, in any case.
pub(super) fn kept_categories(
    categories: &Categories<'_>,
    column: &str,
    values: &[Option<String>],
) -> Result<Vec<bool>, InvalidParam> {
    let mut is_found: BTreeMap<String, bool> =
        values.iter().flatten().map(|value| (fold_case(value), false)).collect();
    let keeps = |category| {
        let found = is_found.get_mut(&fold_case(categories.name(category)));
        found.map(|found| *found = true).is_some()
    };
    let kept = (0..categories.count()).map(keeps).collect();
    let Some(unknown) = values.iter().flatten().find(|value| !is_found[&fold_case(value)]) else {
        return Ok(kept);
    };
    let known: Vec<String> =
        (0..categories.count().min(10)).map(|at| shorten(categories.name(at), 40)).collect();
    Err(InvalidParam(format!(
        "`filter` keeps {:?}, which is no value of the column {column:?}; choose from its values, such as {known:?}.",
        shorten(unknown, 60)
    )))
}

/// By node: whether it has one of the values of each column.
pub(super) fn passing(
    mapped: &MappedNetwork<'_>,
    filter: &Filter,
) -> Result<Vec<bool>, InvalidParam> {
    let (mut passes, mut held) = (vec![true; mapped.network.node_count()], Vec::new());
    for (name, values) in filter {
        answer_guard::check();
        let categories = Categories::new(mapped, mapped.column("filter", name)?);
        let (kept, keeps_blanks) =
            (kept_categories(&categories, name, values)?, values.contains(&None));
        for (node, passes) in passes.iter_mut().enumerate().filter(|(_, passes)| **passes) {
            categories.read(node, &mut held);
            *passes = if held.is_empty() { keeps_blanks } else { held.iter().any(|&at| kept[at]) };
        }
    }
    Ok(passes)
}
