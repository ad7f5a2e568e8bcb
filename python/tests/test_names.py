import itertools

import pandas as pd
import pytest

import netland


@pytest.fixture
def library():
    """Two shelves, each of two circles of books that cite only one another."""
    topics = ["wild birds", "garden flowers", "steam engines", "sailing ships"]
    books = pd.DataFrame({"id": range(80), "title": [f"Notes on {topics[book // 20]} {book}" for book in range(80)]})
    pairs = [(a, b) for a, b in itertools.combinations(range(80), 2) if a // 20 == b // 20]
    return netland.fit(pd.DataFrame(pairs, columns=["source", "target"]), books, landmarks=2)


def test_a_function_names_landmarks_and_regions_from_their_profiles(library):
    seen = {}

    def name(profile):
        seen[profile["path"]] = profile
        return f"About {profile['keywords'][0]['text']}\n" if profile["ancestors"] else f"Shelf {profile['index']}"

    library.atlas()
    library.rename_with(name)
    names = library.regions["name"]
    assert set(seen) == set(names.index) > {"0", "1"}
    assert list(library.landmarks["name"]) == ["Shelf 0", "Shelf 1"]
    assert seen["1"]["siblings"] == ["Shelf 0"]
    assert seen["0.0"]["ancestors"][0]["name"] == "Shelf 0"
    assert names["0.0"] == f"About {seen['0.0']['keywords'][0]['text']}"


def test_none_keeps_a_name_and_a_bad_answer_loses_nothing(library):
    before = list(library.landmarks["name"])
    library.rename_with(lambda profile: None)
    assert list(library.landmarks["name"]) == before
    with pytest.raises(ValueError, match="gave 7 for 1"):
        library.rename_with(lambda profile: 7 if profile["index"] else "First")
    assert list(library.landmarks["name"]) == ["First", before[1]]
    assert not library.info["has_atlas"]
