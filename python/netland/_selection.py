"""Many nodes of a map at once."""

import io
import os
from collections.abc import Hashable, Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from . import _files
from ._client import Client, Json, to_json
from ._ids import Ids

Where = Mapping[str, Any]


def spell_filter(where: Where | None) -> Json:
    """Each column keeps one value or a list of them, and None stands for a blank."""

    def spell(value: Any) -> str | None:
        return None if pd.isna(value) else str(value)

    def listed(values: Any) -> Iterable[Any]:
        return values if pd.api.types.is_list_like(values) else [values]

    return {column: [spell(value) for value in listed(values)] for column, values in (where or {}).items()}


def spell_nodes(nodes: Iterable[Hashable], ids: Ids) -> list[str]:
    if isinstance(nodes, str | pd.DataFrame):
        raise TypeError("Give the nodes as a list of ids, such as a frame's index.")
    return [ids.spell(node) for node in nodes]


class Selection:
    """Some of a map's nodes. `Map.select` makes it."""

    def __init__(self, client: Client, map_path: str, ids: Ids, request: Json) -> None:
        self._client, self._path, self._ids, self._request = client, f"{map_path}/selection", ids, request

    def __repr__(self) -> str:
        return f"<netland.Selection: {self.profile(0)['sentence']}>"

    @property
    def ids(self) -> list[Hashable]:
        """The best linked first."""
        texts = self._client.call("POST", f"{self._path}/nodes", self._request)["ids"]
        return [self._ids.read(text) for text in texts]

    @property
    def nodes(self) -> pd.DataFrame:
        """Their rows of `Map.nodes`."""
        table = _files.read_table(io.BytesIO(self._table("parquet")))
        return table.set_axis(self._ids.read_all(table.pop("id")))

    def profile(self, limit: int | None = None) -> Json:
        """A `sentence` about them, the `traits` and `keywords` that set them apart, and their `hubs`."""
        profile: Json = self._ids.restore(self._client.call("POST", self._path, self._request, limit=limit))
        return profile

    def save(self, file: str | os.PathLike[str]) -> None:
        """Saves a .csv, .xlsx or .parquet."""
        Path(file).write_bytes(self._table(Path(file).suffix[1:].lower()))

    def _table(self, format: str) -> bytes:
        return self._client.send(
            "POST", f"{self._path}/table", {"format": format}, to_json(self._request).encode()
        ).content
