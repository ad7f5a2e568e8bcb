//! UCINET's DL: matrices, half matrices, edge lists and node lists, of one mode or two.

mod header;
mod words;

use netland_network::Link;

use super::numbered;
use crate::builder::{Builder, Direction};
use crate::error::{Fault, Result, quote};
use crate::source::Source;
use crate::spelling::is_missing;
use header::{Header, Layout};
use words::Words;

/// UCINET writes a missing value as this or more.
const MISSING_VALUE: f64 = 1e37;

struct Dl<'a, 'b> {
    header: Header,
    /// The node of each row and of each column, unless their labels stand among the data.
    sides: [Vec<u32>; 2],
    /// Those of one matrix that are not 0.
    cells: Vec<Link>,
    builder: &'a mut Builder<'b>,
}

pub fn read(source: &Source, builder: &mut Builder) -> Result<()> {
    let mut words = Words::new(source.text(builder.options.encoding, builder.limits)?);
    let outcome = Header::read(&mut words, builder.limits).and_then(|header| {
        Dl { header, sides: Default::default(), cells: Vec::new(), builder }.read(&mut words)
    });
    outcome.map_err(|fault| fault.at_line(words.line))
}

impl Dl<'_, '_> {
    fn read(mut self, words: &mut Words) -> Result<()> {
        let is_two_mode = self.header.is_two_mode;
        self.sides[0] = self.declare(0)?;
        self.sides[1] = if is_two_mode { self.declare(1)? } else { self.sides[0].clone() };
        let is_list = matches!(self.header.layout, Layout::EdgeList | Layout::NodeList);
        let is_square = !is_two_mode && (is_list || self.header.layout == Layout::FullMatrix);
        let matrices = self.header.axes[2].count.unwrap_or(1);
        for index in 0.. {
            if is_list { self.read_list(words) } else { self.read_matrix(words) }?;
            let has_more = if is_list { words.peek()?.is_some() } else { index + 1 < matrices };
            let label = self.header.axes[2].labels.get(index).cloned();
            let label = label.unwrap_or_else(|| format!("matrix {}", index + 1));
            let link_type = if has_more || index > 0 { &label } else { "" };
            let add = if is_square { Builder::link_matrix } else { Builder::link_cells };
            add(self.builder, std::mem::take(&mut self.cells), Direction::Unstated, link_type)?;
            self.builder.limits.check_columns(index)?;
            if !has_more {
                break;
            }
        }
        words.next()?.filter(|word| word != "!").map_or(Ok(()), |word| {
            let problem = format!("{} stands after the last cell of the matrix", quote(&word));
            Err(Fault::unreadable(problem + ". Correct `N` or `NM`"))
        })
    }

    /// The rows (side 0) or the columns (side 1) that the header counts or labels.
    fn declare(&mut self, side: usize) -> Result<Vec<u32>> {
        let Header { axes, is_two_mode, .. } = &self.header;
        let is_bare = axes[side].labels.is_empty() && !is_two_mode;
        let labels = &axes[if is_bare { 1 } else { side }].labels;
        let count = axes[side].count.filter(|_| !axes[side].is_embedded).unwrap_or(labels.len());
        self.builder.limits.check_claimed_nodes(count, labels.len())?;
        let prefix = if *is_two_mode { ["row ", "column "][side] } else { "" };
        // A label that a row has too cannot be a column's id.
        let is_shared = side == 1 && labels.iter().any(|label| self.builder.has_node(label));
        let labels = Vec::from_iter(
            labels.iter().map(|it| [if is_shared { prefix } else { "" }, it].concat()),
        );
        let nodes =
            numbered::declare(&labels, count, |at| format!("{prefix}{}", at + 1), self.builder)?;
        numbered::set_mode(if *is_two_mode { &nodes } else { &[] }, side, self.builder)
            .map(|()| nodes)
    }

    /// The row or the column that has a label, or a number from 1.
    fn node(&mut self, side: usize, word: &str) -> Result<u32> {
        let (nodes, is_embedded) = (&self.sides[side], self.header.axes[side].is_embedded);
        let Some(number) = word.parse::<usize>().ok().filter(|_| !is_embedded) else {
            let node = self.builder.node(word)?;
            let modal = self.header.is_two_mode.then_some(node);
            return numbered::set_mode(modal.as_slice(), side, self.builder).map(|()| node);
        };
        nodes.get(number.wrapping_sub(1)).copied().ok_or_else(|| {
            let problem =
                format!("there is no node {}: the header has {}", quote(word), nodes.len());
            Fault::unreadable(problem + ", from 1. Correct either")
        })
    }

    fn add(&mut self, [source, target]: [u32; 2], value: &str) -> Result<()> {
        let weight =
            if is_missing(value) { 0.0 } else { self.builder.parse_plain_weight(value)? };
        let is_link = weight != 0.0 && weight < MISSING_VALUE;
        self.cells.extend(is_link.then_some(Link { source, target, weight }));
        self.builder.limits.check_links(self.cells.len())
    }

    fn read_matrix(&mut self, words: &mut Words) -> Result<()> {
        let [Some(rows @ 1..), Some(columns @ 1..)] = [0, 1].map(|it| self.header.axes[it].count)
        else {
            return Err(Fault::unreadable("a matrix needs `N`, or `NR` and `NC`. Add them"));
        };
        self.builder.limits.check_columns(columns)?;
        let mut next = || words.next()?.ok_or_else(|| Fault::cut_off("the matrix"));
        let [rows_are_named, columns_are_named] = [0, 1].map(|it| self.header.axes[it].is_embedded);
        let name = |is_named, at: usize, next: &mut dyn FnMut() -> Result<String>| {
            if is_named { next() } else { Ok((at + 1).to_string()) }
        };
        let targets = (0..columns).map(|at| self.node(1, &name(columns_are_named, at, &mut next)?));
        let targets: Vec<u32> = targets.collect::<Result<_>>()?;
        for row in 0..rows {
            let source = self.node(0, &name(rows_are_named, row, &mut next)?)?;
            let lacks_diagonal = self.header.lacks_diagonal;
            let span = match self.header.layout {
                Layout::UpperHalf => row..columns,
                Layout::LowerHalf => 0..columns.min(row + 1),
                _ => 0..columns,
            };
            for column in span.filter(|&column| !(lacks_diagonal && column == row)) {
                self.add([source, targets[column]], &next()?)?;
            }
        }
        Ok(())
    }

    /// Reads up to the `!` that parts two lists.
    fn read_list(&mut self, words: &mut Words) -> Result<()> {
        while let [source, rest @ ..] = &words.rest_of_line()?[..]
            && source != "!"
        {
            let (targets, value) = match (self.header.layout, rest) {
                (Layout::EdgeList, [_, value]) => (&rest[..1], value.as_str()),
                (Layout::EdgeList, [_, _, _, ..]) => {
                    return Err(Fault::unreadable("this link is too long. Put labels in quotes"));
                }
                _ => (rest, "1"),
            };
            let source = self.node(0, source)?;
            targets
                .iter()
                .try_for_each(|it| self.node(1, it).and_then(|it| self.add([source, it], value)))?;
        }
        Ok(())
    }
}
