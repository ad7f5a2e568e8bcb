//! Comments that give the direction.

use super::*;

#[test]
fn comments_are_read_as_people_word_them() {
    let directed = [
        "# Directed graph (each unordered pair of nodes is saved once): Wiki-Vote.txt",
        "# Directed graph: web-Google.txt",
        "# Directed Slashdot social network, February 2009",
        "% asym positive",
        "# directed: true",
        "# Directed=1",
        "# \"isDirected\": true",
        "# directed, no self-loops",
        "# Directed, no multiple edges",
        "# directed no weights",
        "# directed, 0-indexed",
        "# Directed graph, no isolates",
        "# Type: DiGraph",
        "// weighted directed network",
        "# undirected: false",
        "# Undirected? No",
        "# This graph is directed, not undirected",
        "# directed (unlike the undirected version)",
        "# A directed version of the undirected karate club",
        "# directed n=34 m=78",
        "# directed no duplicates",
        "# Directed graph: no-name.txt",
        "# Links are directed at the followee",
        "# Directed (not to be treated as undirected)",
        "# directed graph, can be treated as undirected",
        "# See x.txt for the undirected version. This one is directed.",
        "# sym-links between files, directed",
        "# Directed or undirected: directed",
        "# No self-loops. Directed.",
        "# weighted: no directed: yes",
        "# weighted=no, directed=yes",
        "# Edges are directed from the citing paper to the cited",
        "# Each edge is directed towards the predator",
        "# films directed by women\n# directed graph",
    ];
    let undirected = [
        "# Undirected graph: ../../data/output/dblp.ungraph.txt",
        "# undirected (each edge is saved once)",
        "% sym unweighted",
        "% sym unweighted\n% from a directed crawl",
        "# not directed",
        "# This is not a directed graph",
        "# The graph isn't directed",
        "# non-directed",
        "# Un-directed, weighted",
        "# directed: false",
        "# Directed: No",
        "# directed = 0",
        "# is_directed=False",
        "# Directed graph: false",
        "# directed: no weighted: yes",
        "# directed: no, self-loops: no",
        "# undirected: true",
        "# Directed edges are treated as undirected",
        "# converted from directed to undirected",
        "# Directed graph made undirected",
        "# Originally directed\n# Symmetrized by keeping mutual ties",
        "# The original network was directed; this one is undirected",
        "# neither directed nor weighted",
        "# positions from a force-directed layout",
        "# self-directed learners",
        "# insults directed at teachers",
        "# bi-directed edges",
        "# undirected edges are stored as directed arcs",
        "# undirected n=34",
        "# directed (no)",
        "# directed: none",
        "# no directed edges",
        "# The graph is no longer directed",
        "# should not be treated as directed",
        "# directed links, direction removed",
        "# directed/undirected: undirected",
        "# who directed what",
    ];
    let cases = directed.map(|it| (it, "2>1")).into_iter().chain(undirected.map(|it| (it, "1-2")));
    let cases: Vec<_> =
        cases.map(|(comment, links)| (format!("{comment}\n2 1\n"), links)).collect();
    assert_links(&cases.iter().map(|it| (it.0.as_str(), it.1)).collect::<Vec<_>>());
}

#[test]
fn a_matrix_and_an_adjacency_list_heed_a_comment_too() {
    assert_links(&[("# directed\n,a,b\na,0,0\nb,1,0\n", "b>a")]);
    assert_eq!(named("a.adjlist", "# directed\nb a c\n").read().links(), "b>a b>c");
    assert_eq!(named("a.sif", "# directed\nb pp a\n").read().links(), "b>a");
    assert_eq!(named("a.adjlist", "# not directed\nb a\n").read().links(), "a-b");
}

#[test]
fn a_comment_may_say_directed() {
    assert_links(&[
        ("# Directed, weighted\n2 1\n", "2>1"),
        ("% worms\n% This network is directed.\n2 1\n", "2>1"),
        ("source,target\n# directed\nb,a\n", "b>a"),
        ("#directed,weighted\nsource,target,weight\nb,a,2\n", "b>a:2"),
        ("# directed, no loops, 2 nodes\nb,a\n", "b>a"),
        ("# directed: false\n2 1\n", "1-2"),
        ("# films directed by women\n2 1\n", "1-2"),
        ("# not directed\n2 1\n", "1-2"),
        ("# an undirected copy of a directed graph\n2 1\n", "1-2"),
    ]);
}
