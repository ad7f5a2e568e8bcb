//! Users: their keys and grants, single sign-on, and their fair part of the server.

use serde_json::{Value, json};

use crate::app::{Builder, TestApp, id_of, netland};
use crate::durability::tiny_network;

pub const WRITE_KEY: &str = "writer";
pub const READ_KEY: &str = "reader";

pub fn team(builder: Builder) -> Builder {
    builder.set("write_key", WRITE_KEY).set("read_key", READ_KEY)
}

pub fn id_and_key(made: &Value) -> (String, String) {
    (id_of(made), made["key"].as_str().unwrap().to_owned())
}

pub fn add_key(app: &TestApp, user: &str) -> String {
    let request = app.anonymous("POST", "/keys").key(WRITE_KEY).json(&json!({"user": user}));
    id_and_key(&request.send().ok()).1
}

pub fn grant(app: &TestApp, network: &str, user: &str, right: &str) {
    app.post(&format!("/networks/{network}/grants"), json!({"user": user, "right": right})).ok();
}

/// Its id and its key.
pub fn share(app: &TestApp, map: &str) -> (String, String) {
    id_and_key(&app.post(&format!("/maps/{map}/shares"), json!({})).ok())
}

pub fn status(app: &TestApp, key: &str, path: &str) -> u16 {
    app.anonymous("GET", path).key(key).send().status
}

/// A server that is called as Ann, and the keys of Ann and Bob.
pub fn as_ann(builder: Builder) -> (TestApp, String, String) {
    let mut app = team(builder).start();
    let [ann, bob] = ["ann", "bob"].map(|user| add_key(&app, user));
    app.use_key(&ann);
    (app, ann, bob)
}

#[test]
fn the_read_key_reads_the_administrators_networks_and_the_write_key_everyones() {
    let (mut app, ann, bob) = as_ann(TestApp::builder());
    let hers = tiny_network(&app);
    grant(&app, &hers, "*", "read");
    app.use_key(WRITE_KEY);
    let administrators = tiny_network(&app);
    let statuses = |network: &str| {
        [WRITE_KEY, READ_KEY, &ann, &bob]
            .map(|key| status(&app, key, &format!("/networks/{network}")))
    };
    assert_eq!(statuses(&hers), [200, 404, 200, 200]);
    assert_eq!(statuses(&administrators), [200, 200, 404, 404]);
    let listed = |key| app.anonymous("GET", "/networks").key(key).send().ok()["total"].take();
    assert_eq!([WRITE_KEY, READ_KEY, &ann, &bob].map(listed), [2, 1, 1, 1]);
}

/// Changes are made through `app`, as Ann, and must hold on `replica` the moment that they are answered.
pub fn changes_of_access_hold_at_once(app: &TestApp, replica: &TestApp, bob: &str) {
    let network = tiny_network(app);
    let path = format!("/networks/{network}");
    let rename = || replica.anonymous("PATCH", &path).key(bob).json(&json!({"name": "His"})).send();
    assert_eq!(rename().status, 404);
    for (right, status) in [("edit", 200), ("read", 403)] {
        grant(app, &network, "bob", right);
        assert_eq!(rename().status, status);
    }
    // Nothing runs the job, so only losing sight of it can end a stream.
    let events = format!("GET /jobs/{}/events", id_of(&app.submit(&network, json!({}))));
    let (id, key) = id_and_key(&app.post("/keys", json!({})).ok());
    for (key, withdrawal, refusal) in
        [(bob, format!("{path}/grants/bob"), 404), (&key, format!("/keys/{id}"), 401)]
    {
        let mut stream = replica.begin(&events, &format!("Authorization: Bearer {key}\r\n"));
        let mut start = [0; 12];
        std::io::Read::read_exact(&mut stream, &mut start).unwrap();
        assert_eq!((&start, status(replica, key, &path)), (b"HTTP/1.1 200", 200));
        assert_eq!(app.delete(&withdrawal).status, 204);
        assert_eq!(status(replica, key, &path), refusal);
        assert!(std::io::read_to_string(stream).unwrap().ends_with("0\r\n\r\n"));
        app.delete(&withdrawal).problem(404, "not_found");
    }
}

#[test]
fn a_change_of_access_holds_at_once_and_ends_event_streams() {
    let (app, _, bob) = as_ann(TestApp::builder().set("workers", "0"));
    changes_of_access_hold_at_once(&app, &app, &bob);
}

