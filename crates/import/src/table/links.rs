//! An edge table: a row for each link.

use super::content::Content::{Fractions, Wholes};
use super::ends::TELLING_ROWS;
use super::mark_columns::MarkColumns;
use super::nodes::{Attributes, describe};
use super::targets::{Outcome, Targets};
use super::two_mode::{self, Degrees, Kinds};
use super::weights::{Weights, entries};
use super::{Row, Style, Table, end_columns, ends, header, names};
use crate::ambiguity::Reading;
use crate::builder::{Builder, Direction};
use crate::choices::Role;
use crate::columns::parse_flag;
use crate::error::{Fault, Result, quote};
use crate::report::{count, listing};

/// If one row in so many lacks an end, or fewer, they are slips and are skipped.
const SLIPS: usize = 100;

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
    kinds: Option<Kinds>,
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
    let may_be_two_kinds = builder.options.two_mode.is_none() && two_mode::may_be(table, plan.ends);
    let (mut without_ends, mut loners, mut last_loner) = (0, 0, String::new());
    let (mut degrees, mut incomplete, mut first_incomplete) = (Degrees::default(), 0, None);
    let (is_sheet, skips) = (table.style == Style::Sheet, builder.options.skip_incomplete);
    table.for_each(builder, |row, builder| {
        let [source, target] = plan.ends.map(|end| row.cell(end));
        builder.hindsight.has_whole_targets |= plan.targets.is_refuted_by(row);
        let mut read = |ends: [&str; 2]| plan.read(row, ends, builder).map(|it| degrees.add(it));
        if source.is_empty() && target.is_empty() {
            without_ends += 1;
            return Ok(());
        } else if plan.joined {
            let (from, to) = source.split_once(&format!(" ({target}) ")).ok_or_else(|| {
                let problem = format!("{} is not like \"a (interaction) b\"", quote(source));
                Fault::unreadable(problem + ". Set `source` and `target`")
            })?;
            return read([from, to]);
        }
        match plan.targets.links(row, read)? {
            Outcome::Links => {}
            Outcome::Node(id) => {
                (loners, last_loner) = (loners + 1, id.to_owned());
                plan.node(0, id, builder)?;
            }
            // A line of text that is cut short is damage, however rare.
            Outcome::Incomplete(end)
                if !is_sheet
                    && skips != Some(true)
                    && plan.ends.iter().any(|&it| it >= row.len()) =>
            {
                return Err(lacks(end));
            }
            Outcome::Incomplete(end) => {
                incomplete += 1;
                first_incomplete.get_or_insert((end, row.number));
            }
        }
        Ok(())
    })?;
    if let Some((end, number)) = first_incomplete {
        let (rows, unit) = (count(incomplete, "row"), table.unit());
        if !skips.unwrap_or(SLIPS * incomplete <= degrees.links) {
            let summary = format!("Skip the {rows} with only one end");
            return Err(lacks(end)
                .offering([Reading::new(summary, "skip_incomplete", "true")])
                .at(unit, number));
        }
        builder
            .report
            .note(format!("Skipped {rows} with only one end, the first in {unit} {number}."));
    }
    plan.check(table, &degrees, may_be_two_kinds, builder)?;
    builder.report.tally(without_ends, "row", |rows| {
        format!("Skipped {rows} with neither source nor target.")
    });
    builder.report.tally(loners, "row", |rows| {
        let (heading, last) = (quote(table.heading(plan.targets.places[0])), quote(&last_loner));
        format!("Found {rows} with a blank {heading}, the last for {last}. Such a row gives a node and no link.")
    });
    Ok(())
}

fn lacks(end: &str) -> Fault {
    Fault::unreadable(format!(
        "this row has no {end}. Fill it in, or set `skip_incomplete=true`. A node with no link \
        belongs in the node table, and an adjacency list needs `format=adjlist`"
    ))
}

