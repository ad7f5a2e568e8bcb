//! UCINET's DL: matrices, half matrices, edge lists and node lists, of one mode or two.

mod header;
mod words;

use netland_network::Link;

use crate::builder::{Builder, Direction};
use crate::columns::is_missing;
use crate::error::{Fault, Result, quote};
use crate::interner::Interner;
use crate::source::Source;
use header::{Header, Layout};
use words::Words;

/// UCINET writes a missing value as this or more.
const MISSING_VALUE: f64 = 1e37;

/// Rows and columns go by their places until the end, when all their labels are known.
struct Dl {
    header: Header,
    /// The labels that lists have named, for the rows and for the columns.
    named: [Interner; 2],
    /// The cells of each matrix that are not 0.
    matrices: Vec<Vec<Link>>,
    cells: usize,
}

pub fn read(source: &Source, builder: &mut Builder) -> Result<()> {
    let mut words = Words::new(source.text(builder.options.encoding, builder.limits)?);
    let mut read = || {
        let header = Header::read(&mut words, builder.limits)?;
        let mut dl = Dl { header, named: Default::default(), matrices: Vec::new(), cells: 0 };
        for (named, axis) in dl.named.iter_mut().zip(&dl.header.axes) {
            for label in &axis.labels {
                named.intern(label);
            }
        }
        match dl.header.layout {
            Layout::EdgeList | Layout::NodeList => dl.read_lists(&mut words, builder),
            _ => dl.read_matrices(&mut words, builder),
        }
        .map(|()| dl)
    };
    read().map_err(|fault| fault.at_line(words.line))?.build(builder)
}

impl Dl {
    fn add(&mut self, ends: [usize; 2], value: &str, builder: &mut Builder) -> Result<()> {
        let weight = if is_missing(value) { 0.0 } else { builder.parse_plain_weight(value)? };
        if let Some(cells) = self.matrices.last_mut()
            && weight != 0.0
            && weight < MISSING_VALUE
        {
            cells.push(Link { source: ends[0] as u32, target: ends[1] as u32, weight });
            self.cells += 1;
        }
        builder.limits.check_columns(self.matrices.len())?;
        builder.limits.check_links(self.cells)
    }

    fn read_matrices(&mut self, words: &mut Words, builder: &mut Builder) -> Result<()> {
        let [Some(rows @ 1..), Some(columns @ 1..)] = [0, 1].map(|it| self.header.axes[it].count)
        else {
            return Err(Fault::unreadable("a matrix needs `N`, or `NR` and `NC`. Add them"));
        };
        builder.limits.check_columns(columns)?;
        let mut next = || words.next()?.ok_or_else(|| Fault::cut_off("the matrix"));
        for _ in 0..self.header.axes[2].count.unwrap_or(1) {
            self.matrices.push(Vec::new());
            builder.limits.check_columns(self.matrices.len())?;
            let [of_rows, of_columns, _] = &mut self.header.axes;
            if of_columns.is_embedded {
                of_columns.labels = (0..columns).map(|_| next()).collect::<Result<_>>()?;
            }
            if of_rows.is_embedded {
                of_rows.labels.clear();
            }
            for row in 0..rows {
                if self.header.axes[0].is_embedded {
                    self.header.axes[0].labels.push(next()?);
                }
                let span = match self.header.layout {
                    Layout::UpperHalf => row..columns,
                    Layout::LowerHalf => 0..columns.min(row + 1),
                    _ => 0..columns,
                };
                let lacks_diagonal = self.header.lacks_diagonal;
                for column in span.filter(|&column| !(lacks_diagonal && column == row)) {
                    self.add([row, column], &next()?, builder)?;
                }
            }
        }
        match words.next()? {
            Some(word) if word != "!" => Err(Fault::unreadable(format!(
                "{} stands after the last cell of the matrix. Correct `N` or `NM`",
                quote(&word)
            ))),
            _ => Ok(()),
        }
    }

    fn read_lists(&mut self, words: &mut Words, builder: &mut Builder) -> Result<()> {
        self.matrices.push(Vec::new());
        loop {
            match &words.rest_of_line()?[..] {
                [] => return Ok(()),
                [mark] if mark == "!" => self.matrices.push(Vec::new()),
                [source, rest @ ..] => {
                    let source = self.place(0, source)?;
                    let (targets, value) = match (self.header.layout, rest) {
                        (Layout::EdgeList, [_, value]) => (&rest[..1], value.as_str()),
                        (Layout::EdgeList, [_, _, _, ..]) => {
                            return Err(Fault::unreadable(
                                "this line has more than two ends and a value. Put double quotes \
                                around a label that holds a space",
                            ));
                        }
                        _ => (rest, "1"),
                    };
                    for target in targets {
                        let target = self.place(1, target)?;
                        self.add([source, target], value, builder)?;
                    }
                }
            }
            builder.limits.check_columns(self.matrices.len())?;
            builder.limits.check_nodes(self.named[0].len() + self.named[1].len())?;
        }
    }

