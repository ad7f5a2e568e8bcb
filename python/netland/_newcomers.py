"""New nodes, as `Map.locate` takes them and gives them back."""

import math
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ._client import Client, Json
from ._frames import location_frame
from ._ids import Ids, to_index

Newcomers: TypeAlias = pd.DataFrame | Mapping[Any, Mapping[str, Any]]

_SIDES = ("links", "incoming")
_MOST_IN_A_REQUEST = 1000


def locate(client: Client, paths: tuple[str, str], ids: Ids, nodes: Newcomers, similar: int | None) -> pd.DataFrame:
    """`paths` are those of the map and its network."""
    if isinstance(nodes, pd.DataFrame):
        index, described, unknown = _rows(nodes, {column["name"] for column in client.get(paths[1])["columns"]})
    else:
        index, described, unknown = to_index(list(nodes)), [dict(node) for node in nodes.values()], []
    sent: list[Json] = [node | {side: _links(node[side], ids) for side in _SIDES if side in node} for node in described]
    sent = [
        node | {"values": _values(node["values"])} if isinstance(node.get("values"), Mapping) else node for node in sent
    ]
    items: list[Json] = []
    for first in range(0, len(sent), _MOST_IN_A_REQUEST):
        body = {"nodes": sent[first : first + _MOST_IN_A_REQUEST], "similar": similar}
        items += client.call("POST", f"{paths[0]}/locate", body)["items"]
    unused = [f"Not used, since the network has no such column: {', '.join(unknown)}."] if unknown else []
    for item in items:
        item["similar"] = [ids.read(other["id"]) for other in item["similar"]]
        item["notes"] += unused
    return location_frame(items).drop(columns=["id", "label"]).set_axis(index.rename("id"))


def _rows(table: pd.DataFrame, known: set[str]) -> tuple[pd.Index, list[Json], list[str]]:
    """The ids, the nodes, and the columns that mean nothing to the network."""
    table = table.rename(columns=str)
    if "id" in table and "id" not in known:
        table = table.set_index("id")
    sides = [name for name in _SIDES if name in table and name not in known]
    unknown = [name for name in table.columns if name not in known and name not in sides]
    nodes: list[Json] = []
    for row in table.to_numpy(dtype=object):
        cells = {name: cell for name, cell in zip(table.columns, row, strict=True) if not _is_blank(cell)}
        values = {name: cell for name, cell in cells.items() if name in known}
        nodes.append({side: cells[side] for side in sides if side in cells} | {"values": values})
    return table.index, nodes, unknown


def _is_blank(cell: Any) -> bool:
    return pd.api.types.is_scalar(cell) and bool(pd.isna(cell))


def _values(values: Mapping[str, Any]) -> Json:
    return {name: None if _is_blank(cell) else _plain(cell) for name, cell in values.items()}


def _plain(cell: Any) -> Any:
    if isinstance(cell, np.ndarray):
        return _plain(cell.tolist())
    if isinstance(cell, set | frozenset | list | tuple):
        return [_plain(item) for item in cell]
    # JSON has no such numbers. As text they reach the server, whose refusal names the node and the column.
    if isinstance(cell, float | np.floating) and not math.isfinite(cell):
        return str(cell)
    return cell.isoformat() if hasattr(cell, "isoformat") else cell


def _links(nodes: Iterable[Hashable] | Hashable, ids: Ids) -> list[Any]:
    if isinstance(nodes, Mapping):
        return [
            {"id": ids.spell(node), **(link if isinstance(link, Mapping) else {"weight": link})}
            for node, link in nodes.items()
        ]
    if isinstance(nodes, str) or not isinstance(nodes, Iterable):
        return [ids.spell(nodes)]
    return [ids.spell(node) for node in nodes]
