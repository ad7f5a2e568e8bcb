use super::*;

#[test]
fn graphml_has_defaults_groups_and_dialects() {
    let read = upload(
        r#"<?xml version="1.0"?><!DOCTYPE graphml SYSTEM "graphml.dtd"><graphml xmlns:y="y">
        <key id="t" for="node" attr.name="team"><default>red</default></key>
        <key id="s" for="node" attr.name="score" attr.type="float"/>
        <key id="w" for="edge" attr.name="Weight"><default>3</default></key>
        <graph edgedefault="directed">
          <edge source="a" target="b"/>
          <node id="a"><data key="t">R&amp;<![CDATA[<D>]]>&#233;</data><data key="s">-0x1.8p+1</data></node>
          <node id="b"><data key="g"><y:Shape><y:NodeLabel>Hall<y:Model/></y:NodeLabel></y:Shape></data>
            <graph><node id="c"><data key="site">north</data></node></graph></node>
          <edge source="b" target="c" directed="false"><data key="w">2</data></edge>
        </graph></graphml>"#,
    )
    .read();
    assert_eq!(read.links(), "a>b:3 b>c:2 c>b:2");
    let values = ["team", "score", "site", "label"].map(|column| read.values(column));
    assert_eq!(values, ["R&<D>é red red", "-3 _ _", "_ _ north", "_ Hall _"]);
}

#[test]
fn gephi_s_drawing_is_not_fitted() {
    let data: String =
        ["r", "g", "b", "x", "y"].map(|key| format!("<data key='{key}'>2.5</data>")).concat();
    let read =
        upload(format!("<graphml><graph><node id='a'>{data}</node></graph></graphml>")).read();
    assert_eq!((read.kind("x"), read.report.label), (ColumnKind::Text, None));
}

#[test]
fn xml_faults_are_named() {
    upload("<graphml>\n<graph>\n<node id='a'/>\n").refused("line 4: the file is cut off");
    upload("<graphml><graph>\n<node/></graph></graphml>")
        .refused("line 2: this <node> has no `id`");
    upload("<graphml><graph></node></graphml>").refused("damaged");
    upload("<?xml version='1.0'?><svg/>").refused("neither GraphML nor GEXF");
    named("g.gexf", "<!DOCTYPE html><html>").refused("web page");
    named("g.graphml", "404: Not Found").refused("no XML");
    named("g.xlsx", "404: Not Found").refused("no such file");
    upload("digraph {\n a -> b\n}").refused("DOT");
}

#[test]
fn entities_are_never_expanded_from_a_dtd() {
    let dtd = r#"<!DOCTYPE graphml [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]>"#;
    for node in ["<node id='&b;'/>", "<node id='n'><data key='k'>&b;</data></node>"] {
        upload(format!("{dtd}<graphml><graph>{node}</graph></graphml>")).refused("never expanded");
    }
}

#[test]
fn gexf_has_lists_nesting_and_time() {
    let read = upload(
        r#"<gexf><graph defaultedgetype="directed">
        <attributes class="node"><attribute id="0" title="tags" type="liststring"/>
          <attribute id="1" title="on" type="boolean"><default>true</default></attribute></attributes>
        <attributes class="edge"><attribute id="0" title="weight" type="double"/></attributes>
        <nodes><node id="a" label="Pump"><attvalues><attvalue for="0" value="[x, y]"/></attvalues>
          <nodes><node id="b" label="Pump"><attvalues><attvalue for="0" value="y;z"/>
            <attvalue for="1" value="true" end="2"/><attvalue for="1" value="false" start="2"/>
          </attvalues></node></nodes></node></nodes>
        <edges><edge source="a" target="b" type="undirected"><attvalues><attvalue for="0" value="4"/></attvalues></edge>
          <edge source="b" target="c" type="undirected" weight="2"/></edges></graph></gexf>"#,
    )
    .read()
    .noting("change over time");
    assert_eq!(read.links(), "a-b:4 b-c:2");
    assert_eq!(["tags", "on"].map(|column| read.values(column)), ["x|y y|z _", "true false _"]);
    assert_eq!(read.network.label(1), "Pump");
}

