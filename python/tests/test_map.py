import itertools
import random
import re
import webbrowser
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import netland


def groups(landmarks):
    return {frozenset(members) for members in landmarks.groupby(landmarks).groups.values()}


def landmark_of(fitted, node):
    return fitted.nodes.loc[node, "landmark"]


def test_the_frames_hold_the_planted_roles(office, office_map):
    edges, people = office
    nodes, landmarks = office_map.nodes, office_map.landmarks
    assert list(nodes.index) == list(people.index)
    assert groups(nodes["landmark"]) == groups(people["job"])
    assert nodes["confidence"].between(0, 1).all()
    assert landmarks["size"].to_dict() == nodes["landmark"].value_counts().to_dict()
    assert office_map.roads["member_links"].sum() == len(edges)
    bosses = office_map.attributes("boss").set_index("landmark")["members"]
    assert bosses[landmark_of(office_map, 100)] == bosses.sum() == 8


def test_theta_is_beside_the_nodes(office_map):
    theta = office_map.theta
    assert theta.X.argmax(axis=1).tolist() == office_map.nodes["landmark"].tolist()
    assert (theta.R.shape, theta.W.shape) == ((3, 3), (len(theta.attributes), 3))


def test_answers_hold_the_callers_ids(office, office_map):
    edges, people = office
    boss, clerk = landmark_of(office_map, 100), landmark_of(office_map, 110)
    assert {member["id"] for member in office_map.profile(boss)["typical"]} <= set(range(100, 108))
    assert office_map.explain(110)["id"] == 110
    assert set(office_map.search("boss").index) == set(range(100, 108))
    assert set(office_map.links(boss, boss)["source"]) <= set(range(100, 108))
    assert len(office_map.outliers(3, sort="links").join(people, how="inner")) == 3
    assert (
        office_map.scatter(boss, clerk, color="job")["group"].to_dict().items()
        >= people["job"].iloc[:24].to_dict().items()
    )
    _, links = office_map.sample()
    assert set(map(frozenset, links.to_numpy())) == set(map(frozenset, edges.to_numpy()))
    comparison = office_map.compare("job")
    assert (comparison.loc[boss, "boss"], comparison.attrs["nmi"]) == (8, pytest.approx(1))
    driver = {"links": list(range(108, 120)), "values": {"job": "driver"}}
    located = office_map.locate({("new", 1): driver, 2: {"links": dict.fromkeys(range(124, 136), 1)}})
    assert located["landmark"].to_dict() == {("new", 1): landmark_of(office_map, 139), 2: clerk}


def test_a_table_of_newcomers_is_placed(office_map):
    table = pd.DataFrame({"job": ["boss", None, None], "links": [None, list(range(124, 136)), None], "shoe": 41})
    located = office_map.locate(table.set_axis(["ann", "bob", "cy"]), similar=2)
    assert located["landmark"].tolist() == [landmark_of(office_map, 100), landmark_of(office_map, 110), pd.NA]
    assert located["confidence"].iloc[:2].min() > 0.8
    assert [108 <= node < 124 for node in located.loc["bob", "similar"]] == [True, True]
    assert "shoe" in located.loc["ann", "notes"][-1]


def test_a_newcomer_is_placed_by_its_vector_and_a_nan_is_named(office):
    edges, people = office
    vectors = np.random.default_rng(0).normal(size=(40, 8)) + 9 * (people[["job"]] == "boss").to_numpy()
    fitted = netland.fit(edges, people[[]].assign(embedding=list(vectors)), landmarks=3)
    located = fitted.locate({"ann": {"values": {"embedding": vectors[0]}}, "bob": {"values": {"embedding": np.nan}}})
    assert located["landmark"].tolist() == [landmark_of(fitted, 100), pd.NA]
    with pytest.raises(netland.Error, match=r'"embedding"; give a list of 8 finite numbers'):
        fitted.locate(pd.DataFrame({"embedding": [vectors[0] * np.nan]}))


def test_zoom_and_merge_give_new_maps(office_map):
    finer = office_map.zoom(landmark_of(office_map, 139))
    coarser = office_map.merge(*office_map.nodes.loc[[110, 139], "landmark"])
    assert len(finer.landmarks) == 4
    assert sorted(coarser.landmarks["size"]) == [8, 32]
    assert finer.id in office_map.lineage.index


def test_pins(office, office_map):
    edges, people = office
    pinned = office_map.pin({100: "managers", 139: landmark_of(office_map, 110)})
    assert pinned.nodes.loc[100, "landmark_name"] == "managers"
    assert list(pinned.nodes.query("pinned").index) == [100, 139]
    assert pinned.moves.loc[139, ["from", "to"]].tolist() == office_map.nodes.loc[[139, 110], "landmark"].tolist()
    assert list(pinned.pin({139: None}).nodes.query("pinned").index) == [100]

    labelled = netland.fit(edges, pins=people["job"].iloc[::4])
    assert labelled.nodes["landmark_name"].to_dict() == people["job"].to_dict()
    assert set(labelled.questions.index) <= set(people.index) - set(people.index[::4])
    doubted = netland.fit(edges, pins=people["job"].iloc[::2].to_dict() | {139: "clerk"})
    assert doubted.suspects["likelier"].head(1).to_dict() == {139: landmark_of(doubted, 138)}


def test_numbers_are_names_where_there_is_no_earlier_map(office):
    pins = pd.Series({100: 7, 101: 7, 110: 0, 111: 0, 130: 12, 131: 12, 132: None})
    nodes = netland.fit(office[0], pins=pins).nodes
    assert nodes.loc[[100, 110, 130], "landmark_name"].tolist() == ["7", "0", "12"]
    assert nodes["pinned"].sum() == 6


