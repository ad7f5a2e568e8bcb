//! An edge table: a row for each link.

use super::end_columns::{self, EndColumn};
use super::mark_columns::MarkColumns;
use super::names::{self, Typed};
use super::targets::Targets;
use super::weights::Weights;
use super::{Row, Style, Table, direction, ends, header, uneven};
use crate::import::builder::{Builder, Direction, Marks};
use crate::import::choices::Role;
use crate::import::columns::is_number;
use crate::import::error::{Fault, Result, quote};
use crate::import::report::listing;

/// What each column is for.
struct Plan {
    ends: [usize; 2],
    /// Whether `ends` are those of [`names::joined_ends`].
    joined: bool,
    targets: Targets,
    weights: Option<Weights>,
    /// Gephi's `Type`.
    direction_column: Option<usize>,
    direction: Direction,
    /// KONECT numbers the two sides of a bipartite network apart.
    two_sided: bool,
    end_columns: Vec<EndColumn>,
    /// `None` where links have no types and no times.
    marks: Option<MarkColumns>,
    /// The column of the attributes that networkx writes.
    dictionary: Option<usize>,
    /// Set when a row of any other width must hold a name that has fallen apart.
    exact_width: Option<usize>,
}

pub fn read(table: &mut Table, builder: &mut Builder) -> Result<()> {
    header::take(table, Role::Links, builder);
    builder.report.header = Some(table.header.is_some());
    if table.width() == 0 {
        return Ok(());
    }
    let plan = Plan::new(table, builder)?;
    let (mut without_ends, mut loners, mut last_loner) = (0, 0, String::new());
    table.for_each(builder, |row, builder| {
        let [source, target] = plan.ends.map(|end| row.cell(end));
        if source.is_empty() && target.is_empty() {
            without_ends += 1;
        } else if plan.joined {
            plan.read(row, split_name(source, target)?, builder)?;
        } else if let Some(loner) = plan.targets.links(row, |ends| plan.read(row, ends, builder))? {
            (loners, last_loner) = (loners + 1, loner.to_owned());
            builder.node(loner)?;
        }
        Ok(())
    })?;
    builder.report.tally(without_ends, "row", |rows| {
        format!("Skipped {rows} with neither source nor target.")
    });
    builder.report.tally(loners, "row", |rows| {
        let (heading, last) = (quote(table.heading(plan.targets.places[0])), quote(&last_loner));
        format!("Found {rows} with a blank {heading}, the last for {last}. Such a row gives a node and no link.")
    });
    Ok(())
}

fn split_name<'a>(name: &'a str, relation: &str) -> Result<[&'a str; 2]> {
    name.split_once(&format!(" ({relation}) ")).map(Into::into).ok_or_else(|| {
        let name = quote(name);
        Fault::unreadable(format!(
            "{name} is not like \"a (interaction) b\". Set `source` and `target`"
        ))
    })
}

