//! Maps that are kept up to date.

use std::collections::HashMap;
use std::fmt::Write;
use std::fs;
use std::ops::Range;
use std::thread;

use serde_json::{Value, json};

use crate::app::{Reply, TestApp, id_of, netland};
use crate::durability::{blobs, start_on_copy_of};
use crate::recovery::run;

/// Each of the `people` meets five of their team, which is their number's remainder by three.
fn meetings(year: usize, people: Range<usize>) -> String {
    let mut rows = "source,target,date\n".to_owned();
    for (person, step) in people.flat_map(|person| (1..=5).map(move |step| (person, step))) {
        let other = (person + 3 * (step * (year % 5 + 1) % 29 + 1)) % 90;
        writeln!(rows, "p{person},p{other},{year}-06-0{step}").unwrap();
    }
    rows
}

pub fn first_map(app: &TestApp) -> String {
    let teams: String = (0..90).map(|person| format!("p{person},floor {}\n", person % 2)).collect();
    let (links, nodes) = (meetings(2020, 0..90), format!("id,floor\n{teams}"));
    let parts = [("edges", "a.csv", links.as_bytes()), ("nodes", "n.csv", nodes.as_bytes())];
    app.fit(&id_of(&app.upload(&parts, "").ok()), json!({"landmarks": 3, "period": "1y"}))
}

fn send(app: &TestApp, map: &str, query: &str, part: &str, rows: &str) -> Reply {
    app.request("POST", &format!("/maps/{map}/updates?{query}"))
        .form(&[(part, "b.csv", rows.as_bytes())])
        .send()
}

/// The job that adds a year, in which three people are new.
pub fn send_year(app: &TestApp, map: &str, year: usize, query: &str) -> Value {
    let first = 90 + 3 * (year - 2021);
    send(app, map, query, "edges", &meetings(year, first - 6..first + 3)).ok()
}

pub fn latest(app: &TestApp, map: &str) -> String {
    let reply = app.request("GET", &format!("/maps/{map}/latest")).send();
    assert_eq!(reply.status, 307);
    reply.header("location").rsplit('/').next().unwrap().to_owned()
}

pub fn network_of(app: &TestApp, map: &str) -> Value {
    app.get(&format!(
        "/networks/{}",
        app.get(&format!("/maps/{map}")).ok()["network"].as_str().unwrap()
    ))
    .ok()
}

/// All that is stored of a map and its network.
pub fn content(app: &TestApp, map: &str) -> Vec<Value> {
    let network = id_of(&network_of(app, map));
    let of_map = [
        "",
        "/theta",
        "/nodes?limit=999",
        "/history?limit=999",
        "/changes",
        "/periods",
        "/moves?kind=arrived",
    ];
    let of_network = ["", "/nodes?limit=999", "/edges?limit=9999"];
    let paths = of_map.map(|rest| format!("/maps/{map}{rest}")).into_iter();
    paths
        .chain(of_network.map(|rest| format!("/networks/{network}{rest}")))
        .map(|path| app.get(&path).ok())
        .collect()
}

fn blobs_of_kind(app: &TestApp, kind: &str) -> usize {
    let mark = format!("\"{kind}/1\"");
    let has_mark = |bytes: &Vec<u8>| memchr::memmem::find(bytes, mark.as_bytes()).is_some();
    blobs(app).iter().filter_map(|file| fs::read(file).ok()).filter(has_mark).count()
}

