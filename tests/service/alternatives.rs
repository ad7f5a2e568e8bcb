//! Other divisions of a network.

use serde_json::{Value, json};

use crate::app::{TestApp, id_of, netland};

/// Ninety nodes, each linked to all of its `dorm`, which is one of three, and to some of its `year`,
/// which is one of two.
fn tables() -> [String; 2] {
    let (mut edges, mut nodes) = (String::from("source,target\n"), String::from("id,year\n"));
    for a in 0..90 {
        let by_chance = |b: usize| ((a * 131 + b * b) as f64).sin() * 1e4 % 1.0;
        let is_linked = |&b: &usize| a / 30 == b / 30 || a % 2 == b % 2 && by_chance(b).abs() < 0.4;
        edges.extend((a + 1..90).filter(is_linked).map(|b| format!("n{a},n{b}\n")));
        nodes += &format!("n{a},{}\n", ["junior", "senior"][a % 2]);
    }
    [edges, nodes]
}

#[test]
fn a_division_is_an_ordinary_map_that_is_found_once_and_outlives_the_first() {
    let mut app = TestApp::start();
    let [edges, nodes] = tables();
    let parts =
        [("edges", "edges.csv", edges.as_bytes()), ("nodes", "nodes.csv", nodes.as_bytes())];
    let network = id_of(&app.upload(&parts, "directed=false").ok());
    let map = app.fit(&network, json!({"landmarks": 3, "ignore": ["year"]}));
    let path = format!("/maps/{map}/alternatives");
    assert!(app.get(&path).problem(404, "not_found").contains("POST"));
    assert_eq!(app.get(&format!("/maps/{map}")).ok()["has_alternatives"], false);
    let search = |app: &TestApp| {
        assert_eq!(app.finish(&app.request("POST", &path).send().ok()), map);
        app.get(&path).ok()
    };
    let found = search(&app);
    assert_eq!(app.get(&format!("/maps/{map}")).ok()["has_alternatives"], true);
    let best = &found["items"][0];
    assert_eq!(best["crossing"], json!([[15, 15], [15, 15], [15, 15]]));
    assert!(best["agreement"].as_f64().unwrap() < 1e-9);
    let summary = best["summary"].as_str().unwrap();
    assert!(summary.contains("who links to whom, and line up with “year” (NMI 1.00)"), "{summary}");

    let other = format!("/maps/{}", best["map"].as_str().unwrap());
    app.patch(&format!("{other}/landmarks/0"), json!({"name": "Mine"})).ok();
    app.restart();
    assert_eq!(search(&app), found);
    assert_eq!(app.get(&other).ok()["landmarks"][0]["name"], "Mine");
    app.delete(&other);
    assert_eq!(app.get(&path).ok()["total"], found["total"].as_u64().unwrap() - 1);
    assert_eq!(search(&app), found);
    app.delete(&format!("/maps/{map}"));
    assert_eq!(app.get(&format!("{other}/nodes")).ok()["total"], 90);
}

#[test]
fn the_command_line_writes_each_division_in_a_folder() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("edges.csv"), &tables()[0]).unwrap();
    let flags = "map edges.csv --directed=false -k 3 -o out --export csv --alternatives";
    let output = netland().current_dir(&folder).args(flags.split(' ')).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    assert!(String::from_utf8_lossy(&output.stdout).contains("division-2: Its 2 landmarks follow"));
    let read = |name: &str| -> Value {
        serde_json::from_slice(&std::fs::read(folder.path().join("out").join(name)).unwrap())
            .unwrap()
    };
    assert_eq!(read("alternatives.json")[0]["map"], "division-2");
    assert_eq!(read("division-2/map.json")["landmarks"][1]["size"], 45);
}
