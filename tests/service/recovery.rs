//! A database that is older than its blobs, damaged or lost.

use std::fs;
use std::path::Path;

use rustix::process::Signal;
use serde_json::json;

use crate::app::{TestApp, netland};
use crate::durability::{copy_folder, fixture, tiny_network};
use crate::everything::Everything;
use crate::users::{READ_KEY, WRITE_KEY, add_key, as_ann, grant, id_and_key, share, status, team};

/// What the command printed.
pub fn run(args: &[&str], data_dir: &Path) -> String {
    let output = netland().args(args).arg("--data-dir").arg(data_dir).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
}

fn stop(app: &mut TestApp) -> Vec<u8> {
    app.signal(Signal::TERM);
    app.wait_for_exit();
    fs::read(app.data_dir().join("netland.db")).unwrap()
}

#[test]
fn an_older_database_loses_no_blob() {
    let mut app = TestApp::start();
    tiny_network(&app);
    let older = stop(&mut app);
    app.restart();
    let child = app.zoom(&app.fit(&tiny_network(&app), json!({"landmarks": 2})), 0);
    let path = format!("/maps/{child}/theta");
    let (theta, newer) = (app.get(&path).ok(), stop(&mut app));
    let start_with = |app: &mut TestApp, database: &[u8]| {
        fs::write(app.data_dir().join("netland.db"), database).unwrap();
        app.restart();
    };

    start_with(&mut app, &older);
    assert!(
        ["WARN", "4 blob(s)", "30 days", "netland recover"].iter().all(|it| app.log().contains(it))
    );
    app.get(&path).problem(404, "not_found");
    stop(&mut app);
    start_with(&mut app, &newer);
    assert_eq!(app.get(&path).ok(), theta);

    stop(&mut app);
    start_with(&mut app, &older);
    stop(&mut app);
    assert!(run(&["recover"], app.data_dir()).contains("1 network(s) and 2 map(s)"));
    app.restart();
    assert_eq!(app.get(&path).ok(), theta);
}

#[test]
fn a_flipped_bit_in_the_log_loses_no_blob() {
    let mut app = TestApp::start();
    stop(&mut app);
    app.restart();
    let path = format!("/maps/{}/theta", app.fit(&tiny_network(&app), json!({"landmarks": 2})));
    let theta = app.get(&path).ok();
    app.kill();
    let log = app.data_dir().join("netland.db-wal");
    let mut bytes = fs::read(&log).unwrap();
    bytes[100] ^= 1;
    fs::write(log, bytes).unwrap();
    assert!(run(&["recover"], app.data_dir()).contains("1 network(s) and 1 map(s)"));
    app.restart();
    assert_eq!(app.get(&path).ok(), theta);
}

#[test]
fn every_kind_of_map_is_recovered_with_no_database() {
    let mut app = TestApp::start();
    let stored = Everything::store(&app);
    // A warm start, with pins or without, outlives the map that it began from.
    let other = tiny_network(&app);
    let start = app.fit(&other, json!({"landmarks": 2}));
    for pins in [json!({}), json!({"0": "First"})] {
        app.fit(&stored.network, json!({"from": start, "pins": pins}));
    }
    assert_eq!(app.delete(&format!("/networks/{other}")).status, 204);
    let lineage = format!("/maps/{}/lineage", stored.root);
    let depths = |app: &TestApp| -> Vec<_> {
        let tree = app.get(&lineage).ok();
        tree["items"].as_array().unwrap().iter().map(|map| map["depth"].clone()).collect()
    };
    let network = format!("/networks/{}", stored.network);
    app.patch(&network, json!({"name": "Harbour"})).ok();
    app.patch(&format!("/maps/{}/landmarks/1", stored.root), json!({"note": "Wet"})).ok();
    let typed = |app: &TestApp| -> Vec<_> {
        let maps = stored.maps.iter().map(|map| format!("/maps/{map}"));
        let paths = maps.chain([network.clone(), format!("/maps/{}/atlas/regions", stored.root)]);
        paths.map(|path| app.get(&path).ok()).collect()
    };
    let expected = (stored.results(&app), depths(&app), typed(&app));
    stop(&mut app);

    fs::remove_file(app.data_dir().join("netland.db")).unwrap();
    let said = run(&["recover"], app.data_dir());
    assert!(said.contains("1 network(s) and 8 map(s)"), "{said}");
    app.restart();
    assert!((stored.results(&app), depths(&app), typed(&app)) == expected);
}

