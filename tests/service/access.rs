//! Who is let in: origins, hosts, keys, proxies and rates.

use serde_json::json;

use crate::app::{TestApp, id_of};

const FRONTEND: &str = "http://localhost:5173";
const ELSEWHERE: &str = "https://elsewhere.example";
const PUBLIC: &str = "https://tools.example.org/net/land";

#[test]
fn other_sites_can_neither_read_nor_write_loopback() {
    let app = TestApp::start();
    for (method, path) in [("GET", "/networks"), ("POST", "/networks/example")] {
        for (header, value, code) in [
            ("origin", ELSEWHERE, "foreign_origin"),
            ("origin", FRONTEND, "foreign_origin"),
            ("origin", "null", "foreign_origin"),
            ("sec-fetch-site", "cross-site", "foreign_origin"),
            ("sec-fetch-site", "same-site", "foreign_origin"),
            ("referer", ELSEWHERE, "foreign_origin"),
            ("host", "elsewhere.example:8080", "foreign_host"),
            ("host", "localhost.elsewhere.example", "foreign_host"),
        ] {
            app.request(method, path).header(header, value).send().problem(403, code);
        }
    }
    let own = app.request("GET", "/networks").header("origin", &app.url);
    assert_eq!(own.header("sec-fetch-site", "same-origin").send().ok()["total"], 0);

    let followed_link = |path| {
        let request = app.request("GET", path).header("sec-fetch-site", "cross-site");
        request.header("sec-fetch-mode", "navigate").send().status
    };
    assert_eq!(["/", "/docs/", "/networks"].map(followed_link), [200, 200, 403]);
}

#[test]
fn a_listed_frontend_may_call_and_read_errors() {
    let app = TestApp::builder().set("cors_origins", FRONTEND).set("write_key", "writer").start();
    let preflight = |origin| {
        let request = app.anonymous("OPTIONS", "/maps").header("origin", origin);
        request.header("access-control-request-method", "POST").send()
    };
    let allowed = preflight(FRONTEND);
    assert_eq!((allowed.status, allowed.header("access-control-allow-origin")), (200, FRONTEND));
    assert!(allowed.header("access-control-allow-headers").contains("authorization"));
    assert_eq!(preflight(ELSEWHERE).header("access-control-allow-origin"), "");

    for (request, status) in [
        (app.request("GET", "/networks"), 200),
        (app.anonymous("GET", "/networks"), 401),
        (app.request("GET", "/nothing"), 404),
    ] {
        let reply = request.header("origin", FRONTEND).send();
        assert_eq!((reply.status, reply.header("access-control-allow-origin")), (status, FRONTEND));
        assert!(
            reply.header("access-control-expose-headers").contains("location,etag,retry-after")
        );
    }
}

#[test]
fn a_listed_frontend_may_embed_images_from_loopback() {
    let app = TestApp::builder().set("cors_origins", FRONTEND).start();
    let image = |page| {
        let request = app.request("GET", "/networks").header("sec-fetch-site", "cross-site");
        request.header("referer", page).send().status
    };
    assert_eq!([FRONTEND, ELSEWHERE].map(image), [200, 403]);
}

#[test]
fn every_route_needs_the_key_that_it_should() {
    let app = TestApp::builder().set("write_key", "writer").set("read_key", "reader").start();
    let document = app.anonymous("GET", "/openapi.json").send().ok();
    for (template, operations) in document["paths"].as_object().unwrap() {
        let path = template.replace(['{', '}'], "");
        for method in operations.as_object().unwrap().keys().map(|method| method.to_uppercase()) {
            let request = || app.anonymous(&method, &path);
            if ["/healthz", "/readyz"].contains(&path.as_str()) {
                request().send().ok();
                continue;
            }
            request().send().problem(401, "key_required");
            request().key("writer2").send().problem(401, "invalid_key");
            let asks = [
                "/locate",
                "/score",
                "/selection",
                "/selection/nodes",
                "/selection/table",
                "/viewport",
            ];
            let reads = method == "GET" || asks.iter().any(|end| path.ends_with(end));
            assert_eq!(request().key("reader").send().status != 403, reads, "{method} {path}");
            assert!(
                ![401, 403].contains(&request().key("writer").send().status),
                "{method} {path}"
            );
        }
    }
    assert_eq!(app.anonymous("GET", "/").send().status, 200);
    assert_eq!(app.anonymous("GET", "/jobs").send().header("www-authenticate"), "Bearer");
}

