//! Cutting the links' times into periods.

use std::ops::Range;

use netland_network::{LinkRecord, Network, NumberUnit};
use serde::{Deserialize, Serialize};

use super::span::{Span, month_start};
use crate::model::{FitParams, InvalidParam};

pub const MAX_PERIODS: usize = 1000;
/// Links are numbered with 32 bits at each end, and a lasting one counts in each of its periods.
const MAX_PERIOD_LINKS: usize = 1 << 31;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Calendar {
    /// Period `t` runs from `edges[t]` up to, but not including, `edges[t + 1]`.
    pub edges: Vec<f64>,
    pub unit: NumberUnit,
    /// A short name for each period, such as `2022` or `2022-03`.
    pub labels: Vec<String>,
}

/// A calendar, and what came of laying it over a network.
pub struct Cut {
    pub calendar: Calendar,
    /// The links of all periods together, before repeats are merged.
    pub links: usize,
    pub notes: Vec<String>,
}

impl Calendar {
    pub fn len(&self) -> usize {
        self.labels.len()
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
    /// `None` if the parameters ask for no periods.
    pub fn new(network: &Network, params: &FitParams) -> Result<Option<Self>, InvalidParam> {
        let Some(name) = params.period_parameter() else { return Ok(None) };
        let timed =
            network.records.as_ref().and_then(|records| Some((records, Span::of(records)?)));
        let Some((records, span)) = timed else {
            return Err(InvalidParam(format!(
                "`{name}` needs links with times, and this network has none; upload it with `time` naming the column that holds them, or leave out `{name}`."
            )));
        };
        let mut notes = Vec::new();
        let mut cut = |span: &Span| match params.period {
            Some(length) => span.by_length(length, &mut notes),
            None => span.by_count(params.periods.unwrap_or(1)),
        };
        let (edges, labels) = match span.in_years(records, params.period) {
            Some(years) => {
                let (edges, labels) = cut(&years)?;
                (
                    edges.into_iter().filter_map(|year| month_start(12 * year as i64)).collect(),
                    labels,
                )
            }
            None => cut(&span)?,
        };
        let calendar = Calendar { edges, unit: span.unit, labels };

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
                "The times run {}, which is one period; ask for shorter periods to see change.",
                span.describe()
            ));
        }
        Ok(Some(Self { calendar, links, notes }))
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
