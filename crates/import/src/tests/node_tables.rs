use super::*;

const LINKS: &str = "source,target\nb,a\nb,c\n";

#[test]
fn nodes_are_in_the_table_s_order_and_then_by_first_appearance() {
    let read = upload("source,target\ny,a\nx,y\n").nodes("id,team\nz,red\na,blue\n").read();
    let read = read.noting("2 nodes only among the links").noting("1 node with no link");
    assert_eq!((read.ids(), read.values("team")), ("z a y x".into(), "red blue _ _".into()));
}

#[test]
fn each_tool_s_table_gives_the_same_nodes() {
    let tables = [
        "team,Id\nred,a\nred,b\nblue,c\n",
        ",id,team\n0,a,red\n1,b,red\n2,c,blue\n",
        "Unnamed: 0,person,team\n0,a,red\n1,b,red\n2,c,blue\n",
        ",team\na,red\nb,red\nc,blue\n",
        "\"team\"\n\"a\" \"red\"\n\"b\" \"red\"\n\"c\" \"blue\"\n",
        "\"name\" \"team\"\n\"1\" \"a\" \"red\"\n\"2\" \"b\" \"red\"\n\"3\" \"c\" \"blue\"\n",
        "key:ID(P),team:string,x:IGNORE\na,red,1\nb,red,2\nc,blue,3\n",
        "# index, team\na,red\nb,red\nc,blue\n",
        "team,employee\nred,a\nred,b\nblue,c\n",
        "Name,Our study\n\nid,team\na,red\nb,red\nc,blue\n",
        "Staff list\n\nname;team;\na;red;\nb;red;\nc;blue;\n",
        "id,team\na,red\nb,red\nc,\nc,blue\na, RED\n",
    ];
    for table in tables {
        let read = upload(LINKS).nodes(table).read();
        assert_eq!((read.ids(), read.column_names()), ("a b c".into(), vec!["team"]), "{table}");
        assert_eq!(read.values("team"), "red red blue");
    }
}

#[test]
fn a_table_may_lack_a_header_or_attributes() {
    let read = upload(LINKS).nodes("a red 1\nb red 2\nc blue 7\n").read();
    assert_eq!(read.noting("`nodes_header=true`").values("column_2"), "red red blue");
    assert_eq!(upload(LINKS).nodes("name\na\nAnn Lee\n").read().ids(), "a Ann Lee b c");
    assert_eq!(upload(LINKS).nodes("c\nb\na\n").read().ids(), "c b a");
    assert_eq!(upload(LINKS).nodes("c,x\nb,y\na,z\n").read().values("column_2"), "x y z");
    assert_eq!(upload(LINKS).nodes("id,team\n").read().noting("no rows").ids(), "b a c");
    assert_eq!(upload("source,target\n").nodes("id\na\n").read().ids(), "a");
}

#[test]
fn the_links_decide_which_column_holds_the_ids() {
    let table = "id,name\n1,a\n2,b\n3,c\n";
    let read = upload(LINKS).nodes(table).read().noting("\"name\" as node ids");
    assert_eq!((read.ids(), read.report.id), ("a b c".into(), Some("name".into())));
    let by_index = upload("from,to\n0,1\n").nodes(",name\n0,a\n1,b\n").read();
    assert_eq!(by_index.values("name"), "a b");
    upload(LINKS).nodes(table).with("id=id").refused("share no id");
    upload("from,to\n1.0,2.0\n").nodes(table).refused("the links have \"1.0\", \"2.0\"");
}

#[test]
fn units_and_totals_are_no_nodes() {
    let read = upload(LINKS).nodes("id,team,pay\n,,EUR\na,red,1.5\nb,red,2\nTotal,,3.5\n").read();
    assert_eq!(read.noting("units in line 2").noting("totals in line 5").values("pay"), "1.5 2 _");
}

#[test]
fn columns_of_one_name_are_kept_apart() {
    let read = upload(LINKS).nodes("id,x,x,empty\na,p,q,\n").read().noting("\"empty\"");
    assert_eq!(read.column_names(), ["x", "x_3"]);
}

#[test]
fn a_node_table_may_go_with_any_format() {
    let read =
        upload("graph [ node [ id 0 label \"a\" ] ]").nodes("id,team\nb,red\na,blue\n").read();
    assert_eq!(read.values("team"), "red blue");
    upload(LINKS).nodes("graph [ node [ id 0 ] ]").refused("nodes.csv: the nodes must be a table");
}

#[test]
fn one_table_may_hold_nodes_and_links() {
    let read = upload("_id,team,_start,_end,_type\n1,red,,,\n2,red,,,\n,,2,1,KNOWS\n").read();
    assert_eq!((read.links(), read.values("team")), ("2>1".into(), "red red".into()));
}

#[test]
fn faults_name_their_line() {
    let refused = |table, words| drop(upload(LINKS).nodes(table).refused(words));
    refused("id,team\na,red\nb,red\na,blue\n", "nodes.csv, line 4: node \"a\" has \"blue\"");
    refused("id,team\na,red\n,blue\n", "line 3: this row has no id");
    refused("id,team\na,red\nb,red,dark\n", "line 3: this row has 3 cells");
    upload(LINKS).with("id=name").refused("`id` applies to a node table");
}

#[test]
fn row_numbers_give_way_to_a_column_of_ids() {
    for header in [",person,team", "No,employee_id,team"] {
        let read =
            upload("from,to\n1,2\n2,3\n").nodes(format!("{header}\n1,3,x\n2,2,y\n3,1,y\n")).read();
        assert_eq!((read.ids(), read.values("team")), ("3 2 1".into(), "x y y".into()));
    }
    let read = upload("from,to\n1,2\n2,3\n").nodes("No,person\n1,ann\n2,bob\n3,cy\n").read();
    assert_eq!(read.ids(), "1 2 3");
}
