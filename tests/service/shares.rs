//! Shares: what they reach, from where, for how long and at what cost.

use chrono::{TimeDelta, Utc};
use serde_json::json;

use crate::app::{TestApp, eventually, id_of};
use crate::durability::tiny_network;
use crate::updates::{first_map, latest, send_year};
use crate::users::{READ_KEY, WRITE_KEY, as_ann, grant, id_and_key, share, status};

const ELSEWHERE: &str = "https://elsewhere.example";

#[test]
fn a_share_of_a_zoom_reads_nothing_above_or_beside_it() {
    let (app, ..) = as_ann(TestApp::builder());
    let root = app.fit(&app.example(), json!({"landmarks": 2}));
    let (zoom, beside) = (app.zoom(&root, 0), app.zoom(&root, 1));
    let (key, below) = (share(&app, &zoom).1, app.zoom(&app.zoom(&zoom, 1), 0));
    let statuses =
        [&root, &beside, &zoom, &below].map(|map| status(&app, &key, &format!("/maps/{map}")));
    assert_eq!(statuses, [404, 404, 200, 200]);
    assert_eq!(status(&app, &key, &format!("/maps/{root}/zoom?landmark=0")), 404);
    assert_eq!(status(&app, &key, &format!("/maps/{below}/export?format=svg")), 200);
    eventually("the share has its atlas", || {
        (status(&app, &key, &format!("/maps/{zoom}/atlas")) == 200).then_some(())
    });

    // The same zoom has the same id again, and its old share must not come back with it.
    app.delete(&format!("/maps/{zoom}"));
    assert_eq!(app.zoom(&root, 0), zoom);
    eventually("the share ends", || {
        (status(&app, &key, &format!("/maps/{zoom}")) == 401).then_some(())
    });
    assert_eq!(app.get("/keys").ok()["total"], 1);
}

#[test]
fn the_zoom_of_one_who_cannot_ask_for_an_atlas_has_one() {
    let (mut app, ann, bob) = as_ann(TestApp::builder());
    let network = app.example();
    let map = app.fit(&network, json!({"landmarks": 3}));
    app.finish(&app.request("POST", &format!("/maps/{map}/atlas")).send().ok());
    grant(&app, &network, "bob", "read");
    let shared = share(&app, &map).1;
    for (landmark, key, has_atlas) in [(0, &shared, true), (1, &bob, true), (2, &ann, false)] {
        app.use_key(key);
        let zoom = app.zoom(&map, landmark);
        assert_eq!(app.get(&format!("/maps/{zoom}")).ok()["has_atlas"], has_atlas);
    }
    app.use_key(&shared);
    let owners = app.get(&format!("/maps/{map}/zoom?landmark=2&wait=50")).ok();
    assert_eq!(owners["has_atlas"], true);
    let refused = app.request("POST", &format!("/maps/{}/atlas", id_of(&owners))).send();
    assert_eq!(refused.status, 403);
}

#[test]
fn a_share_follows_later_updates_and_outlives_its_first_map() {
    let (mut app, ann, bob) = as_ann(TestApp::builder());
    let first = first_map(&app);
    let shared = app.finish(&send_year(&app, &first, 2021, ""));
    let second = app.finish(&send_year(&app, &first, 2022, ""));
    let key = share(&app, &shared).1;
    for map in [&shared, &second] {
        eventually("it has an atlas", || {
            (status(&app, &key, &format!("/maps/{map}/atlas")) == 200).then_some(())
        });
    }
    let statuses = |app: &TestApp, maps: [&String; 3]| {
        maps.map(|map| status(app, &key, &format!("/maps/{map}")))
    };
    assert_eq!(statuses(&app, [&first, &shared, &second]), [404, 200, 200]);

    let third = app.finish(&send_year(&app, &first, 2023, "keep=1"));
    eventually("the share loses the deleted editions", || {
        (statuses(&app, [&shared, &second, &third]) == [404, 404, 200]).then_some(())
    });
    for route in ["latest", "updates"] {
        assert_eq!(status(&app, &bob, &format!("/maps/{shared}/{route}")), 404);
    }
    app.use_key(&key);
    assert_eq!(latest(&app, &shared), third);
    app.delete(&format!("/maps/{shared}/updates?keep=1")).problem(403, "read_only_key");

    app.use_key(&ann);
    app.delete(&format!("/maps/{third}"));
    eventually("the share ends", || (status(&app, &key, "/me") == 401).then_some(()));
}

