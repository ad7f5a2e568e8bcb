//! What people typed outlasts a wait in the queue and every step.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use crate::app::{TestApp, id_of};
use crate::durability::tiny_network;

#[test]
fn a_rename_does_not_redirect_a_waiting_pin() {
    let folder = tempfile::tempdir().unwrap();
    let start =
        |workers| TestApp::builder().data_dir(folder.path()).set("workers", workers).start();
    let mut app = start("1");
    let network = tiny_network(&app);
    let map = app.fit(&network, json!({"landmarks": 2}));
    app.kill();

    let mut app = start("0");
    let rename = |names: [&str; 2]| {
        for (landmark, name) in names.into_iter().enumerate() {
            app.patch(&format!("/maps/{map}/landmarks/{landmark}"), json!({"name": name})).ok();
        }
    };
    rename(["East", "West"]);
    let job = app.submit(&network, json!({"from": map, "pins": {"0": "West"}}));
    rename(["West", "East"]);
    app.kill();

    let app = start("1");
    assert_eq!(app.get(&format!("/maps/{}/nodes/0", app.finish(&job))).ok()["landmark"], 1);
}

#[test]
fn a_merged_note_can_be_saved_again() {
    let app = TestApp::start();
    let map = app.fit(&tiny_network(&app), json!({"landmarks": 2}));
    for (landmark, letter) in ["é", "ü"].into_iter().enumerate() {
        let note = json!({"note": letter.repeat(6000)});
        app.patch(&format!("/maps/{map}/landmarks/{landmark}"), note).ok();
    }
    let merged = app.post(&format!("/maps/{map}/merge?wait=50"), json!({"landmarks": [0, 1]})).ok();
    let note = merged["landmarks"][0]["note"].as_str().unwrap();
    assert!(note.contains("é\n\nü") && note.contains("before the merge"));
    app.patch(&format!("/maps/{}/landmarks/0", id_of(&merged)), json!({"note": note})).ok();
}

fn regions(app: &TestApp, map: &str) -> Vec<Value> {
    let mut page = app.get(&format!("/maps/{map}/atlas/regions?limit=10000")).ok();
    serde_json::from_value(page["items"].take()).unwrap()
}

fn members(app: &TestApp, map: &str, region: &Value) -> BTreeSet<String> {
    let path = region["path"].as_str().unwrap();
    let page = app.get(&format!("/maps/{map}/atlas/nodes?region={path}&limit=10000")).ok();
    page["items"].as_array().unwrap().iter().map(id_of).collect()
}

/// The example in two landmarks, with an atlas: the network and the map.
fn example_with_atlas(app: &TestApp) -> (String, String) {
    let network = app.example();
    let map = app.fit(&network, json!({"landmarks": 2}));
    app.finish(&app.request("POST", &format!("/maps/{map}/atlas")).send().ok());
    (network, map)
}

fn name_region(app: &TestApp, map: &str, path: &str, name: &str) -> Value {
    let label = json!({"name": name, "note": format!("About {name}")});
    app.patch(&format!("/maps/{map}/atlas/regions/{path}"), label).ok()
}

#[test]
fn a_named_region_outlasts_every_step_and_the_map_that_it_began_on() {
    let app = TestApp::start();
    let (network, root) = example_with_atlas(&app);
    let named = name_region(&app, &root, "0.1", "Harbour");
    let before = members(&app, &root, &named);
    let landmark = members(&app, &root, &regions(&app, &root)[0]);
    let merge = app.post(&format!("/maps/{root}/merge?wait=50"), json!({"landmarks": [0, 1]}));
    let outsider = members(&app, &root, &regions(&app, &root)[1]).pop_first().unwrap();
    let warm = app.fit(&app.example(), json!({"from": root}));
    let pinned = app.fit(&network, json!({"from": root, "pins": {outsider: 0}}));
    let check = |map: &str| {
        let all = regions(&app, map);
        let found: Vec<_> = all.iter().filter(|region| region["name"] == "Harbour").collect();
        assert_eq!((found.len(), &found[0]["note"]), (1, &json!("About Harbour")));
        let now = members(&app, map, found[0]);
        // Nodes that follow a pin into its landmark may join it.
        let stayed = now.intersection(&landmark).cloned().collect::<BTreeSet<_>>();
        assert!(stayed.symmetric_difference(&before).count() <= before.len() / 10);
        assert!(now.len() < 2 * stayed.len());
    };
    for map in [app.zoom(&root, 1), id_of(&merge.ok()), pinned] {
        check(&map);
    }
    assert_eq!(app.delete(&format!("/maps/{root}")).status, 204);
    check(&warm);
}

#[test]
fn a_zoom_keeps_the_other_regions_in_place_and_shares_their_names() {
    let app = TestApp::start();
    let (_, root) = example_with_atlas(&app);
    let zoom = app.zoom(&root, 1);
    name_region(&app, &root, "0.0", "Before");
    app.finish(&app.request("POST", &format!("/maps/{zoom}/atlas")).send().ok());
    name_region(&app, &root, "0.1", "After");
    app.patch(&format!("/maps/{zoom}/atlas/regions/0.0"), json!({"note": "From below"})).ok();
    let within_first = |map: &str| -> Vec<_> {
        let all = regions(&app, map);
        let number = |value: &Value| value.as_f64().unwrap();
        let describe = |region: &Value| {
            let along =
                |axis| number(&region["position"][axis]) - number(&all[0]["position"][axis]);
            let place = [along(0), along(1), number(&region["radius"])];
            let place =
                place.map(|length| (1e6 * length / number(&all[0]["radius"])).round() as i64);
            (region["name"].clone(), region["note"].clone(), members(&app, map, region), place)
        };
        all.iter()
            .filter(|it| it["path"].as_str().unwrap().starts_with("0."))
            .map(describe)
            .collect()
    };
    let kept = within_first(&root);
    assert_eq!([&kept[0].0, &kept[0].1, &kept[1].0], ["Before", "From below", "After"]);
    assert_eq!(within_first(&zoom), kept);
}

#[test]
fn a_name_in_a_divided_landmark_follows_its_members_or_the_map_says_that_it_could_not() {
    let app = TestApp::start();
    let (network, root) = example_with_atlas(&app);
    let named = name_region(&app, &root, "0.0", "Harbour");
    let before = members(&app, &root, &named);
    let zoom = app.zoom(&root, 0);
    let heir = regions(&app, &zoom).into_iter().find(|region| region["name"] == "Harbour").unwrap();
    assert!(2 * members(&app, &zoom, &heir).intersection(&before).count() > before.len());

    let scattered: BTreeMap<_, _> = before.iter().zip(["A", "B", "C"].iter().cycle()).collect();
    let pinned = app.fit(&network, json!({"from": root, "pins": scattered}));
    assert!(regions(&app, &pinned).iter().all(|region| region["name"] != "Harbour"));
    let notes = app.get(&format!("/maps/{pinned}")).ok()["fit"]["notes"].to_string();
    assert!(notes.contains("“Harbour”") && notes.contains("About Harbour"), "{notes}");
}
