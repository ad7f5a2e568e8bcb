//! Chooses the two columns of an edge table that hold the ends of each link: the best reading.

use super::content::Content::{Clocks, Dates, Fractions, Wholes};
use super::content::number;
use super::reading::{Candidate, Reading};
use super::{Table, misfits, names};
use crate::import::builder::{Builder, Mark};
use crate::import::columns::{mentions, words};
use crate::import::error::{Fault, Result, quote};

/// Columns past these are ends only by their names.
const SEARCHED: usize = 32;

pub fn choose(table: &Table, builder: &mut Builder) -> Result<[usize; 2]> {
    let (options, header) = (builder.options, table.header.as_ref());
    let find = |option, wanted: &Option<String>| {
        wanted.as_deref().map(|wanted| table.find_column(option, wanted)).transpose()
    };
    let given = [find("source", &options.source)?, find("target", &options.target)?];
    let named = [names::ends, names::likely_ends].map(|ends| header.and_then(ends));
    let period = period(table);
    let mut usual = named[0].filter(|&ends| Some(ends) != period);
    if usual.is_none() && given.contains(&None) {
        let far = named.into_iter().flatten().flatten().filter(|&place| place >= SEARCHED);
        let places = (0..table.width().min(SEARCHED)).chain(far);
        let mut all: Vec<_> = places.map(|place| Candidate::new(table, place, builder)).collect();
        for it in all.iter_mut().filter(|it| period.is_some_and(|ends| ends.contains(&it.place))) {
            it.fitness -= 6.0;
        }
        let pairs = all.iter().flat_map(|source| all.iter().map(move |target| [source, target]));
        let readings = pairs.filter(|[one, other]| one.place != other.place).filter_map(|pair| {
            let ends = pair.map(|end| end.place);
            let mut reading = Reading::new(table, &all, pair, named.contains(&Some(ends)))?;
            // Whole numbers under `start` and `end` are the ends unless others are likelier.
            let may_be_ids = !matches!(pair[0].content, Dates | Clocks | Fractions);
            if named.contains(&Some(ends)) && period == Some(ends) && may_be_ids {
                reading.score = if ends[0] < 2 { 0.5 } else { -1.0 };
            }
            given.iter().flatten().all(|column| ends.contains(column)).then_some(reading)
        });
        let mut readings: Vec<Reading> = readings.collect();
        readings.sort_by(|one, other| other.score.total_cmp(&one.score));
        let is_guess = given == [None; 2]
            && !named.contains(&Some(readings.first().map_or([0; 2], |it| it.ends)));
        let best = misfits::check(table, &all, readings.first(), is_guess)?;
        if let Some(rival) = readings.iter().find(|it| best.is_close_to(it)) {
            let [one, other] = [best, rival].map(|it| describe(table, it.ends));
            return Err(Fault::unreadable(format!(
                "the links may run {one}, or {other}. Set `source` and `target`"
            )));
        }
        usual = Some(best.ends);
    }
    let other = |taken| usual.into_iter().flatten().find(|&end| end != taken).unwrap_or(taken);
    let ends = match (given, usual) {
        ([Some(source), Some(target)], _) => [source, target],
        ([Some(source), _], Some([_, target])) if source != target => [source, target],
        ([Some(source), _], _) => [source, other(source)],
        ([_, Some(target)], _) => [other(target), target],
        (_, usual) => usual.unwrap_or_default(),
    };
    if ends[0] == ends[1] {
        return Err(Fault::bad_option("`source` and `target` name one column. Name two"));
    } else if given.contains(&None) && !named.contains(&usual) {
        let ends = describe(table, ends);
        builder
            .report
            .note(format!("Read links {ends}. If that is wrong, set `source` and `target`."));
    }
    Ok(ends)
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
