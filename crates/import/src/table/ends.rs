//! Chooses the two columns of an edge table that hold the ends of each link: the best reading.

use super::content::Content::{Fractions, Wholes};
use super::content::number;
use super::reading::{Candidate, Ends, Reading};
use super::{Table, names, other_forms};
use crate::builder::{Builder, Mark};
use crate::columns::{among, mentions, words};
use crate::error::{Fault, Result, quote};

/// Columns past these are ends only by their names.
const SEARCHED: usize = 32;
const OPTIONS: &str = "`source` and `target`";

pub fn choose(table: &Table, builder: &mut Builder) -> Result<Ends> {
    let given = [
        table.given("source", builder.options.source.as_deref())?,
        table.given("target", builder.options.target.as_deref())?,
    ];
    let usual = match (given, table.named(names::ends)) {
        ([Some(source), Some(target)], _) => [source, target],
        (_, Some(named)) if Some(named) != period(table) => named,
        _ => best(table, given, builder)?,
    };
    // An option may take the column that the other end would have had.
    let left = |end: usize| usual[if given[1 - end] == Some(usual[end]) { 1 - end } else { end }];
    let ends = [0, 1].map(|end| given[end].unwrap_or(left(end)));
    if ends[0] == ends[1] {
        return Err(Fault::bad_option("`source` and `target` name one column. Name two"));
    } else if given.contains(&None) && !named(table).contains(&usual) {
        let ends = describe(table, ends);
        builder.report.note(format!("Read links {ends}. If that is wrong, set {OPTIONS}."));
    }
    Ok(ends)
}

/// The pairs that the headings surely name, and likely name.
pub fn named(table: &Table) -> Vec<Ends> {
    [names::ends, names::likely_ends].into_iter().filter_map(|ends| table.named(ends)).collect()
}

/// Of the readings that use any column which is given.
fn best(table: &Table, given: [Option<usize>; 2], builder: &Builder) -> Result<Ends> {
    let (named, period) = (named(table), period(table));
    let far = named.iter().flatten().copied().filter(|&place| place >= SEARCHED);
    let places = (0..table.width().min(SEARCHED)).chain(far);
    let places = places.filter(|&it| !among(&names::key(table.heading(it)), names::WEIGHTS));
    let all: Vec<_> = places.map(|it| Candidate::new(table, it, period, builder)).collect();
    let pairs = all.iter().flat_map(|source| all.iter().map(move |target| [source, target]));
    let readings = pairs.filter_map(|pair| Reading::new(&all, pair, &named));
    let mut readings: Vec<Reading> = readings.collect();
    readings.retain(|it| given.iter().flatten().all(|column| it.ends.contains(column)));
    readings.sort_by(|one, other| other.score.total_cmp(&one.score));
    let best = readings.first().ok_or_else(|| other_forms::too_narrow(table))?;
    let is_guess = given == [None; 2] && !named.contains(&best.ends);
    if let Some(problem) = other_forms::problem(table, best).filter(|_| is_guess) {
        Err(Fault::unreadable(format!("{problem}, or set {OPTIONS}")))
    } else if let Some(rival) = readings.iter().find(|it| best.is_close_to(it)) {
        let [one, other] = [best, rival].map(|it| describe(table, it.ends));
        Err(Fault::unreadable(format!("the links may run {one}, or {other}. Set {OPTIONS}")))
    } else {
        other_forms::uneven_row(table).filter(|_| given[0].is_none()).map_or(Ok(best.ends), Err)
    }
}

fn describe(table: &Table, ends: Ends) -> String {
    let [source, target] = ends.map(|end| quote(&table.column_name(end)));
    format!("from column {source} to column {target}")
}

/// Columns such as `start` and `end`, if they may tell when a link held.
fn period(table: &Table) -> Option<Ends> {
    let header = table.header.as_ref().filter(|_| table.width() > 3)?;
    let find = |mark| {
        let says = |word: &String| Mark::named(word).is_some_and(|it| it.0 == mark);
        header.cells().position(|it| says(&names::key(it)) || words(it).iter().any(says))
    };
    let (start, end) = (find(Mark::Start)?, find(Mark::End)?);
    let is_ordered = table.head.iter().all(|row| {
        number(row.cell(start)).zip(number(row.cell(end))).is_none_or(|(start, end)| start <= end)
    });
    let may_be_time = match table.content(start) {
        Wholes => !mentions(header.cell(start), "from id node"),
        content => content.is_time() || content == Fractions,
    };
    (may_be_time && is_ordered).then_some([start, end])
}
