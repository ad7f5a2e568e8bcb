"""networkx and igraph graphs and SciPy matrices as tables, and landmarks written back on to graphs."""

import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ._ids import to_index


@dataclass
class Tables:
    # Its first columns are `source` and `target`.
    links: pd.DataFrame
    nodes: pd.DataFrame
    # What a graph leaves no doubt of.
    options: dict[str, Any]


def _is(value: Any, module: str, name: str) -> bool:
    """Imports nothing: whoever has such a value has imported its library."""
    return module in sys.modules and isinstance(value, getattr(sys.modules[module], name))


def node_ids(graph: Any) -> list[Any]:
    if _is(graph, "networkx", "Graph"):
        return list(graph)
    if not _is(graph, "igraph", "Graph"):
        raise TypeError(f"Give a networkx or an igraph graph, not a {type(graph).__name__}.")
    names = graph.vs["name"] if "name" in graph.vs.attributes() else []
    return names if len(set(names) - {None}) == graph.vcount() else list(range(graph.vcount()))


def to_tables(graph: Any, directed: bool | None) -> Tables | None:
    """None if this is no graph and no matrix."""
    if _is(graph, "networkx", "Graph"):
        ids = node_ids(graph)
        places = {node: place for place, node in enumerate(ids)}
        edges = list(graph.edges(data=True))
        ends = [[places[edge[end]] for edge in edges] for end in (0, 1)]
        links = pd.DataFrame([edge[2] for edge in edges])
        keys = [key for *_, key in graph.edges(keys=True)] if graph.is_multigraph() else []
        # Whole numbers only count a pair's links.
        if not all(isinstance(key, int) for key in keys):
            links["edge_key" if "type" in links else "type"] = list(map(str, keys))
        return _tables(ids, [graph.nodes[node] for node in ids], ends, links, graph.is_directed(), graph.name)
    if _is(graph, "igraph", "Graph"):
        ids = node_ids(graph)
        columns = {name: graph.vs[name] for name in graph.vs.attributes()}
        if columns.get("name") == ids:
            del columns["name"]
        links = pd.DataFrame({name: graph.es[name] for name in graph.es.attributes()}, index=range(graph.ecount()))
        name = graph["name"] if "name" in graph.attributes() else ""
        return _tables(ids, columns, np.reshape(graph.get_edgelist(), (-1, 2)).T, links, graph.is_directed(), name)
    if "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(graph):
        return _matrix_tables(graph.tocsr(), directed)
    return None


def _matrix_tables(matrix: Any, directed: bool | None) -> Tables:
    (height, width), entries = matrix.shape, matrix.tocoo()
    rows, columns, links = entries.row, entries.col, pd.DataFrame({"weight": entries.data})
    if height != width:
        ids = [("row", row) for row in range(height)] + [("column", column) for column in range(width)]
        modes = {"mode": pd.Categorical([mode for mode, _ in ids])}
        return _tables(ids, modes, [rows, columns + height], links, False)
    # The importer allows the same for rounding.
    exact = matrix.astype(float)
    slack = 1e-5 * abs(exact) if (exact.data % 1).any() else 0 * exact
    is_symmetric = (abs(exact - exact.T) - slack).max() <= 1e-15
    kept = rows <= columns if is_symmetric and not directed else slice(None)
    return _tables(range(height), {}, [rows[kept], columns[kept]], links[kept], not is_symmetric)


def _tables(
    ids: Sequence[Any], attributes: Any, ends: Any, links: pd.DataFrame, directed: bool, name: Any = ""
) -> Tables:
    index = to_index(ids)
    nodes = pd.DataFrame(attributes, index=range(len(ids))).set_axis(index)
    links = links.rename(columns={"source": "source_attribute", "target": "target_attribute"}).reset_index(drop=True)
    # As in a graph's file. In a table, a column of yes and no might tell which rows are links.
    numbers = {str(name).lower(): str(name) for name in links.select_dtypes("number")}
    weights = [str(name) for name in links if str(name).lower() == "weight"]
    weight = next(iter(weights), numbers.get("value", numbers.get("strength", "none")))
    for place, end in enumerate(["source", "target"]):
        links.insert(place, end, pd.Series(index.take(np.asarray(ends[place], dtype=int)), dtype=index.dtype))
    return Tables(links, nodes, {"directed": directed, "weight": weight} | ({"name": str(name)} if name else {}))


def write_columns(graph: Any, columns: Mapping[str, list[Any]]) -> None:
    """Each list is beside `node_ids`, and has None where a node has no value."""
    for name, values in columns.items():
        if _is(graph, "igraph", "Graph"):
            graph.vs[name] = values
            continue
        for node, value in zip(graph, values, strict=True):
            # networkx cannot save None.
            graph.nodes[node].pop(name, None)
            if value is not None:
                graph.nodes[node][name] = value