#[test]
fn only_events_and_exports_take_a_key_in_the_query_and_no_key_is_logged() {
    let builder = TestApp::builder().set("write_key", "w-secret").set("read_key", "r-secret");
    let app = builder.set("log_level", "debug").start();
    let job = app.submit(&app.example(), json!({"landmarks": 2}));
    let with_token =
        |path: &str, key| app.anonymous("GET", &format!("{path}?access_token={key}")).send();
    let events = format!("/jobs/{}/events", id_of(&job));
    assert!(with_token(&events, "r-secret").text().contains("succeeded"));
    with_token(&events, "x-secret").problem(401, "invalid_key");
    with_token("/jobs", "r-secret").problem(401, "key_required");
    assert!(app.log().contains(&events) && !app.log().contains("-secret"));
}

#[test]
fn an_exposed_server_does_not_start_without_a_key() {
    for (key, value) in [("bind", "0.0.0.0:0"), ("public_url", PUBLIC)] {
        assert!(TestApp::builder().set(key, value).refusal().contains("NETLAND_WRITE_KEY"));
    }
}

#[test]
fn the_public_url_governs_addresses_hosts_and_origins() {
    let app = TestApp::builder().set("public_url", PUBLIC).set("write_key", "writer").start();
    for prefix in ["", "/net/land"] {
        let request = app.request("POST", &format!("{prefix}/networks/example"));
        let request = request.header("host", "tools.example.org");
        let reply = request.header("origin", "https://tools.example.org").send();
        assert_eq!(reply.header("location"), format!("{PUBLIC}/networks/{}", id_of(&reply.ok())));
        assert_eq!(app.get(&format!("{prefix}/")).status, 200);
    }
    assert_eq!(app.get("/net/land").header("location"), format!("{PUBLIC}/"));
    assert_eq!(app.get("/net/land/docs").header("location"), format!("{PUBLIC}/docs/"));
    assert_eq!(app.get("/net/land/openapi.json").ok()["servers"], json!([{"url": PUBLIC}]));
    app.get("/net/landing").problem(404, "not_found");
    let with = |header, value| app.request("GET", "/jobs").header(header, value).send();
    with("host", "elsewhere.example").problem(403, "foreign_host");
    with("origin", ELSEWHERE).problem(403, "foreign_origin");

    // As at a forwarded port. At an address that is refused, the page must load to show why.
    with("origin", &app.url).ok();
    let script = app.anonymous("GET", "/explorer/main.js").header("origin", ELSEWHERE).send();
    assert_eq!(script.status, 200);
}

#[test]
fn rates_are_limited_by_client_and_only_when_exposed() {
    let limited = || TestApp::builder().set("rate_limit", "1").set("write_key", "writer");
    let get = |app: &TestApp, client: &str| {
        app.request("GET", "/jobs").header("x-forwarded-for", client).send()
    };
    let exhaust =
        |app: &TestApp| (0..60).map(|_| get(app, "192.0.2.1")).find(|reply| reply.status != 200);
    assert!(exhaust(&limited().start()).is_none());

    let app = limited().set("public_url", PUBLIC).set("trusted_proxies", "127.0.0.0/8").start();
    let refusal = exhaust(&app).unwrap();
    refusal.problem(429, "rate_limited");
    assert!(refusal.header("retry-after").parse::<u32>().unwrap() > 0);
    get(&app, "192.0.2.2").ok();
    app.request("GET", "/healthz").header("x-forwarded-for", "192.0.2.1").send().ok();

    let app = limited().set("public_url", PUBLIC).start();
    assert!((0..60).any(|last| get(&app, &format!("192.0.2.{last}")).status == 429));
}
