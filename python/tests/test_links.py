"""Missing links, surprising links and bridges."""

import itertools

import pandas as pd

import netland


def test_the_lists_are_frames_in_the_callers_ids():
    within = [(a, b) for a, b in itertools.combinations(range(32), 2) if a // 16 == b // 16 and (b * b + 3 * a) % 7]
    links = [*within, (1, 30), *((99, other) for other in range(8, 24))]
    m = netland.fit(pd.DataFrame(links, columns=["source", "target"]), landmarks=2, directed=False)
    assert m.bridges().index[0] == 99
    assert sorted(m.neighbors(99).index) == list(range(8, 24))

    predictor = m.link_predictor()
    assert predictor.report["verdict"] == "predictable"
    missing = predictor.missing(7, limit=2)
    assert missing["source"].tolist() == [7, 7]
    assert set(missing["target"]) < set(range(16))
    assert sorted(predictor.surprising().loc[0, ["source", "target"]]) == [1, 30]
    assert "none is with" in predictor.surprising(30)["reasons"][0]
    pd.testing.assert_frame_equal(predictor.score(missing), missing)
    assert predictor.score([]).empty
    assert predictor.score([]).columns.equals(missing.columns)
