use super::*;

#[test]
fn a_symmetric_matrix_counts_each_link_once() {
    let labelled = [
        ",a,b,c\na,0,2,0\nb,2,0,1\nc,0,1,0\n",
        "Ties\n\nname;a;b;c\na;;2,0;\nb;2,0;-;1\nc;;1;\n",
        "\"a\" \"b\" \"c\"\n\"a\" 0 2 0\n\"b\" 2 0 1\n\"c\" 0 1 0\n",
        "a,b,c\n0,2,0\n2,0,1\n0,1,0\n",
        ",a,b,c,Total\na,0,2,0,2\nb,2,0,1,3\nc,0,1,0,1\nTotal,2,3,1,6\n",
        ",c,b,a\na,0,2,0\nb,1,0,2\nc,0,1,0\n",
        ",a,b,c\na\nb,2\nc,0,1\n",
    ];
    assert_links(&labelled.map(|file| (file, "a-b:2 b-c")));
    assert_links(&[
        ("0 2 0\n2 0 1\n0 1 0\n", "1-2:2 2-3"),
        (",0,1,2\n0,0,2,0\n1,2,0,1\n2,0,1,0\n", "0-1:2 1-2"),
        ("\"\",\"V1\",\"V2\",\"V3\"\n\"1\",0,2,0\n\"2\",2,0,1\n\"3\",0,1,0\n", "1-2:2 2-3"),
        ("0,1,2,3\n0,2,0,0\n2,0,1,0\n0,1,0,0\n0,0,0,0\n", "0-1:2 1-2"),
        ("1 2 5\n2 3 1\n3 1 4\n", "1-2:5 1-3:4 2-3"),
    ]);
    assert_eq!(upload(labelled[0]).read().report.format, "matrix");
    assert_eq!(upload(labelled[0]).with("directed=true").read().links(), "a>b:2 b>a:2 b>c c>b");
}

#[test]
fn rows_and_columns_may_be_different_nodes() {
    assert_links(&[
        (",x,y\nann,1,0\nbob,2,1\n", "ann-x bob-x:2 bob-y"),
        ("person,x,y,z\nann,1,0,0\nbob,0,1,1\n", "ann-x bob-y bob-z"),
    ]);
    assert_eq!(upload("1 0\n").with("format=matrix").read().links(), "column 1-row 1");
}

#[test]
fn faults_are_named() {
    upload(",a,b,c\na,0,1,0\nb,1,0,x\nc,0,1,0\n").refused("line 3: the weight \"x\"");
    upload("a,b,c,d,\n0,1,0,0,p\n1,0,0,0,q\n0,0,0,0,r\n0,0,0,0,s\n").refused("labels out of place");
    upload("a,b\nb,c\n").with("format=matrix").refused("no matrix");
}

#[test]
fn matrix_market_has_several_layouts() {
    let file = |layout: &str, rest: &str| format!("%%MatrixMarket matrix {layout}\n% note\n{rest}");
    assert_links(&[
        (&file("coordinate real symmetric", "3 3 2\n2 1 2.5\n3 3 1\n"), "1-2:2.5"),
        (&file("coordinate pattern general", "3 3 2\n2 1\n1 2\n"), "1-2"),
        (&file("coordinate integer general", "3 3 2\n2 1 4\n1 3 1\n"), "1>3 2>1:4"),
        (&file("coordinate real skew-symmetric", "2 2 1\n2 1 4\n"), "1>2:-4 2>1:4"),
        (&file("coordinate pattern general", "1 2 1\n1 1\n"), "column 1-row 1"),
        (&file("array real general", "2 2\n0\n7\n0\n0\n"), "2>1:7"),
        (&file("array real symmetric", "3 3\n0\n0\n5\n0\n6\n0\n"), "1-3:5 2-3:6"),
    ]);
    upload(file("coordinate real general", "3 3 2\n1 2 1\n")).refused("cut off");
    upload(file("coordinate real general", "3 3 1\n1 4 1\n")).refused("line 4: \"4\" is no index");
}

#[test]
fn entries_may_be_ticks_and_labels_respelled_by_r() {
    assert_links(&[
        (",a,b,c\na,False,True,TRUE\nb,True,False,False\nc,True,False,False\n", "a-b a-c"),
        (",a,b,c\na,,x,X\nb,x,,\nc,x,,\n", "a-b a-c"),
        (",X11,X25,X37\n11,0,1,1\n25,1,0,0\n37,1,0,0\n", "11-25 11-37"),
        (",a.a,b,c\na a,0,1,1\nb,1,0,0\nc,1,0,0\n", "a a-b a a-c"),
        (",a,b,c,Total\na,0,1,1,2\nb,1,0,0,1\nc,1,0,0,1\nTotal,2,1,1,4\n", "a-b a-c"),
    ]);
}

#[test]
fn a_matrix_may_have_margins() {
    let files = [
        ",Team 1,,Team 2\n,a,b,c\na,0,2,0\nb,2,0,1\nc,0,1,0\n",
        ",a,b,c\n,hours,hours,hours\na,0,2,0\nb,2,0,1\nc,0,1,0\n",
        ",w,w,w\ntarget,a,b,c\nsource,,,\na,0,2,0\nb,2,0,1\nc,0,1,0\n",
        ",name,a,b,c\n0,a,0,2,0\n1,b,2,0,1\n2,c,0,1,0\n",
        "a,b,c,__index_level_0__\n0,2,0,a\n2,0,1,b\n0,1,0,c\n",
        ",a,b,c,remark,Total\na,0,2,0,left,2\nb,2,0,1,,3\nc,0,1,0,new,1\n",
        ",a,b,c\na,X,2,0\nb,2,X,1\nc,0,1,X\n",
        ",A,B,C\na,0,2,0\nb,2,0,1\nc,0,1,0\n",
        ",1,2,3\na,0,2,0\nb,2,0,1\nc,0,1,0\n",
        "a,0,2,0\nb,2,0,1\nc,0,1,0\n",
    ];
    for file in files {
        let read = upload(file).read();
        assert_eq!((read.ids(), read.links()), ("a b c".into(), "a-b:2 b-c".into()), "{file}");
    }
    let read = upload("name,team,age,a,b,c\na,x,30,0,2,0\nb,y,41,2,0,1\nc,x,22,0,1,0\n").read();
    assert_eq!(
        [read.links(), read.values("team"), read.values("age")],
        ["a-b:2 b-c", "x y x", "30 41 22"]
    );
    // A node that is only a target.
    assert_links(&[(",a,b,c,d\na,0,1,0,0\nb,0,0,1,0\nc,0,0,0,1\n", "a>b b>c c>d")]);
}

#[test]
fn the_margins_of_a_pandas_crosstab_are_no_node() {
    assert_links(&[
        ("source,a,b,c,All\na,0,1,1,2\nb,1,0,0,1\nc,1,0,0,1\nAll,2,1,1,4\n", "a-b a-c"),
        ("source,b,c,d,All\na,1,1,0,2\nb,0,1,0,1\nc,0,0,1,1\nAll,1,2,1,4\n", "a>b a>c b>c c>d"),
        ("person,x,y,z,All\nann,1,0,1,2\nbob,0,1,1,2\nAll,1,1,2,4\n", "ann-x ann-z bob-y bob-z"),
    ]);
}
