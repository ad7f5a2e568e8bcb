//! Pajek networks and projects, and Infomap's dialect of them.

use std::collections::BTreeMap;

use netland_network::{Link, Texts};

use super::delimited::{Delimited, Dialect};
use crate::builder::{Builder, Direction, Marks, Spell};
use crate::columns::{among, is_number};
use crate::error::{Fault, Result, quote};
use crate::interner::Interner;
use crate::report::count;
use crate::source::Source;
use crate::table::{Row, RowReader};

const SKIPPED_TEXT: &str = "Skipped the text above the first section.";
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
    /// The heading of a partition, a vector or the like, whose own `*Vertices` may follow. Tells
    /// whether its values are read.
    Object(bool),
    /// A value for each vertex.
    Values,
    Preamble,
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
    links: Vec<Line>,
    /// The cells of each, and its relation.
    matrices: Vec<(Vec<Link>, u32)>,
    /// How many those are in all.
    cells: usize,
    /// The relation of the section being read. 0 is none.
    relation: u32,
    relation_names: BTreeMap<u32, String>,
    times: Interner,
    /// The partitions and vectors, by name. A project may have them before or after its networks.
    objects: Vec<(String, Texts)>,
    has_network: bool,
    /// Whether a further network has begun.
    is_past_network: bool,
}

struct Line {
    link: Link,
    direction: Direction,
    relation: u32,
    /// A code of [`Pajek::times`].
    times: Option<u32>,
}

pub fn read(source: &Source, builder: &mut Builder) -> Result<()> {
    let mut text = source.text(builder.options.encoding, &builder.limits.for_long_rows())?;
    // Words above the first section are prose, whose quotes need not be closed.
    while let Some(first) = text.next_visible()?.filter(|&first| first != b'*') {
        if !b"%#".contains(&first) {
            builder.report.note(SKIPPED_TEXT);
        }
        text.next_line()?;
    }
    let mut rows = Delimited::new(text, Dialect::SPACED);
    let (mut pajek, mut section, mut row) = (Pajek::default(), Section::Preamble, Row::default());
    while rows.next(&mut row)? {
        match row.cell(0).strip_prefix('*').map(str::to_lowercase) {
            _ if row.is_comment || row.width() == 0 => Ok(()),
            Some(keyword) => {
                pajek.begin(&keyword, &row, section, builder).map(|next| section = next)
            }
            None => pajek.line(&row, &mut section, builder),
        }
        .map_err(|fault| fault.at_line(row.number))?;
    }
    pajek.end(section)?;
    pajek.build(builder)
}

