"""Selections, and the widget's half in the kernel."""

import pandas as pd
import pytest

import netland


def test_a_selection_is_read_profiled_and_saved(office, office_map, tmp_path):
    links, people = office
    near = {100, *links.target[links.source == 100], *links.source[links.target == 100]}
    assert set(office_map.select([100], steps=1).ids) == near
    clerks = office_map.select([100], steps=1, where={"job": "clerk"})
    assert set(clerks.nodes.index) == near & set(people.index[people.job == "clerk"])
    assert clerks.profile()["traits"][0]["attribute"] == "job=clerk"
    clerks.save(tmp_path / "clerks.csv")
    assert set(pd.read_csv(tmp_path / "clerks.csv").id) == set(clerks.ids)
    assert office_map.select([]).nodes.empty
    assert office_map.values("job").set_index("value").nodes.to_dict() == people.job.value_counts().to_dict()


def test_the_widget_passes_on_only_what_a_map_needs(office, monkeypatch):
    m = netland.fit(*office, landmarks=3)
    with pytest.raises(netland.Error, match="height"):
        m.widget(color_by="height")
    widget, replies = m.widget(where={"job": "boss"}), []
    monkeypatch.setattr(widget, "send", replies.append)
    for method, path in [("GET", "atlas"), ("DELETE", "atlas"), ("POST", "shares"), ("GET", "../../keys")]:
        widget._relay(widget, {"id": path, "method": method, "path": f"maps/{m.id}/{path}", "query": {}}, [])
    assert replies[0]["answer"] == m.atlas().info
    assert [reply["problem"]["status"] for reply in replies[1:]] == [403] * 3
    assert m._client.key not in str(widget.get_state())

    assert widget.selection.empty
    widget.select([100, 101, 139])
    assert list(widget.selection.index) == [100, 101]
