//! `If-Match` and `If-None-Match`, by RFC 9110.

use serde_json::json;

use crate::app::TestApp;
use crate::durability::tiny_network;

#[test]
fn a_read_is_not_sent_to_a_client_that_has_it() {
    let app = TestApp::start();
    let network = tiny_network(&app);
    let map = format!("/maps/{}", app.fit(&network, json!({"landmarks": 2})));
    let with = |path: &str, name, value: &str| app.request("GET", path).header(name, value).send();
    for path in [&map, &format!("{map}/export?format=csv"), &format!("/networks/{network}"), "/"] {
        let full = app.get(path);
        let tag = full.header("etag");
        for held in [tag, "*", &format!("\"other\", W/{}", tag.trim_start_matches("W/"))] {
            let reply = with(path, "if-none-match", held);
            assert_eq!((reply.status, reply.bytes.len()), (304, 0), "{path} {held}");
            assert_eq!(reply.header("vary"), "accept-encoding");
            for name in ["etag", "cache-control", "vary"] {
                assert_eq!(reply.header(name), full.header(name));
            }
        }
        assert_eq!(with(path, "if-none-match", "\"other\"").status, 200);
        assert_eq!(with(path, "if-match", "*").status, 200);
        with(path, "if-match", "\"other\"").problem(412, "precondition_failed");
    }
    assert_eq!(with("/jobs", "if-none-match", "*").status, 304);
    with(&format!("{map}/nodes/nobody"), "if-none-match", "*").problem(404, "not_found");
    assert_ne!(with(&map, "accept-encoding", "gzip").header("etag"), app.get(&map).header("etag"));
}

#[test]
fn a_change_is_made_only_to_what_the_client_read() {
    let app = TestApp::start();
    let id = tiny_network(&app);
    let map = format!("/maps/{}", app.fit(&id, json!({"landmarks": 2})));
    let (network, landmark) = (format!("/networks/{id}"), format!("{map}/landmarks/0"));
    for (renamed, owner) in [(&landmark, &map), (&network, &network)] {
        let rename = |header, tag: &str, name: &str| {
            app.request("PATCH", renamed).header(header, tag).json(&json!({"name": name})).send()
        };
        let delete = |tag: &str| app.request("DELETE", owner).header("if-match", tag).send();
        let stale = app.get(owner).header("etag").to_owned();
        rename("if-match", &format!("W/{stale}"), "Weak").problem(412, "precondition_failed");
        rename("if-none-match", "*", "New").problem(412, "precondition_failed");
        let first = rename("if-match", &stale, "First");
        rename("if-match", &stale, "Lost").problem(412, "precondition_failed");
        delete(&stale).problem(412, "precondition_failed");
        assert!(app.get(owner).text().contains("First"));

        rename("if-match", first.header("etag"), "Second").ok();
        rename("if-match", app.get(renamed).header("etag"), "Third").ok();
        rename("if-match", "*", "Fourth").ok();
        assert_eq!(delete(&format!("{stale}, {}", app.get(owner).header("etag"))).status, 204);
        delete("*").problem(404, "not_found");
    }
}
