//! Matrix Market, sparse or dense. Nodes are numbered from 1.

use netland_network::Link;

use super::delimited::{Delimited, Dialect};
use crate::builder::{Builder, Direction};
use crate::error::{Fault, Result, quote};
use crate::source::Source;
use crate::table::{Row, RowReader};

/// What the banner and the line of sizes say.
#[derive(Default)]
struct Header {
    is_dense: bool,
    /// What a cell is multiplied by to give its mirror image, if only one of the two is listed.
    mirror: Option<f64>,
    rows: u32,
    columns: u32,
    entries: u64,
}

pub fn read(source: &Source, builder: &mut Builder) -> Result<()> {
    let mut lines =
        Delimited::new(source.text(builder.options.encoding, builder.limits)?, Dialect::SPACED);
    let mut row = Row::default();
    let header =
        Header::read(&mut lines, &mut row, builder).map_err(|fault| fault.at_line(row.number))?;
    let mut dense_places = header.dense_places();
    let (mut cells, mut entries) = (Vec::new(), 0);
    while lines.next(&mut row)? {
        if row.is_comment || row.width() == 0 {
            continue;
        }
        entries += 1;
        let mut read = || {
            let ([source, target], weight) = match dense_places.next().filter(|_| header.is_dense) {
                Some(place) => (place, builder.parse_plain_weight(row.cell(0))?),
                None => (
                    [index(row.cell(0), header.rows)?, index(row.cell(1), header.columns)?],
                    builder.weight_in_place(Some(row.cell(2)).filter(|cell| !cell.is_empty()))?,
                ),
            };
            cells.extend((weight != 0.0 || !header.is_dense).then_some(Link {
                source,
                target,
                weight,
            }));
            builder.limits.check_links(cells.len())
        };
        read().map_err(|fault| fault.at_line(row.number))?;
    }
    if entries != header.entries {
        let declared = header.entries;
        return Err(Fault::unreadable(format!(
            "it declares {declared} entries and has {entries}, so it may be cut off. Export it \
            again, or correct the count"
        )));
    }
    header.build(cells, builder)
}

/// From 0.
fn index(text: &str, size: u32) -> Result<u32> {
    let index = text.parse::<u32>().ok().filter(|index| (1..=size).contains(index));
    index.map(|index| index - 1).ok_or_else(|| {
        Fault::unreadable(format!("{} is no index from 1 to {size}. Correct it", quote(text)))
    })
}

impl Header {
    fn read(lines: &mut Delimited, row: &mut Row, builder: &Builder) -> Result<Self> {
        let mut header = Self::default();
        while lines.next(row)? && (row.is_comment || row.width() == 0) {
            let has = |word: &str| row.cells().any(|cell| cell.eq_ignore_ascii_case(word));
            if has("matrixmarket") && has("complex") {
                return Err(Fault::unreadable("complex numbers are no weights. Save their sizes"));
            } else if has("matrixmarket") {
                header.is_dense = has("array");
                header.mirror =
                    has("symmetric").then_some(1.0).or(has("skew-symmetric").then_some(-1.0));
            }
        }
        let sizes: Option<Vec<usize>> = row.filled().map(|cell| cell.parse().ok()).collect();
        let (rows, columns, entries) = match (sizes.as_deref(), header.is_dense) {
            (Some(&[rows, columns, entries]), false) => (rows, columns, entries),
            (Some(&[rows, columns]), true) => (rows, columns, 0),
            _ => {
                return Err(Fault::unreadable(
                    "the numbers of rows, columns and entries should stand here. Add them",
                ));
            }
        };
        builder.limits.check_nodes(rows.max(columns))?;
        builder.limits.check_links(entries)?;
        (header.rows, header.columns) = (rows as u32, columns as u32);
        header.entries = match header.mirror {
            _ if !header.is_dense => entries,
            Some(1.0) => rows * (rows + 1) / 2,
            Some(_) => rows * rows.saturating_sub(1) / 2,
            None => rows * columns,
        } as u64;
        Ok(header)
    }

    /// A dense matrix runs down each column, from the diagonal if it is mirrored.
    fn dense_places(&self) -> impl Iterator<Item = [u32; 2]> {
        (0..self.columns).flat_map(|column| {
            let first = self.mirror.map_or(0, |factor| column + u32::from(factor < 0.0));
            (first..self.rows).map(move |row| [row, column])
        })
    }

    fn build(&self, mut cells: Vec<Link>, builder: &mut Builder) -> Result<()> {
        let is_square = self.rows == self.columns;
        let claimed = self.rows as usize + if is_square { 0 } else { self.columns as usize };
        builder.limits.check_claimed_nodes(claimed, 2 * cells.len())?;
        let mut declare = |side: &str, count| {
            (1..=count)
                .map(|number: u32| builder.declare(&format!("{side}{number}")))
                .collect::<Result<Vec<_>>>()
        };
        let rows = declare(if is_square { "" } else { "row " }, self.rows)?;
        let columns = if is_square { rows.clone() } else { declare("column ", self.columns)? };
        for cell in &mut cells {
            (cell.source, cell.target) =
                (rows[cell.source as usize], columns[cell.target as usize]);
        }
        if !is_square {
            builder
                .report
                .note("The matrix is not square, so its rows and columns are different nodes.");
            return builder.link_cells(cells, Direction::Unstated, "");
        }
        if let Some(factor) = self.mirror {
            let image = |cell: &Link| Link {
                source: cell.target,
                target: cell.source,
                weight: factor * cell.weight,
            };
            let images: Vec<Link> =
                cells.iter().filter(|cell| cell.source != cell.target).map(image).collect();
            cells.extend(images);
        }
        builder.link_matrix(cells, Direction::Unstated, "")
    }
}
