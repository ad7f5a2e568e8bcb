//! The length of a period, as a user writes it.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use serde_json::Value;

pub(super) const DAY: f64 = 86_400.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    Year,
    Month,
    Week,
    Day,
    Hour,
    Minute,
    Second,
}

impl Unit {
    /// From the longest to the shortest.
    pub(super) const ALL: [Self; 7] =
        [Self::Year, Self::Month, Self::Week, Self::Day, Self::Hour, Self::Minute, Self::Second];

    /// Its symbol, its name, and its mean length in seconds.
    fn facts(self) -> (&'static str, &'static str, f64) {
        match self {
            Self::Year => ("y", "year", 365.2425 * DAY),
            Self::Month => ("mo", "month", 365.2425 * DAY / 12.0),
            Self::Week => ("w", "week", 7.0 * DAY),
            Self::Day => ("d", "day", DAY),
            Self::Hour => ("h", "hour", 3600.0),
            Self::Minute => ("min", "minute", 60.0),
            Self::Second => ("s", "second", 1.0),
        }
    }

    pub(super) fn seconds(self) -> f64 {
        self.facts().2
    }

    pub(super) fn name(self) -> &'static str {
        self.facts().1
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Value", into = "Value")]
pub enum PeriodLength {
    /// So many units of the calendar.
    Units(u32, Unit),
    /// In the times' own unit, which for dates is the second.
    Number(f64),
}

const CURE: &str = "give a length such as 1y, 3mo, 1w, 1d, 6h, 15min or 30s, or a number above 0 in the times' own unit";

impl FromStr for PeriodLength {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.trim().to_lowercase();
        if let Ok(number) = text.parse::<f64>() {
            return number
                .is_normal()
                .then_some(number)
                .filter(|&n| n > 0.0)
                .map(Self::Number)
                .ok_or(CURE);
        }
        let word = text.trim_start_matches(|c: char| c.is_ascii_digit());
        let count = match &text[..text.len() - word.len()] {
            "" => Some(1),
            digits => digits.parse().ok().filter(|&count| count > 0),
        };
        let is_named = |unit: &Unit| {
            let (symbol, name, _) = unit.facts();
            word.trim() == symbol || word.trim().trim_end_matches('s') == name
        };
        let unit = Unit::ALL.into_iter().find(is_named);
        count.zip(unit).map(|(count, unit)| Self::Units(count, unit)).ok_or(CURE)
    }
}

impl fmt::Display for PeriodLength {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Units(count, unit) => write!(formatter, "{count}{}", unit.facts().0),
            Self::Number(number) => number.fmt(formatter),
        }
    }
}

impl TryFrom<Value> for PeriodLength {
    type Error = &'static str;

    fn try_from(value: Value) -> Result<Self, Self::Error> {
        match value {
            Value::String(text) => text.parse(),
            other => other.to_string().parse::<f64>().map_err(|_| CURE)?.to_string().parse(),
        }
    }
}

impl From<PeriodLength> for Value {
    fn from(length: PeriodLength) -> Self {
        match length {
            PeriodLength::Units(..) => length.to_string().into(),
            PeriodLength::Number(number) => number.into(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lengths_are_read_as_people_write_them() {
        for (text, read) in
            [("1y", "1y"), ("3 Months", "3mo"), ("week", "1w"), ("30s", "30s"), ("2.5e3", "2500")]
        {
            let length: PeriodLength = text.parse().unwrap();
            assert_eq!(length.to_string(), read);
            assert_eq!(Value::from(length).try_into(), Ok(length));
        }
        // An `m` could be a month or a minute.
        for text in ["", "1m", "0d", "-1", "0", "inf", "NaN", "1.5d", "99999999999y"] {
            assert!(text.parse::<PeriodLength>().is_err(), "{text}");
        }
    }
}