/// The starts and ends in times such as `[5-10,12,14-*]`.
fn spells(times: &str) -> impl Iterator<Item = [&str; 2]> {
    let spells = times.trim_matches(['[', ']']).split(',');
    spells
        .map(|spell| spell.split_once('-').unwrap_or((spell, spell)))
        .map(|(start, end)| [start, end.trim_matches('*')])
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
        let starts_network = among(keyword, "network vertices nodes");
        Ok(match (keyword, previous) {
            ("vertices", Section::Object(true)) => Section::Values,
            ("vertices", Section::Object(false)) => Section::Ignored,
            ("partition" | "vector", _) => {
                let name = row.filled().skip(1).collect::<Vec<_>>().join(" ");
                let name = name.trim_end_matches(".clu").trim_end_matches(".vec");
                let mut name = if name.is_empty() { keyword } else { name }.to_owned();
                if self.objects.iter().any(|object| object.0 == name) {
                    name = format!("{name} ({keyword} {})", self.objects.len() + 1);
                }
                self.objects.push((name, Texts::default()));
                builder.limits.check_columns(self.objects.len())?;
                Section::Object(true)
            }
            ("permutation" | "cluster" | "hierarchy", _) => Section::Object(false),
            _ if starts_network && self.has_network => {
                if !std::mem::replace(&mut self.is_past_network, true) {
                    let line = row.number;
                    builder.report.note(format!("Ignored the further networks, from line {line}."));
                }
                Section::Ignored
            }
            ("network" | "description", _) => Section::Ignored,
            _ if self.is_past_network => Section::Ignored,
            _ => self.begin_in_network(keyword, row, previous, builder)?,
        })
    }

    fn begin_in_network(
        &mut self,
        keyword: &str,
        row: &Row,
        previous: Section,
        builder: &mut Builder,
    ) -> Result<Section> {
        // As in `*Arcs :2 "likes"`.
        let heading = row.filled().skip(1).collect::<Vec<_>>().join(" ");
        let relation = heading.strip_prefix(':').map(str::trim_start).unwrap_or_default();
        let (relation, name) = relation.split_once(' ').unwrap_or((relation, ""));
        self.relation = relation.parse().unwrap_or(0);
        if !name.is_empty() {
            self.relation_names.insert(self.relation, name.to_owned());
        }
        builder.limits.check_columns(self.relation_names.len().max(self.matrices.len()))?;
        Ok(match keyword {
            "vertices" | "nodes" => {
                self.has_network = true;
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
            "matrix" => {
                self.matrices.push((Vec::new(), self.relation));
                Section::Matrix(0)
            }
            _ if matches!(previous, Section::Preamble) => previous,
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
                // A line may name its own relation, as in `2: 1 3`.
                let own = row.cell(0).strip_suffix(':').and_then(|number| number.parse().ok());
                let (skipped, relation) = own.map_or((0, self.relation), |own| (1, own));
                let cell = |index| row.cell(skipped + index);
                let (source, target) = (self.vertex(cell(0))?, self.vertex(cell(1))?);
                // Drawing options, such as `c Blue`, and times in brackets may follow at once.
                let is_last = row.width() == skipped + 3;
                let is_weight =
                    |cell: &&str| is_number(cell) || (is_last && !cell.starts_with('['));
                let weight = builder.weight_in_place(Some(cell(2)).filter(is_weight))?;
                let times: String = row.cells().skip_while(|it| !it.starts_with('[')).collect();
                let times = times.split_once(']').map(|(times, _)| self.times.intern(times));
                let link = Link { source, target, weight };
                self.links.push(Line { link, direction: *direction, relation, times });
            }
            Section::Lists(direction) => {
                let source = self.vertex(row.cell(0))?;
                for target in row.filled().skip(1) {
                    let target = self.vertex(target.trim_start_matches('-'))?;
                    let (link, relation) = (Link { source, target, weight: 1.0 }, self.relation);
                    self.links.push(Line { link, direction: *direction, relation, times: None });
                }
            }
            Section::Matrix(cells) => {
                let (rows, columns, offset) = self.matrix_shape();
                for cell in row.filled() {
                    let weight = builder.parse_plain_weight(cell)?;
                    if weight != 0.0 && *cells < rows * columns {
                        let (source, target) =
                            ((*cells / columns) as u32 + 1, (*cells % columns) as u32 + 1 + offset);
                        if let Some((matrix, _)) = self.matrices.last_mut() {
                            matrix.push(Link { source, target, weight });
                        }
                        self.cells += 1;
                    }
                    *cells += 1;
                }
            }
            Section::Object(true) | Section::Values => {
                *section = Section::Values;
                if let Some((_, values)) = self.objects.last_mut() {
                    row.filled().for_each(|value| values.push(value));
                    builder.limits.check_nodes(values.len())?;
                }
            }
            Section::Preamble => builder.report.note(SKIPPED_TEXT),
            Section::Object(false) | Section::Ignored => *section = Section::Ignored,
        }
        builder.limits.check_nodes(self.vertices.len())?;
        builder.limits.check_links(self.links.len() + self.cells)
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
        let links = self
            .links
            .iter()
            .map(|line| &line.link)
            .chain(self.matrices.iter().flat_map(|it| &it.0));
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
        for (name, values) in &self.objects {
            if values.len() != nodes.len() {
                let (name, values) = (quote(name), count(values.len(), "value"));
                builder.report.note(format!("Ignored {name}, whose {values} fit another network."));
                continue;
            }
            let column = builder.column(name)?;
            nodes
                .iter()
                .zip(values.iter())
                .try_for_each(|(&node, it)| builder.set(node, column, it))?;
        }
        self.link(builder, |number| {
            nodes[numbers.partition_point(|&other| other < number).min(nodes.len() - 1)]
        })
    }

    fn link(self, builder: &mut Builder, node: impl Fn(u32) -> u32) -> Result<()> {
        let name = |relation: u32| match self.relation_names.get(&relation) {
            Some(name) => name.clone(),
            None if relation == 0 => String::new(),
            None => format!("relation {relation}"),
        };
        if self.times.len() > 0 {
            builder.report.time = Some("time".into());
        }
        for Line { link, direction, relation, times } in self.links {
            let (ends, link_type) = ([node(link.source), node(link.target)], &name(relation));
            let times = times.map_or("", |code| self.times.get(code));
            let spell = |times: [&str; 2]| Spell { times: times.map(Into::into), weight: None };
            let spells: Vec<_> = spells(times).map(spell).collect();
            let marks = Marks { link_type, ..Marks::default() };
            builder.link_during(ends, link.weight, direction, marks, &spells)?;
        }
        for (mut cells, relation) in self.matrices {
            cells
                .iter_mut()
                .for_each(|it| (it.source, it.target) = (node(it.source), node(it.target)));
            match self.first_mode {
                Some(_) => builder.link_cells(cells, Direction::Unstated, &name(relation)),
                None => builder.link_matrix(cells, Direction::Unstated, &name(relation)),
            }?;
        }
        Ok(())
    }
}
