//! Columns of an edge table that describe a link's source or target, as a log of events has.

use foldhash::HashSet;

use super::{Row, Style, Table, names};
use crate::import::builder::Builder;
use crate::import::error::{Fault, Result};
use crate::import::report::Report;

/// Columns past these are not suggested.
const SEARCHED: usize = 40;

/// One such column.
pub struct EndColumn {
    /// 0 for the source, 1 for the target.
    end: usize,
    pub place: usize,
    column: usize,
}

impl EndColumn {
    #[inline]
    pub fn read(&self, row: &Row, nodes: [u32; 2], builder: &mut Builder) -> Result<()> {
        builder.set(nodes[self.end], self.column, row.cell(self.place))
    }
}

/// Those that the options name. The nth of each end fill one column of the nodes.
pub fn given(table: &Table, builder: &mut Builder) -> Result<Vec<EndColumn>> {
    let (sources, targets) = (&builder.options.source_columns, &builder.options.target_columns);
    if sources.len() != targets.len() && !sources.is_empty() && !targets.is_empty() {
        return Err(Fault::bad_option(
            "`source_columns` and `target_columns` pair up in order. Give as many of each",
        ));
    }
    let mut found: Vec<EndColumn> = Vec::new();
    for (end, option, wanted) in [(0, "source_columns", sources), (1, "target_columns", targets)] {
        for (index, wanted) in wanted.iter().enumerate() {
            let place = table.find_column(option, wanted)?;
            let column = match found.get(index) {
                Some(partner) => partner.column,
                None => builder.column(&node_column_name(table, place))?,
            };
            builder.column_mut(column).hints.continental = table.style == Style::Semicolons;
            found.push(EndColumn { end, place, column });
        }
    }
    Ok(found)
}

fn node_column_name(table: &Table, place: usize) -> String {
    let name = table.header.as_ref().map(|header| names::without_end(header.cell(place)));
    name.filter(|name| !name.is_empty()).unwrap_or_else(|| format!("column_{}", place + 1))
}

/// Notes the unused columns whose value follows from the source or from the target.
pub fn suggest(table: &Table, ends: [usize; 2], unused: &[usize], report: &mut Report) {
    // In a staff list or a survey, each row is a node.
    let ids: HashSet<&str> = table.sample(ends[0]).collect();
    let lists_nodes =
        ids.len() == table.head.len() && names::names_a_relation(&table.column_name(ends[1]));
    let [sources, targets] = ends.map(|end| {
        let describes = |&place: &usize| {
            (lists_nodes && end == ends[0]) || table.describes_nodes(&[(end, place)])
        };
        unused.iter().copied().take(SEARCHED).filter(describes).collect::<Vec<_>>()
    });
    let mut pairs: Vec<[usize; 2]> = Vec::new();
    for &source in &sources {
        let is_partner = |&&target: &&usize| {
            let is_free =
                pairs.as_flattened().iter().all(|taken| ![source, target].contains(taken));
            target != source
                && is_free
                && table.describes_nodes(&[(ends[0], source), (ends[1], target)])
        };
        pairs.extend(targets.iter().find(is_partner).map(|&target| [source, target]));
    }
    let option = |name: &str, places: &[usize]| {
        let names: Vec<_> = places.iter().map(|&place| table.column_name(place)).collect();
        format!("`{name}_columns={}`", names.join(","))
    };
    let paired = |end: usize| pairs.iter().map(|pair| pair[end]).collect::<Vec<_>>();
    let options = match (&sources[..], &targets[..]) {
        _ if !pairs.is_empty() => {
            format!("{} and {}", option("source", &paired(0)), option("target", &paired(1)))
        }
        ([], []) => return,
        ([], _) => option("target", &targets),
        _ => option("source", &sources),
    };
    report.note(format!(
        "Some columns are constant for each node. To read them as its attributes, set {options}."
    ));
}
