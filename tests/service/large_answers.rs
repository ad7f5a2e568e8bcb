//! Answers that are far larger than what was uploaded.

use std::collections::HashMap;
use std::io::{ErrorKind, Read};

use serde_json::json;

use crate::app::{TestApp, eventually, id_of};

const LEAVES: usize = 3000;

/// A star whose hub has an id of 50 KB: the network and a map of it.
fn star(app: &TestApp) -> (String, String) {
    let hub = "h".repeat(50_000);
    let leaves: String = (0..LEAVES).map(|leaf| format!(" {leaf}")).collect();
    let upload = app.request("POST", "/networks?format=adjlist").body(format!("{hub}{leaves}\n"));
    let network = id_of(&upload.send().ok());
    let map = app.fit(&network, json!({"landmarks": 1}));
    (network, map)
}

#[test]
fn a_long_page_is_streamed_and_dropped_if_nobody_reads_it() {
    let app = TestApp::builder().set("download_timeout_seconds", "1").start();
    let (network, map) = star(&app);
    for list in [format!("/networks/{network}/edges"), format!("/maps/{map}/roads/0/0")] {
        assert_ne!(app.get(&format!("{list}?limit=2")).header("content-length"), "");
        let reply = app.get(&format!("{list}?limit=30&offset=1"));
        assert_eq!(reply.header("transfer-encoding"), "chunked");
        let page = reply.ok();
        assert_eq!((&page["total"], page["items"].as_array().unwrap().len()), (&json!(LEAVES), 30));
        assert_eq!(
            page["items"][29],
            app.get(&format!("{list}?limit=1&offset=30")).ok()["items"][0]
        );

        let mut unread = app.begin(&format!("GET {list}?limit=10000"), "");
        unread.read_exact(&mut [0; 12]).unwrap();
        let error = eventually("the connection is reset", || unread.take_error().unwrap());
        assert_eq!(error.kind(), ErrorKind::ConnectionReset);
    }
}

#[test]
fn a_page_of_a_wide_table_is_streamed() {
    let app = TestApp::start();
    let names: String = (0..100).map(|column| format!(",{}{column}", "c".repeat(150))).collect();
    let rows: String =
        (0..100).map(|node| format!("{node}{}\n", format!(",{node}").repeat(100))).collect();
    let nodes = format!("id{names}\n{rows}");
    let parts = [("edges", "e.csv", &b"0,1\n1,2\n"[..]), ("nodes", "n.csv", nodes.as_bytes())];
    let reply = app.get(&format!("/networks/{}/nodes", id_of(&app.upload(&parts, "").ok())));
    assert_eq!(reply.header("transfer-encoding"), "chunked");
    assert_eq!(reply.ok()["items"][99]["values"].as_object().unwrap().len(), 100);
}

#[test]
fn a_picture_of_many_periods_logs_no_warning() {
    let app = TestApp::start();
    // Two triangles take turns, so in every year one landmark has nobody present.
    let links = (1900..2000).flat_map(|year| {
        let first = year % 2 * 3;
        [(0, 1), (1, 2), (2, 0)].map(|(u, v)| format!("{},{},{year}-06-01\n", first + u, first + v))
    });
    let links = format!("source,target,time\n{}", links.collect::<String>());
    let network = id_of(&app.request("POST", "/networks").body(links).send().ok());
    let map = app.fit(&network, json!({"landmarks": 2, "period": "1y"}));
    let export = |format| app.get(&format!("/maps/{map}/export?format={format}&content=history"));
    assert!(export("svg").text().contains(": 0 present"));
    assert_eq!(export("png").status, 200);
    assert!(!app.log().contains("WARN"), "{}", app.log());
}

#[test]
fn a_map_lists_the_telling_attributes_and_the_rest_are_paged() {
    let app = TestApp::start();
    let links: String = (0..600).map(|node| format!("{node},{}\n", (node + 2) % 600)).collect();
    let row = |node: usize| {
        let tags: String = (0..5).map(|tag| format!("t{}-{tag}|", node / 2)).collect();
        format!("{node},{tags}{}\n", ["even", "odd"][node % 2])
    };
    let nodes = format!("id,tags\n{}", (0..600).map(row).collect::<String>());
    let parts = [("edges", "e.csv", links.as_bytes()), ("nodes", "n.csv", nodes.as_bytes())];
    let network = id_of(&app.upload(&parts, "").ok());
    let path = format!("/maps/{}", app.fit(&network, json!({"pins": {"0": "Even", "1": "Odd"}})));
    let map = app.get(&path).ok();
    let listed = map["attributes"].as_array().unwrap();
    assert_eq!((listed.len(), &map["attribute_count"]), (1000, &json!(1502)));

    let mut psi = HashMap::new();
    for offset in [0, 1000] {
        let mut page = app.get(&format!("{path}/attributes?limit=1000&offset={offset}")).ok();
        let items = page["items"].as_array_mut().unwrap().iter_mut();
        psi.extend(items.map(|item| (item["attribute"].take(), item["psi"].take())));
    }
    assert_eq!(psi.len(), 1502);
    assert!(["tags=even", "tags=odd"].iter().all(|name| listed.contains(&json!(name))));
    for (place, name) in listed.iter().enumerate() {
        assert_eq!(psi[name], json!([0, 1].map(|k| &map["landmarks"][k]["attributes"][place])));
    }
}
