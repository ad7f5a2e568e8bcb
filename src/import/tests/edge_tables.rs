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
        ":START_ID(P),weight:float,:END_ID(P),:TYPE\na,1.5,b,KNOWS\nb,2,c,KNOWS\n",
        "id,Weight (kg),Target ID,Source ID\n1,1.5,b,a\n2,2,c,b\n",
        "Vertex 1,Vertex 2,Edge Weight\na,b,1.5\nb,c,2\n",
        "sender_name,recipient_name,count\na,b,1.5\nb,c,2\n",
        "SUID,interaction,name,weight\n70,pp,a (pp) b,1.5\n71,pd,b (pd) c,2\n",
        "People,,Values\nwho,whom,weight\na,b,1.5\nb,c,2\n",
        "who,whom,weight\na,b,1.5\nb,c,2\n",
        "a b {'weight': np.float64(1.5), 'kind': 'x'}\nb c {'kind': 'y', 'weight': 2}\n",
        "a,b,{'weight': 1.5, 'kind': 'x'}\nb,c,{'kind': 'y', 'weight': 2}\n",
        "% sym posweighted\n% 2 3 3\na b\t1.5\t1300000000\nb c\t2\t1300000100\n",
    ];
    assert_links(&files.map(|file| (file, "a-b:1.5 b-c:2")));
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
    let read = upload(file).read().noting("Merged 2 repeated links").noting("1 self loop");
    let read = read.noting("1 link of weight 0").noting("negative").noting("`directed=true`");
    assert_eq!((read.ids(), read.links()), ("a b c d e".into(), "a-b:7 a-e:-2 b-e".into()));
    assert_eq!(upload(file).with("directed=true").read().links(), "a>b:5 a>e:-2 b>a:2 b>e");
    assert_eq!(upload(file).with("weight=none").read().links(), "a-b:3 a-d a-e b-e");
    let heavy = upload(file).with("min_weight=7").read();
    assert_eq!((heavy.ids(), heavy.links()), ("a b c d e".into(), "a-b:7".into()));
    assert!(!upload(file).with("directed=false").read().has_note("`directed=true`"));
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
    assert_eq!(read.noting("column \"2\" to column \"3\"").links(), "1-2:3 1-3 2-3");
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
    let options = "source=2&target=3&min_weight=2&source_columns=4&target_columns=5";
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
    for file in [
        utf16(u16::to_le_bytes, &marked),
        utf16(u16::to_be_bytes, &marked),
        utf16(u16::to_le_bytes, text),
    ] {
        assert_eq!(upload(file).read().ids(), "Größe œil");
    }
    assert_eq!(upload(&western).read().noting("windows-1252").ids(), "Größe œil");
    let cyrillic =
        encoding_rs::WINDOWS_1251.encode("from,to\nМосква,Новосибирск\nКазань,Самара\n").0;
    assert_eq!(upload(cyrillic).read().ids(), "Москва Новосибирск Казань Самара");
    assert_eq!(
        upload(b"from,to\n\xA3\xF3d\x9F,a\n").with("encoding=windows-1250").read().ids(),
        "Łódź a"
    );
    upload(b"from,to\n\xC3\xA9,\xC3\xA8\n\xE9,a\n").refused("line 3: these bytes are not UTF-8");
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

const RING: &str = "ann-bob ann-dee bob-cy cy-dee";

/// A header, and a row for each link of [`RING`] with `$1` and `$2` for its ends and `$n` for its number.
fn ring(header: &str, row: &str) -> String {
    let ends = [["ann", "bob"], ["bob", "cy"], ["cy", "dee"], ["dee", "ann"]];
    let rows = ends.iter().enumerate().map(|(number, [source, target])| {
        row.replace("$1", source).replace("$2", target).replace("$n", &number.to_string()) + "\n"
    });
    format!("{header}\n{}", rows.collect::<String>())
}

#[track_caller]
fn assert_rings(tables: &[[&str; 2]]) {
    let files: Vec<_> = tables.iter().map(|[header, row]| ring(header, row)).collect();
    assert_links(&files.iter().map(|file| (file.as_str(), RING)).collect::<Vec<_>>());
}

