//! Dates, with or without a time of day.

use chrono::{DateTime, Month, NaiveDate, NaiveTime};

use crate::choices::DateOrder;

/// Hours ahead of UTC. A name that ends in another comes before it.
const ZONES: [(&str, i16); 19] = [
    ("UTC", 0),
    ("GMT", 0),
    ("BST", 1),
    ("WEST", 1),
    ("CET", 1),
    ("CEST", 2),
    ("EET", 2),
    ("EEST", 3),
    ("JST", 9),
    ("AEST", 10),
    ("AEDT", 11),
    ("EDT", -4),
    ("EST", -5),
    ("CDT", -5),
    ("CST", -6),
    ("MDT", -6),
    ("MST", -7),
    ("PDT", -7),
    ("PST", -8),
];

impl DateOrder {
    /// The order of a column's dates, and a date that would read otherwise if that is a guess.
    pub fn of_column<'a>(
        values: impl Iterator<Item = &'a str>,
        day_first_likely: bool,
    ) -> (Self, Option<&'a str>) {
        let mut doubtful = None;
        for value in values {
            match [Self::DayFirst, Self::MonthFirst].map(|order| parse_date(value, order)) {
                [Some(_), None] => return (Self::DayFirst, None),
                [None, Some(_)] => return (Self::MonthFirst, None),
                [one, other] if one != other => doubtful = doubtful.or(Some(value)),
                _ => {}
            }
        }
        let american = !day_first_likely && doubtful.is_some_and(|value| value.contains('/'));
        (if american { Self::MonthFirst } else { Self::DayFirst }, doubtful)
    }

    pub fn doubt_note(self, column: &str, example: &str) -> String {
        let (first, other) =
            if self == Self::DayFirst { ("day", "month") } else { ("month", "day") };
        format!(
            "In {column}, read {example} with the {first} first. If that is wrong, set \
            `date_order={other}_first`."
        )
    }
}

pub fn is_date(text: &str) -> bool {
    [DateOrder::DayFirst, DateOrder::MonthFirst]
        .iter()
        .any(|&order| parse_date(text, order).is_some())
}

/// Seconds since 1970. A time with no zone is taken as UTC.
pub fn parse_date(text: &str, order: DateOrder) -> Option<f64> {
    if !(6..=64).contains(&text.len()) {
        return None;
    }
    parse_day_and_clock(text, order).or_else(|| {
        // As mail and Twitter write them.
        let moment = DateTime::parse_from_rfc2822(text)
            .or_else(|_| DateTime::parse_from_str(text, "%a %b %d %T %z %Y"));
        Some(moment.ok()?.timestamp() as f64)
    })
}

fn parse_day_and_clock(text: &str, order: DateOrder) -> Option<f64> {
    let (day, seconds) = match text.find(':') {
        Some(colon) => {
            let (day, _) = text[..colon].rsplit_once([' ', 'T'])?;
            (day, parse_clock(&text[day.len() + 1..])?)
        }
        None => (text, 0),
    };
    let midnight = parse_day(day, order)?.and_time(NaiveTime::MIN).and_utc();
    Some((midnight.timestamp() + seconds) as f64)
}

fn parse_day(text: &str, order: DateOrder) -> Option<NaiveDate> {
    let parts: Vec<&str> =
        text.split(['-', '/', '.', ',', ' ']).filter(|part| !part.is_empty()).collect();
    let is_name = |part: &str| part.starts_with(char::is_alphabetic);
    let (year, month, day) = match parts[..] {
        [year, month] if year.len() == 4 && month.len() == 2 && text.contains('-') => {
            (year, month, "1")
        }
        [year, month, day] if year.len() == 4 && !is_name(year) => (year, month, day),
        [month, day, year] if is_name(month) => (year, month, day),
        [day, month, year] if is_name(month) => (year, month, day),
        // Such as the version 1.2.10.
        [_, _, year] if year.len() == 2 && text.len() < 8 && !text.contains('/') => return None,
        [day, month, year] if order == DateOrder::DayFirst => (year, month, day),
        [month, day, year] => (year, month, day),
        _ => return None,
    };
    let year = match (year.len(), year.parse().ok()?) {
        (4, year @ 1000..3000) => year,
        (2, year @ 0..69) => 2000 + year,
        (2, year) => 1900 + year,
        _ => return None,
    };
    let month =
        month.parse().ok().or_else(|| Some(month.parse::<Month>().ok()?.number_from_month()))?;
    NaiveDate::from_ymd_opt(year, month, day.parse().ok()?)
}

/// Seconds since midnight in UTC.
pub fn parse_clock(text: &str) -> Option<i64> {
    // Java adds the zone's name, as in `+01:00[Europe/Paris]`.
    let text = text.split('[').next()?.trim_end_matches(['Z', ' ']);
    let (clock, zone) = text.split_at(text.find(['+', '-']).unwrap_or(text.len()));
    let (clock, named_hours) = (ZONES.iter())
        .find_map(|(name, hours)| Some((clock.trim_end().strip_suffix(name)?, *hours)))
        .unwrap_or((clock, 0));
    let zone = zone.split(' ').next()?;
    let formats = ["%H:%M:%S%.f", "%H:%M", "%I:%M:%S %p", "%I:%M %p"];
    let time =
        formats.iter().find_map(|form| NaiveTime::parse_from_str(clock.trim(), form).ok())?;
    let offset = match zone.replace(':', "") {
        zone if zone.is_empty() => 100 * named_hours,
        zone if zone.len() <= 3 => 100 * zone.parse::<i16>().ok()?,
        zone => zone.parse().ok()?,
    };
    let offset_minutes = i64::from(offset / 100 * 60 + offset % 100);
    Some((time - NaiveTime::MIN).num_seconds() - 60 * offset_minutes)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::choices::DateOrder::{DayFirst, MonthFirst};

    /// `date -ud 2024-01-31 +%s`
    const DAY: f64 = 1_706_659_200.0;

    #[test]
    fn spellings_of_one_day_agree() {
        let days = [
            "2024-01-31",
            "2024/1/31",
            "31.01.2024",
            "31 Jan 2024",
            "January 31, 2024",
            "31-Jan-24",
        ];
        for text in days {
            assert_eq!(parse_date(text, DayFirst), Some(DAY), "{text}");
        }
        for text in ["2024-01-31T15:30:00+02:00", "2024-01-31 13:30:00.25Z", "1/31/24 1:30 PM"] {
            assert_eq!(parse_date(text, MonthFirst), Some(DAY + 13.5 * 3600.0), "{text}");
        }
        for text in ["1.2.10", "2024-13-01", "555-12-3456", "12:30:00", "2024.12"] {
            assert!(!is_date(text), "{text}");
        }
    }

    #[test]
    fn one_clear_date_decides_the_column() {
        let order = |values: &[&'static str]| DateOrder::of_column(values.iter().copied(), false);
        assert_eq!(order(&["01/02/2024", "13/02/2024"]), (DayFirst, None));
        assert_eq!(order(&["01/02/2024"]), (MonthFirst, Some("01/02/2024")));
        assert_eq!(order(&["01.02.2024"]), (DayFirst, Some("01.02.2024")));
    }
}
