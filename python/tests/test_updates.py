"""Updates, and what happens to whole landmarks."""

import itertools

import pandas as pd
import pytest

import netland


def meetings(year, *teams):
    pairs = [pair for team in teams for pair in itertools.combinations(team, 2)]
    return pd.DataFrame(pairs, columns=["caller", "callee"]).assign(date=pd.Timestamp(year, 6, 1))


def test_an_update_continues_the_map_with_the_callers_ids(server):
    floors = pd.DataFrame({"floor": pd.Categorical(["a", "b"] * 8)})
    first = server.fit(meetings(2020, range(8), range(8, 16)), floors, landmarks=2, period="1y")
    first.rename(0, "Couriers")
    news = meetings(2021, [*range(8), "7"])
    second = first.update(news)
    assert second.nodes.landmark["7"] == second.nodes.landmark[7] == first.nodes.landmark[7]
    assert list(second.arrivals.index) == ["7"]
    assert second.landmarks.name[0] == "Couriers"
    assert second.news[0] == "Added 36 links and 1 node."
    assert first.news == []
    with pytest.warns(UserWarning, match="had all of this"):
        assert first.update(news).id == second.id

    third = first.update(nodes=pd.DataFrame({"floor": ["c"]}, index=[3]), keep=2)
    assert server.network(third.network_id).nodes.floor[3] == "c"
    assert first.latest().id == third.id
    assert list(third.editions.edition) == [2, 1]
    third.keep(1)
    assert list(third.editions.index) == [third.id]


def test_an_update_may_be_a_file_or_a_frame_whichever_the_network_was(server, tmp_path):
    years = [meetings(year, "abcd", "efgh").assign(weight=2.5) for year in (2020, 2021, 2022)]
    for year in (0, 2):
        years[year].to_csv(tmp_path / f"{year}.csv", sep=";", index=False)
    last = server.fit(tmp_path / "0.csv", landmarks=2, period="1y").update(years[1]).update(tmp_path / "2.csv")
    assert list(last.periods.label) == ["2020", "2021", "2022"]
    assert set(server.network(last.network_id).edges.weight) == {7.5}
    with pytest.raises(netland.Error, match="date"):
        last.update(years[1].drop(columns="date"))


def test_a_merge_is_one_event(server):
    teams = [range(start, start + 10) for start in (0, 10, 20)]
    years = [meetings(year, *teams) for year in (2018, 2019, 2020)]
    years += [meetings(year, range(20), teams[2]) for year in (2021, 2022)]
    m = server.fit(pd.concat(years), directed=False, landmarks=3, period="1y")
    assert m.events[["kind", "period_label", "nodes"]].to_numpy().tolist() == [["merge", "2021", 10]]
    assert m.changes.empty
