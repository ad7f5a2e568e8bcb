//! Uploading, reading and deleting networks.

use std::io::{Read, Write};
use std::path::Path;

use serde_json::json;

use crate::app::{TestApp, eventually, id_of};

const EDGES: &[u8] = b"source,target,weight\na,b,2\nb,a,1\nb,c,1\nc,d,5\n";
const NODES: &[u8] = b"id,team,age\na,red,30\nb,red,\nc,blue,41.5\nd,blue,52\ne,red,28\n";

/// More than the server holds in memory, so it reaches the disk.
fn long_chain() -> Vec<u8> {
    (0..300_000).flat_map(|node| format!("n{node},n{}\n", node + 1).into_bytes()).collect()
}

fn spooled_files(folder: &Path) -> usize {
    let count = |entry: std::fs::DirEntry| match entry.path() {
        path if path.is_dir() => spooled_files(&path),
        _ => usize::from(entry.file_name().to_string_lossy().starts_with(".tmp")),
    };
    std::fs::read_dir(folder).into_iter().flatten().flatten().map(count).sum()
}

#[test]
fn an_upload_reads_back_as_it_was_read() {
    let app = TestApp::start();
    let parts = [
        ("edges", "ward.csv", EDGES),
        ("nodes", "n.csv", NODES),
        ("kinds", "", b"team:categorical"),
    ];
    let reply = app.upload(&parts, "min_weight=2&directed=false");
    let network = reply.ok();
    let path = format!("/networks/{}", id_of(&network));
    assert_eq!((reply.status, reply.header("location")), (201, path.as_str()));
    assert_eq!(json!([network["name"], network["nodes"], network["edges"]]), json!(["ward", 5, 2]));
    assert_eq!(network["columns"][1], json!({"name": "age", "kind": "numeric", "missing": 1}));
    assert_eq!(app.get(&path).ok(), network);

    let nodes = app.get(&format!("{path}/nodes?limit=1&offset=1")).ok();
    let second = json!({"id": "b", "label": "b", "values": {"team": "red", "age": null}});
    assert_eq!(nodes, json!({"total": 5, "items": [second]}));
    let links = [
        json!({"source": "a", "target": "b", "weight": 3.0}),
        json!({"source": "c", "target": "d", "weight": 5.0}),
    ];
    for offset in 0..=2 {
        let page = app.get(&format!("{path}/edges?offset={offset}")).ok();
        assert_eq!(page, json!({"total": 2, "items": links[offset..]}));
    }
}

#[test]
fn a_raw_body_is_a_file_whatever_its_content_type() {
    let app = TestApp::start();
    for kind in ["application/x-www-form-urlencoded", "text/csv"] {
        let request = app.request("POST", "/networks?directed=true&name=raw");
        assert_eq!(request.header("content-type", kind).body(EDGES).send().ok()["edges"], 4);
    }
    let as_curl_d = app.request("POST", "/networks").body("source,targeta,bb,c");
    let stripped = as_curl_d.header("content-type", "application/x-www-form-urlencoded").send();
    assert!(stripped.problem(422, "invalid_parameter").contains("--data-binary"));
    let large = app.request("POST", "/networks").body(long_chain()).send().ok();
    assert_eq!(large["edges"], 300_000);
    assert_eq!(spooled_files(app.data_dir()), 0);

    let list = app.get("/networks?limit=1").ok();
    assert_eq!(list, json!({"total": 3, "items": [large]}));
}

#[test]
fn a_bad_upload_is_refused_with_its_cause() {
    let app = TestApp::builder().set("max_upload_size", "1MB").start();
    let edges = ("edges", "e.csv", EDGES);
    let bad_weight = ("edges", "e.csv", &b"source,target,weight\na,b,1\nb,c,heavy\n"[..]);
    for (parts, query, status, code, named) in [
        (&[("nodes", "n.csv", NODES)][..], "", 422, "invalid_parameter", "`edges`"),
        (&[("file", "e.csv", EDGES)], "", 400, "unknown_parameter", "`edges`"),
        (&[edges, ("network", "e.csv", EDGES)], "", 400, "repeated_parameter", "one"),
        (&[edges, ("colour", "", b"red")], "", 400, "unknown_parameter", "colour"),
        (&[edges, ("name", "", b"a")], "name=b", 400, "repeated_parameter", "`name`"),
        (&[("edges", "", b"edges.csv")], "", 422, "invalid_parameter", "edges=@FILE"),
        (&[edges], "directed=perhaps", 422, "invalid_parameter", "directed"),
        (&[edges], "name=a%00b", 422, "invalid_parameter", "`name`"),
        (&[bad_weight], "weight=weight", 422, "unreadable_file", "e.csv, line 3"),
        (&[("edges", "e.csv", &long_chain())], "", 413, "too_large", "max_upload_size"),
    ] {
        let detail = app.upload(parts, query).problem(status, code);
        assert!(detail.contains(named), "{detail}");
    }
    let unbounded = app.request("POST", "/networks").header("content-type", "multipart/form-data");
    unbounded.body("x").send().problem(400, "malformed_request");
    let unannounced = app.request("POST", "/networks").header("transfer-encoding", "chunked");
    unannounced.body(long_chain()).send().problem(413, "too_large");
    assert_eq!(app.get("/networks").ok()["total"], 0);
}

#[test]
fn an_abandoned_upload_leaves_no_file() {
    let app = TestApp::start();
    let mut stream = app.begin("POST /networks", "Content-Length: 99000000\r\n");
    stream.write_all(&long_chain()).unwrap();
    eventually("the file is there", || (spooled_files(app.data_dir()) == 1).then_some(()));
    drop(stream);
    eventually("the file is gone", || (spooled_files(app.data_dir()) == 0).then_some(()));
    assert_eq!(app.get("/networks").ok()["total"], 0);
}

#[test]
fn an_upload_that_stalls_or_trickles_times_out() {
    let app = TestApp::builder().set("upload_timeout_seconds", "1").start();
    for trickle in ["", "a,b\n"] {
        let mut stream = app.begin("POST /networks", "Content-Length: 99000000\r\n");
        stream.write_all(&long_chain()).unwrap();
        stream.set_nonblocking(true).unwrap();
        eventually("the server answers", || {
            stream.write_all(trickle.as_bytes()).unwrap();
            stream.peek(&mut [0]).ok()
        });
        stream.set_nonblocking(false).unwrap();
        let mut reply = String::new();
        stream.read_to_string(&mut reply).unwrap();
        assert!(reply.starts_with("HTTP/1.1 408") && reply.contains("upload_timeout"), "{reply}");
        assert_eq!(spooled_files(app.data_dir()), 0);
    }
}

#[test]
fn deleting_says_what_went_with_it() {
    let app = TestApp::start();
    let network = app.example();
    let map = app.fit(&network, json!({"landmarks": 3}));
    let child = app.zoom(&map, 0);
    let reply = app.delete(&format!("/networks/{network}"));
    assert_eq!((reply.status, reply.header("netland-deleted-maps")), (204, "2"));
    for path in [format!("/networks/{network}"), format!("/maps/{map}"), format!("/maps/{child}")] {
        app.get(&path).problem(404, "not_found");
        app.delete(&path).problem(404, "not_found");
    }
}
