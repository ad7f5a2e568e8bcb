"""The API's lists as DataFrames."""

from collections.abc import Sequence

import pandas as pd

from ._client import Json
from ._ids import Ids

# Whole numbers that may be null, of which pandas would make floats.
_LANDMARK_COLUMNS = ("landmark", "likelier")


def to_frame(items: Sequence[Json], columns: str = "") -> pd.DataFrame:
    """`columns` come first, and are there even if there are no items. A `position` becomes `x` and `y`."""
    frame = pd.DataFrame(items)
    frame = frame.reindex(columns=list(dict.fromkeys([*columns.split(), *frame.columns])))
    if "position" in frame:
        positions = [position or (None, None) for position in frame.pop("position")]
        frame[["x", "y"]] = pd.DataFrame(positions, columns=["x", "y"], dtype=float)
    for name in frame.columns:
        if name in _LANDMARK_COLUMNS:
            frame[name] = frame[name].astype("Int64")
        elif name.endswith("_at"):
            frame[name] = pd.to_datetime(frame[name], format="ISO8601", utc=True)
    return frame


def node_frame(items: Sequence[Json], ids: Ids, columns: str = "") -> pd.DataFrame:
    """Indexed by the caller's ids."""
    frame = to_frame(items, f"id {columns}")
    return frame.set_axis(ids.read_all(frame.pop("id").tolist()))


def link_frame(items: Sequence[Json], ids: Ids) -> pd.DataFrame:
    frame = to_frame(items, "source target weight")
    return frame.assign(**{end: ids.read_all(frame[end].tolist()) for end in ("source", "target")})


def location_frame(items: Sequence[Json]) -> pd.DataFrame:
    """Each node's landmark and shares, in the columns that `Map.nodes` has."""
    shares = pd.DataFrame([item["shares"] for item in items]).add_prefix("share_")
    return to_frame(items, "id label landmark shares x").drop(columns=["shares", "x"]).join(shares)