impl Plan {
    /// Each purpose in turn takes its columns from those that are still free, and reports them.
    fn new(table: &Table, builder: &mut Builder) -> Result<Self> {
        let joined = table.named(names::joined_ends).filter(|_| builder.options.source.is_none());
        let ends = joined.map_or_else(|| ends::choose(table, builder), Ok)?;
        let names = joined.map_or(ends, |it| [it[0]; 2]).map(|end| Some(table.column_name(end)));
        [builder.report.source, builder.report.target] = names;
        let next = ends[0].max(ends[1]) + 1;
        // KONECT numbers the two sides of a bipartite network apart.
        let says_bip = table.comments.iter().any(|it| it.cell(0).split(' ').next() == Some("bip"));
        let is_two_mode =
            builder.options.two_mode.unwrap_or(says_bip || builder.hindsight.is_two_mode);
        let mut plan = Self {
            ends,
            joined: joined.is_some(),
            targets: Targets::new(table, ends, builder)?,
            direction_column: direction_column(table),
            direction: table.stated_direction(),
            kinds: is_two_mode.then(|| Kinds::new(table, ends, builder)).transpose()?,
            end_columns: end_columns::given(table, builder)?,
            marks: MarkColumns::given(table, builder.options)?,
            dictionary: table.sample(next).any(|cell| cell.starts_with("{'")).then_some(next),
            weights: None,
        };
        plan.weights = Weights::choose(table, ends, &plan.free(table), builder)?;
        if builder.options.time.is_none() {
            plan.marks.guess_times(table, &plan.free(table), end_columns::lists_nodes(table, ends));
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
        let numbers = free.iter().filter(|&&it| matches!(table.content(it), Wholes | Fractions));
        let numbers = listing(numbers.map(|&place| table.column_name(place)));
        if !numbers.is_empty() && report.weight.is_none() && builder.options.weight.is_none() {
            report.note(format!(
                "The links have no weights. To read one of {numbers} as such, set `weight`."
            ));
        }
        if self.end_columns.iter().all(Vec::is_empty) {
            end_columns::suggest(table, self.ends, &free, report);
        }
    }

    /// Checks the network that the table gave, since guesses were made from its head alone.
    fn check(
        &self,
        table: &Table,
        degrees: &Degrees,
        may_be_two_kinds: bool,
        builder: &mut Builder,
    ) -> Result<()> {
        builder.hindsight.weights_count_rows |=
            self.weights.as_ref().is_some_and(Weights::count_rows);
        let is_guess = builder.options.source.is_none() && !table.named_ends().contains(&self.ends);
        if degrees.links >= TELLING_ROWS && degrees.are_lone_pairs() {
            if is_guess {
                return Err(ends::lone_pairs(table, self.ends));
            }
            builder.report.note("No node has two links. Check `source` and `target`.");
        } else if self.kinds.is_none() && may_be_two_kinds && degrees.leave_doubt(table, self.ends)
        {
            return Err(two_mode::ask(table, self.ends));
        }
        builder.hindsight.is_two_mode |= builder.options.two_mode.is_none()
            && two_mode::id_spaces(table, self.ends).is_some()
            && degrees.loops_by_chance() > 0.0;
        Ok(())
    }

    #[inline]
    fn node(&self, end: usize, id: &str, builder: &mut Builder) -> Result<u32> {
        match &self.kinds {
            Some(kinds) => kinds.node(end, id, builder),
            None => builder.node(id),
        }
    }

    /// Gives the link's nodes.
    #[inline]
    fn read(
        &self,
        row: &Row,
        [source, target]: [&str; 2],
        builder: &mut Builder,
    ) -> Result<[u32; 2]> {
        let nodes = [self.node(0, source, builder)?, self.node(1, target, builder)?];
        for (node, columns) in nodes.into_iter().zip(&self.end_columns) {
            describe(node, row, columns, builder)?;
        }
        let weight = self.weights.as_ref().map_or(Ok(1.0), |it| it.of(row, nodes, builder))?;
        let stated = self.direction_column.and_then(|column| direction_of(row.cell(column)));
        let direction = stated.unwrap_or(self.direction);
        if self.marks != MarkColumns::default() {
            let spells = self.marks.spells(row);
            self.marks
                .with(row, |marks| builder.link_during(nodes, weight, direction, marks, &spells))
        } else if let Some(column) = self.dictionary {
            let marks = builder.marks_among(entries(row.cell(column)));
            builder.marked_link(nodes, weight, direction, marks)
        } else {
            builder.link(nodes, weight, direction)
        }
        .map(|()| nodes)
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
