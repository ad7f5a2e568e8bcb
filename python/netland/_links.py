"""What a map says of single links."""

from collections.abc import Hashable, Iterable, Sequence

import pandas as pd

from ._client import LARGEST_PAGE, Client, Json
from ._frames import to_frame
from ._ids import Ids

_COLUMNS = (
    "source target probability lift reasons source_landmark target_landmark source_label target_label linked types"
)


def with_sentences(items: Sequence[Json]) -> list[Json]:
    """Joins each item's reasons into one text, which suits a table."""
    return [item | {"reasons": "; ".join(reason["text"] for reason in item["reasons"])} for item in items]


class LinkPredictor:
    """What a link looks like in one network. `Map.link_predictor` learns it."""

    def __init__(self, client: Client, map_path: str, ids: Ids) -> None:
        self._client, self._ids, self._map_path, self._path = client, ids, map_path, f"{map_path}/links"

    def __repr__(self) -> str:
        return f"<netland.LinkPredictor of {self._map_path.removeprefix('/maps/')}>"

    @property
    def report(self) -> Json:
        """How well hidden links were found: a `verdict`, a `summary`, the `recall`, and that of some `baselines`."""
        return self._client.get(self._path)

    def missing(self, node: Hashable = None, limit: int | None = 100) -> pd.DataFrame:
        """The links that one node, or the whole network, is likeliest to lack."""
        return self._frame(self._client.items(f"{self._path}/missing", limit, id=self._spell(node)))

    def surprising(
        self, node: Hashable = None, limit: int | None = 100, *, source: int | None = None, target: int | None = None
    ) -> pd.DataFrame:
        """The links that exist and are least expected: of all, of one node, or from one landmark to another."""
        query = {"id": self._spell(node), "source": source, "target": target}
        return self._frame(self._client.items(f"{self._path}/surprising", limit, **query))

    def score(self, pairs: pd.DataFrame | Iterable[tuple[Hashable, Hashable]]) -> pd.DataFrame:
        """A row for each pair of nodes, or for each `source` and `target` of a DataFrame."""
        ends = zip(pairs["source"], pairs["target"], strict=True) if isinstance(pairs, pd.DataFrame) else pairs
        asked = [{"source": self._ids.spell(source), "target": self._ids.spell(target)} for source, target in ends]
        items: list[Json] = []
        for start in range(0, len(asked), LARGEST_PAGE):
            part = {"pairs": asked[start : start + LARGEST_PAGE]}
            items += self._client.call("POST", f"{self._path}/score", part)["items"]
        return self._frame(items)

    def _spell(self, node: Hashable) -> str | None:
        return None if node is None else self._ids.spell(node)

    def _frame(self, items: Sequence[Json]) -> pd.DataFrame:
        frame = to_frame(with_sentences(items), _COLUMNS)
        ends = {end: self._ids.read_all(frame[end].tolist()) for end in ("source", "target")}
        return frame.assign(**ends).astype({"source_landmark": "Int64", "target_landmark": "Int64"})
