//! Times that are spread over columns, open, or written by Gephi.

use super::*;

#[track_caller]
fn assert_times(cases: &[(&str, &str, &str)]) {
    for (headings, cells, time) in cases {
        let read = upload(format!("source,target,{headings}\na,b,{cells}\n")).read();
        assert_eq!(read.records().replace("a-b ", ""), *time, "{headings}: {cells}");
    }
}

#[test]
fn a_time_may_take_several_columns() {
    assert_times(&[
        ("year,month,day", "2019,11,23", "2019-11-23"),
        ("Day,Month,Year,Time", "3,Feb,2019,13:30", "2019-02-03 13:30:00"),
        ("day,time", "2024-01-31,13:30", "2024-01-31 13:30:00"),
        ("year,month", "2019,11", "2019-11-01"),
        ("date,time", "2024-01-31 00:00:00.000,13:30:00.000000", "2024-01-31 13:30:00"),
        ("start_minute,end_minute", "0.5,1.75", "0.5..1.75"),
        ("birthDate", "1961-01-10", "none"),
    ]);
    let staff = "id,hireDate,reportsTo\n1,2001-01-10,\n2,2002-02-11,1\n3,2003-03-12,1\n";
    assert_eq!(upload(staff).read().records(), "none");
}

#[test]
fn weeks_quarters_seasons_and_early_years_are_dates() {
    assert_times(&[
        ("time", "2024013115", "2024-01-31 15:00:00"),
        ("time", "20240131T153000Z", "2024-01-31 15:30:00"),
        ("time", "2024-W05", "2024-01-29"),
        ("time", "2024-W05-3", "2024-01-31"),
        ("time", "2024Q2", "2024-04-01"),
        ("season", "2011-12\na,b,2012-13", "2011-01-01, 2012-01-01"),
        ("time", "2011-11\na,b,2011-12", "2011-11-01, 2011-12-01"),
        ("time", "0800-12-25", "0800-12-25"),
        ("date", "45322.5", "2024-01-31 12:00:00"),
        ("time", "45322", "45322"),
        ("time", "2024/01/31 3:05:11 PM GMT+1", "2024-01-31 14:05:11"),
        ("time", "2024/01/31 3:05:11 PM GMT+5:30", "2024-01-31 09:35:11"),
        ("time", "2024-07-31 15:30 CEST", "2024-07-31 13:30:00"),
        ("year", "800", "0800-01-01"),
    ]);
}

#[test]
fn an_open_end_lasts_and_an_unreadable_one_does_not() {
    let rows = |end: &str| format!("2020-01-01,{end}\na,b,2021-01-01,{end}");
    let [far, present] = ["9999-12-31", "present"].map(rows);
    let lasting = "2020-01-01..2021-01-01, 2021-01-01";
    assert_times(&[("valid_from,valid_to", &far, lasting), ("start,end", &present, lasting)]);
    let read = upload("source,target,start,end\na,b,1,soon\nb,c,2,5\nc,d,3,9\n").read();
    assert_eq!(read.noting("1 link as moments").records(), "a-b 1, b-c 2..5, c-d 3..9");
}

#[test]
fn gephi_s_table_lists_moments_or_spans() {
    assert_times(&[
        ("timeset,Weight", r#""<[1.0, 4.0]>","<[1.0, 3.0]; [4.0, 0.0]>""#, "1 x3, 4 x3"),
        ("timeset", r#""<[1.0, 4.0]; [6.0, 7.0]>""#, "1..4, 6..7"),
    ]);
}

fn gexf(graph: &str, edge: &str, inside: &str) -> Imported {
    let edge = format!("<edge source='a' target='b' {edge}>{inside}</edge>");
    upload(format!("<gexf><graph {graph}><edges>{edge}</edges></graph></gexf>")).read()
}

#[test]
fn gexf_has_zones_open_bounds_and_weights_that_change() {
    let zoned =
        |time| gexf("timezone='Europe/Berlin'", &format!("timestamp='{time}'"), "").records();
    assert_eq!(zoned("2023-07-10T06:00:00"), "a-b 2023-07-10 04:00:00");
    assert_eq!(zoned("2023-01-10T06:00:00"), "a-b 2023-01-10 05:00:00");
    assert_eq!(zoned("2023-01-10T06:00:00Z"), "a-b 2023-01-10 06:00:00");
    assert_eq!(gexf("timeformat='integer'", "start='1' endopen='5'", "").records(), "a-b 1..4");
    let values = "<attvalues><attvalue for='weight' value='9' start='1' end='2'/>\
        <attvalue for='weight' value='0' start='3' end='4'/></attvalues>";
    let read = gexf("", "weight='1'", values);
    assert_eq!([read.links(), read.records()], ["a-b:9", "a-b 1..2 x9"]);
}
