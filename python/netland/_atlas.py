"""A map's atlas."""

import os
from collections.abc import Hashable
from typing import Any, Literal
from urllib.parse import quote

import pandas as pd

from . import _files
from ._client import Client, Json
from ._frames import node_frame, to_frame
from ._ids import Ids
from ._selection import Where, spell_filter


def label_change(name: str | None, note: str | None) -> Json:
    """None leaves a field as it is, and an empty text clears it."""
    return {field: text or None for field, text in (("name", name), ("note", note)) if text is not None}


class Atlas:
    """Each landmark divided, and each part again, into regions with paths such as "3.0.7". `Map.atlas` makes it."""

    def __init__(self, client: Client, map_path: str, ids: Ids) -> None:
        self._client, self._ids, self._map_path, self._path = client, ids, map_path, f"{map_path}/atlas"

    def __repr__(self) -> str:
        return f"<netland.Atlas of {self._map_path.removeprefix('/maps/')}>"

    @property
    def info(self) -> Json:
        """The numbers of its regions, leaves and levels."""
        return self._client.get(self._path)

    @property
    def regions(self) -> pd.DataFrame:
        """Every region by path, each parent before its children."""
        return to_frame(self._client.items(f"{self._path}/regions"), "path parent name size").set_index("path")

    @property
    def nodes(self) -> pd.DataFrame:
        """Each node's leaf (`path`) and place (`x`, `y`), by id."""
        return self.members()

    def members(self, region: str | None = None, *, linked_to: Hashable = None) -> pd.DataFrame:
        """Those of `nodes` that are in a region, or have a link with a node, or both."""
        neighbor = None if linked_to is None else self._ids.spell(linked_to)
        items = self._client.items(f"{self._path}/nodes", region=region, linked_to=neighbor)
        return node_frame(items, self._ids, "label path position degree")

    def profile(self, region: str, limit: int | None = None) -> Json:
        """A `sentence` about a region, its `traits`, its `keywords` and its best linked members."""
        profile: Json = self._ids.restore(self._client.get(self._region_path(region), limit=limit))
        return profile

    def roads(self, region: str) -> pd.DataFrame:
        """A region's links with the others of its level, the busiest first."""
        items = self._client.items(f"{self._path}/roads", region=region)
        roads = [item | {end: item[end]["path"] for end in ("source", "target")} for item in items]
        return to_frame(roads, "source target links")

    def viewport(
        self,
        bounds: tuple[float, float, float, float] = (0, 0, 1, 1),
        min_radius: float | None = None,
        *,
        outline_radius: float | None = None,
        color_by: str | None = None,
        where: Where | None = None,
    ) -> Json:
        """The regions, roads, nodes and links to draw between left, top, right and bottom.

        With `color_by` or `where`, the nodes also have `marks` and the regions `tallies`.
        """
        marking = {"color": color_by, "filter": spell_filter(where)} if color_by or where else None
        query = {"bounds": bounds, "min_radius": min_radius, "outline_radius": outline_radius}
        answer = self._client.call("POST" if marking else "GET", f"{self._path}/viewport", marking, **query)
        contents: Json = self._ids.restore(answer)
        return contents

    def rename(self, region: str, name: str | None = None, *, note: str | None = None) -> None:
        """Names a region, or gives it a note. An empty text takes either away."""
        self._client.change("PATCH", self._region_path(region), label_change(name, note))

    def save(self, file: str | os.PathLike[str], region: str, *, content: Literal["network"] | None = None) -> None:
        """Saves one region, as `Map.save` does a whole map."""
        _files.save(self._client, self._map_path, file, region=region, content=content)

    def delete(self) -> None:
        """Deletes the atlas, with its regions' names. The map stays."""
        self._client.change("DELETE", self._path)

    def _region_path(self, region: Any) -> str:
        return f"{self._path}/regions/{quote(str(region), safe='')}"
