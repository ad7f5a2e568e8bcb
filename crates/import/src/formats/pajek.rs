//! Pajek networks and projects, and Infomap's dialect of them.
//!
//! The file is read twice: for the vertices, whose labels may become the ids, and then for the links.

use std::collections::BTreeMap;

use netland_network::{Link, Texts};

use super::delimited::{Delimited, Dialect};
use super::numbered;
use crate::builder::{Builder, Direction, Marks, Spell};
use crate::columns::is_number;
use crate::error::{Fault, Result, quote};
use crate::report::count;
use crate::source::Source;
use crate::spelling::among;
use crate::table::Row;

const SHAPES: &str = "ellipse box diamond triangle cross empty house man woman";
/// What may follow a vertex's shape. networkx writes attributes there too.
const DRAWING: &str = "x_fact y_fact s_size phi r q ic bc bw lc la lr lphi fos font url sh";

#[derive(Clone, Copy)]
enum Section {
    Vertices,
    Links(Direction),
    Lists(Direction),
    Matrix,
    /// A partition or a vector: a value for each vertex.
    Values,
    Ignored,
}

#[derive(Default)]
struct Pajek {
    /// Infomap gives none.
    count: Option<u32>,
    /// The number of vertices of the first kind in a two-mode network.
    first_mode: Option<usize>,
    /// The label and the attributes of each that has a line.
    vertices: BTreeMap<u32, (String, Vec<(usize, String)>)>,
    /// The partitions and vectors, by name. A project may have them before or after its networks.
    objects: Vec<(String, Texts)>,
    relation_names: BTreeMap<u32, String>,
    /// How many cells each matrix has, and all the links.
    matrix_sizes: Vec<usize>,
    mentions: usize,
}

pub fn read(source: &Source, builder: &mut Builder) -> Result<()> {
    let mut pajek = Pajek::default();
    walk(source, builder, |section, row, builder| pajek.survey(section, row, builder))?;
    let (numbers, nodes) = pajek.declare(builder)?;
    let sides: [&[u32]; 2] =
        pajek.first_mode.map_or([&nodes[..]; 2], |at| nodes.split_at(at).into());
    let [rows, columns] = sides.map(<[_]>::len);
    if let Some(cells) = pajek.matrix_sizes.iter().find(|&&cells| cells != rows * columns) {
        let problem =
            format!("the matrix has {cells} cells, and should have {rows} rows of {columns}");
        return Err(Fault::unreadable(problem + ". Export it again"));
    } else if pajek.first_mode.is_some() {
        (0..2).try_for_each(|side| numbered::set_mode(sides[side], side, builder))?;
    }
    let node = |text: &str, builder: &mut Builder| match numbers.binary_search(&number(text)?) {
        Ok(place) => Ok(nodes[place]),
        Err(_) if nodes.is_empty() => builder.node(text),
        Err(_) => Err(no_vertex(text, nodes.len())),
    };
    let name = |relation| match pajek.relation_names.get(&relation) {
        None if relation > 0 => format!("relation {relation}"),
        name => name.cloned().unwrap_or_default(),
    };
    let (mut relation, mut cells, mut seen) = (0, Vec::new(), 0);
    walk(source, builder, |section, row, builder| match section {
        _ if row.cell(0).starts_with('*') => {
            (relation, seen) = (relation_of(row).0, 0);
            Ok(())
        }
        Section::Links(direction) => {
            // A line may name its own relation, as in `2: 1 3`.
            let own = row.cell(0).strip_suffix(':').and_then(|number| number.parse().ok());
            let cell = |index| row.cell(usize::from(own.is_some()) + index);
            let ends = [node(cell(0), builder)?, node(cell(1), builder)?];
            // Drawing options, such as `c Blue`, and times in brackets may follow at once.
            let is_weight =
                |it: &&str| is_number(it) || (cell(3).is_empty() && !it.starts_with('['));
            let weight = builder
                .weight_in_place(Some(cell(2)).filter(|it| !it.is_empty() && is_weight(it)))?;
            let (link_type, spells) = (&name(own.unwrap_or(relation)), spells(row));
            if !spells.is_empty() {
                builder.report.time.get_or_insert_with(|| "time".into());
            }
            let marks = Marks { link_type, ..Marks::default() };
            builder.marked_link(ends, weight, direction, marks, &spells)
        }
        Section::Lists(direction) => {
            let marks = Marks { link_type: &name(relation), ..Marks::default() };
            let source = node(row.cell(0), builder)?;
            row.filled().skip(1).try_for_each(|target| {
                let ends = [source, node(target.trim_start_matches('-'), builder)?];
                builder.marked_link(ends, 1.0, direction, marks, &[])
            })
        }
        Section::Matrix => {
            for cell in row.filled() {
                let [source, target] = [seen / columns, seen % columns].map(|place| place as u32);
                let weight = builder.parse_plain_weight(cell)?;
                cells.extend((weight != 0.0).then_some(Link { source, target, weight }));
                seen += 1;
            }
            if seen == rows * columns {
                numbered::link(std::mem::take(&mut cells), sides, &name(relation), builder)?;
            }
            builder.limits.check_links(cells.len())
        }
        _ => Ok(()),
    })
}

