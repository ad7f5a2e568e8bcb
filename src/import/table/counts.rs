//! A first line that counts the nodes and the links: `34 78`, or a matrix's `34 34 78`.

use foldhash::HashSet;

use super::Table;
use crate::import::builder::Builder;

pub fn skip(table: &mut Table, builder: &mut Builder) {
    let is_open = table.header.is_none()
        && builder.options.links_start.header.is_none()
        && table.skip_rows.is_none();
    let Some(first) = table.head.front().filter(|_| is_open) else { return };
    let numbers: Option<Vec<usize>> = first.filled().map(|cell| cell.parse().ok()).collect();
    let ids = table.head.iter().skip(1).flat_map(|row| [row.cell(0), row.cell(1)]);
    let ids: Option<HashSet<usize>> = ids.map(|id| id.parse().ok()).collect();
    let (Some(numbers), Some(ids)) = (numbers, ids) else { return };
    let below = table.head.len() - 1;
    let (nodes, links, is_telling) = match numbers[..] {
        [nodes, links] => (nodes, links, links > nodes && ids.len() + 1 >= nodes),
        [rows, columns, links] if rows == columns => {
            (rows, links, table.head.iter().skip(1).all(|row| row.width() == 2) || links > rows)
        }
        _ => return,
    };
    let counts_rows = if table.has_more { links > below } else { links == below };
    if !counts_rows || ids.iter().any(|&id| id > nodes) {
        return;
    }
    let line = format!("{} {} of {}", table.unit(), first.number, table.name);
    if is_telling {
        builder.report.note(format!(
            "Skipped the counts of nodes and links in {line}. If it is a link, set `skip_rows=0`."
        ));
        table.head.pop_front();
    } else if links > nodes {
        builder.report.note(format!(
            "Read {line} as a link. If it counts the nodes and links, set `skip_rows={}`.",
            first.number
        ));
    }
}
