//! Pins, merges, suspects and questions.

use serde_json::{Value, json};

use crate::app::{TestApp, id_of, netland};
use crate::durability::{fixture, start_on_copy_of};

const TEAMS: [&str; 3] = ["red", "green", "blue"];

/// Three cliques of twelve in a ring. Half of each has its `team` filled in, and `n0`'s is wrong.
fn tables() -> [String; 2] {
    let (mut edges, mut nodes) = (String::from("source,target\n"), String::from("id,team\n"));
    for a in 0..36 {
        edges.extend(
            (a + 1..36)
                .filter(|b| a / 12 == b / 12 || *b == a + 12)
                .map(|b| format!("n{a},n{b}\n")),
        );
        let team = if a == 0 {
            "blue"
        } else if a % 2 == 0 {
            TEAMS[a / 12]
        } else {
            ""
        };
        nodes += &format!("n{a},{team}\n");
    }
    [edges, nodes]
}

fn teams(app: &TestApp) -> String {
    let [edges, nodes] = tables();
    let parts =
        [("edges", "edges.csv", edges.as_bytes()), ("nodes", "nodes.csv", nodes.as_bytes())];
    id_of(&app.upload(&parts, "").ok())
}

fn read(app: &TestApp, map: &str, path: &str) -> Value {
    app.get(&format!("/maps/{map}{path}")).ok()
}

fn each(list: &Value, field: &str) -> Vec<Value> {
    list.as_array().unwrap().iter().map(|item| item[field].clone()).collect()
}

fn merge(app: &TestApp, map: &str, landmarks: Value) -> String {
    let reply = app.post(&format!("/maps/{map}/merge"), json!({"landmarks": landmarks}));
    if reply.status == 202 { app.finish(&reply.json()) } else { id_of(&reply.ok()) }
}

#[test]
fn a_column_names_the_landmarks_and_its_wrong_value_is_suspected_after_a_restart() {
    let mut app = TestApp::start();
    let map = app.fit(&teams(&app), json!({"pin_column": "team"}));
    app.restart();
    let body = read(&app, &map, "");
    assert_eq!(each(&body["landmarks"], "name"), ["blue", "green", "red"]);
    assert_eq!(each(&body["landmarks"], "size"), [13, 12, 11]);
    let accuracy = |landmark: usize, pins: usize, recall: f64, precision: f64| json!({"landmark": landmark, "pins": pins, "recall": recall, "precision": precision});
    let accuracy =
        [accuracy(0, 7, 6.0 / 7.0, 1.0), accuracy(1, 6, 1.0, 1.0), accuracy(2, 5, 1.0, 5.0 / 6.0)];
    assert_eq!(
        body["pins"],
        json!({"count": 18, "suspects": 1, "unmatched": 0, "accuracy": accuracy})
    );
    let compared = read(&app, &map, "/compare?column=team");
    assert!(compared["pinned"] == true && compared["fitted"] == true && compared["nmi"].is_null());

    let suspect = &read(&app, &map, "/suspects")["items"][0];
    assert_eq!(
        [&suspect["id"], &suspect["landmark"], &suspect["likelier"]],
        [&json!("n0"), &json!(0), &json!(2)]
    );
    let sentence = read(&app, &map, "/explanation?id=n0")["sentence"].to_string();
    assert!(sentence.contains("n0 is pinned to “blue”, although it has 11"), "{sentence}");
    assert!(
        app.get(&format!("/maps/{map}/export?format=html"))
            .text()
            .contains("n0 is likelier in “red”")
    );
    let filled = read(&app, &map, "/nodes/n13");
    assert!(filled["pinned"] == false && filled["confidence"].as_f64().unwrap() > 0.7, "{filled}");
    let pinned = each(&read(&app, &map, "/nodes?pinned=true")["items"], "id");
    let asked = each(&read(&app, &map, "/questions")["items"], "id");
    assert!(pinned.len() == 18 && !asked.is_empty() && asked.iter().all(|id| !pinned.contains(id)));

    let csv = app.get(&format!("/maps/{map}/export?format=csv")).text();
    let lines: Vec<&str> = csv.lines().collect();
    assert!(lines[0].ends_with(",confidence,pinned") && lines[1].ends_with(",1,1"), "{csv}");
    app.finish(&app.post(&format!("/maps/{map}/trust"), json!({"runs": 2})).ok());
    let stability = read(&app, &map, "/trust")["stability"].clone();
    assert!(stability.as_array().unwrap().iter().all(|overlap| overlap.as_f64().unwrap() > 0.95));
}

