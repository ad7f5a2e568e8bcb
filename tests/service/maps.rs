//! Reading, zooming and naming maps.

use std::io::Read;

use serde_json::{Value, json};

use crate::app::{TestApp, id_of};
use crate::durability::tiny_network;

/// A server, and the id and the path of a map of the example.
fn mapped() -> (TestApp, String, String) {
    let app = TestApp::start();
    let id = app.fit(&app.example(), json!({"landmarks": 4}));
    let path = format!("/maps/{id}");
    (app, id, path)
}

fn items(page: &Value) -> &[Value] {
    page["items"].as_array().unwrap()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn the_map_and_its_nodes_agree_with_theta() {
    let (app, _, path) = mapped();
    let (map, theta) =
        (app.get(&format!("{path}?c=2")).ok(), app.get(&format!("{path}/theta")).ok());
    assert_eq!(map["attributes"], theta["attributes"]);
    assert_eq!(json!([map["parent"], map["fit"]["params"]["landmarks"]]), json!([null, 4]));
    let logit = 2.0 * number(&theta["W"][0][1]) + number(&theta["b"][0]);
    let psi = number(&map["landmarks"][1]["attributes"][0]);
    assert!((psi - 1.0 / (1.0 + (-logit).exp())).abs() < 1e-6);
    assert_ne!(app.get(&path).ok()["roads"], map["roads"]);

    let nodes = app.get(&format!("{path}/nodes?offset=7&limit=1")).ok();
    let (node, id) = (&nodes["items"][0], theta["nodes"][7].as_str().unwrap());
    assert_eq!(node["x"], theta["X"][7]);
    assert_eq!(app.get(&format!("{path}/nodes/{id}")).ok(), *node);
    assert_eq!(
        app.get(&format!("{path}/nodes?id={id}")).ok(),
        json!({"total": 1, "items": [node]})
    );
    assert_eq!(app.get(&format!("{path}/nodes?id=nobody")).ok()["total"], 0);
    app.get(&format!("{path}/nodes/nobody")).problem(404, "not_found");

    let members = app.get(&format!("{path}/nodes?landmark=1&limit=10000")).ok();
    assert_eq!(members["total"], map["landmarks"][1]["size"]);
    assert!(items(&members).iter().map(|node| -number(&node["shares"][1])).is_sorted());
    app.get(&format!("{path}/nodes?landmark=4")).problem(422, "invalid_parameter");
}

#[test]
fn nodes_are_found_by_any_id_or_label() {
    let app = TestApp::start();
    let edges = "source,target\nJoanna,..\nAnna Lee,a/b\nanna,É\n".as_bytes();
    let nodes = "id,name\nÉ,Hanna Müller\n".as_bytes();
    let network = app.upload(&[("edges", "e.csv", edges), ("nodes", "n.csv", nodes)], "label=name");
    let path = format!("/maps/{}/nodes", app.fit(&id_of(&network.ok()), json!({"landmarks": 1})));
    let found = |query: &str| {
        items(&app.get(&format!("{path}?{query}")).ok()).iter().map(id_of).collect::<Vec<_>>()
    };
    let annas = found("q=ANNA");
    assert_eq!((annas.len(), &annas[..2]), (4, &["anna", "Anna Lee"].map(String::from)[..]));
    assert_eq!(found("q=M%C3%9CLL"), ["É"]);
    assert_eq!(found("id=.."), [".."]);
    assert_eq!(app.get(&format!("{path}/a%2Fb")).ok()["id"], "a/b");
}

#[test]
fn equal_input_gives_equal_bytes_compressed_or_not() {
    let (app, _, path) = mapped();
    let again = app.fit(&app.example(), json!({"landmarks": 4}));
    assert!(
        app.get(&format!("{path}/theta")).bytes == app.get(&format!("/maps/{again}/theta")).bytes
    );
    for path in [format!("{path}/theta"), format!("{path}/nodes"), path] {
        let packed = app.request("GET", &path).header("accept-encoding", "gzip").send();
        assert_eq!(packed.header("content-encoding"), "gzip");
        let mut unpacked = Vec::new();
        flate2::read::GzDecoder::new(&packed.bytes[..]).read_to_end(&mut unpacked).unwrap();
        assert!(unpacked == app.get(&path).bytes, "{path}");
    }
}

#[test]
fn auto_is_the_default_and_reports_its_choice() {
    let app = TestApp::start();
    let map =
        app.get(&format!("/maps/{}", app.fit(&app.example(), json!({"max_landmarks": 3})))).ok();
    assert_eq!(map["fit"]["params"]["landmarks"], "auto");
    assert_eq!(map["fit"]["selection"]["chosen"], map["landmark_count"]);
}

#[test]
fn a_zoom_is_a_map_in_a_tree() {
    let (app, id, path) = mapped();
    let child_id = app.zoom(&id, 1);
    let reply = app.get(&format!("{path}/zoom?landmark=1&into=2&wait=0"));
    let child = reply.ok();
    assert_eq!(reply.header("content-location"), format!("/maps/{child_id}"));
    assert_eq!(
        child["parent"],
        json!({"map": id, "landmark": 1, "children": [1, 4], "beta": null})
    );
    assert!(child["fit"]["zoom"]["gain"].is_number());

    let larger =
        [1, 4].into_iter().max_by_key(|&k| child["landmarks"][k]["size"].as_u64()).unwrap();
    let grandchild = app.zoom(&child_id, larger);
    let tree = app.get(&format!("/maps/{grandchild}/lineage")).ok();
    let rows: Vec<_> =
        items(&tree).iter().map(|map| json!([map["id"], map["depth"], map["zooms"]])).collect();
    assert_eq!(
        json!(rows),
        json!([[id, 0, [child_id]], [child_id, 1, [grandchild]], [grandchild, 2, []]])
    );
    assert_eq!(tree["items"][2]["name"], child["landmarks"][larger]["name"]);

    app.get(&format!("{path}/zoom?landmark=4")).problem(422, "invalid_parameter");
    assert_eq!(app.delete(&format!("/maps/{child_id}")).header("netland-deleted-maps"), "2");
    let left = app.get(&format!("/maps?network={}", child["network"].as_str().unwrap())).ok();
    assert_eq!(items(&left).iter().map(id_of).collect::<Vec<_>>(), [id.as_str()]);
    assert_eq!(app.zoom(&id, 1), child_id);
}

#[test]
fn a_zoom_that_is_not_ready_hands_over_its_job() {
    let (mut first, _, path) = mapped();
    first.kill();
    let app = TestApp::builder().data_dir(first.data_dir()).set("workers", "0").start();
    let [reply, again] = [(); 2].map(|()| app.get(&format!("{path}/zoom?landmark=0&wait=0")));
    let job = reply.ok();
    assert_eq!((reply.status, reply.header("retry-after"), reply.header("etag")), (202, "1", ""));
    assert_eq!(reply.header("location"), format!("/jobs/{}", id_of(&job)));
    assert_eq!((&job["kind"], &job["id"]), (&json!("zoom"), &again.ok()["id"]));
}

#[test]
fn a_small_landmark_cannot_be_split() {
    let app = TestApp::start();
    let network = id_of(&app.upload(&[("edges", "e.csv", b"source,target\na,b\n")], "").ok());
    let map = app.fit(&network, json!({"landmarks": 1}));
    app.get(&format!("/maps/{map}/zoom?landmark=0&into=3")).problem(422, "cannot_split");
}

#[test]
fn a_name_changes_the_etag_reaches_zooms_and_lasts() {
    let (mut app, id, path) = mapped();
    let child = format!("/maps/{}", app.zoom(&id, 1));
    let before = app.get(&path);
    assert_eq!(before.header("cache-control"), "private, no-cache");
    let revalidate =
        || app.request("GET", &path).header("if-none-match", before.header("etag")).send();
    assert_eq!(revalidate().status, 304);
    app.get(&child).ok();

    let landmark = format!("{path}/landmarks/0");
    app.patch(&landmark, json!({"name": " Night shift ", "note": "Two\nlines"})).ok();
    assert_eq!(revalidate().ok()["landmarks"][0]["name"], "Night shift");
    assert_eq!(app.get(&child).ok()["landmarks"][0]["name"], "Night shift");
    app.patch(&landmark, json!({"name": "a\u{0}b"})).problem(422, "invalid_parameter");
    app.patch(&format!("{path}/landmarks/4"), json!({"name": "x"})).problem(404, "not_found");

    app.restart();
    let cleared = app.patch(&landmark, json!({"name": null})).ok();
    assert_eq!(cleared["name"], before.ok()["landmarks"][0]["name"]);
    assert_eq!(cleared["note"], "Two\nlines");
}

#[test]
fn a_warm_start_inherits_and_lists_who_moved() {
    let app = TestApp::start();
    let earlier = app.fit(&app.example(), json!({"landmarks": 3, "ignore": ["track"], "seed": 4}));
    app.patch(&format!("/maps/{earlier}/landmarks/2"), json!({"name": "Kept"})).ok();
    let network = app.example();
    let later = app.fit(&network, json!({"from": earlier, "alpha": 0.9}));
    let map = app.get(&format!("/maps/{later}")).ok();
    let params = &map["fit"]["params"];
    assert_eq!(
        json!([params["ignore"], params["seed"], params["alpha"]]),
        json!([["track"], 4, 0.9])
    );
    assert_eq!(json!([map["from"], map["landmarks"][2]["name"]]), json!([earlier, "Kept"]));

    let [before, after] =
        [&earlier, &later].map(|id| app.get(&format!("/maps/{id}/nodes?limit=10000")).ok());
    let moved: Vec<_> = (items(&before).iter().zip(items(&after)))
        .filter(|(old, new)| old["landmark"] != new["landmark"])
        .map(|(old, new)| json!({"id": new["id"], "label": new["label"], "from": old["landmark"], "to": new["landmark"]}))
        .collect();
    assert_eq!(items(&app.get(&format!("/maps/{later}/moves?limit=10000")).ok()), moved);
    assert_eq!(
        map["moves"],
        json!({"matched": after["total"], "moved": moved.len(), "absent": 0, "arrived": 0})
    );

    app.get(&format!("/maps/{earlier}/moves")).problem(404, "not_found");
    let resized = json!({"network": network, "from": earlier, "landmarks": 4});
    app.post("/maps", resized).problem(422, "invalid_parameter");
}

#[test]
fn a_warm_start_from_the_papers_solver_uses_the_default_one() {
    let app = TestApp::start();
    let network = tiny_network(&app);
    let paper = app.fit(&network, json!({"landmarks": 2, "solver": "paper", "seed": 3}));
    let plain = app.fit(&network, json!({"landmarks": 2, "seed": 3}));
    let warm = app.fit(&network, json!({"from": paper}));
    let params = |id: &str| app.get(&format!("/maps/{id}")).ok()["fit"]["params"].clone();
    assert_eq!(params(&warm), params(&plain));
    let both = json!({"network": network, "from": plain, "solver": "paper"});
    app.post("/maps", both).problem(422, "invalid_parameter");
}

#[test]
fn an_empty_parameter_counts_as_left_out() {
    let app = TestApp::start();
    let id = app.fit(&tiny_network(&app), json!({"landmarks": 1}));
    let get = |rest: &str| app.get(&format!("/maps/{id}/{rest}"));
    assert_eq!(get("nodes?landmark=&q=&id=&limit=").ok(), get("nodes").ok());
    let child = app.zoom(&id, 0);
    assert_eq!(get("zoom?landmark=0&into=2&beta=&c=&wait=").ok()["id"], child);
    assert!(get("zoom?landmark=").problem(422, "invalid_parameter").contains("lacks `landmark`"));
}

#[test]
fn a_trust_check_runs_on_request() {
    let (app, id, path) = mapped();
    let trust = format!("{path}/trust");
    app.get(&trust).problem(404, "not_found");
    assert_eq!(app.get(&path).ok()["trust"], Value::Null);
    app.post(&trust, json!({"runs": 0})).problem(422, "invalid_parameter");
    assert_eq!(app.finish(&app.post(&trust, json!({"runs": 2})).ok()), id);
    let result = app.get(&trust).ok();
    assert_eq!(result["runs"], 2);
    assert_eq!(app.get(&path).ok()["trust"], result);
}
