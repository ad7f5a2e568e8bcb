//! Missing links, surprising links and bridges: the job, its routes and its files.

use std::fs;

use serde_json::{Value, json};

use crate::app::{TestApp, id_of, netland};

/// Two groups of 16 that lack a few links each, one link between them, and a node that is in both.
fn two_groups() -> String {
    let pairs = (0..32).flat_map(|a| (0..a).map(move |b| (a, b)));
    let within = pairs.filter(|(a, b)| a / 16 == b / 16 && (a * a + 3 * b) % 7 != 0);
    let rows = within.map(|(a, b)| format!("n{a},n{b}\n"));
    let spans = (8..24).map(|other| format!("=both,n{other}\n"));
    format!("source,target\nn1,n30\n{}", rows.chain(spans).collect::<String>())
}

fn fitted(app: &TestApp) -> String {
    let network = app.request("POST", "/networks?directed=false").body(two_groups()).send().ok();
    format!("/maps/{}", app.fit(&id_of(&network), json!({"landmarks": 2})))
}

fn learn(app: &TestApp, map: &str) {
    app.finish(&app.request("POST", &format!("{map}/links")).send().ok());
}

fn ends(link: &Value) -> [&str; 2] {
    let mut ends = ["source", "target"].map(|end| link[end].as_str().unwrap());
    ends.sort_unstable();
    ends
}

#[test]
fn the_lists_agree_with_each_other_and_outlast_a_restart() {
    let mut app = TestApp::start();
    let map = fitted(&app);
    app.get(&format!("{map}/links/missing")).problem(404, "not_found");
    assert_eq!(app.get(&format!("{map}/bridges")).ok()["items"][0]["id"], "=both");
    assert_eq!(app.get(&format!("{map}/neighbors?id=%3Dboth")).ok()["total"], 16);
    learn(&app, &map);
    assert_eq!(app.get(&map).ok()["has_links"], true);

    let list = |path: &str| app.get(&format!("{map}/links/{path}")).ok()["items"].take();
    let (missing, stray) = (list("missing?id=n7")[0].take(), list("surprising")[0].take());
    assert_eq!((&missing["source"], &missing["linked"]), (&json!("n7"), &json!(false)));
    assert_eq!(missing["source_landmark"], missing["target_landmark"]);
    assert_eq!(list("missing?id=n7&offset=1&limit=1")[0], list("missing?id=n7")[1]);
    assert_eq!(ends(&stray), ["n1", "n30"]);
    for filter in ["id=n30", "source=0&target=1", "source=1&target=0"] {
        assert_eq!(list(&format!("surprising?{filter}"))[0], stray);
    }
    assert!(!list("surprising?source=0&target=0").as_array().unwrap().contains(&stray));
    let pairs =
        [&missing, &stray].map(|link| json!({"source": link["source"], "target": link["target"]}));
    let scored = app.post(&format!("{map}/links/score"), json!({"pairs": pairs})).ok();
    assert_eq!(scored["items"], json!([missing, stray]));
    assert!(app.get(&format!("{map}/links/table?list=bridges")).text().contains("\n'=both,"));

    let paths = ["", "/missing", "/missing?id=n7", "/surprising?id=n1"];
    let answers = |app: &TestApp| paths.map(|path| app.get(&format!("{map}/links{path}")).ok());
    let before = answers(&app);
    learn(&app, &map);
    app.kill();
    app.restart();
    assert_eq!(answers(&app), before);
}

#[test]
fn bad_requests_name_their_cause() {
    let app = TestApp::start();
    let map = fitted(&app);
    learn(&app, &map);
    app.get(&format!("{map}/links/missing?id=nobody")).problem(404, "not_found");
    app.get(&format!("{map}/links/surprising?target=2")).problem(422, "invalid_parameter");
    for (target, cause) in [("nobody", "no node's id"), ("n1", "to itself")] {
        let body = json!({"pairs": [{"source": "n1", "target": target}]});
        assert!(
            app.post(&format!("{map}/links/score"), body)
                .problem(422, "invalid_parameter")
                .contains(cause)
        );
    }
    let tiny = app.request("POST", "/networks").body("source,target\na,b\nb,c\n").send().ok();
    let tiny = app.fit(&id_of(&tiny), json!({"landmarks": 1}));
    let refusal = app.request("POST", &format!("/maps/{tiny}/links")).send();
    assert!(refusal.problem(422, "invalid_parameter").contains("at least 20"));
}

#[test]
fn the_command_writes_the_tables_that_the_server_gives() {
    let (app, folder) = (TestApp::start(), tempfile::tempdir().unwrap());
    let map = fitted(&app);
    learn(&app, &map);
    fs::write(folder.path().join("edges.csv"), two_groups()).unwrap();
    let flags = [
        "map",
        "edges.csv",
        "--directed=false",
        "--landmarks=2",
        "--predict-links",
        "--output=out",
    ];
    let output = netland().current_dir(folder.path()).args(flags).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    let read = |name: &str| fs::read_to_string(folder.path().join("out").join(name)).unwrap();
    for (list, file) in [
        ("missing", "missing-links.csv"),
        ("surprising", "surprising-links.csv"),
        ("bridges", "bridges.csv"),
    ] {
        assert_eq!(read(file), app.get(&format!("{map}/links/table?list={list}")).text());
    }
    let report: Value = serde_json::from_str(&read("links.json")).unwrap();
    assert_eq!(report, app.get(&format!("{map}/links")).ok());
}
