//! Maps with periods, and chains of warm starts.

use std::fmt::Write;

use serde_json::{Value, json};

use crate::app::{TestApp, id_of};

/// Two teams of eight meet in 2020, 2021, 2023 and 2024. From 2023 `p0` is in the other team, and
/// `p9` misses 2021.
fn meetings(years: &[u32]) -> String {
    let mut rows = "source,target,date\n".to_owned();
    for &year in years {
        let team = |node: u32| {
            (node != 9 || year != 2021).then_some(node >= 8 || node == 0 && year >= 2023)
        };
        for (a, b) in (0..16).flat_map(|a| (0..a).map(move |b| (a, b))) {
            if team(a).is_some() && team(a) == team(b) {
                writeln!(rows, "p{a},p{b},{year}-06-{:02}", a + 1).unwrap();
            }
        }
    }
    rows
}

fn upload(app: &TestApp, rows: &str, query: &str) -> String {
    id_of(&app.upload(&[("edges", "meetings.csv", rows.as_bytes())], query).ok())
}

fn by_year() -> (TestApp, String, String) {
    let app = TestApp::start();
    let network = upload(&app, &(meetings(&[2020, 2021, 2023, 2024]) + "p1,p2,\n"), "");
    let map = app.fit(&network, json!({"landmarks": 2, "period": "1y"}));
    (app, network, map)
}

fn path_of(app: &TestApp, map: &str, node: &str) -> Value {
    app.get(&format!("/maps/{map}/history?id={node}")).ok()["items"][0]["landmarks"].take()
}

#[test]
fn a_map_has_periods_a_history_and_changes_that_outlast_a_restart() {
    let (mut app, _, id) = by_year();
    let get = |app: &TestApp, rest: &str| app.get(&format!("/maps/{id}{rest}")).ok();
    let map = get(&app, "");
    assert_eq!(
        (&map["history"]["periods"], &map["fit"]["params"]["period"]),
        (&json!(5), &json!("1y"))
    );
    let notes = map["fit"]["notes"].to_string();
    assert!(
        notes.contains("have no time") && notes.contains("1 of the 5 periods: 2022"),
        "{notes}"
    );

    let [a, b] = ["p1", "p8"].map(|node| path_of(&app, &id, node)[0].take());
    assert_ne!(a, b);
    assert_eq!(path_of(&app, &id, "p0"), json!([a, a, null, b, b]));
    assert_eq!(path_of(&app, &id, "p9"), json!([b, null, null, b, b]));
    let changes = get(&app, "/changes");
    let change = &changes["items"][0];
    assert_eq!(changes["total"], 1);
    assert_eq!(
        ["id", "period", "from", "to"].map(|name| &change[name]),
        [&json!("p0"), &json!(3), &a, &b]
    );
    assert!(
        change["explanation"]
            .as_str()
            .unwrap()
            .starts_with("In 2023–2024, 8 of its 8 neighbours were in")
    );
    for (filter, total) in
        [("period=3", 1), ("period=4", 0), ("id=p1", 0), ("id=nobody", 0), ("landmark=0", 1)]
    {
        assert_eq!(get(&app, &format!("/changes?{filter}"))["total"], total, "{filter}");
    }

    let period = get(&app, "/periods?offset=3&limit=1")["items"][0].take();
    assert_eq!(
        [&period["start"], &period["end"]],
        ["2023-01-01T00:00:00Z", "2024-01-01T00:00:00Z"]
    );
    assert_eq!(period["sizes"][b.as_u64().unwrap() as usize], 9);
    assert_eq!(period["links"], 21 + 36);
    assert!(period["flows"].as_array().unwrap().contains(&json!({"from": a, "to": b, "nodes": 1})));

    let answers = |app: &TestApp| ["/periods", "/history", "/changes"].map(|rest| get(app, rest));
    let before = answers(&app);
    app.restart();
    assert_eq!(answers(&app), before);
}

#[test]
fn a_history_is_exported_with_its_names_as_text() {
    let (app, _, id) = by_year();
    app.patch(&format!("/maps/{id}/landmarks/0"), json!({"name": "=<b>&"})).ok();
    let export = |query: &str| app.get(&format!("/maps/{id}/export?{query}"));
    let table = export("format=csv&content=history").text();
    assert_eq!(table.lines().count(), 1 + 4 * 16 - 1);
    assert!(table.contains(",0,'=<b>&,") && table.matches("In 2023–2024").count() == 1, "{table}");
    let figure = export("format=svg&content=history").text();
    assert!(
        figure.contains("2023: 1 node moves from")
            && figure.contains("=&lt;b&gt;&amp;")
            && !figure.contains("<b>")
    );
    let report = export("format=html").text();
    assert!(report.contains(&figure) && report.contains("In 2023–2024"));
    assert_eq!(export("format=png&content=history").header("content-type"), "image/png");
    export("format=gexf&content=history").problem(422, "invalid_parameter");
}