def test_a_new_name_shows_at_once_and_passes_to_a_warm_start(office):
    fitted = netland.fit(*office, landmarks=3)
    fitted.rename(landmark_of(fitted, 100), "Chiefs", note="Upstairs")
    assert fitted.nodes.loc[100, "landmark_name"] == "Chiefs"
    assert "Chiefs" in fitted._repr_svg_()
    assert netland.fit(office[0].iloc[5:], office[1], start=fitted).nodes.loc[100, "landmark_name"] == "Chiefs"
    fitted.rename(landmark_of(fitted, 100), "")
    assert fitted.nodes.loc[100, "landmark_name"] != "Chiefs"
    assert "Upstairs" in set(fitted.landmarks["note"])


def test_an_atlas(office, tmp_path):
    fitted = netland.fit(*office, landmarks=2)
    regions, atlas = fitted.regions, fitted.atlas()
    assert regions.loc[regions["parent"].isna(), "size"].tolist() == fitted.landmarks["size"].tolist()
    assert atlas.info["regions"] == len(regions)
    assert atlas.nodes["path"].to_dict() == fitted.nodes["path"].to_dict()
    assert set(atlas.members(linked_to=100).index) == set(office[0].query("source == 100")["target"])
    assert {hub["id"] for hub in atlas.profile("0")["hubs"]} <= set(atlas.members("0").index)
    assert set(atlas.roads("0")["target"]) & {"0", "1"}
    assert {node["id"] for node in atlas.viewport()["nodes"]} & set(office[1].index)
    atlas.rename("0", "North")
    assert atlas.regions.loc["0", "name"] == "North"
    atlas.save(tmp_path / "north.csv", "0")
    assert len(pd.read_csv(tmp_path / "north.csv")) == regions.loc["0", "size"]
    atlas.delete()
    assert "path" not in fitted.nodes


def test_periods_history_and_changes(tmp_path):
    chance, links = random.Random(0), []
    for year in range(2020, 2024):
        team = [int(node >= 12 or (node == 0 and year >= 2022)) for node in range(24)]
        pairs = [(a, b) for a, b in itertools.combinations(range(24), 2) if team[a] == team[b]]
        links += [(*pair, pd.Timestamp(year, 6, 1)) for pair in pairs if chance.random() < 0.7]
    fitted = netland.fit(pd.DataFrame(links, columns=["a", "b", "time"]), landmarks=2, period="1y")
    assert fitted.periods["start"].dt.year.tolist() == [2020, 2021, 2022, 2023]
    first, second = landmark_of(fitted, 1), landmark_of(fitted, 23)
    assert fitted.history.loc[0].tolist() == [first, first, second, second]
    assert fitted.changes["period"].to_dict() == {0: 2}
    fitted.save(tmp_path / "history.csv", content="history")
    assert len(pd.read_csv(tmp_path / "history.csv")) == fitted.history.count().sum()


def test_a_warm_start_tells_absences_and_arrivals_from_moves(office):
    edges, people = office
    earlier = netland.fit(edges.query("target != 138"), people[[]], landmarks=3)
    later = netland.fit(edges.query("target != 139"), people[[]], start=earlier)
    assert [list(nodes.index) for nodes in (later.moves, later.absences, later.arrivals)] == [[], [139], [138]]


def test_a_view_shows_one_link_type(office):
    edges = office[0].assign(type=lambda edges: (edges["target"] < 108).map({True: "meets", False: "writes"}))
    view = netland.fit(edges, landmarks=3).view(link_type="meets")
    assert view.info["legend"]["links"] == (edges["type"] == "meets").sum()


def test_trust_is_checked_once(server, office_map):
    verdict = office_map.trust(runs=1)
    jobs = len(server.jobs)
    assert verdict["runs"] == 1
    assert (office_map.trust(), len(server.jobs)) == (verdict, jobs)


def test_landmarks_are_written_on_to_graphs(office, office_map, tmp_path):
    graph = nx.from_pandas_edgelist(office[0])
    graph.add_node("stranger", landmark=9)
    with pytest.warns(UserWarning, match="lacks 1 "):
        office_map.annotate(graph)
    assert nx.get_node_attributes(graph, "landmark") == office_map.nodes["landmark"].to_dict()
    nx.write_gml(graph, tmp_path / "plain-values.gml")

    other = office_map.annotate(igraph.Graph.DataFrame(office[0], use_vids=False), prefix="my_")
    assert dict(zip(other.vs["name"], other.vs["my_landmark"], strict=True)) == office_map.nodes["landmark"].to_dict()


def test_files_take_their_format_from_their_names(office, office_map, tmp_path):
    office_map.save(tmp_path / "map.SVG")
    office_map.save(tmp_path / "all.graphml", content="network")
    assert "<svg" in (tmp_path / "map.SVG").read_text(encoding="utf-8")
    assert nx.read_graphml(tmp_path / "all.graphml").number_of_edges() == len(office[0])
    with pytest.raises(netland.Error, match="svg"):
        office_map.save(tmp_path / "map.doc")
    assert not (tmp_path / "map.doc").exists()


def test_explore_keeps_the_private_key_in_a_file_that_only_its_user_reads(server, office_map, monkeypatch):
    opened = []
    monkeypatch.setattr(webbrowser, "open", opened.append)
    assert [office_map.explore()] == opened
    file = Path(url2pathname(urlsplit(opened[0]).path))
    page, key = re.findall(r'url=(.*?)\?key=(.*?)"', file.read_text())[0]
    assert page == f"{server.url}/#/maps/{office_map.id}"
    assert key not in opened[0]
    assert file.stat().st_mode & 0o077 == 0
    assert "key" not in netland.connect(server.url, key).map(office_map.id).explore(browser=False)
