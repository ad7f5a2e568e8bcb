//! What people typed outlasts a wait in the queue and every step.

use serde_json::json;

use crate::app::TestApp;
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