#[test]
fn periods_that_cannot_be_had_are_refused_with_a_cure() {
    let (app, network, id) = by_year();
    let timeless = upload(&app, &meetings(&[2020]), "time=none");
    for (request, cure) in [
        (json!({"network": network, "period": "1h"}), "give 1mo"),
        (json!({"network": network, "period": "soon"}), "such as 1y"),
        (json!({"network": network, "period": "1y", "periods": 3}), "the length or the count"),
        (json!({"network": network, "periods": 3, "solver": "paper"}), "leave out `periods`"),
        (json!({"network": timeless, "period": "1y"}), "this network has none"),
    ] {
        let detail = app.post("/maps", request).problem(422, "invalid_parameter");
        assert!(detail.contains(cure), "{detail}");
    }
    app.get(&format!("/maps/{id}/changes?period=5")).problem(422, "invalid_parameter");
    let plain = app.fit(&network, json!({"landmarks": 2}));
    for rest in ["periods", "history", "changes", "export?format=svg&content=history"] {
        assert!(
            app.get(&format!("/maps/{plain}/{rest}"))
                .problem(404, "not_found")
                .contains("`period`")
        );
    }
}

#[test]
fn a_zoom_and_a_warm_start_keep_the_periods_or_say_why_not() {
    let (app, network, id) = by_year();
    let path = path_of(&app, &id, "p0");
    let child = app.zoom(&id, path[0].as_u64().unwrap() as usize);
    assert_eq!(path_of(&app, &child, "p0")[4], path[4]);
    assert_eq!(path_of(&app, &app.fit(&network, json!({"from": id})), "p0"), path);
    let halves = app.fit(&network, json!({"from": id, "periods": 2}));
    assert_eq!(path_of(&app, &halves, "p0"), json!([path[0], path[4]]));

    let timeless = app.fit(&upload(&app, &meetings(&[2024]), "time=none"), json!({"from": id}));
    let map = app.get(&format!("/maps/{timeless}")).ok();
    assert_eq!((&map["history"], &map["moves"]["moved"]), (&Value::Null, &json!(0)));
    assert!(map["fit"]["notes"].to_string().contains("has no times"));
}

#[test]
fn a_warm_start_tells_absences_from_moves() {
    let app = TestApp::start();
    let people: String = (0..16).map(|node| format!("p{node}\n")).collect();
    let year = |year: u32| {
        let (edges, nodes) = (meetings(&[year]), format!("id\n{people}"));
        let parts =
            [("edges", "edges.csv", edges.as_bytes()), ("nodes", "nodes.csv", nodes.as_bytes())];
        id_of(&app.upload(&parts, "").ok())
    };
    let first = app.fit(&year(2020), json!({"landmarks": 2}));
    let second = app.fit(&year(2021), json!({"from": first}));
    let third = app.fit(&year(2023), json!({"from": second}));
    let get = |map: &str, rest: &str| app.get(&format!("/maps/{map}{rest}")).ok();
    assert_eq!(
        get(&second, "")["moves"],
        json!({"matched": 16, "moved": 0, "absent": 1, "arrived": 0})
    );
    assert_eq!(get(&second, "/moves")["total"], 0);
    assert_eq!(get(&second, "/moves?kind=absent")["items"][0]["id"], "p9");
    assert_eq!(get(&second, "/nodes/p9")["landmark"], get(&first, "/nodes/p9")["landmark"]);
    assert_eq!(
        get(&third, "")["moves"],
        json!({"matched": 16, "moved": 1, "absent": 0, "arrived": 0})
    );
    assert_eq!(get(&third, "/moves")["items"][0]["id"], "p0");
}

#[test]
fn a_merge_is_told_once_and_a_picture_can_show_one_period() {
    let (app, mut rows) = (TestApp::start(), "source,target,date\n".to_owned());
    for year in (2000..2025).step_by(5) {
        let team = |node: u32| (node / 10).max(u32::from(year >= 2015));
        for (a, b) in
            (0..30).flat_map(|a| (0..a).map(move |b| (a, b))).filter(|&(a, b)| team(a) == team(b))
        {
            writeln!(rows, "p{a},p{b},{year}-06-01").unwrap();
        }
    }
    let id = app.fit(&upload(&app, &rows, ""), json!({"landmarks": 3, "period": "5y"}));
    let get = |rest: &str| app.get(&format!("/maps/{id}{rest}"));
    let events = get("/events").ok();
    let summary = events["items"][0]["summary"].as_str().unwrap();
    assert!(
        events["total"] == 1
            && summary.starts_with("In 2015–2019, ")
            && summary.contains(" merged into "),
        "{events}"
    );
    let totals = ["", "?event=0", "?all=true"]
        .map(|query| get(&format!("/changes{query}")).ok()["total"].take());
    assert_eq!(totals, [0, 10, 10]);
    assert_eq!(get("/export?format=html").text().matches(" merged into ").count(), 1);

    let picture = |query: &str| get(&format!("/export?format=svg{query}")).text();
    assert!(picture("").contains("those of 2000–2024"));
    assert!(
        picture("&period=0").contains("those of 2000–2004")
            && picture("&period=0").contains("30 nodes, 135 links")
    );
    get("/export?format=svg&period=5").problem(422, "invalid_parameter");
}

#[test]
fn the_figure_of_a_thousand_periods_is_small() {
    let (app, mut rows) = (TestApp::start(), "source,target,time\n".to_owned());
    for (time, team) in (0..1000).flat_map(|time| (0..8).map(move |team| (time, team))) {
        writeln!(rows, "p{},p{},{time}", 3 * team + time % 3, 3 * team + (time + 1) % 3).unwrap();
    }
    let id = app.fit(&upload(&app, &rows, ""), json!({"landmarks": 8, "period": 1}));
    let figure = app.get(&format!("/maps/{id}/export?format=svg&content=history")).text();
    assert!(figure.len() < 500_000 && figure.contains("10 at a time"), "{}", figure.len());
}