    /// The place of a row (side 0) or a column (side 1) that a list names.
    fn place(&mut self, side: usize, word: &str) -> Result<usize> {
        let side = if self.header.is_two_mode { side } else { 0 };
        let axis = &mut self.header.axes[side];
        let count = axis.count.unwrap_or(axis.labels.len());
        match word.parse::<usize>().ok().filter(|_| !axis.is_embedded) {
            Some(number) if (1..=count).contains(&number) => Ok(number - 1),
            None if axis.is_embedded || axis.labels.is_empty() => {
                axis.is_embedded = true;
                let place = self.named[side].intern(word) as usize;
                axis.labels.extend((place == axis.labels.len()).then(|| word.to_owned()));
                Ok(place)
            }
            _ => self.named[side].find(word).map(|place| place as usize).ok_or_else(|| {
                Fault::unreadable(format!(
                    "there is no node {}: the header declares {count}, from 1. Correct either",
                    quote(word)
                ))
            }),
        }
    }

    /// The node of each row or of each column.
    fn declare(&self, side: usize, builder: &mut Builder) -> Result<Vec<u32>> {
        let Header { axes, is_two_mode, .. } = &self.header;
        let axis = &axes[side];
        let labels = if axis.labels.is_empty() && !is_two_mode { &axes[1] } else { axis };
        let labels = &labels.labels;
        let ends = self.matrices.iter().flatten().map(|it| [it.source, it.target][side]);
        let least = ends.max().map_or(0, |last| last as usize + 1).max(labels.len());
        let count = axis.count.filter(|_| !axis.is_embedded).unwrap_or(0).max(least);
        builder.limits.check_claimed_nodes(count, 2 * self.cells + labels.len())?;
        let is_own = |label: &&String| side == 0 || self.named[0].find(label).is_none();
        let own: foldhash::HashSet<_> = labels.iter().filter(is_own).collect();
        let by_label = builder.adopts_labels(own.len(), count);
        let prefix = if *is_two_mode { ["row ", "column "][side] } else { "" };
        let declare = |place: usize| {
            let number = || format!("{prefix}{}", place + 1);
            let node = builder.declare(&if by_label { labels[place].clone() } else { number() })?;
            if let Some(label) = labels.get(place).filter(|_| !by_label) {
                builder.set_label(node, label)?;
            }
            if *is_two_mode {
                builder.set_named(node, "mode", ["first", "second"][side])?;
            }
            Ok(node)
        };
        (0..count).map(declare).collect()
    }

    fn build(mut self, builder: &mut Builder) -> Result<()> {
        let [rows, columns, _] = &self.header.axes;
        self.header.is_two_mode &= rows.labels.is_empty() || rows.labels != columns.labels;
        for label in &rows.labels {
            self.named[0].intern(label);
        }
        let is_two_mode = self.header.is_two_mode;
        let rows = self.declare(0, builder)?;
        let columns = if is_two_mode { self.declare(1, builder)? } else { rows.clone() };
        self.matrices.pop_if(|last| last.is_empty());
        let is_half = matches!(self.header.layout, Layout::UpperHalf | Layout::LowerHalf);
        let are_several = self.matrices.len() > 1;
        for (index, mut cells) in self.matrices.into_iter().enumerate() {
            for cell in &mut cells {
                let target = columns.get(cell.target as usize).ok_or_else(|| {
                    Fault::unreadable("the columns outnumber the rows. Give `NR` and `NC`")
                })?;
                (cell.source, cell.target) = (rows[cell.source as usize], *target);
            }
            let label = self.header.axes[2].labels.get(index).cloned();
            let label = label.unwrap_or_else(|| format!("matrix {}", index + 1));
            let link_type = if are_several { label.as_str() } else { "" };
            if is_two_mode || is_half {
                builder.link_cells(cells, Direction::Unstated, link_type)?;
            } else {
                builder.link_matrix(cells, Direction::Unstated, link_type)?;
            }
        }
        Ok(())
    }
}
