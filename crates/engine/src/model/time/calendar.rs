//! Cutting the links' times into periods.

use std::ops::Range;

use netland_network::{LinkRecord, Network, NumberUnit};
use serde::{Deserialize, Serialize};

use super::PeriodLength;
use super::labels::{Grain, month_of};
use super::span::{MAX_PERIODS, Span, month_start, tidy};
use crate::model::InvalidParam;

/// Links are numbered with 32 bits at each end, and a lasting one counts in each of its periods.
const MAX_PERIOD_LINKS: usize = 1 << 31;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Calendar {
    /// Period `t` runs from `edges[t]` up to, but not including, `edges[t + 1]`.
    pub edges: Vec<f64>,
    pub unit: NumberUnit,
    /// Each period's [`Self::name`]. They are not stored, so that [`Self::new`] names an old map's too.
    #[serde(skip)]
    pub labels: Vec<String>,
    #[serde(skip)]
    grain: Grain,
}

/// A calendar, and what came of laying it over a network.
pub struct Cut {
    pub calendar: Calendar,
    /// The links of all periods together, before repeats are merged.
    pub links: usize,
    pub notes: Vec<String>,
}

impl Calendar {
    /// `length` is the one that was asked for.
    pub fn new(edges: Vec<f64>, unit: NumberUnit, length: Option<PeriodLength>) -> Self {
        Self::with_grain(Grain::of(&edges, unit, length), edges, unit)
    }

    fn with_grain(grain: Grain, edges: Vec<f64>, unit: NumberUnit) -> Self {
        let labels = edges.windows(2).map(|period| grain.name(period[0], period[1])).collect();
        Self { edges, unit, labels, grain }
    }

    pub fn len(&self) -> usize {
        self.edges.len() - 1
    }

    /// Of some periods together, such as `2020–2024` or `2020 Q2`.
    pub fn name(&self, periods: Range<usize>) -> String {
        self.grain.name(self.edges[periods.start], self.edges[periods.end])
    }

    /// With each `step` periods as one.
    pub fn coarsened(&self, step: usize) -> Self {
        let starts = self.edges[..self.len()].iter().step_by(step);
        Self::with_grain(self.grain, starts.chain(self.edges.last()).copied().collect(), self.unit)
    }

    /// These periods, and as many more of the first one's length as it takes to hold two `times`.
    pub fn covering(&self, times: Option<[f64; 2]>) -> Result<Self, InvalidParam> {
        let Some([first, last]) = times.filter(|times| !times[0].is_nan()) else {
            return Ok(self.clone());
        };
        let (start, next, end) = (self.edges[0], self.edges[1], self.edges[self.len()]);
        let beyond = |edge: f64, periods: i64| match self.grain {
            Grain::Years | Grain::Months => {
                month_start(month_of(edge) + periods * (month_of(next) - month_of(start)))
            }
            _ => Some(tidy(edge + periods as f64 * (next - start))),
        };
        let reach = |edge: f64, step: i64, is_short: &dyn Fn(f64) -> bool| {
            let mut edges = vec![edge];
            while is_short(edges[edges.len() - 1]) {
                let periods = Some(edges.len()).filter(|&periods| periods <= MAX_PERIODS)?;
                edges.push(beyond(edge, step * periods as i64)?);
            }
            Some(edges.split_off(1))
        };
        let added = reach(start, -1, &|edge| edge > first).zip(reach(end, 1, &|edge| edge <= last));
        let Some((earlier, later)) =
            added.filter(|it| it.0.len() + self.len() + it.1.len() <= MAX_PERIODS)
        else {
            return Err(InvalidParam(format!(
                "The new links run from {} to {}, which would give the map more than {MAX_PERIODS} periods; correct their times, or fit the network with longer periods and update that map.",
                self.unit.format(first),
                self.unit.format(last)
            )));
        };
        let edges = earlier.into_iter().rev().chain(self.edges.iter().copied()).chain(later);
        Ok(Self::with_grain(self.grain, edges.collect(), self.unit))
    }

    /// The periods in which a link exists; none if it has no time.
    #[inline]
    pub fn periods_of(&self, link: &LinkRecord) -> Range<usize> {
        if link.start.is_nan() {
            return 0..0;
        }
        let period = |time: f64| self.edges[1..self.len()].partition_point(|&edge| edge <= time);
        let first = period(link.start);
        let last = if link.end > link.start { period(link.end) } else { first };
        first..last + 1
    }
}

impl Cut {
    /// By `length`, or else into `count` periods. `name` is the parameter that asked for it.
    pub fn new(
        network: &Network,
        name: &str,
        length: Option<PeriodLength>,
        count: Option<usize>,
    ) -> Result<Self, InvalidParam> {
        let timed =
            network.records.as_ref().and_then(|records| Some((records, Span::of(records)?)));
        let Some((records, span)) = timed else {
            return Err(InvalidParam(format!(
                "`{name}` needs links with times, and this network has none; upload it with `time` naming the column that holds them, or leave out `{name}`."
            )));
        };
        let mut notes = Vec::new();
        let mut cut = |span: &Span| match length {
            Some(length) => span.by_length(length, &mut notes),
            None => span.by_count(count.unwrap_or(1)),
        };
        let edges = match span.in_years(records, length) {
            Some(years) => {
                cut(&years)?.into_iter().filter_map(|year| month_start(12 * year as i64)).collect()
            }
            None => cut(&span)?,
        };
        let mut cut = Self::over(network, Calendar::new(edges, span.unit, length))?;
        cut.notes.splice(..0, notes);
        Ok(cut)
    }

    /// For a calendar that holds all the network's times.
    pub fn over(network: &Network, calendar: Calendar) -> Result<Self, InvalidParam> {
        let records = network.records.as_ref().expect("a calendar is cut from the records' times");
        let mut notes = Vec::new();
        // A lasting link adds one where it starts, and takes it away where it has ended.
        let (mut steps, mut links, mut untimed) = (vec![0_i64; calendar.len() + 1], 0, 0);
        for periods in records.iter().map(|link| calendar.periods_of(&link)) {
            steps[periods.start] += 1;
            steps[periods.end] -= 1;
            links += periods.len();
            untimed += usize::from(periods.is_empty());
        }
        if links >= MAX_PERIOD_LINKS {
            return Err(InvalidParam(format!(
                "These periods would hold {links} links in all, since a link counts in each period that it lasts; ask for longer periods."
            )));
        }
        if untimed > 0 {
            notes.push(format!(
                "{untimed} of the {} links have no time. They shape the whole map, and are in no period.",
                records.len()
            ));
        }
        notes.extend(empty_note(&calendar, &steps));
        if calendar.len() == 1 {
            notes.push(format!(
                "All the times fall in {}, which is one period; ask for shorter periods to see change.",
                calendar.labels[0]
            ));
        }
        Ok(Self { calendar, links, notes })
    }
}

fn empty_note(calendar: &Calendar, steps: &[i64]) -> Option<String> {
    const LISTED: usize = 5;
    let counts = steps.iter().scan(0, |count, step| {
        *count += step;
        Some(*count)
    });
    let labels = calendar.labels.iter().zip(counts);
    let empty: Vec<&str> =
        labels.filter(|(_, count)| *count == 0).map(|(label, _)| &**label).collect();
    (!empty.is_empty()).then(|| {
        format!(
            "No link falls in {} of the {} periods: {}{}. Nodes keep their landmarks across such a gap.",
            empty.len(),
            calendar.len(),
            empty[..empty.len().min(LISTED)].join(", "),
            if empty.len() > LISTED { " and more" } else { "" }
        )
    })
}

#[cfg(test)]
mod tests;
