//! Collects the nodes, values and links that a format reads, and makes a network of them.

mod finish;
mod joining;
mod link_types;
mod links;
mod marks;
mod matrix;
mod node_table;
mod spells;
mod statements;
mod weights;

use std::collections::HashMap;

pub use joining::JoinedTable;
pub use link_types::Sign;
pub use links::Direction;
pub use marks::{Mark, Marks};
use node_table::Hindsight;
pub use node_table::NodeTable;
pub use spells::{Spell, bracketed};

use super::columns::RawColumn;
use super::error::{Fault, Result, quote};
use super::interner::Interner;
use super::limits::{Limits, check_unpacked};
use super::options::{ImportOptions, NONE};
use super::report::Report;
use super::source::Source;
use super::spelling::clean;
use links::Links;
use marks::MarkNames;
use netland_network::Link;
use statements::Statements;

pub struct Builder<'a> {
    pub options: &'a ImportOptions,
    pub limits: &'a Limits,
    pub report: Report,
    pub hindsight: Hindsight,
    pub node_table: Option<NodeTable>,
    /// While a node table is read, a column to try as its ids if the guessed one fails.
    pub spare_id_column: Option<usize>,
    ids: Interner,
    /// How many nodes the node table gave. They are the first.
    table_nodes: usize,
    /// Whether the network file has mentioned any of them.
    shares_an_id: bool,
    /// For each node up to the last such, whether it has a row or an element of its own.
    declared: Vec<bool>,
    repeated_nodes: usize,
    columns: Vec<RawColumn>,
    column_numbers: HashMap<String, usize>,
    links: Links,
    /// Every link so far, from the first that has a type, a sign or a time.
    statements: Option<Statements>,
    /// Whether there came to be too many of those.
    drops_marks: bool,
    mark_names: MarkNames,
    /// Whether the links' file is of a kind that puts the day first.
    pub continental: bool,
    /// Whether the attributes of a link have been searched for a weight in vain.
    has_unweighted_link: bool,
    /// The size of all values so far. One default value may fill any number of cells.
    value_bytes: u64,
    /// The most bytes that the files may unpack to.
    pub byte_limit: u64,
    /// Their size as they came.
    size: u64,
    /// How many cells have a value.
    values: u64,
    /// Whether the files add to a network, whose nodes their links and their table may each concern.
    is_update: bool,
}

impl<'a> Builder<'a> {
    pub fn new(options: &'a ImportOptions, limits: &'a Limits, files: &[Option<&Source>]) -> Self {
        let files = || files.iter().flatten();
        Self {
            options,
            limits,
            report: Report::default(),
            hindsight: Hindsight::default(),
            node_table: None,
            spare_id_column: None,
            ids: Interner::default(),
            table_nodes: 0,
            shares_an_id: false,
            declared: Vec::new(),
            repeated_nodes: 0,
            columns: Vec::new(),
            column_numbers: HashMap::new(),
            links: Links::default(),
            statements: None,
            drops_marks: false,
            mark_names: MarkNames::default(),
            continental: false,
            has_unweighted_link: false,
            value_bytes: 0,
            byte_limit: files().fold(0, |sum, file| file.byte_limit.saturating_add(sum)),
            size: files().map(|file| file.size).sum(),
            values: 0,
            is_update: false,
        }
    }

    pub fn for_update(self) -> Self {
        Self { is_update: true, ..self }
    }

    /// How many nodes the node table gave, and the names of all the columns.
    pub fn table(&self) -> (usize, Vec<String>) {
        (self.table_nodes, self.columns.iter().map(|column| column.name.clone()).collect())
    }

    /// The number of the node with this id, which is added if it is new.
    #[inline]
    pub fn node(&mut self, id: &str) -> Result<u32> {
        let id = clean(id);
        if id.is_empty() {
            return Err(Fault::unreadable("a node's id is blank. Fill it in"));
        }
        self.limits.check_cell(id.len())?;
        let node = self.ids.intern(id);
        self.limits.check_nodes(self.ids.len())?;
        self.shares_an_id |= (node as usize) < self.table_nodes;
        Ok(node)
    }

    /// As [`Self::node`], for a node's own row or element.
    pub fn declare(&mut self, id: &str) -> Result<u32> {
        let node = self.node(id)?;
        let index = node as usize;
        self.declared.resize(self.declared.len().max(index + 1), false);
        let repeated = std::mem::replace(&mut self.declared[index], true);
        self.repeated_nodes += usize::from(repeated && index >= self.table_nodes);
        self.check_cells()?;
        Ok(node)
    }

    /// Whether labels are to stand for ids that are mere positions, given how many distinct labels
    /// the nodes have.
    pub fn adopts_labels(&mut self, labels: usize, nodes: usize) -> bool {
        let adopts = labels == nodes && nodes > 0 && self.options.label.as_deref() != Some(NONE);
        if adopts {
            self.report.note("Every node has a label of its own, so the labels are the ids.");
        } else if labels > 0 && labels < nodes {
            self.report.note("Some labels repeat or are blank, so the ids are the nodes' numbers.");
        }
        adopts
    }

    pub fn ids(&self) -> &Interner {
        &self.ids
    }

    pub fn has_node(&self, id: &str) -> bool {
        self.ids.find(id).is_some()
    }

