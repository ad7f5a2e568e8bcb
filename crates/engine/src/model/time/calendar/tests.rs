use chrono::DateTime;

use super::*;
use crate::model::FitParams;

fn date(text: &str) -> f64 {
    let full = format!("{text}{}Z", &"0000-00-00T00:00:00"[text.len()..]);
    DateTime::parse_from_rfc3339(&full).unwrap().timestamp() as f64
}

/// One link a spell, cut by a length, or by a count written `#6`.
fn cut(unit: NumberUnit, spells: &[(f64, f64)], by: &str) -> Result<Cut, InvalidParam> {
    let links: Vec<_> = spells.iter().map(|&(start, end)| (0, 1, start, end)).collect();
    let params = match by.strip_prefix('#') {
        Some(count) => FitParams { periods: count.parse().ok(), ..FitParams::default() },
        None => FitParams { period: by.parse().ok(), ..FitParams::default() },
    };
    params.cut(&Network::from_spells(2, false, unit, &links)).map(Option::unwrap)
}

fn cut_numbers(times: &[f64], by: &str) -> Result<Cut, InvalidParam> {
    cut(NumberUnit::Plain, &times.iter().map(|&time| (time, time)).collect::<Vec<_>>(), by)
}

fn cut_dates(dates: [&str; 2], by: &str) -> Result<Cut, InvalidParam> {
    cut(NumberUnit::Date, &dates.map(|text| (date(text), date(text))), by)
}

#[test]
fn dates_follow_the_calendar() {
    for (dates, by, labels) in [
        (["2019-12-31T23:59:59", "2021-01-01"], "1y", "2019|2020|2021"),
        (["1968-06-01", "1985-01-01"], "10y", "1960–1969|1970–1979|1980–1989"),
        (["2020-02-29", "2020-07-01"], "3mo", "2020 Q1|2020 Q2|2020 Q3"),
        (["2020-02-29", "2020-07-01"], "6mo", "2020 H1|2020 H2"),
        (["2020-12-29", "2021-01-01"], "1mo", "2020-12|2021-01"),
        (["2020-02-29", "2020-03-01"], "2mo", "2020-01 to 2020-02|2020-03 to 2020-04"),
        (["2019-01-01", "2021-01-01"], "1", "2019|2020|2021"),
        (["2019-01-01", "2022-01-01"], "#2", "2019–2020|2021–2022"),
        // A Sunday, and the Monday after it.
        (["2024-03-03", "2024-03-04"], "1w", "2024-02-26 to 2024-03-03|2024-03-04 to 2024-03-10"),
        (
            ["2024-02-28T18", "2024-03-01"],
            "2d",
            "2024-02-28 to 2024-02-29|2024-03-01 to 2024-03-02",
        ),
        (
            ["2024-05-01T23:10", "2024-05-02T00:05"],
            "1h",
            "2024-05-01 23:00–24:00|2024-05-02 00:00–01:00",
        ),
        (["2024-05-01", "2024-05-03"], "#3", "2024-05-01|2024-05-02|2024-05-03"),
    ] {
        assert_eq!(cut_dates(dates, by).unwrap().calendar.labels.join("|"), labels);
    }
}

#[test]
fn numbers_are_cut_in_their_own_unit() {
    for (times, by, edges) in [
        ([-1.0, 10.0], "10", vec![-10.0, 0.0, 10.0, 20.0]),
        ([0.3, 0.4], "0.1", vec![0.3, 0.4, 0.5]),
        ([2019.0, 2021.0], "1y", vec![2019.0, 2020.0, 2021.0, 2022.0]),
        ([2019.0, 2021.0], "#3", vec![2019.0, 2020.0, 2021.0, 2022.0]),
        ([0.5, 1.5], "#2", vec![0.5, 1.0, 1.5]),
    ] {
        assert_eq!(cut_numbers(&times, by).unwrap().calendar.edges, edges);
    }
    let days = cut_numbers(&[28_820.0, 90_000.0], "1d").unwrap();
    assert_eq!(days.calendar.labels, ["day 0", "day 1"]);
    assert!(days.notes[0].contains("taken as seconds"));
    assert_eq!(days.calendar.name(0..2), "days 0–1");
    assert_eq!(cut_numbers(&[-1.0, 9.0], "10").unwrap().calendar.labels, ["-10 to -1", "0–9"]);
}

#[test]
fn a_calendar_grows_at_both_ends_and_keeps_its_periods() {
    let grown = |dates, by, more: [&str; 2]| {
        let calendar = cut_dates(dates, by).unwrap().calendar;
        calendar.covering(Some(more.map(date))).map(|calendar| calendar.labels.join("|"))
    };
    let (years, days) = (["2019-01-01", "2022-01-01"], ["2024-05-02", "2024-05-03"]);
    assert_eq!(
        grown(years, "#2", ["2018-06-01", "2023-01-01"]).unwrap(),
        "2017–2018|2019–2020|2021–2022|2023–2024"
    );
    assert_eq!(grown(days, "3mo", ["2024-05-09", "2024-07-01"]).unwrap(), "2024 Q2|2024 Q3");
    assert_eq!(
        grown(days, "2d", ["2024-05-01", "2024-05-01"]).unwrap(),
        "2024-04-30 to 2024-05-01|2024-05-02 to 2024-05-03"
    );
    assert!(
        grown(days, "1d", ["2024-05-01", "2204-05-01"])
            .unwrap_err()
            .0
            .contains("correct their times")
    );
}

#[test]
fn a_link_counts_in_every_period_that_it_lasts() {
    let spells = [(1.0, 3.0), (1.5, 2.0), (4.0, 5.0), (5.0, 5.0)];
    let cut = cut(NumberUnit::Plain, &spells, "1").unwrap();
    assert_eq!((cut.calendar.len(), cut.links, cut.notes.len()), (5, 3 + 2 + 2 + 1, 0));
}

#[test]
fn gaps_and_links_with_no_time_get_a_note() {
    let notes = cut_numbers(&[1.0, f64::NAN, 4.0], "1").unwrap().notes;
    assert!(notes[0].starts_with("1 of the 3 links have no time"), "{notes:?}");
    assert!(notes[1].starts_with("No link falls in 2 of the 4 periods: 2, 3."), "{notes:?}");
    assert!(cut_numbers(&[1.0, 2.0], "5").unwrap().notes[0].contains("one period"));
}

#[test]
fn what_cannot_be_cut_is_refused_with_a_cure() {
    assert_eq!(cut_numbers(&[1.0, 1000.0], "1").unwrap().calendar.len(), MAX_PERIODS);
    for (outcome, cure) in [
        (cut_numbers(&[1.0, 1001.0], "1"), "about 1001 periods, where the most is 1000; give 100,"),
        (
            cut_dates(["2010-01-01", "2024-12-31"], "1d"),
            "about 5479 periods, where the most is 1000; give 1y,",
        ),
        (cut_dates(["2010-01-01", "2024-12-31"], "4000000000y"), "give a shorter one"),
        (cut_numbers(&[1e300, 1e300], "1e-300"), "give a shorter one"),
        (cut_numbers(&[-1e308, 1e308], "#2"), "smaller `periods`"),
        (cut_numbers(&[1.0, 3.0], "#4"), "smaller `periods`"),
        (cut_numbers(&[28_820.0, 90_000.0], "1mo"), "in their own unit"),
        (cut_numbers(&[f64::NAN], "1"), "this network has none"),
    ] {
        let message = outcome.err().unwrap().0;
        assert!(message.contains(cure), "{message}");
    }
}