impl Plan {
    /// Each purpose in turn takes its columns from those that are still free, and reports them.
    fn new(table: &Table, builder: &mut Builder) -> Result<Self> {
        let joined = table.named(names::joined_ends).filter(|_| builder.options.source.is_none());
        let ends = joined.map_or_else(|| ends::choose(table, builder), Ok)?;
        let named_ends = joined.map_or(ends, |columns| [columns[0]; 2]);
        [builder.report.source, builder.report.target] =
            named_ends.map(|end| Some(table.column_name(end)));
        let end_columns = end_columns::given(table, builder)?;
        let mut marks = MarkColumns::given(table, builder.options)?;
        let mut free: Vec<usize> = (0..table.width()).filter(|it| !ends.contains(it)).collect();
        free.retain(|&it| !marks.has(it) && end_columns.iter().all(|column| column.place != it));

        let next = ends[0].max(ends[1]) + 1;
        let dictionary = table.sample(next).any(|cell| cell.starts_with("{'")).then_some(next);
        let has_columns = dictionary.is_none() || table.header.is_some();
        let weights =
            if has_columns { Weights::choose(table, ends, &free, builder)? } else { None };
        let targets = Targets::new(table, ends, builder);
        let direction_column = direction::column(table);
        let taken = [weights.as_ref().map(|it| it.place), direction_column, dictionary];
        free.retain(|it| !targets.places.contains(it) && !taken.contains(&Some(*it)));
        free.retain(|&it| table.sample(it).next().is_some());

        let is_verb = table.header.is_none() && ends == [0, 2] && taken[0] != Some(1);
        let relation = joined.map(|columns| columns[1]).or(is_verb.then_some(1));
        marks.guess(table, &free, relation, builder);
        free.retain(|&it| !marks.has(it));
        builder.report.tally(free.len(), "column", |columns| {
            let names = listing(free.iter().map(|&place| table.column_name(place)));
            format!("Ignored {columns} of the links: {names}.")
        });
        if end_columns.is_empty() {
            end_columns::suggest(table, ends, &free, &mut builder.report);
        }

        let direction = direction::stated(&table.comments);
        let two_sided = direction::has_two_sides(&table.comments);
        builder.set_default_direction(direction);
        builder.continental = table.style == Style::Semicolons;
        let report = &mut builder.report;
        if two_sided {
            report.note("The file numbers its two sides apart, so ids begin with left or right.");
        }
        let id_spaces = ends.map(|end| Typed::of(table.heading(end)).map(|it| it.id_space));
        if id_spaces[0] != id_spaces[1] {
            report.note("Sources and targets have different id spaces. An id in both is one node.");
        }
        Ok(Self {
            ends,
            joined: joined.is_some(),
            targets,
            weights,
            direction_column,
            direction,
            two_sided,
            end_columns,
            marks: Some(marks).filter(|marks| *marks != MarkColumns::default()),
            dictionary,
            exact_width: exact_width(table).filter(|_| builder.options.source.is_none()),
        })
    }

    #[inline]
    fn read(&self, row: &Row, [source, target]: [&str; 2], builder: &mut Builder) -> Result<()> {
        if let Some(width) = self.exact_width.filter(|&width| width != row.width()) {
            return Err(uneven(row, width));
        }
        let nodes = if self.two_sided {
            [builder.node(&format!("left {source}"))?, builder.node(&format!("right {target}"))?]
        } else {
            [builder.node(source)?, builder.node(target)?]
        };
        for &EndColumn { end, place, column } in &self.end_columns {
            builder.set(nodes[end], column, row.cell(place))?;
        }
        let attributes = self.dictionary.map(|column| entries(row.cell(column)));
        let weight = match (&self.weights, attributes.clone()) {
            (Some(weights), _) => weights.of(row, builder)?,
            (None, attributes) => attributes.map_or(Ok(1.0), |it| builder.weight_among(it))?,
        };
        let stated = self.direction_column.and_then(|column| direction::of_cell(row.cell(column)));
        let direction = stated.unwrap_or(self.direction);
        let marks = attributes.map(|attributes| builder.marks_among(attributes));
        let mut link = |marks: Marks| builder.marked_link(nodes, weight, direction, marks);
        match (&self.marks, marks) {
            (Some(columns), _) => columns.with(row, link),
            (None, Some(marks)) => link(marks),
            (None, None) => builder.link(nodes, weight, direction),
        }
    }
}

/// The keys and values of a Python dictionary, such as `w` and `2.0` in `{'w': np.float64(2.0)}`.
fn entries(dictionary: &str) -> impl Iterator<Item = (&str, &str)> + Clone {
    dictionary.split(['{', ',']).filter_map(|item| {
        let (key, value) = item.trim_start().strip_prefix('\'')?.split_once("':")?;
        Some((key, value.split(['}', ')']).next()?.rsplit('(').next()?.trim_matches([' ', '\''])))
    })
}

/// With no header to go by, words that come and go at the end of a row are parts of names, and
/// several numbers that do are neighbours.
fn exact_width(table: &Table) -> Option<usize> {
    let first =
        table.head.front().filter(|_| table.header.is_none() && table.style != Style::Sheet)?;
    let is_word = |cell: &str| !cell.is_empty() && !is_number(cell) && !cell.starts_with('{');
    let is_ragged = table.head.iter().any(|row| row.len() != first.len());
    let has_words = table.head.iter().any(|row| row.cells().skip(2).any(is_word));
    let is_list = table.head.iter().any(|row| row.len() == 2) && table.width() > 3;
    (is_list || (has_words && is_ragged)).then(|| first.width())
}
