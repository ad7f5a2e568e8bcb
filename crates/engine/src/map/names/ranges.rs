//! A range of numbers as a name, for a group that it separates sharply from its rivals.

use std::cell::OnceCell;

use netland_network::{Cells, Column, NumberUnit, fold_case};

use super::LONGEST_VALUE;
use super::contrast::{Contrast, Rates};
use super::description::Description;
use super::survey::Members;
use crate::map::wording::{grouped, shorten};

/// A range reads worse than a word, so it must correlate this much better to be preferred.
const ELOQUENCE: f64 = 0.4;
const LEAST_CORRELATION: f64 = 0.55;
const SECONDS_A_DAY: f64 = 86_400.0;

pub struct Numbers<'a> {
    name: &'a str,
    cells: &'a [f64],
    unit: NumberUnit,
    /// Each group's known numbers in order. Most families are named without them.
    sorted: OnceCell<Vec<Vec<f64>>>,
}

impl<'a> Numbers<'a> {
    pub fn of(column: &'a Column) -> Option<Self> {
        let Cells::Numeric { numbers, unit } = &column.cells else { return None };
        Some(Self { name: &column.name, cells: numbers, unit: *unit, sorted: OnceCell::new() })
    }

    fn sorted(&self, groups: &[Members]) -> &[Vec<f64>] {
        let of_group = |members: &Members| {
            let cells = members.nodes.iter().map(|&node| self.cells[node as usize]);
            let mut known: Vec<f64> = cells.filter(|number| !number.is_nan()).collect();
            known.sort_unstable_by(f64::total_cmp);
            known
        };
        self.sorted.get_or_init(|| groups.iter().map(of_group).collect())
    }

    /// With the fewest digits, from three up, that keep the ends apart. A year keeps all of its.
    fn text(&self, low: f64, high: f64) -> String {
        let show = |number: f64, digits: usize| match self.unit {
            NumberUnit::Date => self.unit.format((number / SECONDS_A_DAY).floor() * SECONDS_A_DAY),
            NumberUnit::Plain if number.fract() == 0.0 && number.abs() < 1e4 => number.to_string(),
            NumberUnit::Plain => {
                match format!("{number:.*e}", digits - 1).parse().unwrap_or(number) {
                    short if (1e4..1e15).contains(&short) => grouped(short as usize),
                    short if (1e-4..1e15).contains(&short.abs()) => short.to_string(),
                    short => format!("{short:e}"),
                }
            }
        };
        let ends = |digits| [low, high].map(|end| show(end, digits));
        let apart = (3..17).map(ends).find(|[low, high]| low != high);
        apart.map_or_else(|| show(low, 6), |ends| ends.join(" to "))
    }
}

impl Contrast<'_> {
    /// The range of the middle four fifths of the group, in the column where it is most their own.
    pub fn range_better_than(
        &self,
        k: usize,
        rival: Option<&Description>,
        said: &[String],
    ) -> Option<Description> {
        let (groups, least) = (&self.survey.groups, rival.map_or(0.0, |rival| rival.score));
        let describe = |numbers: &Numbers<'_>| {
            let sorted = numbers.sorted(groups);
            let tail = sorted[k].len() / 10;
            let (low, high) = (*sorted[k].get(tail)?, sorted[k][sorted[k].len() - 1 - tail]);
            let holders = |l: usize| {
                sorted[l].partition_point(|&x| x <= high) - sorted[l].partition_point(|&x| x < low)
            };
            let rate = |l: usize| holders(l) as f64 / groups[l].nodes.len() as f64;
            let others = self.among.iter().copied().filter(|&l| l != k);
            let outside =
                others.clone().map(rate).sum::<f64>() / (self.among.len() - 1).max(1) as f64;
            let correlation = self.correlation(Rates { inside: rate(k), outside });
            // The members at the two ends chose the range, so they are no evidence for it.
            let tells = rate(k) > 0.5
                && correlation >= LEAST_CORRELATION
                && ELOQUENCE * correlation > least
                && self.beats_chance(k, holders(k).saturating_sub(2), others.map(holders).sum());
            let column = shorten(numbers.name, LONGEST_VALUE);
            (tells || self.survey.sources.chosen).then(|| {
                let range = numbers.text(low, high);
                Description {
                    root: fold_case(&format!("{column}: {range}")),
                    column: Some(column),
                    terms: vec![range],
                    first_suffices: true,
                    score: ELOQUENCE * correlation,
                }
            })
        };
        let ranges = self.survey.numbers.iter().filter(|_| least < ELOQUENCE).filter_map(describe);
        ranges
            .filter(|range| !said.contains(&range.root))
            .max_by(|a, b| a.score.total_cmp(&b.score))
    }
}
