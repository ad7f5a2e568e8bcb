import datetime
import decimal
import uuid

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet
import pytest
import scipy.sparse

import netland


def pairs(network):
    return {frozenset(pair) for pair in network.edges[["source", "target"]].itertuples(index=False)}


def ring(ids):
    return pd.DataFrame({"source": pd.Series(ids), "target": pd.Series(ids[1:] + ids[:1])})


def typed(ids):
    return sorted((type(node).__name__, repr(node)) for node in ids)


IDS = {
    "integers": [5, -1, 0, 2**62 + 1],
    "huge integers": [2**80, 1, 2],
    "digits": ["007", "7", "7.0", "NA", "nan", "None"],
    "punctuation": ["# note", "a,b", 'say "hi"', "%", "//x", "a|b", "a -> b", "é", "e\u0301", "id", "source"],
    "comments": ["#a", "%b", "c"],
    "words": ["source", "target", "a.b@c-d"],
    "space": [" a", "a", "a ", "", "two\nlines", "\u200ba", "tab\t", "'a'", "' a'"],
    "tuples": [(0, 1), (1, 0), ("a", 2, (3,)), ()],
    "mixed": [1, "1", "'1'", (1,), "(1,)", 1.5, b"1", "3M"],
}


@pytest.mark.parametrize("ids", IDS.values(), ids=IDS)
@pytest.mark.parametrize("described", [False, True])
def test_ids_come_back_as_they_were(server, ids, described):
    edges = ring(ids)
    nodes = pd.DataFrame({"id": edges["source"], "rank": range(len(ids))}) if described else None
    network = server.upload(edges, nodes)
    # The second knows only what the server stores, as a later run does.
    for known in (network, server.network(network.id)):
        assert typed(known.nodes.index) == typed(ids)
        assert pairs(known) == {frozenset(pair) for pair in edges.itertuples(index=False)}


def test_ids_of_any_type_come_back_in_the_same_run(server):
    ids = [frozenset("ab"), frozenset("c"), datetime.date(2020, 1, 2), object()]
    assert list(server.upload(nx.cycle_graph(ids)).nodes.index) == ids


def test_whole_floats_are_the_nodes_of_their_integers(server):
    assert server.upload(pd.DataFrame({"a": [1, 2], "b": [2.0, 3.0]})).info["nodes"] == 3


def test_dtypes_decide_the_kinds(server):
    nodes = pd.DataFrame(
        {
            "zip": [1, 1, 2, 2],
            "age": pd.Categorical([30, 30, 40, 50]),
            "code": ["1", "0", "1", "0"],
            "country": ["NA", "NA", "a|b", None],
            "flag": pd.array([True, False, None, True], dtype="boolean"),
            "tags": [["a, b", "c"], {"c"}, None, []],
            "joined": pd.to_datetime(["2020-01-02", "2021-03-04", None, "2022-01-01"]).tz_localize("Asia/Tokyo"),
            "wait": pd.to_timedelta([1, 2, 3, 4], unit="min"),
            "score": [1.234, 2.345, np.nan, 4.567],
            "bio": ["one", "two", "three", "four"],
            "place": [np.array([0.5, 1.0])] * 4,
            "odd": [1, "x", 1, "x"],
            "empty": None,
        },
        index=list("abcd"),
    )
    network = server.upload(ring(list("abcd")), nodes, kinds={"bio": "categorical"})
    assert {column["name"]: column["kind"] for column in network.info["columns"]} == {
        **dict.fromkeys(["zip", "joined", "wait", "score"], "numeric"),
        **dict.fromkeys(["age", "code", "country", "odd", "bio"], "categorical"),
        "flag": "binary",
        "tags": "multi_valued",
        "place": "text",
    }
    first = network.nodes.loc["a"]
    assert (first["country"], first["tags"], first["score"], first["wait"]) == ("NA", ["a, b", "c"], 1.234, 60)
    assert first["joined"].startswith("2020-01-01") and "15:00" in first["joined"]


def test_a_frame_gives_ends_weights_types_and_times(server):
    when = pd.to_datetime(["2020-01-01 10:00:00.5", "2021-06-01 00:00:00.0"])
    edges = pd.DataFrame({"when": when, "To": ["b", "c"], "From": ["a", "b"], "n": [1.234, 2], "type": ["x", "y,z"]})
    network = server.upload(edges, weight="n", directed=True)
    assert network.edges.to_numpy().tolist() == [["a", "b", 1.234], ["b", "c", 2]]
    assert {kind["name"] for kind in network.info["link_types"]} == {"x", "y,z"}
    assert network.info["time"]["start"].startswith("2020-01-01T10:00:00")


def test_the_ids_of_a_node_table_are_what_the_links_use(server):
    nodes = pd.DataFrame({"badge": [7, 8, 9], "person": [2, 0, 1]})
    assert server.upload(ring([0, 1, 2]), nodes).nodes["badge"].to_dict() == {2: 7, 0: 8, 1: 9}
    assert server.upload(ring([0, 1, 2]), nodes[["badge"]]).nodes["badge"].to_dict() == {0: 7, 1: 8, 2: 9}