#[test]
fn a_user_makes_only_their_own_keys_and_none_is_kept_or_logged() {
    let (mut app, ann, bob) = as_ann(TestApp::builder().set("log_level", "debug"));
    let (id, second) = id_and_key(&app.post("/keys", json!({"name": "Laptop"})).ok());
    app.post("/keys", json!({"user": "bob"})).problem(403, "forbidden");
    let listed = app.get("/keys").ok();
    assert_eq!((&listed["total"], &listed["items"][0]["name"]), (&json!(2), &json!("Laptop")));
    assert_eq!((id_of(&listed["items"][0]), listed["items"][0].get("key")), (id, None));
    assert_eq!(app.anonymous("GET", "/me").key(&second).send().ok()["user"], "ann");

    app.use_key(WRITE_KEY);
    assert_eq!(app.get("/keys").ok()["total"], 3);
    for user in [json!(null), json!(""), json!("*"), json!(" ann"), json!("a\u{0}b")] {
        app.post("/keys", json!({"user": user})).problem(422, "invalid_parameter");
    }
    let read = |name| std::fs::read(app.data_dir().join(name)).unwrap();
    let rows = ["netland.db", "netland.db-wal"].map(read).concat();
    let written = app.log() + &String::from_utf8_lossy(&rows);
    assert!([ann, bob, second].iter().all(|key| !written.contains(&key[key.len() - 20..])));
}

#[test]
fn notes_steps_and_jobs_name_their_authors_and_stay_the_owners() {
    let (mut app, ann, bob) = as_ann(TestApp::builder());
    let network = tiny_network(&app);
    let map = app.fit(&network, json!({"landmarks": 2}));
    grant(&app, &network, "bob", "edit");
    grant(&app, &network, "cleo", "read");
    app.use_key(&bob);
    let job = app.submit(&network, json!({"from": map, "pins": {"0": "First"}}));
    let step = format!("/maps/{}", app.finish(&job));
    assert_eq!([&job["author"], &app.get(&step).ok()["author"]], ["bob", "bob"]);
    assert_eq!(app.get(&format!("/maps/{map}")).ok()["author"], "ann");

    let note = |key: &str, landmark, change: Value| {
        let request = app.anonymous("PATCH", &format!("/maps/{map}/landmarks/{landmark}"));
        request.key(key).json(&change).send().ok()["note_author"].take()
    };
    assert_eq!(note(&bob, 0, json!({"note": "His"})), "bob");
    assert_eq!(note(&ann, 0, json!({"name": "Renamed"})), "bob");
    assert_eq!(note(WRITE_KEY, 1, json!({"note": "Nobody's"})), json!(null));
    assert_eq!(note(&ann, 1, json!({"note": "Hers"})), "ann");
    let merged = app.post(&format!("/maps/{map}/merge?wait=50"), json!({"landmarks": [0, 1]})).ok();
    assert_eq!(merged["landmarks"][0]["note_author"], "ann, bob");

    // A revision may hold more than its original, so it is open only to the owner and its maker.
    let revision = app.request("POST", &format!("/networks/{network}/revisions?directed=true"));
    let revision = revision.send().ok();
    let path = format!("/networks/{}", id_of(&revision));
    assert_eq!(revision["owner"], "ann");
    assert_eq!(
        [&ann, &bob, &add_key(&app, "cleo")].map(|key| status(&app, key, &path)),
        [200, 200, 404]
    );

    app.use_key(&ann);
    app.delete(&format!("/networks/{network}/grants/bob"));
    assert_eq!([&ann, &bob].map(|key| status(&app, key, &step)), [200, 404]);
    app.delete(&format!("/networks/{network}"));
    let job = format!("/jobs/{}", id_of(&job));
    assert_eq!([&ann, &bob].map(|key| status(&app, key, &job)), [200, 404]);
}

#[test]
fn each_user_gets_an_example_of_their_own() {
    let (app, ann, bob) = as_ann(TestApp::builder());
    let example =
        |key| id_of(&app.anonymous("POST", "/networks/example?reuse=true").key(key).send().ok());
    let [first, his, again] = [&ann, &bob, &ann].map(|key| example(key));
    assert!(first == again && first != his);
}

#[test]
fn only_a_trusted_proxy_names_the_user() {
    let behind = |proxy| {
        team(TestApp::builder()).set("user_header", "X-User").set("trusted_proxies", proxy).start()
    };
    let me = |app: &TestApp| app.anonymous("GET", "/me").header("x-user", "ann@example.org");
    me(&team(TestApp::builder()).set("trusted_proxies", "127.0.0.1").start())
        .send()
        .problem(401, "key_required");
    let app = behind("192.0.2.1");
    me(&app).header("x-forwarded-for", "192.0.2.1").send().problem(401, "key_required");

    let app = behind("127.0.0.1");
    assert_eq!(me(&app).send().ok()["user"], "ann@example.org");
    assert_eq!(me(&app).key(READ_KEY).send().ok()["kind"], "read_key");
    me(&app).key("wrong").send().problem(401, "invalid_key");
    me(&app).header("x-user", "bob").send().problem(401, "invalid_key");
    app.anonymous("GET", "/me").header("x-user", "*").send().problem(401, "invalid_key");
    // The browser would send the proxy's cookie for an image on any site.
    me(&app).header("sec-fetch-site", "cross-site").send().problem(403, "foreign_origin");
}

