"""The methods that netland is compared with. All take the links as undirected and unweighted.

Each is timed from a graph already in memory, and gives its seconds and each node's group.
"""

import json
import random
import re
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import igraph
import networkit
import numpy as np
import pandas as pd
from networks import Network
from numpy.typing import NDArray
from scipy import sparse
from sklearn.cluster import KMeans
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.preprocessing import normalize, scale
from sklearn.utils.extmath import randomized_svd

T = TypeVar("T")
Result = tuple[float, list[int]]


def timed(run: Callable[[], T]) -> tuple[float, T]:
    started = time.perf_counter()
    result = run()
    return time.perf_counter() - started, result


def simple_graph(network: Network) -> igraph.Graph:
    random.seed(0)
    return igraph.Graph(len(network.nodes), network.ends).simplify()


def leiden(network: Network) -> Result:
    graph = simple_graph(network)
    return timed(lambda: graph.community_leiden("modularity").membership)


def louvain(network: Network) -> Result:
    """NetworKit's parallel Louvain, with refinement."""
    graph = networkit.Graph(len(network.nodes))
    sources, targets = np.array(simple_graph(network).get_edgelist(), np.uint64).T
    graph.addEdges((sources.copy(), targets.copy()))
    seconds, search = timed(lambda: networkit.community.PLM(graph, refine=True).run())
    return seconds, search.getPartition().getVector()


def adjacency(network: Network) -> tuple[sparse.csr_matrix, NDArray[np.float64]]:
    """With the degrees."""
    links = sparse.csr_matrix(simple_graph(network).get_adjacency_sparse(), dtype=float)
    return links, np.ravel(links.sum(axis=0))


def k_means(points: NDArray[np.float64], network: Network) -> list[int]:
    return list(KMeans(network.roles, n_init=10, random_state=0).fit(points).labels_)


def spectral(network: Network) -> Result:
    """k-means on the leading singular vectors of the regularised, normalised adjacency matrix."""
    links, degrees = adjacency(network)

    def cluster() -> list[int]:
        shrink = sparse.diags(1 / np.sqrt(degrees + degrees.mean()))
        vectors, values, _ = randomized_svd(shrink @ links @ shrink, network.roles, n_iter=20, random_state=0)
        return k_means(normalize(vectors * values), network)

    return timed(cluster)


def by_degrees(network: Network) -> Result:
    """k-means on each node's log degree, and the mean of its neighbours'."""
    links, degrees = adjacency(network)
    logs = np.log1p(degrees)
    return timed(lambda: k_means(scale(np.column_stack([logs, links @ logs / np.maximum(degrees, 1)])), network))


def documents(network: Network) -> list[list[str]]:
    """Each node's values as tokens: the words of a text, the tags of a list, or the fifth that a number is in."""
    tokens: list[list[str]] = [[] for _ in range(len(network.nodes))]
    for name in network.nodes.columns.difference(["id", *network.withhold]):
        cells = network.nodes[name]
        if name in network.numeric_columns:
            fifths = np.ceil(5 * pd.to_numeric(cells, errors="coerce").rank(pct=True))
            cells = fifths.astype(str).where(fifths.notna(), "")
        pattern = re.compile(r"\w+" if name in network.text_columns else r"[^|]+")
        for own, cell in zip(tokens, cells, strict=True):
            own += [f"{name}={token}" for token in pattern.findall(cell.lower())]
    return tokens


def by_attributes(network: Network, smoothings: int = 0) -> Result | None:
    """k-means on an SVD of the columns' TF-IDF, averaged so often over each node and its neighbours.

    None where no two nodes share a value.
    """
    tokens, (links, degrees) = documents(network), adjacency(network)
    try:
        weights = TfidfVectorizer(analyzer=list, min_df=2).fit_transform(tokens)
    except ValueError:
        return None

    def cluster() -> list[int]:
        vectors, values, _ = randomized_svd(weights, min(32, *weights.shape), random_state=0)
        points = vectors * values
        for _ in range(smoothings):
            points = (points + links @ points) / (1 + degrees[:, None])
        return k_means(normalize(points), network)

    return timed(cluster)


def graph_tool(network: Network, python: Path, nested: bool = False) -> Result | None:
    """A degree-corrected block model with the known number of groups, or the finest level of a nested one.

    None if it runs out of time.
    """
    groups = None if nested else network.roles
    job = {"nodes": len(network.nodes), "links": simple_graph(network).get_edgelist(), "groups": groups}
    script = Path(__file__).with_name("graph_tool_fit.py")
    done = subprocess.run([python, script], input=json.dumps(job), capture_output=True, text=True, check=False)
    if done.returncode > 0:
        raise RuntimeError(done.stderr)
    return tuple(json.loads(done.stdout)) if done.returncode == 0 else None
