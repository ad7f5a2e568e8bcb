//! Starting, awaiting, watching and canceling jobs.

use std::io::{BufRead, BufReader};

use serde_json::{Value, json};

use crate::app::{TestApp, id_of};

const TRIANGLES: &[u8] = b"source,target\na,b\nb,c\nc,a\nd,e\ne,f\nf,d\n";

/// Jobs stay queued on it.
fn without_workers() -> TestApp {
    TestApp::builder().set("workers", "0").set("max_queued", "2").start()
}

#[test]
fn a_fit_is_asked_for_in_any_form() {
    let app = TestApp::start();
    let network = app.example();
    let post = |query: &str| app.request("POST", &format!("/maps{query}"));
    let as_curl = || post("").header("content-type", "application/x-www-form-urlencoded");
    let json = json!({"network": network, "landmarks": 2, "ignore": ["track", "years"]});
    let form = format!("network={network}&landmarks=2&ignore=track,years");
    let fields = [("network", "", network.as_bytes()), ("ignore", "", b"track, years")];
    for request in [
        post("").json(&json),
        as_curl().body(json.to_string()),
        as_curl().body(form.clone()),
        post(&format!("?{form}")),
        post("?landmarks=2").form(&fields),
    ] {
        let reply = request.send();
        let job = reply.ok();
        assert_eq!((reply.status, reply.header("cache-control")), (202, "no-store"));
        assert_eq!(reply.header("location"), format!("/jobs/{}", id_of(&job)));
        let params = &app.get(&format!("/maps/{}", app.finish(&job))).ok()["fit"]["params"];
        assert_eq!(
            (&params["landmarks"], &params["ignore"]),
            (&json["landmarks"], &json["ignore"])
        );
    }
}

#[test]
fn one_request_uploads_and_fits() {
    let app = TestApp::start();
    let parts = [("edges", "e.csv", TRIANGLES), ("landmarks", "", b"2"), ("directed", "", b"true")];
    let node_link =
        json!({"nodes": [{"id": "a"}, {"id": "b"}], "links": [{"source": "a", "target": "b"}]});
    let raw = || app.request("POST", "/maps?landmarks=2&directed=true");
    for request in
        [app.request("POST", "/maps").form(&parts), raw().body(TRIANGLES), raw().json(&node_link)]
    {
        let map = app.get(&format!("/maps/{}", app.finish(&request.send().ok()))).ok();
        assert_eq!(json!([map["directed"], map["landmark_count"]]), json!([true, 2]));
    }
    let mistaken = app.request("POST", "/maps?ignore=nothing").body(TRIANGLES);
    mistaken.send().problem(422, "invalid_parameter");
    assert_eq!(app.get("/networks").ok()["total"], 3);
}

#[test]
fn a_full_queue_asks_for_a_retry_and_keeps_no_upload() {
    let app = without_workers();
    let network = app.example();
    let jobs = [(); 2].map(|()| app.submit(&network, json!({})));
    let refused = app.request("POST", "/maps").body(TRIANGLES).send();
    refused.problem(503, "queue_full");
    assert!(refused.header("retry-after").parse::<u32>().unwrap() > 0);
    assert_eq!(app.get("/networks").ok()["total"], 1);
    assert_eq!(app.get("/jobs").ok()["items"][0]["id"], jobs[1]["id"]);

    let deleted = app.delete(&format!("/networks/{network}"));
    assert_eq!(deleted.header("netland-canceled-jobs"), "2");
}

#[test]
fn events_follow_a_job_to_its_end_and_then_stop() {
    let app = without_workers();
    let path = format!("/jobs/{}", id_of(&app.submit(&app.example(), json!({}))));
    assert_eq!(app.get(&format!("{path}?wait=0.05")).ok()["status"], "queued");

    let mut last_id = String::new();
    let mut statuses = Vec::new();
    for line in BufReader::new(app.begin(&format!("GET {path}/events"), "")).lines() {
        match line.unwrap().split_once(": ") {
            Some(("id", id)) => last_id = id.to_owned(),
            Some(("data", job)) => {
                statuses.push(serde_json::from_str::<Value>(job).unwrap()["status"].clone());
                assert_eq!(
                    app.post(&format!("{path}/cancel"), json!({})).ok()["status"],
                    "canceled"
                );
            }
            _ => {}
        }
    }
    assert_eq!(statuses, ["queued", "canceled"]);

    let events = || app.request("GET", &format!("{path}/events"));
    assert_eq!(events().header("last-event-id", &last_id).send().status, 204);
    let late = events().header("accept-encoding", "gzip").send();
    assert_eq!(late.header("content-type"), "text/event-stream");
    assert!(late.text().contains(r#""status":"canceled""#));
}
