//! Answers that are far larger than what was uploaded.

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
