//! Probes, metrics, logs and the reference.

use serde_json::{Value, json};

use crate::app::{TestApp, netland};

#[test]
fn metrics_count_by_route_template() {
    let app = TestApp::start();
    app.get("/readyz").ok();
    let map = app.fit(&app.example(), json!({"landmarks": 2}));
    for path in [format!("/maps/{map}"), format!("/maps/{map}"), format!("/{map}")] {
        app.get(&path);
    }
    let metrics = app.get("/metrics").text();
    for line in [
        r#"netland_http_requests_total{status="200",method="GET",route="/maps/{id}"} 2"#,
        r#"netland_http_requests_total{status="404",method="GET",route="unmatched"} 1"#,
        r#"netland_http_request_duration_seconds_count{method="POST",route="/maps"} 1"#,
        r#"netland_jobs{status="queued"} 0"#,
        "netland_job_duration_seconds",
        "netland_cache_bytes",
    ] {
        assert!(metrics.contains(line), "{line} is not in {metrics}");
    }
    assert!(!metrics.contains(&map));
}

#[test]
fn a_request_is_logged_under_the_id_that_it_returns() {
    let app = TestApp::builder().set("log_format", "json").start();
    let id_for = |given| {
        let reply = app.request("GET", "/nothing").header("x-request-id", given).send();
        reply.header("x-request-id").to_owned()
    };
    assert_eq!(id_for("trace-1"), "trace-1");
    let replaced = id_for("two \"words\"");
    assert_eq!(replaced.len(), 32);
    let log = app.log();
    let mut lines = log.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let line = lines.find(|line| line["span"]["request_id"] == replaced).unwrap();
    assert_eq!(
        json!([line["path"], line["status"], line["code"]]),
        json!(["/nothing", 404, "not_found"])
    );
}

#[test]
fn the_health_command_tells_whether_a_server_answers() {
    let mut app = TestApp::start();
    let address = app.address().to_owned();
    let is_up = || netland().arg("health").env("NETLAND_BIND", &address).output().unwrap().status;
    assert!(is_up().success());
    app.kill();
    assert_eq!(is_up().code(), Some(1));
}

#[test]
fn the_reference_is_served_from_the_binary() {
    let app = TestApp::start();
    assert!(app.get("/openapi.json").ok()["paths"]["/maps/{id}/zoom"]["get"].is_object());
    assert_eq!(app.get("/docs").header("location"), "/docs/");
    let page = app.get("/docs/").text();
    let links =
        page.split("src=\"").chain(page.split("href=\"")).filter(|rest| !rest.starts_with('<'));
    let files: Vec<_> =
        links.map(|rest| rest.split('"').next().unwrap().trim_start_matches("./")).collect();
    assert!(files.contains(&"swagger-ui-bundle.js"));
    for file in files {
        assert_eq!(app.get(&format!("/docs/{file}")).status, 200, "{file}");
    }
}
