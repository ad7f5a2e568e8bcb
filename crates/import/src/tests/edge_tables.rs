use super::*;

#[test]
fn dialects_give_the_same_links() {
    let files = [
        "source,target,weight\na,b,1.5\nb,c,2\n",
        "\u{FEFF}Source;Target;Weight;\r\na;b;1,5;\r\nb;c;2;\r\n;;;\r\n",
        "from\tto\tvalue\ra\tb\t1.5\rb\tc\t2",
        "sep=|\nsrc|dst|w\na|b|1.5\nb|c|2\n",
        "\"source\", \"target\", \"weight\"\n \"a\" , \"b\", \"1,5\"\n\n   \nb, c, 2\n",
        "  a   b\t1.5  # strong\n  b   c\t2\n",
        "a b 1,5\nb c 2,0\n",
        "from\tto\tweight\na b\t1.5\nb\tc\t2\n",
        "```csv\nsource,target,weight\na,b,1.5\nb,c,2\n```\n",
        "source,target,weight\na,b,1.5\nsource,target,weight\nb,c,2\nTotal,,3.5\n",
        "Contacts, by ward\nExported,today\n\nDetails,,Values\nsource,target,weight\n,,hours\na,b,1.5\nb,c,2\n",
        "# made by hand\n#source,target,weight\na,b,1.5\n# b,d,1\nb,c,2\n",
    ];
    assert_links(&files.map(|file| (file, "a-b:1.5 b-c:2")));
}

#[test]
fn each_tool_s_table_gives_the_same_links() {
    let files = [
        ",source,target,weight\n0,a,b,1.5\n1,b,c,2.0\n",
        ",0,1,2\n0,a,b,1.5\n1,b,c,2.0\n",
        "0,1,2\na,b,1.5\nb,c,2.0\n",
        "\"\",\"V1\",\"V2\",\"V3\"\n\"1\",\"a\",\"b\",1.5\n\"2\",\"b\",\"c\",2\n",
        "\"from\" \"to\" \"weight\"\n\"1\" \"a\" \"b\" 1.5\n\"2\" \"b\" \"c\" 2\n",
        "Source,Target,Type,Id,Label,timeset,Weight\na,b,Undirected,0,,,1.5\nb,c,Undirected,1,,,2\n",
        "id,Weight (kg),Target ID,Source ID\n1,1.5,b,a\n2,2,c,b\n",
        "Vertex 1,Vertex 2,Edge Weight\na,b,1.5\nb,c,2\n",
        "SUID,interaction,name,weight\n70,pp,a (pp) b,1.5\n71,pd,b (pd) c,2\n",
        "People,,Values\nwho,whom,weight\na,b,1.5\nb,c,2\n",
        "who,whom,weight\na,b,1.5\nb,c,2\n",
        "a b {'weight': np.float64(1.5), 'kind': 'x'}\nb c {'kind': 'y', 'weight': 2}\n",
        "a,b,{'weight': 1.5, 'kind': 'x'}\nb,c,{'kind': 'y', 'weight': 2}\n",
        "% sym posweighted\n% 2 3 3\na b\t1.5\t1300000000\nb c\t2\t1300000100\n",
    ];
    assert_links(&files.map(|file| (file, "a-b:1.5 b-c:2")));
    let directed = [
        ":START_ID(P),weight:float,:END_ID(P),:TYPE\na,1.5,b,KNOWS\nb,2,c,KNOWS\n",
        "sender_name,recipient_name,count\na,b,1.5\nb,c,2\n",
    ];
    assert_links(&directed.map(|file| (file, "a>b:1.5 b>c:2")));
}

