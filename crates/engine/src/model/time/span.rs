//! The stretch of time that a network covers, and where its periods start.

use std::ops::Range;

use chrono::{DateTime, Datelike, NaiveDate, NaiveTime};
use netland_network::{LinkRecords, NumberUnit};

use super::length::{DAY, PeriodLength, Unit};
use crate::model::InvalidParam;

pub const MAX_PERIODS: usize = 1000;
/// 1970 began on a Thursday, and weeks begin on Monday.
const FIRST_MONDAY: f64 = 4.0 * DAY;
/// The whole numbers that may be years.
const YEARS: Range<f64> = -5000.0..5000.0;

/// The first time and the last.
pub struct Span {
    first: f64,
    last: f64,
    pub unit: NumberUnit,
    /// A day or 1 if every time is a multiple of that, and else 0.
    tick: f64,
}

impl Span {
    pub fn of(records: &LinkRecords) -> Option<Self> {
        let [first, last] = records.time_span().filter(|span| span[0].is_finite())?;
        let times = || records.starts.iter().chain(&records.ends).copied().filter(|t| !t.is_nan());
        let unit = records.time_unit;
        let ticks = [DAY, 1.0].into_iter().filter(|&tick| tick == 1.0 || unit == NumberUnit::Date);
        let divides = |&tick: &f64| times().all(|time| (time / tick) as i64 as f64 * tick == time);
        let tick = ticks.into_iter().find(divides).unwrap_or(0.0);
        Some(Self { first, last, unit, tick })
    }

    /// Years are stored as dates, yet a count or a small number of them means years.
    pub fn in_years(&self, records: &LinkRecords, asked: Option<PeriodLength>) -> Option<Self> {
        let year = |time: f64| {
            let day = DateTime::from_timestamp(time as i64, 0).filter(|day| day.ordinal() == 1)?;
            Some(f64::from(day.year())).filter(|year| YEARS.contains(year))
        };
        let means_years = asked.is_none_or(|asked| {
            matches!(asked, PeriodLength::Number(count) if count.fract() == 0.0 && YEARS.contains(&count))
        });
        let mut times = records.starts.iter().chain(&records.ends);
        let (first, last) = (year(self.first)?, year(self.last)?);
        (means_years
            && self.tick == DAY
            && times.all(|&time| time.is_nan() || year(time).is_some()))
        .then_some(Self { first, last, unit: NumberUnit::Plain, tick: 1.0 })
    }

    pub fn describe(&self) -> String {
        format!("from {} to {}", self.unit.format(self.first), self.unit.format(self.last))
    }

    pub fn by_count(&self, count: usize) -> Result<Vec<f64>, InvalidParam> {
        let length = self.last + self.tick - self.first;
        let edge = |index: usize| {
            let offset = length * index as f64 / count as f64;
            let whole = (offset / self.tick).ceil() * self.tick;
            self.first + if self.tick > 0.0 { whole } else { offset }
        };
        let edges: Vec<f64> = (0..=count).map(edge).map(tidy).collect();
        if !length.is_finite() || count > 1 && !edges.is_sorted_by(|a, b| a < b) {
            return Err(InvalidParam(format!(
                "The times run {}, which cannot be cut into {count} periods; give a smaller `periods`.",
                self.describe()
            )));
        }
        Ok(edges)
    }

    pub fn by_length(
        &self,
        asked: PeriodLength,
        notes: &mut Vec<String>,
    ) -> Result<Vec<f64>, InvalidParam> {
        let (count, unit) = match asked {
            PeriodLength::Units(count, unit) => (count, unit),
            PeriodLength::Number(length) => {
                if self.unit == NumberUnit::Date {
                    notes.push(format!(
                        "The times are dates, so a `period` of {asked} was taken as seconds. A length such as 1d or 3mo follows the calendar."
                    ));
                }
                return self.multiples(asked, 0.0, length);
            }
        };
        let length = f64::from(count) * unit.seconds();
        match (self.unit, unit) {
            (NumberUnit::Date, Unit::Year) => self.months(asked, 12 * i64::from(count)),
            (NumberUnit::Date, Unit::Month) => self.months(asked, count.into()),
            (NumberUnit::Date, _) => {
                let first_day = |origin: f64| {
                    origin + ((self.first - origin) / unit.seconds()).floor() * unit.seconds()
                };
                let origin = match unit {
                    Unit::Week => first_day(FIRST_MONDAY),
                    Unit::Day => first_day(0.0),
                    _ => (self.first / DAY).floor() * DAY,
                };
                self.multiples(asked, origin, length)
            }
            (_, Unit::Year)
                if self.tick == 1.0
                    && [self.first, self.last].iter().all(|t| YEARS.contains(t)) =>
            {
                self.multiples(asked, 0.0, count.into())
            }
            (_, Unit::Year | Unit::Month) => Err(InvalidParam(format!(
                "`period` is {asked}, but the times are plain numbers {}; give a number in their own unit, or a count with `periods`.",
                self.describe()
            ))),
            _ => {
                notes.push(format!(
                    "The times are plain numbers, and were taken as seconds to cut them by {asked}. For another unit, give `period` as a number."
                ));
                self.multiples(asked, 0.0, length)
            }
        }
    }

