//! Naming networks, and changing their columns with no file at hand.

use serde_json::{Value, json};

use crate::app::{TestApp, id_of};

const EDGES: &[u8] = b"source,target,type\na,b,x\nb,c,y\nc,d,x\n";
const NODES: &[u8] = "id,name,\"Ancienneté, années\",mail\nd,José García,3,user7@x.org\n\
    c,Ann Lee,5,user8@x.org\nb,Bo,,user9@x.org\ne,Cy,4.5,user10@x.org\n"
    .as_bytes();

fn revise(app: &TestApp, network: &Value, parts: &[(&str, &str, &[u8])]) -> crate::reply::Reply {
    app.request("POST", &format!("/networks/{}/revisions", id_of(network))).form(parts).send()
}

fn values(app: &TestApp, network: &Value, node: &str) -> Value {
    app.get(&format!("/networks/{}/nodes?id={node}", id_of(network))).ok()["items"][0].clone()
}

#[test]
fn a_node_table_added_later_reads_as_if_it_came_with_the_links() {
    let app = TestApp::start();
    let (edges, nodes) = (("edges", "e.csv", EDGES), ("nodes", "n.csv", NODES));
    let (together, bare) = (app.upload(&[edges, nodes], "").ok(), app.upload(&[edges], "").ok());
    let later = revise(&app, &bare, &[nodes]).ok();
    for field in ["nodes", "edges", "columns", "link_types"] {
        assert_eq!(later[field], together[field], "{field}");
    }
    for node in ["a", "b", "c", "d", "e"] {
        assert_eq!(values(&app, &later, node), values(&app, &together, node));
    }
    assert_eq!(app.get(&format!("/networks/{}", id_of(&bare))).ok(), bare);

    let more = revise(&app, &later, &[("nodes", "m.csv", b"id,team\na,red\nf,red\n")]).ok();
    assert_eq!(values(&app, &more, "d")["label"], "José García");
    assert_eq!(values(&app, &more, "f")["values"]["mail"], Value::Null);
    app.fit(&id_of(&more), json!({"landmarks": 2}));

    let strangers = revise(&app, &bare, &[("nodes", "n.csv", b"id,age\ny,1\nz,2\n")]);
    assert!(strangers.problem(422, "unreadable_file").contains("share no id"));
    revise(&app, &bare, &[edges]).problem(422, "invalid_parameter");
    revise(&app, &bare, &[("forget", "", b"nodes")]).problem(422, "invalid_parameter");
}

#[test]
fn a_column_of_any_name_can_change_kind_and_be_ignored() {
    let app = TestApp::start();
    let first = app.upload(&[("edges", "e.csv", EDGES), ("nodes", "n.csv", NODES)], "").ok();
    let column = "Ancienneté, années";
    for kinds in [format!("{column}:text,mail:text"), json!({column: "text"}).to_string()] {
        let revised = revise(&app, &first, &[("kinds", "", kinds.as_bytes())]).ok();
        assert_eq!(
            revised["columns"][1],
            json!({"name": column, "kind": "text", "missing": 2, "prose": false})
        );
        assert_eq!(values(&app, &revised, "e")["values"][column], "4.5");
    }
    let refused = revise(&app, &first, &[("kinds", "", b"mail:numeric")]);
    assert!(refused.problem(422, "invalid_parameter").contains("user7@x.org"));

    let map = app.fit(&id_of(&first), json!({"landmarks": 2, "ignore": format!("{column},mail")}));
    let params = &app.get(&format!("/maps/{map}")).ok()["fit"]["params"];
    assert_eq!(params["ignore"], json!([column, "mail"]));
    for (typed, id) in [("jose", "d"), ("lee+ann", "c"), ("user9@", "b")] {
        let found = app.get(&format!("/maps/{map}/nodes?q={typed}")).ok();
        assert_eq!(json!([found["total"], found["items"][0]["id"]]), json!([1, id]));
    }
}

