//! Chooses the two columns of an edge table that hold the ends of each link: the best reading.

use super::content::Content::{Fractions, Wholes};
use super::content::number;
use super::reading::{Candidate, Reading};
use super::{Table, misfits, names};
use crate::import::builder::{Builder, Mark};
use crate::import::columns::{mentions, words};
use crate::import::error::{Fault, Result, quote};

/// Columns past these are ends only by their names.
const SEARCHED: usize = 32;

pub fn choose(table: &Table, builder: &mut Builder) -> Result<[usize; 2]> {
    let given = [
        table.given("source", builder.options.source.as_deref())?,
        table.given("target", builder.options.target.as_deref())?,
    ];
    let named = [names::ends, names::likely_ends].map(|ends| table.named(ends));
    let sure =
        given[0].zip(given[1]).map(Into::into).or(named[0].filter(|&it| Some(it) != period(table)));
    let usual = sure.map_or_else(|| best(table, given, named, builder), Ok)?;
    let other = |taken, end: usize| if usual[end] == taken { usual[1 - end] } else { usual[end] };
    let ends = match given {
        [Some(source), None] => [source, other(source, 1)],
        [None, Some(target)] => [other(target, 0), target],
        _ => usual,
    };
    if ends[0] == ends[1] {
        return Err(Fault::bad_option("`source` and `target` name one column. Name two"));
    } else if given.contains(&None) && !named.contains(&Some(usual)) {
        builder
            .report
            .guess(format!("Read links {}", describe(table, ends)), "source` and `target");
    }
    Ok(ends)
}

/// Of the readings that use any column which is given.
fn best(
    table: &Table,
    given: [Option<usize>; 2],
    named: [Option<[usize; 2]>; 2],
    builder: &Builder,
) -> Result<[usize; 2]> {
    let far = named.into_iter().flatten().flatten().filter(|&place| place >= SEARCHED);
    let (places, period) = ((0..table.width().min(SEARCHED)).chain(far), period(table));
    let is_timely = |place| period.is_some_and(|it| it.contains(&place));
    let all: Vec<_> = places.map(|it| Candidate::new(table, it, is_timely(it), builder)).collect();
    let pairs = all.iter().flat_map(|source| all.iter().map(move |target| [source, target]));
    let readings = pairs.filter(|[one, other]| one.place != other.place).filter_map(|pair| {
        let ends = pair.map(|end| end.place);
        let reading = Reading::new(table, &all, pair, named.contains(&Some(ends)))?;
        given.iter().flatten().all(|column| ends.contains(column)).then_some(reading)
    });
    let mut readings: Vec<Reading> = readings.collect();
    readings.sort_by(|one, other| other.score.total_cmp(&one.score));
    let is_guess =
        given == [None; 2] && readings.first().is_some_and(|it| !named.contains(&Some(it.ends)));
    let best = misfits::check(table, &all, readings.first(), is_guess)?;
    let Some(rival) = readings.iter().find(|it| best.is_close_to(it)) else { return Ok(best.ends) };
    let [one, other] = [best, rival].map(|it| describe(table, it.ends));
    Err(Fault::unreadable(format!(
        "the links may run {one}, or {other}. Set `source` and `target`"
    )))
}

fn describe(table: &Table, ends: [usize; 2]) -> String {
    let [source, target] = ends.map(|end| quote(&table.column_name(end)));
    format!("from column {source} to column {target}")
}

/// Columns such as `start` and `end`, if they may tell when a link held.
fn period(table: &Table) -> Option<[usize; 2]> {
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
