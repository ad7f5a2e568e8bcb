//! Starting and stopping.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;

use rustix::process::Signal;
use serde_json::json;

use crate::app::{TestApp, eventually, id_of};

/// Reads lines until one holds `text`.
fn read_past(stream: &mut BufReader<TcpStream>, text: &str) {
    assert!(stream.lines().any(|line| line.unwrap().contains(text)), "{text} never came");
}

fn rest_of(mut stream: impl Read) -> String {
    let mut rest = String::new();
    stream.read_to_string(&mut rest).unwrap();
    rest
}

#[test]
fn sigterm_ends_streams_and_waits_drains_requests_and_requeues_jobs() {
    let mut app = TestApp::builder().set("max_tries", "1").set("threads", "1").start();
    let links: String =
        (0..200_000_u64).map(|at| format!("{},{}\n", at % 20_000, at * at % 20_011)).collect();
    let job = app.request("POST", "/maps?landmarks=64").body(links).send().ok();
    let path = format!("/jobs/{}", id_of(&job));
    let wait = app.begin(&format!("GET {path}?wait=50"), "");
    let mut events = BufReader::new(app.begin(&format!("GET {path}/events"), ""));
    read_past(&mut events, r#""status":"running""#);
    let head = "Content-Length: 4\r\nExpect: 100-continue\r\n";
    let mut upload = BufReader::new(app.begin("POST /networks", head));
    read_past(&mut upload, "100 Continue");

    app.signal(Signal::TERM);
    assert!(rest_of(events).ends_with("0\r\n\r\n"));
    assert!(rest_of(wait).contains(r#""map":null"#));
    eventually("the port closes", || TcpStream::connect(app.address()).err());
    upload.get_mut().write_all(b"1,2\n").unwrap();
    read_past(&mut upload, "201 Created");
    assert!(app.wait_for_exit().success());

    let builder = TestApp::builder().data_dir(app.data_dir());
    let next = builder.set("max_tries", "1").set("workers", "0").start();
    assert_eq!(next.get(&path).ok()["status"], "queued");
    assert_eq!(next.get("/networks").ok()["total"], json!(2));
}

#[test]
fn a_stop_gives_up_on_a_request_that_never_ends() {
    let builder = TestApp::builder().set("shutdown_timeout_seconds", "0");
    let mut app = builder.set("upload_timeout_seconds", "3600").start();
    let head = "Content-Length: 4\r\nExpect: 100-continue\r\n";
    let mut upload = BufReader::new(app.begin("POST /networks", head));
    read_past(&mut upload, "100 Continue");
    app.signal(Signal::TERM);
    assert!(app.wait_for_exit().success());
}

#[test]
fn a_failed_start_says_why() {
    let app = TestApp::builder().command("serve").start();
    for (key, value, named) in [
        ("bind", app.address(), "--bind"),
        ("wrokers", "2", "`wrokers`"),
        ("log_level", "loud", "`log_level`"),
    ] {
        let message = TestApp::builder().set(key, value).refusal();
        assert!(message.contains(named), "{message}");
    }
}

#[test]
fn a_delayed_stop_goes_on_serving() {
    let mut app = TestApp::builder().set("shutdown_delay_seconds", "3600").start();
    app.signal(Signal::TERM);
    app.fit(&app.example(), json!({"landmarks": 2}));
    app.signal(Signal::TERM);
    app.wait_for_exit();
}
