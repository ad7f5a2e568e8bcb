//! Matrix Market, sparse or dense. Nodes are numbered from 1.

use netland_network::Link;

use super::delimited::{Delimited, Dialect};
use super::numbered;
use crate::builder::Builder;
use crate::error::{Fault, Result, quote};
use crate::source::Source;
use crate::table::Row;

pub fn read(source: &Source, builder: &mut Builder) -> Result<()> {
    let text = source.text(builder.options.encoding, builder.limits)?;
    let (mut lines, mut row) = (Delimited::new(text, Dialect::SPACED), Row::default());
    let matrix = read_cells(&mut lines, &mut row, builder).map_err(|it| it.at_line(row.number));
    let (cells, [rows, columns]) = matrix?;
    let claimed = if rows == columns { rows } else { rows + columns };
    builder.limits.check_claimed_nodes(claimed, 2 * cells.len())?;
    let mut declare = |side: &str, count| {
        numbered::declare(&[""; 0], count, |place| format!("{side}{}", place + 1), builder)
    };
    if rows == columns {
        return numbered::link(cells, [&declare("", rows)?[..]; 2], "", builder);
    }
    let (rows, columns) = (declare("row ", rows)?, declare("column ", columns)?);
    builder.report.note("The matrix is not square, so its rows and columns are different nodes.");
    numbered::link(cells, [&rows, &columns], "", builder)
}

/// The cells, and the numbers of rows and columns.
fn read_cells(
    lines: &mut Delimited,
    row: &mut Row,
    builder: &mut Builder,
) -> Result<(Vec<Link>, [usize; 2])> {
    let mut banner = String::new();
    while lines.next(row)? && (row.is_comment || row.width() == 0) {
        if row.cell(0).eq_ignore_ascii_case("matrixmarket") {
            banner = row.cells().collect::<String>().to_lowercase();
        }
    }
    // What a cell is multiplied by to give its mirror image, if only one of the two is listed.
    let mirror =
        banner.contains("symmetric").then_some(if banner.contains("skew") { -1.0 } else { 1.0 });
    let sizes: Option<Vec<usize>> = row.filled().map(|cell| cell.parse().ok()).collect();
    let (rows, columns, declared) = match (sizes.as_deref(), banner.contains("array")) {
        _ if banner.contains("complex") => {
            return Err(Fault::unreadable("complex numbers are no weights. Save their sizes"));
        }
        (Some(&[rows, columns, entries]), false) => (rows, columns, Some(entries)),
        (Some(&[rows, columns]), true) => (rows, columns, None),
        _ => return Err(Fault::unreadable("the sizes of the matrix should stand here. Add them")),
    };
    builder.limits.check_nodes(rows.max(columns))?;
    // A dense matrix runs down each column, from the diagonal if it is mirrored.
    let top = |column| mirror.map_or(0, |factor| column + usize::from(factor < 0.0));
    let mut places = (0..columns).flat_map(|at| (top(at)..rows).map(move |row| [row, at]));
    let (mut cells, mut entries) = (Vec::new(), 0);
    while lines.next(row)? {
        let (place, weight) = match declared {
            _ if row.is_comment || row.width() == 0 => continue,
            None => (places.next().unwrap_or_default(), builder.parse_plain_weight(row.cell(0))?),
            Some(_) => (
                [index(row.cell(0), rows)?, index(row.cell(1), columns)?],
                builder.weight_in_place(Some(row.cell(2)).filter(|cell| !cell.is_empty()))?,
            ),
        };
        let [source, target] = place.map(|index| index as u32);
        if weight != 0.0 || declared.is_some() {
            cells.push(Link { source, target, weight });
            let image = |factor| Link { source: target, target: source, weight: factor * weight };
            cells.extend(mirror.filter(|_| rows == columns && source != target).map(image));
        }
        entries += 1;
        builder.limits.check_links(cells.len())?;
    }
    let declared = declared.unwrap_or_else(|| (0..columns).map(|at| (top(at)..rows).len()).sum());
    if entries != declared {
        let problem =
            format!("it declares {declared} entries and has {entries}, so it may be cut off");
        return Err(Fault::unreadable(problem + ". Export it again, or correct the count"));
    }
    Ok((cells, [rows, columns]))
}

/// From 0.
fn index(text: &str, size: usize) -> Result<usize> {
    let index = text.parse::<usize>().ok().filter(|index| (1..=size).contains(index));
    index.map(|index| index - 1).ok_or_else(|| {
        Fault::unreadable(format!("{} is no index from 1 to {size}. Correct it", quote(text)))
    })
}
