//! Every layer refuses with a problem that names the cause.

use serde_json::json;

use crate::app::TestApp;

const NOBODY: &str = "00000000-0000-4000-8000-000000000000";

#[test]
fn paths_and_queries_are_strict() {
    let app = TestApp::start();
    for (path, status, code, named) in [
        ("/no-such-route", 404, "not_found", "/no-such-route"),
        ("/explorer/none.js", 404, "not_found", "none.js"),
        ("/explorer/%FF", 400, "malformed_request", "encoded"),
        ("/docs/none", 404, "not_found", "none"),
        ("/maps/7", 400, "malformed_request", "UUID"),
        ("/maps/7/nodes/a", 400, "malformed_request", "UUID"),
        (&format!("/maps/{NOBODY}"), 404, "not_found", NOBODY),
        (&format!("/networks/{NOBODY}/edges"), 404, "not_found", NOBODY),
        (&format!("/jobs/{NOBODY}/events"), 404, "not_found", NOBODY),
        (&format!("/jobs/{NOBODY}?wait=51"), 422, "invalid_parameter", "50"),
        (&format!("/jobs/{NOBODY}?wait=NaN"), 422, "invalid_parameter", "`wait`"),
        (&format!("/maps/{NOBODY}?c=-1"), 422, "invalid_parameter", "`c`"),
        (&format!("/maps/{NOBODY}/zoom"), 422, "invalid_parameter", "`landmark`"),
        (&format!("/networks/{NOBODY}?limit=1"), 400, "unknown_parameter", "limit"),
        ("/networks?limt=1", 400, "unknown_parameter", "limit, offset"),
        ("/networks?limit=1&limit=2", 400, "repeated_parameter", "`limit`"),
        ("/networks?limit=10001", 422, "invalid_parameter", "10000"),
        ("/networks?offset=-1", 422, "invalid_parameter", "whole number"),
        ("/maps?network=x", 422, "invalid_parameter", "UUID"),
    ] {
        let detail = app.get(path).problem(status, code);
        assert!(detail.contains(named), "{path}: {detail}");
    }
    assert_eq!(app.get("/jobs?offset=18446744073709551615").ok()["items"], json!([]));

    let reply = app.request("PUT", "/networks").body("x").send();
    reply.problem(405, "method_not_allowed");
    assert!(reply.header("allow").contains("POST"));
    app.delete("/").problem(405, "method_not_allowed");
}

#[test]
fn json_bodies_are_strict() {
    let app = TestApp::start();
    let network = app.example();
    for (rest, status, code, named) in [
        (r#""landmarks": }"#, 400, "malformed_request", "line 1"),
        (r#""landmark": 3}"#, 400, "unknown_parameter", "`landmarks`"),
        (r#""seed": 1, "seed": 2}"#, 400, "repeated_parameter", "`seed`"),
        (r#""landmarks": "many"}"#, 422, "invalid_parameter", "auto"),
        (r#""landmarks": 65}"#, 422, "invalid_parameter", "64"),
        (r#""landmarks": 2.5}"#, 422, "invalid_parameter", "whole number"),
        (r#""alpha": 1}"#, 422, "invalid_parameter", "`alpha`"),
        (r#""seed": -1}"#, 422, "invalid_parameter", "`seed`"),
        (r#""solver": "fast"}"#, 422, "invalid_parameter", "`paper`"),
        (r#""ignore": ["shoe size"]}"#, 422, "invalid_parameter", "shoe size"),
    ] {
        let body = format!(r#"{{"network": "{network}", {rest}"#);
        let detail = app.request("POST", "/maps").body(body).send().problem(status, code);
        assert!(detail.contains(named), "{rest}: {detail}");
    }
    assert!(app.post("/maps", json!({})).problem(422, "invalid_parameter").contains("network"));
    app.post("/maps", json!({"network": NOBODY})).problem(404, "not_found");
    let stored = json!({"network": network, "seed": 1});
    app.post("/maps?seed=2", stored.clone()).problem(400, "repeated_parameter");
    app.post("/maps?directed=true", stored).problem(422, "invalid_parameter");

    let landmark = format!("/maps/{NOBODY}/landmarks/0");
    let xml = app.request("PATCH", &landmark).header("content-type", "text/xml").body("<a/>");
    xml.send().problem(415, "unsupported_media_type");
    app.request("PATCH", &landmark).send().problem(400, "malformed_request");
    app.patch(&landmark, json!(["name"])).problem(422, "invalid_parameter");
    app.patch(&landmark, json!({"note": "x".repeat(17 << 20)})).problem(413, "too_large");
    assert_eq!(app.get("/jobs").ok()["total"], 0);
}
