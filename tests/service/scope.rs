//! Every route, as each kind of caller finds it.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::app::{Reply, TestApp, id_of};
use crate::everything::{Everything, SECRET};
use crate::users::{READ_KEY, add_key, grant, share, team};

/// What a route asks of its caller.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Needs {
    Nothing,
    /// It lists or describes what the caller may see.
    Caller,
    SettingsKey,
    /// It makes something of the caller's own.
    Writer,
    Read,
    /// To read a job that no share asked for.
    ReadJob,
    Edit,
    EditJob,
    Own,
    /// To be the one whose key it is.
    Holder,
}
use Needs::*;

/// An operation, what it needs, and a query or a JSON body with which the owner would be served.
/// Deletes come last.
const ROUTES: &[(&str, Needs, &str)] = &[
    ("GET /healthz", Nothing, ""),
    ("GET /readyz", Nothing, ""),
    ("GET /metrics", SettingsKey, ""),
    ("GET /me", Caller, ""),
    ("GET /keys", Caller, ""),
    ("GET /jobs", Caller, ""),
    ("GET /maps", Caller, ""),
    ("GET /networks", Caller, ""),
    ("POST /keys", Writer, "{}"),
    ("POST /maps", Writer, "source,target\na,b\nb,c\n"),
    ("POST /networks", Writer, "source,target\na,b\nb,c\n"),
    ("POST /networks/preview", Writer, "source,target\na,b\nb,c\n"),
    ("POST /networks/example", Writer, "?reuse=true"),
    ("GET /jobs/{id}", ReadJob, ""),
    ("GET /jobs/{id}/atlas", ReadJob, ""),
    ("GET /jobs/{id}/events", ReadJob, ""),
    ("POST /jobs/{id}/cancel", EditJob, ""),
    ("GET /networks/{id}", Read, ""),
    ("GET /networks/{id}/edges", Read, ""),
    ("GET /networks/{id}/nodes", Read, ""),
    ("PATCH /networks/{id}", Edit, r#"{"name": "Renamed"}"#),
    ("POST /networks/{id}/revisions", Edit, "?directed=true"),
    ("GET /networks/{id}/grants", Own, ""),
    ("POST /networks/{id}/grants", Own, r#"{"user": "someone", "right": "read"}"#),
    ("POST /maps/{id}/shares", Own, "{}"),
    ("GET /maps/{id}", Read, ""),
    ("GET /maps/{id}/alternatives", Read, ""),
    ("GET /maps/{id}/atlas", Read, ""),
    ("GET /maps/{id}/atlas/nodes", Read, ""),
    ("GET /maps/{id}/atlas/regions", Read, ""),
    ("GET /maps/{id}/atlas/regions/{path}", Read, ""),
    ("GET /maps/{id}/atlas/roads", Read, "?region=0"),
    ("GET /maps/{id}/atlas/viewport", Read, ""),
    ("GET /maps/{id}/attributes", Read, ""),
    ("GET /maps/{id}/bridges", Read, ""),
    ("GET /maps/{id}/changes", Read, ""),
    ("GET /maps/{id}/compare", Read, "?column=team"),
    ("GET /maps/{id}/events", Read, ""),
    ("GET /maps/{id}/explanation", Read, "?id=0"),
    ("GET /maps/{id}/export", Read, "?format=csv"),
    ("GET /maps/{id}/graph", Read, ""),
    ("GET /maps/{id}/history", Read, ""),
    ("GET /maps/{id}/landmarks/{k}", Read, ""),
    ("GET /maps/{id}/latest", Read, ""),
    ("GET /maps/{id}/lineage", Read, ""),
    ("GET /maps/{id}/links", Read, ""),
    ("GET /maps/{id}/links/missing", Read, ""),
    ("GET /maps/{id}/links/surprising", Read, ""),
    ("GET /maps/{id}/links/table", Read, "?list=missing"),
    ("GET /maps/{id}/moves", Read, ""),
    ("GET /maps/{id}/neighbors", Read, "?id=0"),
    ("GET /maps/{id}/nodes", Read, ""),
    ("GET /maps/{id}/nodes/{node}", Read, ""),
    ("GET /maps/{id}/nodes/{node}/explanation", Read, ""),
    ("GET /maps/{id}/outliers", Read, ""),
    ("GET /maps/{id}/periods", Read, ""),
    ("GET /maps/{id}/questions", Read, ""),
    ("GET /maps/{id}/roads/{source}/{target}", Read, ""),
    ("GET /maps/{id}/scatter", Read, ""),
    ("GET /maps/{id}/suspects", Read, ""),
    ("GET /maps/{id}/theta", Read, ""),
    ("GET /maps/{id}/updates", Read, ""),
    ("GET /maps/{id}/trust", Read, ""),
    ("GET /maps/{id}/unmatched", Read, ""),
    ("GET /maps/{id}/values", Read, "?column=team"),
    ("GET /maps/{id}/zoom", Read, "?landmark=0&wait=50"),
    ("POST /maps/{id}/links/score", Read, r#"{"pairs": [{"source": "0", "target": "1"}]}"#),
    ("POST /maps/{id}/locate", Read, r#"{"nodes": [{"id": "new", "links": ["0"]}]}"#),
    ("POST /maps/{id}/atlas/viewport", Read, r#"{"color": "team"}"#),
    ("POST /maps/{id}/selection", Read, r#"{"nodes": ["0"]}"#),
    ("POST /maps/{id}/selection/nodes", Read, r#"{"nodes": ["0"]}"#),
    ("POST /maps/{id}/selection/table", Read, r#"{"nodes": ["0"]}"#),
    ("PATCH /maps/{id}/atlas/regions/{path}", Edit, r#"{"note": "Seen"}"#),
    ("PATCH /maps/{id}/landmarks/{k}", Edit, r#"{"note": "Seen"}"#),
    ("POST /maps/{id}/alternatives", Edit, ""),
    ("POST /maps/{id}/atlas", Edit, ""),
    ("POST /maps/{id}/links", Edit, ""),
    ("POST /maps/{id}/merge", Edit, r#"{"landmarks": [0, 1]}"#),
    ("POST /maps/{id}/trust", Edit, r#"{"runs": 1}"#),
    ("POST /maps/{id}/updates", Edit, "source,target,type,time\n0,new,mail,2022-06-01\n"),
    ("DELETE /maps/{id}/updates", Edit, "?keep=9"),
    ("DELETE /networks/{id}/grants/{user}", Own, ""),
    ("DELETE /keys/{id}", Holder, ""),
    ("DELETE /maps/{id}/atlas", Edit, ""),
    ("DELETE /networks/{id}", Own, ""),
    ("DELETE /maps/{id}", Edit, ""),
];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Who {
    Stranger,
    /// It reads the administrator's networks, and this one is a user's.
    ReadKey,
    /// Of another map of another network.
    OtherShare,
    Share,
    Reader,
    Editor,
}
use Who::*;

/// The status with which the caller is refused, if they are.
fn refusal(who: Who, needs: Needs) -> Option<u16> {
    let is_user = matches!(who, Stranger | Reader | Editor);
    match (who, needs) {
        (_, Nothing | Caller) | (ReadKey, SettingsKey) => None,
        (_, SettingsKey) => Some(403),
        (_, Writer) => (!is_user).then_some(403),
        (_, Holder) => Some(if is_user { 404 } else { 403 }),
        (Stranger | ReadKey | OtherShare, _) | (Share, ReadJob | EditJob) => Some(404),
        (_, Read | ReadJob) | (Editor, Edit | EditJob) => None,
        _ => Some(403),
    }
}

/// The things whose ids go into paths.
struct Ids {
    network: String,
    map: String,
    job: String,
    key: String,
}

fn ask(app: &TestApp, key: &str, ids: &Ids, route: &str, rest: &str, etag: Option<&str>) -> Reply {
    let (method, template) = route.split_once(' ').unwrap();
    let id = match template.split('/').nth(1).unwrap() {
        "networks" => &ids.network,
        "maps" => &ids.map,
        "jobs" => &ids.job,
        _ => &ids.key,
    };
    let path = template.replace("{id}", id).replace("{user}", "someone");
    let zeroed = |part| if str::starts_with(part, '{') { "0" } else { part };
    let path = path.split('/').map(zeroed).collect::<Vec<_>>().join("/");
    let (query, body) = if rest.starts_with('?') { (rest, "") } else { ("", rest) };
    let request = app.anonymous(method, &format!("{path}{query}")).key(key).body(body);
    match etag {
        Some(etag) => request.header("if-none-match", etag).send(),
        None => request.send(),
    }
}

fn assert_all_routes_are_known(app: &TestApp) {
    let document = app.get("/openapi.json").ok();
    let operations = |(path, item): (&String, &Value)| -> Vec<String> {
        item.as_object().unwrap().keys().map(|it| format!("{} {path}", it.to_uppercase())).collect()
    };
    let served: BTreeSet<_> =
        document["paths"].as_object().unwrap().iter().flat_map(operations).collect();
    let known: BTreeSet<_> = ROUTES.iter().map(|route| route.0.to_owned()).collect();
    let odd: Vec<_> = served.symmetric_difference(&known).collect();
    assert!(odd.is_empty(), "say in ROUTES what these need, or remove them there: {odd:?}");
}

/// Things are stored through `home`, and asked for through the `replica` if there is one.
pub fn walk_every_route(home: &mut TestApp, replica: Option<&TestApp>) {
    assert_all_routes_are_known(home);
    let [owner, stranger, reader, editor] =
        ["ann", "bob", "cleo", "dev"].map(|user| add_key(home, user));
    let spare = home.post("/keys", json!({"user": "ann"})).ok();
    home.use_key(&owner);
    let (stored, app) = (Everything::store(home), replica.unwrap_or(home));
    let job = id_of(&home.get("/jobs").ok()["items"][0]);
    let ids =
        Ids { network: stored.network.clone(), map: stored.root.clone(), job, key: id_of(&spare) };
    grant(home, &ids.network, "cleo", "read");
    grant(home, &ids.network, "dev", "edit");
    let other = home.fit(&crate::durability::tiny_network(home), json!({"landmarks": 2}));
    let (own_share, other_share) = (share(home, &ids.map).1, share(home, &other).1);
    ids_in_bodies_are_scoped(app, &ids, [&stranger, &reader, &editor]);
    a_share_reaches_only_zooms(app, &stored, &own_share);

    let absent = uuid::Uuid::new_v4().to_string();
    let [network, map, job, key] = [(); 4].map(|()| absent.clone());
    let missing = Ids { network, map, job, key };
    let callers = [
        (Stranger, stranger.as_str()),
        (ReadKey, READ_KEY),
        (OtherShare, &other_share),
        (Share, &own_share),
        (Reader, &reader),
        (Editor, &editor),
    ];
    for &(route, needs, rest) in ROUTES {
        // The owner reads first, so that every cache holds the answer.
        let owners =
            matches!(needs, Read | ReadJob).then(|| ask(app, &owner, &ids, route, rest, None));
        for (who, key) in callers {
            let reply = ask(app, key, &ids, route, rest, None);
            let context = format!("{who:?}: {route}: {} {}", reply.status, reply.text());
            match (refusal(who, needs), &owners) {
                (Some(status), _) => assert_eq!(reply.status, status, "{context}"),
                (None, Some(owners)) => assert_eq!(reply.status, owners.status, "{context}"),
                (None, None) => assert!(reply.status < 300, "{context}"),
            }
            if refusal(who, needs) == Some(404) {
                let id = [&ids.network, &ids.map, &ids.job, &ids.key];
                let hidden = id.iter().fold(reply.text(), |text, id| text.replace(*id, &absent));
                assert_eq!(hidden, ask(app, key, &missing, route, rest, None).text(), "{context}");
                let etag = owners.as_ref().map(|it| it.header("etag")).filter(|it| !it.is_empty());
                assert_eq!(ask(app, key, &ids, route, rest, etag).status, 404, "{context}");
            } else if let (None, Some(owners)) = (refusal(who, needs), &owners) {
                // A 404 of the route's own, such as for a map with no periods, is the owner's too.
                assert!(reply.status < 300 || reply.text() == owners.text(), "{context}");
            }
            if matches!(who, Stranger | ReadKey | OtherShare) && reply.status < 300 {
                for private in [&ids.network, &ids.map, &ids.job, &ids.key, SECRET] {
                    assert!(!reply.text().contains(private), "{context}");
                }
            }
        }
        if matches!(needs, Own | Holder) && route != "DELETE /networks/{id}" {
            let reply = ask(app, &owner, &ids, route, rest, None);
            assert!(reply.status < 300, "the owner: {route}: {}", reply.text());
        }
    }
    assert_eq!(home.delete(&format!("/networks/{}", ids.network)).status, 204);
}

fn ids_in_bodies_are_scoped(app: &TestApp, ids: &Ids, [stranger, reader, editor]: [&str; 3]) {
    let (network, map) = (&ids.network, &ids.map);
    let post = |key, path: &str| app.anonymous("POST", path).key(key);
    for (key, on_network, from_map) in
        [(stranger, 404, 404), (reader, 403, 202), (editor, 202, 202)]
    {
        let links = "source,target\n0,1\n1,2\n2,3\n3,0\n";
        let own = id_of(&post(key, "/networks").body(links).send().ok());
        for (body, status) in [
            (json!({"network": network, "landmarks": 2}), on_network),
            (json!({"network": network, "from": map, "pins": {"0": "First"}}), on_network),
            (json!({"network": own, "from": map}), from_map),
            (json!({"network": own, "from": map, "pins": {"0": "First"}}), from_map),
        ] {
            assert_eq!(post(key, "/maps").json(&body).send().status, status, "{body}");
        }
        assert_eq!(post(key, &format!("/maps?network={network}")).send().status, on_network);
        assert_eq!(post(key, "/maps").body(format!("network={network}")).send().status, on_network);
        let form = [("edges", "e.csv", links.as_bytes()), ("from", "", map.as_bytes())];
        assert_eq!(post(key, "/maps").form(&form).send().status, from_map);

        let get = |path: String| app.anonymous("GET", &path).key(key).send();
        assert_eq!(get(format!("/maps?network={network}")).ok()["total"] == 0, key == stranger);
        assert_eq!(get(format!("/keys?map={map}")).status, if key == stranger { 404 } else { 200 });
        let me = get(format!("/me?network={network}"));
        match on_network {
            404 => assert_eq!(me.status, 404),
            _ => assert_eq!(me.ok()["right"], if key == editor { "edit" } else { "read" }),
        }
        let lists = ["/networks", "/maps", "/jobs"].map(|list| get(list.into()).text());
        assert!(lists.iter().all(|list| list.contains(network) != (key == stranger)));
    }
}

fn a_share_reaches_only_zooms(app: &TestApp, stored: &Everything, key: &str) {
    let get = |path: &str| app.anonymous("GET", path).key(key).send();
    let reached = BTreeSet::from_iter(stored.maps[..2].iter().cloned());
    for map in &stored.maps {
        let status = if reached.contains(map) { 200 } else { 404 };
        assert_eq!(get(&format!("/maps/{map}")).status, status);
    }
    for list in ["/maps".to_owned(), format!("/maps/{}/lineage", stored.root)] {
        let page = get(&list).ok();
        assert_eq!(
            BTreeSet::from_iter(page["items"].as_array().unwrap().iter().map(id_of)),
            reached
        );
    }
    assert_eq!(
        ["/networks", "/jobs", "/keys"].map(|list| get(list).ok()["total"].take()),
        [1, 0, 0]
    );
}

#[test]
fn every_route_shows_each_caller_only_what_they_may_see() {
    walk_every_route(&mut team(TestApp::builder()).start(), None);
}
