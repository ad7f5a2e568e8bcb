import itertools
import random

import pandas as pd
import pytest

import netland


@pytest.fixture(scope="session")
def office():
    """Links and people: 8 bosses, 16 clerks who each know some of them, and 16 drivers who know the clerks."""
    chance = random.Random(0)
    jobs = ["boss"] * 8 + ["clerk"] * 16 + ["driver"] * 16
    density = {("boss", "boss"): 0.9, ("boss", "clerk"): 0.7, ("clerk", "driver"): 0.7}
    pairs = itertools.combinations(range(len(jobs)), 2)
    links = [(100 + a, 100 + b) for a, b in pairs if chance.random() < density.get((jobs[a], jobs[b]), 0)]
    people = pd.DataFrame({"job": jobs}, index=range(100, 140))
    return pd.DataFrame(links, columns=["source", "target"]), people


@pytest.fixture(scope="session")
def server():
    return netland.open()


@pytest.fixture(scope="session")
def office_map(office):
    """Shared, so a test that changes a map fits its own."""
    return netland.fit(*office, landmarks=3)
