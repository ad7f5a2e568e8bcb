//! Pajek networks and projects, and Infomap's dialect of them.

use std::collections::BTreeMap;

use super::delimited::{Delimited, Dialect};
use crate::import::builder::{Builder, Direction};
use crate::import::columns::{among, is_number};
use crate::import::error::{Fault, Result, quote};
use crate::import::interner::Interner;
use crate::import::source::Source;
use crate::import::table::{Row, Rows};
use crate::network::Link;

const SHAPES: &str = "ellipse box diamond triangle cross empty house man woman";
/// What may follow a vertex's shape. networkx writes attributes there too.
const DRAWING: &str = "x_fact y_fact s_size phi r q ic bc bw lc la lr lphi fos font url sh";

#[derive(Clone, Copy)]
enum Section {
    Vertices,
    Links(Direction),
    Lists(Direction),
    /// With the number of cells so far.
    Matrix(u64),
    /// A value for each vertex: the column, and the number of values so far.
    Values(usize, u32),
    Ignored,
}

#[derive(Default)]
struct Vertex {
    label: String,
    values: Vec<(usize, String)>,
}

/// Vertices go by their numbers until the end, when it is known whether labels can be the ids.
#[derive(Default)]
struct Pajek {
    /// Infomap gives none.
    count: Option<u32>,
    /// The number of vertices of the first kind in a two-mode network.
    first_mode: Option<u32>,
    vertices: BTreeMap<u32, Vertex>,
    links: Vec<(Link, Direction)>,
    matrix: Vec<Link>,
}

pub fn read(source: &Source, builder: &mut Builder) -> Result<()> {
    let text = source.text(builder.options.encoding, &builder.limits.for_long_rows())?;
    let mut rows = Delimited::new(text, Dialect::SPACED);
    let (mut pajek, mut section, mut row) = (Pajek::default(), Section::Ignored, Row::default());
    while rows.next(&mut row)? {
        let keyword = row.cell(0).strip_prefix('*').map(str::to_lowercase);
        let is_another = |keyword: &str| match keyword {
            "network" => pajek.count.is_some(),
            "vertices" => {
                pajek.count.is_some() && !matches!(section, Section::Values(..) | Section::Ignored)
            }
            _ => false,
        };
        match keyword.as_deref() {
            _ if row.is_comment || row.width() == 0 => Ok(()),
            Some(keyword) if is_another(keyword) => {
                builder
                    .report
                    .note(format!("Ignored the further network from line {}.", row.number));
                break;
            }
            Some(keyword) => {
                pajek.begin(keyword, &row, section, builder).map(|next| section = next)
            }
            None => pajek.line(&row, &mut section, builder),
        }
        .map_err(|fault| fault.at_line(row.number))?;
    }
    pajek.end(section)?;
    pajek.build(builder)
}

fn number(text: &str) -> Result<u32> {
    text.parse().map_err(|_| {
        Fault::unreadable(format!(
            "{} stands where the number of a vertex should. Correct it",
            quote(text)
        ))
    })
}

/// That of a vertex, which people leave unquoted although it has several words.
fn label(row: &Row) -> String {
    let is_word = |cell: &str| {
        let key = cell.to_lowercase();
        cell.starts_with(char::is_alphabetic) && !among(&key, SHAPES) && !among(&key, DRAWING)
    };
    let words = if row.cells().skip(2).all(is_word) { row.len() } else { 1 };
    row.cells().skip(1).take(words).collect::<Vec<_>>().join(" ")
}

