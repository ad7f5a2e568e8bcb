//! What makes a network directed when no option says.

use super::*;

#[test]
fn conventions_in_comments_decide_and_prose_does_not() {
    let directed = [
        "# Directed graph (each unordered pair of nodes is saved once): Wiki-Vote.txt",
        "% asym positive",
        "# unweighted, directed",
        "# Directed, no self-loops",
        "# weighted=no, directed=yes",
        "# undirected: false",
        "# films directed by women\n# directed",
    ];
    let undirected = [
        "# directed evolution of enzymes",
        "# Directed edges are treated as undirected",
        "# not directed",
        "# directed: false",
        "% sym unweighted\n% directed",
    ];
    for (comments, links) in [(&directed[..], "2>1"), (&undirected, "1-2")] {
        for (comment, row) in comments.iter().flat_map(|it| [(it, "2 1"), (it, "2,1")]) {
            assert_eq!(upload(format!("{comment}\n{row}\n")).read().links(), links, "{comment}");
        }
    }
    assert_links(&[
        ("source,target\n# directed\nb,a\n", "b>a"),
        ("#directed,weighted\nsource,target,weight\nb,a,2\n", "b>a:2"),
        ("# Undirected graph: x.txt\n1 2\n2 1\n2 3\n", "1-2:2 2-3"),
        ("# undirected\nsender,recipient\nb,a\n", "a-b"),
    ]);
    assert_eq!(named("a.adjlist", "# directed\nb a c\n").read().links(), "b>a b>c");
    assert_eq!(named("a.sif", "# directed\nb pp a\n").read().links(), "b>a");
}

#[test]
fn headings_that_name_two_parts_give_a_direction() {
    let read = |header: &str| upload(format!("{header}\n2,1\n3,1\n")).read();
    let parts = ["sender,recipient", "citing_id,cited_id", "prey,predator", "rater,ratee"];
    for header in parts.into_iter().chain([":START_ID,:END_ID", "employee,manager"]) {
        assert!(read(header).noting("different parts").network.graph.directed(), "{header}");
    }
    for header in ["source,target", "from,to", "node1,node2", "home_team,away_team", "u,v"] {
        assert_eq!(read(header).noting("as undirected, since no pair").links(), "1-2 1-3");
    }
    assert_links(&[(r#"[{"sender":"b","recipient":"a"}]"#, "b>a")]);
}

#[test]
fn pairs_give_a_direction_if_some_are_returned_and_others_are_not() {
    let is_directed = |returned: usize| {
        let rows = (0..200).map(|at| format!("{at},{}\n", at + 1));
        let rows = rows.chain((0..returned).map(|at| format!("{},{at}\n", at + 1)));
        let read = upload(format!("source,target\n{}", String::from_iter(rows))).read();
        read.noting("Read the links as").network.graph.directed()
    };
    assert_eq!(
        [0, 1, 20, 180, 199, 200].map(is_directed),
        [false, false, true, true, false, false]
    );
    assert_links(&[("from,to,weight\na,b,5\nb,a,2\n", "a>b:5 b>a:2")]);
    let given = upload("a,b\nb,a\nb,c\n").with("directed=false").read();
    assert_eq!(given.noting("as undirected, as `directed` says").links(), "a-b:2 b-c");
}

#[test]
fn a_matrix_is_directed_unless_it_is_symmetric_but_for_rounding_or_half_blank() {
    assert_links(&[
        (",a,b\na,0,1\nb,3,0\n", "a>b b>a:3"),
        (",a,b,c\na,0,2,0\nb,0,0,1\nc,0,0,0\n", "a>b:2 b>c"),
        (",a,b,c\na,,2,0\nb,,,1\nc,,,\n", "a-b:2 b-c"),
        (",a,b\na,0,0.3\nb,0.30000000000000004,0\n", "a-b:0.3"),
        ("*Vertices 2\n*Matrix\n0 0.3\n0.3000001 0\n", "1-2:0.3"),
        (",a,b\na,0,1000000\nb,1000001,0\n", "a>b:1000000 b>a:1000001"),
        (r#"{"a":["b","c"],"b":["c"],"c":[]}"#, "a>b a>c b>c"),
    ]);
}