#[test]
fn a_first_row_is_a_header_only_on_evidence() {
    assert_links(&[
        ("a,b\nc,d\nd,e\ne,c\n", "a-b c-d c-e d-e"),
        ("u,v\nv,w\n", "u-v v-w"),
        ("u,v\n1,2\n", "1-2"),
        ("node1,node2\nnode3,node4\n", "node1-node2 node3-node4"),
        ("node1,node2\nann,bob\n", "ann-bob"),
        ("actor,film\nann,Heat\nbob,Heat\n", "Heat-ann Heat-bob"),
        ("left,right\n1,2\n", "1-2"),
        ("0,1\n1,2\n", "0-1 1-2"),
        ("boot,start\nstart,end\n", "boot-start end-start"),
        ("x,1\n2,3\n3,x\n", "1-x 2-3 3-x"),
        ("Ward report\n1 2\n", "1-2"),
        ("Wards\n\n1,2\n2,3\n", "1-2 2-3"),
    ]);
    assert_eq!(upload("who,whom\nann,bob\n").nodes("id\nann\nbob\n").read().links(), "ann-bob");
    assert_eq!(upload("p,q\nr,s\n").with("header=true").read().links(), "r-s");
    assert_eq!(upload("from,to\nto,go\n").with("header=false").read().links(), "from-to go-to");
    assert_eq!(upload("3 2\n1 2\n2 4\n").with("skip_rows=1").read().links(), "1-2 2-4");
}

#[test]
fn ids_are_exact_text() {
    let read = upload("source,target\n007,7\n 7 ,7.0\nNA,null\n#rust,%a\nAnn,ann\n").read();
    assert_eq!(
        read.noting("3 pairs of ids that look alike").ids(),
        "007 7 7.0 NA null #rust %a Ann ann"
    );
    assert_links(&[
        ("#a #b\n#b #c\n", "#a-#b #b-#c"),
        ("from,to\n\"Lee, \"\"Al\"\"\",\"x\ny\"\n", "Lee, \"Al\"-x\ny"),
        ("from,to\n\"Big\" Jim,5\" disk\n", "\"Big\" Jim-5\" disk"),
        ("from to\n\"say \\\"hi\\\"now\" b\n", "b-say \"hi\"now"),
        ("Lee, Al\tDoe, Jo\nDoe, Jo\tWu, Li\n", "Doe, Jo-Lee, Al Doe, Jo-Wu, Li"),
        ("from,to\nShell,Total\nTotal,BP\n", "BP-Total Shell-Total"),
    ]);
}

#[test]
fn repeats_loops_and_odd_weights_are_reported() {
    let file = "source,target,weight\na,b,1\nb,a,2\na,b,4\nc,c,1\nd,a,0\na,e,-2\nb,e,\n";
    let undirected = |more: &str| upload(file).with("directed=false").with(more).read();
    let read = undirected("").noting("Merged 2 repeated links").noting("1 self loop");
    let read = read.noting("1 link of weight 0").noting("negative");
    assert_eq!((read.ids(), read.links()), ("a b c d e".into(), "a-b:7 a-e:-2 b-e".into()));
    assert_eq!(upload(file).read().links(), "a>b:5 a>e:-2 b>a:2 b>e");
    assert_eq!(undirected("weight=none").links(), "a-b:3 a-d a-e b-e");
    let heavy = undirected("min_weight=7");
    assert_eq!((heavy.ids(), heavy.links()), ("a b c d e".into(), "a-b:7".into()));
}

#[test]
fn only_likely_columns_are_weights() {
    assert_links(&[
        ("source,target,year\na,b,2011\n", "a-b"),
        ("1 2 1300000000\n2 3 1300000100\n", "1-2 2-3"),
        ("a,b,friend\nb,c,foe\n", "a-b b-c"),
        ("1 2\n2 3 0.5\n", "1-2 2-3:0.5"),
        ("source;target;weight\na;b;1.234\nb;c;0,5\n", "a-b:1234 b-c:0.5"),
    ]);
    let late = upload("1 2\n".repeat(1500) + "2 3 0.5\n").read();
    assert_eq!(late.links(), "1-2:1500 2-3:0.5");
    let doubtful = || upload("source,target,weight\na,b,\"1,234\"\n");
    assert_eq!(doubtful().read().noting("`decimal=comma`").links(), "a-b:1234");
    assert_eq!(doubtful().with("decimal=comma").read().links(), "a-b:1.234");
}

