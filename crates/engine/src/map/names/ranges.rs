//! A range of numbers as a name, for a group that it separates sharply from its siblings.

use netland_network::{Cells, NumberUnit};

use super::compass::is_coordinate;
use super::description::{Description, Said};
use super::glossary::heading;
use super::reader::Reader;
use super::survey::Holder;
use crate::wording::grouped;

/// What a range's score is multiplied by, so that it beats only words that say next to nothing.
const CLARITY: f64 = 0.04;
const LEAST_SCORE: f64 = 0.35;
const SECONDS_A_DAY: f64 = 86_400.0;

/// The range of the middle four fifths of the group, in the column where it is most their own. If
/// the user `asked` for the column, it serves whether or not it sets them apart.
pub fn best_range(reader: &Reader<'_>, k: usize, said: &Said, asked: bool) -> Option<Description> {
    let (survey, sources, blank) = (reader.survey, reader.survey.sources, reader.draft(k));
    let describe = |(index, cells): (usize, &Cells)| {
        let Cells::Numeric { numbers, unit } = cells else { return None };
        let column = &sources.network.columns[index];
        if !asked && is_coordinate(column) {
            return None;
        }
        let own = survey.members_of(k).iter().map(|member| numbers[member.node as usize]);
        let mut sorted: Vec<f64> = own.filter(|number| !number.is_nan()).collect();
        sorted.sort_unstable_by(f64::total_cmp);
        let tail = sorted.len() / 10;
        let (low, high) = (*sorted.get(tail)?, sorted[sorted.len() - 1 - tail]);
        let within = |l: usize| {
            let is_within =
                |at: &usize| (low..=high).contains(&numbers[survey.members[*at].node as usize]);
            survey.groups[l].members.clone().filter(is_within)
        };
        let all = reader.among.iter().flat_map(|&l| within(l));
        let all: Vec<_> = all.map(|at| Holder { member: at as u32, plainness: 1.0 }).collect();
        let score = reader.gain(&blank, &all);
        // The members at the two ends chose the range, so they are no evidence for it.
        let (holders, ends) = (within(k).count(), within(k).count().min(2));
        let tells =
            score >= LEAST_SCORE && reader.beats_chance(k, holders - ends, all.len() - ends);
        (tells || asked).then(|| Description {
            column: index,
            heading: Some(heading(column)),
            texts: vec![text(*unit, low, high)],
            score: CLARITY * score,
            ..Description::default()
        })
    };
    let ranges = sources.cells().filter_map(describe);
    ranges.filter(|range| !said.has_text(&range.text())).max_by(|a, b| a.score.total_cmp(&b.score))
}

/// With the fewest digits, from three up, that keep the ends apart. A year keeps all of its.
fn text(unit: NumberUnit, low: f64, high: f64) -> String {
    let show = |number: f64, digits: usize| match unit {
        NumberUnit::Date => unit.format((number / SECONDS_A_DAY).floor() * SECONDS_A_DAY),
        NumberUnit::Plain if number.fract() == 0.0 && number.abs() < 1e4 => number.to_string(),
        NumberUnit::Plain => match format!("{number:.*e}", digits - 1).parse().unwrap_or(number) {
            short if (1e4..1e15).contains(&short) => grouped(short as usize),
            short if (1e-4..1e15).contains(&short.abs()) => short.to_string(),
            short => format!("{short:e}"),
        },
    };
    let ends = |digits| [low, high].map(|end| show(end, digits));
    let apart = (3..17).map(ends).find(|[low, high]| low != high);
    apart.map_or_else(|| show(low, 6), |ends| ends.join(" to "))
}