impl Pajek {
    fn begin(
        &mut self,
        keyword: &str,
        row: &Row,
        previous: Section,
        builder: &mut Builder,
    ) -> Result<Section> {
        self.end(previous)?;
        Ok(match keyword {
            "vertices" if self.count.is_some() => previous,
            "vertices" | "nodes" => {
                if let Ok(count) = row.cell(1).parse::<u128>() {
                    builder.limits.check_nodes(count.try_into().unwrap_or(usize::MAX))?;
                    self.count = Some(count as u32);
                    self.first_mode =
                        row.cell(2).parse().ok().filter(|first| (1..count as u32).contains(first));
                }
                Section::Vertices
            }
            "arcs" => Section::Links(Direction::Directed),
            "edges" => Section::Links(Direction::Undirected),
            "links" | "bipartite" => Section::Links(Direction::Unstated),
            "arcslist" => Section::Lists(Direction::Directed),
            "edgeslist" => Section::Lists(Direction::Undirected),
            "matrix" => Section::Matrix(0),
            "partition" | "vector" => {
                let name = row.filled().skip(1).collect::<Vec<_>>().join(" ");
                let name = name.trim_end_matches(".clu").trim_end_matches(".vec");
                Section::Values(builder.column(if name.is_empty() { keyword } else { name })?, 0)
            }
            "network" | "description" | "permutation" | "cluster" | "hierarchy" => Section::Ignored,
            _ => {
                let section = quote(row.cell(0));
                return Err(Fault::unreadable(format!(
                    "the section {section} is not read. Give the links under *Edges or *Arcs"
                )));
            }
        })
    }

    /// The rows and columns of a matrix, and the number of the vertex before its first column.
    fn matrix_shape(&self) -> (u64, u64, u32) {
        let count = self.count.unwrap_or(self.vertices.len() as u32);
        let first = self.first_mode.unwrap_or(0);
        (self.first_mode.unwrap_or(count).into(), (count - first).into(), first)
    }

    fn end(&self, section: Section) -> Result<()> {
        let (rows, columns, _) = self.matrix_shape();
        match section {
            Section::Matrix(cells) if cells != rows * columns => Err(Fault::unreadable(format!(
                "the matrix has {cells} cells, and should have {rows} rows of {columns}. \
                Export it again"
            ))),
            _ => Ok(()),
        }
    }

    /// Pajek counts from 1, and Infomap from 0 if it lists a vertex 0.
    fn first_number(&self) -> u32 {
        u32::from(!self.vertices.contains_key(&0))
    }

    fn vertex(&self, text: &str) -> Result<u32> {
        let (vertex, first) = (number(text)?, self.first_number());
        match self.count {
            Some(count) if !(first..first + count).contains(&vertex) => {
                Err(Fault::unreadable(format!(
                    "there is no vertex {vertex}: *Vertices declares {count}, from {first}. \
                    Correct either"
                )))
            }
            _ => Ok(vertex),
        }
    }

    fn line(&mut self, row: &Row, section: &mut Section, builder: &mut Builder) -> Result<()> {
        match section {
            Section::Vertices => self.vertex_line(row, builder)?,
            Section::Links(direction) => {
                let (source, target) = (self.vertex(row.cell(0))?, self.vertex(row.cell(1))?);
                // Drawing options, such as `c Blue`, and times in brackets may follow at once.
                let is_weight =
                    |cell: &&str| is_number(cell) || (row.width() == 3 && !cell.starts_with('['));
                let weight = builder.weight_in_place(Some(row.cell(2)).filter(is_weight))?;
                self.links.push((Link { source, target, weight }, *direction));
            }
            Section::Lists(direction) => {
                let source = self.vertex(row.cell(0))?;
                for target in row.filled().skip(1) {
                    let target = self.vertex(target.trim_start_matches('-'))?;
                    self.links.push((Link { source, target, weight: 1.0 }, *direction));
                }
            }
            Section::Matrix(cells) => {
                let (rows, columns, offset) = self.matrix_shape();
                for cell in row.filled() {
                    let weight = builder.parse_plain_weight(cell)?;
                    if weight != 0.0 && *cells < rows * columns {
                        let (source, target) =
                            ((*cells / columns) as u32 + 1, (*cells % columns) as u32 + 1 + offset);
                        self.matrix.push(Link { source, target, weight });
                    }
                    *cells += 1;
                }
            }
            Section::Values(column, values) => {
                *values += 1;
                let vertex = self.vertex(&values.to_string())?;
                self.vertices.entry(vertex).or_default().values.push((*column, row.cell(0).into()));
            }
            Section::Ignored => {}
        }
        builder.limits.check_nodes(self.vertices.len())?;
        builder.limits.check_links(self.links.len() + self.matrix.len())
    }