#[test]
fn an_update_keeps_what_the_map_had_and_says_what_changed() {
    let app = TestApp::start();
    let fitted = first_map(&app);
    assert_eq!(latest(&app, &fitted), fitted);
    let network = id_of(&network_of(&app, &fitted));
    let first = app.fit(&network, json!({"from": fitted, "pins": {"p1": 0, "p89": 0}}));
    app.patch(
        &format!("/maps/{first}/landmarks/1"),
        json!({"name": "Couriers", "note": "By bike"}),
    )
    .ok();
    app.finish(&app.post(&format!("/maps/{first}/atlas"), json!({})).ok());
    let before = content(&app, &first);

    let second = app.finish(&send_year(&app, &first, 2021, ""));
    let after = content(&app, &second);
    assert_eq!(
        (latest(&app, &first), &after[0]["edition"], &after[0]["has_atlas"]),
        (second.clone(), &json!(1), &json!(true))
    );
    for (then, now) in before[0]["landmarks"]
        .as_array()
        .unwrap()
        .iter()
        .zip(after[0]["landmarks"].as_array().unwrap())
    {
        assert!(
            ["name", "note", "color", "position"].iter().all(|part| then[part] == now[part]),
            "{then} {now}"
        );
    }
    let past = |content: &[Value]| {
        Vec::from_iter((0..90).map(|node| content[3]["items"][node]["landmarks"][0].clone()))
    };
    assert_eq!(past(&before), past(&after));
    assert_eq!(after[0]["pins"]["count"], 2);
    assert_eq!(app.get(&format!("/maps/{second}/nodes/p89")).ok()["landmark"], 0);
    let summary = &after[0]["update"]["summary"];
    assert_eq!(
        (&summary[0], &after[6]["total"]),
        (&json!("Added 45 links and 3 nodes."), &json!(3))
    );
    assert!(summary.to_string().contains("\"3 nodes arrived: p9"), "{summary}");
    assert!(!after[7]["report"].to_string().contains("`directed`"), "nobody gave it");
    assert_eq!(content(&app, &first), before);

    let whole = meetings(2020, 0..90) + meetings(2021, 84..93).split_once('\n').unwrap().1;
    assert_eq!(
        app.upload(&[("edges", "all.csv", whole.as_bytes())], "").ok()["edges"],
        after[7]["edges"]
    );
    assert_eq!(
        app.finish(&send_year(&app, &first, 2021, "")),
        second,
        "the same update adds nothing"
    );

    let third = app.finish(&send(&app, &first, "", "nodes", "id,floor\np0,attic\n").ok());
    let nodes = &content(&app, &third)[8]["items"];
    assert_eq!([&nodes[0]["values"]["floor"], &nodes[1]["values"]["floor"]], ["attic", "floor 1"]);
    app.zoom(&third, 0);
    // Deleting the newest edition undoes its update.
    app.delete(&format!("/maps/{third}"));
    assert_eq!(latest(&app, &first), second);
}

/// Forty teams in four departments, where each of the `people` knows eight of their team.
fn acquaintances(people: Range<usize>) -> String {
    let mut rows = "source,target\n".to_owned();
    for (person, step) in people.flat_map(|person| (1..=10).map(move |step| (person, step))) {
        let stride = if step <= 8 { 40 * step } else { 4 * (person * step % 97) };
        writeln!(rows, "p{person},p{}", (person + stride) % 800).unwrap();
    }
    rows
}

#[test]
fn an_atlas_is_stored_as_a_difference_in_which_nodes_keep_their_places() {
    let mut app = TestApp::start();
    let network =
        app.upload(&[("edges", "a.csv", acquaintances(0..800).as_bytes())], "directed=false");
    let first = app.fit(&id_of(&network.ok()), json!({"landmarks": 4}));
    app.finish(&app.post(&format!("/maps/{first}/atlas"), json!({})).ok());
    let atlas = |app: &TestApp, map: &str| {
        ["nodes?limit=999", "regions?limit=999", "viewport?min_radius=0"]
            .map(|rest| app.get(&format!("/maps/{map}/atlas/{rest}")).ok())
    };
    let before = atlas(&app, &first);
    assert_eq!(before[1]["total"], 44);
    let [second, third] = [800..805, 805..810]
        .map(|people| app.finish(&send(&app, &first, "", "edges", &acquaintances(people)).ok()));
    let after = atlas(&app, &third);
    // A region grows with its landmark, so a place is measured in radii of the leaf.
    let places = |[nodes, regions, _]: &[Value; 3]| {
        let place = |node: &Value| {
            let mut regions = regions["items"].as_array().unwrap().iter();
            let leaf = regions.find(|region| region["path"] == node["path"]).unwrap();
            let along = |axis: usize| {
                let [own, centre] = [node, leaf].map(|it| it["position"][axis].as_f64().unwrap());
                (own - centre) / leaf["radius"].as_f64().unwrap()
            };
            (node["id"].to_string(), (node["path"].clone(), [along(0), along(1)]))
        };
        HashMap::<_, _>::from_iter(nodes["items"].as_array().unwrap().iter().map(place))
    };
    let later = places(&after);
    assert_eq!(later.len(), 810);
    for (id, (path, then)) in places(&before) {
        let (home, now) = &later[&id];
        assert!(*home == path && (now[0] - then[0]).hypot(now[1] - then[1]) < 0.01, "{id}");
    }
    let differences = |app: &TestApp| blobs_of_kind(app, "atlas-patch");
    assert_eq!(differences(&app), 2);

    // What a later atlas builds on outlasts the map and the atlas that it was made for.
    app.delete(&format!("/maps/{first}/atlas"));
    app.get(&format!("/maps/{first}/atlas")).problem(404, "not_found");
    app.delete(&format!("/maps/{second}"));
    app.restart();
    assert_eq!(atlas(&app, &third), after);
    app.delete(&format!("/maps/{third}/atlas"));
    assert_eq!((differences(&app), blobs_of_kind(&app, "atlas")), (0, 0));
}

