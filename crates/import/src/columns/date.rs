//! Dates, with or without a time of day.

use chrono::{DateTime, Datelike, NaiveDate, NaiveDateTime, NaiveTime};

use crate::choices::DateOrder;

/// chrono knows only those of North America.
const ZONES: &str = "WET+0 BST+1 WEST+1 CET+1 CEST+2 EET+2 EEST+3 JST+9 AEST+10 AEDT+11";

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
        let [first, other] =
            if self == Self::DayFirst { ["day", "month"] } else { ["month", "day"] };
        let cure = format!("If that is wrong, set `date_order={other}_first`");
        format!("In {column}, read {example} with the {first} first. {cure}.")
    }
}

pub fn is_date(text: &str) -> bool {
    parse_date(text, DateOrder::DayFirst)
        .or_else(|| parse_date(text, DateOrder::MonthFirst))
        .is_some()
}

/// Seconds since 1970. A time with no zone is taken as UTC.
pub fn parse_date(text: &str, order: DateOrder) -> Option<f64> {
    if !(6..=64).contains(&text.len()) {
        return None;
    }
    parse_day_and_clock(text, order).or_else(|| {
        // As mail and Twitter write them, and ISO's basic form.
        let moment = DateTime::parse_from_rfc2822(text)
            .or_else(|_| DateTime::parse_from_str(text, "%a %b %d %T %z %Y"))
            .or_else(|_| DateTime::parse_from_str(text, "%Y%m%dT%H%M%S%#z"))
            .map(|moment| moment.naive_utc())
            .or_else(|_| NaiveDateTime::parse_from_str(text, "%Y%m%dT%H%M%S"));
        Some(moment.ok()?.and_utc().timestamp() as f64)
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
    let midnight = parse_day(day, order == DateOrder::DayFirst)?.and_time(NaiveTime::MIN).and_utc();
    Some((midnight.timestamp() + seconds) as f64)
}

fn parse_day(text: &str, is_day_first: bool) -> Option<NaiveDate> {
    let parts: Vec<&str> =
        text.split(['-', '/', '.', ',', ' ']).filter(|part| !part.is_empty()).collect();
    let (first, last) = (*parts.first()?, *parts.last()?);
    let digits = first.bytes().take_while(u8::is_ascii_digit).count();
    // A month, a week or a quarter stands for its first day.
    let (forms, rest) = match (digits, parts.len(), last.len()) {
        (4, 1 | 2, _) if text.contains('Q') => {
            let joined = parts.concat();
            let (year, quarter) = joined.split_once('Q')?;
            let month = 3 * quarter.parse::<u32>().ok().filter(|it| (1..5).contains(it))? - 2;
            return NaiveDate::from_ymd_opt(year.parse().ok()?, month, 1);
        }
        (4, 2, 2 | 3) if text.contains('-') => ("%Y-%m-%d %G-W%V-%u", "-1"),
        (4, 1, 7) => ("%GW%V-%u", "-1"),
        (4, 3, _) => ("%Y-%m-%d %Y-%B-%d %G-W%V-%u", ""),
        (3, 3, 2) if text.len() == 9 && text.contains('-') => ("%Y-%m-%d", ""),
        // Such as the version 1.2.10.
        (_, 3, 2) if text.len() < 8 && !text.contains('/') => return None,
        (0..=2, 3, 2) if is_day_first => ("%d-%m-%y %d-%B-%y %B-%d-%y", ""),
        (0..=2, 3, 2) => ("%m-%d-%y %d-%B-%y %B-%d-%y", ""),
        (0..=2, 3, 4) if is_day_first => ("%d-%m-%Y %d-%B-%Y %B-%d-%Y", ""),
        (0..=2, 3, 4) => ("%m-%d-%Y %d-%B-%Y %B-%d-%Y", ""),
        _ => return None,
    };
    let text = parts.join("-") + rest;
    let day = forms.split(' ').find_map(|form| NaiveDate::parse_from_str(&text, form).ok())?;
    // Databases write the year 1 or 9999 for a time that is open.
    (100..3000).contains(&day.year()).then_some(day)
}

/// The first year of a season such as `2011-12` or `2011/2012`.
pub fn season(text: &str) -> Option<f64> {
    let (first, second) = text.split_once(['-', '/', '–']).filter(|it| it.0.len() == 4)?;
    let next = (first.parse::<u32>().ok()? + 1).to_string();
    (matches!(second.len(), 2 | 4) && next.ends_with(second)).then(|| first.parse().ok())?
}

/// Beside `2011-11`, `2011-12` is a month.
pub fn are_seasons<'a>(mut values: impl Iterator<Item = &'a str>) -> bool {
    values.all(|text| season(text).is_some())
}

/// Seconds since midnight in UTC.
pub fn parse_clock(text: &str) -> Option<i64> {
    // Java adds the zone's name, as in `+01:00[Europe/Paris]`.
    let text = text.split('[').next()?.trim();
    let forms = ["%I:%M:%S %p", "%I:%M %p", "%H:%M:%S%.f", "%H:%M"];
    let (time, zone) = forms.iter().find_map(|it| NaiveTime::parse_and_remainder(text, it).ok())?;
    let zone = zone.trim_start().trim_start_matches("UTC").trim_start_matches("GMT");
    let offset_of = |name: &'static str| name.strip_prefix(zone).filter(|it| it.starts_with('+'));
    let mut zone = ZONES.split(' ').find_map(offset_of).unwrap_or(zone).to_owned();
    // Google Forms writes `GMT+1`, and chrono needs two digits.
    if let [b'+' | b'-', _] | [b'+' | b'-', _, b':', ..] = zone.as_bytes() {
        zone.insert(1, '0');
    }
    let offset = match zone.as_str() {
        "" | "Z" => 0,
        // chrono knows zones by name, such as `EST`, only in a mail header's date.
        _ => DateTime::parse_and_remainder(&format!("2000-1-1 0:0 {zone}"), "%F %R %#z")
            .map(|read| read.0)
            .or_else(|_| DateTime::parse_from_rfc2822(&format!("1 Jan 2000 00:00 {zone}")))
            .ok()?
            .offset()
            .local_minus_utc(),
    };
    Some((time - NaiveTime::MIN).num_seconds() - i64::from(offset))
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