/// Passes each heading and line to `read`. Those of any further network are [`Section::Ignored`].
fn walk(
    source: &Source,
    builder: &mut Builder,
    mut read: impl FnMut(Section, &Row, &mut Builder) -> Result<()>,
) -> Result<()> {
    let mut text = source.text(builder.options.encoding, &builder.limits.for_long_rows())?;
    // Words above the first section are prose, whose quotes need not be closed.
    while text.next_visible()?.is_some() && !matches!(text.peek(2)?, [b'*', b'A'..=b'z', ..]) {
        if text.next_line()?.is_some_and(|line| !line.starts_with(['%', '#'])) {
            builder.report.note("Skipped the text above the first section.");
        }
    }
    let (mut rows, mut row) = (Delimited::new(text, Dialect::SPACED), Row::default());
    let (mut section, mut networks, mut heads_object) = (Section::Ignored, 0, false);
    while rows.next(&mut row)? {
        let keyword = row.cell(0).strip_prefix('*').map(str::to_lowercase);
        if row.is_comment || row.width() == 0 {
            continue;
        }
        let is_object = keyword
            .as_deref()
            .is_some_and(|it| among(it, "partition vector permutation cluster hierarchy"));
        let follows_object = std::mem::replace(&mut heads_object, is_object);
        section = match keyword.as_deref() {
            None => section,
            Some("vertices") if follows_object => continue,
            Some("partition" | "vector") => Section::Values,
            Some("network" | "vertices" | "nodes") if networks > 0 => {
                builder.report.note("Ignored the further networks.");
                networks += 1;
                Section::Ignored
            }
            Some(word) if is_object || networks > 1 || among(word, "network description") => {
                Section::Ignored
            }
            Some("vertices" | "nodes") => {
                networks = 1;
                Section::Vertices
            }
            Some("arcs") => Section::Links(Direction::Directed),
            Some("edges") => Section::Links(Direction::Undirected),
            Some("links" | "bipartite") => Section::Links(Direction::Unstated),
            Some("arcslist") => Section::Lists(Direction::Directed),
            Some("edgeslist") => Section::Lists(Direction::Undirected),
            Some("matrix") => Section::Matrix,
            Some(_) if networks == 0 && matches!(section, Section::Ignored) => section,
            Some(_) => {
                let problem = format!("the section {} is not read", quote(row.cell(0)));
                return Err(
                    Fault::unreadable(problem + ". Use *Edges or *Arcs").at_line(row.number)
                );
            }
        };
        read(section, &row, builder).map_err(|fault| fault.at_line(row.number))?;
    }
    Ok(())
}

/// All of a heading after its keyword.
fn title(row: &Row) -> String {
    row.filled().skip(1).collect::<Vec<_>>().join(" ")
}

/// The number and the name in `*Arcs :2 "likes"`. 0 is for none.
fn relation_of(heading: &Row) -> (u32, String) {
    let title = title(heading);
    let relation = title.strip_prefix(':').unwrap_or_default().trim_start();
    let (number, name) = relation.split_once(' ').unwrap_or((relation, ""));
    (number.parse().unwrap_or(0), name.to_owned())
}

/// From times such as `[5-10,12,14-*]`.
fn spells(row: &Row) -> Vec<Spell> {
    let times: String = row.cells().skip_while(|cell| !cell.starts_with('[')).collect();
    let spells = times.split_once(']').into_iter().flat_map(|it| it.0[1..].split(','));
    let spans = spells.map(|spell| spell.split_once('-').unwrap_or((spell, spell)));
    spans
        .map(|it| Spell { times: [it.0, it.1.trim_matches('*')].map(Into::into), weight: None })
        .collect()
}

fn number(text: &str) -> Result<u32> {
    let problem = || format!("{} stands where a vertex's number should. Correct it", quote(text));
    text.parse().map_err(|_| Fault::unreadable(problem()))
}

fn no_vertex(number: &str, count: usize) -> Fault {
    Fault::unreadable(format!("there is no vertex {number}: *Vertices has {count}. Correct either"))
}

