//! An edge table: a row for each link.

use foldhash::HashSet;

use super::end_columns::{self, EndColumn};
use super::mark_columns::MarkColumns;
use super::names::{self, Typed};
use super::targets::Targets;
use super::weight_column::{self, Weight};
use super::{Row, Style, Table, counts, ends, header, more_than, uneven};
use crate::import::builder::{Builder, Direction};
use crate::import::choices::{DecimalMark, Role};
use crate::import::columns::{among, is_missing, is_number, parse_flag, words};
use crate::import::error::{Fault, Result, quote};
use crate::import::report::listing;

/// What each column is for.
struct Plan {
    ends: [usize; 2],
    /// Whether `ends` are those of [`names::joined_ends`].
    joined: bool,
    targets: Targets,
    weight: Weight,
    mark: DecimalMark,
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
    counts::skip(table, builder);
    let plan = Plan::new(table, builder)?;
    plan.describe(table, builder);
    let check_width = table.width_check();
    let omits_blanks = table.style == Style::Sheet;
    let (mut without_ends, mut without_end, mut blank_end, mut last_loner) =
        (0, 0, 1, String::new());
    // The top of a hierarchy has no parent.
    let has_top = names::names_a_superior(&table.column_name(plan.ends[0]));
    let children: HashSet<String> = table.sample(plan.ends[1]).map(Into::into).collect();
    let is_no_parent =
        |cell: &str| cell.is_empty() || (is_missing(cell) && !children.contains(cell));
    table.for_each(|row| {
        check_width(row)?;
        match plan.ends.map(|end| row.cell(end)) {
            ["", ""] => without_ends += 1,
            [name, relation] if plan.joined => {
                plan.read(row, split_name(name, relation)?, builder)?
            }
            [parent, child] if has_top && is_no_parent(parent) && !child.is_empty() => {
                (without_end, blank_end) = (without_end + 1, 0);
                child.clone_into(&mut last_loner);
                builder.node(child)?;
            }
            ["", _] => return Err(lacks_end("source")),
            [source, _] => {
                if plan.targets.for_each(row, |target| plan.read(row, [source, target], builder))? {
                    return Ok(());
                }
                // A row that is cut short is a fault under any heading.
                if !(plan.targets.are_optional && (omits_blanks || row.len() > plan.ends[1])) {
                    return Err(lacks_end("target"));
                }
                without_end += 1;
                source.clone_into(&mut last_loner);
                builder.node(source)?;
            }
        }
        Ok(())
    })?;
    builder.report.tally(without_ends, "row", |rows| {
        format!("Skipped {rows} with neither source nor target.")
    });
    builder.report.tally(without_end, "row", |rows| {
        let (heading, last) = (quote(&table.column_name(plan.ends[blank_end])), quote(&last_loner));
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

fn lacks_end(end: &str) -> Fault {
    Fault::unreadable(format!(
        "this row has no {end}. Fill it in or remove the row. A node with no link belongs in the \
        node table, and an adjacency list needs `format=adjlist`"
    ))
}

impl Plan {
    fn new(table: &Table, builder: &mut Builder) -> Result<Self> {
        let joined = table
            .header
            .as_ref()
            .and_then(names::joined_ends)
            .filter(|_| builder.options.source.is_none());
        let ends = joined.map_or_else(|| ends::choose(table, builder), Ok)?;
        let end_columns = end_columns::given(table, builder)?;
        let given_marks = MarkColumns::given(table, builder.options)?;
        let is_free = |place: &usize| {
            !ends.contains(place)
                && given_marks.places().all(|taken| taken != *place)
                && end_columns.iter().all(|column| column.place != *place)
        };
        let weight = weight_column::choose(table, ends, builder, is_free)?;
        let mark = match (&weight, builder.options.decimal) {
            (Weight::Column(column), None) => {
                let continental = table.style == Style::Semicolons;
                let (mark, doubt) = DecimalMark::of_column(table.sample(*column), continental);
                doubt.inspect(|example| {
                    builder.report.note(mark.doubt_note("the weights", example))
                });
                mark
            }
            (_, given) => given.unwrap_or(DecimalMark::Point),
        };
        let direction_column = table.header.as_ref().and_then(|header| {
            let column = names::first_of(header, "directed direction type edgetype")?;
            let is_flag = names::key(header.cell(column)) == "directed";
            let states = |cell: &str| {
                Direction::named(cell).is_some() || (is_flag && parse_flag(cell).is_some())
            };
            more_than(0.9, table.sample(column), states).then_some(column)
        });
        let (direction, two_sided) = read_comments(table);
        let exact_width = exact_width(table).filter(|_| builder.options.source.is_none());
        let next = ends[0].max(ends[1]) + 1;
        let mut plan = Self {
            marks: None,
            dictionary: table.sample(next).any(|cell| cell.starts_with("{'")).then_some(next),
            ends,
            joined: joined.is_some(),
            targets: Targets::new(table, ends, builder),
            weight,
            mark,
            direction_column,
            direction,
            two_sided,
            end_columns,
            exact_width,
        };
        let is_verb = table.header.is_none() && ends == [0, 2] && plan.weight_column() != Some(1);
        let relation = joined.map(|columns| columns[1]).or(is_verb.then_some(1));
        let marks = given_marks.guess(table, &plan.unused(table), relation, builder.options);
        plan.marks = marks.places().next().map(|_| marks);
        Ok(plan)
    }

    /// The columns that have cells and no purpose.
    fn unused(&self, table: &Table) -> Vec<usize> {
        let mut used: Vec<usize> = self.targets.places().chain([self.ends[0]]).collect();
        used.extend([self.weight_column(), self.direction_column].into_iter().flatten());
        used.extend(self.end_columns.iter().map(|column| column.place));
        used.extend(self.marks.iter().flat_map(MarkColumns::places));
        let is_unused =
            |place: &usize| !used.contains(place) && table.sample(*place).next().is_some();
        (0..table.width()).filter(is_unused).collect()
    }

    fn weight_column(&self) -> Option<usize> {
        match self.weight {
            Weight::None | Weight::Trailing(_) => None,
            Weight::Column(column) | Weight::Flags(column) | Weight::Dictionary(column, _) => {
                Some(column)
            }
        }
    }

    fn describe(&self, table: &Table, builder: &mut Builder) {
        builder.set_default_direction(self.direction);
        self.targets.describe(table, builder);
        builder.continental = table.style == Style::Semicolons;
        let report = &mut builder.report;
        [report.source, report.target] = self
            .ends
            .map(|end| Some(table.column_name(if self.joined { self.ends[0] } else { end })));
        report.weight = match &self.weight {
            Weight::Dictionary(_, key) => Some(key.trim_matches(['\'', ':']).to_owned()),
            _ => self.weight_column().map(|column| table.column_name(column)),
        };
        self.marks.iter().for_each(|marks| marks.describe(table, report));
        let unused = self.unused(table);
        report.tally(unused.len(), "column", |columns| {
            let names = listing(unused.iter().map(|&place| table.column_name(place)));
            format!("Ignored {columns} of the links: {names}.")
        });
        if self.end_columns.is_empty() {
            end_columns::suggest(table, self.ends, &unused, report);
        }
        if self.two_sided {
            report.note("The file numbers its two sides apart, so ids begin with left or right.");
        }
        let id_space = |end| Some(Typed::of(table.header.as_ref()?.cell(end))?.id_space);
        if id_space(self.ends[0]) != id_space(self.ends[1]) {
            report.note("Sources and targets have different id spaces. An id in both is one node.");
        }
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
        self.end_columns.iter().try_for_each(|column| column.read(row, nodes, builder))?;
        let weight = match &self.weight {
            Weight::None => 1.0,
            Weight::Flags(column) if parse_flag(row.cell(*column)) == Some(true) => 1.0,
            Weight::Flags(_) => 0.0,
            Weight::Trailing(column) if row.cell(*column).is_empty() => 1.0,
            Weight::Trailing(column) if !is_number(row.cell(*column)) => {
                return Err(uneven(row, *column));
            }
            Weight::Column(column) | Weight::Trailing(column) => {
                builder.parse_weight(row.cell(*column), self.mark)?
            }
            Weight::Dictionary(column, key) => {
                builder.parse_weight(entry(row.cell(*column), key), self.mark)?
            }
        };
        let stated = self.direction_column.map(|column| row.cell(column)).and_then(|cell| {
            Direction::named(cell).or_else(|| parse_flag(cell).map(Direction::stated))
        });
        let direction = stated.unwrap_or(self.direction);
        match (&self.marks, self.dictionary) {
            (Some(columns), _) => {
                columns.with(row, |marks| builder.marked_link(nodes, weight, direction, marks))
            }
            (None, Some(column)) => {
                let marks = builder.marks_among(entries(row.cell(column)));
                builder.marked_link(nodes, weight, direction, marks)
            }
            (None, None) => builder.link(nodes, weight, direction),
        }
    }
}

/// The value of a key in a Python dictionary, such as the 2.0 in `{'w': np.float64(2.0)}`.
fn entry<'a>(dictionary: &'a str, key: &str) -> &'a str {
    let after = dictionary.split_once(key).map_or("", |(_, after)| after);
    let value = after.split([',', '}', ')']).next().unwrap_or_default();
    value.rsplit('(').next().unwrap_or(value).trim_matches([' ', '\''])
}

fn entries(dictionary: &str) -> impl Iterator<Item = (&str, &str)> {
    dictionary.split(['{', ',']).filter_map(|item| {
        let (key, _) = item.trim_start().strip_prefix('\'')?.split_once("':")?;
        Some((key, entry(item, "':")))
    })
}

/// What the opening comments say: the direction, and whether there are two sides.
fn read_comments(table: &Table) -> (Direction, bool) {
    let mut openings = table.comments.iter().filter_map(|comment| {
        let words = words(&comment.filled().collect::<Vec<_>>().join(" "));
        let has = |list| words.iter().any(|word| among(word, list));
        let says = |list| words.windows(2).any(|pair| among(&pair.join("-"), list));
        let is_denied =
            says("not-directed non-directed un-directed directed-false directed-no directed-0");
        // KONECT's words come first.
        match words.first()?.as_str() {
            "bip" => Some((Direction::Undirected, true)),
            "sym" => Some((Direction::Undirected, false)),
            "asym" => Some((Direction::Directed, false)),
            first if is_denied || (has("undirected") && first != "directed") => {
                Some((Direction::Undirected, false))
            }
            _ if says("directed-by") => None,
            _ => has("directed digraph").then_some((Direction::Directed, false)),
        }
    });
    openings.next().unwrap_or((Direction::Unstated, false))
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