#[test]
fn recovery_gives_an_older_database_the_later_names_and_keeps_its_own_latest() {
    let mut app = TestApp::start();
    let [first, second] = [(); 2].map(|()| format!("/networks/{}", tiny_network(&app)));
    let older = stop(&mut app);
    app.restart();
    for network in [&first, &second] {
        app.patch(network, json!({"name": "Lost"})).ok();
    }
    stop(&mut app);
    fs::write(app.data_dir().join("netland.db"), older).unwrap();
    app.restart();
    app.patch(&second, json!({"name": "Latest"})).ok();
    stop(&mut app);
    assert!(!run(&["recover"], app.data_dir()).contains("set-aside`:"));
    app.restart();
    assert_eq!([first, second].map(|it| app.get(&it).ok()["name"].take()), ["Lost", "Latest"]);
}

#[test]
fn a_folder_of_format_1_is_backed_up_as_it_is_and_recovered_with_no_database() {
    let folder = tempfile::tempdir().unwrap();
    let (data, backup) = (folder.path().join("data"), folder.path().join("backup"));
    copy_folder(&fixture(1).join("data"), &data);
    assert!(run(&["backup", backup.to_str().unwrap()], &data).contains("Backed up 5"));
    assert_eq!(fs::read_to_string(backup.join("format")).unwrap(), "1\n");
    let rows = fs::read(backup.join("netland.db")).unwrap();
    assert!(!String::from_utf8_lossy(&rows).contains("deleted_blobs"));

    fs::write(backup.join("netland.db"), "").unwrap();
    assert!(TestApp::builder().data_dir(&backup).refusal().contains("netland recover"));
    assert!(run(&["recover"], &backup).contains("Recovered 2 network(s)"));
    let app = TestApp::builder().data_dir(&backup).start();
    let network = app.get("/networks").ok()["items"][0]["id"].clone();
    app.fit(network.as_str().unwrap(), json!({"landmarks": 2}));
}

#[test]
fn a_backup_keeps_owners_keys_and_grants() {
    let (app, ann, bob) = as_ann(TestApp::builder());
    let network = tiny_network(&app);
    let map = app.fit(&network, json!({"landmarks": 2}));
    let (shared, folder) = (share(&app, &map).1, tempfile::tempdir().unwrap());
    grant(&app, &network, "bob", "read");
    let backup = folder.path().join("backup");
    run(&["backup", backup.to_str().unwrap()], app.data_dir());
    let restored = team(TestApp::builder()).data_dir(backup).start();
    let statuses =
        [READ_KEY, &ann, &bob, &shared].map(|key| status(&restored, key, &format!("/maps/{map}")));
    assert_eq!(statuses, [404, 200, 200, 200]);
}

#[test]
fn an_older_database_brings_back_nothing_that_was_withdrawn() {
    let (mut app, ann, bob) = as_ann(TestApp::builder());
    let network = tiny_network(&app);
    let (share_id, shared) = share(&app, &app.fit(&network, json!({"landmarks": 2})));
    let (lost_id, lost) = id_and_key(&app.post("/keys", json!({})).ok());
    grant(&app, &network, "bob", "edit");
    let older = stop(&mut app);
    app.restart();
    for withdrawn in [share_id, lost_id] {
        app.delete(&format!("/keys/{withdrawn}"));
    }
    app.delete(&format!("/networks/{network}/grants/bob"));
    let later = format!("/maps/{}", app.fit(&network, json!({"landmarks": 2})));
    stop(&mut app);

    fs::write(app.data_dir().join("netland.db"), older).unwrap();
    run(&["recover"], app.data_dir());
    app.restart();
    let statuses = [READ_KEY, &ann, &bob, &shared, &lost].map(|key| status(&app, key, &later));
    assert_eq!(statuses, [404, 200, 404, 401, 401]);
}

#[test]
fn with_no_database_a_network_comes_back_to_its_owner_or_else_to_the_administrator_alone() {
    for (has_ledger, owners_status) in [(true, 200), (false, 404)] {
        let (mut app, ..) = as_ann(TestApp::builder());
        let network = tiny_network(&app);
        grant(&app, &network, "*", "read");
        stop(&mut app);
        fs::remove_file(app.data_dir().join("netland.db")).unwrap();
        let blobs = fs::read_dir(app.data_dir().join("blobs")).unwrap().next().unwrap().unwrap();
        for file in fs::read_dir(blobs.path()).unwrap().map(|file| file.unwrap().path()) {
            if !has_ledger && file.extension().is_some() && file.file_stem().unwrap() != &*network {
                fs::remove_file(file).unwrap();
            }
        }
        run(&["recover"], app.data_dir());
        app.restart();
        let [ann, bob] = ["ann", "bob"].map(|user| add_key(&app, user));
        let path = format!("/networks/{network}");
        let statuses = [WRITE_KEY, READ_KEY, &ann, &bob].map(|key| status(&app, key, &path));
        assert_eq!(statuses, [200, 404, owners_status, 404]);
    }
}