#[test]
fn a_name_lasts_and_the_example_is_stored_once() {
    let mut app = TestApp::start();
    let network = app.upload(&[("edges", "2024.03.01 survey.csv", EDGES)], "").ok();
    assert_eq!(network["name"], "2024.03.01 survey");
    let path = format!("/networks/{}", id_of(&network));
    assert_eq!(app.patch(&path, json!({"name": " Ward 7 "})).ok()["name"], "Ward 7");
    assert_eq!(app.get(&path).ok()["name"], "Ward 7");
    app.patch(&path, json!({"name": " "})).problem(422, "invalid_parameter");
    app.restart();
    assert_eq!(app.get(&path).ok()["name"], "Ward 7");

    let [first, second] =
        [(); 2].map(|()| app.request("POST", "/networks/example?reuse=true").send());
    assert_eq!((first.status, second.status, first.ok()), (201, 200, second.ok()));
    assert_ne!(app.example(), id_of(&first.ok()));
}

#[test]
fn a_change_of_kind_gets_the_text_back() {
    let mut app = TestApp::start();
    let (edges, nodes) =
        (("edges", "e.csv", EDGES), ("nodes", "n.csv", &b"id,x\na,007\nb,7\nc,1.10\nd,1.1\n"[..]));
    let bare = app.upload(&[edges], "").ok();
    let firsts = [app.upload(&[edges, nodes], "").ok(), revise(&app, &bare, &[nodes]).ok()];
    app.request("DELETE", &format!("/networks/{}", id_of(&bare))).send();
    app.restart();
    for first in firsts {
        assert_eq!(first["columns"][0]["kind"], "numeric");
        let revised = revise(&app, &first, &[("kinds", "", b"x:categorical")]).ok();
        let found =
            ["a", "b", "c", "d"].map(|node| values(&app, &revised, node)["values"]["x"].clone());
        assert_eq!(found, ["007", "7", "1.10", "1.1"]);
    }
}

#[test]
fn a_correction_needs_no_file_and_keeps_the_other_options() {
    let app = TestApp::start();
    // The files come the other way round.
    let parts = [("edges", "n.csv", NODES), ("nodes", "e.csv", EDGES), ("directed", "", b"true")];
    let first = app.upload(&parts, "").ok();
    assert_eq!(first["upload"]["files"][0]["name"], "e.csv");
    let second = revise(&app, &first, &[("link_type", "", b"none")]).ok();
    assert_eq!(json!([second["directed"], second["link_types"]]), json!([true, []]));
    assert_eq!(second["columns"], first["columns"]);
    assert_eq!(second["upload"]["options"], json!({"directed": "true", "link_type": "none"}));

    let third = revise(&app, &second, &[("forget", "", b"directed,link_type,nodes")]).ok();
    let plain = app.upload(&[("edges", "other.csv", &[EDGES, b"\n"].concat())], "").ok();
    assert_eq!(third["content_hash"], plain["content_hash"]);
    assert_eq!(third["upload"]["revises"], json!([first["id"], second["id"]]));
}

#[test]
fn an_ambiguous_file_offers_its_readings() {
    let app = TestApp::start();
    let loans = ("edges", "loans.csv", &b"readerId,bookId\n1,1\n1,2\n2,1\n2,3\n"[..]);
    let asked = app.upload(&[loans], "");
    asked.problem(422, "ambiguous_file");
    let problem = asked.json();
    assert_eq!(problem["table"]["rows"][0], json!(["readerId", "bookId"]));
    assert_eq!(problem["readings"][0]["options"], json!({"two_mode": "true"}));
    assert_eq!(app.upload(&[loans, ("two_mode", "", b"true")], "").ok()["nodes"], 5);

    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("loans.csv"), loans.2).unwrap();
    let said =
        crate::app::netland().current_dir(&folder).args(["map", "loans.csv"]).output().unwrap();
    assert!(String::from_utf8_lossy(&said.stderr).contains("\n  --two-mode=true\n"), "{said:?}");
}
