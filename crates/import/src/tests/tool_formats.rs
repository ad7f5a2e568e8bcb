//! The files of Graphviz, UCINET, Pajek, Neo4j, Kumu, VOSviewer and NodeXL.

use super::writers::workbook;
use super::*;

pub const DOT: &str = r#"/* made by hand */ strict DiGraph "my graph" {
    graph [rankdir=LR]; size="7,7"
    node [shape=box, team=red] edge [type=calls]
    # a line from cpp
    a -> {b; "c \"d\""} [weight=2]
    subgraph cluster_1 { node [team=blue]; Zoë [label=<<b>x</b>Zoë Z>]; -1.5 }
    {rank=same b Zoë} -> a:port:n [type=reads, dir=both] // back
    a -> b
    b [team="gr" + "een"]
}"#;

pub const DL: &str = "dl n=3, nm=2 format = fullmatrix diagonal absent\nlabels:\n\"a a\",b,c\n\
    matrix labels:\nlikes helps\ndata:\n1 0\n0 2\n0 0\n0 0 0 0 1 0\n";

pub const PAJEK: &str = "A \"study\n*Partition k\n*Vertices 3\n1\n1\n2\n*Network n\n*Vertices 3\n\
    1 a\n2 b\n3 c\n*Arcs :1 \"likes\"\n1 2 1 [1-3,7]\n*Arcs :2 \"helps\"\n2 3 2 [2-*]\n1: 3 1\n\
    *Network other\n*Vertices 2\n*Edges\n1 2\n*Vector k\n*Vertices 3\n0.5\n1.5\n2.5\n\
    *Cluster c\n1\n*Partition small\n*Vertices 2\n1\n2\n";

pub const NEO4J: &str = r#"[{"p": {"start": {"identity": 1, "labels": ["P"], "properties": {"name": "a"}},
    "segments": [{"relationship": {"identity": 1, "start": 1, "end": 2, "type": "X", "properties": {"weight": 3}},
    "end": {"identity": {"low": 2, "high": 0}, "labels": ["P"], "properties": {"name": "b"}}}]}, "n": 5},
    {"r": [{"identity": 1, "start": 1, "end": 2, "type": "X", "properties": {}},
    {"identity": 2, "start": 2, "end": 1, "type": "Y", "properties": {}}]}]"#;

#[test]
fn dot_is_read_with_its_defaults_and_subgraphs() {
    let read = upload(DOT).read();
    assert_eq!(read.links(), "Zoë>a a>Zoë a>b:3 a>c \"d\":2 b>a");
    assert_eq!(read.values("team"), "red green red blue blue");
    assert_eq!(read.values("cluster"), "_ _ _ cluster_1 cluster_1");
    assert_eq!(read.network.label(3), "x Zoë Z");
    assert_eq!(read.network.records.unwrap().type_names, ["reads", "calls"]);
    assert_links(&[
        ("graph{a--b--c;a,b--d}", "a-b a-d b-c b-d"),
        (
            "strict graph { a -- b [weight=2]; b -- a [weight=5]; a -- b; b -- c [weight=0] }",
            "a-b:5 b-c",
        ),
        ("digraph\n{\n1->2[label=5]}", "1>2"),
    ]);
    upload("digraph {\n a -> b\n").refused("cut off");
    upload("digraph {\n a -> ;\n}").refused("line 2: this is not DOT");
    upload(format!("graph {}", "{".repeat(100_000))).refused("levels of nesting");
    let side = |name: &str| (0..400).map(|node| format!("{name}{node} ")).collect::<String>();
    let small = Limits { unpacked_bytes: 100_000, ..Limits::default() };
    upload(format!("graph {{ {{{}}} -- {{{}}} }}", side("a"), side("b")))
        .within(small)
        .refused("unpacked");
}

#[test]
fn dl_has_several_layouts() {
    assert_eq!(upload(DL).read().records(), "a a-b likes, b-c likes x2, c-a a helps");
    assert_links(&[
        ("DL N = 3\nData:\n0 1 0\n1 0 2\n0 2 0", "1-2 2-3:2"),
        ("dl\nn=2\nlabels embedded\ndata:\na b\na 0 1\nb 0 0", "a>b"),
        ("dl n=3 format=lowerhalf labels:a,b,c data: 0 1 0 0 2 0", "a-b b-c:2"),
        ("dl n=3 format=uh diagonal=absent data: 1 0 2", "1-2 2-3:2"),
        ("dl n=9 format=edgelist1\nlabels embedded:\ndata:\na b 2\nb c", "a>b:2 b>c"),
        ("dl n=3 format=nodelist1\nlabels:\na b c\ndata:\n1 2 3\n2", "a>b a>c"),
        ("dl nr=2 nc=2\nrow labels:\na b\ncolumn labels:\nx y\ndata:\n1 0 1 1", "a-x b-x b-y"),
        ("dl nr=2, nc=1 format=el2 data:\n2 1", "column 1-row 2"),
        (
            "DL N=2 NM=1\nROW LABELS:\na\nb\nCOLUMN LABELS:\na\nb\nLEVEL LABELS:\nx\nDATA:\n0 1 1 0",
            "a-b",
        ),
    ]);
    upload("dl n=2 data:\n0 1 1").refused("cut off");
    upload("dl n=2 format=edgelist1 data:\n1 3").refused("line 2: there is no node \"3\"");
    upload("dl n=40000000 format=edgelist1 data:\n1 2").refused("never mentioned");
}

