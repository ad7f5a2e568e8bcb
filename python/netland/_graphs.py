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
    # Indexed by two levels, the sources and the targets, so that no attribute's name is taken.
    links: pd.DataFrame
    nodes: pd.DataFrame
    directed: bool
    name: str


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
    is_symmetric = (matrix != matrix.T).nnz == 0
    kept = rows <= columns if is_symmetric and not directed else slice(None)
    return _tables(range(height), {}, [rows[kept], columns[kept]], links[kept], not is_symmetric)


def _tables(
    ids: Sequence[Any], attributes: Any, ends: Any, links: pd.DataFrame, directed: bool, name: Any = ""
) -> Tables:
    index = to_index(ids)
    nodes = pd.DataFrame(attributes, index=range(len(ids))).set_axis(index)
    pairs = pd.MultiIndex(levels=[index, index], codes=list(ends), verify_integrity=False)
    return Tables(links.set_axis(pairs), nodes, directed, str(name or ""))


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