def test_every_kind_of_input_gives_the_same_network(server, office, tmp_path):
    edges, people = office
    graph = nx.from_pandas_edgelist(edges)
    nx.set_node_attributes(graph, people["job"], "job")
    other = igraph.Graph.DataFrame(edges, directed=False, vertices=people.reset_index(), use_vids=False)
    edges.to_csv(tmp_path / "edges.csv", index=False)
    people.rename_axis("id").to_csv(tmp_path / "nodes.csv")
    for given in [
        (edges.astype("category"), people),
        (pl.from_pandas(edges), pl.from_pandas(people.reset_index())),
        (graph,),
        (nx.from_pandas_edgelist(edges), people),
        (other,),
        (tmp_path / "edges.csv", people),
        (edges, str(tmp_path / "nodes.csv")),
    ]:
        network = server.upload(*given)
        assert pairs(network) == {frozenset(pair) for pair in graph.edges}
        assert network.nodes["job"].to_dict() == people["job"].to_dict()


def test_a_graph_keeps_its_direction_weights_and_lone_nodes(server):
    graph = nx.MultiDiGraph([("a", "b", {"weight": 2}), ("a", "b"), ("b", "a", {"source": "a survey"})])
    graph.add_node("alone", id=4)
    network = server.upload(graph)
    assert network.edges.to_numpy().tolist() == [["a", "b", 3], ["b", "a", 1]]
    assert network.nodes.loc["alone", "id"] == 4


def test_a_graph_gives_its_name_and_none_leaves_its_weights_out(server):
    graph = nx.karate_club_graph()
    assert server.upload(graph).edges["weight"].max() == 7
    assert server.upload(graph, weight=None).edges["weight"].max() == 1
    assert [server.upload(given).info["name"] for given in (graph, ring([1, 2, 3]))] == [graph.name, "network"]


def test_columns_may_be_named_by_numbers(server, office):
    edges, people = office[0].set_axis([0, 1], axis=1), office[1].set_axis([0], axis=1)
    assert server.fit(edges, people, ignore=[0]).info["attributes"] == []
    assert server.upload(edges, people, kinds={0: "text"}).info["columns"][0]["kind"] == "text"


@pytest.mark.parametrize(
    ("rows", "directed", "links"),
    [
        ([[0, 2, 0], [2, 0, 0], [0, 0, 0]], False, [[0, 1, 2]]),
        ([[0, 2, 0], [1, 0, 0], [0, 0, 0]], True, [[0, 1, 2], [1, 0, 1]]),
        ([[False, True]], False, [[("row", 0), ("column", 1), 1]]),
    ],
)
def test_matrices(server, rows, directed, links):
    network = server.upload(scipy.sparse.csr_array(rows))
    assert (network.info["nodes"], network.info["directed"]) == (3, directed)
    assert [list(link) for link in network.edges.itertuples(index=False)] == links


def test_long_lists_are_sent_and_read_whole(server):
    edges = pd.DataFrame({"source": range(70_000), "target": range(1, 70_001)})
    assert server.upload(edges).edges[["source", "target"]].equals(edges)


@pytest.mark.parametrize(
    ("edges", "nodes", "error", "words"),
    [
        ([(1, 2)], None, TypeError, "is a list"),
        (pd.DataFrame({"a": [1]}), None, netland.Error, "two columns"),
        (pd.DataFrame({"from": [1, 2], "to": [2, None]}), None, netland.Error, "no target"),
        (nx.empty_graph(3), None, ValueError, "no links"),
        (ring([1, 2, 3]), pd.DataFrame({"id": [1, 1]}), ValueError, "repeat"),
        (ring([1, 2]), pd.DataFrame({"id": [1, 2], "ratio": [1, np.inf]}), ValueError, "'ratio'.*infinity"),
        (nx.path_graph(3), pd.DataFrame({"id": ["a"]}), ValueError, "shares no id"),
        ("absent.csv", None, FileNotFoundError, "absent.csv"),
    ],
)
def test_bad_input_is_explained(edges, nodes, error, words):
    with pytest.raises(error, match=words):
        netland.fit(edges, nodes)


def test_a_frame_is_read_as_its_file_is(server, tmp_path):
    cites = pd.DataFrame({"year": [2001, 2002, 2002, 2003], "citing": [11, 12, 12, 13], "cited": [10, 10, 11, 11]})
    cites.to_csv(tmp_path / "cites.csv")
    wanted = {(11, 10), (12, 10), (12, 11), (13, 11)}
    counts = cites.groupby(["citing", "cited"]).size()
    for frame in [cites, pd.read_csv(tmp_path / "cites.csv"), counts, counts.to_frame("n")]:
        network = server.network(server.upload(frame).id)
        assert network.info["directed"]
        assert {(source, target) for source, target, _ in network.edges.itertuples(index=False)} == wanted
    staff = pd.DataFrame({"employee": [1, 2, 3], "town": list("xyx"), "manager": [None, 1, 1]})
    assert pairs(server.upload(staff)) == {frozenset([1, 2]), frozenset([1, 3])}


