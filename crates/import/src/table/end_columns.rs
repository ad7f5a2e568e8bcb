//! Columns of an edge table that describe a link's source or target, as a log of events has.

use super::nodes::Attributes;
use super::{Style, Table, names};
use crate::builder::Builder;
use crate::error::{Fault, Result};
use crate::report::Report;

/// Columns past these are not suggested.
const SEARCHED: usize = 40;

/// Those that the options name, for each end. The nth of both fill one column of the nodes.
pub fn given(table: &Table, builder: &mut Builder) -> Result<[Attributes; 2]> {
    let (sources, targets) = (&builder.options.source_columns, &builder.options.target_columns);
    if sources.len() != targets.len() && !sources.is_empty() && !targets.is_empty() {
        return Err(Fault::bad_option("give as many `source_columns` as `target_columns`"));
    }
    let mut found = [Vec::new(), Vec::new()];
    for (end, option, wanted) in [(0, "source_columns", sources), (1, "target_columns", targets)] {
        for (index, wanted) in wanted.iter().enumerate() {
            let place = table.given(option, Some(wanted))?.unwrap_or_default();
            let name = names::without_end(table.heading(place));
            let name = if name.is_empty() { format!("column_{}", place + 1) } else { name };
            let partner = found[0].get(index).map(|&(_, column)| column);
            let column = partner.map_or_else(|| builder.column(&name), Ok)?;
            builder.column_mut(column).hints.continental = table.style == Style::Semicolons;
            found[end].push((place, column));
        }
    }
    Ok(found)
}

/// In a staff list or a survey, each row is a node.
pub fn lists_nodes(table: &Table, ends: [usize; 2]) -> bool {
    table.is_key(ends[0]) && names::names_a_relation(table.heading(ends[1]))
}

/// Notes the unused columns whose value follows from the source or from the target.
pub fn suggest(table: &Table, ends: [usize; 2], unused: &[usize], report: &mut Report) {
    let lists_nodes = lists_nodes(table, ends);
    let [sources, targets] = ends.map(|end| {
        let describes = |&place: &usize| {
            (lists_nodes && end == ends[0]) || table.describes_nodes(&[(end, place)])
        };
        unused.iter().copied().take(SEARCHED).filter(describes).collect::<Vec<_>>()
    });
    let partner = |&source: &usize| {
        let agrees = |&&it: &&usize| table.describes_nodes(&[(ends[0], source), (ends[1], it)]);
        let mut others = targets.iter().filter(|&&it| it > source || !sources.contains(&it));
        Some((source, *others.find(agrees)?))
    };
    let (firsts, seconds): (Vec<_>, Vec<_>) = sources.iter().filter_map(partner).unzip();
    let option = |name: &str, places: &[usize]| {
        let names: Vec<_> = places.iter().map(|&place| table.column_name(place)).collect();
        format!("`{name}_columns={}`", names.join(","))
    };
    let options = match (&firsts[..], &sources[..], &targets[..]) {
        (_, [], []) => return,
        (_, [], _) => option("target", &targets),
        ([], ..) => option("source", &sources),
        _ => format!("{} and {}", option("source", &firsts), option("target", &seconds)),
    };
    report.note(format!("Some columns describe the nodes. To read them so, set {options}."));
}