#[test]
fn a_pajek_project_has_its_parts_in_any_order() {
    let read = upload(PAJEK).read().noting("further networks").noting("Ignored \"small\"");
    assert_eq!(read.records(), "a-b likes 1..3, a-b likes 7, b-c helps 2..7 x2, c-a likes");
    assert_eq!([read.values("k"), read.values("k (vector 2)")], ["1 1 2", "0.5 1.5 2.5"]);
    let layers = upload("*Vertices 2\n*Matrix :1 x\n0 1\n1 0\n*Matrix :2 y\n0 3\n3 0\n").read();
    assert_eq!(layers.records(), "1-2 x, 1-2 y x3");
}

#[test]
fn neo4j_kumu_and_vosviewer_keep_what_they_say() {
    let neo4j = upload(NEO4J).read();
    assert_eq!([neo4j.records(), neo4j.values("name")], ["1-2 X x3, 2-1 Y", "a b"]);
    upload(r#"[{"n": {"identity": 1, "properties": {}}}]"#).refused("no relationships");
    let kumu = r#"{"elements": [{"_id": "a"}], "connections": [
        {"from": "a", "to": "b", "direction": "directed", "attributes": {"connection type": "x"}},
        {"from": "b", "to": "c", "direction": "mutual", "attributes": {"connection type": "y"}}]}"#;
    assert_eq!(upload(kumu).read().records(), "a-b x, b-c y, c-b y");
    let terms = r#"{"network": {"items": [{"id": 1, "label": "p"}, {"id": 2, "label": "q"}],
        "links": [{"source_id": 1, "target_id": 2, "strength": 3}]}}"#;
    let terms = upload(terms).read();
    assert_eq!([terms.links(), terms.network.label(1)], ["1-2:3", "q"]);
    let gexf = r#"<gexf><graph><node id="a"><attvalue for="h" value="1.5"/></node></graph></gexf>"#;
    assert_eq!(upload(gexf).read().values("h"), "1.5");
}

#[test]
fn a_nodexl_workbook_gives_its_edges_and_vertices() {
    let read = upload(workbook(&[
        ("Edges", "\t\tVisual Properties\nVertex 1\tVertex 2\tColor\tID\n4\t3\t\t3\n3\t5\t\t4"),
        ("Vertices", "\tLayout\nVertex\tLocked?\tX\tID\tOffice\n5\t\t1.5\t3\tN\n4\t\t2.5\t4\tN\n3\t\t0.5\t5\tS"),
        ("Group Vertices", "Group\tVertex\tVertex ID\nG1\t5\t3"),
        ("Group Edges", "Group 1\tGroup 2\tEdges\nG1\tG1\t2"),
        ("Overall Metrics", "Graph Metric\tValue\nGraph Type\tDirected"),
    ]))
    .read();
    assert_eq!([read.links(), read.ids(), read.values("Office")], ["3>5 4>3", "5 4 3", "N N S"]);
    assert_eq!((read.kind("X"), read.report.label), (ColumnKind::Text, None));
}

#[test]
fn metis_and_cx_are_refused_by_name() {
    for file in
        ["% mesh\n4 4\n2 3 4\n1 3\n1 2\n1\n", "3 2 001\n2 5\n1 5 3 7\n2 7\n", "4 2\n2\n1 3\n2\n\n"]
    {
        upload(file).refused("METIS");
    }
    let long: String = (0..9000).map(|node| ["7 9\n", "1 2 3 4\n"][node % 2]).collect();
    upload(format!("9000 13500\n{long}")).refused("METIS");
    upload(r#"[{"CXVersion": "2.0"}, {"nodes": [{"id": 0}]}]"#).refused("CX");
    upload(r#"[{"nodes": [{"@id": 0, "n": "a"}]}, {"edges": []}]"#).refused("CX");
}
