use super::writers::zip;
use super::*;

#[test]
fn json_has_many_shapes() {
    let files = [
        r#"{"links": [{"source": "a", "target": "b", "value": 2}], "nodes": [{"id": "a"}, {"id": "b"}]}"#,
        r#"{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 0, "target": 1, "value": 2}]}"#,
        r#"{"nodes": [{"id": "a"}, {"id": "b"}], "links": [{"source": 1, "target": 0, "weight": 2}]}"#,
        r#"{"nodes": ["a", "b"], "edges": [["a", "b", {"weight": 2}]]}"#,
        r#"{"links": [{"source": {"id": "a"}, "target": {"id": "b"}, "weight": "2"}]}"#,
        r#"{"elements": [{"data": {"id": "a"}}, {"data": {"id": "e", "source": "a", "target": "b", "weight": 2}}]}"#,
        r#"{"edges": [{"key": "e", "source": "a", "target": "b", "undirected": true, "attributes": {"weight": 2}}], "options": {"type": "mixed"}}"#,
        r#"{"graph": {"nodes": {"a": {"label": "A"}}, "edges": [{"source": "a", "target": "b", "metadata": {"weight": 2}}]}}"#,
        r#"[{"from": "\u0061", "to": "b", "weight": 2, "note": "\"NaN\" [\\", "far": -Infinity}]"#,
        r#"{"source": "a", "target": "b", "weight": 2}"#,
        "{\"source\": \"a\", \"target\": \"b\"}\n{\"source\": \"b\", \"target\": \"a\"}\n",
    ];
    assert_links(&files.map(|file| (file, "a-b:2")));
    assert_links(&[
        (
            r#"{"edges": [{"source": 9007199254740993, "target": 1.0}], "directed": true}"#,
            "9007199254740993>1.0",
        ),
        (
            "[[123456789012345678901, 123456789012345678902]]",
            "123456789012345678901-123456789012345678902",
        ),
        (r#"{"nodes": [{"id": 5}, {"id": 0}], "links": [{"source": 0, "target": 5}]}"#, "0-5"),
        (
            r#"{"nodes": [{"id": [0, 1]}], "links": [{"source": [0, 1], "target": [0, 2]}]}"#,
            "(0, 1)-(0, 2)",
        ),
    ]);
    let nodes = r#"[{"id": "a", "x": NaN, "at": {"town": "Ely"}, "tags": ["p|q"]}, {"id": "b", "x": 1.5, "tags": null}]"#;
    let read = upload(format!(r#"{{"nodes": {nodes}, "links": []}}"#)).read();
    assert_eq!(
        ["x", "at.town", "tags"].map(|column| read.values(column)),
        ["_ 1.5", "Ely _", "p|q _"]
    );
}

#[test]
fn json_faults_are_named() {
    upload("{\"links\": [\n{\"source\": 1, \"target\": 2}").refused("line 2: the file is cut off");
    upload("{\"links\": [\n{\"source\": 1}]}").refused("line 2: this link lacks");
    upload("[{\"from\": 1,\n\"to\": 2,}]").refused("line 2: this is not JSON (trailing comma)");
    assert_links(&[("// by hand\n[[1, 2],]", "1-2")]);
    upload("[[1, /* twice */ 2]]").refused("Remove any comment");
    upload(r#"{"columns":["a","b"],"data":[[1,2]]}"#).refused("as records");
    upload(r#"{"nodes":[{"id":1}],"adjacency":[[]]}"#).refused("node-link form");
    upload("{'links': []}").refused("not JSON");
    upload("{\"nodes\": [{\"id\": 1}]}").refused("no `links`");
    upload(r#"{"nodes": [{}], "links": [{"source": 0, "target": 1}]}"#).refused("names node 1");
    upload(r#"[{"source": 0, "target": 1}]"#).with("weight=hours").refused("\"hours\"");
}

#[test]
fn json_keys_are_spelled_as_freely_as_headings() {
    assert_links(&[
        (r#"{"nodes":[{"ID":1},{"ID":2},{"ID":3}],"links":[{"source":1,"target":3}]}"#, "1-3"),
        (
            r#"{"nodes":[{"node_id":"a"},{"node_id":"b"}],"links":[{"source_id":"a","target_id":"b"}]}"#,
            "a-b",
        ),
        (r#"{"nodes":[{"id":1,"name":"a"},{"id":2,"name":"b"}],"links":[["a","b"]]}"#, "1-2"),
        (r#"[{"From":"a","To":"b"},{"sender":"b","recipient":"c"}]"#, "a-b b-c"),
    ]);
    upload(r#"{"nodes":[{"who":"a"},{"who":"b"}],"links":[["a","b"]]}"#).refused("share no id");
    upload(r#"{"nodes":[{"id":1,"name":"a"},{"id":2,"name":"a"}],"links":[["a",2]]}"#)
        .refused("several nodes");
}

#[test]
fn json_may_be_a_pandas_table_or_neighbors_by_id() {
    let files = [
        r#"{"source":{"0":"a","1":"b"},"target":{"0":"b","1":"c"},"weight":{"0":2,"1":1}}"#,
        r#"{"source":["a","b"],"target":["b","c"],"weight":[2,1]}"#,
        r#"{"0":{"from":"a","to":"b","weight":2},"1":{"from":"b","to":"c","weight":1}}"#,
        r#"{"a":{"b":{"weight":2}},"b":{"a":{"weight":2},"c":{}},"c":{"b":{}}}"#,
    ];
    assert_links(&files.map(|file| (file, "a-b:2 b-c")));
    upload("from,to\na,b").nodes(r#"{"columns":["id"],"data":[["a"]]}"#).refused("\"records\"");
    upload(r#"{"colors":["red","blue"]}"#).refused("has no `links`");
}

#[test]
fn json_may_be_wrapped_or_a_table() {
    let files = [
        r#"{"data":{"nodes":[{"id":"a"}],"links":[["a","b",2],["b","c"]]}}"#,
        r#"{"status":200,"data":[{"source":"a","target":"b","weight":2},{"source":"b","target":"c"}]}"#,
        r#"[{"node1":"a","node2":"b","weight":2},{"node2":"c","node1":"b"}]"#,
        r#"[["source","target","weight"],["a","b",2],["b","c",1]]"#,
        r#"[["a","b",2],["b","c"]]"#,
        r#"{"elements":[{"label":"a"}],"connections":[["a","b",2],{"from":"b","to":"c"}]}"#,
        r#"[["a","b",0,{"weight":2}],["b","c",0,{}]]"#,
    ];
    assert_links(&files.map(|file| (file, "a-b:2 b-c")));
    assert_links(&[(
        r#"[{"name":"a","uses":["b"]},{"name":"b","uses":["a","c"]},{"name":"c","uses":[]}]"#,
        "a>b b>a b>c",
    )]);
    assert_links(&[("[[0,2,0],[2,0,1],[0,1,0]]", "1-2:2 2-3")]);
    upload(r#"{"edges":[[0,1,2,3,4],[1,2,3,4,0]]}"#).refused("too long for a link");
    upload(r#"[{"id":"a","team":"x"},{"id":"b","team":"x"}]"#).refused("table of nodes");
    upload(r#"{"message":"Not Found","status":404}"#).refused("has no `links`");
    upload(r#"[{"nodes":["a"],"edges":[["a","b"]]}]"#).refused("node-link form");
    upload("[[1,2],\n[2,3]").refused("line 2: the file is cut off");
}

#[test]
fn json_lines_may_hold_nodes_and_links() {
    let file = r#"{"type":"node","id":"0","properties":{"team":"red"}}
        {"type":"node","id":"1","properties":{"team":"red"}}
        {"id":"0","properties":{"weight":3},"start":{"id":"0"},"end":{"id":"1"}}"#;
    let read = upload(file).read();
    assert_eq!((read.links(), read.values("team")), ("0-1:3".into(), "red red".into()));
    upload("{\"source\":1,\"target\":2}\n{\"source\":3}").refused("line 2: this link lacks");
    upload("[{\"from\":1,\"to\":2},\n{\"from\":3}]").refused("line 2: this link lacks");
}

#[test]
fn a_node_table_may_be_json() {
    let tables = [
        r#"[{"id":"c"},{"id":"b","team":"red"},{"team":"red","id":"a"}]"#,
        "{\"name\":\"c\"}\n{\"name\":\"b\",\"team\":\"red\"}\n{\"name\":\"a\",\"team\":\"red\"}",
        r#"{"nodes":[{"key":"c"},{"key":"b","attributes":{"team":"red"}},{"key":"a","attributes":{"team":"red"}}]}"#,
        r#"[["id","team"],["c",null],["b","red"],["a","red"]]"#,
        r#"{"id":["c","b","a"],"team":[null,"red","red"]}"#,
        r#"{"id":{"0":"c","1":"b","2":"a"},"team":{"2":"red","1":"red"}}"#,
        r#"{"team":{"c":null,"b":"red","a":"red"}}"#,
        r#"{"c":{"team":null},"b":{"team":"red"},"a":{"team":"red"}}"#,
    ];
    let links = "source,target\na,b\nb,c\n";
    for table in tables {
        let packed = upload(zip(&[("edges.csv", links), ("nodes.json", table)]));
        for read in [upload(links).nodes(table).read(), packed.read()] {
            assert_eq!(
                (read.ids(), read.column_names()),
                ("c b a".into(), vec!["team"]),
                "{table}"
            );
            assert_eq!(read.values("team"), "_ red red");
        }
    }
    upload(links).nodes(r#"{"links":[]}"#).refused("this JSON holds links");
    upload(links).nodes(r#"[{"id":"a"},{"team":"x"}]"#).refused("row 2: this row has no id");
}

#[test]
fn neighbors_may_be_named_like_headings() {
    assert_links(&[
        (r#"{"start":["a"],"a":["start","end"],"end":["a"]}"#, "a-end a-start"),
        (r#"{"big":["data"],"data":["big","set"],"set":["data"]}"#, "big-data data-set"),
        (r#"{"from":{"to":{"weight":2}},"to":{"from":{"weight":2}}}"#, "from-to:2"),
    ]);
}