def test_a_frame_may_be_a_matrix(server):
    visits = pd.crosstab(pd.Series(["ann", "ann", "bob", "bob"], name="who"), pd.Series(list("xyyy"), name="club"))
    assert sorted(server.upload(visits).edges["weight"]) == [1, 1, 2]
    assert pairs(server.upload(visits)) == {frozenset(pair) for pair in [("ann", "x"), ("ann", "y"), ("bob", "y")]}
    graph = nx.path_graph(5)
    network = server.network(server.upload(nx.to_pandas_adjacency(graph)).id)
    assert pairs(network) == set(map(frozenset, graph.edges))


def test_a_pivoted_table_of_links_is_no_matrix(server):
    long = pd.DataFrame({"source": list("aab"), "target": list("bcc"), "measure": "weight", "value": [1, 2, 3]})
    wide = long.pivot(index=["source", "target"], columns="measure", values="value")
    for edges in [wide, wide.reset_index()]:
        assert sorted(server.upload(edges).edges["weight"]) == [1, 2, 3]


def test_the_index_beats_a_column_of_ranks(server):
    people = pd.DataFrame({"rank": [3, 1, 0, 2], "age": pd.cut([1, 5, 8, 9], 2)})
    for edges in [nx.path_graph(4), ring([0, 1, 2, 3])]:
        with pytest.warns(UserWarning, match="id='rank'"):
            nodes = server.upload(edges, people).nodes
        assert nodes["rank"].to_dict() == people["rank"].to_dict()
        assert nodes["age"].to_dict() == people["age"].astype(str).to_dict()


def test_a_graph_keeps_every_link_and_its_keys(server):
    graph = nx.complete_graph(8)
    nx.set_edge_attributes(graph, {edge: place % 4 == 0 for place, edge in enumerate(graph.edges)}, "formal")
    assert server.upload(graph).info["edges"] == 28
    keyed = nx.MultiDiGraph([("a", "b", "lends", {}), ("a", "b", "visits", {}), ("b", "c", "lends", {})])
    assert {kind["name"]: kind["links"] for kind in server.upload(keyed).info["link_types"]} == {
        "lends": 2,
        "visits": 1,
    }


def test_editing_the_nodes_changes_nothing_else(server):
    graph = nx.karate_club_graph()
    fitted = server.fit(graph, landmarks=2)
    nodes = fitted.nodes
    nodes["landmark"] = 7
    assert set(nx.get_node_attributes(fitted.annotate(graph), "landmark").values()) == {0, 1}


def test_many_pins_with_long_ids_are_taken(server):
    ids = [f"\u8282\u70b9\u540d\u79f0\u5217\u8868{number}" for number in range(8000)]
    pins = {node: "ab"[place % 2] for place, node in enumerate(ids)}
    assert server.fit(ring(ids), pins=pins).nodes["pinned"].all()


def test_the_notes_say_that_auto_met_its_ceiling(server):
    fitted = server.fit(nx.connected_caveman_graph(6, 12), max_landmarks=2)
    assert fitted.info["fit"]["selection"]["still_rising"]
    assert fitted.info["fit"]["selection"]["summary"] in fitted.notes


def test_a_network_can_be_revised_renamed_and_deleted(server, office):
    edges, people = office
    network = server.upload(edges)
    revised = network.revise(people)
    revised.rename("The office")
    assert server.network(revised.id).nodes["job"].to_dict() == people["job"].to_dict()
    assert revised.revise(kinds={"job": "text"}).info["columns"][0]["kind"] == "text"
    network.delete()
    assert network.id not in server.networks.index
    assert server.networks.loc[revised.id, "name"] == "The office"


def test_a_doubtful_table_names_the_keywords_of_each_reading(server):
    loans = pd.DataFrame({"readerId": [1, 1, 2, 2], "bookId": [1, 2, 1, 3]})
    with pytest.raises(netland.Error, match="two_mode=True") as caught:
        server.upload(loans)
    assert [server.upload(loans, **it["options"]).info["nodes"] for it in caught.value.readings] == [5, 3]


def test_parquet_s_own_types_and_a_time_of_day(server, tmp_path):
    ids = [uuid.UUID(int=number) for number in (1, 2)]
    when = {"date": [datetime.date(2024, 1, 31)], "time": [datetime.time(13, 30)]}
    ends = {"source": pa.array([ids[0].bytes], pa.uuid()), "target": pa.array([decimal.Decimal(7)], pa.decimal128(9))}
    pyarrow.parquet.write_table(pa.table(ends | when), tmp_path / "links.parquet")
    frame = pd.DataFrame({"source": [str(ids[0])], "target": ["7"], **when}).astype({"date": "datetime64[ns]"})
    for network in map(server.upload, [tmp_path / "links.parquet", frame]):
        assert list(network.nodes.index) == [str(ids[0]), "7"]
        assert network.info["time"]["start"].startswith("2024-01-31T13:30")


def test_arrays_of_numbers_are_vectors(server):
    nodes = pd.DataFrame({"at": [np.arange(5) / 2, None, np.arange(5) / 4]}, index=list("abc"))
    assert server.upload(ring(list("abc")), nodes).info["columns"][0]["kind"] == "vector"