#[test]
fn times_are_neither_ends_nor_weights() {
    assert_rings(&[
        ["person1,person2,start,end", "$1,$2,2020-01-1$n,2021-01-1$n"],
        ["start,end,actor,partner", "2020-01-1$n,,$1,$2"],
        ["actor,partner,from,to", "$1,$2,200$n,201$n"],
        ["", "$1,$2,201$n"],
    ]);
    assert_links(&[("from,to,kind,place\n1901,1902,a,b\n", "1901-1902")]);
}

#[test]
fn columns_that_overlap_are_the_ends() {
    assert_rings(&[
        ["id,user,friend", "1$n,$1,$2"],
        ["student,class,friend,friend_class", "$1,$n,$2,1"],
        ["type,person,contact", "call,$1,$2"],
        ["ride,at,pickup,dropoff", "r$n,2020-01-01 10:00,$1,$2"],
        ["", "$1,1,$2"],
    ]);
    let log =
        (0..40).map(|row| format!("{} {} {}\n", 1000 + row * 37 % 41, row % 20, (row + 1) % 20));
    assert_eq!(upload(log.collect::<String>()).read().network.node_count(), 20);
    // The ends' attributes overlap, and the ends do not.
    let read = upload(ring("user,shop,lives,stands", "u$n,s$n,$1,$2")).read();
    assert_eq!(read.links(), "s0-u0 s1-u1 s2-u2 s3-u3");
}

#[test]
fn headings_that_pair_up_are_no_link() {
    assert_rings(&[
        ["SOURCE_FORUM,TARGET_FORUM,POST", "$1,$2,p$n"],
        ["subject,predicate,object", "$1,knows,$2"],
        ["mentor,mentee", "$1,$2"],
        ["season,home_team,away_team", "spring,$1,$2"],
    ]);
}

#[test]
fn rules_and_footers_are_skipped() {
    assert_rings(&[["| source | target |\n|:--|---|", "| $1 | $2 |"]]);
    for file in [
        ring(" source | target\n--------+-------", " $1 | $2") + "(4 rows)\n",
        ring("source,target\n------,------", "$1,$2") + "\n(4 rows affected)\n",
        ring("source,target", "$1,$2") + "\nSource: a survey\n",
    ] {
        assert_eq!(upload(file).read().noting("Skipped the footer").links(), RING);
    }
}

#[test]
fn a_cell_may_list_several_targets() {
    let file = "name,friends\nann,\"bob, dee\"\ncy,\"bob, dee\"\nbob,bob\ndee,dee\n";
    assert_eq!(upload(file).read().noting("lists of targets").links(), RING);
    assert!(upload(file).with("target=friends").read().links().starts_with("ann-bob, dee"));
    assert_links(&[
        ("from,to\na,b; c\nb,d\n", "a-b a-c b-d"),
        ("source,target\nann,\"Lyon, France\"\n", "Lyon, France-ann"),
    ]);
}

#[test]
fn a_short_table_s_header_is_told_by_its_form() {
    let headers = ["P1,P2", "_c0,_c1", "A,B", "x,y", "Head,Tail", "Firm,Partner"];
    assert_rings(&headers.map(|header| [header, "$1,$2"]));
    assert_links(&[
        ("giver,taker\nAnn,Bob\nBob,Cy\n", "Ann-Bob Bob-Cy"),
        ("P1,P2\nP3,P5\nP5,P4\n", "P1-P2 P3-P5 P4-P5"),
        ("a1,a2\nb1,b2\n", "a1-a2 b1-b2"),
    ]);
    assert_rings(&[["hash,block,from_address,to_address", "h$n,$n,$1,$2"]]);
}