    /// The number of the column with this name, which is added if it is new.
    pub fn column(&mut self, name: &str) -> Result<usize> {
        let name = clean(name);
        if let Some(&column) = self.column_numbers.get(name) {
            return Ok(column);
        }
        self.limits.check_name(name.len())?;
        self.limits.check_columns(self.columns.len() + 1)?;

        self.column_numbers.insert(name.to_owned(), self.columns.len());
        self.columns.push(RawColumn::new(name));
        self.check_cells().map(|()| self.columns.len() - 1)
    }

    #[inline]
    fn check_cells(&self) -> Result<()> {
        let cells = self.ids.len().saturating_mul(self.columns.len());
        self.limits.check_cells(cells, self.byte_limit)?;
        self.limits.check_sparseness(cells, self.values + self.ids.len() as u64, self.size)
    }

    pub fn column_mut(&mut self, column: usize) -> &mut RawColumn {
        &mut self.columns[column]
    }

    /// Fails if the node has another value there already.
    #[inline]
    pub fn set(&mut self, node: u32, column: usize, value: &str) -> Result<()> {
        self.limits.check_cell(value.len())?;
        if value.is_empty() {
            return Ok(());
        }
        self.values += 1;
        self.check_cells()?;
        self.value_bytes += value.len() as u64;
        check_unpacked(self.value_bytes, self.byte_limit)?;
        let column = &mut self.columns[column];
        column.set(node, clean(value)).map_err(|earlier| {
            let [id, value, name, earlier] =
                [self.ids.get(node), value, &column.name, &earlier].map(quote);
            let problem = format!("node {id} has {value} for {name} here, and {earlier} earlier");
            Fault::unreadable(problem + ". Make them agree, or remove one")
        })
    }

    pub fn set_named(&mut self, node: u32, column: &str, value: &str) -> Result<()> {
        let column = self.column(column)?;
        self.set(node, column, value)
    }

    /// Sets a value that the format defines as a caption, which is text even if it repeats.
    pub fn set_label(&mut self, node: u32, label: &str) -> Result<()> {
        let column = self.column("label")?;
        self.columns[column].hints.caption = true;
        self.set(node, column, label)
    }

    #[inline]
    pub fn link(&mut self, ends: [u32; 2], weight: f64, direction: Direction) -> Result<()> {
        if weight < 0.0 || self.statements.is_some() {
            return self.marked_link(ends, weight, direction, Marks::default(), &[]);
        }
        self.links.push(Link { source: ends[0], target: ends[1], weight }, direction, self.limits)
    }

    /// Adds a link that counts once in the graph, however many `spells` it has.
    pub fn marked_link(
        &mut self,
        [source, target]: [u32; 2],
        weight: f64,
        direction: Direction,
        marks: Marks,
        spells: &[Spell],
    ) -> Result<()> {
        let link = Link { source, target, weight };
        if spells.is_empty() {
            self.restate(link, direction, marks)?;
        }
        for Spell { times: [start, end], weight: own } in spells.iter().filter(|_| weight != 0.0) {
            let marks = Marks { start, end: Some(end), ..marks };
            self.restate(Link { weight: own.unwrap_or(weight), ..link }, direction, marks)?;
        }
        self.links.push(link, direction, self.limits)
    }

    /// Gives a link a further type or time, and no more weight in the graph.
    fn restate(&mut self, link: Link, direction: Direction, mut marks: Marks) -> Result<()> {
        let (link_type, time) = (self.options.link_type.as_deref(), self.options.time.as_deref());
        if link_type == Some(NONE) {
            (marks.link_type, marks.sign) = ("", "");
        }
        if time == Some(NONE) {
            (marks.start, marks.end) = ("", None);
        }
        let texts = [marks.link_type, marks.sign, marks.start, marks.end.unwrap_or_default()];
        let bytes: usize = texts.iter().map(|text| text.len()).sum();
        self.limits.check_cell(bytes)?;
        let is_marked = bytes > 0 || (link.weight < 0.0 && link_type != Some(NONE));
        let is_kept = link.weight != 0.0 && link.source != link.target && !self.drops_marks;
        if !is_kept || !(is_marked || self.statements.is_some()) {
            return Ok(());
        }
        let statements = self.statements.get_or_insert_with(|| {
            let mut earlier = Statements::default();
            earlier.keeps_lone_type = self.is_update;
            self.links.each(|link, direction| earlier.push(link, direction, Marks::default()));
            earlier
        });
        statements.push(link, direction, marks);
        let Err(fault) = self.limits.check_statements(statements.len()) else { return Ok(()) };
        if [link_type, time].iter().flatten().any(|&given| given != NONE) {
            return Err(fault);
        }
        self.report.note("Left out the links' types and times, since they pass the limit.");
        (self.statements, self.drops_marks) = (None, true);
        Ok(())
    }

    /// What the file says of the whole network, which decides if no link says otherwise.
    pub fn set_default_direction(&mut self, direction: Direction) {
        if direction != Direction::Unstated && self.links.default != Direction::Directed {
            self.links.default = direction;
        }
    }

    /// The same for what the file only shows, unless it has said anything.
    pub fn infer_direction(&mut self, direction: Direction, reason: String) {
        if self.links.stated() == Direction::Unstated {
            (self.links.default, self.links.reason) = (direction, Some(reason));
        }
    }
}
