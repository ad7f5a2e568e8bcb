import itertools
import random

import pandas as pd
import pytest

import netland


def test_another_division_is_a_map_like_any_other(server):
    chance = random.Random(0)
    pairs = itertools.combinations(range(120), 2)
    links = [(a, b) for a, b in pairs if chance.random() < 0.8 * (a // 40 == b // 40) + 0.2 * (a % 2 == b % 2)]
    dorms = netland.fit(pd.DataFrame(links, columns=["source", "target"]), landmarks=3, directed=False)
    best, jobs = dorms.alternatives().iloc[0], len(server.jobs)
    years = best["map"].nodes["landmark"]
    assert pd.crosstab(years, years.index % 2).max(axis=1).sum() == 120
    assert best["agreement"] < 0.01 and best["summary"].startswith("Its 2 landmarks follow")
    assert (dorms.alternatives()["map"][0].id, len(server.jobs)) == (best["map"].id, jobs)


def test_named_landmarks_tell_their_recall(office, office_map):
    edges, people = office
    labelled = netland.fit(edges, pins=people["job"][::2])
    assert labelled.accuracy["pins"].tolist() == [4, 8, 8] and labelled.accuracy["recall"].min() >= 0.75
    assert labelled.unmatched.empty and office_map.accuracy.empty


def test_a_node_with_two_pins_is_refused(office_map):
    with pytest.raises(ValueError, match="100 is given two pins"):
        office_map.pin(pd.Series(["a", "b"], index=[100, 100]))