#[test]
fn a_clique_with_no_pins_is_like_none_of_them_after_a_restart() {
    let mut app = TestApp::start();
    let pins: serde_json::Map<_, _> =
        (0..24).step_by(2).map(|node| (format!("n{node}"), json!(TEAMS[node / 12]))).collect();
    let map = app.fit(&teams(&app), json!({"pins": pins, "ignore": ["team"]}));
    app.restart();
    let strangers: Vec<String> = (24..36).map(|node| format!("n{node}")).collect();
    assert_eq!(each(&read(&app, &map, "/unmatched")["items"], "id"), strangers);
    assert!(read(&app, &map, "")["fit"]["notes"].to_string().contains("12 node(s) are like none"));
}

#[test]
fn each_step_joins_the_lineage_and_keeps_names_notes_colours_and_places() {
    let app = TestApp::start();
    let network = teams(&app);
    let root = app.fit(&network, json!({"landmarks": 3, "ignore": ["team"]}));
    assert_eq!(read(&app, &root, "/questions")["total"], 0, "it is sure of every node");
    for (k, name) in ["First", "Second", "Third"].into_iter().enumerate() {
        let label = json!({"name": name, "note": format!("Note {k}")});
        app.patch(&format!("/maps/{root}/landmarks/{k}"), label).ok();
    }
    let stray =
        read(&app, &root, "/nodes?landmark=0")["items"][0]["id"].as_str().unwrap().to_owned();
    let pinned = app.fit(&network, json!({"from": root, "pins": {&stray: "third"}}));
    let added = app.fit(&network, json!({"from": pinned, "pins": {"n35": "Fourth", "n34": 1}}));
    let merged = merge(&app, &pinned, json!([1, 0]));
    assert_eq!(merge(&app, &pinned, json!([0, 1])), merged);

    let [before, after, with_new, joined] =
        [&root, &pinned, &added, &merged].map(|map| read(&app, map, ""));
    for field in ["name", "note", "color", "position"] {
        let was = each(&before["landmarks"], field);
        assert_eq!(each(&after["landmarks"], field), was);
        assert_eq!(each(&with_new["landmarks"], field)[..3], was);
        assert_eq!(joined["landmarks"][1][field], was[2]);
    }
    assert_eq!(each(&read(&app, &pinned, "/moves")["items"], "id"), [stray.as_str()]);
    assert_eq!(
        (&with_new["landmarks"][3]["name"], &with_new["pins"]["count"]),
        (&json!("Fourth"), &json!(3))
    );
    assert_eq!(joined["landmarks"][0]["name"], "First + Second");
    assert_eq!(joined["landmarks"][0]["note"], "Note 0\n\nNote 1");
    let summary = "Merged “First” and “Second”";
    assert_eq!(
        joined["step"],
        json!({"map": pinned, "kind": "merge", "merged": [0, 1], "summary": summary})
    );
    assert_eq!(after["step"]["summary"], format!("Moved {stray} to “Third”"));
    assert_eq!(each(&read(&app, &merged, "/moves")["items"], "from_name"), ["Second"; 12]);
    let node = read(&app, &merged, &format!("/nodes/{stray}"));
    assert_eq!((&node["pinned"], &node["landmark"]), (&json!(true), &json!(1)));

    let lineage = read(&app, &merged, "/lineage")["items"].clone();
    assert_eq!(each(&lineage, "id")[..2], [root.as_str(), &pinned]);
    assert_eq!(each(&lineage, "depth"), [0, 1, 2, 2]);
    app.patch(&format!("/maps/{root}/landmarks/2"), json!({"name": "Renamed"})).ok();
    assert_eq!(read(&app, &merged, "")["landmarks"][1]["name"], "Renamed");
    app.patch(&format!("/maps/{pinned}/landmarks/0"), json!({"name": "Called so later"})).ok();
    assert_eq!(each(&read(&app, &pinned, "/moves")["items"], "from_name"), ["First"]);
    assert_eq!(app.delete(&format!("/maps/{pinned}")).header("netland-deleted-maps"), "3");
    assert_eq!(read(&app, &root, "/lineage")["total"], 1);
}

#[test]
fn pins_carry_over_to_another_network_and_can_be_released() {
    let app = TestApp::start();
    let pins = json!({"n0": "a", "n1": "b", "n2": "a", "n3": "a", "n13": "b", "n14": "b"});
    let first = app.fit(&teams(&app), json!({"pins": pins, "ignore": ["team"]}));
    let network = teams(&app);
    let next = app.fit(&network, json!({"from": first}));
    let body = read(&app, &next, "");
    assert!(body["step"].is_null() && body["pins"]["count"] == 6);
    assert_eq!(read(&app, &next, "/nodes/n1")["landmark"], 1);
    let released = app.fit(&network, json!({"from": next, "pins": {"n1": null}}));
    assert_eq!(read(&app, &released, "/nodes/n1")["landmark"], 0);
}

