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
fn prefixes_escapes_and_unquoted_labels_are_read() {
    assert_links(&[
        (
            "<g:graphml xmlns:g='x'><g:graph><g:edge source='a' target='b'/></g:graph></g:graphml>",
            "a-b",
        ),
        (r#"graph [ edge [ source "a \"x\" b" target "C:\" ] ]"#, r#"C:\-a "x" b"#),
        ("*Vertices 2\n1 Al Wu\n2 Bo ic Red\n*Edges\n1 2\n", "Al Wu-Bo"),
    ]);
}

#[test]
fn a_link_s_numbers_are_its_weight_or_are_noted() {
    let file = |name: &str| {
        let edge = "<edge id='1' source='1' target='2'><data key='k'>2</data></edge>";
        upload(format!("<graphml><key id='k' attr.name='{name}'/><graph>{edge}</graph></graphml>"))
    };
    assert_eq!(file("Edge Weight").read().links(), "1-2:2");
    assert_eq!(file("calls").read().noting("numbers under \"calls\".").links(), "1-2");
}

#[test]
fn documents_joined_end_to_end_are_refused() {
    let graphml = "<graphml><graph><edge source='a' target='b'/></graph></graphml>\n";
    let gexf = "<gexf><graph><edges><edge source='a' target='b'/></edges></graph></gexf>\n";
    for document in [graphml, gexf] {
        assert_eq!(upload(format!("{document}<!-- the end -->\n")).read().links(), "a-b");
        upload(document.repeat(2)).refused("line 2: a second document");
    }
}
