//! The atlas: its job, its routes, its exports and what keeps it.

use std::fs;

use serde_json::{Value, json};

use crate::app::{TestApp, eventually, id_of, netland};
use crate::durability::blobs;

fn begin(app: &TestApp, map: &str) -> Value {
    let reply = app.request("POST", &format!("/maps/{map}/atlas")).send();
    assert_eq!(reply.status, 202);
    reply.ok()
}

/// The example in two landmarks, which leaves the atlas roles to find. Gives the map's path.
fn example_atlas(app: &TestApp) -> String {
    let map = app.fit(&app.example(), json!({"landmarks": 2}));
    format!("/maps/{}", app.finish(&begin(app, &map)))
}

fn items(app: &TestApp, path: &str) -> Vec<Value> {
    let joint = if path.contains('?') { '&' } else { '?' };
    serde_json::from_value(app.get(&format!("{path}{joint}limit=10000")).ok()["items"].take())
        .unwrap()
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

fn blob_count(app: &TestApp) -> usize {
    blobs(app).len()
}

#[test]
fn regions_nest_and_hold_their_nodes() {
    let app = TestApp::start();
    let map = example_atlas(&app);
    let regions = items(&app, &format!("{map}/atlas/regions"));
    let nodes = items(&app, &format!("{map}/atlas/nodes"));
    assert!(regions.len() >= 6 && nodes.len() == 370);
    assert_eq!(app.get(&format!("{map}/atlas")).ok()["regions"], regions.len());
    let is_inside = |thing: &Value, region: &Value| {
        let along = |axis| {
            thing["position"][axis].as_f64().unwrap() - region["position"][axis].as_f64().unwrap()
        };
        along(0).hypot(along(1)) + thing["radius"].as_f64().unwrap_or(0.0)
            <= region["radius"].as_f64().unwrap()
    };
    for region in &regions {
        let path = text(&region["path"]);
        let members = items(&app, &format!("{map}/atlas/nodes?region={path}"));
        let below =
            |node: &&Value| format!("{}.", text(&node["path"])).starts_with(&format!("{path}."));
        assert_eq!(members.len(), nodes.iter().filter(below).count());
        let children = items(&app, &format!("{map}/atlas/regions?parent={path}"));
        assert_eq!(
            json!([members.len(), children.len()]),
            json!([region["size"], region["children"]])
        );
        assert!(members.iter().chain(&children).all(|thing| is_inside(thing, region)));
    }

    let landmark = &app.get(&map).ok()["landmarks"][1];
    for field in ["name", "size", "position", "radius", "color"] {
        assert_eq!(items(&app, &format!("{map}/atlas/regions?parent="))[1][field], landmark[field]);
    }
    let linked = items(&app, &format!("{map}/atlas/nodes?linked_to={}", text(&nodes[0]["id"])));
    assert_eq!(nodes[0]["degree"], linked.len());
    let shown = |query: &str| {
        app.get(&format!("{map}/atlas/viewport?{query}")).ok()["nodes"].as_array().unwrap().len()
    };
    assert_eq!(
        [shown("min_radius=0"), shown("min_radius=1"), shown("bounds=2,2,3,3&min_radius=0")],
        [370, 0, 0]
    );

    for wrong in [
        "regions?parent=9",
        "nodes?region=0.x",
        "roads?region=",
        "viewport?bounds=1,0,0,1",
        "viewport?bounds=0,0,NaN,1",
        "viewport?min_radius=-1",
    ] {
        app.get(&format!("{map}/atlas/{wrong}")).problem(422, "invalid_parameter");
    }
    app.get(&format!("{map}/atlas/regions/0.99")).problem(404, "not_found");
}

#[test]
fn a_regions_name_reaches_the_exports_and_outlasts_a_second_job_and_a_backup() {
    let app = TestApp::start();
    let map = example_atlas(&app);
    let regions = items(&app, &format!("{map}/atlas/regions"));
    let leaf = regions.iter().find(|it| it["children"] == 0 && !it["parent"].is_null()).unwrap();
    let (path, size) = (text(&leaf["path"]), leaf["size"].as_u64().unwrap() as usize);
    let address = format!("{map}/atlas/regions/{path}");
    assert_eq!(
        app.patch(&address, json!({"name": "Harbour", "note": "Wet"})).ok()["name"],
        "Harbour"
    );
    app.patch(&format!("{map}/atlas/regions/0"), json!({"name": "North"})).ok();
    assert_eq!(app.get(&map).ok()["landmarks"][0]["name"], "North");
    app.finish(&begin(&app, &map["/maps/".len()..]));

    let export = |query: &str| app.get(&format!("{map}/export?{query}")).text();
    assert_eq!(export("format=csv").matches(&format!(",{path},Harbour")).count(), size);
    app.patch(&format!("{map}/atlas/regions/{}", text(&leaf["parent"])), json!({"name": "Coast"}))
        .ok();
    let table = export("format=csv");
    let mut rows = table.lines().filter(|row| row.contains(&format!(",Harbour,r{path},")));
    assert_eq!(rows.clone().count(), size);
    assert!(rows.all(|row| row.contains("Coast > Harbour")));
    assert_eq!(export(&format!("format=csv&region=r{path}")).lines().count(), 1 + size);
    assert_eq!(export(&format!("format=csv&region={path}")).lines().count(), 1 + size);
    let graph = export(&format!("format=graphml&content=network&region={path}"));
    assert_eq!([graph.matches("<node ").count(), graph.matches(">Harbour<").count()], [size; 2]);
    assert!(export(&format!("format=svg&region={}", text(&leaf["parent"]))).contains("Harbour"));
    assert!(export("format=html").contains(r#""name":"Harbour""#));
    for refused in [
        format!("format=svg&region={path}"),
        "format=npz&region=0".into(),
        "format=csv&region=7".into(),
    ] {
        app.get(&format!("{map}/export?{refused}")).problem(422, "invalid_parameter");
    }

    let folder = tempfile::tempdir().unwrap();
    let copy = folder.path().join("copy");
    let backup = netland().arg("backup").arg("--data-dir").arg(app.data_dir()).arg(&copy).output();
    assert!(backup.unwrap().status.success());
    let restored = TestApp::builder().data_dir(copy).start();
    for path in [address, format!("{map}/atlas/viewport?min_radius=0")] {
        assert_eq!(restored.get(&path).ok(), app.get(&path).ok());
    }
}

#[test]
fn an_atlas_outlasts_a_restart_and_goes_with_its_owner() {
    let mut app = TestApp::start();
    let maps = [(); 3].map(|()| example_atlas(&app));
    app.restart();
    let before = blob_count(&app);
    app.patch(&format!("{}/atlas/regions/0.0", maps[0]), json!({"name": "Gone"})).ok();
    assert_eq!(app.delete(&format!("{}/atlas", maps[0])).status, 204);
    assert_eq!(
        (blob_count(&app), &app.get(&maps[0]).ok()["has_atlas"]),
        (before - 1, &json!(false))
    );
    let detail = app.get(&format!("{}/atlas/regions", maps[0])).problem(404, "not_found");
    assert!(detail.contains("POST"), "{detail}");
    app.finish(&begin(&app, &maps[0]["/maps/".len()..]));
    assert_ne!(app.get(&format!("{}/atlas/regions/0.0", maps[0])).ok()["name"], "Gone");

    assert_eq!(app.delete(&maps[1]).status, 204);
    assert_eq!(blob_count(&app), before - 2);
    for network in items(&app, "/networks") {
        app.delete(&format!("/networks/{}", id_of(&network)));
    }
    assert_eq!(blob_count(&app), 0);
}

#[test]
fn a_waiting_job_is_shared_can_be_canceled_and_survives_a_crash() {
    let folder = tempfile::tempdir().unwrap();
    let start =
        |workers| TestApp::builder().data_dir(folder.path()).set("workers", workers).start();
    let mut app = start("1");
    let map = app.fit(&app.example(), json!({"landmarks": 2}));
    app.kill();

    let mut app = start("0");
    let first = begin(&app, &map);
    assert_eq!((&first["kind"], id_of(&first)), (&json!("atlas"), id_of(&begin(&app, &map))));
    let canceled = app.request("POST", &format!("/jobs/{}/cancel", id_of(&first))).send().ok();
    assert_eq!(canceled["status"], "canceled");
    let second = begin(&app, &map);
    app.kill();

    let app = start("1");
    assert_eq!(app.get(&format!("/maps/{}", app.finish(&second))).ok()["has_atlas"], true);
}

#[test]
fn a_running_job_shows_the_levels_that_it_has_found() {
    // Two landmarks, of four regions, of 40 leaves, of 50 nodes.
    let (mut edges, mut lot) = (String::from("source,target\n"), 1_u64);
    for node in 0..16_000 {
        for size in [50, 50, 50, 50, 2000, 2000, 2000, 2000, 8000, 8000] {
            lot = lot.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            edges += &format!("{node},{}\n", node / size * size + (lot >> 33) % size);
        }
    }
    let app = TestApp::start();
    let network = app.upload(&[("edges", "edges.csv", edges.as_bytes())], "").ok();
    let map = app.fit(&id_of(&network), json!({"landmarks": 2}));
    let job = begin(&app, &map);
    let found =
        || app.get(&format!("/jobs/{}/atlas?min_radius=0.02", id_of(&job))).ok()["found"].take();
    let early = eventually("a level", || Some(found()).filter(Value::is_object));
    app.finish(&job);
    assert!(found().is_null());

    let regions = items(&app, &format!("/maps/{map}/atlas/regions"));
    let shown = early["viewport"]["regions"].as_array().unwrap();
    assert!(shown.len() >= 10 && shown.len() < regions.len(), "{}", shown.len());
    for region in shown {
        let last = regions.iter().find(|last| last["path"] == region["path"]).unwrap();
        for field in ["size", "position", "radius", "color"] {
            assert_eq!(region[field], last[field]);
        }
    }
}

#[test]
fn the_command_line_makes_the_same_atlas() {
    let app = TestApp::start();
    let served = app.get(&format!("{}/export?format=csv", example_atlas(&app))).text();
    let folder = tempfile::tempdir().unwrap();
    let example = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/department");
    let run = |flags: &[&str]| {
        let mut command = netland();
        command.args(["map", &format!("{example}/edges.csv"), "--landmarks", "2", "--atlas"]);
        command.args(["--nodes", &format!("{example}/nodes.csv")]).args(flags);
        let done = command.arg("--output").arg(folder.path()).output().unwrap();
        assert!(done.status.success(), "{}", String::from_utf8_lossy(&done.stderr));
    };
    let read = |name: &str| fs::read_to_string(folder.path().join(name)).unwrap();
    run(&["--threads", "1"]);
    assert_eq!(read("locations.csv"), served);
    run(&["--rename", "0.0=Harbour", "--region", "0"]);
    assert!(
        read("regions.csv").contains("\n0.0,0,Harbour,") && read("map.svg").contains("Harbour")
    );
    assert!(read("locations.csv").lines().count() < served.lines().count());
}
