//! An edge table: a row for each link.

use super::mark_columns::MarkColumns;
use super::names::{self, Typed};
use super::nodes::{Attributes, describe};
use super::targets::Targets;
use super::weights::{Weights, entries};
use super::{Row, Style, Table, end_columns, ends, header};
use crate::builder::{Builder, Direction};
use crate::choices::Role;
use crate::columns::parse_flag;
use crate::error::{Fault, Result, quote};
use crate::report::listing;

/// What each column is for.
struct Plan {
    ends: [usize; 2],
    /// Whether `ends` are those of [`names::joined_ends`].
    joined: bool,
    targets: Targets,
    weights: Option<Weights>,
    direction_column: Option<usize>,
    /// What the comments state.
    direction: Direction,
    /// KONECT numbers the two sides of a bipartite network apart.
    two_sided: bool,
    end_columns: [Attributes; 2],
    marks: MarkColumns,
    /// The column of the attributes that networkx writes.
    dictionary: Option<usize>,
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
            let (from, to) = source.split_once(&format!(" ({target}) ")).ok_or_else(|| {
                let problem = format!("{} is not like \"a (interaction) b\"", quote(source));
                Fault::unreadable(problem + ". Set `source` and `target`")
            })?;
            plan.read(row, [from, to], builder)?;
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

impl Plan {
    /// Each purpose in turn takes its columns from those that are still free, and reports them.
    fn new(table: &Table, builder: &mut Builder) -> Result<Self> {
        let joined = table.named(names::joined_ends).filter(|_| builder.options.source.is_none());
        let ends = joined.map_or_else(|| ends::choose(table, builder), Ok)?;
        let names = joined.map_or(ends, |it| [it[0]; 2]).map(|end| Some(table.column_name(end)));
        [builder.report.source, builder.report.target] = names;
        let next = ends[0].max(ends[1]) + 1;
        let mut plan = Self {
            ends,
            joined: joined.is_some(),
            targets: Targets::new(table, ends, builder),
            direction_column: direction_column(table),
            direction: table.stated_direction(),
            two_sided: table.comments.iter().any(|it| it.cell(0).split(' ').next() == Some("bip")),
            end_columns: end_columns::given(table, builder)?,
            marks: MarkColumns::given(table, builder.options)?,
            dictionary: table.sample(next).any(|cell| cell.starts_with("{'")).then_some(next),
            weights: None,
        };
        plan.weights = Weights::choose(table, ends, &plan.free(table), builder)?;
        if builder.options.time.is_none() {
            plan.marks.guess_times(table, &plan.free(table));
        }
        if builder.options.link_type.is_none() {
            // As in `ann likes bob`.
            let (free, is_bare) = (plan.free(table), table.header.is_none());
            let verb = (is_bare && ends == [0, 2] && free.contains(&1)).then_some(1);
            plan.marks.guess_types(table, &free, joined.map(|it| it[1]).or(verb));
        }
        plan.marks.settle(table, &mut builder.report);
        plan.describe(table, builder);
        Ok(plan)
    }

    /// The columns that have cells and no purpose.
    fn free(&self, table: &Table) -> Vec<usize> {
        let mut taken = [&self.ends, &self.targets.places[..]].concat();
        taken.extend(self.end_columns.iter().flatten().map(|column| column.0));
        let weights = self.weights.as_ref().map(|weights| weights.place);
        taken.extend(weights.into_iter().chain(self.direction_column));
        let free = (0..table.width()).filter(|&it| !taken.contains(&it) && !self.marks.has(it));
        free.filter(|&place| table.sample(place).next().is_some()).collect()
    }

    fn describe(&self, table: &Table, builder: &mut Builder) {
        builder.set_default_direction(self.direction);
        if self.targets.places.len() > 1 {
            builder.infer_direction(Direction::Directed, "each row lists a node's choices".into());
        }
        builder.continental = table.style == Style::Semicolons;
        let (free, report) = (self.free(table), &mut builder.report);
        let names = listing(free.iter().map(|&place| table.column_name(place)));
        report.tally(free.len(), "column", |it| format!("Ignored {it} of the links: {names}."));
        if self.end_columns.iter().all(Vec::is_empty) {
            end_columns::suggest(table, self.ends, &free, report);
        }
        if self.two_sided {
            report.note("The file numbers its two sides apart, so ids begin with left or right.");
        }
        let id_spaces = self.ends.map(|end| Typed::of(table.heading(end)).map(|it| it.id_space));
        if id_spaces[0] != id_spaces[1] {
            report.note("Sources and targets have different id spaces. An id in both is one node.");
        }
    }

    #[inline]
    fn read(&self, row: &Row, [source, target]: [&str; 2], builder: &mut Builder) -> Result<()> {
        let nodes = if self.two_sided {
            [builder.node(&format!("left {source}"))?, builder.node(&format!("right {target}"))?]
        } else {
            [builder.node(source)?, builder.node(target)?]
        };
        for (node, columns) in nodes.into_iter().zip(&self.end_columns) {
            describe(node, row, columns, builder)?;
        }
        let weight = self.weights.as_ref().map_or(Ok(1.0), |it| it.of(row, builder))?;
        let stated = self.direction_column.and_then(|column| direction_of(row.cell(column)));
        let direction = stated.unwrap_or(self.direction);
        if self.marks != MarkColumns::default() {
            self.marks.with(row, |marks| builder.marked_link(nodes, weight, direction, marks))
        } else if let Some(column) = self.dictionary {
            let marks = builder.marks_among(entries(row.cell(column)));
            builder.marked_link(nodes, weight, direction, marks)
        } else {
            builder.link(nodes, weight, direction)
        }
    }
}

/// Gephi's `Type`, or a column of yes and no that is called `directed`.
fn direction_column(table: &Table) -> Option<usize> {
    let column = table.named(|it| names::first_of(it, "directed direction type edgetype"))?;
    let is_flag = names::key(table.heading(column)) == "directed";
    let read = if is_flag { direction_of } else { Direction::named };
    table.most(0.9, column, |cell| read(cell).is_some()).then_some(column)
}

fn direction_of(cell: &str) -> Option<Direction> {
    Direction::named(cell).or_else(|| parse_flag(cell).map(Direction::stated))
}