#[test]
fn the_file_may_state_the_direction() {
    assert_links(&[
        ("# Directed graph: x.txt\n# Nodes: 2 Edges: 1\n# FromNodeId\tToNodeId\n2\t1\n", "2>1"),
        ("# Undirected graph: x.txt\n2\t1\n", "1-2"),
        ("% asym unweighted\n2 1\n", "2>1"),
        ("% bip unweighted\n1 1\n1 2\n", "left 1-right 1 left 1-right 2"),
        ("Source,Target,Type\na,b,Directed\nb,c,Undirected\n", "a>b b>c c>b"),
    ]);
    assert_eq!(upload("% asym\n2 1\n").with("directed=false").read().links(), "1-2");
}

const LOG: &str = "20\t1\t2\tMED\tNUR\n40\t1\t2\tMED\tNUR\n40\t2\t3\tNUR\tNUR\n60\t3\t1\tNUR\tMED\n80\t2\t1\tNUR\tMED\n";

#[test]
fn a_log_s_time_is_no_node() {
    let read = upload(LOG).read().noting("`source_columns=4` and `target_columns=5`");
    assert_eq!(read.noting("column \"2\" to column \"3\"").links(), "1>2:2 2>1 2>3 3>1");
    assert_links(&[
        ("2024-01-02 10:00,ann,x\n2024-01-01 09:00,bob,y\n", "ann-x bob-y"),
        ("date,buyer,shop\n5,ann,x\n3,bob,y\n", "ann-x bob-y"),
        ("ann likes bob\nbob likes cy\n", "ann-bob bob-cy"),
        ("1 5 2\n1 6 1\n2 5 1\n3 7 2\n", "1-5:2 1-6 2-5 3-7:2"),
    ]);
}

#[test]
fn row_numbers_are_no_nodes() {
    let rows: String =
        (0..12).map(|row| format!("{row},{},{}\n", row % 3, (row + 1) % 3)).collect();
    assert_eq!(upload(rows).read().links(), "0-1:4 0-2:4 1-2:4");
}

#[test]
fn a_log_gives_each_end_its_attributes() {
    let options = "source=2&target=3&directed=false&min_weight=2&source_columns=4&target_columns=5";
    let read = upload(LOG).with(options).read();
    assert_eq!((read.links(), read.values("column_4")), ("1-2:3".into(), "MED NUR NUR".into()));
    let options = "source_columns=from_dept&target_columns=to_dept";
    let file = "from,to,from_dept,to_dept\na,b,x,y\nb,c,y,\n";
    assert_eq!(upload(file).with(options).read().values("dept"), "x y _");
    upload(format!("{file}a,c,z,x\n")).with(options).refused("line 4: node \"a\" has \"z\"");
}

#[test]
fn adjacency_lists_need_their_name_or_format() {
    let file = "# lists\na b c\nb c\nd\n";
    let read = named("g.adjlist", file).read();
    assert_eq!((read.ids(), read.links()), ("a b c d".into(), "a-b a-c b-c".into()));
    assert_eq!(upload("a: b c\n").with("format=adjlist").read().links(), "a-b a-c");
    assert_eq!(upload("a;b c;d\n").with("format=adjlist").read().links(), "a-b c a-d");
    assert_eq!(named("g.SIF", "a pp b c\nd\n").read().links(), "a-b a-c");
    assert_eq!(named("g.adj", "0 1 0\n1 0 0\n0 0 0\n").read().links(), "1-2");
    named("g.adjlist", "a 1\nb {}\n").refused("multiline");
    upload(file).refused("`format=adjlist`");
    upload("1 2 3 4\n2 3\n3 4 5\n").refused("`format=adjlist`");
}