    fn multiples(
        &self,
        asked: PeriodLength,
        origin: f64,
        length: f64,
    ) -> Result<Vec<f64>, InvalidParam> {
        let first = ((self.first - origin) / length).floor();
        self.covering(asked, length, |index| Some(tidy(origin + (first + index as f64) * length)))
    }

    /// Periods start at multiples of `count` months since the year 0, so that quarters and decades do.
    fn months(&self, asked: PeriodLength, count: i64) -> Result<Vec<f64>, InvalidParam> {
        let moment = |time: f64| DateTime::from_timestamp(time.floor() as i64, 0);
        let first = moment(self.first)
            .map(|day| (12 * i64::from(day.year()) + i64::from(day.month0())).div_euclid(count));
        let edge = |index: i64| month_start((first? + index) * count);
        self.covering(asked, count as f64 * Unit::Month.seconds(), edge)
    }

    /// The edges from the last one that is not after the first time to the first one after the last.
    fn covering(
        &self,
        asked: PeriodLength,
        length: f64,
        edge: impl Fn(i64) -> Option<f64>,
    ) -> Result<Vec<f64>, InvalidParam> {
        let refuse = |trouble: String| {
            InvalidParam(format!(
                "The times run {}, and a `period` of {asked} {trouble}.",
                self.describe()
            ))
        };
        let mut edges = Vec::new();
        for index in 0..=MAX_PERIODS as i64 + 1 {
            let Some(edge) = edge(index).filter(|edge| edge.is_finite()) else {
                return Err(refuse("reaches beyond the calendar; give a shorter one".into()));
            };
            if edge <= self.first {
                edges.clear();
            }
            edges.push(edge);
            if edge > self.last && (2..=MAX_PERIODS + 1).contains(&edges.len()) {
                return Ok(edges);
            }
        }
        let count = ((self.last - self.first) / length + 1.0).max(MAX_PERIODS as f64 + 1.0);
        Err(refuse(format!(
            "would give about {count:.0} periods, where the most is {MAX_PERIODS}; give {}, or a count with `periods`",
            self.suggestion()
        )))
    }

    /// A length that gives some tens of periods.
    fn suggestion(&self) -> PeriodLength {
        let longest = (self.last - self.first) / 10.0;
        let fitting = Unit::ALL.into_iter().find(|unit| unit.seconds() <= longest);
        let power_of_ten = |limit: f64| tidy(10_f64.powf(limit.log10().floor()));
        match fitting.filter(|_| self.unit == NumberUnit::Date) {
            Some(unit) => PeriodLength::Units(power_of_ten(longest / unit.seconds()) as u32, unit),
            None => PeriodLength::Number(power_of_ten(longest)),
        }
    }
}

/// Months are counted from the year 0.
pub fn month_start(month: i64) -> Option<f64> {
    let year = month.div_euclid(12).try_into().ok()?;
    let day = NaiveDate::from_ymd_opt(year, month.rem_euclid(12) as u32 + 1, 1)?;
    Some(day.and_time(NaiveTime::MIN).and_utc().timestamp() as f64)
}

/// Drops the error of binary fractions, so that 0.3 starts the fourth period of length 0.1.
pub fn tidy(edge: f64) -> f64 {
    if edge.fract() == 0.0 { edge + 0.0 } else { format!("{edge:.14e}").parse().unwrap_or(edge) }
}