impl Pajek {
    /// Takes all from a row but links.
    fn survey(&mut self, section: Section, row: &Row, builder: &mut Builder) -> Result<()> {
        match (section, row.cell(0).strip_prefix('*')) {
            (Section::Ignored, _) => {}
            (Section::Vertices, Some(_)) => {
                self.count =
                    row.cell(1).parse::<u128>().ok().map(|it| it.try_into().unwrap_or(u32::MAX));
                let count = self.count.unwrap_or(0) as usize;
                self.first_mode = row.cell(2).parse().ok().filter(|it| (1..count).contains(it));
                builder.limits.check_nodes(count)?;
            }
            (Section::Vertices, None) => self.vertex(row, builder)?,
            (Section::Values, Some(keyword)) => {
                let (title, keyword) = (title(row), keyword.to_lowercase());
                let name = match title.trim_end_matches(".clu").trim_end_matches(".vec") {
                    "" => &keyword,
                    name => name,
                };
                let is_taken = self.objects.iter().any(|object| object.0 == name);
                let numbered = format!("{name} ({keyword} {})", self.objects.len() + 1);
                self.objects
                    .push((if is_taken { numbered } else { name.into() }, Texts::default()));
            }
            (Section::Values, None) => self.objects.last_mut().map_or(Ok(()), |(_, values)| {
                row.filled().for_each(|value| values.push(value));
                builder.limits.check_nodes(values.len())
            })?,
            (_, Some(_)) => {
                self.relation_names.extend(Some(relation_of(row)).filter(|it| !it.1.is_empty()));
                self.matrix_sizes.extend(matches!(section, Section::Matrix).then_some(0));
            }
            (_, None) => {
                let matrix =
                    self.matrix_sizes.last_mut().filter(|_| matches!(section, Section::Matrix));
                matrix.into_iter().for_each(|cells| *cells += row.filled().count());
                self.mentions += row.len();
            }
        }
        builder
            .limits
            .check_columns(self.objects.len() + self.relation_names.len() + self.matrix_sizes.len())
    }

    fn vertex(&mut self, row: &Row, builder: &mut Builder) -> Result<()> {
        // People leave a label unquoted although it has several words.
        let is_word = |cell: &str| {
            let key = cell.to_lowercase();
            cell.starts_with(char::is_alphabetic) && !among(&key, SHAPES) && !among(&key, DRAWING)
        };
        let label = if row.cells().skip(2).all(is_word) { title(row) } else { row.cell(1).into() };
        let after_shape = row.cells().skip(2).skip_while(|cell| !among(cell, SHAPES)).skip(1);
        let mut values = Vec::new();
        for pair in after_shape.collect::<Vec<_>>().chunks_exact(2) {
            if !among(&pair[0].to_lowercase(), DRAWING) && !pair[0].starts_with('[') {
                values.push((builder.column(pair[0])?, pair[1].to_owned()));
            }
        }
        let number = number(row.cell(0))?;
        match (self.vertices.insert(number, (label.clone(), values)), self.count) {
            (_, Some(count)) if number > count => Err(no_vertex(row.cell(0), count as usize)),
            (Some((earlier, _)), _) if earlier != label => {
                let problem = format!("vertex {number} was {} earlier", quote(&earlier));
                Err(Fault::unreadable(problem + ". Give each vertex its own number"))
            }
            _ => builder.limits.check_nodes(self.vertices.len()),
        }
    }

    /// Gives the vertices' numbers, in rising order, and their nodes.
    fn declare(&self, builder: &mut Builder) -> Result<(Vec<u32>, Vec<u32>)> {
        let claimed = self.count.unwrap_or(0);
        builder
            .limits
            .check_claimed_nodes(claimed as usize, self.vertices.len() + self.mentions)?;
        // Pajek counts from 1, and Infomap from 0 if it lists a vertex 0.
        let first = u32::from(!self.vertices.contains_key(&0));
        let further = self.vertices.keys().copied().filter(|&it| it >= first + claimed);
        let numbers: Vec<u32> = (first..first + claimed).chain(further).collect();
        let listed = || numbers.iter().map(|number| self.vertices.get(number));
        let labels: Vec<&str> = listed().map(|it| it.map_or("", |it| &it.0)).collect();
        let nodes =
            numbered::declare(&labels, labels.len(), |at| numbers[at].to_string(), builder)?;
        for (&node, vertex) in nodes.iter().zip(listed()) {
            vertex.iter().flat_map(|it| &it.1).try_for_each(|it| builder.set(node, it.0, &it.1))?;
        }
        for (name, values) in &self.objects {
            if values.len() == nodes.len() {
                let mut cells = nodes.iter().zip(values.iter());
                cells.try_for_each(|(&node, value)| builder.set_named(node, name, value))?;
            } else {
                let (name, values) = (quote(name), count(values.len(), "value"));
                builder.report.note(format!("Ignored {name}, whose {values} fit another network."));
            }
        }
        Ok((numbers, nodes))
    }
}