#[test]
fn lines_may_be_quoted_bracketed_or_parted_by_arrows() {
    assert_rings(&[
        ["\"source,target\"", "\"$1,\"\"$2\"\"\""],
        ["\"from;to\"", "\"$1;$2\""],
        ["'source','target'", "'$1','$2'"],
        ["source,target", "=\"$1\",=\"$2\""],
        ["", "('$1', '$2'),"],
        ["", "[\"$1\", \"$2\"]"],
        ["", "$1->$2"],
    ]);
    let names = "Al Wu-Bo Li Bo Li-Cy";
    assert_links(&[
        ("Al Wu -> Bo Li\nBo Li -> Cy\n", names),
        ("source   target\nAl Wu    Bo Li\nBo Li    Cy\n", names),
        ("Al Wu,  Bo Li,  1\nBo Li,  Cy,  1\n", names),
        ("1::10::5\n2::10::4\n", "1-10:5 10-2:4"),
        ("a -> b 2\nb -> c 3\n", "a-b:2 b-c:3"),
        ("std::io std::fs\n", "std::fs-std::io"),
        ("(a) x,(b)\n", "(a) x-(b)"),
        ("source,target\na,b\n\u{1A}", "a-b"),
    ]);
    let table = || upload("from,to\n\"Lee, Al\",b\n");
    assert_eq!(table().nodes("\"id,team\"\n\"b,red\"\n").read().values("team"), "red _");
    assert_eq!(table().nodes("\"name\"\n\"Wu, Li\"\n\"b\"\n").read().ids(), "Wu, Li b Lee, Al");
}

#[test]
fn only_a_target_such_as_a_manager_may_be_blank() {
    let read =
        upload("employee,manager\nann,\nbob,ann\ncy,\n").read().noting("2 rows with a blank");
    assert_eq!((read.ids(), read.links()), ("ann bob cy".into(), "ann-bob".into()));
    upload("employee,manager\nbob,ann\ncy\n").refused("line 3: this row has no target");
    upload("node1,node2\nbob,ann\ncy,\n").refused("line 3: this row has no target");
    upload("Source ID,Target ID\nbob,ann\ncy,\n").refused("line 3: this row has no target");
    assert_eq!(
        upload("from,to\nann,NA\n").read().noting("Read \"NA\" as the id").links(),
        "NA-ann"
    );
}

#[test]
fn numbered_columns_are_further_targets() {
    let file = "name,friend1,friend2\nann,bob,dee\nbob,cy,\ncy,,dee\n";
    assert_eq!(upload(file).read().noting("further targets").links(), RING);
    assert_eq!(upload(file).with("target=friend1").read().links(), "ann-bob bob-cy");
    assert_links(&[("node1,node2,node3\nann,bob,cy\n", "ann-bob")]);
}

#[test]
fn a_line_of_counts_is_no_link() {
    let file = "3 4\n0 1\n1 2\n2 0\n0 1\n";
    assert_eq!(upload(file).read().noting("Skipped the counts").links(), "0-1:2 0-2 1-2");
    assert_eq!(upload(file).with("skip_rows=0").read().links(), "0-1:2 0-2 1-2 3-4");
    assert_links(&[("4 4 2\n1 2\n3 4\n", "1-2 3-4"), ("3 2\n1 2\n1 3\n", "1-2 1-3 2-3")]);
    let long = format!("90 2000\n{}", "1 2\n".repeat(2000));
    assert_eq!(upload(long).read().noting("`skip_rows=1`").links(), "1-2:2000 2000-90");
}

#[test]
fn what_only_resembles_an_edge_table_is_refused() {
    upload("name,team,age\nann,x,3\nbob,y,4\n").refused("table of nodes");
    upload("1,1,2,3,4\n2,3,3,4,5\n").refused("run across");
    upload("(0, 0) (0, 1)\n(0, 1) (1, 1)\n").refused("tuples");
    upload("a 1\nb {}\nb 0\n").refused("multiline");
    upload("a,b,c\nb,c,a\nc,a,b\n").refused("`format=adjlist`");
    upload("Al Wu Bo Li\nBo Li Cy Ng\n").refused("names seem to hold spaces");
    named("g.lgl", "# a\nb 1\n").refused("LGL");
    upload("id,team\na,x\n").nodes("source,target\na,b\n").refused("Swap the files");
}

#[test]
fn ids_that_differ_in_padding_or_unicode_form_are_noted() {
    for (one, other) in [("07", "7"), ("00", "0"), ("Zoe\u{308}", "Zo\u{EB}")] {
        let read = upload(format!("from,to\n{one},{other}\n")).read().noting("1 pair of ids");
        assert_eq!(read.ids(), format!("{one} {other}"));
    }
}