#[test]
fn what_cannot_be_pinned_or_merged_is_refused_with_its_cause() {
    let app = TestApp::start();
    let network = teams(&app);
    for (mut body, cause) in [
        (json!({"pins": {"n1": "a", "nobody": "b"}}), "\"nobody\""),
        (json!({"pins": {"n1": "a", "n2": "b", "n3": "c"}, "landmarks": 2}), "3 names"),
        (json!({"pins": {"n1": " "}}), "1 to 200"),
        (json!({"pins": {"n1": 0}}), "`from`"),
        (json!({"pins": {"n1": true}}), "a landmark's name"),
        (json!({"pins": {"n1": null}}), "No node is pinned"),
        (json!({"pins": {"n1": "a"}, "solver": "paper"}), "`solver`"),
        (json!({"pin_column": "squad"}), "\"team\""),
    ] {
        body["network"] = json!(network);
        let detail = app.post("/maps", body).problem(422, "invalid_parameter");
        assert!(detail.contains(cause), "{detail}");
    }
    let twice = "%7B%22n1%22:%22a%22,%22n1%22:%22b%22%7D";
    let in_query = app.post(&format!("/maps?pins={twice}"), json!({"network": network}));
    let body =
        format!(r#"{{"network": "{network}", "pins": {{"n1": "a", "n2": "b", "n1": "b"}}}}"#);
    for refused in [in_query, app.request("POST", "/maps").body(body).send()] {
        assert!(refused.problem(422, "invalid_parameter").contains("\"n1\" is given two pins"));
    }
    let many: serde_json::Map<_, _> =
        (0..30_000).map(|node| (format!("{node:600}"), json!("a"))).collect();
    let refused = app.post("/maps", json!({"network": network, "pins": many}));
    assert!(refused.problem(413, "too_large").contains("`pin_column`"));
    let map = app.fit(&network, json!({"landmarks": 3}));
    for landmarks in [json!([1]), json!([1, 1]), json!([0, 3])] {
        app.post(&format!("/maps/{map}/merge"), json!({"landmarks": landmarks}))
            .problem(422, "invalid_parameter");
    }
    // The network of a refused upload is not left behind.
    let parts = [("edges", "edges.csv", &b"source,target\na,b\n"[..])];
    let refused = app.request("POST", "/maps?pins=%7B%22c%22:%22x%22%7D").form(&parts).send();
    assert!(refused.problem(422, "invalid_parameter").contains("\"c\""));
    assert_eq!(app.get("/networks").ok()["total"], 1);
}

#[test]
fn a_map_of_the_first_release_has_confidences_and_can_be_corrected() {
    let (app, _folder) = start_on_copy_of(&fixture(1).join("data"));
    let old = "d3db34a8-5505-4090-832f-34d230d0c19e";
    let (body, nodes) =
        (read(&app, old, ""), read(&app, old, "/nodes?landmark=0")["items"].clone());
    let id = nodes[0]["id"].as_str().unwrap();
    let pinned = app.fit(body["network"].as_str().unwrap(), json!({"from": old, "pins": {id: 1}}));
    assert!(each(&read(&app, &pinned, "/moves")["items"], "id").contains(&json!(id)));
    for map in [old, &pinned, &merge(&app, old, json!([0, 1]))] {
        let sure = each(&read(&app, map, "/nodes?landmark=0")["items"], "confidence");
        let mean = sure.iter().map(|sure| sure.as_f64().unwrap()).sum::<f64>() / sure.len() as f64;
        assert!((0.7..=1.0).contains(&mean), "{mean}");
        let asked = each(&read(&app, map, "/questions")["items"], "confidence");
        assert!(asked.iter().all(|sure| sure.as_f64().unwrap() < 0.95), "{asked:?}");
    }
}

#[test]
fn the_command_line_pins_and_merges() {
    let folder = tempfile::tempdir().unwrap();
    let [edges, nodes] = tables();
    for (name, text) in
        [("edges.csv", &*edges), ("nodes.csv", &nodes), ("pins.csv", "id,name\nn1,red\nn3,\n")]
    {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let flags = "map edges.csv --nodes nodes.csv -o out --export csv --pin-column team --pins pins.csv --pin n13=green --merge 1,2";
    let output = netland().current_dir(&folder).args(flags.split(' ')).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let map: Value =
        serde_json::from_slice(&std::fs::read(folder.path().join("out/map.json")).unwrap())
            .unwrap();
    assert_eq!(each(&map["landmarks"], "name"), ["blue", "green + red"]);
    assert_eq!(each(&map["suspects"], "id"), ["n0"]);
    assert!(!each(&map["questions"], "id").is_empty());
    assert_eq!(each(&map["accuracy"], "pins"), [7, 13]);
}
