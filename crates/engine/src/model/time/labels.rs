//! Naming a stretch of time by all that it covers.

use chrono::{DateTime, Datelike, NaiveDateTime, Timelike};
use netland_network::NumberUnit;

use super::length::{DAY, PeriodLength, Unit};

/// The largest unit at which every period of a calendar starts.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Grain {
    Years,
    Months,
    Days,
    Minutes,
    Seconds,
    /// Plain numbers that are taken as seconds.
    Counted(Unit),
    Wholes,
    #[default]
    Fractions,
}

fn moment(time: f64) -> NaiveDateTime {
    DateTime::from_timestamp(time.floor() as i64, 0).unwrap_or_default().naive_utc()
}

/// Counted from the year 0.
pub fn month_of(time: f64) -> i64 {
    12 * i64::from(moment(time).year()) + i64::from(moment(time).month0())
}

/// `2020–2024`. A dash would be lost among the dashes of a date, or beside a minus.
fn run(first: String, last: String) -> String {
    match first.contains('-') || last.contains('-') {
        _ if first == last => first,
        true => format!("{first} to {last}"),
        false => format!("{first}–{last}"),
    }
}

impl Grain {
    pub fn of(edges: &[f64], unit: NumberUnit, length: Option<PeriodLength>) -> Self {
        let divides = |step: f64| edges.iter().all(|edge| edge % step == 0.0);
        let all = |holds: fn(NaiveDateTime) -> bool| edges.iter().all(|&edge| holds(moment(edge)));
        let short = match length {
            Some(PeriodLength::Units(_, Unit::Year | Unit::Month)) => None,
            Some(PeriodLength::Units(_, unit)) => Some(unit),
            _ => None,
        };
        match (unit, short) {
            (NumberUnit::Plain, Some(unit)) => Self::Counted(unit),
            (NumberUnit::Plain, _) if divides(1.0) => Self::Wholes,
            (NumberUnit::Plain, _) => Self::Fractions,
            (_, None) if divides(DAY) && all(|edge| edge.ordinal() == 1) => Self::Years,
            (_, None) if divides(DAY) && all(|edge| edge.day() == 1) => Self::Months,
            _ if divides(DAY) => Self::Days,
            _ if divides(60.0) => Self::Minutes,
            _ => Self::Seconds,
        }
    }

    /// Of the time from `start` up to but not including `end`.
    pub fn name(self, start: f64, end: f64) -> String {
        let ends =
            |pattern: &str, end: f64| [start, end].map(|it| moment(it).format(pattern).to_string());
        let (month, months) = (month_of(start), month_of(end) - month_of(start));
        let [first, last] = match self {
            Self::Years => [start, end - DAY].map(|time| moment(time).year().to_string()),
            Self::Months if matches!(months, 3 | 6) && month % months == 0 => {
                let (letter, part) =
                    (if months == 3 { 'Q' } else { 'H' }, month.rem_euclid(12) / months);
                return format!("{} {letter}{}", moment(start).year(), part + 1);
            }
            Self::Months => ends("%Y-%m", end - DAY),
            Self::Days => ends("%Y-%m-%d", end - DAY),
            Self::Minutes | Self::Seconds => {
                let clock = if self == Self::Minutes { "%H:%M" } else { "%H:%M:%S" };
                let whole = ends(&format!("%Y-%m-%d {clock}"), end);
                if moment(start).date() != moment(end - 1.0).date() {
                    return whole.join(" to ");
                }
                let [_, until] = ends(clock, end);
                let is_midnight = moment(end).num_seconds_from_midnight() == 0;
                let until = if is_midnight { until.replacen("00", "24", 1) } else { until };
                return format!("{}–{until}", whole[0]);
            }
            Self::Counted(unit) => {
                let [first, last] = [start / unit.seconds(), end / unit.seconds() - 1.0];
                let plural = if first == last { "" } else { "s" };
                return format!(
                    "{}{plural} {}",
                    unit.name(),
                    run(first.to_string(), last.to_string())
                );
            }
            Self::Wholes => [start, end - 1.0].map(|number| number.to_string()),
            Self::Fractions => [start, end].map(|number| number.to_string()),
        };
        run(first, last)
    }
}
