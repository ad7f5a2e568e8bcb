//! An edge table: a row for each link.

use super::TELLING_ROWS;
use super::content::Content::{Fractions, Wholes};
use super::mark_columns::MarkColumns;
use super::nodes::{Attributes, describe};
use super::targets::{Outcome, Targets};
use super::two_mode::{self, DegreeCounter, Kinds};
use super::weights::Weights;
use super::{Row, Style, Table, end_columns, ends, header, names, other_forms};
use crate::ambiguity::Reading;
use crate::builder::{Builder, Direction};
use crate::choices::Role;
use crate::error::{Fault, Result, quote};
use crate::report::{count, listing};
use crate::spelling::parse_flag;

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
    if table.width() == 1 {
        return Err(other_forms::too_narrow(table));
    }
    header::take(table, Role::Links, builder)?;
    builder.report.header = Some(table.header.is_some());
    if table.width() == 0 {
        return Ok(());
    }
    let plan = Plan::new(table, builder)?;
    plan.describe(table, builder);
    let is_open = builder.options.two_mode.is_none() && plan.kinds.is_none();
    let may_be_two_kinds = is_open && two_mode::may_be(table, plan.ends);
    let has_id_spaces = is_open && two_mode::id_spaces(table, plan.ends).is_some();
    let mut degrees = DegreeCounter::new(may_be_two_kinds || has_id_spaces);
    let (mut without_ends, mut loners, mut last_loner) = (0, 0, String::new());
    let (mut incomplete, mut first_incomplete) = (0, None);
    let (is_sheet, skips) = (table.style == Style::Sheet, builder.options.skip_incomplete);
    table.for_each_naming(&plan.ends, builder, |row, builder| {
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
            Outcome::Incomplete(end) => {
                // A line of text that is cut short is damage, however rare.
                if !is_sheet && skips != Some(true) && plan.ends.iter().any(|&it| it >= row.len()) {
                    return Err(lacks(end));
                }
                incomplete += 1;
                first_incomplete.get_or_insert((end, row.number));
            }
        }
        Ok(())
    })?;
    let degrees = degrees.finish();
    if let Some((end, number)) = first_incomplete {
        let (rows, unit) = (count(incomplete, "row") + " with only one end", table.unit());
        if !skips.unwrap_or(SLIPS * incomplete <= degrees.links) {
            let reading = Reading::new(format!("Skip the {rows}"), "skip_incomplete", "true");
            return Err(lacks(end).offering([reading]).at(unit, number));
        }
        builder.report.note(format!("Skipped {rows}, the first in {unit} {number}."));
    }
    // Guesses were made from the head alone, so the network that they gave is checked.
    builder.hindsight.weights_count_rows |= plan.weights.as_ref().is_some_and(Weights::count_rows);
    if degrees.links >= TELLING_ROWS && degrees.are_lone_pairs {
        if builder.options.source.is_none() && !table.named_ends().contains(&plan.ends) {
            return Err(ends::lone_pairs(table, plan.ends));
        }
        builder.report.note("No node has two links. Check `source` and `target`.");
    } else if may_be_two_kinds
        && degrees.leave_doubt(table, plan.ends, |node| builder.ids().get(node))
    {
        return Err(two_mode::ask(table, plan.ends));
    } else if may_be_two_kinds && degrees.has_chance_loops() && degrees.loops > 1 {
        builder.report.guess("Read a number as the same node in both columns", "two_mode=true");
    }
    builder.hindsight.is_two_mode |= has_id_spaces && degrees.loops_by_chance() > 0.0;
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
        let is_dictionary = |cell: &str| cell.starts_with("{'") || cell == "{}";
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
            marks: MarkColumns::default(),
            dictionary: (table.width() == next + 1 && table.most(0.9, next, is_dictionary))
                .then_some(next),
            weights: None,
        };
        if plan.dictionary.is_some() {
            return Ok(plan);
        }
        plan.marks = MarkColumns::given(table, builder.options)?;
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
        Ok(plan)
    }

    /// The columns that have cells and no purpose.
    fn free(&self, table: &Table) -> Vec<usize> {
        let mut taken = [&self.ends, &self.targets.places[..]].concat();
        taken.extend(self.end_columns.iter().flatten().map(|column| column.0));
        let weights = self.weights.as_ref().map(|weights| weights.place);
        taken.extend(weights.into_iter().chain(self.direction_column).chain(self.dictionary));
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
        let names = table.listing(&free);
        report.tally(free.len(), "column", |it| format!("Ignored {it} of the links: {names}."));
        let numbers = free.iter().filter(|&&it| matches!(table.content(it), Wholes | Fractions));
        let numbers = listing(numbers.map(|&place| table.column_name(place)));
        if !numbers.is_empty() && report.weight.is_none() && builder.options.weight.is_none() {
            report.note(format!(
                "No link has a weight. To read one of {numbers} as such, set `weight`."
            ));
        }
        if self.end_columns.iter().all(Vec::is_empty) {
            end_columns::suggest(table, self.ends, &free, report);
        }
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
    fn read(&self, row: &Row, ids: [&str; 2], builder: &mut Builder) -> Result<[u32; 2]> {
        let nodes = [self.node(0, ids[0], builder)?, self.node(1, ids[1], builder)?];
        for (node, columns) in nodes.into_iter().zip(&self.end_columns) {
            describe(node, row, columns, builder)?;
        }
        let weight = self.weights.as_ref().map_or(Ok(1.0), |it| it.of(row, nodes, builder))?;
        let stated = self.direction_column.and_then(|column| direction_of(row.cell(column)));
        let direction = stated.unwrap_or(self.direction);
        if let Some(column) = self.dictionary {
            builder.link_with(nodes, direction, entries(row.cell(column)))
        } else if self.marks != MarkColumns::default() {
            let spells = &self.marks.spells(row);
            self.marks.with(row, |it| builder.marked_link(nodes, weight, direction, it, spells))
        } else {
            builder.link(nodes, weight, direction)
        }
        .map(|()| nodes)
    }
}

/// The keys and values of a Python dictionary, such as `w` and `2.0` in `{'w': np.float64(2.0)}`.
fn entries(dictionary: &str) -> impl Iterator<Item = (&str, &str)> + Clone {
    dictionary.split(['{', ',']).filter_map(|item| {
        let (key, value) = item.trim_start().strip_prefix('\'')?.split_once("':")?;
        Some((key, value.split(['}', ')']).next()?.rsplit('(').next()?.trim_matches([' ', '\''])))
    })
}

/// Gephi's `Type`, or a column of yes and no that is called `directed`.
fn direction_column(table: &Table) -> Option<usize> {
    let column = table.first_of("directed direction type edgetype")?;
    let is_flag = names::key(table.heading(column)) == "directed";
    let read = if is_flag { direction_of } else { Direction::named };
    table.most(0.9, column, |cell| read(cell).is_some()).then_some(column)
}

fn direction_of(cell: &str) -> Option<Direction> {
    Direction::named(cell).or_else(|| parse_flag(cell).map(Direction::stated))
}