#[test]
fn a_placeholder_for_no_friend_or_manager_is_no_node() {
    let survey = "name,friend1,friend2\nann,bob,dee\nbob,cy,NA\ncy,-,dee\ndee,0,none\n";
    let read = upload(survey).read().noting("as no target").noting("the last for \"dee\"");
    assert_eq!((read.ids(), read.links()), ("ann bob dee cy".into(), RING.into()));
    assert_links(&[
        ("employee,manager\nann,NULL\nbob,ann\n", "ann-bob"),
        ("country,partner1,partner2\nNA,ZA,\nZA,BW,NA\n", "BW-ZA NA-ZA:2"),
        ("airline,airport\nFJ,NAN\nQF,SYD\n", "FJ-NAN QF-SYD"),
        ("id,friend1,friend2\n0,1,2.0\n1,2,\n2,3,0.0\n", "0-1 0-2:2 1-2 2-3"),
        ("employee_id,manager_id\n1,\n2,1.0\n3,2.0\n", "1-2 2-3"),
        ("app,version\n1,2.0\n2,3.0\n", "1-2.0 2-3.0"),
    ]);
    assert_eq!(upload("employee,manager\nann,NA\n").with("target=2").read().links(), "NA-ann");
}

#[test]
fn the_ends_are_found_among_keys_scores_and_flags() {
    let flags = "user,friend,work,kin,sport,church,school";
    assert_links(&[
        (&ring("id,student_id,course_id", "$n,$1,$2"), RING),
        (&ring("team1,team2,home,away", "$1,$2,$n,1"), RING),
        (&ring("edge_id,kind,buyer_name,shop", "e$n,sale,$1,$2"), RING),
        ("call_id,type,from,to\n1,sms,2125550101,2125550199\n", "2125550101-2125550199"),
        ("id,parent\n1,0\n2,0\n", "0-1 0-2"),
        (&ring(flags, "$1,$2,0,0,1,0,0"), RING),
        ("id,manager_id,team_id\n1,3,7\n2,3,7\n3,4,8\n", "1-3 2-3 3-4"),
        ("student,name1,name2,name3\nann,bob,dee,\ncy,bob,,dee\n", RING),
        ("ego,alter1,alter2,alter3\nann,bob,dee,\ncy,,bob,dee\n", RING),
        ("person,item1,item2,item3\nann,1,0,0\nbob,0,1,1\n", "ann-item1 bob-item2 bob-item3"),
        ("from,to,count,type\n1:100,1:200,5,cis\n", "1:100-1:200:5"),
    ]);
    let people: String =
        (0..1200).map(|person| format!("p{},c{},chair\n", person % 1100, person % 7)).collect();
    assert_eq!(upload(format!("name,club,role\n{people}")).read().network.node_count(), 1107);
}

#[test]
fn arrows_of_any_shape_part_words_or_names() {
    assert_links(&[
        ("a -> b\nb <-> c\nc -.-> d\nd-->e\n", "a-b b-c c-d d-e"),
        ("a -> b likes\nb -> c hates\n", "a-b b-c"),
        ("a->b [w=2]\nb->c [w=1]\n", "a-b b-c"),
        ("a -> b: 2\nb -> c: 3\n", "a-b:2 b-c:3"),
        ("Room 1 -> Room 2\nRoom 2 -> Room 3\n", "Room 1-Room 2 Room 2-Room 3"),
        ("1 2  3 4\n3 4  1 2\n", "1-2:3 3-4"),
    ]);
}

#[test]
fn a_first_link_of_codes_or_surnames_is_no_header() {
    assert_links(&[
        ("SMAD2,SMAD3\nTP53,ATM\nTP53,MDM2\n", "ATM-TP53 MDM2-TP53 SMAD2-SMAD3"),
        ("10.0.0.1,10.0.0.2\n8.8.4.4,9.9.9.9\n", "10.0.0.1-10.0.0.2 8.8.4.4-9.9.9.9"),
        ("van Dijk,de Jong\nLee,Ng\nNg,Wu\n", "Lee-Ng Ng-Wu de Jong-van Dijk"),
    ]);
}
