//! Numbers as people write them in several countries.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

use crate::choices::DecimalMark;

impl DecimalMark {
    /// The mark of a column's numbers, and a number that would read otherwise if that is a guess.
    /// `commas_likely` tells whether the file is of a kind that has decimal commas.
    pub fn of_column<'a>(
        values: impl Iterator<Item = &'a str>,
        commas_likely: bool,
    ) -> (Self, Option<&'a str>) {
        let mut doubtful = None;
        for value in values.filter(|value| value.contains(['.', ','])) {
            let [point, comma] = [Self::Point, Self::Comma].map(|mark| parse_number(value, mark));
            if point != comma {
                doubtful.get_or_insert(value);
            } else if point.is_some() {
                let last_is_comma = value.rfind(',') > value.rfind('.');
                let repeats = value.matches(if last_is_comma { ',' } else { '.' }).count() > 1;
                return (if last_is_comma != repeats { Self::Comma } else { Self::Point }, None);
            }
        }
        match doubtful {
            Some(value) if value.contains(',') && commas_likely => (Self::Comma, doubtful),
            Some(value) if value.contains(',') || commas_likely => (Self::Point, doubtful),
            _ => (Self::Point, None),
        }
    }

    pub fn doubt_note(self, column: &str, example: &str) -> String {
        let number = parse_number(example, self).unwrap_or_default();
        let other = if self == Self::Point { "comma" } else { "point" };
        format!("In {column}, read {example} as {number}. If that is wrong, set `decimal={other}`.")
    }
}

pub fn is_number(text: &str) -> bool {
    parse_number(text, DecimalMark::Point).is_some()
}

/// Whether it is a whole number that has too many digits to be held exactly.
pub fn is_rounded(text: &str) -> bool {
    text.len() > 15 && text.parse::<i128>().is_ok_and(|whole| whole as f64 as i128 != whole)
}

/// Always finite.
#[inline]
pub fn parse_number(text: &str, mark: DecimalMark) -> Option<f64> {
    let plain = if mark == DecimalMark::Point { text.parse().ok() } else { None };
    // Adding 0 turns -0 into 0.
    plain.or_else(|| parse_formatted(text, mark)).filter(|n: &f64| n.is_finite()).map(|n| n + 0.0)
}

/// With thousands marks, a currency or percent sign, or an accountant's minus.
fn parse_formatted(text: &str, mark: DecimalMark) -> Option<f64> {
    let text: Cow<str> = match text {
        _ if text.len() > 64 => return None,
        _ if text.is_ascii() => text.into(),
        _ => text.nfkc().map(|c| if matches!(c, '−' | '–') { '-' } else { c }).collect(),
    };
    let bare = |text| str::trim_matches(text, ['$', '€', '£', '¥', '%', ' ']);
    let text = bare(&text);
    let negated = (text.strip_prefix('-').or_else(|| text.strip_suffix('-')))
        .or_else(|| text.strip_prefix('(')?.strip_suffix(')'));
    let unsigned = bare(negated.or_else(|| text.strip_prefix('+')).unwrap_or(text));
    if !unsigned.starts_with(|first: char| first.is_ascii_digit() || ".,".contains(first)) {
        return None;
    }
    let (whole, fraction) = split_at_decimal_mark(unsigned, mark);
    let number: f64 = match fraction {
        Some(fraction) => format!("{}.{fraction}", ungroup(whole)?).parse().ok()?,
        None => ungroup(whole)?.parse().ok()?,
    };
    Some(if negated.is_some() { -number } else { number })
}

fn split_at_decimal_mark(text: &str, mark: DecimalMark) -> (&str, Option<&str>) {
    let Some(last) = text.rfind(['.', ',']) else { return (text, None) };
    let (whole, symbol, fraction) = (&text[..last], &text[last..=last], &text[last + 1..]);
    let reads_both_ways = whole.len() <= 3 && ungroup(text).is_some();
    let groups_thousands = whole.contains(symbol)
        || (reads_both_ways && (symbol == ",") != (mark == DecimalMark::Comma));
    if groups_thousands { (text, None) } else { (whole, Some(fraction)) }
}

/// Removes the marks between thousands, if they stand where such marks do.
fn ungroup(whole: &str) -> Option<Cow<'_, str>> {
    let Some(symbol) = whole.chars().find(|symbol| ",. '’".contains(*symbol)) else {
        return Some(whole.into());
    };
    let mut groups = whole.split(symbol);
    let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let first = groups.next()?;
    let sound = (1..=3).contains(&first.len()) && !first.starts_with('0') && digits(first);
    (sound && groups.all(|group| group.len() == 3 && digits(group)))
        .then(|| whole.replace(symbol, "").into())
}

#[cfg(test)]
mod tests {
    use super::DecimalMark::{Comma, Point};
    use super::*;

    #[test]
    fn most_numbers_read_alike_under_either_mark() {
        let numbers = [
            ("1,5", 1.5),
            ("0,125", 0.125),
            ("1.234,5", 1234.5),
            ("1,234.5", 1234.5),
            ("1\u{A0}234,5", 1234.5),
            ("1'234'567", 1_234_567.0),
            ("1.234.567", 1_234_567.0),
            ("1,5E+03", 1500.0),
            ("−２.５", -2.5),
            ("(3.5)", -3.5),
            ("3.5-", -3.5),
            ("-$12", -12.0),
            ("12 %", 12.0),
        ];
        for (text, number) in numbers {
            assert_eq!([Point, Comma].map(|mark| parse_number(text, mark)), [Some(number); 2]);
        }
        for text in ["", "-", "1,2,3", "10.0.0.1", "inf", "NaN", "1e999", "12 34", "--1", "1-2"] {
            assert_eq!([Point, Comma].map(|mark| parse_number(text, mark)), [None; 2], "{text}");
        }
    }

    #[test]
    fn a_column_decides_the_rest() {
        let mark = |values: &[&'static str], likely| {
            DecimalMark::of_column(values.iter().copied(), likely)
        };
        assert_eq!(mark(&["1.234", "2,5"], false), (Comma, None));
        assert_eq!(mark(&["1,234", "1,234,567"], true), (Point, None));
        assert_eq!(mark(&["1,234", "7"], true), (Comma, Some("1,234")));
        assert_eq!(mark(&["1,234", "7"], false), (Point, Some("1,234")));
        assert_eq!(mark(&["1.234"], false), (Point, None));
        assert_eq!(parse_number("1.234", Comma), Some(1234.0));
    }
}