#[test]
fn the_account_names_who_changed_and_counts_only_new_pairs_as_growth() {
    let app = TestApp::start();
    let first = first_map(&app);
    // p0 meets all of another team, whose members go on meeting as they did.
    let mut rows = meetings(2020, 1..90).replace("2020-", "2021-");
    rows = rows.lines().filter(|row| !row.contains("p0,")).collect::<Vec<_>>().join("\n");
    (1..90).step_by(3).for_each(|other| write!(rows, "\np0,p{other},2021-07-01").unwrap());
    let second = app.finish(&send(&app, &first, "", "edges", &rows).ok());
    let update = app.get(&format!("/maps/{second}")).ok()["update"].take();
    let summary = update["summary"].to_string();
    assert!(summary.contains("That links 30 pairs of nodes for the first time."), "{summary}");
    assert!(summary.contains("1 new change of landmark, by p0."), "{summary}");
    assert!(
        summary.contains("grew by 30 linked pairs") && !summary.contains("No node moved"),
        "{summary}"
    );
}

#[test]
fn the_counts_in_a_networks_name_follow_its_updates() {
    let app = TestApp::start();
    let links = meetings(2020, 0..90);
    let upload = app.upload(&[("edges", "links.csv", links.as_bytes())], "").ok();
    let first = app.fit(&id_of(&upload), json!({"landmarks": 3}));
    let grown = network_of(&app, &app.finish(&send_year(&app, &first, 2021, "")));
    assert_eq!(grown["name"], format!("links, 93 nodes and {} links", grown["edges"]));
}

#[test]
fn what_does_not_suit_the_network_is_refused_and_leaves_nothing() {
    let app = TestApp::start();
    let map = first_map(&app);
    let stored = blobs(&app).len();
    for (query, rows, cause) in [
        ("", "source,target\np1,p2\n", "date"),
        ("", "source,target,date\np1,p2,7\n", "plain numbers"),
        ("directed=true", "source,target,date\np1,p2,2021-01-01\n", "undirected"),
        ("keep=0", "source,target,date\np1,p2,2021-01-01\n", "from 1"),
    ] {
        let reply = send(&app, &map, query, "edges", rows);
        assert!(
            reply.status == 422 && reply.json()["detail"].as_str().unwrap().contains(cause),
            "{}",
            reply.json()
        );
    }
    let job = send(&app, &map, "", "edges", "source,target,date\np1,p2,1001-01-01\n").ok();
    let job = app.get(&format!("/jobs/{}?wait=50", id_of(&job))).ok();
    assert!(job["error"]["detail"].as_str().unwrap().contains("where the most is 1000"), "{job}");
    crate::app::eventually("what was sent is erased", || {
        (blobs(&app).len() == stored).then_some(())
    });
    assert_eq!(latest(&app, &map), map);
}

#[test]
fn updates_at_once_all_land_and_only_the_last_are_kept() {
    let mut app = TestApp::builder().set("workers", "3").start();
    let first = first_map(&app);
    let upload = id_of(&network_of(&app, &first));
    let jobs = thread::scope(|scope| {
        let (app, first) = (&app, &first);
        [2021, 2022, 2023, 2024]
            .map(|year| scope.spawn(move || send_year(app, first, year, "keep=2")))
            .map(|it| it.join().unwrap())
    });
    let maps = jobs.map(|job| app.finish(&job));
    let newest = latest(&app, &first);
    assert!(
        maps.iter().all(|map| latest(&app, map) == newest),
        "a deleted edition still leads there"
    );
    let editions = app.get(&format!("/maps/{first}/updates")).ok();
    assert_eq!((&editions["total"], &editions["items"][0]["edition"]), (&json!(2), &json!(4)));
    app.get(&format!("/maps/{first}")).problem(404, "not_found");
    assert_eq!(network_of(&app, &newest)["nodes"], 102);
    assert_eq!(app.get("/networks").ok()["total"], 1);

    assert_eq!(
        app.delete(&format!("/maps/{first}/updates?keep=1")).header("netland-deleted-maps"),
        "1"
    );
    let stored = content(&app, &newest);
    app.restart();
    assert_eq!(content(&app, &newest), stored);
    assert!(!app.log().contains("set-aside"));
    app.delete(&format!("/networks/{upload}"));
    assert!(blobs(&app).is_empty(), "{:?}", blobs(&app));
}