#[test]
fn faults_name_their_line() {
    upload("source,target\na,b\nc\n").refused("upload, line 3: this row has no target");
    upload("source,target\r\ra,b\r,c\r").refused("line 4: this row has no source");
    upload("source,target\na,\"b\nc,d\n").refused("line 2: a quote");
    upload("source,target\na,\"b\nc,\"d\"\n").refused("line 2: a quote");
    upload("source,target\na,b\nLee, Al,b\n").refused("line 3: this row has 3 cells");
    upload("source,target,weight\na,b,1,5\nb,c,2,5\n").refused("line 2: this row has 4 cells");
    upload("source,target,weight\na,b,heavy\n").refused("line 2: the weight \"heavy\"");
    upload("a b\nb c\nold mill c\n").refused("line 3");
    upload("a b\n".repeat(1500) + "old mill c\n").refused("line 1501");
    upload("a,b,1e308\na,b,1e308\n").refused("infinity");
    upload("target,weight\na,1\n").refused("two columns");
    upload("id,team\na,red\nb,red\n").refused("table of nodes");
    upload("source,target\n").refused("no nodes");
    upload(" \n").refused("empty");
    let error =
        upload("source,target\na,b\n").with("weight=hours").refused("\"source\", \"target\"");
    assert!(matches!(error, ImportError::BadOption(_)));
}

#[test]
fn encodings_are_recognised() {
    let text = "from\tto\r\nGröße\tœil\r\n";
    let utf16 = |bytes: fn(u16) -> [u8; 2], text: &str| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<_>>()
    };
    let western = encoding_rs::WINDOWS_1252.encode(text).0.into_owned();
    let marked = format!("\u{FEFF}{text}");
    for file in [utf16(u16::to_le_bytes, &marked), utf16(u16::to_be_bytes, &marked)] {
        assert_eq!(upload(file).read().ids(), "Größe œil");
    }
    upload(utf16(u16::to_le_bytes, &text.repeat(9))).refused("`encoding=utf-16le`");
    assert_eq!(upload(&western).read().noting("windows-1252").ids(), "Größe œil");
    let cyrillic =
        encoding_rs::WINDOWS_1251.encode("from,to\nМосква,Новосибирск\nКазань,Самара\n").0;
    assert_eq!(upload(cyrillic).read().ids(), "Москва Новосибирск Казань Самара");
    assert_eq!(
        upload(b"from,to\n\xA3\xF3d\x9F,a\n").with("encoding=windows-1250").read().ids(),
        "Łódź a"
    );
    upload(b"from,to\n\xC3\xA9,\xC3\xA8\n\xE9,a\n")
        .with("encoding=utf-8")
        .refused("line 3: these bytes are not UTF-8");
}

#[test]
fn a_block_may_end_anywhere() {
    for padding in 0..8 {
        let start = format!("from,to{}\r\n{}", " ".repeat(padding), "a,b\r\n".repeat(13_104));
        for ending in [&b"a,\xE9\r\n"[..], "a,é\r\n".as_bytes()] {
            let file = [start.as_bytes(), ending].concat();
            assert_eq!(upload(&file).read().links(), "a-b:13104 a-é");
            upload([&file[..], b"c\r\n"].concat()).refused("line 13107");
        }
    }
}

#[test]
fn rows_that_are_read_in_batches_among_many_nodes_lose_no_link_and_keep_their_lines() {
    // Each row brings a number and a name, so the nodes soon outgrow the cache.
    const ROWS: usize = 135_001;
    let rows: String = (0..ROWS).map(|row| format!("{row},n{row},2\n")).collect();
    let read = upload(format!("source,target,weight\n{rows}7,n9,3\nTotal,,270005\n")).read();
    let (graph, node) = (&read.network.graph, |id: &str| read.network.ids.find(id).unwrap());
    assert_eq!((graph.node_count(), graph.link_count()), (2 * ROWS, ROWS + 1));
    assert!(
        graph.has_link(node("135000"), node("n135000")) && graph.has_link(node("7"), node("n9"))
    );
    upload(format!("source,target,weight\n{rows}7,n9,3,4\n\"1,n2,1\n")).refused("line 135003");
    upload(format!("source,target,weight\n{rows}\"7,n9,3\n")).refused("never closed");
}