#[test]
fn gml_labels_become_ids_when_unique() {
    let file = |second: &str| {
        format!(
            "Creator \"x\" # note\ngraph [ edge [ source 1 target 2 value 2 ] directed 1
            node [ id 1 label \"caf&eacute; &#38; [x]\" tags \"_networkx_list_start\" tags \"a\" graphics [ x 1 ] ]
            node [ id 2 {second} tags \"a\" tags \"b\" ] ]"
        )
    };
    let read = upload(file("label \"R&D\"")).read();
    assert_eq!((read.links(), read.values("tags")), ("café & [x]>R&D:2".into(), "a a|b".into()));
    assert_eq!(read.column_names(), ["tags"]);
    let partial = upload(file("")).read();
    assert_eq!((partial.links(), partial.network.label(0)), ("1>2:2".into(), "café & [x]".into()));
    assert_eq!(upload(file("label \"b\"")).with("label=none").read().ids(), "1 2");
    upload("graph [\nnode [ id 1 ]\n").refused("cut off");
    upload("graph [\nnode [ id 1 ]\nedge [ source 1 ] ]").refused("line 3: this has no `target`");
}

#[test]
fn pajek_has_many_sections() {
    assert_links(&[
        (
            "*Network n\n*Vertices 2\n1 \"a b\" 0.1 0.2\n2 c\n*Arcs :1 \"likes\"\n2 1 2 c Red\n",
            "c>a b:2",
        ),
        ("*vertices 3\n*arcs\n*edges\n1 2 c Blue\n", "1-2"),
        ("*Vertices 3\n*Arcs\n1 2\n*Edges\n2 3\n", "1>2 2>3 3>2"),
        ("*Vertices 3\n1 a\n2 a\n3 b\n*Arcslist\n1 2 3\n", "1>2 1>3"),
        ("*Vertices 2\n*Matrix\n0 3\n3 0\n", "1-2:3"),
        ("*Vertices 2\n*Matrix\n0 3\n0 0\n", "1>2:3"),
        ("*Vertices 3 1\n*Matrix\n0 2\n", "1-3:2"),
        ("# Infomap\n*Vertices 2\n0 \"a\"\n1 \"b\"\n*Links\n0 1 0.5\n", "a-b:0.5"),
        ("*Edges\n7 9\n", "7-9"),
    ]);
    let project = "*Vertices 2\n1 a 0 0 ellipse team red ic Red\n2 b\n*Edges\n1 2\n*Partition group.clu\n*Vertices 2\n4\n5\n";
    let read = upload(project).read();
    assert_eq!((read.column_names(), read.values("group")), (vec!["team", "group"], "4 5".into()));
    upload("*Vertices 2\n*Edges\n1 3\n").refused("line 3: there is no vertex 3");
    upload("*Vertices 2\n*Matrix\n0 1\n").refused("2 rows of 2");
}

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
        r#"{"nodes": [{"id": "a"}, {"id": "b"}], "adjacency": [[{"id": "b", "weight": 2}], [{"id": "a", "weight": 2}]]}"#,
        "// by hand\n[{\"from\": \"\\u0061\", \"to\": \"b\", /* twice */ \"weight\": 2,},]",
        "{\"source\": \"a\", \"target\": \"b\"}\n{\"source\": \"b\", \"target\": \"a\"}\n",
    ];
    assert_links(&files.map(|file| (file, "a-b:2")));
    assert_links(&[
        (
            r#"{"edges": [{"source": 9007199254740993, "target": 1.0}], "directed": true}"#,
            "9007199254740993>1.0",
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
        r#"{"columns":["from","to","weight"],"index":[0,1],"data":[["a","b",2],["b","c",1]]}"#,
        r#"{"a":{"b":{"weight":2}},"b":{"a":{"weight":2},"c":{}},"c":{"b":{}}}"#,
    ];
    assert_links(&files.map(|file| (file, "a-b:2 b-c")));
    assert_links(&[(r#"{"a":["b","c"],"b":["c"],"c":[]}"#, "a-b a-c b-c")]);
    upload(r#"{"colors":["red","blue"]}"#).refused("has no `links`");
}