#[test]
fn updates_survive_a_kill_a_backup_and_the_loss_of_the_database() {
    let mut app = TestApp::builder().set("max_tries", "100").start();
    let first = first_map(&app);
    app.finish(&app.post(&format!("/maps/{first}/atlas"), json!({})).ok());
    let mut jobs = Vec::new();
    for year in 2021..2025 {
        jobs.push(send_year(&app, &first, year, "keep=3"));
        app.restart();
    }
    let newest = app.finish(&jobs[3]);
    app.patch(&format!("/maps/{newest}/landmarks/0"), json!({"name": "Kept"})).ok();
    let content = |app: &TestApp, map: &str| {
        let places = app.get(&format!("/maps/{map}/atlas/nodes?limit=999")).ok();
        [content(app, map), vec![places]].concat()
    };
    let stored = content(&app, &newest);
    assert_eq!((&stored[0]["edition"], &stored[7]["nodes"]), (&json!(4), &json!(102)));
    assert!(blobs_of_kind(&app, "patch") > 0 && blobs_of_kind(&app, "atlas-patch") > 0);

    let folder = tempfile::tempdir().unwrap();
    let backup = folder.path().join("backup");
    run(&["backup", backup.to_str().unwrap()], app.data_dir());
    let (restored, _copy) = start_on_copy_of(&backup);
    app.kill();
    for name in ["netland.db", "netland.db-wal", "netland.db-shm"] {
        let _ = fs::remove_file(app.data_dir().join(name));
    }
    run(&["recover"], app.data_dir());
    app.restart();
    for app in [&restored, &app] {
        assert_eq!((latest(app, &first), content(app, &newest)), (newest.clone(), stored.clone()));
        assert_eq!(network_of(app, &app.finish(&send_year(app, &first, 2025, "")))["nodes"], 105);
    }
}

#[test]
fn an_update_is_its_owners_and_a_share_follows_it() {
    let app = TestApp::builder().set("write_key", "a-long-enough-key-for-this-test").start();
    let first = first_map(&app);
    let key = |reply: Reply| reply.ok()["key"].as_str().unwrap().to_owned();
    let share = key(app.post(&format!("/maps/{first}/shares"), json!({})));
    let stranger = key(app.post("/keys", json!({"user": "bob"})));
    let second = app.finish(&send_year(&app, &first, 2021, "keep=1"));
    let status = |key: &str, method, path: String| {
        app.anonymous(method, &path).key(key).body("a,b\n").send().status
    };
    for (key, statuses) in [(&share, [307, 200, 403, 403]), (&stranger, [404; 4])] {
        let asked = [
            ("GET", format!("/maps/{first}/latest")),
            ("GET", format!("/maps/{second}/nodes")),
            ("POST", format!("/maps/{second}/updates")),
            ("DELETE", format!("/maps/{second}/updates?keep=1")),
        ];
        assert_eq!(asked.map(|(method, path)| status(key, method, path)), statuses);
    }
}

#[test]
fn the_command_line_sends_an_update() {
    let key = "a-long-enough-key-for-this-test";
    let (app, folder) =
        (TestApp::builder().set("write_key", key).start(), tempfile::tempdir().unwrap());
    let (first, file) = (first_map(&app), folder.path().join("2021.csv"));
    fs::write(&file, meetings(2021, 84..93)).unwrap();
    let update = |key: &str| {
        let address = format!("{}/#/maps/{first}?tab=time", app.url);
        let output = netland()
            .args(["update", &address, "--keep", "1"])
            .arg(&file)
            .env("NETLAND_KEY", key)
            .output()
            .unwrap();
        (
            output.status.success(),
            String::from_utf8([output.stdout, output.stderr].concat()).unwrap(),
        )
    };
    assert!(matches!(update(""), (false, text) if text.contains("NETLAND_KEY")));
    let (is_done, text) = update(key);
    assert!(
        is_done && text.starts_with("Added 45 links") && text.contains(&latest(&app, &first)),
        "{text}"
    );
    assert!(matches!(update(key), (true, text) if text.contains("had all of this already")));
}