#[test]
fn a_key_that_is_given_for_its_id_stays_out_of_the_log() {
    let (app, ann, _) = as_ann(TestApp::builder().set("log_level", "info"));
    app.delete(&format!("/keys/{ann}")).problem(400, "malformed_request");
    eventually("it is logged", || app.log().contains("/keys/{id}").then_some(()));
    assert!(!app.log().contains(&ann));
}

#[test]
fn a_share_expires_and_its_key_stays_out_of_queries() {
    let (app, ..) = as_ann(TestApp::builder());
    let map = format!("/maps/{}", app.fit(&tiny_network(&app), json!({"landmarks": 2})));
    let until = |expires| app.post(&format!("{map}/shares"), json!({"expires": expires}));
    for wrong in [json!("2001-01-01T00:00:00Z"), json!("tomorrow"), json!(3600)] {
        until(wrong).problem(422, "invalid_parameter");
    }
    let lasting = until(json!("2999-01-01T02:00:00+02:00")).ok();
    let key = id_and_key(&lasting).1;
    assert_eq!(lasting["expires"], "2999-01-01T00:00:00.000000Z");
    assert_eq!(lasting["url"], format!("{}/#{map}?key={key}", app.url));
    let in_query = app.anonymous("GET", &format!("{map}/export?format=svg&access_token={key}"));
    in_query.send().problem(401, "key_required");

    let brief = id_and_key(&until(json!((Utc::now() + TimeDelta::seconds(3)).to_rfc3339())).ok()).1;
    let read = || Some(app.anonymous("GET", &map).key(&brief).send()).filter(|it| it.status != 200);
    assert!(eventually("it expires", read).problem(401, "invalid_key").contains("expired"));
    assert_eq!(status(&app, &key, &map), 200);
}

#[test]
fn a_share_makes_only_so_many_zooms() {
    let (mut app, ann, _) = as_ann(TestApp::builder().set("max_share_zooms", "2"));
    let map = app.fit(&app.example(), json!({"landmarks": 4}));
    app.use_key(&share(&app, &map).1);
    let made = [0, 1].map(|landmark| app.zoom(&map, landmark));
    app.get(&format!("/maps/{map}/zoom?landmark=2")).problem(409, "too_many_zooms");
    assert_eq!(app.zoom(&map, 0), made[0]);
    let job = app.get("/jobs").ok()["items"][0].take();
    assert_eq!(app.get(&format!("/jobs/{}", id_of(&job))).ok()["author"], json!(null));

    let owners = app.anonymous("GET", &format!("/maps/{map}/zoom?landmark=2&wait=50")).key(&ann);
    let owners = id_of(&owners.send().ok());
    assert_eq!(app.zoom(&map, 2), owners);
}

#[test]
fn any_page_may_read_with_a_share_and_with_nothing_else() {
    let (keyed, ann, _) = as_ann(TestApp::builder().set("cors_origins", "http://localhost:5173"));
    for app in [keyed, TestApp::start()] {
        let id = app.fit(&tiny_network(&app), json!({"landmarks": 2}));
        let ((share_id, key), map) = (share(&app, &id), format!("/maps/{id}"));
        let from_page =
            |method, path: &str| app.anonymous(method, path).header("origin", ELSEWHERE);
        let seen = |reply: crate::app::Reply| {
            (reply.status, reply.header("access-control-allow-origin") == "*")
        };

        let preflight = from_page("OPTIONS", &map).header("access-control-request-method", "GET");
        let preflight = preflight.header("access-control-request-headers", "authorization").send();
        assert_eq!(preflight.header("access-control-allow-credentials"), "");
        assert_eq!(seen(preflight), (204, true));
        assert_eq!(seen(from_page("GET", &map).key(&key).send()), (200, true));
        assert_eq!(seen(from_page("POST", "/networks/example").key(&key).send()), (403, true));

        assert_eq!(seen(from_page("GET", &map).send()), (403, false));
        for other in [WRITE_KEY, READ_KEY, &ann, "anything"] {
            assert_eq!(seen(from_page("GET", &map).key(other).send()), (403, false));
        }
        assert_eq!(seen(from_page("GET", &map).key("netland_share_made_up").send()), (401, true));
        app.delete(&format!("/keys/{share_id}"));
        assert_eq!(seen(from_page("GET", &map).key(&key).send()), (401, true));
    }
}