#[test]
fn each_user_has_one_rate_whatever_their_keys_and_address() {
    let exposed = TestApp::builder().set("public_url", "https://maps.example.org");
    let (app, ann, bob) = as_ann(exposed.set("rate_limit", "1"));
    let second = add_key(&app, "ann");
    let is_limited = |key: &str| status(&app, key, "/me") == 429;
    assert!((0..60).any(|_| is_limited(&ann)));
    assert!((0..3).any(|_| is_limited(&second)));
    assert!((0..5).all(|_| !is_limited(&bob)));
}

/// `app` runs no jobs until `start_work` is called.
pub fn users_take_turns(app: &mut TestApp, keys: [&str; 2], start_work: impl FnOnce(&mut TestApp)) {
    let mut jobs = Vec::new();
    for key in keys {
        app.use_key(key);
        let network = tiny_network(app);
        jobs.extend((0..3).map(|_| app.submit(&network, json!({"landmarks": 2}))));
        app.post("/maps", json!({"network": network})).problem(503, "queue_full");
    }
    start_work(app);
    app.use_key(WRITE_KEY);
    let ended = |job: &Value| {
        app.finish(job);
        app.get(&format!("/jobs/{}", id_of(job))).ok()
    };
    let mut jobs: Vec<_> = jobs.iter().map(ended).collect();
    jobs.sort_by_key(|job| job["started_at"].to_string());
    let authors: Vec<_> = jobs.iter().map(|job| &job["author"]).collect();
    assert_eq!(authors, ["ann", "bob", "ann", "bob", "ann", "bob"]);
}

#[test]
fn users_take_turns_in_the_queue_and_none_fills_it_for_another() {
    let (mut app, ann, bob) = as_ann(TestApp::builder().set("workers", "0").set("max_queued", "3"));
    users_take_turns(&mut app, [&ann, &bob], |app| app.restart_with("workers", "1"));
}

/// `app` is called as Ann, and caps each user at 20 kB.
pub fn storage_is_capped(app: &TestApp, bob: &str) {
    let stored = || app.get("/me").ok()["stored_bytes"].as_u64().unwrap();
    assert_eq!((stored(), &app.get("/me").ok()["max_bytes"]), (0, &json!(20_000)));
    app.request("POST", "/networks/example").send().problem(507, "over_quota");
    let network = tiny_network(app);
    let (alone, first) = (stored(), app.fit(&network, json!({"landmarks": 2})));
    assert!(0 < alone && alone < stored());
    while stored() < 20_000 {
        app.fit(&network, json!({"landmarks": 2}));
    }
    app.post("/maps", json!({"network": network})).problem(507, "over_quota");
    app.get(&format!("/maps/{first}/zoom?landmark=0")).problem(507, "over_quota");
    app.anonymous("POST", "/networks").key(bob).body("source,target\na,b\n").send().ok();
    app.anonymous("POST", "/networks/example").key(WRITE_KEY).send().ok();
    app.delete(&format!("/networks/{network}"));
    assert_eq!(stored(), 0);
}

#[test]
fn a_setting_caps_each_users_storage() {
    let (app, _, bob) = as_ann(TestApp::builder().set("max_user_storage", "20kB"));
    storage_is_capped(&app, &bob);
}

#[test]
fn the_command_adds_lists_and_withdraws_keys_beside_a_running_server() {
    let mut app = team(TestApp::builder()).start();
    let folder = app.data_dir().to_owned();
    let keys = |args: &[&str]| {
        let output = netland().arg("keys").args(args).arg("--data-dir").arg(&folder).output();
        let output = output.unwrap();
        let said = if output.status.success() { output.stdout } else { output.stderr };
        String::from_utf8(said).unwrap()
    };
    let key = keys(&["add", "ann", "--name", "Laptop"]).trim().to_owned();
    assert_eq!(status(&app, &key, "/networks"), 200);
    let list = keys(&["list"]);
    let row: Vec<_> = list.lines().nth(1).unwrap().split('\t').collect();
    assert_eq!(row[1..4], ["ann", "Laptop", ""]);
    assert!(keys(&["withdraw", row[0]]).starts_with("Withdrew"));
    assert_eq!(status(&app, &key, "/networks"), 401);
    app.kill();
    assert!(keys(&["withdraw", row[0]]).contains("`netland keys list`"));
    assert_eq!(keys(&["list"]).lines().count(), 1);
}