    fn vertex_line(&mut self, row: &Row, builder: &mut Builder) -> Result<()> {
        let number = if row.cell(0) == "0" { 0 } else { self.vertex(row.cell(0))? };
        let label = label(row);
        let mut vertex = Vertex { label: label.clone(), values: Vec::new() };
        let after_shape = row.cells().skip(2).skip_while(|cell| !among(cell, SHAPES)).skip(1);
        for pair in after_shape.collect::<Vec<_>>().chunks_exact(2) {
            if !among(&pair[0].to_lowercase(), DRAWING) && !pair[0].starts_with('[') {
                vertex.values.push((builder.column(pair[0])?, pair[1].to_owned()));
            }
        }
        match self.vertices.insert(number, vertex) {
            Some(earlier) if earlier.label != label => Err(Fault::unreadable(format!(
                "vertex {number} was {} earlier. Give each vertex its own number",
                quote(&earlier.label)
            ))),
            _ => Ok(()),
        }
    }

    /// The number of every vertex, in rising order.
    fn numbers(&self, builder: &Builder) -> Result<Vec<u32>> {
        let links = self.links.iter().map(|entry| &entry.0).chain(&self.matrix);
        let ends = links.flat_map(|link| [link.source, link.target]);
        let mut numbers: Vec<u32> = self.vertices.keys().copied().collect();
        match self.count {
            Some(count) => {
                builder.limits.check_claimed_nodes(count as usize, numbers.len() + ends.count())?;
                numbers.extend(self.first_number()..self.first_number() + count);
            }
            None => numbers.extend(ends),
        }
        numbers.sort_unstable();
        numbers.dedup();
        Ok(numbers)
    }

    fn build(self, builder: &mut Builder) -> Result<()> {
        let numbers = self.numbers(builder)?;
        let mut labels = Interner::default();
        for vertex in self.vertices.values().filter(|vertex| !vertex.label.is_empty()) {
            labels.intern(&vertex.label);
        }
        let by_label = builder.adopts_labels(labels.len(), numbers.len());
        let unlisted = Vertex::default();
        let mut nodes = Vec::new();
        for number in &numbers {
            let vertex = self.vertices.get(number).unwrap_or(&unlisted);
            let node = builder.declare(&if by_label {
                vertex.label.clone()
            } else {
                number.to_string()
            })?;
            if !by_label && !vertex.label.is_empty() {
                builder.set_label(node, &vertex.label)?;
            }
            if let Some(first_mode) = self.first_mode {
                builder.set_named(
                    node,
                    "mode",
                    if *number <= first_mode { "first" } else { "second" },
                )?;
            }
            vertex
                .values
                .iter()
                .try_for_each(|(column, value)| builder.set(node, *column, value))?;
            nodes.push(node);
        }
        let node =
            |number| nodes[numbers.partition_point(|&other| other < number).min(nodes.len() - 1)];
        for (link, direction) in self.links {
            builder.link([node(link.source), node(link.target)], link.weight, direction)?;
        }
        let cells = self.matrix.iter().map(|cell| Link {
            source: node(cell.source),
            target: node(cell.target),
            ..*cell
        });
        match self.first_mode {
            _ if self.matrix.is_empty() => Ok(()),
            Some(_) => builder.link_two_mode_matrix(cells.collect()),
            None => builder.link_matrix(cells.collect(), Direction::Directed),
        }
    }
}
