//! The times of links: dates, or numbers that may stand for dates.

use chrono::{Datelike, NaiveDate, NaiveDateTime, NaiveTime};
use netland_network::NumberUnit;
use rayon::prelude::*;

use super::date::{are_seasons, parse_clock, parse_date, season};
use super::infer::YEARS;
use super::name::mentions;
use super::number::{is_number, parse_number};
use crate::choices::{DateOrder, DecimalMark};
use crate::interner::Interner;
use crate::spelling::{among, is_missing};

/// From 1979 to 2065. Smaller numbers are more often seconds since a study began.
const EPOCH_SECONDS: std::ops::Range<f64> = 3e8..3e9;

pub struct Times<'a> {
    /// One for each spelling, and NaN for one that is no time.
    pub times: Vec<f64>,
    pub unit: NumberUnit,
    pub description: &'static str,
    /// Set if some dates do not start with their year.
    pub order: Option<DateOrder>,
    /// A note, if the order of day and month is a guess.
    pub doubt: Option<String>,
    /// A spelling that is neither a time nor a missing value.
    pub stray: Option<&'a str>,
}

/// A way in which a number may stand for a date.
#[derive(Clone, Copy)]
enum Calendar {
    Year,
    /// `202401`, `20240131`, or with hours, minutes and seconds after that.
    Digits,
    /// With so many ticks a second.
    Epoch(f64),
    /// Days since 1900, as a spreadsheet shows a date that has lost its format.
    Serial,
}

const CALENDARS: [(Calendar, &str); 7] = [
    (Calendar::Year, "years"),
    (Calendar::Digits, "dates"),
    (Calendar::Epoch(1.0), "seconds since 1970"),
    (Calendar::Epoch(1e3), "milliseconds since 1970"),
    (Calendar::Epoch(1e6), "microseconds since 1970"),
    (Calendar::Epoch(1e9), "nanoseconds since 1970"),
    (Calendar::Serial, "a spreadsheet's numbers for dates"),
];

impl Calendar {
    fn is_likely(self, number: f64) -> bool {
        match self {
            Self::Year => YEARS.contains(&number),
            Self::Digits => self.seconds(number).is_some(),
            Self::Epoch(ticks) => EPOCH_SECONDS.contains(&(number / ticks)),
            Self::Serial => (20_000.0..60_000.0).contains(&number),
        }
    }

    fn seconds(self, number: f64) -> Option<f64> {
        let midnight = |year: f64, month, day| {
            let day = NaiveDate::from_ymd_opt(year as i32, month, day)?;
            Some(day.and_time(NaiveTime::MIN).and_utc().timestamp() as f64)
        };
        match self {
            Self::Year if (1.0..3000.0).contains(&number) => {
                let (start, end) = (midnight(number, 1, 1)?, midnight(number + 1.0, 1, 1)?);
                Some(start + number.fract() * (end - start))
            }
            Self::Digits if number.fract() == 0.0 => {
                let digits = format!("{number}");
                let rest = "00000101000000".get(digits.len()..).filter(|it| it.len() % 2 == 0)?;
                let digits = Some(digits + rest).filter(|_| rest.len() <= 8)?;
                let moment = NaiveDateTime::parse_from_str(&digits, "%Y%m%d%H%M%S").ok()?;
                YEARS.contains(&moment.year().into()).then(|| moment.and_utc().timestamp() as f64)
            }
            // Logs write 0 for a time that they do not know.
            Self::Epoch(ticks) => Some(number / ticks).filter(|it| *it != 0.0 && it.abs() < 1e10),
            Self::Serial => Some(((number - 25_569.0) * 86_400.0).round())
                .filter(|it| it.abs() < 1e10 && number > 0.0),
            _ => None,
        }
    }
}

/// Whether a number could hardly be anything but ticks since 1970.
pub fn is_epoch(number: f64) -> bool {
    [1.0, 1e3].into_iter().any(|ticks| Calendar::Epoch(ticks).is_likely(number))
}

/// Whether a start or an end says that there is none.
pub fn is_open_end(text: &str) -> bool {
    let is_far = ["0001-01-01", "9999-", "99991231"].iter().any(|it| text.starts_with(it))
        || (matches!(text.get(5..10), Some("/9999" | ".9999")) && !is_number(text));
    let words = "present now current ongoing open inf infinity -infinity";
    is_missing(text) || is_far || among(&text.to_lowercase(), words)
}

/// Reads all the spellings in one way, that which suits most of them.
pub fn read_times<'a>(
    spellings: &'a Interner,
    name: &str,
    order: Option<DateOrder>,
    continental: bool,
) -> Times<'a> {
    let each = |parse: &(dyn Fn(&str, usize) -> Option<f64> + Sync)| -> Vec<f64> {
        let one = |code| parse(spellings.get(code as u32), code).unwrap_or(f64::NAN);
        (0..spellings.len()).into_par_iter().map(one).collect()
    };
    let are_seasons = are_seasons(spellings.iter().filter(|text| !is_open_end(text)));
    let numbers = each(&|text, _| match are_seasons {
        true => season(text),
        false => parse_number(text, DecimalMark::Point).filter(|&it| it != 99_991_231.0),
    });
    let known = || numbers.iter().copied().filter(|number| !number.is_nan());
    let words = spellings.iter().zip(&numbers).filter(|it| it.1.is_nan()).map(|it| it.0);
    // A date that starts with its year reads alike in either order.
    let starts_with_year = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count() == 4;
    let guess = || DateOrder::of_column(words.filter(|it| !starts_with_year(it)), continental);
    let (order, doubtful) = order.map_or_else(guess, |order| (order, None));
    let dates = each(&|text, code| numbers[code].is_nan().then(|| parse_date(text, order))?);
    let date_count = dates.iter().filter(|date| !date.is_nan()).count();

    let total = known().filter(|&number| number != 0.0).count();
    let says_years = mentions(name, "year jahr") && known().all(|it| (100.0..3000.0).contains(&it));
    let calendar = CALENDARS.into_iter().find(|(calendar, _)| {
        let likely = known().filter(|&number| calendar.is_likely(number)).count();
        let is_meant = !matches!(calendar, Calendar::Serial) || mentions(name, "date datum fecha");
        (is_meant && 10 * likely > 9 * total) || (says_years && total > 0)
    });
    let (times, unit, description) = if calendar.is_some() || date_count > total {
        let date = |code: usize| Some(dates[code]).filter(|date| !date.is_nan());
        let times = each(&|_, code| date(code).or_else(|| calendar?.0.seconds(numbers[code])));
        (times, NumberUnit::Date, calendar.filter(|_| date_count == 0).map_or("dates", |it| it.1))
    } else if known().next().is_some() {
        (numbers, NumberUnit::Plain, "numbers")
    } else {
        let clocks = each(&|text, _| parse_clock(text).map(|seconds| seconds as f64));
        (clocks, NumberUnit::Plain, "seconds since midnight")
    };
    let mut unread = spellings.iter().zip(&times).filter(|it| it.1.is_nan()).map(|it| it.0);
    let stray = unread.find(|text| !is_open_end(text));
    let doubt = doubtful.map(|example| order.doubt_note(name, example));
    let mut dated = spellings.iter().zip(&dates).filter(|it| !it.1.is_nan());
    let order = dated.any(|it| !starts_with_year(it.0)).then_some(order);
    Times { times, unit, description, order, doubt, stray }
}
